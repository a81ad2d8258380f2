"""Where a table starts, what separates its cells, and which of its columns is which."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from core.errors import InputError, listing
from core.inputs.text import head, is_parquet
from core.units import factor

DELIMITERS = (",", ";", "\t", "|", " ")
_TITLE_LINES = 40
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
    """The layout of a text or Parquet table that has all the required columns."""
    for delimiter, index, cells, below in _candidates(path):
        places, units = _match(cells, columns)
        if columns.required.keys() <= places.keys():
            widths = Counter(len(split(line, delimiter)) for line in below if line.strip(delimiter + " \t"))
            width = widths.most_common(1)[0][0] if widths else len(cells)
            # Either the header or the rows may have a delimiter too many at the end, but no more than that.
            trailing = width > max(places.values()) and (
                width <= len(cells) or not any(any(split(line, delimiter)[len(cells) :]) for line in below[:5])
            )
            return Layout(delimiter, index + 2, width if trailing else len(cells), places, units, cells)
    return None


def require_header(path: Path, columns: Columns) -> Layout:
    """As `find_header`, or a message that names the missing columns."""
    if layout := find_header(path, columns):
        return layout
    rows = [cells for _, _, cells, _ in _candidates(path)]
    if not rows:
        raise InputError(f"{path} is empty.")
    nearest = max(rows, key=lambda cells: len(_match(cells, columns)[0]))
    missing = [name for name in columns.required if name not in _match(nearest, columns)[0]]
    raise InputError(f"{path} has no column {listing(missing)}. Its header reads: {listing(nearest, 12)[:300]}.")


def find_rows(path: Path, shape: Mapping[str, str]) -> Layout | None:
    """The layout of a table without a header, most of whose rows match `shape`: a pattern for each column."""
    lines = head(path)[:200]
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
            return Layout(delimiter, first + 1, len(rows[fitting[0]]), places)
    return None


def _candidates(path: Path) -> list[tuple[str, int, list[str], list[str]]]:
    """Each way to read each early line as a header: delimiter, index, cells, and some lines below it."""
    if is_parquet(path):
        import pyarrow.parquet as pq

        try:
            return [("", -1, pq.read_schema(path).names, [])]
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {path}, which is damaged or cut short: {error}") from None
    lines = head(path)
    return [
        (delimiter, index, split(line.lstrip("#"), delimiter), lines[index + 1 : index + 31])
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in DELIMITERS
        if line.strip() and (delimiter in line or delimiter == ",")
        if delimiter != " " or not re.search("[,;]", line)
    ]


def _match(cells: Sequence[str], columns: Columns) -> tuple[dict[str, int], dict[str, str]]:
    bare = [_key(cell) for cell in cells]
    with_unit = [_name_and_unit(cell) for cell in cells]
    places: dict[str, int] = {}
    units: dict[str, str] = {}
    for name, synonyms in {**columns.required, **columns.optional}.items():
        for key in map(_key, (name, *synonyms)):
            found = [i for i in range(len(cells)) if key in (bare[i], with_unit[i][0]) and i not in places.values()]
            if found:
                places[name] = min(found, key=lambda i: bare[i] != key)
                if with_unit[places[name]][0] == key:
                    units[name] = with_unit[places[name]][1]
                break
    return places, units


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def _name_and_unit(cell: str) -> tuple[str, str]:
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
