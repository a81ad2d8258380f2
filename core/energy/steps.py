"""The work that trials share: reading the log, and cutting it or the synthetic archive into phases."""

from collections.abc import Iterator, Mapping
from typing import Any

from core.energy.archive import OBJECT_MB, synthetic_workload
from core.energy.workload import Workload, workload_of_log
from core.inputs.access import AccessLog, read_given_log
from core.inputs.files import InputFile
from core.steps import Prepare, Read
from core.units import SECONDS_PER_YEAR


def prepare_workload(
    log: AccessLog | None,
    trace: InputFile | None,  # for `ignores` to see
    object_size: float | None,
    access_rate: float | None,
    write_fraction: float | None,
    phase_length: float,
    method: str,
    archive_objects: int,
    archive_rate: float,
    archive_duration: float,
    archive_skew: float,
    archive_shift: float,
    seed: int,
) -> Workload:
    if log is not None:
        return workload_of_log(log, object_size, access_rate, write_fraction, phase_length, seed)
    return synthetic_workload(
        archive_objects,
        object_size or OBJECT_MB,
        access_rate or archive_rate,
        write_fraction or 0.0,
        archive_duration * SECONDS_PER_YEAR,
        phase_length,
        archive_skew,
        archive_shift,
        method == "simulate",
        seed,
    )


def _unused_by_workload(values: Mapping[str, Any]) -> Iterator[str]:
    if values["trace"] is not None:
        yield "method"
        yield from (name for name in values if name.startswith("archive_"))
        if not values["write_fraction"]:
            yield "seed"


STEPS = (Read("log", read_given_log), Prepare("workload", prepare_workload, _unused_by_workload))
