"""The parameters of a study that replays an access log, and the function of its `Read` step."""

from dataclasses import dataclass
from typing import Annotated

from core.fields import About
from core.inputs.access.formats import TraceFormat
from core.inputs.access.log import AccessLog, read_access_log
from core.inputs.files import InputFile
from core.inputs.times import DateOrder, TimeUnit


@dataclass(frozen=True)
class LogParameters:
    trace: Annotated[InputFile | None, About("An access log; none for the synthetic archive.")]
    trace_format: TraceFormat
    time_unit: TimeUnit
    date_order: DateOrder


def read_given_log(trace: InputFile | None, trace_format: str, time_unit: str, date_order: str) -> AccessLog | None:
    return None if trace is None else read_access_log(trace, trace_format, time_unit, date_order)
