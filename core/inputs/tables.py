"""One file's rows as columns, from delimited text, a sheet, Parquet, JSON lines or a pattern for its lines.

A reader asks the table for each column as numbers, labels or times. Rows that will not convert are marked as it
goes, and `sound()` at the end tells which rows to keep and counts the others with their line numbers.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pacsv

from core import memory
from core.arrays import Array, Flags, Floats, Ints
from core.errors import InputError, listing
from core.inputs import json_lines
from core.inputs.headers import DAY, JSON_LINES, Layout, split
from core.inputs.names import tidy
from core.inputs.numbers import flags, to_numbers
from core.inputs.reading import Reading
from core.inputs.text import BLOCK_BYTES, blocks
from core.inputs.times import dates_to_seconds, encode, guess_unit, plain_day
from core.units import factor

_BYTES_OF_A_ROW = 40  # of its line number and its converted columns, at the least


class Table:
    """Make one with `read_table` or `match_lines`. `lines` has each row's line number."""

    def __init__(self, path: Path, reading: Reading, cells: pa.Table, lines: Array, layout: Layout | None) -> None:
        self.path, self.reading, self.lines = path, reading, lines
        self.units: Mapping[str, str] = layout.units if layout else {}
        self._cells = dict(zip(cells.column_names, cells.columns, strict=True))
        self._delimiter = layout.delimiter if layout else ""
        self._sound = np.ones(len(lines), dtype=bool)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def __len__(self) -> int:
        return len(self.lines)

    def reject(self, rows: Flags, reason: str) -> None:
        """Mark rows as broken. `reason` completes "12 ...": "with a negative size"."""
        rows = rows & self._sound
        if rows.any():
            self.reading.skip(reason, int(rows.sum()), self.path, int(self.lines[rows.argmax()]))
            self._sound &= ~rows

    def leave_out(self, rows: Flags) -> None:
        """Drop rows that are no records and are not broken either, such as totals."""
        self._sound &= ~rows

    def sound(self) -> Flags:
        """The rows that nothing has rejected. The cells are let go, so ask for this last."""
        self._cells = {}
        return self._sound

    def text(self, name: str) -> pa.ChunkedArray:
        return pc.utf8_trim_whitespace(pc.cast(self._cells[name], pa.string())).fill_null("")

    def labels(self, name: str, required: bool = True) -> tuple[list[str], Ints]:
        """The distinct texts in order of appearance, and each row's place among them. Kinds of space are alike."""
        distinct, codes = encode(self.text(name))
        places: dict[str, int] = {}
        merged = [places.setdefault(tidy(text), len(places)) for text in distinct.to_pylist()]
        names = list(places)
        if len(names) < len(merged):
            codes = np.array(merged)[codes]
        if required and "" in names:
            self.reject(codes == names.index(""), f"without {name}")
        return names, codes

    def numbers(self, name: str, unit: str = "", assumed: str = "", required: bool = True) -> Floats:
        """The column in `unit`, from the header's unit or else `assumed`. Missing optional cells are nan."""
        values: Floats = self._convert(name, False, required)
        scale = self._scale(name, unit, assumed)
        return values if scale == 1 else values * scale

    def integers(self, name: str, unit: str = "", assumed: str = "", required: bool = True) -> Ints:
        """As `numbers`, exact beyond 2**53. Missing optional cells are 0."""
        scale = self._scale(name, unit, assumed)
        if scale == 1:
            return self._convert(name, True, required)
        # 0.5 in a column of KiB is a whole number of bytes.
        values = np.nan_to_num(self._convert(name, name not in self.units, required) * scale)
        too_large = np.abs(values) >= 2**62
        self.reject(too_large, f"whose {name} is too large")
        return np.rint(np.where(too_large, 0, values)).astype(np.int64)

    def seconds(self, name: str, time_unit: str = "auto", date_order: str = "auto") -> Floats:
        """Time stamps, as dates or as numbers. The unit of numbers is `time_unit`, or else the header's.

        Failing both, Unix times tell their unit by their size, and other numbers are seconds.
        """
        if DAY in self and self._are_clocks(name):
            texts, codes = self.labels(DAY, required=False)
            days = pa.array(map(plain_day, texts), pa.string()).take(codes)
            self._cells[name] = pc.binary_join_element_wise(days, self.text(name), " ")
        if self.holds_dates(name):
            seconds = dates_to_seconds(self._cells[name], date_order, self.reading.doubt)
            why = f"whose {name} has no date" if self._are_clocks(name) else f"with an unreadable {name}"
            self.reject(np.isnan(seconds), why)
            return seconds
        values: Floats = self._convert(name, False, True)
        unit = time_unit if time_unit != "auto" else self.units.get(name, "").lower()
        if unit in ("", "utc", "unix", "epoch"):
            unit = guess_unit(values[self._sound], name, self.reading.doubt)
            if DAY in self and len(pc.unique(self.text(DAY))) > 1 and _starts_again(values[self._sound]):
                self.reading.doubt(
                    f"the dates change, but {name} is neither a time of day such as 10:30:00 nor a running count. "
                    "If it is the time stamp, set time_unit; if it is something else, rename it."
                )
        self.reading.facts["time_unit"] = unit
        return values / self._factor(name, "s", unit)

    def holds_dates(self, name: str) -> bool:
        cells = self._cells[name]
        if not (pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)):
            return bool(pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type))
        dated = flags(pc.match_substring_regex(cells[:200], r"\d[-/]\w+[-/]\d|\d\.\d\d?\.\d|\d:\d|[A-Za-z]{3}.*\d{4}"))
        return bool(2 * dated.sum() > len(dated))

    def _are_clocks(self, name: str) -> bool:
        top = pc.cast(self._cells[name][:200], pa.string())
        return bool(2 * flags(pc.match_substring_regex(top, r"^\s*\d\d?:\d\d")).sum() > len(top))

    def _scale(self, name: str, unit: str, assumed: str) -> float:
        return self._factor(name, self.units.get(name) or assumed or unit, unit) if unit else 1

    def _factor(self, name: str, given: str, unit: str) -> float:
        try:
            return factor(given, unit)
        except InputError as error:
            raise InputError(f"{self.path}: in the header of {name}, {error}") from None

    def _convert(self, name: str, whole: bool, required: bool) -> Array:
        def comma_is_decimal(example: str) -> bool:
            if self._delimiter not in (";", ""):
                self.reading.doubt(
                    f"in {name}, {example} may have a decimal comma or a thousands separator. "
                    "Save the file with decimal points and without separators."
                )
            return True

        column = to_numbers(self._cells[name], whole, comma_is_decimal)
        self.reject(column.broken, f"whose {name} is not a {'whole ' * whole}number")
        if required:
            self.reject(column.missing, f"without {name}")
        if column.rounded.any():
            first = int(column.rounded.argmax())
            self.reading.warn(
                f"{column.rounded.sum():,} values of {name} have lost digits to a spreadsheet, such as "
                f"{self.text(name)[first]} on line {self.lines[first]:,}. They are used as they stand."
            )
        return column.values


