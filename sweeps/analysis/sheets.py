"""A table of results as text: cells for the terminal and the report, CSV, and JSON."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pacsv

from core.views import Finding
from sweeps.analysis.averages import INTERVAL
from sweeps.console.terminal import number, print_table, printable, say

# A spreadsheet runs a cell that starts with one of these.
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    units: list[str]
    rows: list[list[str]]
    numeric: list[bool]


def unit_of(name: str, units: Mapping[str, str]) -> str:
    return units.get(name) or units.get(name.removesuffix("_diff"), "")


def shown_unit(name: str, unit: str) -> str:
    """The unit to put beside a name; none if the name has it, or the values carry a percent sign."""
    spelled = {"h": "hours", "W": "watts", "min": "minutes", "d": "days", "s": "seconds"}.get(unit, unit.lower())
    named = any(f"_{word}_" in f"_{name}_" for word in (spelled, unit.lower().replace("/", "_")))
    return "" if unit == "fraction" or named else unit


def with_unit(name: str, value: Any, units: Mapping[str, str]) -> str:
    unit = "" if isinstance(value, str) else unit_of(name, units)
    return f"{number(value, unit)} {shown_unit(name, unit)}".rstrip()


def to_sheet(rows: pd.DataFrame, units: Mapping[str, str]) -> Sheet:
    """Intervals join their means: `12.3 ± 0.4`."""
    names = [
        str(name) for name in rows if not (str(name).endswith(INTERVAL) and str(name).removesuffix(INTERVAL) in rows)
    ]
    columns = []
    for name in names:
        unit = unit_of(name, units)
        cells = [number(value, unit) for value in rows[name].tolist()]
        if name + INTERVAL in rows:
            widths = (number(float(f"{width:.2g}"), unit) if width > 0 else "" for width in rows[name + INTERVAL])
            cells = [f"{cell} ± {width}" if width else cell for cell, width in zip(cells, widths, strict=True)]
        columns.append(cells)
    return Sheet(
        names,
        [shown_unit(name, unit_of(name, units)) for name in names],
        [list(row) for row in zip(*columns, strict=True)],
        [pd.api.types.is_numeric_dtype(rows[name]) for name in names],
    )


def thinned(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """Evenly spaced rows, with the first and the last."""
    return rows if len(rows) <= most else rows.iloc[np.linspace(0, len(rows) - 1, most).round().astype(int)]


def print_finding(finding: Finding, units: Mapping[str, str], most: int = 40, more: str = "") -> None:
    if finding.title:
        say(finding.title, style="bold")
    if finding.rows is not None and len(finding.rows):
        sheet = to_sheet(finding.rows.head(most), units)
        header = [f"{name}\n{unit}".rstrip() for name, unit in zip(sheet.names, sheet.units, strict=True)]
        long_last = not sheet.numeric[-1] and max(len(row[-1]) for row in sheet.rows) > 40
        print_table(header, sheet.rows, sheet.numeric, wrap_last=long_last)
        if len(finding.rows) > most:
            say(f"... and {len(finding.rows) - most:,} more rows. {more}".rstrip(), style="dim")
    if finding.note:
        say(finding.note, style="dim")


def print_csv(rows: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe. Control characters are spelled out."""
    table = pa.Table.from_pandas(rows, preserve_index=False)
    columns = [_defused(column) if str(column.type).endswith("string") else column for column in table.columns]
    names = _defused(pa.array(table.column_names)).to_pylist()
    sink = pa.BufferOutputStream()
    pacsv.write_csv(pa.table(columns, names=names), sink)
    sys.stdout.write(printable(sink.getvalue().to_pybytes().decode(), keep="\t"))


def print_json(content: pd.DataFrame | Mapping[str, Any]) -> None:
    """Rows become a list of objects. JSON has no nan or infinity: they are null."""

    def finite(record: Mapping[str, Any]) -> dict[str, Any]:
        return {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in record.items()}

    if isinstance(content, pd.DataFrame):
        records = pa.Table.from_pandas(content, preserve_index=False).to_pylist()
        sys.stdout.write("[" + ",\n ".join(json.dumps(finite(record)) for record in records) + "]\n")
    else:
        sys.stdout.write(json.dumps(finite(content), indent=2, default=str) + "\n")


def _defused(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(texts, _FORMULA, r"'\1")
