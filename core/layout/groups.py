"""Groups of objects, which may overlap, and which of them a request belongs to."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.compiled import kernel
from core.layout.indexing import bucketed

NO_GROUP = -1
MOST_GROUPS_TRIED = 32  # for one request, so that an object in thousands of groups costs no more than this


class Groups(NamedTuple):
    """Object `o` is in `groups[starts[o]:starts[o + 1]]`, likeliest first, out of `total` groups."""

    starts: Ints
    groups: Array
    total: int

    @classmethod
    def of(cls, objects: Array, groups: Array, likelihood: Array, object_count: int) -> "Groups":
        """From distinct pairs of an object and a group, with a likelihood for each pair."""
        likeliest = np.argsort(-likelihood, kind="stable")
        starts, order = bucketed(objects[likeliest], object_count)
        used = np.bincount(groups) > 0
        numbers = np.cumsum(used, dtype=np.int32) - 1
        return cls(starts, numbers[groups[likeliest[order]]], int(used.sum()))

    def objects(self) -> Array:
        """The object of each entry in `groups`."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def firsts(self) -> Flags:
        """Whether each entry in `groups` is its object's likeliest."""
        first = np.zeros(len(self.groups) + 1, dtype=bool)
        first[self.starts] = True
        return first[:-1]


class Use(NamedTuple):
    """How requests meet groups.

    Attributes:
        entries: for each request, the entry of `Groups.groups` that it is made for, or `NO_GROUP`: the
            object's likeliest group of which another member has just been used, or else its likeliest.
        predicted: for each request, whether there was such a group.
        together: for each group, how often a member was used just after another.
    """

    entries: Array
    predicted: Flags
    together: Ints


def use_of(groups: Groups, seconds: Floats, objects: Array, window: float) -> Use:
    return Use(*_use(groups.starts, groups.groups, groups.total, seconds, objects, window))


@kernel
def _use(
    starts: Ints, groups: Array, total: int, seconds: Floats, objects: Array, window: float
) -> tuple[Array, Flags, Ints]:
    entries = np.full(len(objects), NO_GROUP, np.int32)
    predicted = np.zeros(len(objects), np.bool_)
    together = np.zeros(total, np.int64)
    # For each group: its member used last, when that was, and when another member was last used.
    state = np.full((total, 3), -np.inf)
    for i in range(len(objects)):
        number, now = objects[i], seconds[i]
        first = starts[number]
        for entry in range(first, min(starts[number + 1], first + MOST_GROUPS_TRIED)):
            group = groups[entry]
            if state[group, 0] != number:
                state[group, 0], state[group, 2] = number, state[group, 1]
            state[group, 1] = now
            warm = now - state[group, 2] <= window
            together[group] += warm
            if entry == first or (warm and not predicted[i]):
                entries[i], predicted[i] = entry, warm
    return entries, predicted, together
