"""How many fragments of a stripe some lost hosts or racks hold between them."""

import math
from collections import Counter
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.codes import TwoLevel
from core.durability.causes import HOSTS
from core.durability.placement import Even, Placement, spread
from core.durability.placement.listed import sorted_counts

Tally = dict[int, float]
_MOST_ENUMERATED = 3_000_000


class Reach(NamedTuple):
    """Sets of incidents, by the fragments of the outer code that they hit.

    Attributes:
        each: in a mean stripe, of which every one of them hits some.
        top: in the worst stripe that the placement allows.
    """

    each: Tally
    top: Tally


NOTHING = Reach({0: 1.0}, {0: 1.0})


def joined(placement: Placement, one: Reach, other: Reach) -> Reach:
    """Of two kinds of incident, as far as they hit different fragments."""
    if one is NOTHING or other is NOTHING:
        return other if one is NOTHING else one
    width = placement.code.outer.width
    parts = []
    for left, right, places in ((one.each, other.each, width), (one.top, other.top, slots(placement))):
        tally: Tally = {}
        for hits, sets in left.items():
            for more, factor in right.items():
                if hits + more <= width:
                    tally[hits + more] = tally.get(hits + more, 0) + sets * factor * apart(places, hits, more)
        parts.append(tally)
    return Reach(*parts)


def apart(places: int, taken: int, more: int) -> float:
    """The chance that `more` places avoid those that are taken."""
    return math.comb(places - taken, more) / math.comb(places, more) if taken + more <= places else 0.0


