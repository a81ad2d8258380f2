"""A whole trace: the requests of all its files, in order of time and in one address space."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.errors import InputError
from core.inputs.block.detection import identify
from core.inputs.block.formats import AddressUnit, TraceFormat
from core.inputs.block.plausibility import doubts
from core.inputs.block.requests import Part, Units, read_part
from core.inputs.files import InputFile, without_copies
from core.inputs.reading import Reading
from core.mechanics import SECTOR_BYTES

_VOLUME_ALIGNMENT = 1 << 20


@dataclass(frozen=True)
class BlockTrace:
    """`time_s` starts at 0; `offset` and `size` are bytes. Several volumes are laid end to end, by name.

    In a `closed` loop each request waits for the answer to the one before, and `time_s` counts only the
    pauses. Such a trace may have the service times that were measured, `measured_ms`.
    """

    time_s: Floats
    write: Flags
    offset: Ints
    size: Ints
    closed: bool = False
    measured_ms: Floats | None = None


def read_block_trace(
    source: InputFile,
    trace_format: TraceFormat = "auto",
    time_unit: str = "auto",
    date_order: str = "auto",
    offset_unit: AddressUnit = "auto",
    size_unit: AddressUnit = "auto",
) -> BlockTrace:
    """Flushes, discards and requests without data are left out."""
    return _read(source, trace_format, Units(time_unit, date_order, offset_unit, size_unit))[0]


def inspect(source: InputFile) -> Reading:
    return _read(source, "auto", Units("auto", "auto", "auto", "auto"))[1]


def _read(source: InputFile, trace_format: TraceFormat, units: Units) -> tuple[BlockTrace, Reading]:
    reading = Reading(source.name, "block trace")
    parts, closed, by_shape = [], False, False
    for path in without_copies(source.files, reading.warn):
        found = identify(path, trace_format)
        if reading.format not in ("", found.form.title):
            raise InputError(
                f"{source} mixes formats: {path.name} is {found.form.title}, and the files before it are "
                f"{reading.format}. Name files of one format."
            )
        reading.format = found.form.title
        closed = found.layout is not None and "think" in found.layout.places
        by_shape |= found.layout is not None and not found.layout.header
        parts.append(read_part(path, found, units, reading))
    if not reading.records:
        reading.finish()
    trace = _join(parts, closed, reading)
    reading.facts |= {
        "think_time_s" if closed else "time_span_s": round(float(trace.time_s[-1]), 6),
        "reads": int(np.count_nonzero(~trace.write)),
        "writes": int(np.count_nonzero(trace.write)),
        "write_fraction": round(float(trace.write.mean()), 4),
        "mean_size_bytes": round(float(trace.size.mean())),
        "address_span_gb": round(float((trace.offset + trace.size).max()) / 1e9, 3),
    }
    if units.size == "auto" and 2 * np.count_nonzero(trace.size < SECTOR_BYTES) > len(trace.size):
        reading.doubt(
            "most sizes are below 512 bytes, so they may count sectors. Set size_unit, and offset_unit too, "
            "to sectors or bytes."
        )
    elif found.layout and not closed and (odd := doubts(parts, found, units, reading)):
        # A header or the user's word vouches for a format. The number of its columns does not.
        guessed = by_shape and trace_format == "auto"
        (reading.doubt if guessed else reading.warn)(f"read as {reading.format}, " + " Also, ".join(odd))
    reading.finish()
    return trace, reading


def _join(parts: list[Part], closed: bool, reading: Reading) -> BlockTrace:
    def joined(columns: list[Array]) -> Array:
        return columns[0] if len(columns) == 1 else np.concatenate(columns)

    if len({part.tick_s for part in parts}) > 1:
        parts = [part._replace(stamps=part.stamps * part.tick_s, tick_s=1.0) for part in parts]
    stamps, write = joined([part.stamps for part in parts]), joined([part.write for part in parts])
    offset, size = joined(_in_one_space(parts, reading)), joined([part.size for part in parts])
    if closed:
        times = [part.measured_ms for part in parts if part.measured_ms is not None]
        measured = joined(times) if len(times) == len(parts) else None
        whole = measured is not None and not np.isnan(measured).any()
        return BlockTrace(np.cumsum(np.r_[0, stamps[:-1]]), write, offset, size, True, measured if whole else None)
    if (stamps[1:] < stamps[:-1]).any():
        order = np.argsort(stamps, kind="stable")
        stamps, write, offset, size = stamps[order], write[order], offset[order], size[order]
    return BlockTrace((stamps - stamps[0]) * parts[0].tick_s, write, offset, size)


def _in_one_space(parts: list[Part], reading: Reading) -> list[Ints]:
    """Each part's offsets, with every volume moved behind the highest address of the one before."""
    extents: dict[str, int] = {}
    for part in parts:
        ends = np.zeros(len(part.volume_names), np.int64)
        np.maximum.at(ends, part.volume, part.offset + part.size)
        for name, end in zip(part.volume_names, ends.tolist(), strict=True):
            if end:
                extents[name] = max(extents.get(name, 0), end)
    reading.facts["volumes"] = len(extents)
    if len(extents) == 1:
        return [part.offset for part in parts]
    starts, start = {}, 0
    for name in sorted(extents, key=lambda name: (len(name), name)):
        starts[name] = start
        start += -(-extents[name] // _VOLUME_ALIGNMENT) * _VOLUME_ALIGNMENT
    if start > 2**62:
        raise InputError(f"{reading.name}: its volumes add up to {start / 1e18:.0f} EB. Check offset_unit.")
    return [
        part.offset + np.array([starts.get(name, 0) for name in part.volume_names], np.int64)[part.volume]
        for part in parts
    ]
