"""NNP's rule for combining groupings (section III-A-1).

A group stays if both groupings have it, or if the other grouping has none of its members. That is what the
paper's example shows; its definition in words would also keep (x8, x7), which the example drops.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.compiled import kernel
from core.mixing import STRIDE, scramble

_END = -1


class Partition(NamedTuple):
    """Group `g` has the distinct objects `members[starts[g]:starts[g + 1]]`; `closeness` runs from 0 to 1."""

    starts: Ints
    members: Array
    closeness: Floats


class Merger:
    """The grouping so far. Adding to it costs as much as the new groups, however many old ones there are.

    `_members` and `_owners` pair objects with groups. `_heads` and `_links` chain each object's pairs.
    """

    def __init__(self, objects: int) -> None:
        self._heads = np.full(objects, _END, dtype=np.int64)
        self._members, self._owners, self._links = (np.zeros(0, dtype=np.int64) for _ in range(3))
        self._prints, self._closeness = np.zeros(0, dtype=np.uint64), np.zeros(0)
        self._alive = np.zeros(0, dtype=bool)
        self._filled = self._groups = 0

    def add(self, new: Partition) -> None:
        if not len(new.closeness):
            return
        prints = _fingerprints(new)
        distinct, firsts = np.unique(prints, return_index=True)
        objects, which = np.unique(new.members, return_inverse=True)
        chains = (self._heads, self._links, self._owners)
        known = _confront(objects, distinct, chains, self._prints, self._alive)[which]
        fresh = np.zeros(len(prints), dtype=bool)
        fresh[firsts] = True
        fresh &= ~np.logical_or.reduceat(known, new.starts[:-1])

        sizes = np.diff(new.starts)
        members = new.members[np.repeat(fresh, sizes)]
        owners = self._groups + np.repeat(np.arange(fresh.sum()), sizes[fresh])
        self._members = _extended(self._members, self._filled, members)
        self._owners = _extended(self._owners, self._filled, owners)
        self._links = _extended(self._links, self._filled, _chain(members, self._filled, self._heads))
        self._prints = _extended(self._prints, self._groups, prints[fresh])
        self._closeness = _extended(self._closeness, self._groups, new.closeness[fresh])
        self._alive = _extended(self._alive, self._groups, fresh[fresh])
        self._filled, self._groups = self._filled + len(members), self._groups + int(fresh.sum())

    def result(self) -> tuple[Array, Array, Floats]:
        """Pairs of an object and its group, and each group's closeness."""
        alive, owners = self._alive[: self._groups], self._owners[: self._filled]
        kept = alive[owners]
        return (
            self._members[: self._filled][kept].astype(np.int32),
            (np.cumsum(alive) - 1)[owners[kept]],
            self._closeness[: self._groups][alive],
        )


def _fingerprints(groups: Partition) -> Array:
    """64 bits that tell sets apart: the sum of their members, each scrambled."""
    return np.add.reduceat(scramble(groups.members.astype(np.uint64) + STRIDE), groups.starts[:-1])


def _extended(store: Array, used: int, values: Array) -> Array:
    end = used + len(values)
    if end > len(store):
        store = np.concatenate([store[:used], np.zeros(end, dtype=store.dtype)])
    store[used:end] = values
    return store


@kernel
def _confront(objects: Array, new_prints: Array, chains: tuple[Ints, Ints, Ints], prints: Array, alive: Flags) -> Flags:
    """Which of these objects were in an old group. Those groups end, unless they are among the new."""
    heads, links, owners = chains
    known = np.zeros(len(objects), np.bool_)
    for i, number in enumerate(objects):
        place = heads[number]
        while place != _END and not known[i]:
            known[i], place = alive[owners[place]], links[place]
    for number in objects:
        place, heads[number] = heads[number], _END
        while place != _END:
            group, following = owners[place], links[place]
            nearest = min(np.searchsorted(new_prints, prints[group]), len(new_prints) - 1)
            alive[group] &= new_prints[nearest] == prints[group]
            if alive[group]:
                links[place], heads[number] = heads[number], place
            place = following
    return known


@kernel
def _chain(members: Array, first: int, heads: Ints) -> Ints:
    links = np.empty(len(members), np.int64)
    for i, number in enumerate(members):
        links[i], heads[number] = heads[number], first + i
    return links
