"""What a trial of `study=array` takes, and what it gives."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.codes import Code
from core.drives import Drive
from core.fields import About
from core.inputs.block import AddressUnit, TraceFormat
from core.inputs.files import InputFile
from core.inputs.times import DateOrder, TimeUnit
from core.small_writes import SmallWrite
from core.streams import Seed

SYNTHETIC_RATE = 100.0
SYNTHETIC_WRITES = 0.5


def _share(help: str) -> About:
    return About(help, "fraction", ge=0, le=1)


@dataclass(frozen=True)
class Parameters:
    trace: Annotated[InputFile | None, About("A block trace. Without one, the workload is synthetic.")]
    trace_format: Annotated[TraceFormat, About("The trace's format, if its content does not tell.")]
    time_unit: TimeUnit
    date_order: DateOrder
    offset_unit: Annotated[AddressUnit, About("Unit of the trace's offsets, if not its format's.")]
    size_unit: Annotated[AddressUnit, About("Unit of the trace's sizes, if not its format's.")]
    access_rate: Annotated[
        float | None,
        About(
            f"Requests to the whole array. If not given, the trace's own, or {SYNTHETIC_RATE:g} without one.",
            "/s",
            gt=0,
        ),
    ]
    write_fraction: Annotated[
        float | None,
        _share(
            "Share of writes; a trace's requests are flipped at random to reach it. If not given, the "
            f"trace's own, or {SYNTHETIC_WRITES:.0%} without one."
        ),
    ]
    request_count: Annotated[int, About("Length of the synthetic workload.", ge=1, le=1e8)]
    request_size: Annotated[int, About("Size and alignment of a synthetic request.", "B", ge=512, le=2**30)]
    sequential_fraction: Annotated[float, _share("Synthetic requests that start where the last one ended.")]
    speedup: Annotated[float, About("Divides the time between requests.", gt=0)]
    drive: Annotated[Drive, About("The disks: measured mechanics, or figures from a data sheet.")]
    drive_cache: Annotated[bool, About("The drives' read-ahead, write-back and zero-latency access.")]
    code: Annotated[Code, About("Data and parity strips in a stripe, one on each disk. 1+0 is a lone disk.")]
    groups: Annotated[
        int, About("Sets of disks with this code that the data is striped over: RAID 10, 50, 60.", ge=1, added=True)
    ]
    stripe_unit: Annotated[int, About("Size of a strip.", "B", ge=512, le=2**30)]
    small_write: Annotated[SmallWrite, About("Who modifies parity: the host, the controller or the heads.")]
    head_gap: Annotated[float, About("From the read head to the write head, in `composite`.", "ms", ge=0, le=10)]
    scheduler: Annotated[Literal["fcfs", "sstf", "clook"], About("The order of each disk's queue.")]
    failed_disks: Annotated[int, About("Disks that have failed when the workload starts.", ge=0)]
    rebuild_rate: Annotated[float, About("Most that is rebuilt of each failed disk; 0: none.", "MB/s", ge=0)]
    fault_rate: Annotated[float, _share("Chance that an attempt at a composite operation meets a fault.")]
    fault_sector_fraction: Annotated[float, _share("Faults that are sector errors.")]
    fault_power_fraction: Annotated[float, _share("Faults that are power losses. The rest are transient.")]
    fault_late_fraction: Annotated[float, _share("Faults that come after the write has begun.")]
    keep_requests: Annotated[bool, About("Store every request's response time, in the table `requests`.")]
    seed: Seed


class Metrics(TypedDict):
    total_disks: Annotated[int, About("Disks in all groups.")]
    usable_tb: Annotated[float, About("Their space for data.", "TB")]
    requests: Annotated[int, About("Requests served.")]
    writes: Annotated[int, About("Those that were writes.")]
    wrapped_requests: Annotated[int, About("Those that reached beyond the array, and wrapped to its start.")]
    mean_response_ms: Annotated[float, About("Mean time from a request's arrival to its answer.", "ms")]
    p50_response_ms: Annotated[float, About("Median response time.", "ms")]
    p95_response_ms: Annotated[float, About("95th percentile of the response time.", "ms")]
    p99_response_ms: Annotated[float, About("99th percentile of the response time.", "ms")]
    read_mean_response_ms: Annotated[float | None, About("Mean response time of reads.", "ms")]
    write_mean_response_ms: Annotated[float | None, About("Mean response time of writes.", "ms")]
    disk_ios: Annotated[int, About("Commands sent to disks, the rebuild's too.")]
    media_accesses: Annotated[int, About("Passes over the media. Cache hits and read-ahead do not count.")]
    utilization: Annotated[float, About("Share of the time that a disk works, on average.", "fraction")]
    saturated: Annotated[bool, About("Whether the queue grows without bound. If so, response times mean nothing.")]
    rebuild_hours: Annotated[
        float | None, About("Time to rebuild; if the workload ends first, at the pace so far.", "h")
    ]
    rebuilt_fraction: Annotated[float | None, About("How far the rebuild got in the simulation.", "fraction")]
    faults_retried: Annotated[int, About("Faults before the write began, after which it was retried.")]
    faults_reported_lost: Annotated[int, About("Sector errors before the write began, told to the host.")]
    faults_on_battery: Annotated[int, About("Power losses during the write, which the battery completed.")]
    faults_reported_corrupt: Annotated[int, About("Other faults during the write, told to the host.")]
    faults_unmended: Annotated[int, About("Reported strips whose stripe had too few others left.")]
    demerit_ms: Annotated[
        float | None, About("RMS gap between sorted responses and a closed-loop trace's measured ones.", "ms")
    ]


class RequestRow(TypedDict):
    request: Annotated[int, About("Place in the workload, from 0.")]
    arrival_s: Annotated[float, About("When it arrived.", "s")]
    write: Annotated[bool, About("Whether it was a write.")]
    size_bytes: Annotated[int, About("Its size, in whole sectors.", "B")]
    response_ms: Annotated[float, About("Time from its arrival to its answer.", "ms")]
