"""Which drives are limping? The shared `steps` screen the fleet, and a trial applies its thresholds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from core.arrays import Ints
from core.failslow import views
from core.failslow.accuracy import Accuracy, assess
from core.failslow.fleet import Fleet
from core.failslow.parameters import DriveRow, EventRow, EvidenceRow, Metrics, Parameters, SlowHostRow
from core.failslow.risk import LEVELS
from core.failslow.scores import EVIDENCE
from core.failslow.steps import STEPS
from core.failslow.verdicts import (
    UNJUDGED,
    VERDICTS,
    Drives,
    SlowHosts,
    judge_drives,
    judge_hosts,
    worst_of_drives,
    worst_of_hosts,
)
from core.study import Outcome, Study

_VERDICTS, _LEVELS = pa.array(VERDICTS), pa.array(LEVELS)


def run(p: Parameters, fleets: list[Fleet]) -> Outcome:
    fleet = fleets[0]  # for what the directions share
    by_direction = [judge_hosts(p, own) for own in fleets]
    hosts = worst_of_hosts(by_direction)
    drives = worst_of_drives([judge_drives(p, own, slow) for own, slow in zip(fleets, by_direction, strict=True)])
    accuracy = Accuracy() if fleet.truth is None else assess(drives.flagged, fleet.truth)
    counts = np.bincount(drives.verdict, minlength=len(VERDICTS))
    metrics: Metrics = {
        "hosts": len(fleet.first_drives),
        "drives": len(fleet),
        "flagged": int(counts[0]),
        "unjudged": int(counts[UNJUDGED].sum()),
        "slow_hosts": int(hosts.slow.sum()),
        "labelled": accuracy.labelled,
        "precision": accuracy.precision,
        "recall": accuracy.recall,
        "mcc": accuracy.mcc,
    }
    ranked = drives.ranked()
    leading = ranked[: views.MOST_SUSPECTS]
    tables = {
        "drives": _drives(p, fleets, drives, ranked),
        "events": _events(p, fleets, drives, leading),
        "evidence": _evidence(fleets, drives, leading[: max(metrics["flagged"], 1)]),
    }
    return Outcome(metrics, tables | ({"slow_hosts": _slow_hosts(fleet, hosts)} if metrics["slow_hosts"] else {}))


def _drives(p: Parameters, fleets: list[Fleet], drives: Drives, ranked: Ints) -> dict[str, Any]:
    fleet, kinds = fleets[0], EVIDENCE if p.detector == "combined" else (p.detector,)
    by, slow_on = [""] * len(fleet), [""] * len(fleet)
    for place, drive in enumerate(ranked[: np.count_nonzero(drives.flagged)].tolist()):
        by[place] = _chosen(kinds, drives.evidence[drive])
        slow_on[place] = _chosen([own.directions[fleet.host_of[drive]] for own in fleets], drives.slow_sides[drive])
    return fleet.names(ranked) | {
        "score": drives.score[ranked],
        "flagged": drives.flagged[ranked],
        "flagged_by": pa.array(by, pa.string()),
        "slow_on": pa.array(slow_on, pa.string()),
        "verdict": _VERDICTS.take(pa.array(drives.verdict[ranked])),
        "worst_risk": _LEVELS.take(pa.array(drives.level[ranked])),
        "minutes_slow": drives.minutes[ranked],
        "mean_slowdown": drives.slowdown[ranked],
        "relative_latency": drives.relative_latency[ranked],
        "more_minutes": drives.more_minutes[ranked],
        "more_days": drives.more_days[ranked],
        "has_label": np.zeros(len(fleet), dtype=bool) if fleet.truth is None else fleet.truth.slow[ranked],
    }


def _chosen(names: Sequence[str], bits: int) -> str:
    return "+".join(name for place, name in enumerate(names) if bits >> place & 1)


def _events(p: Parameters, fleets: list[Fleet], drives: Drives, leading: Ints) -> dict[str, Any]:
    """Those of the flagged drives and the leading suspects, in the direction and under the bound of each's score."""
    bound = np.where(drives.flagged, drives.bound, -1)
    bound[leading] = drives.bound[leading]
    parts = []
    for side, own in enumerate(fleet.events for fleet in fleets):
        wanted = np.where(drives.side == side, bound, -1)
        parts.append(own.compress((own["age"] < p.days) & (own["bound"] == wanted[own["drive"]])))
    events = np.concatenate(parts)
    return fleets[0].names(events["drive"]) | {
        "start_seconds": events["start"],
        "end_seconds": events["end"],
        "minutes_slow": events["minutes"],
        "mean_slowdown": events["slowdown"],
    }


def _evidence(fleets: list[Fleet], drives: Drives, suspects: Ints) -> dict[str, Any]:
    texts = {drive: fleets[drives.side[drive]].evidence.get(drive) for drive in suspects.tolist()}
    drawn = [drive for drive, text in texts.items() if text]
    plotted = pa.array([texts[drive] for drive in drawn], pa.string())
    return fleets[0].names(np.array(drawn, dtype=np.int64)) | {"plotted": plotted}


def _slow_hosts(fleet: Fleet, hosts: SlowHosts) -> dict[str, Any]:
    names = fleet.names(fleet.first_drives[hosts.slow])
    return {
        "cluster": names["cluster"],
        "host": names["host"],
        "days_slow": hosts.days[hosts.slow],
        "times_past": hosts.past[hosts.slow],
        "times_cluster": hosts.cluster[hosts.slow],
    }


STUDY = Study(
    version=3,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=STEPS,
    tables={"drives": DriveRow, "events": EventRow, "slow_hosts": SlowHostRow, "evidence": EvidenceRow},
    maximize=("mcc",),
    conditions=views.CONDITIONS,
    headline=("flagged", "precision", "recall", "mcc"),
    findings=views.findings,
    plots=views.plots,
)
