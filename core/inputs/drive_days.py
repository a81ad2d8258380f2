"""Each drive counts once a day, however often the daily files have it."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Array, Flags, Ints
from core.inputs.numbers import flags
from core.inputs.tables import Table
from core.inputs.times import dates_to_seconds


class DriveDays:
    """Which drive has been counted on which day, as a bit each: a folder may hold a day twice."""

    def __init__(self) -> None:
        self._drives = pa.array([], pa.string())
        self._seen: dict[tuple[str, bool], Array] = {}
        self.repeats, self.first_repeat = 0, ""

    def first_times(self, table: Table, failed: Flags) -> tuple[Flags, Flags]:
        """The rows that are their drive's first of the day; and those that are its first failure of the day."""
        keys = pc.binary_join_element_wise(table.text("model"), table.text("serial_number"), "\n")
        unknown = pc.unique(keys.filter(pc.invert(pc.is_in(keys, self._drives))))
        self._drives = pa.concat_arrays([self._drives, unknown])
        drives = pc.index_in(keys, self._drives).to_numpy()
        days, codes = _days(table)
        known = np.array([bool(day) for day in days], bool)[codes] & flags(
            pc.not_equal(table.text("serial_number"), "")
        )
        sound = table.sound()
        fresh, fresh_failure = ~known, ~known & failed
        rows = np.flatnonzero(known & sound)
        rows = rows[np.argsort(codes[rows], kind="stable")]
        for own in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(rows) else ():
            fresh[self._unseen((days[codes[own[0]]], False), own, drives)] = True
            fresh_failure[self._unseen((days[codes[own[0]]], True), own[failed[own]], drives)] = True
        if repeats := int((sound & ~fresh).sum()):
            self.repeats, self.first_repeat = self.repeats + repeats, self.first_repeat or table.path.name
        return fresh, fresh_failure

    def _unseen(self, key: tuple[str, bool], rows: Ints, drives: Array) -> Ints:
        bits = self._seen.get(key, np.zeros(1, np.uint8))
        seen = np.unpackbits(bits, count=len(self._drives))
        rows = rows[np.unique(drives[rows], return_index=True)[1]]
        rows = rows[seen[drives[rows]] == 0]
        seen[drives[rows]] = 1
        self._seen[key] = np.packbits(seen)
        return np.asarray(rows)


def _days(table: Table) -> tuple[list[str], Ints]:
    """A text for each day, the same however it is spelled; empty if it is unknown. And each row's place there."""
    named = re.search(r"\d{4}-\d\d-\d\d", table.path.name)
    if "date" not in table:  # a file's name tells its day only if no drive stands in it twice
        once = named and len(pc.unique(table.text("serial_number"))) == len(table)
        return [named[0] if named and once else ""], np.zeros(len(table), np.int64)
    texts, codes = table.labels("date", required=False)
    doubts: list[str] = []
    seconds = dates_to_seconds(pa.chunked_array([texts], pa.string()), "auto", doubts.append)
    if doubts:
        return [named[0]] if named and len(texts) == 1 else texts, codes
    spelled = np.datetime_as_string((np.nan_to_num(seconds) // 86400).astype("datetime64[D]"))
    return [text if np.isnan(s) else str(day) for text, s, day in zip(texts, seconds, spelled, strict=True)], codes
