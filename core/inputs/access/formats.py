"""The formats of access logs, and one file's accesses in the order of its lines."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Flags, Floats, Ints
from core.errors import quote
from core.fields import About
from core.inputs.headers import Columns, Layout, find_header, likeness, require_header
from core.inputs.names import warn_of_lookalikes
from core.inputs.numbers import flags
from core.inputs.reading import Reading
from core.inputs.tables import Table, match_lines, read_table
from core.inputs.text import head
from core.inputs.times import encode

TraceFormat = Annotated[
    Literal["auto", "clf", "ibm_cos", "s3", "squid", "csv", "parquet"],
    About("Format of the access log; clf is the Common or Combined Log Format, and csv any table."),
]
TITLES = {
    "clf": "Common Log Format",
    "ibm_cos": "IBM COS",
    "s3": "S3 server access log",
    "squid": "Squid log",
    "csv": "access table",
    "parquet": "access table",
}

_LINES = {
    "clf": (
        r"^\s*(?:(?P<site>[^\s,]*[A-Za-z_][^\s,]*|[\d.]+:\d+)\s+[^\s-]\S*\s+-|\S+\s+\S+)\s+[^\[\s][^\[]*"
        r'\[(?P<time>[^\]]+)\]\s+"(?P<op>[^\s"]*) *(?P<object>[^\s"]*)'
        r'(?:[\s"].*?)??"\s+(?P<status>\d{3})\s+(?P<size>\d+|-)(?:\s|$)'
    ),
    "ibm_cos": (
        r"^\s*(?P<time>\d+)[\s,;]+REST\.(?P<op>[A-Z]+)\.OBJECT[\s,;]+(?P<object>[^\s,;]+)"
        r"[\s,;]*(?P<size>\d*)(?:[\s,;]|$)"
    ),
    "s3": (
        r"^\s*\S+\s+(?P<site>\S+)\s+\[(?P<time>[^\]]+)\]\s+\S+\s+\S+\s+\S+\s+[A-Z0-9]+\.(?P<op>\w+)\.?(?P<resource>\S*)"
        r'\s+(?P<object>\S+)\s+(?:".*?"|-)\s+(?P<status>\d{3}|-)\s+\S+\s+(?:\d+|-)\s+(?P<size>\d+|-)(?:\s|$)'
    ),
    "squid": (
        r"^\s*(?P<time>\d{9,10}\.\d+)\s+-?\d+\s+\S+\s+[A-Z_]+/(?P<status>\d{3})\s+(?P<size>\d+)\s+(?P<op>\S+)"
        r"\s+(?P<object>\S+)"
    ),
}
_VAGUE = ("record_id", "record", "item", "name", "id")
COLUMNS = Columns(
    {
        "time": (
            *("timestamp", "ts", "datetime", "access_time", "event_time", "time_iso8601", "time_local", "start_utc"),
            *("request_date_time", "start_time", "msec", "seconds", "t", "date"),
        ),
        "object": (
            *("object_id", "obj_id", "obj", "object_name", "object_key", "key", "path", "file_path", "file"),
            *("file_name", "file_id", "url", "request_uri", "uri", "request_url", "request_path", "cs_uri_stem"),
            *("cs_uri", "cs_object", "url_path", "http_request_request_url", "client_request_uri", "resource", "blob"),
            *("blob_name", "page", "document", "request", "request_line", *_VAGUE),
        ),
    },
    {
        "size": (
            *("object_size", "obj_size", "file_size", "bytes", "length", "content_length", "body_bytes_sent"),
            *("bytes_sent", "sc_bytes", "response_size", "response_bytes", "downstream_content_size"),
        ),
        "project": ("project_id", "project_name", "category", "group", "tenant"),
        "op": ("operation", "opcode", "method", "request_method", "http_method", "cs_method", "verb", "rw", "is_write"),
        "status": (
            *("status_code", "http_status", "http_status_code", "sc_status", "response_status", "response_code"),
            *("downstream_status", "edge_response_status", "http_code", "response", "code"),
        ),
        "site": (
            *("vhost", "virtual_host", "http_host", "request_host", "x_host_header", "cs_host", "bucket"),
            *("bucket_name", "server_name", "host"),
        ),
        "_client": ("remote_addr", "remote_ip", "client_ip", "client_addr", "c_ip", "ip"),
    },
)
_WRITES = r"^(rest\.)?(w|write|put|post|patch|copy|delete|set|create|update|upload|1|true)(\.?object)?$"
_READS = r"^(rest\.)?(r|read|get|head|options|download|0|false|)(\.?object)?$"
_REQUEST_LINE = r"^(?P<op>[A-Z]{3,9}) (?P<object>\S+)(?: HTTP/[\d.]+)?$"
_S3_OBJECTS = r"^(OBJECT|OBJECT_GET|PART|PART_GET)$"


class Accesses(NamedTuple):
    """A size of 0 is unknown. `projects`, `writes` and `sites` are None where the format lacks them."""

    seconds: Floats
    names: pa.ChunkedArray
    sizes: Ints
    projects: pa.ChunkedArray | None
    writes: Flags | None
    sites: pa.ChunkedArray | None = None


def recognises(path: Path) -> bool:
    return detect(path) is not None


def resembles(path: Path) -> float:
    return likeness(path, COLUMNS)


def detect(path: Path) -> str | None:
    lines = pa.array([line for line in head(path)[:200] if line.strip()], pa.string())
    shares = {
        form: flags(pc.match_substring_regex(lines, pattern)).sum() / max(len(lines), 1)
        for form, pattern in _LINES.items()
    }
    likeliest = max(shares, key=shares.__getitem__)
    if shares[likeliest] <= 0.5 and find_header(path, COLUMNS):
        return "csv"
    return likeliest if shares[likeliest] else None


def read_file(path: Path, form: str, reading: Reading, time_unit: str, date_order: str) -> Accesses:
    if form in _LINES:
        table = match_lines(path, _LINES[form], reading, ignore=r"^\s*#")
    else:
        table = read_table(path, _layout(path), reading)
    if form == "ibm_cos" and time_unit == "auto":
        time_unit = "ms"
    seconds = table.seconds("time", time_unit, date_order)
    names, ops = table.text("object"), table.text("op") if "op" in table else None
    served = _served(table, strict=form in _LINES) if "status" in table else np.ones(len(table), dtype=bool)
    if form == "s3":
        served &= flags(pc.match_substring_regex(table.text("resource"), _S3_OBJECTS))
        ops = pc.if_else(pc.ends_with(table.text("resource"), "_GET"), "GET", ops)  # the source of a copy
    elif form not in _LINES:
        _doubt_row_numbers(names, reading)
        if 2 * flags(pc.match_substring_regex(names[:200], r"^[A-Z]+ \S+ HTTP/")).sum() > len(names[:200]):
            request = pc.extract_regex(names, _REQUEST_LINE)
            names, ops = (pc.struct_field(request, part).fill_null("") for part in ("object", "op"))
    table.reject(served & flags(pc.equal(names, "")), "without object")
    sizes = table.integers("size", "B", required=False) if "size" in table else np.zeros(len(table), np.int64)
    table.reject(sizes < -1, "with a negative size")  # -1 is a common way to say "unknown"
    projects = _projects(table) if "project" in table else None
    sites = pc.replace_substring_regex(pc.utf8_lower(table.text("site")), r":\d+$", "") if "site" in table else None
    writes = None if ops is None else _writes(ops, reading, any_word=form in _LINES)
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
        None if sites is None else sites.filter(keep),
    )


def _layout(path: Path) -> Layout:
    """A column `host` is the site only if another one is the client."""
    layout = require_header(path, COLUMNS)
    places = dict(layout.places)
    if places.pop("_client", None) is None and "site" in places and layout.header[places["site"]].lower() == "host":
        del places["site"]
    return replace(layout, places=places)


def _served(table: Table, strict: bool) -> Flags:
    """By the status of HTTP. A table's column of that name may hold something else."""
    words, codes = table.labels("status", required=False)
    statuses = np.array([_status(word) for word in words], int)[codes]
    if not strict and 2 * np.count_nonzero(statuses) <= len(statuses):
        if len(words) > 1:
            table.reading.warn(f"a status such as {quote(words[0])} is none of HTTP, so every row counts as an access.")
        return np.ones(len(table), dtype=bool)
    if not strict:
        unanswered = np.array([word in ("0", "000") for word in words], bool)[codes]  # the client left
        table.reject((statuses == 0) & ~unanswered, "whose status is none of HTTP")
    return np.asarray((statuses // 100 == 2) | (statuses == 304))


def _status(word: str) -> int:
    """Of `200`, `200.0` or `200 OK`; 0 if it is none."""
    try:
        number = float(word.partition(" ")[0].replace(",", "."))
    except ValueError:
        return 0
    return int(number) if 100 <= number < 600 else 0


def _doubt_row_numbers(names: pa.ChunkedArray, reading: Reading) -> None:
    column = reading.facts["columns"]["object"]
    vague = re.sub(r"\W", "_", column.lower()) in _VAGUE
    if vague and len(names) >= 5 and len(pc.unique(names)) == len(names):
        reading.doubt(
            f"no value of the column {column} comes twice, so it may number the rows and not the objects. "
            "Call the column that names the objects `object`."
        )


def _projects(table: Table) -> pa.ChunkedArray:
    names, codes = table.labels("project", required=False)
    warn_of_lookalikes(names, "projects", table.reading)
    return pa.chunked_array([pa.array(names, pa.string()).take(codes)])


def _writes(ops: pa.ChunkedArray, reading: Reading, any_word: bool) -> Flags:
    distinct, codes = encode(ops)
    words = distinct.to_pylist()
    writing = np.array([bool(re.match(_WRITES, word, re.IGNORECASE)) for word in words], dtype=bool)
    unknown = [word for word in words if not re.match(f"{_READS}|{_WRITES}", word, re.IGNORECASE)]
    if unknown and not any_word:
        reading.warn(f"operations such as {unknown[0][:40]!r} are unknown, and count as reads.")
    return writing[codes]
