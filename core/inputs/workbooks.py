"""The sheets of an `.xlsx` workbook as lines of tab-separated text, so that every reader of tables takes them."""

import datetime
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.errors import InputError

_HEAD_ROWS = 200
_MOST_COLUMNS = 1000
_MOST_ROWS = 1 << 20  # Excel's own limit
_MOST_SHARED_BYTES = 1 << 28  # the parts other than sheets are loaded whole


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def first_lines(path: Path) -> dict[str, list[str]]:
    """The top of each sheet that is neither hidden nor empty, by the sheet's name."""
    with _opened(path) as book:
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        tops = {sheet.title: list(itertools.islice(_lines(sheet), _HEAD_ROWS)) for sheet in shown}
    return {name: top for name, top in tops.items() if any(map(str.strip, top))}


def sheet_blocks(path: Path, name: str) -> Iterator[bytes]:
    """A line for each row, so that line numbers are row numbers. A formula gives the value that was saved with it."""
    with _opened(path) as book:
        lines = _lines(book[name])
        while some := list(itertools.islice(lines, 50_000)):
            yield ("\n".join(some) + "\n").encode(errors="replace")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as handle:
            parts = zipfile.ZipFile(handle).infolist()
            if sum(part.file_size for part in parts if "worksheets/" not in part.filename) > _MOST_SHARED_BYTES:
                raise InputError(f"{path} unpacks to over {_MOST_SHARED_BYTES >> 20} MiB. Save the sheet as CSV.")
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
                book = openpyxl.load_workbook(handle, read_only=True, data_only=True, keep_links=False)
            yield book
    except InputError:
        raise
    except Exception as error:  # damage shows as an error of zip, zlib, XML or any of openpyxl's classes
        raise InputError(f"cannot read {path}, which is damaged or cut short: {str(error)[:200]}") from None


def _lines(sheet: Any) -> Iterator[str]:
    """All as wide as the top of the sheet; notes further to the right are no part of the table."""
    sheet.reset_dimensions()  # many programs state them wrongly
    rows = itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS)
    top = list(itertools.islice(rows, _HEAD_ROWS))
    width = max((i + 1 for row in top for i, cell in enumerate(row[:_MOST_COLUMNS]) if cell is not None), default=1)
    return (_line(row[:width], width) for row in itertools.chain(top, rows))


def _line(row: Sequence[object], width: int) -> str:
    cells = [*map(_text, row), *[""] * (width - len(row))]
    if width == 1:  # lines of a text file, pasted into one column
        return cells[0]
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.250 could be taken for a thousand and more
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    if isinstance(cell, datetime.timedelta):
        return repr(cell.total_seconds())
    return "" if cell is None else re.sub(r"[\t\r\n]+", " ", str(cell))
