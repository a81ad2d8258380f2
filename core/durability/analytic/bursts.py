"""What one burst does to a placement's stripes."""

import math
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.codes import TwoLevel
from core.durability.causes import LARGEST_BURST, Bursts
from core.durability.placement import Even, Placement

_EXACT_UP_TO = 10  # drives; larger bursts are followed by a sample of their shapes, at a few sizes
_SAMPLE = 32
_LARGE_HOST = 8  # drives; smaller hosts of two sizes are not taken as one mean size
_LARGER = (11, 12, 14, 16, 18, 21, 24, 28, 33, 39, 46, 54, 63, 73, 84, LARGEST_BURST)
Shape = tuple[tuple[int, ...], int]  # the drives on earlier hosts, and on the last


class Hits(NamedTuple):
    """For each shape of burst its rate over `afr`, and the chance of each number of hits in a given stripe."""

    rates: Floats
    chances: Floats


@lru_cache(maxsize=64)
def burst_hits(placement: Placement, bursts: Bursts, most: int) -> Hits:
    """The last column is for `most` fragments of the outer code, or more."""
    rates: defaultdict[int, float] = defaultdict(float)  # by the hosts in a rack
    for rack in placement.rack_sizes:
        rates[len(rack)] += sum(rack) * bursts.incidents(sum(rack))[1]
    few, fuller = divmod(placement.disks, placement.hosts)
    share = fuller * (few + 1) / placement.disks if few < _LARGE_HOST else 0.0
    kinds = [(1 - share, few), (share, few + 1)] if share else [(1.0, placement.disks / placement.hosts)]
    parts = [
        _in_equal_racks(placement, bursts, most, in_rack, drives, rate * weight)
        for (in_rack, rate), (weight, drives) in product(rates.items(), kinds)
        if rate
    ]
    return Hits(*map(np.concatenate, zip(Hits(np.zeros(0), np.zeros((0, most + 1))), *parts, strict=True)))


