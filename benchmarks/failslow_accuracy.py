"""The fail-slow detectors on Alibaba's 18 healthy hosts: `python -m benchmarks.failslow_accuracy DATA`.

DATA holds `telemetry` and `telemetry_more`. This gives the figures of the docs and the delays of `core.detection`.
"""

import bisect
import functools
import importlib
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import cast

import numpy as np
from threadpoolctl import threadpool_limits

from core.arrays import Array, Floats
from core.detection import DETECTORS, FACTORS
from core.failslow.days import day_numbers, days_of
from core.failslow.events import Window
from core.failslow.fleet import Fleet, join
from core.failslow.outliers import inliers
from core.failslow.parameters import Parameters
from core.failslow.regression import Curve
from core.failslow.scores import Recent, scores_of
from core.failslow.screening import Detector, screen
from core.failslow.slowdown import fit_day, slowdown_ratios
from core.inputs.files import InputFile
from core.inputs.telemetry import Host, read_hosts
from core.inputs.yaml_files import read_yaml

DEFAULT = Detector("combined", "deployed", True, 300, "iqr", 2, Window(300, 0.5, 1))
_P = cast(Parameters, SimpleNamespace(**read_yaml(Path(__file__).parents[1] / "conf" / "study" / "failslow.yaml")))
_CHOSE_LIMITS = (1, 2, 3, 6, 10, 12, 14, 16, 18, 20)
_LABELLED = "host_22"


def healthy_hosts(data: Path) -> list[Host]:
    sources = (InputFile.parse(str(data / folder)) for folder in ("telemetry", "telemetry_more"))
    return [host for source in sources for host in read_hosts(source) if host.name != _LABELLED]


def chose_limits(host: Host) -> bool:
    return int(host.name.removeprefix("host_")) in _CHOSE_LIMITS


