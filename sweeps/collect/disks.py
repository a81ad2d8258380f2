"""node_exporter's disk counters as telemetry, a page of time after another.

The totals are fetched raw, with the time of the scrape behind each point. `rate()` would smear them over a window,
and Prometheus repeats a series' last value for five minutes into a gap.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from core.arrays import Floats
from core.errors import InputError, listing
from core.inputs.telemetry import counters
from sweeps.collect.api import Prometheus, Series, TooMuch

METRICS = tuple(
    f"node_disk_{name}_total"
    for name in (
        *("reads_completed", "read_bytes", "read_time_seconds"),
        *("writes_completed", "written_bytes", "write_time_seconds"),
    )
)
SCHEMA = pa.schema(
    [
        ("time", pa.timestamp("ms", "UTC")),
        *((name, pa.string()) for name in ("cluster", "host", "disk")),
        *((f"{way}_{name}", pa.float64()) for way in ("read", "write") for name in ("throughput", "latency_us")),
    ]
)
_FIRST_POINTS, _MOST_POINTS = 60, 1440  # of a series in a page; the server allows 11,000
_PAGE_POINTS = 250_000  # of all series of a metric
_MOST_HALVINGS = 4  # in a row, since each may take a time-out

_Labels = tuple[tuple[str, str], ...]
_Drive = tuple[str, str, str]  # cluster, host and disk


@dataclass
class _Seen:
    """A series' last scrape, as its time and totals, and its usual interval."""

    last: Floats
    interval: float = np.inf


@dataclass
class Collector:
    """`counts` has the `samples` that were made, and the `resets` and `gaps` over which none was."""

    server: Prometheus
    selector: str
    host_label: str
    step: int
    counts: Counter[str] = field(default_factory=Counter)
    drives: dict[_Drive, tuple[_Labels, float]] = field(default_factory=dict)  # its last series, and when that ended
    _seen: dict[_Labels, _Seen] = field(default_factory=dict)

    def pages(self, start: int, end: int) -> Iterator[tuple[int, pa.Table]]:
        """Each with the time that it reaches. A page that is too much for the server is halved."""
        points, most, halvings = _FIRST_POINTS, _MOST_POINTS, 0
        while start <= end:
            points = min(points, (end - start) // self.step + 1)
            stop = start + (points - 1) * self.step
            try:
                scrapes = self._scrapes(start, stop)
            except TooMuch:
                if points == 1 or (halvings := halvings + 1) > _MOST_HALVINGS:
                    raise
                points = most = points // 2
                continue
            yield stop, self._table(scrapes)
            start, halvings = stop + self.step, 0
            points = min(2 * points, most, max(_PAGE_POINTS // max(len(scrapes), 1), 10))

    def _scrapes(self, start: int, stop: int) -> dict[_Labels, Floats]:
        """For each series a row for each step: the time of its scrape, then the totals; nan where one is missing."""
        scrapes: dict[_Labels, Floats] = {}
        queries = [metric + self.selector for metric in METRICS]
        shape = (stop - start) // self.step + 1, 1 + len(METRICS)
        for column, query in enumerate([f"timestamp({queries[0]})", *queries]):
            for series in self.server.query_range(query, start, stop, self.step):
                if (labels := _labels_of(series)) not in scrapes:
                    scrapes[labels] = np.full(shape, np.nan)
                rows = np.rint((series.seconds - start) / self.step)
                inside = (rows >= 0) & (rows < shape[0])
                scrapes[labels][rows[inside].astype(int), column] = series.values[inside]
            if not scrapes:
                break
        return scrapes

    def _table(self, scrapes: dict[_Labels, Floats]) -> pa.Table:
        whole = {labels: rows[np.isfinite(rows).all(axis=1)] for labels, rows in scrapes.items()}
        self.counts["partial"] += sum(not len(rows) for rows in whole.values())
        drives, parts = [], [np.zeros((0, 5))]
        for labels in sorted((labels for labels in whole if len(whole[labels])), key=lambda own: whole[own][0, 0]):
            drives.append(self._drive(labels, whole[labels][:, 0]))
            parts.append(self._samples(labels, whole[labels]))
        seconds, *figures = np.concatenate(parts).T
        owner = pa.array(np.repeat(np.arange(len(drives)), [len(part) for part in parts[1:]]))
        names = [pa.array([drive[place] for drive in drives], pa.string()).take(owner) for place in range(3)]
        self.counts["samples"] += len(seconds)
        return pa.table([np.rint(seconds * 1000).astype("datetime64[ms]"), *names, *figures], schema=SCHEMA)

    def _samples(self, labels: _Labels, rows: Floats) -> Floats:
        """Rows of the time, and of throughput and latency in each direction."""
        seen = self._seen.setdefault(labels, _Seen(rows[0]))
        rows = np.vstack([seen.last, rows])
        rows = rows[np.diff(rows[:, 0], prepend=-np.inf) > 0]  # each scrape once
        if len(rows) > 3 or np.isinf(seen.interval):
            seen.interval = counters.usual_interval(rows[:, 0])
        seen.last = rows[-1].copy()
        intervals, steps = np.diff(rows[:, 0]), counters.increases(rows[:, 1:], wraps=False)
        reset = np.isnan(steps[:, 0])
        gap = ~counters.unbroken(intervals, max(self.step, min(seen.interval, 600))) & ~reset
        self.counts.update(resets=int(reset.sum()), gaps=int(gap.sum()))
        figures = [figure for own in (steps[:, :3], steps[:, 3:]) for figure in counters.figures(intervals, *own.T)]
        return np.asarray(np.column_stack([rows[1:, 0], *figures])[~(reset | gap)])

    def _drive(self, labels: _Labels, seconds: Floats) -> _Drive:
        """A drive's other labels may change, but two series at once are two drives under one name, or one twice."""
        named = dict(labels)
        if missing := [name for name in (self.host_label, "device") if name not in named]:
            raise InputError(f"a series has no label {missing[0]}, but only {listing(named)}. See --host-label.")
        drive = named.get("cluster", ""), named[self.host_label], named["device"]
        other, until = self.drives.get(drive, (labels, -np.inf))
        if other != labels and (seconds[seconds > self._last_of(labels)] < until - self.step).any():
            differing = sorted({name for name, _ in set(labels) ^ set(other)})
            raise InputError(
                f"{drive[1]} has two series for {drive[2]} at once, which differ in {listing(differing)}. "
                "Choose one with --selector, or name the label that tells hosts apart with --host-label."
            )
        if seconds[-1] > until:
            self.drives[drive] = labels, float(seconds[-1])
        return drive

    def _last_of(self, labels: _Labels) -> float:
        return float(self._seen[labels].last[0]) if labels in self._seen else -np.inf


def _labels_of(series: Series) -> _Labels:
    return tuple(sorted((name, str(value)) for name, value in series.labels.items() if name != "__name__"))