@lru_cache(maxsize=4096)
def slots(placement: Placement) -> int:
    """How many fragments one stripe could have, if every host and rack held as many as any does."""
    width = placement.code.outer.width
    if not isinstance(placement, Even):
        return placement.hosts * placement.crowded[0]
    if placement.domain == "drive":
        return placement.disks
    in_racks = placement.racks * -(-width // placement.racks) if placement.domain == "rack" else placement.disks
    return max(min(placement.hosts * max(placement.crowded), in_racks), width)


def unit_count(placement: Placement, kind: int) -> int:
    return placement.hosts if kind == HOSTS else placement.racks


@lru_cache(maxsize=8192)
def of_units(placement: Placement, kind: int, count: int) -> Reach:
    if not count:
        return NOTHING
    if isinstance(placement, Even) and not placement.clustered:
        return _by_rule(placement, kind, count)
    each: Tally = {}
    for profile, groups in profiles(placement, kind).items():
        for hits, sets in subsets(profile, count).items():
            each[hits] = each.get(hits, 0) + sets * groups / placement.groups
    return Reach(each, {max(each): math.comb(unit_count(placement, kind), count)} if each else {})


@lru_cache(maxsize=256)
def units_of(placement: Placement, kind: int) -> Ints:
    """The host or rack of each outer fragment of each group."""
    code, topology = placement.code, placement.topology
    hosts = topology.host_of[placement.members[:, :: code.inside.width if isinstance(code, TwoLevel) else 1]]
    return np.asarray(hosts if kind == HOSTS else topology.rack_of[hosts])


@lru_cache(maxsize=4096)
def profiles(placement: Placement, kind: int) -> Counter[tuple[int, ...]]:
    """The groups, by their fragments on each of their hosts or racks, falling."""
    return Counter(map(tuple, sorted_counts(units_of(placement, kind)).tolist()))


@lru_cache(maxsize=8192)
def subsets(profile: tuple[int, ...], count: int) -> Tally:
    """The sets of `count` of a group's units, by the fragments on them."""
    ways = Counter({(0, 0): 1})
    for held, units in Counter(filter(None, profile)).items():
        before, ways = ways, Counter()
        for (taken, hits), number in before.items():
            for more in range(min(units, count - taken) + 1):
                ways[taken + more, hits + more * held] += number * math.comb(units, more)
    return {hits: number for (taken, hits), number in ways.items() if taken == count}


@lru_cache(maxsize=256)
def layouts(placement: Placement, kind: int) -> set[tuple[int, ...]]:
    """The groups' different sets of hosts or racks."""
    return set(map(tuple, np.sort(units_of(placement, kind), axis=1).tolist()))


@lru_cache(maxsize=8192)
def enumerated(placement: Placement, kind: int, count: int) -> Tally | None:
    """All sets of so many units, by the fragments that they take of the group that is hit hardest; if they are few."""
    units, rows = unit_count(placement, kind), layouts(placement, kind)
    cases = math.comb(units, count) * len(rows)
    if max(cases, units * len(rows)) > _MOST_ENUMERATED / (150 if isinstance(placement, Even) and count > 2 else 1):
        return None
    return _enumerated(frozenset(rows), units, count)


@lru_cache(maxsize=1024)
def _enumerated(rows: frozenset[tuple[int, ...]], units: int, count: int) -> Tally:
    held = np.zeros((units, len(rows)), np.int16)
    np.add.at(held, (np.array(list(rows)), np.arange(len(rows))[:, None]), 1)
    sets = np.array(list(combinations(range(units), count)))
    worst = np.bincount(sum(held[sets[:, column]] for column in range(count)).max(axis=1))  # type: ignore[union-attr]
    return {hits: number for hits, number in enumerate(worst.tolist()) if number}


def _by_rule(design: Even, kind: int, count: int) -> Reach:
    """Each unit has some fragments for sure, and some places of which a stripe takes `drawn` at random."""
    width, racks = design.code.outer.width, design.places(design.rack_sizes)
    if design.domain == "rack" and kind != HOSTS:
        cells = [[sum(rack)] for rack in racks]
    else:
        cells = [[size] for rack in racks for size in rack] if kind == HOSTS else [list(rack) for rack in racks]
    if design.domain == "drive":
        drawn, units = width, Counter((0, sum(unit)) for unit in cells)
    else:
        level, drawn = spread.split(width, [size for unit in cells for size in unit])
        units = Counter((sum(min(size, level) for size in unit), sum(size > level for size in unit)) for unit in cells)
    if (
        design.domain == "rack" and kind == HOSTS and design.hosts % design.racks
    ):  # fewer hosts in a rack hold more each
        level = spread.split(width, list(map(sum, racks)))[0]
        uneven = Counter(
            (min(size, level // len(rack)), int(size > level // len(rack))) for rack in racks for size in rack
        )
        rest = width - sum(sure * number for (sure, _), number in uneven.items())
        if rest <= sum(free * number for (_, free), number in uneven.items()):
            drawn, units = rest, uneven
    reach = _drawn(tuple(units.items()), drawn, count)
    if design.domain == "rack" and kind == HOSTS and max(design.crowded) == 1:  # hosts of a rack may exclude each other
        hosts = tuple((1,) * len(rack) for rack in racks)
        return Reach(reach.each, {count: spread.sharing_sets(width, hosts, count)[count]})
    return reach


@lru_cache(maxsize=8192)
def _drawn(units: tuple[tuple[tuple[int, int], int], ...], drawn: int, count: int) -> Reach:
    places = sum(free * number for (_, free), number in units)
    ways = Counter({(0, 0, 0, 0): 1})  # by the units taken, their sure fragments, their places, and those drawn
    sets = Counter({(0, 0, 0): 1})
    for (sure, free), number in units:
        picks = [math.comb(free, picked) * bool(sure or picked) for picked in range(min(free, drawn) + 1)]
        before, earlier, ways, sets, power = ways, sets, Counter(), Counter(), [1]
        for more in range(min(number, count) + 1):
            chosen = math.comb(number, more)
            for (taken, base, room), factor in earlier.items():
                sets[taken + more, base + more * sure, room + more * free] += factor * chosen
            for (taken, base, room, hit), factor in before.items():
                for picked, patterns in enumerate(power[: drawn + 1 - hit] if taken + more <= count else ()):
                    key = taken + more, base + more * sure, room + more * free, hit + picked
                    ways[key] += factor * chosen * patterns
            power = spread.times(power, picks, drawn)
    reach = Reach({}, {})
    for (taken, base, room, hit), factor in ways.items():
        if taken == count and (stripes := factor * math.comb(places - room, drawn - hit)):
            reach.each[base + hit] = reach.each.get(base + hit, 0) + stripes / math.comb(places, drawn)
    for (taken, base, room), factor in sets.items():
        if taken == count:
            reach.top[base + min(room, drawn)] = reach.top.get(base + min(room, drawn), 0) + factor
    return reach
