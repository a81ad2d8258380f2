"""The copies of objects that one grouping stores, and the group that each is stored with."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.layout.groups import NO_GROUP, Groups
from core.layout.indexing import bucketed


class Stock(NamedTuple):
    """Copy `o` is the original of object `o`, and replicas follow. Groups are numbered from the smallest up.

    Attributes:
        objects, groups, sizes: of each copy; its group may be `NO_GROUP`.
        starts, members: group `g` holds the copies `members[starts[g]:starts[g + 1]]`.
        busiest: the groups, from the most requested in training down.
    """

    objects: Array
    groups: Array
    sizes: Floats
    starts: Ints
    members: Array
    busiest: Ints

    def group_sizes(self) -> Array:
        """In bytes."""
        return np.bincount(self.groups[self.members], self.sizes[self.members], len(self.busiest))


def stock_of(
    found: Groups, sizes: Floats, training: Array, min_group_size: int, replicate: bool
) -> tuple[Stock, Array]:
    """Also gives the copy that serves each entry of `found.groups`. `training` lists objects asked for."""
    objects, groups = found.objects(), found.groups
    stored = np.ones(len(groups), dtype=bool) if replicate else found.firsts()
    stored &= np.bincount(groups[stored], minlength=found.total)[groups] >= min_group_size
    entries = np.flatnonzero(stored)
    replica = np.diff(objects[entries], prepend=-1) == 0
    copies = objects.copy()
    copies[entries[replica]] = len(sizes) + np.arange(replica.sum())

    space = np.bincount(groups[entries], sizes[objects[entries]], found.total)
    ranked = np.argsort(space, kind="stable")[np.count_nonzero(space == 0) :]
    ranks = np.zeros(found.total, dtype=np.int32)
    ranks[ranked] = np.arange(len(ranked))
    stored_with = ranks[groups[entries]]

    of_copy = np.concatenate([np.arange(len(sizes), dtype=np.int32), objects[entries[replica]]])
    group_of_copy = np.full(len(of_copy), NO_GROUP, dtype=np.int32)
    group_of_copy[copies[entries]] = stored_with
    starts, order = bucketed(stored_with, len(ranked))
    requests = np.bincount(stored_with, np.bincount(training, minlength=len(sizes))[objects[entries]], len(ranked))
    busiest = np.lexsort((-space[ranked], -requests))
    return Stock(of_copy, group_of_copy, sizes[of_copy], starts, copies[entries][order], busiest), copies
