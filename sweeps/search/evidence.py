"""What the designs that have run came to, and which of them are worth keeping and breeding from."""

from dataclasses import dataclass

import moocore
import numpy as np

from core.arrays import Flags, Floats, Ints

_TWIN = 2  # fronts that a design falls back for each earlier one with the same costs
_TEMPTING = 30


@dataclass(frozen=True)
class Evidence:
    """A row for each design. Less is better in `costs`, and a design that gave no result has nan there.

    `margins` has a column for each clause of the requirement, which falls as a design comes nearer to meeting it;
    `met` says whether it does. The `favoured` designs are the study's contenders, which beat all others.
    """

    genes: Ints
    costs: Floats
    margins: Floats
    met: Flags
    favoured: Flags

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, rows: Ints | Flags | slice) -> "Evidence":
        return Evidence(*(column[rows] for column in vars(self).values()))

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(*(np.concatenate([mine, vars(other)[name]]) for name, mine in vars(self).items()))

    @property
    def ok(self) -> Flags:
        return np.asarray(~np.isnan(self.costs).any(axis=1))

    @property
    def feasible(self) -> Flags:
        return np.asarray(self.ok & self.met.all(axis=1))

    @property
    def valid(self) -> Flags:
        """Those with a result, and only the favoured among them once one of these meets the requirement."""
        return self.ok & self.favoured if (self.feasible & self.favoured).any() else self.ok

    def ranked(self, rng: np.random.Generator) -> tuple[Ints, int]:
        """The rows from best to worst, and how many of them are the front.

        Designs that meet the requirement come first, front by front, each with its loneliest first. Then come those
        that miss it, the nearest first, and last those without a result. Near misses that would extend the front are
        tempting, and stand among the second and later fronts.
        """
        feasible = self.feasible & self.valid
        layer, room = np.zeros(len(self)), rng.random(len(self))
        if feasible.any():
            costs = self.costs[feasible]
            twins = _earlier_twins(costs)
            if costs.shape[1] > 1:
                layers = moocore.pareto_rank(costs)
                layers -= layers.min()
            else:
                layers = np.unique(costs[:, 0], return_inverse=True)[1]
            layer[feasible] = layers + _TWIN * twins  # a plateau must not crowd out all else
            front = costs[layer[feasible] == 0]
            room[feasible & (layer == 0)] = _room(front)
        shortfall = np.zeros(len(self))
        for margin, met in zip(self.margins.T, self.met.T, strict=True):
            missing = np.nan_to_num(margin[~met], nan=np.inf)
            shortfall[~met] += (1 + np.searchsorted(np.sort(missing), missing)) / max(len(missing), 1)
        on_front = int(np.count_nonzero(feasible & (layer == 0)))
        if on_front:
            near = np.flatnonzero(self.valid & ~feasible)
            near = near[np.argsort(shortfall[near], kind="stable")[: 4 * _TEMPTING]]
            near = near[~(front <= self.costs[near, None]).all(axis=2).any(axis=1)]
            near = near[_earlier_twins(self.costs[near]) == 0][:_TEMPTING]
            layer[near], shortfall[near] = 0.5 + np.arange(len(near)) / 4, 0
        return np.lexsort((-room, layer, shortfall, ~self.valid, ~self.ok)), on_front


def _earlier_twins(costs: Floats) -> Ints:
    """For each row, how many rows before it are equal to it."""
    kind = np.unique(costs, axis=0, return_inverse=True)[1].ravel()
    order, twins = np.argsort(kind, kind="stable"), np.zeros(len(costs), dtype=np.int64)
    twins[order] = np.arange(len(costs)) - np.searchsorted(kind[order], kind[order])
    return twins


def _room(front: Floats) -> Floats:
    """The crowding distance of Deb et al. (2002)."""
    room = np.zeros(len(front))
    for column in front.T:
        order = np.argsort(column, kind="stable")
        room[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1)
        room[order[[0, -1]]] = np.inf
    return room
