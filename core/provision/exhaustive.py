"""Every design, but for those that differ only in which of an entry's identical nodes they use."""

import itertools
import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from core.arrays import Ints
from core.errors import Invalid
from core.provision.designs import NODES, Design, Designs, M, N
from core.provision.problem import Problem
from core.provision.search import Search

_CELLS_A_BATCH = 1 << 18

_Run = tuple[int, int]  # the first and the count of some adjacent nodes that nothing so far tells apart


def exhaustive(search: Search) -> None:
    total = 0
    for placement in _placements(search.problem):
        total += math.prod(width * (width + 1) // 2 for width in placement[:, NODES:].sum(axis=1).tolist())
        if total > search.max_evaluations:
            raise Invalid(
                f"solver=exhaustive would evaluate over {search.max_evaluations:,} designs. "
                "Use solver=hybrid, offer fewer nodes, or raise max_evaluations."
            )
    batch: list[Designs] = []
    for placement in _placements(search.problem):
        for designs in _encodings(placement):
            batch.append(designs)
            if sum(part.size for part in batch) >= _CELLS_A_BATCH:
                search.generation(np.concatenate(batch))
                batch.clear()
    if batch:
        search.generation(np.concatenate(batch))


def _placements(problem: Problem) -> Iterator[Design]:
    """Each choice of nodes within the budget, the widest first; m and n are left at 0."""
    nodes, datasets = problem.system.nodes, len(problem.system.datasets)
    design = np.zeros((datasets, NODES + len(nodes)), np.int16)
    _, firsts, counts = np.unique(nodes["entry"], return_index=True, return_counts=True)
    pending = [_choices(problem, list(zip(firsts.tolist(), counts.tolist(), strict=True)), design[:1])]
    while pending:
        runs = next(pending[-1], None)
        if runs is None:
            pending.pop()
        elif len(pending) == datasets:
            yield design.copy()
        else:
            pending.append(_choices(problem, runs, design[: len(pending) + 1]))


def _choices(problem: Problem, runs: list[_Run], rows: Design) -> Iterator[list[_Run]]:
    """Write each choice into the last of `rows`, and yield the runs that it leaves."""
    cost, bought = problem.system.nodes["cost"], rows[:-1, NODES:].sum(axis=0) > 0
    prices = [0 if bought[first] else cost[first] for first, _ in runs]
    # Run by run, so that what is over the budget is dropped before it multiplies.
    pending: list[tuple[tuple[int, ...], float]] = [((), cost[bought].sum())]
    while pending:
        taken, spent = pending.pop()
        if len(taken) < len(runs):
            options = (spent + count * prices[len(taken)] for count in range(runs[len(taken)][1] + 1))
            within = itertools.takewhile(lambda total: total <= problem.spendable, options)
            pending += [((*taken, count), total) for count, total in enumerate(within)]
        elif any(taken):
            rows[-1] = 0
            split = []
            for (first, count), some in zip(runs, taken, strict=True):
                rows[-1, NODES + first : NODES + first + some] = 1
                split += [(first, some), (first + some, count - some)]
            yield [run for run in split if run[1]]


def _encodings(placement: Design) -> Iterator[Designs]:
    """The placement with every m and n for each dataset, a batch at a time."""
    codes = [_codes(width) for width in placement[:, NODES:].sum(axis=1).tolist()]
    total, step = math.prod(map(len, codes)), _CELLS_A_BATCH // placement.size + 1
    for start in range(0, total, step):
        numbers = np.arange(start, min(start + step, total))
        designs = np.repeat(placement[np.newaxis], len(numbers), axis=0)
        for d, options in enumerate(codes):
            numbers, chosen = np.divmod(numbers, len(options))
            designs[:, d, [M, N]] = options[chosen]
        yield designs


@cache
def _codes(width: int) -> Ints:
    return np.column_stack(np.triu_indices(width)) + 1
