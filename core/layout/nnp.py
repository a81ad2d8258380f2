"""N-neighbourhood partitioning (the paper's section III-A), in linear time and memory.

Only neighbours in the log are ever compared, and the mean of all time differences between two objects is the
difference of their mean times. So the paper's distance matrix is never built.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel
from core.layout.groups import Groups, use_of
from core.layout.merging import Merger, Partition


class Settings(NamedTuple):
    window: int
    space_weight: float
    mean_weight: float
    std_weight: float


def nnp_groups(seconds: Floats, objects: Array, count: int, settings: Settings, together: float) -> Groups:
    """A group's likelihood starts as its closeness, and gains 1 whenever two members are used `together`."""
    merger = Merger(count)
    for found in partitions(seconds, objects, count, settings):
        merger.add(found)
    members, owners, closeness = merger.result()
    gained = use_of(Groups.of(members, owners, closeness[owners], count), seconds, objects, together).together
    return Groups.of(members, owners, (closeness + gained)[owners], count)


def partitions(seconds: Floats, objects: Array, count: int, settings: Settings) -> Iterator[Partition]:
    """Each window's groups. Windows overlap by twice the mean group size so far, and at most by half."""
    sums, marks = np.zeros((count, 2)), np.zeros(count, dtype=bool)
    start = members = groups = 0
    while True:
        end = start + settings.window
        steps = distances(seconds[start:end], objects[start:end], settings.space_weight, sums)
        found = Partition(*_partition(objects[start:end], steps, threshold(steps, settings), marks))
        yield found
        if end >= len(objects):
            return
        members, groups = members + len(found.members), groups + len(found.closeness)
        start = end - min(round(2 * members / groups) if groups else 2, settings.window // 2)


def distances(seconds: Floats, objects: Array, space_weight: float, sums: Floats) -> Floats:
    """sqrt(T² + s (o_i - o_j)²) from each access to the next. `sums` is zeroed scratch, two cells an object.

    s makes the mean step between object numbers worth `space_weight` mean steps in time.
    """
    in_time = np.abs(np.diff(_mean_times(seconds, objects, sums)))
    in_space = np.abs(np.diff(objects))
    scale = space_weight * in_time.sum() / max(int(in_space.sum()), 1)
    return np.asarray(np.sqrt(in_time**2 + (scale * in_space) ** 2))


def threshold(steps: Floats, settings: Settings) -> float:
    if not len(steps):
        return 0.0
    return max(float(settings.mean_weight * steps.mean() + settings.std_weight * steps.std()), 0.0)


@kernel
def _mean_times(seconds: Floats, objects: Array, sums: Floats) -> Floats:
    for i, number in enumerate(objects):
        sums[number, 0] += seconds[i] - seconds[0]
        sums[number, 1] += 1
    means = np.empty(len(objects))
    for i, number in enumerate(objects):
        means[i] = sums[number, 0] / sums[number, 1]
    for number in objects:
        sums[number, 0] = sums[number, 1] = 0
    return means


@kernel
def _partition(objects: Array, steps: Floats, limit: float, marks: Array) -> tuple[Ints, Array, Floats]:
    """Cut the accesses wherever a step is above `limit`. A piece with two objects or more is a group."""
    starts, members = np.zeros(len(objects) + 1, np.int64), np.empty(len(objects), np.int32)
    closeness = np.empty(len(objects))
    groups = filled = first = 0
    for i, number in enumerate(objects):
        if not marks[number]:
            marks[number], members[filled] = True, number
            filled += 1
        if i < len(steps) and steps[i] <= limit:
            continue
        for place in range(starts[groups], filled):
            marks[members[place]] = False
        if filled - starts[groups] > 1:
            closeness[groups] = 1 - np.median(steps[first:i]) / limit if limit else 1.0
            groups += 1
            starts[groups] = filled
        filled, first = starts[groups], i + 1
    return starts[: groups + 1], members[:filled], closeness[:groups]
