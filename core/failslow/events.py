"""Lasting slowdowns, found with a sliding window (section 4.4)."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.failslow.days import Day

_LEAST_SAMPLES = 3  # in a window, so that a lone spike is no event however seldom samples are taken


class Window(NamedTuple):
    seconds: float
    proportion: float
    threshold: float


class Events(NamedTuple):
    """`start` and `end` are the stamps of the first and last sample; `slowdown` is the mean ratio."""

    disk: Array
    start: Floats
    end: Floats
    minutes: Floats
    slowdown: Floats


def find_events(day: Day, ratios: Floats, window: Window) -> Events:
    """An event is a run of slow windows, and has all their samples.

    A window starts at each sample. It is slow if it is at least half full, and more than `proportion` of its
    ratios exceed `threshold`: at 50%, if their median does.
    """
    span = max(window.seconds, _LEAST_SAMPLES * day.interval)
    reach = span - day.interval / 2  # stamps jitter
    clock = day.seconds - day.seconds.min()
    clock += day.disk * (clock.max() + 2 * span)  # one drive after another, too far apart to share a window
    firsts, stops = np.arange(len(day)), np.searchsorted(clock, clock + reach)
    slow_before = np.append(0, np.cumsum(ratios > window.threshold))
    counts = stops - firsts
    slow = (slow_before[stops] - slow_before[:-1] > window.proportion * counts) & (2 * counts * day.interval >= reach)

    rows = np.flatnonzero(np.maximum.accumulate(np.where(slow, stops, 0)) > firsts)
    opens = (np.diff(rows, prepend=-2) > 1) | (np.diff(clock[rows], prepend=-np.inf) > reach)
    event = np.cumsum(opens) - 1
    first, last = rows[opens], rows[np.roll(opens, -1)]
    seconds = np.bincount(event, day.durations[rows])
    slowdown = np.bincount(event, (ratios * day.durations)[rows]) / seconds
    events = Events(day.disk[first], day.seconds[first], day.seconds[last], seconds / 60, slowdown)
    lasting = events.end - events.start + day.interval >= reach
    return Events(*(column[lasting] for column in events))
