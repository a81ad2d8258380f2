"""One host under one detector, reduced to a row for each drive and day."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.failslow import baselines, peers
from core.failslow.days import LEAST_DRIVES, LEAST_SAMPLES, Day, days_of
from core.failslow.events import Window, find_events
from core.failslow.evidence import Tails, evidence
from core.failslow.hosts import Profile, no_profile, profile_of
from core.failslow.regression import Curve
from core.failslow.risk import DEPLOYED
from core.failslow.slowdown import Ratios, slowdown_ratios
from core.inputs.telemetry import Host

FITTING = ("combined", "perseus")
MOST_BOUNDS = len(DEPLOYED)
_MOST_SUSPECTS = 8
_WORTH_DRAWING = np.log(1.08)

# `age` is days before the host's last. `peers` says that enough drives were busy, and `watched` is this one's
# minutes. `excess` sums the log of its latency over the median drive's. `minutes` and `slowness` (minutes
# times slowdown) sum its events under each bound. The last six are `peers.Gross` and `peers.Steady`.
DRIVE_DAY = np.dtype(
    [
        *[("drive", "i4"), ("age", "i4"), ("samples", "i4"), ("peers", "?"), ("watched", "f8")],
        *[("excess", "f8"), ("minutes", "f8", MOST_BOUNDS), ("slowness", "f8", MOST_BOUNDS), ("iaso", "f8")],
        *[("gross", "f4"), ("clear", "?"), ("lacking", "f4"), ("steady", "f4"), ("days", "f4"), ("scatter", "f4")],
    ]
)
# `bound` is a place in the detector's `percents`.
EVENT = np.dtype(
    [
        ("drive", "i4"),
        ("age", "i4"),
        ("bound", "i1"),
        *((name, "f8") for name in ("start", "end", "minutes", "slowdown")),
    ]
)


class Detector(NamedTuple):
    """The settings that turn samples into events. Those of other detectors are None."""

    name: str
    bound: float | str
    discount_host: bool
    latency_limit: float
    percentile: float | str
    peer_factor: float
    window: Window

    @property
    def percents(self) -> tuple[float, ...]:
        """PERSEUS's bounds, the strictest first."""
        if self.name not in FITTING:
            return ()
        return tuple(DEPLOYED) if isinstance(self.bound, str) else (self.bound,)

    def ratios(self, day: Day, curve: Curve | None) -> Ratios:
        if curve is not None:
            return slowdown_ratios(day, curve, self.percents, self.discount_host)
        if self.name == "threshold":
            ratios = baselines.threshold_ratios(day, self.latency_limit)
        elif self.name == "threshold_stat":
            ratios = baselines.threshold_stat_ratios(day, self.percentile)
        else:
            ratios = baselines.peer_ratios(day, self.peer_factor)
        return Ratios([ratios], day.log_latency)


class Screened(NamedTuple):
    """`ages` and `profiles` have an entry for each day, and `evidence` one for the likeliest suspects."""

    cluster: str
    name: str
    direction: str
    disks: tuple[str, ...]
    planted: tuple[str, ...]
    drive_days: Array
    events: Array
    ages: list[int]
    profiles: list[Profile]
    evidence: dict[int, str]


def screen(host: Host, curves: Sequence[Curve | None], detector: Detector) -> Screened:
    """`curves` has each day's fit for PERSEUS, and nothing for a baseline."""
    days = list(days_of(host))
    curves = curves or [None] * len(days)
    ages = [days[-1].number - day.number for day in days]
    rows = np.zeros((len(days), len(host.disks)), DRIVE_DAY)
    events = [np.zeros(0, EVENT)]
    for day, curve, age, own in zip(days, curves, ages, rows, strict=True):
        own["drive"], own["age"] = np.arange(len(own)), age
        own["peers"] = len(own) >= LEAST_DRIVES
        if len(day) >= LEAST_SAMPLES:
            events += _screen_day(day, detector.ratios(day, curve), detector, own)
    rows["gross"] = rows["lacking"] = np.nan
    if detector.name == "combined":
        _compare_with_peers(days, curves, rows)
    tails = Tails(host)
    drawn = {
        disk: evidence(host, tails, disk, days[worst], curves[worst], detector.percents)
        for disk, worst in _suspects(rows)
    }
    profiles = [profile_of(day) for day in days]
    return Screened(
        host.cluster,
        host.name,
        host.direction,
        host.disks,
        host.planted,
        rows.ravel(),
        np.concatenate(events),
        ages,
        profiles,
        drawn,
    )


