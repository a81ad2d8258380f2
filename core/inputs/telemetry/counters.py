"""From the kernel's running totals to throughput and latency, for /proc/diskstats and node_exporter alike."""

import numpy as np

from core.arrays import Flags, Floats

_WRAP = 2.0**32
_LONGEST_STEP = 2.5  # usual intervals


def increases(totals: Floats, wraps: bool) -> Floats:
    """Each row of one drive's totals less the row before; all nan where the totals were reset.

    With `wraps`, a total that falls from the top quarter of 32 bits to the lowest has wrapped.
    """
    steps = np.diff(totals, axis=0)
    if wraps:
        steps += _WRAP * ((totals[:-1] < _WRAP) & (totals[:-1] >= 0.75 * _WRAP) & (totals[1:] < 0.25 * _WRAP))
    steps[(steps < 0).any(axis=1)] = np.nan
    return steps


def unbroken(intervals: Floats, usual: float) -> Flags:
    """A mean over a gap is no sample of any moment."""
    return np.asarray((intervals > 0) & (intervals <= _LONGEST_STEP * usual))


def usual_interval(seconds: Floats) -> float:
    steps = np.diff(seconds)
    return float(np.quantile(steps[steps > 0], 0.5, method="lower")) if (steps > 0).any() else np.inf


def figures(intervals: Floats, requests: Floats, size: Floats, waited: Floats) -> tuple[Floats, Floats]:
    """Throughput in B/s and latency in µs, from increases in requests, bytes and seconds. Idle is 0."""
    return size / intervals, 1e6 * waited * (requests > 0) / np.maximum(requests, 1)
