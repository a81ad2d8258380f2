"""One file's requests, in bytes and with its own time stamps."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.errors import InputError
from core.inputs.block import logs
from core.inputs.block.detection import Found
from core.inputs.block.formats import FORMATS, OTHER, UNKNOWN, WRITE, AddressUnit, Format
from core.inputs.reading import Reading
from core.inputs.tables import Table, match_lines, read_table
from core.mechanics import SECTOR_BYTES
from core.units import factor

_MOST_BYTES = {"offset": 2**60, "size": 2**32}
_FINE_CLOCKS = {"100ns": 1e-7, "us": 1e-6}


class Units(NamedTuple):
    """What the user said about the trace; `auto` leaves it to the header, and then to the format."""

    time: str
    date_order: str
    offset: AddressUnit
    size: AddressUnit


class Part(NamedTuple):
    """`stamps` count `tick_s` seconds each. In a closed loop they are the pauses after the requests."""

    stamps: Array
    tick_s: float
    write: Flags
    offset: Ints
    size: Ints
    volume: Ints  # a place in `volume_names`
    volume_names: list[str]
    measured_ms: Floats | None


def read_part(path: Path, found: Found, units: Units, reading: Reading) -> Part:
    form, layout = found
    table = read_table(path, layout, reading) if layout else match_lines(path, form.line, reading, form.other_lines)
    op = _operations(table, form)
    stamps, tick_s = (_pauses(table, units), 1.0) if "think" in table else _stamps(table, form, units)
    wanted = op != OTHER
    offset = _bytes(table, "offset", units.offset, form.offset_unit, wanted)
    size = _bytes(table, "size", units.size, form.size_unit, wanted)
    wanted &= size > 0
    if "event" in table:
        stamps = logs.before_zero(stamps)
        wanted &= logs.one_event_each(table, wanted, stamps, offset)
    elif form is FORMATS["fio"]:
        stamps = logs.end_to_end(table, stamps)
    names, volume = _volumes(table)
    measured = table.numbers("service", "ms", required=False) if "service" in table.units else None
    sound = table.sound()
    keep = sound & wanted
    count = int(keep.sum())
    reading.records += count
    reading.sound_lines += int(sound.sum()) - count
    rows = slice(None) if count == len(keep) else keep
    return Part(
        stamps[rows],
        tick_s,
        (op == WRITE)[rows],
        offset[rows],
        size[rows],
        volume[rows],
        names,
        None if measured is None else measured[rows],
    )


def _operations(table: Table, form: Format) -> Array:
    words, codes = table.labels("op")
    meanings = np.array([form.op_of(word.lower()) for word in words], np.int8)
    op = meanings[codes]
    digits = np.array([word in ("0", "1") for word in words], bool) & (meanings == UNKNOWN)
    if 2 * digits[codes].sum() > len(codes):
        raise InputError(
            f"{table.path}: its operations are 0 and 1, and tools differ on which is the write. "
            "Call the column is_write or is_read."
        )
    table.reject(op == UNKNOWN, "whose op is neither a read nor a write")
    return op


def _stamps(table: Table, form: Format, units: Units) -> tuple[Array, float]:
    """Fine clocks stay whole numbers, as a float cannot hold all their digits."""
    unit = form.time_unit if units.time == "auto" and "time" not in table.units else units.time
    if unit != form.time_unit or unit not in _FINE_CLOCKS or table.holds_dates("time"):
        return table.seconds("time", unit, units.date_order), 1.0
    ticks = table.integers("time")
    table.reject(ticks < 0, "with a negative time")
    table.reading.facts["time_unit"] = unit
    if len(ticks) > 10 and ticks.max() > 10**17 and not (ticks % 1000).any() and (ticks % 10_000).any():
        table.reading.warn(
            "the time stamps have only the 15 digits that a spreadsheet keeps, so they are good to 0.1 ms."
        )
    return ticks, _FINE_CLOCKS[unit]


def _pauses(table: Table, units: Units) -> Floats:
    unit = table.units.get("think") if units.time == "auto" else units.time
    if not unit:
        table.reading.doubt("the think time has no unit. Call the column think_ms, or set time_unit.")
    table.reading.facts["time_unit"] = unit = (unit or "ms").lower()
    pauses = table.numbers("think", required=False) * factor(unit, "s")
    pauses[-1:] = np.nan_to_num(pauses[-1:])  # nothing follows the last request
    table.reject(~((pauses >= 0) & (pauses < 1e12)), "without a possible think time")
    return pauses


def _bytes(table: Table, name: str, given: AddressUnit, usual: AddressUnit, wanted: Flags) -> Ints:
    if given == "auto" and name in table.units:
        unit, values, scale = table.units[name], table.integers(name, "B"), 1
    else:
        unit = usual if given == "auto" else given
        values, scale = table.integers(name), SECTOR_BYTES if unit == "sectors" else 1
    table.reading.facts[f"{name}_unit"] = unit
    table.reject(wanted & ((values < 0) | (values > _MOST_BYTES[name] // scale)), f"with an impossible {name}")
    return values if scale == 1 else values * scale


def _volumes(table: Table) -> tuple[list[str], Ints]:
    if "volume" not in table:
        return [""], np.zeros(len(table), np.int64)
    names, codes = table.labels("volume", required=False)
    if "host" not in table:
        return names, codes
    hosts, host_codes = table.labels("host", required=False)
    if len(hosts) == 1:
        return [f"{hosts[0]} {name}" for name in names], codes
    pairs, codes = np.unique(host_codes * len(names) + codes, return_inverse=True)
    return [f"{hosts[pair // len(names)]} {names[pair % len(names)]}" for pair in pairs], codes