def unmeasured(host: Screened, direction: str) -> Screened:
    """The same drives in a direction that the input lacks for them."""
    rows = np.zeros(len(host.disks), DRIVE_DAY)
    rows["drive"], rows["gross"], rows["lacking"] = np.arange(len(rows)), np.nan, np.nan
    rows["peers"] = len(rows) >= LEAST_DRIVES
    return host._replace(
        direction=direction, drive_days=rows, events=host.events[:0], ages=[0], profiles=[no_profile()], evidence={}
    )


def _compare_with_peers(days: Sequence[Day], curves: Sequence[Curve | None], rows: Array) -> None:
    slowness, weights, rounding = np.zeros((3, *rows.shape))
    for place, (day, curve, own) in enumerate(zip(days, curves, rows, strict=True)):
        if len(day):
            own["gross"], own["clear"], own["lacking"] = peers.gross_of(day)
        if curve is not None:
            slowness[place], weights[place] = peers.slowness_of(day, curve)
            rounding[place] = peers.rounding_of(day)
    rows["steady"], rows["days"], rows["scatter"] = peers.steady_of(slowness, weights, rounding)


def _screen_day(day: Day, ratios: Ratios, detector: Detector, rows: Array) -> list[Array]:
    """Fill in the drives' `rows`, and return the events under each bound."""
    rows["samples"], rows["watched"] = day.total(), day.total(day.durations) / 60
    rows["peers"] = np.count_nonzero(rows["samples"]) >= LEAST_DRIVES
    excess, busy = day.total(ratios.excess), rows["samples"] > 0
    rows["excess"] = excess - rows["samples"] * np.median(excess[busy] / rows["samples"][busy])
    if detector.name == "iaso":  # it judges the host, and we blame the drive that was slow most often
        slow = ratios.over_bounds[0] > 1
        rows["iaso"][day.total(slow).argmax()] = baselines.iaso_host_score(day, slow)
    found = []
    for bound, over in enumerate(ratios.over_bounds):
        events = find_events(day, over, detector.window)
        rows["minutes"][:, bound] = np.bincount(events.disk, events.minutes, len(rows))
        rows["slowness"][:, bound] = np.bincount(events.disk, events.minutes * events.slowdown, len(rows))
        count = len(events.disk)
        columns = [events.disk, np.full(count, rows["age"][0]), np.full(count, bound), *events[1:]]
        found.append(np.asarray(np.rec.fromarrays(columns, dtype=EVENT)))
    return found


def _suspects(rows: Array) -> Iterator[tuple[int, int]]:
    """The slowest drive, and any others that are steadily slow or have half an hour of events on a day.

    Each comes with its worst day.
    """
    samples = rows["samples"].sum(axis=0)
    if np.count_nonzero(samples) < 2:
        return
    slowness = np.where(rows["samples"] > 0, rows["slowness"].max(axis=2), -1)
    excess = np.where(samples > 0, rows["excess"].sum(axis=0) / np.maximum(samples, 1), -np.inf)
    gross = np.where(rows["clear"], rows["gross"], 0).max(axis=0)
    ranked = np.lexsort((-excess, -slowness.clip(0).sum(axis=0), -gross))[:_MOST_SUSPECTS]
    for disk in ranked.tolist():
        if disk == ranked[0] or rows["minutes"][:, disk].max() >= 30 or rows["steady"][0, disk] > _WORTH_DRAWING:
            yield disk, int(slowness[:, disk].argmax())
