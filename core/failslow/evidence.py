"""What the report draws for a suspect, as one short JSON text, which costs a trial next to nothing."""

import json
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.failslow.days import Day, date_of
from core.failslow.regression import Curve
from core.failslow.slowdown import bound_at
from core.inputs.telemetry import Host

_PERCENTILES = (50, 95, 99, 99.9, 99.99)
_POINTS = 240
_CURVE_POINTS = 32


class Tails:
    """Percentiles of a host's latency by nearest rank, from one sort for all its suspects."""

    def __init__(self, host: Host) -> None:
        busy = (host.throughput > 0) & (host.latency > 0)
        self._latency, self._disk = host.latency[busy], host.disk[busy]
        self._ordered = np.sort(self._latency)

    def without(self, disk: int | None) -> list[float]:
        left_out = np.sort(self._latency[self._disk == disk]) if disk is not None else self._latency[:0]
        places = np.searchsorted(self._ordered, left_out)
        places += np.arange(len(left_out)) - np.searchsorted(left_out, left_out)  # equal values take one place each
        kept = np.delete(self._ordered, places)
        return _short(kept[[-1 - int(len(kept) * (100 - percent) / 100) for percent in _PERCENTILES]])


def evidence(host: Host, tails: Tails, disk: int, day: Day, curve: Curve | None, percents: Sequence[float]) -> str:
    """Some samples of the suspect and its peers on one day, and the host's tail on all days (section 5.6).

    Each of `suspect`, `peers` and `bounds` holds throughputs in MB/s and then latencies in µs.
    """

    def points(rows: Ints) -> list[list[float]]:
        some = rows[np.linspace(0, len(rows) - 1, min(len(rows), _POINTS)).astype(int)]
        return _pairs(day.load[some], np.exp(day.log_latency[some]))

    load = np.linspace(day.load.min(), day.load.max(), _CURVE_POINTS)
    return json.dumps(
        {
            "date": date_of(day.number),
            "direction": host.direction,
            "suspect": points(np.flatnonzero(day.disk == disk)),
            "peers": points(np.flatnonzero(day.disk != disk)),
            "bounds": {f"{p:g}": _pairs(load, bound_at(curve, load, p)) for p in percents} if curve else {},
            "percentiles": _PERCENTILES,
            "tail_with": tails.without(None),
            "tail_without": tails.without(disk),
        },
        separators=(",", ":"),
    )


def _pairs(load: Floats, latency: Floats) -> list[list[float]]:
    return [_short(np.exp(load) / 1e6), _short(latency)]


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.3g}") for value in values.tolist()]
