"""Slow, obvious versions of the layout study's kernels."""

import itertools
import math
import statistics
from collections import OrderedDict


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
