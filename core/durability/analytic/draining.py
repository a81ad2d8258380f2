"""Lost hosts that hold several fragments of a stripe, in a pool that spreads their rebuilds and has every stripe.

The stripes that lack most may be few and soon restored, so the next incident can meet any lower level too. For each
number of hosts and drives, this follows the share of stripes at each level through all orders and times of arrival,
by quadrature. Time is in units of restoring one fragment of every stripe, so the result holds for any rates.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.durability.analytic import reach
from core.durability.analytic.timing import Timing
from core.durability.causes import HOSTS
from core.durability.placement import Even, Placement

_NODES, _WEIGHTS = (np.array([0.1127016654, 0.5, 0.8872983346]), np.array([5, 8, 5]) / 18)
_MOST_PARITY = 8


class Ways(NamedTuple):
    """One entry for each way in which a last incident leaves a stripe lost, or without redundancy.

    Attributes:
        powers: its hosts, drives, waiting hosts, waiting drives, and rebuilds.
        reads: the drives' worth that must be read without an error: before the last incident if it is `fatal`.
    """

    powers: Floats
    sets: Floats
    fatal: Floats
    reads: Floats


def applies(timing: Timing) -> bool:
    placement, causes, _ = timing.system
    if not (causes.host_loss and timing.host_spreads and timing.urgent and isinstance(placement, Even)):
        return False
    code = placement.code
    crowded = placement.domain == "host" and placement.hosts < code.width and placement.crowded[0] <= code.m
    return crowded and placement.chosen is None and not code.structure.parts and code.m <= _MOST_PARITY


@lru_cache(maxsize=1024)
def ways(design: Placement, fitting: int) -> Ways:
    """The pool has room for `fitting` hosts. Any more stand, as if they were waiting."""
    assert isinstance(design, Even)
    most = design.code.m
    rows: list[tuple[float, ...]] = []
    states = {(0, 0): (np.ones(1), np.eye(1, most + 2))}
    for count in range(most + 1):
        for hosts, drives in ((some, count - some) for some in range(count + 1) if count):
            if (made := _arrived(design, states, hosts, drives, fitting)) is not None:
                states[hosts, drives] = made
    for (hosts, drives), (weights, levels) in states.items():
        for level in range(1, most + 1) if hosts + drives else (0,):
            time = levels[:, level:].sum(axis=1) if level else np.ones(1)
            if weight := float(weights @ time):
                mean = (weights * time) @ levels / weight
                mean[level - 1] += (half := float((weights * time) @ time) / weight / 2 * bool(level))
                mean[level:] = [half or 1.0, *[0.0] * (most + 1 - level)]
                rows += _endings(design, hosts, drives, min(hosts, fitting), weight, mean, level)
    table = np.array(rows).reshape(-1, 8)
    return Ways(table[:, :5], table[:, 5], table[:, 6], table[:, 7])


def _endings(
    design: Even, hosts: int, drives: int, spread: int, weight: float, levels: Floats, level: int
) -> Iterator[tuple[float, ...]]:
    most, code = design.code.m, design.code

    def lacking(more_hosts: int, more_drives: int) -> int:
        every = _top(design, hosts + more_hosts) + drives + more_drives
        return min(every, level + _top(design, hosts - spread + more_hosts) + more_drives)

    def reads(more_hosts: int, more_drives: int) -> float:
        if lacking(more_hosts, more_drives) != most:
            return 0.0
        batch, whole = (hosts - spread + more_hosts, more_drives), (hosts + more_hosts, drives + more_drives)
        return (
            float(levels @ _promotion(design, (spread, drives), batch, whole)[:, most])
            * design.disks
            / code.width
            * code.k
        )

    free = most - hosts - drives
    for waiting, unfound, by_host in product(range(free + 1), range(free + 1), (True, False)):
        all_hosts, all_drives = hosts + waiting + by_host, drives + unfound + (not by_host)
        if waiting + unfound > free or not 0 < all_hosts <= design.hosts:
            continue
        before, after = lacking(waiting, unfound), lacking(waiting + by_host, unfound + (not by_host))
        if before <= most <= after and before < after:
            free_places = reach.apart(reach.slots(design), min(_top(design, all_hosts), most), all_drives)
            sets: float = (
                math.perm(design.hosts, all_hosts) * design.allowed(most + 1)[all_drives] * math.factorial(all_drives)
            )
            sets /= math.prod(map(math.factorial, (hosts, drives, waiting, unfound)))
            at_risk = reads(waiting, unfound) if after > most else reads(waiting + by_host, unfound + (not by_host))
            yield (
                all_hosts,
                all_drives,
                waiting,
                unfound,
                hosts + drives,
                sets * free_places * weight,
                after > most,
                at_risk,
            )


def _arrived(
    design: Even, states: dict[tuple[int, int], tuple[Floats, Floats]], hosts: int, drives: int, fitting: int
) -> tuple[Floats, Floats] | None:
    """The weights and levels just after the last of these is found, with like ones merged."""
    parts, most = [], design.code.m
    for batch, choices in (((1, 0), hosts), ((0, 1), drives)):
        if (parent := (hosts - batch[0], drives - batch[1])) in states and hosts <= design.hosts:
            weights, levels = _meanwhile(*states[parent]) if sum(parent) else states[parent]
            if not batch[0] or hosts <= fitting:
                before, whole = (min(parent[0], fitting), parent[1]), (min(hosts, fitting), drives)
                levels = levels @ _promotion(design, before, batch, whole)
            parts.append((weights * choices, levels))
    if not parts:
        return None
    weights, levels = map(np.concatenate, zip(*parts, strict=True))
    top = most + 1 - np.argmax(levels[:, ::-1] > 0, axis=1)
    alive = (top + _top(design, max(hosts - fitting, 0)) <= most) & (weights > 0)
    if not alive.any():
        return None
    weights, levels, top = weights[alive], levels[alive], top[alive]
    kinds = np.unique(top * 4096 + np.floor(np.log(levels[np.arange(len(top)), top])), return_inverse=True)[1]
    shares = (kinds == np.arange(kinds.max() + 1)[:, None]) * weights
    return shares.sum(axis=1), shares @ levels / shares.sum(axis=1, keepdims=True)


def _meanwhile(weights: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """At a few moments in the draining of each level."""
    above = np.cumsum(levels[:, ::-1], axis=1)[:, ::-1]
    state, level = np.nonzero(above[:, 1:] > 0)
    level, rows = level + 1, np.arange(len(state))
    time = above[state, level]
    moments = np.repeat((levels[state] * (np.arange(levels.shape[1]) < level[:, None]))[None], len(_NODES), axis=0)
    moments[:, rows, level] = np.outer(_NODES, time)
    moments[:, rows, level - 1] += np.outer(1 - _NODES, time)
    return np.outer(_WEIGHTS, weights[state] * time).ravel(), moments.reshape(-1, levels.shape[1])


@lru_cache(maxsize=4096)
def _promotion(design: Even, before: tuple[int, int], batch: tuple[int, int], whole: tuple[int, int]) -> Floats:
    """From each level to each, scaled so that it is exact where nothing has been restored."""
    hits, size = _spectrum(design, *batch), design.code.m + 2
    steps = np.arange(size) - np.arange(size)[:, None]
    moves = np.where(steps >= 0, hits[steps], 0)
    moves[:, -1] = np.cumsum(hits[::-1])
    plain = _spectrum(design, *before) @ moves
    return np.asarray(moves * np.divide(_spectrum(design, *whole), plain, out=np.ones(size), where=plain > 0))


@lru_cache(maxsize=4096)
def _spectrum(design: Even, hosts: int, drives: int) -> Floats:
    """The share of the stripes with 0, 1, ... fragments on so many hosts and other drives; the last has all above."""
    width, shares = design.code.width, np.zeros(design.code.m + 2)
    others = design.disks - round(hosts * design.disks / design.hosts)
    for hits, sets in reach.of_units(design, HOSTS, hosts).each.items():
        rest = min(width - hits, others)
        for more in range(drives + 1):
            chance = math.comb(rest, more) * math.comb(others - rest, drives - more) / (math.comb(others, drives) or 1)
            shares[min(hits + more, len(shares) - 1)] += sets / math.comb(design.hosts, hosts) * chance
    return shares


@lru_cache(maxsize=4096)
def _top(design: Even, hosts: int) -> int:
    return sum(sorted(design.crowded, reverse=True)[:hosts])
