"""`--search` beside random trials, Optuna, pymoo and a plain surrogate."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Figure
from benchmarks.search.peers import METHODS, search
from benchmarks.search.pool import POOL
from benchmarks.search.problem import Problem
from benchmarks.search.reported import PROBLEMS

TRIALS, LONGER = 500, 2000
QUICK, FULL = (3, 1), (5, 3)  # seeds for each method, and for TPE, which is slow
TPE = "Optuna TPE"
_GO_ON = ("Optuna NSGA-II", "pymoo")  # to the longer search
_LENGTHS = (1000, 10_000, 100_000)


def compare(problem: Problem, seeds: tuple[int, int]) -> Iterator[Figure]:
    score, cost, longer = {}, {}, {}
    for method in METHODS:
        goes_on = problem is POOL and method in _GO_ON
        runs = [search(method, problem, LONGER if goes_on else TRIALS, seed) for seed in range(seeds[method == TPE])]
        score[method] = float(np.median([problem.score(costs[:TRIALS]) for costs, _ in runs]))
        cost[method] = float(np.median([seconds for _, seconds in runs]))
        if goes_on:
            longer[method] = float(np.median([problem.score(costs) for costs, _ in runs]))
    ours = score.pop("ours")
    yield Figure(
        f"`{problem.name}` ({problem.about}): score after {TRIALS} trials",
        f"{ours:.3f}",
        ", ".join(f"{method} {each:.3f}" for method, each in score.items()),
        "at least the best",
        ours >= max(score.values()),
    )
    if longer:
        peers = ", ".join(f"{method} {each:.3f}" for method, each in longer.items())
        yield Figure(
            f"The same, and peers after {LONGER:,}",
            f"{ours:.3f}",
            peers,
            "at least the best",
            ours >= max(longer.values()),
        )
    yield Figure(
        f"`{problem.name}`: own cost of a trial",
        f"{cost['ours'] * 1e3:.1f} ms",
        f"TPE {cost[TPE] * 1e3:.1f} ms, {cost[TPE] / cost['ours']:.1f} times ours",
        "a fifth of TPE's",
        cost["ours"] <= cost[TPE] / 5,
    )


def growth(problem: Problem) -> Figure:
    costs = [search("ours", problem, trials, 0)[1] for trials in _LENGTHS]
    return Figure(
        f"`{problem.name}`: own cost of a trial, in a search of {_LENGTHS[-1]:,}",
        f"{costs[-1] * 1e3:.2f} ms",
        ", ".join(f"{cost * 1e3:.2f} ms in {trials:,}" for trials, cost in zip(_LENGTHS, costs[:-1], strict=False)),
        "no more",
        costs[-1] <= min(costs[:-1]),
    )


def figures() -> Iterator[Figure]:
    for problem in PROBLEMS:
        yield from compare(problem, QUICK)
    yield growth(PROBLEMS[-1])
