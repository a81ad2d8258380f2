"""Where a table starts, what separates its cells, and which of its columns is which."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError, listing
from core.inputs import json_lines
from core.inputs.text import heads, is_parquet
from core.units import factor

DELIMITERS = (",", ";", "\t", "|", " ")
JSON_LINES = "json"  # stands for the delimiter of a file with an object on each line
DAY = "day_of_time"  # the place of a column of dates that stands beside the column `time`
_TITLE_LINES = 40
_MOST_COLUMNS = 1000
_LONGEST_ROW = 1000  # characters, in a format without a header
_CLOCKS = ("clock", "timeofday", "clocktime", "hour")
_MEASURES = ("s", "B", "B/s", "fraction")


@dataclass(frozen=True)
class Columns:
    """The columns that a reader wants, each with its synonyms, the likeliest first.

    Case, spaces and punctuation in a header do not matter, and a unit may follow the name: `Time (ms)`.
    """

    required: Mapping[str, Sequence[str]]
    optional: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    """`first_line` counts from 1 and is the first below the header; the delimiter " " is any white space."""

    delimiter: str
    first_line: int
    width: int
    places: Mapping[str, int]
    units: Mapping[str, str] = field(default_factory=dict)
    header: Sequence[str] = ()
    sheet: str = ""

    def repeated(self) -> list[str]:
        """The chosen columns whose name another column has too, but for a unit or a period in brackets."""
        chosen = {place: name for name, place in self.places.items() if self.header and not name.startswith("_")}
        others = [cell for place, cell in enumerate(self.header) if place not in chosen]
        taken = {key for cell in others for key in (_key(re.sub(r"\.\d$", "", cell)), _name_and_unit(cell)[0])}
        return [
            self.header[place]
            for place, name in chosen.items()
            if (_name_and_unit(self.header[place])[0] if name in self.units else _key(self.header[place])) in taken
        ]


class _Candidate(NamedTuple):
    """One way to read one early line as a header."""

    delimiter: str
    above: int  # lines
    cells: Sequence[str]
    below: Sequence[str]


def split(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line."""
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def find_header(path: Path, columns: Columns) -> Layout | None:
    """The layout of a table that has all the required columns: text, Parquet, or the one sheet that fits."""
    return _only(path, [_header_of(candidates, columns, sheet) for sheet, candidates in _candidates(path).items()])


def require_header(path: Path, *choices: Columns) -> Layout:
    """As `find_header`, or a message that names the missing columns of the nearest of the choices."""
    for columns in choices:
        if layout := find_header(path, columns):
            return layout
    _, missing, cells, sheet = max((_nearest(path, columns) for columns in choices), key=lambda near: near[0])
    if not cells:
        raise InputError(f"{path} is empty.")
    header = f"The header of its nearest sheet, {sheet}," if sheet else "Its header"
    raise InputError(f"{path} has no column {listing(missing)}. {header} reads: {listing(cells, 12)[:300]}.")


def likeness(path: Path, *choices: Columns) -> float:
    """How near the file comes to a table with such columns: 0 unless it has two, and half of those required."""
    return max(
        score if score >= 1 and 2 * len(missing) <= len(columns.required) else 0
        for columns in choices
        for score, missing, _, _ in [_nearest(path, columns)]
    )


def find_rows(path: Path, shape: Mapping[str, str]) -> Layout | None:
    """The layout of a table without a header, most of whose rows match `shape`: a pattern for each column."""
    return _only(path, [_rows_of(lines, shape, sheet) for sheet, lines in heads(path).items()])


def _only(path: Path, layouts: list[Layout | None]) -> Layout | None:
    fitting = [layout for layout in layouts if layout]
    if len(fitting) > 1:
        raise InputError(
            f"{path} has {len(fitting)} sheets that fit: {listing(layout.sheet for layout in fitting)}. "
            "Hide all but one, or save each that you want as a file of its own."
        )
    return fitting[0] if fitting else None


def _header_of(candidates: Sequence[_Candidate], columns: Columns, sheet: str) -> Layout | None:
    for delimiter, index, cells, below in candidates:
        places, units = _match(cells, columns)
        if columns.required.keys() <= places.keys():
            widths = Counter(len(split(line, delimiter)) for line in below if line.strip(delimiter + " \t"))
            width = widths.most_common(1)[0][0] if widths else len(cells)
            # Either the header or the rows may have a delimiter too many at the end, but no more than that.
            trailing = width > max(places.values()) and (
                width <= len(cells) or not any(any(split(line, delimiter)[len(cells) :]) for line in below[:5])
            )
            places |= _day_and_clock(cells, places)
            return Layout(delimiter, index + 2, width if trailing else len(cells), places, units, cells, sheet)
    return None


def _day_and_clock(cells: Sequence[str], places: Mapping[str, int]) -> dict[str, int]:
    """The places of a time stamp that is split over two columns."""
    keys = [_name_and_unit(cell)[0] or _key(cell) for cell in cells]
    day = next((place for place, key in enumerate(keys) if key in ("date", "day")), None)
    if "time" not in places or day is None:
        return {}
    clock = places["time"] if places["time"] != day else next((i for i, key in enumerate(keys) if key in _CLOCKS), None)
    return {} if clock is None else {"time": clock, DAY: day}


