"""The formats of access logs, and one file's accesses in the order of its lines."""

import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Flags, Floats, Ints
from core.fields import About
from core.inputs.headers import Columns, find_header, require_header
from core.inputs.numbers import flags
from core.inputs.reading import Reading
from core.inputs.tables import Table, match_lines, read_table
from core.inputs.text import head

TraceFormat = Annotated[
    Literal["auto", "clf", "ibm_cos", "csv", "parquet"],
    About("Format of the access log; clf is the Common or Combined Log Format."),
]
TITLES = {"clf": "Common Log Format", "ibm_cos": "IBM COS", "csv": "access table", "parquet": "access table"}

_LINES = {
    "clf": (
        r'^\s*\S+\s+\S+\s+[^\[\s][^\[]*\[(?P<time>[^\]]+)\]\s+"(?P<op>[^\s"]*) *(?P<object>[^\s"]*)'
        r'(?:[\s"].*?)??"\s+(?P<status>\d{3})\s+(?P<size>\d+|-)(?:\s|$)'
    ),
    "ibm_cos": (
        r"^\s*(?P<time>\d+)[\s,;]+REST\.(?P<op>[A-Z]+)\.OBJECT[\s,;]+(?P<object>[^\s,;]+)"
        r"[\s,;]*(?P<size>\d*)(?:[\s,;]|$)"
    ),
}
_COLUMNS = Columns(
    {
        "time": ("timestamp", "ts", "datetime", "access_time", "event_time", "seconds", "t", "date"),
        "object": (
            *("object_id", "obj_id", "obj", "object_name", "object_key", "key", "path", "file_path", "file"),
            *("file_name", "file_id", "url", "uri", "record_id", "record", "item", "name", "id"),
        ),
    },
    {
        "size": ("object_size", "obj_size", "file_size", "bytes", "length", "content_length"),
        "project": ("project_id", "project_name", "category", "group", "tenant"),
        "op": ("operation", "opcode", "method", "rw", "is_write"),
    },
)
_WRITES = r"^(w|write|put|post|patch|copy|delete|set|create|update|upload|1|true)$"
_READS = r"^(r|read|get|head|options|download|0|false|)$"


class Accesses(NamedTuple):
    """A size of 0 is unknown. `projects` and `writes` are None where the format lacks them."""

    seconds: Floats
    names: pa.ChunkedArray
    sizes: Ints
    projects: pa.ChunkedArray | None
    writes: Flags | None


def recognises(path: Path) -> bool:
    return detect(path) is not None


def detect(path: Path) -> str | None:
    lines = [line[:2000] for line in head(path)[:200] if line.strip()]
    shares = {
        form: sum(bool(re.match(pattern, line)) for line in lines) / max(len(lines), 1)
        for form, pattern in _LINES.items()
    }
    likeliest = max(shares, key=shares.__getitem__)
    if shares[likeliest] <= 0.5 and find_header(path, _COLUMNS):
        return "csv"
    return likeliest if shares[likeliest] else None


def read_file(path: Path, form: str, reading: Reading, time_unit: str, date_order: str) -> Accesses:
    if form in _LINES:
        table = match_lines(path, _LINES[form], reading, ignore=r"^\s*#")
    else:
        table = read_table(path, require_header(path, _COLUMNS), reading)
    if form == "ibm_cos" and time_unit == "auto":
        time_unit = "ms"
    seconds = table.seconds("time", time_unit, date_order)
    names = table.text("object")
    served = np.ones(len(table), dtype=bool)
    if "status" in table:
        status = table.integers("status")
        served = (status // 100 == 2) | (status == 304)
    table.reject(served & flags(pc.equal(names, "")), "without object")
    sizes = table.integers("size", "B", required=False) if "size" in table else np.zeros(len(table), np.int64)
    table.reject(sizes < -1, "with a negative size")  # -1 is a common way to say "unknown"
    projects = table.text("project") if "project" in table else None
    writes = _writes(table, any_word=form in _LINES) if "op" in table else None
    sound = table.sound()
    keep = sound & served
    reading.records += int(keep.sum())
    reading.sound_lines += int((sound & ~served).sum())
    return Accesses(
        seconds[keep],
        names.filter(keep),
        np.maximum(sizes[keep], 0),
        None if projects is None else projects.filter(keep),
        None if writes is None else writes[keep],
    )


def _writes(table: Table, any_word: bool) -> Flags:
    words, codes = table.labels("op", required=False)
    writing = np.array([bool(re.match(_WRITES, word, re.IGNORECASE)) for word in words], dtype=bool)
    unknown = [word for word in words if not re.match(f"{_READS}|{_WRITES}", word, re.IGNORECASE)]
    if unknown and not any_word:
        table.reading.warn(f"operations such as {unknown[0][:40]!r} are unknown, and count as reads.")
    return writing[codes]
