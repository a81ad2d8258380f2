"""How many sets of incidents leave some stripe short of enough fragments, whatever their rates and times.

The count for one stripe is exact. Many groups cover a set more than once: for groups that are drawn at random that has
a closed form, and for listed ones it is enumerated or sampled.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.codes import TwoLevel
from core.durability.analytic import reach as units
from core.durability.analytic.bursts import burst_hits, is_regular
from core.durability.analytic.overlap import share_alone
from core.durability.analytic.reach import NOTHING, Reach
from core.durability.causes import HOSTS, RACKS, Bursts
from core.durability.placement import Even, Listed, Placement

_MOST_BURSTS = 3


class Term(NamedTuple):
    """Sets of so many racks, bursts, hosts and lone drives. A burst counts as its rate over `afr`.

    Attributes:
        size: if `fatal`, the drives' worth of data that one takes. Otherwise it leaves no redundancy, and this much
            must be read without an error.
        unsure: whether the count is only an estimate.
        excess: the fragments that they take beyond those needed.
    """

    racks: int
    bursts: int
    hosts: int
    drives: int
    fatal: bool
    sets: float
    size: float
    unsure: bool = False
    excess: int = 0


class _Goal(NamedTuple):
    """More than `slack` fragments of the outer code, of which a share decodes all the same if the code is local."""

    placement: Placement
    slack: int

    def fatal_share(self, hits: int) -> float:
        outer = self.placement.code.outer
        return outer.structure.fatal_share(hits) if self.slack == outer.tolerance else float(hits > self.slack)


@lru_cache(maxsize=4096)
def terms(placement: Placement, slack: int, hosts: bool, racks: bool, bursts: Bursts, errors: bool) -> list[Term]:
    """Every way, but by lone drives alone, to take more than `slack` fragments; with `errors`, or exactly that many.

    The fatal ones come last.
    """
    goal, found = _Goal(placement, slack), []
    in_bursts = [NOTHING]
    if bursts.share:
        found += [term for term in _one_burst(goal, bursts) if term.fatal or errors]
        in_bursts.append(_burst_reach(goal, bursts))
        for _ in range(0 if any(term.fatal for term in found) else min(_MOST_BURSTS - 1, slack)):
            more = units.joined(placement, in_bursts[-1], in_bursts[1])
            in_bursts.append(Reach(*({h: sets / len(in_bursts) for h, sets in part.items()} for part in more)))
    minor = bool(found) and len(in_bursts) == 2  # beside the bursts that are fatal alone
    for rack_count, of_racks in _growing(goal, RACKS, NOTHING, racks):
        for burst_count, of_bursts in enumerate(in_bursts[: 1 if minor and rack_count > 1 else None]):
            base = units.joined(placement, of_racks, of_bursts)
            for host_count, reach in _growing(goal, HOSTS, base, hosts):
                counts = rack_count, burst_count, host_count
                if minor and burst_count and sum(counts) > 2:
                    break
                if sum(counts):
                    found += _completed(goal, counts, reach, fatal=True)
                    found += _completed(goal, counts, reach, fatal=False) if errors and slack else []
    return sorted((term for term in found if term.sets > 0), key=lambda term: term.fatal)


def _growing(goal: _Goal, kind: int, base: Reach, active: bool) -> Iterator[tuple[int, Reach]]:
    """With ever more units, until that is fatal without the last."""
    reach = Reach({}, {})
    for count in range(min(goal.placement.code.outer.m + 1, units.unit_count(goal.placement, kind)) * active + 1):
        if count:
            sure = reach.top if goal.placement.groups == math.inf else reach.each
            if not reach.each or min(sure, default=0) > goal.slack + (goal.fatal_share(goal.slack + 1) < 1):
                return
        reach = units.joined(goal.placement, base, units.of_units(goal.placement, kind, count))
        yield count, reach


def _completed(goal: _Goal, counts: tuple[int, int, int], reach: Reach, fatal: bool) -> Iterator[Term]:
    """With as many lone drives as it takes."""
    placement, code = goal.placement, goal.placement.code
    need, stripes = goal.slack + (fatal or isinstance(code, TwoLevel)), placement.drives / code.width
    mixed = sum(map(bool, counts)) > 1 or counts[1] > 0
    share = goal.fatal_share(need) if fatal else code.outer.structure.critical_share
    size = code.k if fatal else code.outer.structure.fatal_share(need + 1) * (code.width - need) / share
    passed = 1.0  # the share of the sets that can hit more, and yet have not done so with fewer drives
    for hits in range(need, 0, -1):
        each, possible = reach.each.get(hits, 0.0) * share, reach.top.get(hits, 0.0)
        beyond = sum(sets for more, sets in reach.top.items() if more > hits)
        if hits == need and fatal:
            each = sum(sets * goal.fatal_share(more) for more, sets in reach.each.items())
        elif hits == need:
            worse = sum(sets * goal.fatal_share(more) for more, sets in reach.each.items())
            passed = 1 - _covered(placement, worse, beyond) / beyond if beyond else 1.0
            if isinstance(code, TwoLevel):  # a read error needs an inner code at its limit
                continue
        drives, ways, allowed = _drive_sets(placement, hits, need - hits)
        if isinstance(code, TwoLevel) and not fatal:
            free = placement.drives / placement.hosts - code.inside.m
            drives, ways, allowed = drives - 1, ways * drives / code.inside.k, allowed * drives / free
            size = code.inside.k
        if not each * ways:
            continue
        sets, unsure = _distinct(goal, counts, drives, each * ways, (possible + beyond) * allowed, fatal)
        covered = sets / ((possible + beyond) * allowed or math.inf)
        amount = stripes * each * ways / sets if sets else 0.0
        if beyond and (drives or (not fatal and unsure is not None)):
            sets *= (possible + beyond * passed) / (possible + beyond)
        if drives or counts != (0, 1, 0):
            excess = max(reach.each) - need if fatal and not drives else 0
            yield Term(*counts, drives, fatal, sets, amount * size, mixed or bool(unsure), excess)
        passed *= 1 - min(covered, 1)


def _drive_sets(placement: Placement, hits: int, more: int) -> tuple[int, float, float]:
    """The drives that take `more` outer fragments; the ways to pick them in one stripe, and in any that is allowed."""
    code = placement.code
    ways, free = math.comb(code.outer.width - hits, more), units.apart(units.slots(placement), hits, more)
    if isinstance(placement, Even) and not placement.clustered:
        allowed = free * placement.allowed(code.outer.tolerance + 1)[more]
    else:
        allowed = free * math.comb(placement.hosts if isinstance(code, TwoLevel) else placement.drives, more)
    if not isinstance(code, TwoLevel):
        return more, ways, allowed
    dead = code.inside.m + 1
    in_a_host = sum(math.comb(size, dead) for rack in placement.rack_sizes for size in rack) / placement.hosts
    return more * dead, ways * math.comb(code.inside.width, dead) ** more, allowed * in_a_host**more


def _covered(placement: Placement, each: float, allowed: float, groups: float | None = None) -> float:
    if not each or each >= allowed:
        return allowed if each else 0.0
    return -allowed * math.expm1((groups or placement.groups) * math.log1p(-each / allowed))


def _distinct(
    goal: _Goal, counts: tuple[int, int, int], drives: int, each: float, allowed: float, fatal: bool
) -> tuple[float, bool | None]:
    """The sets that some group has, and whether that is unsure. None if worse sets are already left out."""
    placement = goal.placement
    racks, bursts, hosts = counts
    if placement.clustered and drives:
        return placement.groups * each, bool(placement.code.outer.structure.parts) and placement.crowded[0] > 1
    if bursts or (racks and hosts) or (isinstance(placement, Even) and not placement.clustered):
        return _covered(placement, each, allowed), False
    kind, need = RACKS if racks else HOSTS, goal.slack + fatal
    plain = goal.fatal_share(goal.slack + 1) == 1
    if not drives and plain and (worst := units.enumerated(placement, kind, racks + hosts)) is not None:
        return sum(sets for hits, sets in worst.items() if hits == need or (fatal and hits > need)), None
    if isinstance(placement, Listed) and not isinstance(placement.code, TwoLevel):
        alone = share_alone(placement, kind, racks + hosts, drives, need, fatal)
        return placement.groups * each * (
            alone if plain else 1 - (1 - alone) * goal.fatal_share(goal.slack + 1)
        ), not plain
    layouts = len(units.layouts(placement, kind))
    return _covered(placement, each, allowed, layouts), layouts > 1 or not plain


def _burst_reach(goal: _Goal, bursts: Bursts) -> Reach:
    rates, chances = burst_hits(goal.placement, bursts, goal.placement.code.outer.m + 1)
    worst = chances.shape[1] - 1 - np.argmax(chances[:, ::-1] > 0, axis=1)
    tallies = rates @ chances, np.bincount(worst, rates)
    return Reach(*({hits: sets for hits, sets in enumerate(tally.tolist()) if hits and sets} for tally in tallies))


def _one_burst(goal: _Goal, bursts: Bursts) -> Iterator[Term]:
    """Shape by shape, since the large ones hit many groups at once and the small ones none."""
    placement, code = goal.placement, goal.placement.code
    rates, chances = burst_hits(placement, bursts, code.outer.m + 1)
    stripes, structure = placement.drives / code.width, code.outer.structure
    unsure = bool(code.structure.parts) or not is_regular(placement)
    fatal_shares = np.array([goal.fatal_share(hits) for hits in range(chances.shape[1])])
    fatal = chances @ fatal_shares
    lost = _in_some_group(placement, fatal)
    if sets := float(rates @ lost):
        yield Term(0, 1, 0, 0, True, sets, stripes * code.k * float(rates @ fatal) / sets, unsure)
    if isinstance(code, TwoLevel) or not goal.slack:
        return
    hits = np.arange(chances.shape[1] - 1)
    reads = chances[:, :-1] @ (np.diff(fatal_shares) * (code.width - hits))
    critical = chances[:, goal.slack] * structure.critical_share + chances[:, goal.slack + 1 :] @ (
        1 - fatal_shares[goal.slack + 1 :]
    )
    some = _in_some_group(placement, critical)
    exposed = rates * (_in_some_group(placement, critical + fatal) - lost)
    kept = (exposed > 0) & (reads > 0)
    sizes = stripes * reads[kept] / some[kept]
    classes = np.unique(np.floor(np.log(sizes) / 1.5), return_inverse=True)[1]
    for sets, size in zip(
        np.bincount(classes, exposed[kept]), np.bincount(classes, exposed[kept] * sizes), strict=True
    ):
        yield Term(0, 1, 0, 0, False, float(sets), float(size / sets), unsure)


def _in_some_group(placement: Placement, chance: np.ndarray) -> np.ndarray:
    if placement.groups == math.inf:
        return np.asarray(chance > 0, float)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(placement.groups * np.log1p(-np.minimum(chance, 1))))


@lru_cache(maxsize=16384)
def shared_data(placement: Placement, hosts: int, drives: int) -> tuple[float, int]:
    """The stripes that lack most once these hosts and drives are lost: their drives' worth, and what each lacks."""
    width = placement.code.width
    stripes = placement.drives / width
    if not hosts:
        return (stripes * (math.comb(width, drives) / placement.sharing[drives]) if drives > 1 else 1.0), drives
    reach, amount, hits = units.of_units(placement, HOSTS, hosts), 0.0, 0
    for hits in sorted(reach.each, reverse=True):
        _, ways, allowed = _drive_sets(placement, hits, drives)
        allowed *= sum(sets for most, sets in reach.top.items() if most >= hits)
        if sets := _covered(placement, reach.each[hits] * ways, allowed):
            amount = stripes * reach.each[hits] * ways / sets
            if sets > allowed / 2:
                break
    return amount, hits + drives


@lru_cache(maxsize=4096)
def lower_levels(placement: Placement, hosts: int, excess: int) -> float:
    """How many times longer it takes to restore `excess` more fragments of each of these hosts' worst stripes."""
    each = units.of_units(placement, HOSTS, hosts).each
    top = max(each)
    least = max(top - excess, hosts)
    return sum(sets * max(hits - least + 1, 0) for hits, sets in each.items()) / each[top]
