"""Our solver: an elitist genetic search that starts from regular designs, and evaluates none twice.

Children come from `moves`, mostly of the best few designs, which makes it a local search too. Moves that
helped different datasets are then tried together, so a large problem gains on many in one generation.
When a generation gains nothing, most of the next leaps to designs drawn at random. Once some design
fits capacity and budget, no other is evaluated unless it fits too.
"""

import numpy as np

from core.arrays import Flags, Ints
from core.provision.designs import Design, Designs, assemble
from core.provision.moves import Limits, fingerprints, leap, niches, vary
from core.provision.problem import Problem, Scores
from core.provision.resources import ROUNDING
from core.provision.search import Search

_FIRST_GENERATION = 3  # in populations
_MOST_PROPOSED = 4  # likewise; repeats are dropped, and so is what does not fit
_ELITE = 0.25  # of the population
_CROSSED = 0.1  # of the children
_LEAPING = 0.7  # of a generation after one without a gain; less with over three datasets, where leaps seldom help


def hybrid(search: Search, population: int, rng: np.random.Generator) -> None:
    nodes, datasets = search.problem.system.nodes, search.problem.system.datasets
    entry = np.ascontiguousarray(nodes["entry"])
    limits = limits_of(search.problem)
    seen: set[int] = set()

    def unseen(designs: Designs, order: Ints, most: int) -> Ints:
        chosen: list[int] = []
        for at, key in zip(order.tolist(), fingerprints(designs, entry)[order].tolist(), strict=True):
            if key not in seen:
                seen.add(key)
                chosen.append(at)
                if len(chosen) == most:
                    break
        return np.array(chosen[: search.left], dtype=np.int64)

    size = max(round(population * _ELITE), 1)
    first = regular_designs(search.problem, _FIRST_GENERATION * population, rng)
    _cross(first[2 * population :], first, rng)
    first = first[unseen(first, np.arange(len(first)), len(first))]
    elite, scores = _survivors(first, search.generation(first), entry, size)
    merged, proposed = elite[:0], population
    while not search.over:
        stuck = search.stale > 0
        parents = (len(elite) * rng.random(proposed) ** (2 if stuck else 3)).astype(np.int64)
        children, seeds = elite[parents], rng.integers(2**62, size=proposed)
        _cross(children[:: round(1 / _CROSSED)], elite, rng)
        near = proposed - int(proposed * _LEAPING * stuck * min(3 / len(datasets), 1))
        fits = np.append(
            vary(children[:near], entry, seeds[:near], limits), leap(children[near:], entry, seeds[near:], limits)
        )
        children[: len(merged)], parents[: len(merged)], fits[: len(merged)] = merged, 0, True
        order = np.append(np.arange(len(merged)), len(merged) + rng.permutation(proposed - len(merged)))
        new = unseen(children, order if search.excess else order[fits[order]], population)
        children, parents = children[new], parents[new]
        if len(new) < 0.9 * population:
            proposed = min(proposed + population // 2, _MOST_PROPOSED * population)
        tried = search.generation(children)
        winners = _winners(tried, Scores(*(column[parents] for column in scores)))
        merged = _merge(search.best, children[winners], elite[parents[winners]])[:population]
        # Children go first and so win ties, which lets the search drift across a plateau.
        both = Scores(*map(np.concatenate, zip(tried, scores, strict=True)))
        elite, scores = _survivors(np.concatenate([children, elite]), both, entry, size)


def limits_of(problem: Problem) -> Limits:
    nodes, sizes = problem.system.nodes, problem.system.datasets["size"]
    return Limits(sizes.copy(), nodes["capacity"] * ROUNDING, nodes["cost"].copy(), problem.spendable)


def regular_designs(problem: Problem, count: int, rng: np.random.Generator) -> Designs:
    """Designs with one encoding for all datasets, dealt in turn onto the best nodes by some merit."""
    nodes, datasets = problem.system.nodes, len(problem.system.datasets)
    merits = [nodes["cost"] / nodes["capacity"], -nodes["capacity"], nodes["cost"], nodes["disk_latency"]]
    merits += [
        -nodes["availability"],
        *rng.random((3, len(problem.system.scenario.nodes)))[:, nodes["entry"]],
    ]
    orders = np.argsort(merits, axis=1, kind="stable")
    order = np.arange(count) % len(orders)
    within = np.cumsum(nodes["cost"][orders], axis=1) <= problem.spendable
    affordable = np.maximum(within.sum(axis=1), 1)[order]

    def small(most: Ints, skew: float = 1) -> Ints:
        return ((most + 1) ** rng.random(count) ** skew).astype(np.int64).clip(1, most)

    width = small(affordable)
    n = small(width)
    m = small(n, 2)
    apart = np.minimum(width * datasets, affordable)
    pool = np.where(rng.random(count) < 0.6, apart, rng.integers(width, apart + 1))
    # The likeliest to fit at all: no redundancy, and everything on every node that can be had.
    bare = slice(min(len(orders), count // 2))
    m[bare], n[bare], width[bare], pool[bare] = 1, 1, affordable[bare], affordable[bare]
    return assemble(m[:, np.newaxis], n[:, np.newaxis], _dealt(orders[order], datasets, width, pool))


def _dealt(orders: Ints, datasets: int, widths: Ints, pools: Ints) -> Flags:
    """For each design, datasets take `width` nodes in turn, going round the first `pool` of its order."""
    place = np.argsort(orders, axis=1)[:, np.newaxis].astype(np.int16)
    width, pool = (each.astype(np.int16).reshape(-1, 1, 1) for each in (widths, pools))
    start = (np.arange(datasets)[:, np.newaxis] * width % pool).astype(np.int16)
    return np.logical_and(place < pool, (place - start) % pool < width, dtype=np.bool_)


def _cross(designs: Designs, mates: Designs, rng: np.random.Generator) -> None:
    """Give each design about half the rows of a random mate."""
    crossed, rows = np.nonzero(rng.random(designs.shape[:2]) < 0.5)
    designs[crossed, rows] = mates[rng.integers(len(mates), size=len(designs))[crossed], rows]


def _survivors(designs: Designs, scores: Scores, entry: Ints, size: int) -> tuple[Designs, Scores]:
    """The best, taking turns among niches: other hardware or another m pays only after more changes.

    Of designs that score alike only one survives, since they are mostly mirror images of each other.
    """
    order = scores.ranking()
    ranked = np.array(scores)[:, order]
    with np.errstate(invalid="ignore"):
        differs = (np.abs(np.diff(ranked)) > 1e-12 * np.abs(ranked[:, :-1])).any(axis=0)
    order = order[np.append(True, differs | np.isinf(ranked[1, 1:]))]
    _, leaders, niche = np.unique(niches(designs, entry)[order], return_index=True, return_inverse=True)
    place = np.argsort(np.argsort(leaders))[niche]  # of each design's niche, by its best design
    queued = np.argsort(place, kind="stable")
    turn = np.arange(len(order)) - np.searchsorted(place[queued], place[queued])
    kept = order[queued[np.argsort(place[queued] + turn, kind="stable")[:size]]]
    return designs[kept], Scores(*(column[kept] for column in scores))


def _winners(children: Scores, parents: Scores) -> Ints:
    """The children that beat their parents, by how much."""
    with np.errstate(invalid="ignore"):
        relief, gain = parents.excess - children.excess, children.utility - parents.utility
    better = np.flatnonzero((relief > 0) | ((relief == 0) & (gain > 0)))
    return better[np.lexsort((-gain[better], -relief[better]))]


def _merge(best: Design, children: Designs, parents: Designs) -> Designs:
    """The best design with the changes of one winner, of two, of three; a dataset is changed once at most."""
    changed = (children != parents).any(axis=2)
    applies = ~(changed & (parents != best).any(axis=2)).any(axis=1)
    merged, touched = [best], np.zeros(len(best), dtype=bool)
    for child, rows in zip(children[applies], changed[applies], strict=True):
        if not (rows & touched).any():
            touched |= rows
            merged.append(np.where(rows[:, np.newaxis], child, merged[-1]))
    return np.array(merged)[1:]
