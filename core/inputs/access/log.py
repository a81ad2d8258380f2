"""An input's files as one log, in order of time and with its objects numbered."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Array, Flags, Floats, Ints
from core.errors import InputError, Invalid, quote
from core.inputs.access.formats import COLUMNS, TITLES, Accesses, detect, read_file, resembles
from core.inputs.files import InputFile
from core.inputs.headers import require_header
from core.inputs.numbers import is_missing
from core.inputs.reading import Reading
from core.inputs.text import head, is_parquet

NO_PROJECT = -1
_LEADING_FOLDER = r"^(?:[a-z][a-z0-9+]*://[^/]*|[A-Za-z]:|\.)?[/\\]*(?P<folder>[^/\\?]*[/\\])?"
_SITE_AND_FOLDER = r"^(?P<folder>[^/]*/(?:[^/\\?]*[/\\])?)"


@dataclass(frozen=True)
class AccessLog:
    """Objects are numbered in the order of their names, with 9 before 10.

    Attributes:
        seconds: of each access, ascending from 0.
        objects: the number of each access's object (int32).
        projects: of each access, as a place in `project_names` or `NO_PROJECT` (int32).
        writes: whether each access is a write; None if the log does not say.
        names: of each object.
        sizes: of each object in bytes, the largest seen; 0 if the log never gives one.
        project_names: from the `project` column, or else the paths' leading folders.
        by_folder: whether they are folders, so that an object's name tells its project.
    """

    seconds: Floats
    objects: Array
    projects: Array
    writes: Flags | None
    names: pa.Array
    sizes: Ints
    project_names: pa.Array
    by_folder: bool = False

    def __len__(self) -> int:
        return len(self.seconds)

    def object_bytes(self, object_size: float | None) -> Floats:
        """`object_size` MB each if that is given; else `sizes`, with the median of the known ones for the unknown."""
        if object_size is not None:
            return np.full(len(self.names), object_size * 1e6)
        known = self.sizes > 0
        if not known.any():
            raise Invalid("the log gives no sizes. Set one for all objects, such as object_size=10MB.")
        return np.where(known, self.sizes, np.median(self.sizes[known]))


def read_access_log(
    source: InputFile, trace_format: str = "auto", time_unit: str = "auto", date_order: str = "auto"
) -> AccessLog:
    return _read(source, trace_format, time_unit, date_order)[0]


def inspect(source: InputFile) -> Reading:
    return _read(source, "auto", "auto", "auto")[1]


def _read(source: InputFile, trace_format: str, time_unit: str, date_order: str) -> tuple[AccessLog, Reading]:
    reading = Reading(source.name, "access log")
    parts = {}
    for path in source.files:
        if not is_parquet(path) and not any(line.strip() for line in head(path)):
            continue  # a log that has just been rotated
        form = _format_of(path) if trace_format == "auto" else trace_format
        if reading.format not in ("", TITLES[form]):
            raise InputError(f"{source} mixes {reading.format} with {TITLES[form]} ({path.name}). Name one.")
        reading.format = TITLES[form]
        parts[path] = read_file(path, form, reading, time_unit, date_order)
    if not reading.records:
        reading.finish()  # which refuses it
    log = _joined(parts, reading)
    reading.facts |= {
        "objects": len(log.names),
        "projects": len(log.project_names),
        "span_seconds": float(log.seconds[-1]),
        "bytes": int(log.sizes.sum(dtype=np.float64)),
        "objects_without_size": int((log.sizes == 0).sum()),
        "accesses_without_size": sum(int((part.sizes == 0).sum()) for part in parts.values()),
        "backward_stamps": sum(int((np.diff(part.seconds) < 0).sum()) for part in parts.values()),
        **({"other_replies": reading.sound_lines} if reading.sound_lines else {}),
        **({} if log.writes is None else {"write_fraction": float(log.writes.mean())}),
    }
    reading.finish()
    return log, reading


def _format_of(path: Path) -> str:
    if form := detect(path):
        return form
    if resembles(path):
        require_header(path, COLUMNS)  # which says what is missing
    start = next((f" It starts with {quote(line)}." for line in head(path) if line.strip()), "")
    raise InputError(
        f"{path} is not an access log: expected the Common or Combined Log Format, a log of S3, Squid or "
        f"IBM COS, or a table with the columns time and object.{start}"
    )


def _joined(files: dict[Path, Accesses], reading: Reading) -> AccessLog:
    parts = list(files.values())
    sites = {site for part in parts if part.sites is not None for site in pc.unique(part.sites).to_pylist()} - {"", "-"}
    if len(sites) > 1:
        reading.facts["sites"] = len(sites)
    names, objects = _numbered([_with_site(part) if len(sites) > 1 else part.names for part in parts])
    _warn_of_repeats(files, objects, reading)
    sizes = np.zeros(len(names), dtype=np.int64)
    np.maximum.at(sizes, objects, np.concatenate([part.sizes for part in parts]))
    if any(part.projects is not None for part in parts):
        project_names, projects = _projects(
            [pa.repeat("", len(part.names)) if part.projects is None else part.projects for part in parts]
        )
    else:
        folders = pc.struct_field(
            pc.extract_regex(names, _SITE_AND_FOLDER if len(sites) > 1 else _LEADING_FOLDER), "folder"
        )
        project_names, of_object = _projects([pc.utf8_rtrim(folders.fill_null(""), "/\\")])
        projects = of_object[objects]
    seconds = np.concatenate([part.seconds for part in parts])
    order = np.argsort(seconds, kind="stable")
    writes = [part.writes for part in parts if part.writes is not None]
    return AccessLog(
        seconds[order] - seconds[order[0]],
        objects[order],
        projects[order],
        np.concatenate(writes)[order] if len(writes) == len(parts) else None,
        names,
        sizes,
        project_names,
        by_folder=all(part.projects is None for part in parts),
    )


def _with_site(part: Accesses) -> pa.ChunkedArray:
    """The same path on two sites, or in two buckets, is two objects."""
    if part.sites is None:
        return part.names
    return pc.binary_join_element_wise(part.sites, pc.utf8_ltrim(part.names, "/"), "/")


def _numbered(columns: list[pa.ChunkedArray]) -> tuple[pa.Array, Array]:
    """The distinct texts, sorted with their first number by value, and each cell's place among them."""
    cells = pa.concat_tables([pa.table({"text": column.cast(pa.large_string())}) for column in columns])["text"]
    encoded = cells.dictionary_encode().combine_chunks()
    texts = encoded.dictionary
    pieces = pc.extract_regex(texts, r"^(?P<stem>\D*)(?P<digits>\d*)")
    keys = pa.table({"stem": pieces.field("stem"), "digits": pc.binary_length(pieces.field("digits")), "text": texts})
    order = pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]).to_numpy()
    places = np.empty(len(order), dtype=np.int32)
    places[order] = np.arange(len(order))
    return texts.take(order), places[encoded.indices.to_numpy()]


