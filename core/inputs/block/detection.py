"""Which format a block trace is in, from its first lines."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError, listing, quote
from core.inputs.block.formats import (
    FORMATS,
    OP_FLAGS,
    ROLES,
    SECTOR_ADDRESSES,
    SECTOR_COUNTS,
    Format,
    TraceFormat,
)
from core.inputs.headers import Columns, Layout, find_header, find_rows, likeness, require_header
from core.inputs.text import head, is_parquet

_ACCESS_LOG = Columns({"time": ("timestamp",), "object": ()})
# time, value, direction and block size; then, by version and options, the offset, the priority and the issue time
_FIO_LOG = re.compile(r"\s*\d+[,;\s]+\d+[,;\s]+[012][,;\s]+(0|\d{3,})([,;\s]+(0x)?[\da-f]+){0,3}\s*")


class Found(NamedTuple):
    """A log has no layout. A table's names its columns `time`, `op`, `offset`, `size` and so on."""

    form: Format
    layout: Layout | None


def recognises(path: Path) -> bool:
    return not find_header(path, _ACCESS_LOG) and bool(_no_trace(path, "auto") or _detect(path))


def resembles(path: Path) -> float:
    return likeness(path, *_tables())


def identify(path: Path, named: TraceFormat) -> Found:
    """As `named`, or else by the content; or a message that says what is missing."""
    if why := _no_trace(path, named):
        raise InputError(f"{path} is {why}")
    form = FORMATS["csv" if named in ("auto", "parquet") else named]
    if found := _detect(path) if named == "auto" else _locate(path, form):
        return found
    start = next((line for line in head(path) if line.strip()), "")
    some_columns = any(find_header(path, Columns({name: ()})) for name in ("time", "op", "offset", "size"))
    if named == "auto" and resembles(path):
        require_header(path, *_tables())
    if form.header and not form.shapes and (some_columns or not start):
        require_header(path, form.header)
    if named == "auto":
        what = f"a block trace in a known format ({listing(FORMATS, 12)})"
    else:
        what = f"in the format {form.title}, which trace_format names"
    raise InputError(f"{path} is not {what}." + (f" It starts with {quote(start)}." if start else ""))


def _detect(path: Path) -> Found | None:
    for name, form in FORMATS.items():
        if found := _locate(path, form):
            return _tencent_or_disksim(path, found) if name == "tencent" else found
    return None


def _tencent_or_disksim(path: Path, tencent: Found) -> Found:
    """Both have five numbers in a row. Where those fit either, the separator decides."""
    assert tencent.layout
    if tencent.layout.header or tencent.layout.delimiter == ",":
        return tencent
    disksim = _locate(path, FORMATS["disksim"])
    if disksim and tencent.layout.delimiter != " ":
        raise InputError(f"{path} fits two formats. Set trace_format=tencent or trace_format=disksim.")
    return disksim or tencent


def _locate(path: Path, form: Format) -> Found | None:
    if form.line:
        lines = [line[:2000] for line in head(path)[:300] if line.strip()]
        requests = sum(bool(re.match(form.line, line)) for line in lines)
        sound = sum(bool(re.match(form.line, line) or re.search(form.other_lines, line)) for line in lines)
        if form is FORMATS["fio"]:  # its first thousands of lines may do no more than name files
            return Found(form, None) if any("fio version 3 iolog" in line for line in lines[:5]) else None
        return Found(form, None) if requests and 2 * sound >= len(lines) else None
    if form.header and (layout := find_header(path, form.header)):
        return _by_header(form, layout, is_parquet(path))
    for shape in form.shapes:
        if layout := find_rows(path, shape):
            places = {name: place for name, place in layout.places.items() if not name.startswith("_")}
            return Found(form, replace(layout, places=places))
    return None


def _by_header(form: Format, layout: Layout, parquet: bool) -> Found:
    """A column's name may say what it holds: `lba` counts sectors, and in `is_write` a 1 is a write."""
    places = {ROLES.get(name, name): place for name, place in layout.places.items()}
    units = {ROLES.get(name, name): unit for name, unit in layout.units.items()}

    def is_called(role: str, *names: str) -> bool:
        return re.sub(r"[\W_]", "", layout.header[places[role]].lower()) in (n.replace("_", "") for n in names)

    form = replace(
        form,
        title="Parquet" if parquet and form is FORMATS["csv"] else form.title,
        offset_unit="sectors" if is_called("offset", *SECTOR_ADDRESSES) else form.offset_unit,
        size_unit="sectors" if is_called("size", *SECTOR_COUNTS) else form.size_unit,
        op_of=next((op_of for name, op_of in OP_FLAGS.items() if is_called("op", name)), form.op_of),
    )
    return Found(form, replace(layout, places=places, units=units))


def _tables() -> list[Columns]:
    return [header for name in ("csv", "closed_loop") if (header := FORMATS[name].header)]


def _no_trace(path: Path, named: TraceFormat) -> str | None:
    """What the file is, if it is one of those that are often taken for a trace."""
    lines = [line[:200] for line in head(path)[:200] if line.strip()]
    if any("fio version 2 iolog" in line for line in lines[:5]):
        return "a fio iolog of version 2, which has no time stamps. Record version 3."
    if named == "auto" and lines and sum(bool(_FIO_LOG.fullmatch(line)) for line in lines) >= 0.9 * len(lines):
        return (
            "a fio log of latency, bandwidth or IOPS (time, value, direction, block size), and no trace. "
            "Record one with fio's write_iolog; or if it is a trace after all, set trace_format."
        )
    return None
