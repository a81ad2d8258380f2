"""`study=array`: how fast is this array on my workload?"""

import math

import numpy as np

from core.array import views
from core.array.model import model_of
from core.array.parameters import Metrics, Parameters, RequestRow
from core.array.records import CORRUPT, LOST, ON_BATTERY, RETRIED, Record, Requests
from core.array.simulation import Run, set_up, simulate
from core.array.workload import replayed, synthetic
from core.arrays import Array, Floats
from core.inputs.block import AddressUnit, BlockTrace, TraceFormat, read_block_trace
from core.inputs.files import InputFile
from core.mechanics import SECTOR_BYTES
from core.steps import Read
from core.study import Outcome, Study


def read(
    trace: InputFile | None,
    trace_format: TraceFormat,
    time_unit: str,
    date_order: str,
    offset_unit: AddressUnit,
    size_unit: AddressUnit,
) -> BlockTrace | None:
    if trace is None:
        return None
    return read_block_trace(trace, trace_format, time_unit, date_order, offset_unit, size_unit)


def run(p: Parameters, recorded: BlockTrace | None) -> Outcome:
    p.code.require_plain("study=array")
    model = model_of(p.drive, p.drive_cache)
    setup = set_up(p, model, closed=recorded is not None and recorded.closed)
    load = replayed(p, recorded) if recorded else synthetic(p, _data_sectors(setup))
    ran = simulate(model, setup, load)
    metrics = _measure(setup, load, ran, recorded.measured_ms if recorded else None)
    return Outcome(metrics, {"requests": _requests(setup, load, ran)} if p.keep_requests else {})


def _data_sectors(setup: Record) -> int:
    return math.prod(int(setup[name]) for name in ("groups", "rows", "k", "unit"))


def _measure(setup: Record, load: Requests, ran: Run, measured_ms: Floats | None) -> Metrics:
    response, tally = ran.response_ms, ran.tally
    count, writes = len(response), int(np.count_nonzero(load.write))
    total_ms, write_ms = float(response.sum()), float((response * load.write).sum())
    p50, p95, p99 = np.percentile(response, [50, 95, 99]).tolist()
    working = ran.disks if setup["steps"] else ran.disks[setup["failed"] :]
    return {
        "total_disks": len(ran.disks),
        "usable_tb": _data_sectors(setup) * SECTOR_BYTES / 1e12,
        "requests": count,
        "writes": writes,
        "wrapped_requests": int(tally["wrapped"]),
        "mean_response_ms": total_ms / count,
        "p50_response_ms": p50,
        "p95_response_ms": p95,
        "p99_response_ms": p99,
        "read_mean_response_ms": (total_ms - write_ms) / (count - writes) if writes < count else None,
        "write_mean_response_ms": write_ms / writes if writes else None,
        "disk_ios": int(tally["issued"]),
        "media_accesses": int(ran.disks["accesses"].sum()),
        "utilization": float(working["busy_ms"].mean() / working["busy_until_ms"].max()),
        "saturated": not setup["closed"] and _saturated(load, ran),
        "rebuild_hours": _rebuild_hours(setup, tally) if setup["steps"] else None,
        "rebuilt_fraction": float(tally["rebuilt_rows"] / setup["rows"]) if setup["failed"] else None,
        "faults_retried": int(tally["outcomes"][RETRIED]),
        "faults_reported_lost": int(tally["outcomes"][LOST]),
        "faults_on_battery": int(tally["outcomes"][ON_BATTERY]),
        "faults_reported_corrupt": int(tally["outcomes"][CORRUPT]),
        "faults_unmended": int(tally["unmended"]),
        "demerit_ms": None if measured_ms is None else demerit(response, measured_ms),
    }


def demerit(simulated: Floats, measured: Floats) -> float:
    """The RMS distance between two distributions of equally many times."""
    return math.sqrt(np.mean((np.sort(simulated) - np.sort(measured)) ** 2))


def _saturated(load: Requests, ran: Run) -> bool:
    """The requests gave some disk more work than there was time, and more are left than chance explains.

    At exactly full load, the backlog of n requests is of the order of √n. The rebuild's work is left out,
    as it takes only what it gets.
    """
    last_ms = load.time_ms[-1]
    if (ran.disks["busy_ms"] - ran.disks["rebuild_busy_ms"]).max() <= last_ms:
        return False
    backlog = np.count_nonzero(load.time_ms + ran.response_ms > last_ms)
    return bool(backlog > max(math.sqrt(len(load.time_ms)), 10))


def _rebuild_hours(setup: Record, tally: Record) -> float:
    at_pace_ms = tally["rebuilt_ms"] / tally["rebuilt_rows"] * setup["rows"]
    return float(max(at_pace_ms, setup["step_ms"] / setup["step_rows"] * setup["rows"]) / 3.6e6)


def _requests(setup: Record, load: Requests, ran: Run) -> dict[str, Array]:
    arrival_ms = load.time_ms
    if setup["closed"]:
        arrival_ms = np.cumsum(load.time_ms + ran.response_ms) - ran.response_ms
    return {
        "request": np.arange(len(arrival_ms)),
        "arrival_s": arrival_ms / 1000,
        "write": load.write,
        "size_bytes": load.sectors * SECTOR_BYTES,
        "response_ms": ran.response_ms,
    }


STUDY = Study(
    version=2,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=(Read("recorded", read),),
    tables={"requests": RequestRow},
    minimize=("mean_response_ms",),
    conditions=views.CONDITIONS,
    contenders="saturated == 0",
    headline=("mean_response_ms", "p95_response_ms", "utilization", "saturated"),
    findings=views.findings,
    plots=views.plots,
)
