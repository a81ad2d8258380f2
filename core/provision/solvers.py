"""Running the chosen solver, and saying why when it finds nothing."""

import numpy as np

from core.errors import Invalid, listing
from core.provision.designs import read_design, tidied
from core.provision.exhaustive import exhaustive
from core.provision.genetic import genetic
from core.provision.hybrid import hybrid
from core.provision.parameters import EXHAUSTIVE_EVALUATIONS, SEARCH_EVALUATIONS, Parameters
from core.provision.problem import Problem
from core.provision.search import Search
from core.streams import stream

_MOST_CELLS = 10**8


def solve(problem: Problem, p: Parameters) -> Search:
    """A finished search whose best design fits, and has a finite utility; or else `Invalid`."""
    problem.check_possible()
    most = p.max_evaluations or (EXHAUSTIVE_EVALUATIONS if p.solver == "exhaustive" else SEARCH_EVALUATIONS)
    search, system = Search(problem, most, p.patience), problem.system
    if p.solver == "fixed":
        if p.fixed_design is None:
            raise Invalid("solver=fixed needs a design, such as fixed_design=1/2/6.")
        search.generation(read_design(p.fixed_design, system)[np.newaxis])
    elif p.solver == "exhaustive":
        exhaustive(search)
        del search.history[:-1]
    elif p.population * len(system.datasets) * len(system.nodes) > _MOST_CELLS:
        raise Invalid(f"population x datasets x nodes may be {_MOST_CELLS:,}, for memory. Lower population.")
    elif p.solver == "genetic":
        genetic(search, p.population, p.selection, stream(p.seed, "genetic"))
    else:
        hybrid(search, p.population, stream(p.seed, "hybrid"))
    if not search.found:
        raise Invalid(_why_not(search, p))
    if p.solver != "fixed":
        search.best = tidied(search.best, system)
    return search


def _why_not(search: Search, p: Parameters) -> str:
    problem, best = search.problem, search.best[np.newaxis]
    values = problem.measure(best)
    budget, overfull = problem.system.budget, values["system.overcommitted_gb"].item()
    if search.excess == 0:
        terms = zip(problem.system.scenario.utility, problem.utility.terms(values, 1)[:, 0], strict=True)
        broken = listing(f"the term {name} is {value}" for name, value in terms if not np.isfinite(value))
        return (
            f"no design that was tried and fits has a finite utility: {broken or 'the terms overflow'}. "
            "Look for a division by zero, or the logarithm of what is not positive."
        )
    faults = [f"overfills its nodes' capacity by {overfull:,.6g} GB"] * (overfull > 0)
    faults += [f"costs ${search.cost:,.10g}, over the budget of ${budget:,.10g}"] * (search.cost > problem.spendable)
    if p.solver == "fixed":
        return f"fixed_design={p.fixed_design} {' and '.join(faults)}."
    limits, cure = ("the capacity", "Offer more nodes")
    if problem.system.nodes["cost"].sum() > problem.spendable:
        limits, cure = f"both the capacity and the budget of ${budget:,.10g}", "Raise budget"
    cure += {"genetic": ", or use solver=hybrid", "hybrid": ", or raise patience"}.get(p.solver, "")
    return f"solver={p.solver} found no design that fits {limits}: the nearest {' and '.join(faults)}. {cure}."