def _projects(columns: list[pa.ChunkedArray]) -> tuple[pa.Array, Array]:
    names, codes = _numbered(columns)
    named = ~is_missing(names)
    return names.filter(named), np.where(named, np.cumsum(named) - 1, NO_PROJECT).astype(np.int32)[codes]


def _warn_of_repeats(files: dict[Path, Accesses], objects: Array, reading: Reading) -> None:
    """Two servers' logs may cover the same hours, but two copies of one log would count everything twice."""
    ends = np.cumsum([len(part.seconds) for part in files.values()])
    spans = sorted(
        (part.seconds.min(), part.seconds.max(), path, part.seconds, numbers)
        for (path, part), numbers in zip(files.items(), np.split(objects, ends[:-1]), strict=True)
        if len(numbers)
    )
    for (_, end, one, *earlier), (start, _, other, *later) in itertools.pairwise(spans):
        if start < end:
            first, second = (
                (seconds + 1j * numbers)[(seconds >= start) & (seconds <= end)] for seconds, numbers in (earlier, later)
            )
            if (repeats := int(np.isin(second, first).sum())) > min(len(first), len(second)) / 2:
                reading.warn(
                    f"{other.name} repeats {repeats:,} accesses of {one.name}, and they count twice. "
                    "Leave one file out if it is a copy."
                )
