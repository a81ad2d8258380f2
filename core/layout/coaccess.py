"""Groups from the graph of co-access, by weighted label propagation. Ours, not the paper's.

Two objects are linked each time that they are asked for within a few accesses and seconds of each other. Each
object in turn joins the group that it has most links to, less the links that chance would give a group so
busy (the gain in modularity). Without that discount the busiest project swallows those that it overlaps with.
The discount starts high and falls, since groups that have formed too early never part again.

Sums of links misplace an object that was seen only a few times, since one crowded moment outweighs the others.
So at the end each such object goes to its likeliest group: the one that was about on every occasion.
"""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import bare_kernel, kernel
from core.layout.groups import Groups
from core.layout.indexing import bucketed

NEIGHBOURS = 8  # accesses on either side
SCHEDULE = ((16.0, 4), (8.0, 4), (4.0, 4), (2.0, 4), (1.0, 12))  # weight of the discount, and most rounds
FEW_ACCESSES = 20
LIKELIHOOD_ROUNDS = 10
SETTLED = 0.002  # share of the objects that still move
SECOND_GROUP_SHARE = 0.25  # of an object's links, beyond chance, for it to be in another group too


def coaccess_groups(seconds: Floats, objects: Array, count: int, window: float) -> Groups:
    starts, places = bucketed(objects, count)
    before, after, degrees = _neighbourhoods(seconds, objects, count, window)
    labels = np.arange(count, dtype=np.int32)
    volumes = degrees.copy()
    # Busy objects come last, so that they join groups and do not found them.
    linked = np.flatnonzero(degrees)
    turns = linked[np.argsort(degrees[linked], kind="stable")]
    graph = (starts, places, before, after, objects)
    for discount, rounds in SCHEDULE:
        for _ in range(rounds):
            if _propagate(graph, turns, degrees, labels, volumes, discount) <= SETTLED * len(turns):
                break
    rare = turns[np.diff(starts)[turns] <= FEW_ACCESSES]
    for _ in range(LIKELIHOOD_ROUNDS):
        if _reassign(graph, rare, degrees, labels, volumes) <= SETTLED * len(turns):
            break
    members, groups, weights = _memberships(graph, turns, degrees, labels, volumes / max(volumes.sum(), 1))
    shared = np.bincount(labels, minlength=count)[groups] > 1
    return Groups.of(members[shared], groups[shared], weights[shared], count)


_Graph = tuple[Ints, Array, Array, Array, Array]


@kernel
def _neighbourhoods(seconds: Floats, objects: Array, count: int, window: float) -> tuple[Array, Array, Floats]:
    """How many accesses before and after each are its neighbours, and each object's links."""
    before, after = np.zeros(len(objects), np.int8), np.zeros(len(objects), np.int8)
    degrees = np.zeros(count)
    for i in range(len(objects)):
        for j in range(i + 1, min(i + 1 + NEIGHBOURS, len(objects))):
            if seconds[j] - seconds[i] > window:
                break
            after[i] += 1
            before[j] += 1
            if objects[i] != objects[j]:
                degrees[objects[i]] += 1
                degrees[objects[j]] += 1
    return before, after, degrees


@kernel
def _count_links(graph: _Graph, number: int, labels: Array, links: Array, met: Array) -> int:
    """Count an object's links by label in `links`, list those labels in `met`, and return their number."""
    starts, places = graph[:2]
    count = 0
    for entry in range(starts[number], starts[number + 1]):
        count = _count_neighbours(graph, places[entry], labels, links, met, count)
    return count


@bare_kernel
def _count_neighbours(graph: _Graph, place: int, labels: Array, links: Array, met: Array, count: int) -> int:
    """As `_count_links`, for one access, with `count` labels met before."""
    _, _, before, after, objects = graph
    for other in range(place - before[place], place + after[place] + 1):
        if objects[other] != objects[place]:
            label = labels[objects[other]]
            if not links[label]:
                met[count] = label
                count += 1
            links[label] += 1
    return count


@kernel
def _propagate(graph: _Graph, turns: Ints, degrees: Floats, labels: Array, volumes: Floats, discount: float) -> int:
    """One round; returns how many objects moved."""
    links, met = np.zeros(len(labels), np.int32), np.empty(len(labels), np.int32)
    total, moved = degrees.sum(), 0
    for number in turns:
        count = _count_links(graph, number, labels, links, met)
        best, chance = labels[number], discount * degrees[number] / total
        volumes[best] -= degrees[number]
        most = links[best] - chance * volumes[best]
        for place in range(count):
            label = met[place]
            if links[label] > most and links[label] - chance * volumes[label] > most:
                best, most = label, links[label] - chance * volumes[label]
            links[label] = 0
        moved += best != labels[number]
        labels[number] = best
        volumes[best] += degrees[number]
    return moved


@kernel
def _reassign(graph: _Graph, turns: Ints, degrees: Floats, labels: Array, volumes: Floats) -> int:
    """One round of naive Bayes; returns how many objects moved.

    A group's prior is its number of members. Each access multiplies it by 1 + its share of that access's
    neighbours over its share of all links.
    """
    starts, places, before, after, _ = graph
    links, near = np.zeros(len(labels), np.int32), np.empty(2 * NEIGHBOURS, np.int32)
    evidence, met = np.zeros(len(labels)), np.empty(len(labels), np.int32)
    sizes, total, moved = np.bincount(labels), degrees.sum(), 0
    for number in turns:
        best, most, count = labels[number], -np.inf, 0
        volumes[best], sizes[best] = volumes[best] - degrees[number], sizes[best] - 1
        for place in places[starts[number] : starts[number + 1]]:
            for i in range(_count_neighbours(graph, place, labels, links, near, 0)):
                label = near[i]
                met[count] = label
                count += evidence[label] == 0
                evidence[label] += np.log1p(links[label] / (before[place] + after[place]) * total / volumes[label])
                links[label] = 0
        for label in met[:count]:
            posterior, evidence[label] = evidence[label] + np.log(sizes[label]), 0
            if posterior > most:
                best, most = label, posterior
        moved += best != labels[number]
        labels[number] = best
        volumes[best], sizes[best] = volumes[best] + degrees[number], sizes[best] + 1
    return moved


@kernel
def _memberships(
    graph: _Graph, turns: Ints, degrees: Floats, labels: Array, chances: Floats
) -> tuple[Array, Array, Floats]:
    """Each object with its own label, which counts most, and with others that it has many links to."""
    links, met = np.zeros(len(labels), np.int32), np.empty(len(labels), np.int32)
    most = len(turns) * (1 + int(1 / SECOND_GROUP_SHARE))
    members, groups, weights = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most)
    filled = 0
    for number in turns:
        members[filled], groups[filled], weights[filled] = number, labels[number], 2.0
        filled += 1
        for place in range(_count_links(graph, number, labels, links, met)):
            label = met[place]
            share = links[label] / degrees[number] - chances[label]
            if label != labels[number] and share >= SECOND_GROUP_SHARE:
                members[filled], groups[filled], weights[filled] = number, label, share
                filled += 1
            links[label] = 0
    return members[:filled], groups[:filled], weights[:filled]