def read_table(path: Path, layout: Layout, reading: Reading) -> Table:
    """The columns that `layout` places; get one from `core.inputs.headers`."""
    _account_for(layout, reading)
    if not layout.delimiter:
        cells = _parquet(path, layout)
        return Table(path, reading, cells, np.arange(1, len(cells) + 1), layout)
    parse = _parse_json if layout.delimiter == JSON_LINES else _parse
    numbered = _numbered(path, layout.first_line, reading, layout.sheet)
    parts = [_fitting(parse(block, first, layout, path, reading), block, path) for first, block in numbered]
    return _joined(path, reading, parts, list(layout.places), layout)


def match_lines(path: Path, pattern: str, reading: Reading, ignore: str = "") -> Table:
    """A column for each named group of an RE2 `pattern`. Other lines are broken, unless blank or to `ignore`."""
    parts = []
    for first, block in _numbered(path, 1, reading):
        lines = pc.split_pattern(pa.array([block[:-1]], pa.string()), "\n").flatten()
        groups = pc.extract_regex(lines, pattern)
        matched = flags(groups.is_valid())
        others = np.flatnonzero(~matched)
        harmless = pc.match_substring_regex(lines.take(others), r"^\s*$" + (f"|{ignore}" if ignore else ""))
        if len(broken := others[~flags(harmless)]):
            reading.skip("that do not fit the format", len(broken), path, first + int(broken[0]))
        part = pa.Table.from_struct_array(groups.filter(matched)), first + np.flatnonzero(matched)
        parts.append(_fitting(part, block, path))
    return _joined(path, reading, parts, re.findall(r"\(\?P<(\w+)>", pattern), None)


