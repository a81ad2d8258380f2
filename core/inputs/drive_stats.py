"""Field failure data by drive model: Backblaze's daily files, or a table with drive-days and failures."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.inputs.files import InputFile
from core.inputs.headers import Columns, find_header, require_header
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
_TOTALS = {"total", "totals", "sum", "all", "all drives", "grand total"}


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


def inspect(source: InputFile) -> Reading:
    return _read(source)[1]


def read_drive_stats(source: InputFile) -> dict[str, ModelRecord]:
    """The records by model name, summed over all files and rows."""
    return _read(source)[0]


def _read(source: InputFile) -> tuple[dict[str, ModelRecord], Reading]:
    reading = Reading(source.name, "drive statistics")
    models: dict[str, ModelRecord] = {}
    for path in source.files:
        daily = find_header(path, _DAILY)
        form = "Backblaze daily" if daily else "table by model"
        if reading.format not in ("", form):
            raise InputError(
                f"{source} has both daily files and a table by model, which may count the same drives twice. "
                "Name one of them."
            )
        reading.format = form
        _add(read_table(path, daily or require_header(path, _BY_MODEL), reading), models)
    reading.facts |= {
        "models": len(models),
        "drive_days": round(sum(record.drive_days for record in models.values())),
        "failures": sum(record.failures for record in models.values()),
        "models_without_failure": sum(not record.failures for record in models.values()),
    }
    reading.finish()
    return models, reading


def _add(table: Table, models: dict[str, ModelRecord]) -> None:
    names, codes = table.labels("model")
    if "failure" in table:
        words, word_codes = table.labels("failure")
        meaning = {"0": 0, "0.0": 0, "false": 0, "no": 0, "1": 1, "1.0": 1, "true": 1, "yes": 1}
        failures = np.array([meaning.get(word.lower(), -1) for word in words], dtype=np.int64)[word_codes]
        table.reject(failures < 0, "whose failure is neither 0 nor 1")
        days = np.ones(len(table), dtype=np.int64)
    else:
        days, failures = table.integers("drive_days"), table.integers("failures")
        table.reject((days <= 0) | (failures < 0) | (failures > days), "with impossible counts")
    capacity = _capacity_tb(table)
    totals = np.isin(codes, [code for code, name in enumerate(names) if name.lower() in _TOTALS])
    keep = table.sound() & ~totals
    table.reading.records += int(keep.sum())
    for code in np.unique(codes[keep]):
        rows = keep & (codes == code)
        record = models.setdefault(" ".join(names[code].split()), ModelRecord())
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
            return np.array([parse_quantity(text, "TB") if text else np.nan for text in texts])[codes]
        except InputError as error:
            raise InputError(f"{table.path}: capacity {error}") from None
    if "capacity" in table.units:
        return table.numbers("capacity", "TB", required=False)
    values = table.numbers("capacity", required=False)
    if ((values > 200) & (values < 1e9)).any():
        table.reading.doubt("the unit of the capacity is unknown. Put it in the header: capacity_gb.")
    return np.where(values >= 1e9, values / 1e12, values)
