"""`--search N`: run the trials that are likely to improve the Pareto front, a round at a time.

`space` knows the grid and `campaign` the results. `optimizer` and the modules below it know only arrays.
"""
