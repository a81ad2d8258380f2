"""The methods that are compared. The libraries have their default settings, but for pymoo's population."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from unittest.mock import patch

import moocore
import numpy as np
from threadpoolctl import threadpool_limits

import sweeps
from benchmarks.measure import scratch
from benchmarks.search.problem import Interval, Problem, Row
from core.arrays import Floats
from sweeps.search.campaign import Campaign

_POPULATION = 50  # Optuna's default; pymoo's 100 does worse in 500 trials
_BAD = 1e9  # what pymoo is told of an invalid design


@dataclass
class Run:
    """`costs` has a row for each trial, in order; nan if it is invalid or breaks a limit. `seconds` is CPU time
    without that of the trials.
    """

    problem: Problem
    costs: list[list[float]] = field(default_factory=list)
    seconds: float = 0

    def evaluate(self, designs: Sequence[Sequence[Any]]) -> list[Row]:
        started = time.process_time()
        rows = self.problem.evaluate(designs)
        self.costs += [costs if all(each <= 0 for each in excess) else [np.nan] * len(costs) for costs, excess in rows]
        self.seconds -= time.process_time() - started
        return rows

    def at(self, shares: Floats) -> list[Row]:
        """The designs that lie these shares of the way along each axis."""
        return self.evaluate([list(map(_value, self.problem.axes.values(), row)) for row in shares.tolist()])


def _value(axis: Any, share: float) -> Any:
    if isinstance(axis, Interval):
        return axis.low + share * (axis.high - axis.low)
    return axis[min(int(share * len(axis)), len(axis) - 1)]


def ours(run: Run, trials: int, seed: int) -> None:
    """Through `sweeps.run`. Its own cost is all between two rounds: reading results, choosing, and making trials."""
    problem, next_round = run.problem, Campaign.next_round

    def timed(campaign: Campaign) -> Any:
        run.seconds -= time.process_time()
        parts = next_round(campaign)
        run.seconds += time.process_time()
        return parts

    goal = {"minimize": list(problem.minimize), "maximize": list(problem.maximize), "require": problem.requirement}
    study, axes = problem.study()
    started = time.process_time()
    with scratch() as out, warnings.catch_warnings(action="ignore"), patch.object(Campaign, "next_round", timed):
        rows = sweeps.run(study, axes | goal, search=trials, sample_seed=seed, out=out, engine="inline", quiet=True)
    run.costs = problem.admissible(rows).tolist()
    run.seconds -= time.process_time() - started


def at_random(run: Run, trials: int, seed: int) -> None:
    run.at(np.random.default_rng(seed).random((trials, len(run.problem.axes))))


def by_optuna(sampler: str, at_once: int, run: Run, trials: int, seed: int) -> None:
    """NSGA-II learns nothing within a generation, so a whole one runs `at_once`."""
    import optuna

    problem = run.problem

    def suggest(trial: optuna.Trial, name: str, axis: Any) -> Any:
        if isinstance(axis, Interval):
            return trial.suggest_float(name, axis.low, axis.high)
        if isinstance(axis[0], str):
            return trial.suggest_categorical(name, axis)
        return axis[trial.suggest_int(name, 0, len(axis) - 1)]

    def step(study: optuna.Study, size: int) -> None:
        asked = [study.ask() for _ in range(size)]
        designs = [[suggest(trial, name, axis) for name, axis in problem.axes.items()] for trial in asked]
        for trial, (costs, excess) in zip(asked, run.evaluate(designs), strict=True):
            invalid = bool(np.isnan(costs).any())
            trial.set_user_attr("excess", [_BAD * invalid, *np.nan_to_num(excess).tolist()])
            study.tell(trial, [_BAD] * len(costs) if invalid else [float(cost) for cost in costs])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        limits = (lambda trial: trial.user_attrs["excess"]) if problem.limits else None
        chosen = getattr(optuna.samplers, sampler)(seed=seed, constraints_func=limits)
        count = len(problem.minimize) + len(problem.maximize)
        study = optuna.create_study(directions=["minimize"] * count, sampler=chosen)
        while len(run.costs) < trials:
            step(study, at_once)


def by_pymoo(run: Run, trials: int, seed: int) -> None:
    """NSGA-II, or with one objective its genetic algorithm. Names get its operators for mixed variables."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core import mixed, variable
    from pymoo.core.problem import Problem as Theirs

    problem, options = run.problem, {}
    count, axes = len(problem.minimize) + len(problem.maximize), problem.axes
    if plain := all(isinstance(axis, Interval) for axis in axes.values()):
        theirs = Theirs(n_var=len(axes), n_obj=count, n_ieq_constr=len(problem.limits) + 1, xl=0.0, xu=1.0)
    else:
        kinds = {
            name: variable.Real(bounds=(0.0, 1.0))
            if isinstance(axis, Interval)
            else variable.Choice(options=list(range(len(axis))))
            if isinstance(axis[0], str)
            else variable.Integer(bounds=(0, len(axis) - 1))
            for name, axis in axes.items()
        }
        theirs = Theirs(vars=kinds, n_obj=count, n_ieq_constr=len(problem.limits) + 1)
        twins = mixed.MixedVariableDuplicateElimination()
        mating = mixed.MixedVariableMating(eliminate_duplicates=twins)
        options = {"sampling": mixed.MixedVariableSampling(), "mating": mating, "eliminate_duplicates": twins}
    algorithm = (NSGA2 if count > 1 else GA)(pop_size=_POPULATION, **options).setup(theirs, seed=seed)
    while len(run.costs) < trials and (brood := algorithm.ask()) is not None:
        genes = brood.get("X")
        if not plain:
            genes = [
                [x[n] if isinstance(a, Interval) else (x[n] + 0.5) / len(a) for n, a in axes.items()] for x in genes
            ]
        costs, excess = (np.array(part, dtype=float) for part in zip(*run.at(np.array(genes)), strict=True))
        invalid = np.isnan(costs).any(axis=1)
        brood.set("F", np.nan_to_num(costs, nan=_BAD), "G", np.column_stack([_BAD * invalid, np.nan_to_num(excess)]))
        brood.set("H", np.zeros((len(costs), 0)))
        algorithm.tell(infills=brood)


