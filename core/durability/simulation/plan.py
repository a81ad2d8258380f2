"""How often probes make each of their choices. That decides how quickly an estimate settles, not what it settles on."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.durability.causes import BURSTS, CAUSE_NAMES, DRIVES, HOSTS, LARGEST_BURST, RACKS
from core.durability.placement.listed import sorted_counts
from core.durability.risk import System
from core.durability.simulation.world import World

_SIZES = np.concatenate([[0, 0], 1 / np.arange(2, LARGEST_BURST + 1)])
_SIZE_BINS = (3 * np.log(np.arange(LARGEST_BURST + 1).clip(2))).astype(int)


class Plan(NamedTuple):
    """Each set of weights has its gains: what the probes that made each choice have found.

    Attributes:
        kinds: of incident to plant, by the fragments that are lacking.
        sizes: of a planted burst.
        sorts: of group to go after, by how it crowds a host and a rack. `by_sort` has the groups, from `sort_starts`.
        going: the chance of going on after the first incident; then the gains of all, and of those that went on.
        path, ends: scratch.
    """

    kinds: Floats
    kind_gains: Floats
    sizes: Floats
    size_gains: Floats
    sorts: Floats
    sort_gains: Floats
    by_sort: Ints
    sort_starts: Ints
    going: Floats
    path: Ints
    ends: Floats


def first_plan(system: System, world: World) -> Plan:
    code, causes = system.placement.code, system.causes
    kinds = np.zeros((code.tolerance + 1, len(CAUSE_NAMES)))
    kinds[:, [DRIVES, HOSTS, BURSTS, RACKS]] = (
        np.array([1, causes.host_loss, causes.bursts.share, causes.rack_loss]) > 0
    )
    crowding = np.zeros(max(len(world.members), 1), np.int64)
    if causes.shared and len(world.members):
        hosts = world.drives["host"][world.members]
        crowding = sorted_counts(hosts)[:, 0] * (code.width + 1) + sorted_counts(world.hosts["rack"][hosts])[:, 0]
    counts = np.unique(crowding, return_counts=True)[1]
    return Plan(
        kinds=kinds,
        kind_gains=0 * kinds,
        sizes=_SIZES.copy(),
        size_gains=0 * _SIZES,
        sorts=np.add(_shares(counts), _shares(counts**0.3)),
        sort_gains=np.zeros(len(counts)),
        by_sort=np.argsort(crowding, kind="stable"),
        sort_starts=np.concatenate([[0], np.cumsum(counts)]),
        going=np.array([1.0, 0.0, 0.0]),
        path=np.zeros((code.m + 1, 4), np.int64),
        ends=np.zeros(code.tolerance + 2),
    )


def learn(plan: Plan, first: Plan) -> None:
    """Choose each thing about as often as it has led to losses: the cross-entropy method, softened by a root.

    Some of each choice stays as it was at first, in case the pilots missed something.
    """
    plan.kinds[:] = _shares(plan.kind_gains**0.7) + 0.12 * _shares(first.kinds)
    plan.sorts[:] = _shares(plan.sort_gains**0.7) + 0.25 * _shares(first.sorts)
    gains, mass = np.bincount(_SIZE_BINS, plan.size_gains), np.bincount(_SIZE_BINS, _shares(_SIZES)).clip(1e-300)
    plan.sizes[:] = _shares(_SIZES) * ((_shares(gains**0.7) / mass)[_SIZE_BINS] + 0.25)
    if plan.going[1]:
        plan.going[0] = np.clip(5 * plan.going[2] / plan.going[1], 0.1, 1)


def _shares(weights: Array) -> Floats:
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True).clip(1e-300))
