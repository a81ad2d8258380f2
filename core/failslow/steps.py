"""The work that trials share, host by host.

A fit is a few numbers a day, and is kept for later settings of the bound or the window. Samples never are:
each such setting reads them again, so that memory does not grow with the fleet.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from core.errors import InputError
from core.failslow.days import days_of
from core.failslow.events import Window
from core.failslow.fleet import join_directions
from core.failslow.regression import Curve
from core.failslow.screening import FITTING, Detector, Screened, screen
from core.failslow.slowdown import fit_day
from core.failslow.synthetic import check_size, synthetic_fleet, with_slowed_drive
from core.inputs.files import InputFile
from core.inputs.telemetry import Host, Label, read_hosts, read_labels
from core.steps import Gather, Prepare, Read, Split

_OWN_SETTINGS = {
    **{name: {"pca", "dbscan", "bound", "discount_host"} for name in FITTING},
    "threshold": {"latency_limit"},
    "threshold_stat": {"percentile"},
    "peer": {"peer_factor"},
    "iaso": {"peer_factor"},
}


def read(labels: InputFile | None, telemetry: InputFile | None) -> list[Label] | None:
    if labels is not None and telemetry is None:
        raise InputError("labels needs telemetry: the synthetic fleet has labels of its own.")
    return None if labels is None else read_labels(labels)


def weigh(telemetry: InputFile | None, fleet_hosts: int, fleet_drives: int, fleet_days: int) -> None:
    if telemetry is None:
        check_size(fleet_hosts, fleet_drives, fleet_days)


def split(
    weighed: None,  # for that step to run first
    telemetry: InputFile | None,
    direction: str,
    time_unit: str,
    date_order: str,
    report_interval: float | None,
    inject_slowdown: float,
    fleet_hosts: int,
    fleet_drives: int,
    fleet_days: int,
    fleet_slow_fraction: float,
    seed: int,
) -> Iterator[Host]:
    if telemetry is None:
        hosts = synthetic_fleet(fleet_hosts, fleet_drives, fleet_days, fleet_slow_fraction, seed)
    else:
        hosts = read_hosts(telemetry, direction, time_unit, date_order, report_interval)
    for host in hosts:
        yield host if inject_slowdown == 1 else with_slowed_drive(host, inject_slowdown, seed)


def fit(host: Host, detector: str, pca: bool, dbscan: bool) -> list[list[Curve | None]]:
    """By direction and day."""
    return [[fit_day(day, pca, dbscan) for day in days_of(side)] if detector in FITTING else [] for side in host.sides]


def detect(
    host: Host,
    curves: list[list[Curve | None]],
    detector: str,
    bound: float | str,
    discount_host: bool,
    latency_limit: float,
    percentile: float | str,
    peer_factor: float,
    event_span: float,
    event_proportion: float,
    event_threshold: float,
) -> list[Screened]:
    window = Window(60 * event_span, event_proportion, event_threshold)
    settings = Detector(detector, bound, discount_host, latency_limit, percentile, peer_factor, window)
    return [screen(side, own, settings) for side, own in zip(host.sides, curves, strict=True)]


def _unused_by_source(values: Mapping[str, Any]) -> Iterator[str]:
    if values["telemetry"] is None:
        yield from (name for name in ("direction", "time_unit", "date_order", "report_interval") if name in values)
        return
    yield from (name for name in values if name.startswith("fleet_"))
    if values.get("inject_slowdown") == 1:
        yield "seed"


def _unused_by_detector(values: Mapping[str, Any]) -> set[str]:
    unused = set().union(*_OWN_SETTINGS.values()) - _OWN_SETTINGS[values["detector"]]
    return unused if values.get("dbscan", True) else unused | {"pca"}


STEPS = (
    Read("known_slow", read),
    Read("weighed", weigh, _unused_by_source),
    Split("host", split, _unused_by_source),
    Prepare("curves", fit, _unused_by_detector),
    Prepare("screened", detect, _unused_by_detector),
    Gather("fleets", join_directions),
)