def _fitting(part: tuple[pa.Table, Array], block: bytes, path: Path) -> tuple[pa.Table, Array]:
    """`part`, unless a file of such blocks cannot fit in memory. A compressed file is at least its size."""
    if len(block) > BLOCK_BYTES / 2:
        needed = (part[0].nbytes + _BYTES_OF_A_ROW * len(part[0])) / len(block) * path.stat().st_size
        memory.require(needed, f"reading {path}", "Give a part of it, such as its first lines.")
    return part


def _starts_again(stamps: Floats) -> bool:
    """Numbers that are small and go back and forth count within a day, or are durations."""
    return bool(len(stamps) and stamps.max() < 240_000 and (np.diff(stamps) < 0).any())


def _account_for(layout: Layout, reading: Reading) -> None:
    if layout.sheet:
        reading.facts["sheet"] = layout.sheet
    if layout.header:
        taken = {name: layout.header[place] for name, place in layout.places.items() if not name.startswith("_")}
        reading.facts["columns"] = {"date" if name == DAY else name: cell for name, cell in taken.items()}
    if repeated := layout.repeated():
        reading.warn(
            f"several columns are called {listing(repeated)}, perhaps for several periods. The first is used: "
            "if you mean another, remove or rename the rest."
        )


def _parquet(path: Path, layout: Layout) -> pa.Table:
    import pyarrow.parquet as pq

    try:
        stored = pq.ParquetFile(path).read([layout.header[place] for place in layout.places.values()])
        stored.validate(full=True)
        columns = {name: stored.column_names.index(layout.header[place]) for name, place in layout.places.items()}
        cells = pa.table({name: _plain(stored.column(place)) for name, place in columns.items()})
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(f"cannot read {path}, which is damaged or cut short: {error}") from None
    nested = [field.name for field in cells.schema if pa.types.is_nested(field.type)]
    if wanted := [name for name in nested if not name.startswith("_")]:
        raise InputError(f"{path}: the column {listing(wanted)} holds lists or records, where single values belong.")
    return cells.drop_columns(nested)


def _parse_json(block: bytes, first: int, layout: Layout, path: Path, reading: Reading) -> tuple[pa.Table, Array]:
    keys = [layout.header[place] for place in layout.places.values()]
    rows, lines = [], []
    for number, line in enumerate(block.decode().split("\n"), first):
        if (record := json_lines.record(line)) is not None:
            rows.append([record.get(key, "") for key in keys])
            lines.append(number)
        elif line.strip("[] \t"):
            reading.skip("that are no JSON object", 1, path, number)
    cells = {name: pa.array([row[i] for row in rows], pa.string()) for i, name in enumerate(layout.places)}
    return pa.table(cells), np.array(lines, np.int64)


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_duration(column.type):
        return pc.divide(pc.cast(pc.cast(column, pa.duration("ns")), pa.int64()).cast(pa.float64(), safe=False), 1e9)
    if pa.types.is_timestamp(column.type):
        return pc.cast(column, pa.timestamp("us", column.type.tz), safe=False)
    return pc.cast(column, column.type.value_type) if pa.types.is_dictionary(column.type) else column


def _joined(
    path: Path, reading: Reading, parts: list[tuple[pa.Table, Array]], names: list[str], layout: Layout | None
) -> Table:
    if not parts:
        parts = [(pa.schema([(name, pa.string()) for name in names]).empty_table(), np.zeros(0, np.int64))]
    cells = pa.concat_tables([part for part, _ in parts])
    return Table(path, reading, cells, np.concatenate([lines for _, lines in parts]), layout)


