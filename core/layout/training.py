"""What a layout may know of the past: the training requests that reached a disk, and the bursts that they form."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel
from core.layout.indexing import bucketed
from core.layout.stock import Stock

PAUSE, LENGTH = 0.5, 1.0  # in rebuild times: a burst ends after such a pause, or when it has lasted so long
MOST_IN_A_BURST = 64
HALF_LIFE = 0.5  # of a burst's weight, as a share of the training requests
GROUP_WEIGHT = 1.0  # a group counts as one more burst, of this weight
NAME_WEIGHT = 0.5  # and so does each run of neighbouring names
NAME_RUN = 8  # its length; runs overlap by half


class Training(NamedTuple):
    """The requests that got past the cache, by project and then by time.

    Attributes:
        recency: of each request, from 0 for the first of the training to 1 for its last.
        asked: for each copy, all its requests, cached ones too.
        shares: for each copy, its expected share of the requests that will reach a disk.
    """

    seconds: Floats
    projects: Array
    copies: Array
    recency: Array
    asked: Ints
    shares: Floats

    @classmethod
    def of(cls, seconds: Floats, projects: Array, copies: Array, asked: Ints) -> "Training":
        _, order = bucketed(projects, int(projects.max(initial=0)) + 1)
        recency = order.astype(np.float32) / max(len(order) - 1, 1)
        return cls(seconds[order], projects[order], copies[order], recency, asked, _shares(copies, len(asked)))


def _shares(copies: Array, count: int) -> Floats:
    """Copies that nobody asked for divide as many requests as the training's second half had for new ones."""
    early, late = (np.bincount(half, minlength=count) for half in np.array_split(copies, 2))
    counts = (early + late).astype(np.float64)
    counts[counts == 0] = max(int(late[early == 0].sum()), 1) / max(int((counts == 0).sum()), 1)
    return np.asarray(counts / counts.sum())


class Bursts(NamedTuple):
    """Sets of copies that were wanted together.

    Burst `b` has `members[starts[b]:starts[b + 1]]`. Copy `c` is in `of_copy[firsts[c]:firsts[c + 1]]`, in order.
    """

    starts: Ints
    members: Array
    firsts: Ints
    of_copy: Array
    weights: Floats


def bursts_of(training: Training, stock: Stock, rebuild: float) -> Bursts:
    """Requests share one wait only if they are less than a rebuild apart, so `rebuild` sets what a burst is.

    Groups and neighbouring names count as bursts too. They decide for the copies that the training says little of.
    """
    starts, members, recency = _cut(training, PAUSE * rebuild, LENGTH * rebuild)
    weights = 0.5 ** ((1 - recency) / HALF_LIFE)
    parts = [(np.diff(starts), members, weights / (weights.mean() if len(weights) else 1))]
    parts.append((np.diff(stock.starts), stock.members, np.full(len(stock.busiest), GROUP_WEIGHT)))
    originals = np.arange(stock.objects.max() + 1)
    for shift in (0, NAME_RUN // 2):
        lengths = np.bincount((originals + shift) // NAME_RUN)
        parts.append((lengths, originals, np.full(len(lengths), NAME_WEIGHT)))
    lengths, members, weights = map(np.concatenate, zip(*parts, strict=True))
    members = members.astype(np.int32)
    firsts, order = bucketed(members, len(stock.sizes))
    numbers = np.repeat(np.arange(len(weights), dtype=np.int32), lengths)
    return Bursts(np.append(0, np.cumsum(lengths)), members, firsts, numbers[order], weights)


@kernel
def _cut(training: Training, pause: float, length: float) -> tuple[Ints, Array, Floats]:
    """Each burst's start, their distinct members, and each burst's recency. One of a single copy is dropped."""
    seconds, projects, copies, recency, asked, _ = training
    starts, members = np.zeros(len(copies) // 2 + 2, np.int64), np.empty(len(copies), np.int32)
    ends, last_in = np.empty(len(starts)), np.full(len(asked), -1)
    bursts = filled = first = 0
    for i, copy in enumerate(copies):
        if last_in[copy] != first:
            last_in[copy], members[filled] = first, copy
            filled += 1
        goes_on = i + 1 < len(copies) and projects[i + 1] == projects[i] and filled - starts[bursts] < MOST_IN_A_BURST
        if goes_on and seconds[i + 1] - seconds[i] <= pause and seconds[i + 1] - seconds[first] <= length:
            continue
        if filled - starts[bursts] > 1:
            ends[bursts] = recency[i]
            bursts += 1
            starts[bursts] = filled
        filled, first = starts[bursts], i + 1
    return starts[: bursts + 1], members[:filled], ends[:bursts]