def _nearest(path: Path, columns: Columns) -> tuple[float, list[str], Sequence[str], str]:
    """The best header's score, the columns that it lacks, its cells and its sheet."""
    best: tuple[float, list[str], Sequence[str], str] = (-1, [], (), "")
    for sheet, candidates in _candidates(path).items():
        for candidate in candidates:
            places = _match(candidate.cells, columns)[0]
            missing = [name for name in columns.required if name not in places]
            score = len(places) / 2 + (len(columns.required) - len(missing)) / (4 * len(columns.required))
            prose = candidate.delimiter == " " and len(candidate.cells) > 2 * len(places)
            if (score := min(score, 0.9) if prose else score) > best[0]:
                best = (score, missing, candidate.cells, sheet)
    return best


def _rows_of(lines: Sequence[str], shape: Mapping[str, str], sheet: str) -> Layout | None:
    lines = [line[:_LONGEST_ROW] for line in lines[:200]]
    patterns = [re.compile(pattern, re.IGNORECASE) for pattern in shape.values()]
    filled = sum(bool(line.strip(",;| \t")) and not line.startswith("#") for line in lines)
    for delimiter in DELIMITERS:
        rows = [split(line, delimiter) for line in lines]
        fitting = [
            index
            for index, cells in enumerate(rows)
            if len(cells) >= len(shape)
            and not any(cells[len(shape) :])
            and all(pattern.fullmatch(cell) for pattern, cell in zip(patterns, cells, strict=False))
        ]
        if fitting and 2 * len(fitting) >= filled - 2:
            # Lines above are a title, unless they have the width of a row and numbers: then they are broken rows.
            first = next(
                index
                for index, cells in enumerate(rows)
                if index == fitting[0] or (len(cells) >= len(shape) and any(cell[:1].isdigit() for cell in cells))
            )
            places = {name: place for place, name in enumerate(shape)}
            return Layout(delimiter, first + 1, len(rows[fitting[0]]), places, sheet=sheet)
    return None


def _candidates(path: Path) -> dict[str, Sequence[_Candidate]]:
    """Those of each sheet."""
    if is_parquet(path):
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            return {"": [_Candidate("", -1, pq.read_schema(path).names, [])]}
        except (OSError, ValueError, pa.ArrowException) as error:
            raise InputError(f"cannot read {path}, which is damaged or cut short: {error}") from None
    return {sheet: _ways_to_read(tuple(lines[: _TITLE_LINES + 30])) for sheet, lines in heads(path).items()}


@lru_cache(maxsize=8)
def _ways_to_read(lines: tuple[str, ...]) -> Sequence[_Candidate]:
    if keys := json_lines.keys_of(lines):
        return [_Candidate(JSON_LINES, -1, keys, [])]
    return [
        _Candidate(delimiter, index, cells, lines[index + 1 : index + 31])
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in DELIMITERS
        if line.strip() and (delimiter in line or delimiter == ",")
        if delimiter != " " or not re.search("[,;]", line)
        for cells in [split(line.removeprefix("#Fields:").lstrip("#"), delimiter)[:_MOST_COLUMNS]]  # as in W3C logs
    ]


def _match(cells: Sequence[str], columns: Columns) -> tuple[dict[str, int], dict[str, str]]:
    called = _places_by_name(tuple(cells))
    places: dict[str, int] = {}
    units: dict[str, str] = {}
    wanted = set(map(_key, columns.required))
    for name, synonyms in {**columns.required, **columns.optional}.items():
        # Beside a time stamp, a column `time` is often how long the request took.
        first = [word for word in synonyms if word in ("timestamp", "datetime")] if name == "time" else []
        for key in map(_key, (*first, name, *synonyms)):
            free = [place for place in called.get(key, ()) if place not in places.values()]
            # `Drive Days` is the column drive_days, and not a drive in days.
            if found := [place for place in free if _key(cells[place]) == key or _key(cells[place]) not in wanted]:
                places[name] = found[0]
                stem, unit = _name_and_unit(cells[found[0]])
                if stem == key:
                    units[name] = unit
                break
    return places, units


@lru_cache(maxsize=512)
def _places_by_name(cells: tuple[str, ...]) -> dict[str, list[int]]:
    """Cells that are the name alone come before those that add a unit."""
    called: dict[str, list[int]] = {}
    names = [(place, cell) for place, cell in enumerate(cells) if len(cell) < 100 and re.search(r"[^\W\d]", cell)]
    for place, cell in names:
        called.setdefault(_key(cell), []).append(place)
    for place, cell in names:
        called.setdefault(_name_and_unit(cell)[0], []).append(place)
    return called


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


@lru_cache(maxsize=4096)
def _name_and_unit(cell: str) -> tuple[str, str]:
    if len(cell) >= 100:
        return "", ""
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]\s*(?:in )?(.+?)\s*[)\]]", cell.strip()):
        return _key(bracketed[1]), bracketed[2]
    if suffixed := re.fullmatch(r"(.+?)[_ -](?:in[_ ])?([^_ -]+(?:[_ ](?:per[_ ])?s(?:ec)?)?)", cell.strip()):
        for name, unit in (suffixed.groups(), re.split(r"[_ -](?=[^_ -]+$)", cell.strip())):
            unit = re.sub(r"[_ ](per[_ ])?", "/", unit)
            unit = unit.title() if unit.isupper() and unit.endswith("S") and "/" not in unit else unit
            unit = re.sub(r"^([KMGT]i?)b$", r"\1B", unit)  # `Size Tb` is a header in title case, not terabits
            if any(_converts(unit, measure) for measure in _MEASURES):
                return _key(name), unit
    return "", ""


def _converts(unit: str, measure: str) -> bool:
    try:
        return factor(unit, measure) > 0
    except InputError:
        return False