def _in_equal_racks(placement: Placement, bursts: Bursts, most: int, in_rack: int, drives: float, rate: float) -> Hits:
    code, hosts, racks, width = placement.code, placement.hosts, placement.racks, placement.code.outer.width
    largest = max(min(round(in_rack * drives), LARGEST_BURST), 2)
    shares, runs = _shapes(
        bursts, min(in_rack, largest), min(max(math.ceil(drives), -(-largest // in_rack)), largest), largest
    )
    inside = (code.inside.width, code.inside.m) if isinstance(code, TwoLevel) else None
    domain = placement.domain if isinstance(placement, Even) else placement.apparent_domain
    if domain == "host" and isinstance(placement, Even) and placement.clustered and not hosts % racks:
        domain = "rack"  # neighbouring hosts are in different racks
    if domain == "drive" and not placement.clustered:
        return Hits(rate * shares, _taken(placement.disks, width, most)[runs.sum(axis=1)])
    if domain == "drive":  # a group fills a host, or a few
        spans = min(math.ceil(width / drives), hosts)
        cases = [(1.0, 0, math.ceil(width / spans), spans, hosts)]
    elif domain == "rack":
        level, extras = divmod(width, racks)
        totals = (1 - extras / racks, level), (extras / racks, level + 1)
        cases = [(share, total // in_rack, total // in_rack + 1, total % in_rack, in_rack) for share, total in totals]
    else:
        cases = [(1.0, width // hosts, width // hosts + 1, width % hosts, hosts)]
    chances = np.zeros((len(runs), most + 1))
    for share, thin, fat, fats, among in cases:
        if share:
            tables = _on_host(drives, thin, inside, most), _on_host(drives, fat, inside, most)
            chances += share * _over_hosts(runs, tables, fats, among, most)
    return Hits(rate * shares, chances)


def is_regular(placement: Placement) -> bool:
    """Whether it is as even as `burst_hits` takes it to be."""
    if not isinstance(placement, Even) or placement.hosts % placement.racks:
        return False
    if placement.disks % placement.hosts and placement.disks < 3 * placement.hosts:
        return False
    return not (placement.clustered and placement.domain == "drive" and placement.hosts > 1)


@lru_cache(maxsize=1024)
def _taken(drives: float, held: int, most: int) -> Floats:
    """For each number of lost drives, the chance that they have so many of `held` given ones: hypergeometric."""
    lost = np.minimum(np.arange(LARGEST_BURST + 1), drives)[:, None]
    chances = np.zeros((len(lost), most + 1))
    chances[:, 0] = 1
    for seen in range(min(held, math.ceil(drives))):
        hit = chances[:, :-1] * np.clip((lost - np.arange(most)) / (drives - seen), 0, 1)
        chances[:, :-1] -= hit
        chances[:, 1:] += hit
    return chances


def _on_host(drives: float, fragments: int, inside: tuple[int, int] | None, most: int) -> Floats:
    if inside is None:
        return _taken(drives, fragments, min(fragments, most))
    dead = _taken(drives, inside[0] * bool(fragments), inside[1] + 1)[:, -1]
    return np.column_stack([1 - dead, dead])


def _over_hosts(runs: Ints, tables: tuple[Floats, Floats], fats: int, hosts: int, most: int) -> Floats:
    """Of the hosts, `fats` have the second table. `runs` has the shapes with most hosts first."""
    used = np.arange(min(fats, runs.shape[1]) + 1)[:, None, None]
    state = np.zeros((len(used), most + 1, len(runs)))  # by the fat hosts met, and the hits
    state[0, 0] = 1
    for seen, column in enumerate(runs.T[:hosts]):
        shapes, top = np.count_nonzero(column), min(seen, fats) + 1
        before = state[:top, :, :shapes].copy()
        state[:, :, :shapes] = 0
        is_fat = np.clip((fats - used[:top]) / (hosts - seen), 0, 1)
        for more, table in enumerate(tables[: 1 + bool(fats)]):
            moved = (before * (is_fat if more else 1 - is_fat))[: len(used) - more]
            target = state[more : more + len(moved), :, :shapes]
            for hits, chance in enumerate(table[column[:shapes]].T):
                target[:, hits:most] += moved[:, : most - hits] * chance
                target[:, most] += moved[:, most - hits :].sum(axis=1) * chance
    return np.asarray(state.sum(axis=0).T)


@lru_cache(maxsize=1024)
def _shapes(bursts: Bursts, hosts: int, drives: int, largest: int) -> tuple[Floats, Ints]:
    """Each shape's share of the bursts in a rack, and its drives on each host."""
    kept = sorted({*range(2, min(_EXACT_UP_TO, largest) + 1), *(s for s in _LARGER if s < largest), largest})
    sizes = bursts.sizes(largest)
    nearest = np.interp(np.arange(len(sizes)), kept, np.arange(len(kept)))  # a size between two is split between them
    shares = dict(zip(kept, np.clip(1 - abs(nearest - np.arange(len(kept))[:, None]), 0, 1) @ sizes, strict=True))
    shapes: dict[Shape, float] = {((), 1): 1.0}
    found: Counter[tuple[int, ...]] = Counter()
    for size in range(2, largest + 1):
        shapes = _grown(shapes, bursts.spread, hosts, drives)
        if size > _EXACT_UP_TO + 2 and len(shapes) > _SAMPLE:
            shapes = _thinned(shapes, size)
        for (earlier, last), chance in shapes.items() if size in shares else ():
            found[tuple(sorted((*earlier, last)))] += chance * shares[size]
    ordered = sorted(found, key=len, reverse=True)
    runs = np.array([(*run, *[0] * (len(ordered[0]) - len(run))) for run in ordered])
    return np.array([found[run] for run in ordered]), runs


def _grown(shapes: dict[Shape, float], spread: float, hosts: int, drives: int) -> dict[Shape, float]:
    grown: dict[Shape, float] = {}
    for (earlier, last), chance in shapes.items():
        jump = 0.0 if len(earlier) + 1 == hosts else spread if last < drives else 1.0
        if jump:
            key = tuple(sorted((*earlier, last))), 1
            grown[key] = grown.get(key, 0) + chance * jump
        if jump < 1:
            key = (earlier, last + 1) if last < drives or not earlier else ((*earlier[1:], last), earlier[0] + 1)
            grown[key] = grown.get(key, 0) + chance * (1 - jump)
    return grown


def _thinned(shapes: dict[Shape, float], size: int) -> dict[Shape, float]:
    """A systematic sample, in the order of the number of hosts."""
    passed, kept = size * 0.6180339887 % 1, {}
    for shape in sorted(shapes, key=lambda shape: len(shape[0])):
        before, passed = passed, passed + shapes[shape] * _SAMPLE
        if copies := int(passed) - int(before):
            kept[shape] = copies / _SAMPLE
    return kept
