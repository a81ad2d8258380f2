"""Slow, obvious versions of the layout study's kernels."""

import itertools
import math
import statistics
from collections import OrderedDict

import numpy as np


def merge(old, new):
    """Sets of frozensets."""
    in_old, in_new = set().union(*old), set().union(*new)
    return (old & new) | {g for g in old if not g & in_new} | {g for g in new if not g & in_old}


def distances(seconds, objects, space_weight):
    """With every difference between the two objects' time stamps, as the paper has it."""
    stamps = {o: [t for t, other in zip(seconds, objects, strict=True) if other == o] for o in objects}
    pairs = list(itertools.pairwise(objects))
    in_time = [statistics.fmean(a - b for a in stamps[i] for b in stamps[j]) for i, j in pairs]
    s = (space_weight * sum(map(abs, in_time)) / max(sum(abs(i - j) for i, j in pairs), 1)) ** 2
    return [math.sqrt(t**2 + s * (i - j) ** 2) for t, (i, j) in zip(in_time, pairs, strict=True)]


def nnp(seconds, objects, settings):
    merged, sizes, start = set(), [], 0
    while True:
        window = slice(start, start + settings.window)
        steps = distances(seconds[window], objects[window], settings.space_weight)
        limit = settings.mean_weight * statistics.fmean(steps) + settings.std_weight * statistics.pstdev(steps)
        runs = [{objects[start]}]
        for step, number in zip(steps, objects[window][1:], strict=True):
            if step > limit:
                runs.append(set())
            runs[-1].add(number)
        groups = [frozenset(run) for run in runs if len(run) > 1]
        merged, sizes = merge(merged, set(groups)), sizes + [len(group) for group in groups]
        if window.stop >= len(objects):
            return merged
        start = window.stop - min(round(2 * statistics.fmean(sizes or [1])), settings.window // 2)


def lru_hits(units, sizes, capacity):
    held, hits = OrderedDict(), []
    for unit in units:
        hits.append(unit in held)
        if sizes[unit] <= capacity:
            held[unit] = sizes[unit]
            held.move_to_end(unit)
        while sum(held.values()) > capacity:
            held.popitem(last=False)
    return hits


def waits(requests, failed, time, rebuild):
    """Each waiting project's seconds. `requests` are (time, project, disk), in order."""
    found = {}
    for when, project, disk in requests:
        if disk in failed and time <= when < time + rebuild:
            found.setdefault(project, time + rebuild - when)
    return list(found.values())


def greedy(sessions, objects, shares, disks, most_share=np.inf):
    """A rival layout. Each disk in turn takes the object with the most training sessions already on it.

    Ties go to the object in more sessions, and then by name. An object that would overload the disk is passed over.
    """
    count = len(shares)
    meets = np.zeros((count, sessions.max() + 1), np.float32)
    meets[objects, sessions] = 1
    placed, ties, beyond = np.full(count, -1, np.int32), 1e-6 * meets.sum(axis=1, dtype=float), shares - shares.min()
    for disk, slots in enumerate(np.diff(np.round(np.arange(disks + 1) * count / disks)).astype(int)):
        on_it, score, room = np.zeros(meets.shape[1], bool), ties.copy(), most_share - slots * shares.min()
        for _ in range(slots):
            fits = (placed < 0) & (beyond <= max(room, beyond[placed < 0].min()))
            chosen = np.argmax(np.where(fits, score, -1))
            new = (meets[chosen] > 0) & ~on_it
            placed[chosen], on_it, room = disk, on_it | new, room - beyond[chosen]
            score += meets[:, new].sum(axis=1)
    return placed