def plain_surrogate(run: Run, trials: int, seed: int) -> None:
    """Breed 3,000 children from the best designs, and let extra trees pick 25."""
    from sklearn.ensemble import ExtraTreesRegressor

    rng, axes = np.random.default_rng(seed), run.problem.axes.values()
    levels = np.array([10**6 if isinstance(axis, Interval) else len(axis) for axis in axes])

    def order(y: Floats, count: int) -> Any:
        excess = y[:, count:].clip(0).sum(axis=1)
        layer = np.zeros(len(y))
        if (met := excess <= 0).any():
            layer[met] = moocore.pareto_rank(y[met, :count]) if count > 1 else y[met, 0]
        return np.lexsort((rng.random(len(y)), layer, excess))

    seen, rows, new = np.zeros((0, len(levels)), dtype=int), [], rng.integers(levels, size=(50, len(levels)))
    while len(seen) < trials:
        seen = np.concatenate([seen, new])
        rows += run.at((new + 0.5) / levels)
        y, count = np.array([[*costs, *excess, np.isnan(costs).any() - 0.5] for costs, excess in rows]), len(rows[0][0])
        y = np.where(np.isnan(y), np.nanmax(y, axis=0), y)
        mothers, fathers = seen[order(y, count)[:25]][rng.integers(25, size=(2, 3000))]
        children = np.where(rng.random(mothers.shape) < 0.5, mothers, fathers)
        steps = np.rint(rng.normal(0, np.maximum(0.15 * levels, 1), children.shape)).astype(int)
        children = (children + steps * (rng.random(children.shape) < 1.5 / len(levels))).clip(0, levels - 1)
        known = set(map(tuple, seen.tolist()))
        children = np.array([child for child in dict.fromkeys(map(tuple, children.tolist())) if child not in known])
        spread = y.std(axis=0) + 1e-12
        trees = ExtraTreesRegressor(40, random_state=seed).fit(seen, y / spread)
        new = children[order(trees.predict(children) * spread, count)[:25]]


METHODS: dict[str, Callable[[Run, int, int], None]] = {
    "ours": ours,
    "random": at_random,
    "Optuna NSGA-II": partial(by_optuna, "NSGAIISampler", _POPULATION),
    "pymoo": by_pymoo,
    "Optuna TPE": partial(by_optuna, "TPESampler", 1),
    "plain surrogate": plain_surrogate,
}


def search(method: str, problem: Problem, trials: int, seed: int) -> tuple[Floats, float]:
    """The costs of the trials, and the method's own CPU seconds for each."""
    run, started = Run(problem), time.process_time()
    with threadpool_limits(1):
        METHODS[method](run, trials, seed)
    return np.array(run.costs, dtype=float)[:trials], (run.seconds + time.process_time() - started) / len(run.costs)
