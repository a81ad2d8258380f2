"""How often listed groups have the same hosts and drives, by Karp and Luby's sampling."""

from functools import cache, lru_cache

import numpy as np

from core.durability.analytic.reach import subsets, units_of
from core.durability.causes import HOSTS
from core.durability.placement import Listed
from core.durability.placement.listed import sorted_counts
from core.streams import stream

_SAMPLES = 300
_TRIES = 200


@lru_cache(maxsize=1024)
def share_alone(placement: Listed, kind: int, count: int, drives: int, need: int, or_more: bool) -> float:
    """Over the sets of `count` units and some drives that take `need` fragments of a group, the mean of one over the
    number of groups of which they take as many."""
    random, width = stream(0, "overlap of listed groups"), placement.code.width
    units, topology = units_of(placement, kind), placement.topology
    unit_of = topology.host_of if kind == HOSTS else topology.rack_of[topology.host_of]

    def fits(hits: int) -> bool:
        return hits + drives == need or (or_more and not drives and hits > need)

    profiles, profile_of = np.unique(sorted_counts(units), axis=0, return_inverse=True)
    ways = [sum(n for hits, n in subsets(tuple(row), count).items() if fits(hits)) for row in profiles.tolist()]
    weights = np.array(ways, float)[profile_of.ravel()]
    touching = cache(lambda unit: placement.members[(units == unit).any(axis=1)])
    shares = []
    for group in random.choice(len(units), _SAMPLES, p=weights / weights.sum()).tolist():
        own = units[group].tolist()
        for _ in range(_TRIES):
            lost = random.permutation(sorted(set(own)))[:count].tolist()
            if fits(sum(map(own.count, lost))):
                break
        down = np.isin(unit_of, lost, kind="table")
        members = placement.members[group]
        chosen = random.permutation(members[~down[members]])[:drives]
        down[chosen] = True
        near = placement.members[placement.places[chosen[0]] // width] if drives else touching(lost[0])
        shares.append(1 / max(int((down[near].sum(axis=1) >= need).sum()), 1))
    return float(np.mean(shares))
