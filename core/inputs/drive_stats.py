"""Field failure data by drive model: Backblaze's daily files, or a table with drive-days and failures."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.errors import InputError, quote
from core.inputs.drive_days import DriveDays
from core.inputs.files import InputFile, without_copies
from core.inputs.headers import Columns, Layout, find_header, likeness, require_header
from core.inputs.names import warn_of_lookalikes
from core.inputs.reading import Reading
from core.inputs.tables import Table, read_table
from core.units import HOURS_PER_YEAR, parse_quantity

_MODEL = ("model_short", "drive_model", "model_name", "model_number", "drive")
_CAPACITY = {"capacity": ("size", "drive_size", "drive_capacity")}
_DAILY = Columns(
    {"serial_number": ("serial", "serial_no"), "model": _MODEL, "failure": ("failed",)},
    {"date": ("day",), **_CAPACITY},
)
_BY_MODEL = Columns(
    {
        "model": _MODEL,
        "drive_days": ("disk_days", "total_drive_days", "days"),
        "failures": ("drive_failures", "failure_count", "failed", "failure"),
    },
    _CAPACITY,
)
_TOTALS = re.compile(
    r"\b(sub)?total(s|e|es)?\b|^\W*(sum|all( \w+)?|overall|combined|summe|gesamt\w*|итого|合計|合计|总计)\W*$",
    re.IGNORECASE,
)


@dataclass
class ModelRecord:
    """What is known of one drive model. `capacity_tb` is None if the data does not give it."""

    drive_days: float = 0
    failures: int = 0
    capacity_tb: float | None = None

    @property
    def afr(self) -> float:
        """Failures per drive-year. With none on record, the one-sided 95% upper bound of a Poisson rate."""
        return (self.failures or -float(np.log(0.05))) / (self.drive_days * 24 / HOURS_PER_YEAR)


def recognises(path: Path) -> bool:
    return any(find_header(path, columns) for columns in (_DAILY, _BY_MODEL))


def resembles(path: Path) -> float:
    return likeness(path, _DAILY, _BY_MODEL)


def inspect(source: InputFile) -> Reading:
    return _read(source)[1]


def read_drive_stats(source: InputFile) -> dict[str, ModelRecord]:
    """The records by model name, summed over all files and rows."""
    return _read(source)[0]


def _read(source: InputFile) -> tuple[dict[str, ModelRecord], Reading]:
    reading = Reading(source.name, "drive statistics")
    models: dict[str, ModelRecord] = {}
    counted, tables = DriveDays(), []
    for path in source.files:
        layout = require_header(path, _DAILY, _BY_MODEL)
        daily = "failure" in layout.places
        form = "Backblaze daily" if daily else "table by model"
        if reading.format not in ("", form):
            raise InputError(
                f"{source} has both daily files and a table by model, which may count the same drives twice. "
                "Name one of them."
            )
        reading.format = form
        if daily:
            _add_days(read_table(path, layout, reading), counted, models)
        else:
            tables.append((path, layout))
    for path in without_copies(tuple(dict(tables)), reading.warn):
        _add_models(path, dict(tables)[path], reading, models)
    if counted.repeats:
        reading.warn(
            f"{counted.repeats:,} rows repeat the day and drive of another, first in {counted.first_repeat}. "
            "Each drive-day counts once."
        )
    warn_of_lookalikes(models, "models", reading)
    reading.facts |= {
        "models": len(models),
        "drive_days": round(sum(record.drive_days for record in models.values())),
        "failures": sum(record.failures for record in models.values()),
        "models_without_failure": sum(not record.failures for record in models.values()),
    }
    reading.finish()
    return models, reading


def _add_days(table: Table, counted: DriveDays, models: dict[str, ModelRecord]) -> None:
    names, codes = table.labels("model")
    words, word_codes = table.labels("failure")
    meaning = {"0": 0, "0.0": 0, "false": 0, "no": 0, "1": 1, "1.0": 1, "true": 1, "yes": 1}
    failures = np.array([meaning.get(word.lower(), -1) for word in words], dtype=np.int64)[word_codes]
    table.reject(failures < 0, "whose failure is neither 0 nor 1")
    capacity = _capacity_tb(table)
    days, failed = counted.first_times(table, failures > 0)
    keep = table.sound() & (days | failed)
    table.reading.records += int((keep & days).sum())
    _add(names, np.where(keep, codes, -1), days, failed, capacity, models)


def _add_models(path: Path, layout: Layout, reading: Reading, models: dict[str, ModelRecord]) -> None:
    others = {f"_{place}": place for place in range(min(layout.width, 50)) if place not in layout.places.values()}
    table = read_table(path, replace(layout, places={**layout.places, **others}), reading)
    names, codes = table.labels("model", required=False)
    nameless = np.array([not re.search(r"\w", name) for name in names], bool)[codes]
    totals = _say_total(table, "model")
    for column in (*others, "capacity"):
        totals |= nameless & _say_total(table, column) if column in table else False
    table.leave_out(totals)
    days, failures = table.integers("drive_days"), table.integers("failures")
    rest = ~totals & (days > 0)
    sums = rest & (2 * days == days[rest].sum()) & (2 * failures == failures[rest].sum()) & (rest.sum() > 2)
    if sums.any() and (sums.argmax() in np.flatnonzero(rest)[[0, -1]]):
        table.leave_out(sums)
        if not nameless[sums.argmax()]:
            reading.warn(f"{quote(names[codes[sums.argmax()]])} is the sum of the other rows, and is left out.")
    table.reject(np.array([not name for name in names], bool)[codes], "without model")
    table.reject((days <= 0) | (failures < 0) | (failures > days), "with impossible counts")
    capacity = _capacity_tb(table)
    keep = table.sound()
    reading.records += int(keep.sum())
    _add(names, np.where(keep, codes, -1), days, failures, capacity, models)


def _say_total(table: Table, column: str) -> Flags:
    texts, codes = table.labels(column, required=False)
    return np.array([bool(_TOTALS.search(text)) for text in texts], bool)[codes]


def _add(
    names: list[str], codes: Ints, days: Array, failures: Array, capacity: Floats, models: dict[str, ModelRecord]
) -> None:
    """Rows whose code is -1 do not count."""
    for code in np.unique(codes[codes >= 0]):
        rows = codes == code
        record = models.setdefault(names[code], ModelRecord())
        record.drive_days += int(days[rows].sum())
        record.failures += int(failures[rows].sum())
        known = capacity[rows & (capacity > 0)]  # Backblaze writes -1 on days when a drive did not say
        if record.capacity_tb is None and len(known):
            record.capacity_tb = float(f"{np.median(known):.12g}")


def _capacity_tb(table: Table) -> Floats:
    if "capacity" not in table:
        return np.full(len(table), np.nan)
    texts, codes = table.labels("capacity", required=False)
    if any(text[-1:] in ("B", "b") for text in texts):  # `12TB`, as Backblaze's reports print it
        try:
            return np.array([parse_quantity(t, "TB") if re.search(r"\d", t) else np.nan for t in texts])[codes]
        except InputError as error:
            raise InputError(f"{table.path}: capacity {error}") from None
    if "capacity" in table.units:
        return table.numbers("capacity", "TB", required=False)
    values = table.numbers("capacity", required=False)
    if ((values > 200) & (values < 1e9)).any():
        table.reading.doubt("the unit of the capacity is unknown. Put it in the header: capacity_gb.")
    return np.where(values >= 1e9, values / 1e12, values)
