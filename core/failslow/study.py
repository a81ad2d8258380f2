"""Which drives are limping? The shared `steps` screen the fleet, and a trial applies its thresholds."""

from typing import Any

import numpy as np
import pyarrow as pa

from core.arrays import Ints
from core.failslow import views
from core.failslow.accuracy import Accuracy, assess
from core.failslow.fleet import Fleet
from core.failslow.parameters import DriveRow, EventRow, EvidenceRow, Metrics, Parameters, SlowHostRow
from core.failslow.risk import LEVELS
from core.failslow.steps import STEPS
from core.failslow.verdicts import UNJUDGED, VERDICTS, Drives, SlowHosts, judge_drives, judge_hosts
from core.study import Outcome, Study

_VERDICTS, _LEVELS = pa.array(VERDICTS), pa.array(LEVELS)


def run(p: Parameters, fleet: Fleet) -> Outcome:
    hosts = judge_hosts(p, fleet)
    drives = judge_drives(p, fleet, hosts)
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
        "drives": _drives(fleet, drives, ranked),
        "events": _events(p, fleet, drives, leading),
        "evidence": _evidence(fleet, leading[: max(metrics["flagged"], 1)]),
    }
    return Outcome(metrics, tables | ({"slow_hosts": _slow_hosts(fleet, hosts)} if metrics["slow_hosts"] else {}))


def _drives(fleet: Fleet, drives: Drives, ranked: Ints) -> dict[str, Any]:
    return fleet.names(ranked) | {
        "score": drives.score[ranked],
        "flagged": drives.flagged[ranked],
        "verdict": _VERDICTS.take(pa.array(drives.verdict[ranked])),
        "worst_risk": _LEVELS.take(pa.array(drives.level[ranked])),
        "minutes_slow": drives.minutes[ranked],
        "mean_slowdown": drives.slowdown[ranked],
        "relative_latency": drives.relative_latency[ranked],
        "has_label": np.zeros(len(fleet), dtype=bool) if fleet.truth is None else fleet.truth.slow[ranked],
    }


def _events(p: Parameters, fleet: Fleet, drives: Drives, leading: Ints) -> dict[str, Any]:
    """Those of the flagged drives and the leading suspects, under the bound that gave each its score."""
    bound = np.where(drives.flagged, drives.bound, -1)
    bound[leading] = drives.bound[leading]
    events = fleet.events
    events = events.compress((events["age"] < p.days) & (events["bound"] == bound[events["drive"]]))
    return fleet.names(events["drive"]) | {
        "start_seconds": events["start"],
        "end_seconds": events["end"],
        "minutes_slow": events["minutes"],
        "mean_slowdown": events["slowdown"],
    }


def _evidence(fleet: Fleet, suspects: Ints) -> dict[str, Any]:
    drawn = [drive for drive in suspects.tolist() if drive in fleet.evidence]
    plotted = pa.array([fleet.evidence[drive] for drive in drawn], pa.string())
    return fleet.names(np.array(drawn, dtype=np.int64)) | {"plotted": plotted}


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
    version=2,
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
