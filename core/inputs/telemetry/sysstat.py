"""Which of sysstat's outputs a file is."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from core.inputs.telemetry import exports, iostat
from core.inputs.telemetry.captures import Capture
from core.inputs.text import head


class Output(NamedTuple):
    """`fits` and `host_of` get the file's first lines. There is no `host_of` where each row names its host."""

    title: str
    fits: Callable[[Sequence[str]], bool]
    host_of: Callable[[Sequence[str]], str | None] | None
    parse: Callable[[Capture], None]


_OUTPUTS = (
    Output("iostat JSON", exports.is_json, exports.host_of_json, exports.parse_json),
    Output("sadf", exports.is_sadf, None, exports.parse_sadf),
    Output("iostat", iostat.is_iostat, iostat.host_of, iostat.parse_iostat),
    Output("sar", iostat.is_sar, iostat.host_of, iostat.parse_sar),
    # In `sar -A` the devices come after much else.
    Output("sar", lambda lines: iostat.host_of(lines[:3]) is not None, iostat.host_of, iostat.parse_sar),
)


def output_of(path: Path) -> Output | None:
    lines = head(path)
    return next((output for output in _OUTPUTS if output.fits(lines)), None)
