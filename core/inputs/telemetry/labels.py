"""The drives that are known to be fail-slow: a table with a row for each."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Flags
from core.errors import InputError
from core.inputs.files import InputFile
from core.inputs.headers import Columns, find_header, require_header
from core.inputs.names import tidy
from core.inputs.reading import Reading
from core.inputs.tables import Table, read_table
from core.inputs.telemetry.samples import CLUSTER, DISK, HOST

_MEASUREMENTS = dict.fromkeys(("latency", "throughput"), ())
_COLUMNS = Columns(
    {"host": HOST, "disk": DISK},
    {
        "cluster": CLUSTER,
        "label": ("slow", "is_slow", "fail_slow"),
        "time": ("ts", "timestamp"),
        **_MEASUREMENTS,
    },
)
_MEANING = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "slow", "fail-slow"), 1),
    **dict.fromkeys(("0", "0.0", "false", "no", "healthy", "normal"), 0),
}


class Label(NamedTuple):
    """`cluster` is empty if the table has none."""

    cluster: str
    host: str
    disk: str


def recognises(path: Path) -> bool:
    """Hosts and disks, but no series of times or measurements."""
    layout = find_header(path, _COLUMNS)
    return layout is not None and not layout.places.keys() & {"time", *_MEASUREMENTS}


def read_labels(source: InputFile) -> list[Label]:
    return read(source)[0]


def read(source: InputFile) -> tuple[list[Label], Reading]:
    reading = Reading(source.name, "labels of fail-slow drives", "label table")
    labels: set[Label] = set()
    for path in [path for path in source.files if recognises(path)] or source.files:
        table = read_table(path, require_header(path, _COLUMNS), reading)
        if any(name in table for name in _MEASUREMENTS):
            raise InputError(f"{path} has measurements, and is not a table of labels with a row for each slow drive.")
        table.labels("host"), table.labels("disk")  # which reject the rows without one
        columns = [
            [*map(tidy, table.text(name).to_pylist())] if name in table else [""] * len(table) for name in Label._fields
        ]
        slow = _slow(table)
        sound = table.sound()
        reading.records += int(sound.sum())
        labels |= {Label(*(column[row] for column in columns)) for row in np.flatnonzero(sound & slow)}
    reading.facts |= {"drives": len(labels), "clusters": len({label.cluster for label in labels} - {""})}
    reading.finish()
    return sorted(labels), reading


def _slow(table: Table) -> Flags:
    if "label" not in table:
        return np.ones(len(table), dtype=bool)
    words, codes = table.labels("label")
    meanings = np.array([_MEANING.get(word.lower(), -1) for word in words], dtype=np.int64)[codes]
    table.reject(meanings < 0, "whose label is neither 0 nor 1")
    return np.asarray(meanings > 0)
