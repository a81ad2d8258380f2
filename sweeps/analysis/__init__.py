"""From a result folder to tables: averages, comparisons and Pareto fronts."""