def _numbered(path: Path, start: int, reading: Reading, sheet: str = "") -> Iterator[tuple[int, bytes]]:
    """Blocks of the text from line `start` on, each with the number of its first line."""
    line = 1
    for block in blocks(path, reading.warn, sheet=sheet):
        while line < start and block:
            block, line = block.partition(b"\n")[2], line + 1
        if block:
            yield line, block
            line += block.count(b"\n")


def _parse(block: bytes, first: int, layout: Layout, path: Path, reading: Reading) -> tuple[pa.Table, Array]:
    delimiter = layout.delimiter
    if delimiter == " ":
        text = pa.array([block.replace(b"\t", b" ")], pa.string())
        for pattern, replacement in ((" {2,}", " "), ("(?m)^ | $", "")):
            text = pc.replace_substring_regex(text, pattern, replacement)
        block = text[0].as_buffer().to_pybytes()
    elif b' "' in block:
        block = block.replace(delimiter.encode() + b' "', delimiter.encode() + b'"')
    count = block.count(b"\n")
    cells, ragged = _csv(block, layout)
    if len(cells) + len(ragged) != count:
        block = _one_row_a_line(block, delimiter)
        cells, ragged = _csv(block, layout)
        if len(cells) + len(ragged) != count:
            raise InputError(f"{path}: a quotation mark is never closed, on or after line {first:,}.")
    lines = np.delete(np.arange(first, first + count), [number - 1 for number in ragged])

    mended = {}
    for number, line in ragged.items():
        row = split(line, delimiter)
        # Spare empty cells do no harm, and nor does a cut behind the last column that is needed.
        if max(layout.places.values()) + (len(row) < layout.width) < len(row) and not any(row[layout.width :]):
            mended[first + number - 1] = {name: row[place] for name, place in layout.places.items()}
        elif any(row) and not line.lstrip().startswith(("#", "```")):
            reading.skip(f"without {layout.width} cells", 1, path, first + number - 1)
    if mended:
        lines = np.concatenate([lines, list(mended)])
        order = np.argsort(lines)
        cells = pa.concat_tables([cells, pa.Table.from_pylist(list(mended.values()), cells.schema)])
        cells, lines = cells.take(order), lines[order]

    empty, repeated = np.ones(len(cells), bool), np.full(len(cells), bool(layout.header))
    for name, place in layout.places.items():
        if empty.any() or repeated.any():
            trimmed = pc.utf8_trim_whitespace(cells[name])
            empty &= flags(pc.equal(trimmed, ""))
            repeated &= flags(pc.equal(trimmed, layout.header[place] if layout.header else ""))
    keep = ~(empty | repeated)
    return (cells, lines) if keep.all() else (cells.filter(keep), lines[keep])


def _one_row_a_line(block: bytes, delimiter: str) -> bytes:
    """Join a quoted cell's few lines, keeping the line numbers; and drop stray quotes, which swallow lines."""
    edge = re.escape(delimiter.encode())
    cell = rb'(?m)(?:^|(?<=%b))"(?:[^"\n]|"")*(?:\n(?:[^"\n]|"")*){1,8}"(?=%b|$).*' % (edge, edge)
    block = re.sub(cell, lambda match: match[0].replace(b"\n", b" ") + b"\n" * match[0].count(b"\n"), block)
    return b"\n".join(line.replace(b'"', b"") if line.count(b'"') % 2 else line for line in block.split(b"\n"))


def _csv(block: bytes, layout: Layout) -> tuple[pa.Table, dict[int, str]]:
    """The rows that have the layout's width, and the text of the others by their number in the block."""
    ragged = {}

    def set_aside(row: pacsv.InvalidRow) -> str:
        ragged[row.number] = row.text
        return "skip"

    wanted = [str(place) for place in layout.places.values()]
    cells = pacsv.read_csv(
        pa.BufferReader(block),
        pacsv.ReadOptions(
            use_threads=False, block_size=len(block) + 1, column_names=[str(i) for i in range(layout.width)]
        ),
        pacsv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False, invalid_row_handler=set_aside),
        pacsv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string()), check_utf8=False),
    )
    return cells.rename_columns(list(layout.places)), ragged