def slowed(host: Host, disk: int, factor: float, spared_hour: int = -1) -> Host:
    rows = (host.disk == disk) & ((host.seconds - host.seconds[0]) % 86400 // 3600 != spared_hour)
    return replace(host, latency=np.where(rows, factor, 1) * host.latency)


def scores(host: Host, curves: Sequence[Curve | None] = ()) -> dict[str, Floats]:
    kinds = scores_of(_P, Recent(_fleet(host, curves), _P.days)).kinds
    return {"combined": np.max(kinds, axis=0), "perseus": kinds[0]}


def delays(hosts: Sequence[Host], factor: float) -> dict[str, float]:
    """The days after which nine in ten drives are flagged. Two of each host turn slow, one at a time."""
    found = [
        _delay(month, (2 * place + other) % len(host.disks), factor)
        for place, host in enumerate(hosts)
        for month in [_repeated(host)]
        for other in (0, 1)
    ]
    return {name: float(np.quantile([own[name] for own in found], 0.9, method="inverted_cdf")) for name in DETECTORS}


def _delay(host: Host, disk: int, factor: float) -> dict[str, float]:
    """The fewest last days on which the drive must be slow, after healthy ones."""
    slow, age = slowed(host, disk, factor), day_numbers(host.seconds).max() - day_numbers(host.seconds)
    before, after = _curves(host), _curves(slow)

    @functools.cache
    def after_days(days: int) -> dict[str, Floats]:
        turned = replace(host, latency=np.where(age < days, slow.latency, host.latency))
        return scores(turned, [*before[:-days], *after[-days:]])

    def least(name: str) -> float:
        days = range(1, _P.days + 1)
        return [*days, math.inf][bisect.bisect(days, False, key=lambda n: after_days(n)[name][disk] >= _P.min_score)]

    return {name: least(name) for name in DETECTORS}


def _repeated(host: Host) -> Host:
    """As many days as count. A host with fewer goes through them again."""
    numbers = day_numbers(host.seconds)
    days = [np.flatnonzero(numbers == number) for number in np.resize(np.unique(numbers), _P.days)]
    seconds = np.concatenate([host.seconds[rows] % 86400 + 86400 * day for day, rows in enumerate(days)])
    return replace(_rows(host, np.concatenate(days)), seconds=seconds)


def _rows(host: Host, rows: Array) -> Host:
    return replace(host, **{name: getattr(host, name)[rows] for name in ("disk", "seconds", "throughput", "latency")})


def _first_drives(host: Host, count: int) -> Host:
    return replace(_rows(host, host.disk < count), disks=host.disks[:count])


def _curves(host: Host) -> list[Curve | None]:
    return [fit_day(day, True, True) for day in days_of(host)]


def _fleet(host: Host, curves: Sequence[Curve | None] = ()) -> Fleet:
    return join([screen(host, curves or _curves(host), DEFAULT)], None)


def _found(hosts: Sequence[Host], factor: float, part_time: bool = False) -> str:
    """Each drive is slowed in turn."""
    hits, others = dict.fromkeys(DETECTORS, 0), 0
    for host in hosts:
        for disk in range(len(host.disks)):
            own = scores(slowed(host, disk, factor, disk % 3 if part_time else -1))
            hits = {name: count + int(own[name][disk] >= _P.min_score) for name, count in hits.items()}
            others += int((np.delete(own["combined"], disk) >= _P.min_score).sum())
    return f"of {sum(len(host.disks) for host in hosts)}: {hits}, and {others} neighbours"


def _margins(hosts: Sequence[Host]) -> str:
    fleets = [_fleet(host) for host in hosts]
    kinds = np.hstack([scores_of(_P, Recent(fleet, _P.days)).kinds for fleet in fleets])
    rows = np.concatenate([fleet.drive_days for fleet in fleets])
    settled = rows["steady"][rows["days"] >= 6]
    return (
        f"highest scores {kinds.max(axis=1).round(1)}; over six days or more, at most {np.exp(settled.max()):.3f} "
        f"times the peers, with a deviation of {settled.std():.4f}; on a day, at most {np.nanmax(rows['gross']):.2f}"
    )


def _fit(hosts: Sequence[Host]) -> str:
    twin = importlib.import_module("tests.core.failslow.twin")  # by name, since the tests have no type annotations
    over, agree = [], []
    for host in hosts:
        days = [(day, curve) for day, curve in zip(days_of(host), _curves(host), strict=True) if curve]
        over.append(np.mean(np.hstack([slowdown_ratios(*own, [95], False).over_bounds[0] for own in days]) > 1))
        for samples in ((day.load, day.log_latency, True) for day, _ in days):
            agree.append(np.mean(inliers(*samples) == inliers(*samples, twin.dbscan)))
    return f"{min(over):.1%} to {max(over):.1%} exceed the 95% bound; cells and DBSCAN agree on {np.mean(agree):.1%}"


def _ten_minutes(hosts: Sequence[Host]) -> list[Host]:
    """Six captures of each host, from all over its days, less those that are cut short or have an idle drive."""
    starts = ((host, start) for host in hosts for start in host.seconds[:: len(host.seconds) // 6][:6])
    captures = (_rows(host, (host.seconds >= start) & (host.seconds < start + 600)) for host, start in starts)
    return [capture for capture in captures if np.ptp(capture.seconds) > 550 and next(days_of(capture)).total().all()]


def main(data: Path) -> None:
    hosts = healthy_hosts(data)
    for name, chose in (("Hosts that chose the limits", True), ("Held-out hosts", False)):
        part = [host for host in hosts if chose_limits(host) == chose]
        print(f"{name}\n  healthy: {_margins(part)}")
        print(f"  1.2 times, {_found(part, 1.2)}\n  the same for two hours of three, {_found(part, 1.2, True)}")
        print(f"  1.5 times, {_found(part, 1.5)}", flush=True)
    print(f"5 times in ten minutes, {_found(_ten_minutes(hosts), 5)}")
    print(f"The same in a mirror, {_found([_first_drives(host, 2) for host in _ten_minutes(hosts)], 5)}")
    for count in (3, 4):
        print(f"1.2 times among {count} drives, {_found([_first_drives(host, count) for host in hosts], 1.2)}")
    print(f"Of a host's samples, {_fit(hosts)}")
    for factor in FACTORS:
        print(f"Days to flag {factor} times: {delays(hosts, factor)}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
