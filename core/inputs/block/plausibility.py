"""Would a device have seen these requests? Many tools write a known format's columns in other units.

Each check is of a unit that neither the header nor the user gave, and its message names the option that settles it.
"""

from collections.abc import Iterator

import numpy as np

from core.arrays import Array, Floats, Ints
from core.inputs.block.detection import Found
from core.inputs.block.formats import FORMATS
from core.inputs.block.requests import Part, Units
from core.inputs.reading import Reading
from core.inputs.times import epoch_unit
from core.mechanics import SECTOR_BYTES
from core.units import factor

_FEWEST = 8  # requests that make a pattern
_LARGE_REQUEST = 2 << 20  # bytes; Linux splits larger ones by default
_LARGE_VOLUME = 200e12
_LONG_GAP_S = 10.0
_LONG_GAP_OF_UNIX_TIMES_S = 600.0
_LONG_SPAN_S = 400 * 86400.0
_HIGH_RATE = 2e6  # a second, of one volume
_HIGH_DISKSIM_RATE = 5e4
_SET_ADDRESSES = "Set offset_unit and size_unit, each to bytes or sectors."


def doubts(parts: list[Part], found: Found, units: Units, reading: Reading) -> list[str]:
    """Sentences that follow "read as FORMAT,"."""
    assert found.layout
    stated = found.layout.units
    size, offset = np.concatenate([part.size for part in parts]), np.concatenate([part.offset for part in parts])
    odd: list[str] = []
    if units.size == "auto" and "size" not in stated and not found.layout.header:
        odd += _of_sizes(size, reading.facts["size_unit"])
    if not odd and units.offset == "auto" and "offset" not in stated:
        odd += _of_offsets(offset, size, reading.facts["offset_unit"], bool(found.layout.header))
    odd = [f"{what} {_SET_ADDRESSES}" for what in odd[:1]]
    if units.time == "auto" and "time" not in stated and (unit := reading.facts.get("time_unit")):
        longest = max(parts, key=lambda part: len(part.stamps))
        odd += [f"{what} Set time_unit=s, ms, us or ns." for what in _of_times(longest, unit, found, size)][:1]
    return odd


def _share_aligned(values: Array, unit: int) -> float:
    return float(np.mean(values % unit == 0))


def _of_sizes(size: Ints, unit: str) -> Iterator[str]:
    if unit == "sectors":
        whole_twice = len(size) >= 3 and _share_aligned(size, SECTOR_BYTES**2) > 0.9
        if whole_twice or np.median(size) > _LARGE_REQUEST:
            yield (
                f"whose sizes count sectors, the mean request has {size.mean() / 1e6:,.1f} MB. "
                f"If they count bytes, it has {size.mean() / SECTOR_BYTES:,.0f} B."
            )
    elif len(size) >= _FEWEST and _share_aligned(size, SECTOR_BYTES) < 0.5:
        yield "whose sizes count bytes, most requests are not of whole sectors."


def _of_offsets(offset: Ints, size: Ints, unit: str, headed: bool) -> Iterator[str]:
    places = np.unique(offset[:: len(offset) // 100_000 + 1])
    if unit == "sectors":
        small = not headed and len(places) >= _FEWEST and np.median(size) < SECTOR_BYTES**2 / 4
        if offset.max() > _LARGE_VOLUME:
            yield f"whose offsets count sectors, a volume has {offset.max() / 1e12:,.0f} TB."
        elif small and _share_aligned(places, SECTOR_BYTES**2) > 0.9:
            yield "whose offsets count sectors, small requests all start at multiples of 512, as if in bytes."
    elif len(places) >= _FEWEST and _share_aligned(places, SECTOR_BYTES) < 0.5 < _share_aligned(size, SECTOR_BYTES):
        yield "whose offsets count bytes, most requests start within a sector, as if they counted sectors."


def _of_times(part: Part, unit: str, found: Found, size: Ints) -> Iterator[str]:
    assert found.layout
    if unit == "100ns" and 1e17 < np.median(part.stamps) < 2e17:
        return  # Windows' file times, which are nothing else
    seconds: Floats = np.sort(part.stamps * part.tick_s)
    tick = 1e-7 if unit == "100ns" else factor(unit, "s")
    as_unix = epoch_unit(float(np.median(seconds)) / tick)
    lead = f"with times in {unit},"
    if as_unix not in (None, unit, "s") or (as_unix == "s" != unit and found.form is not FORMATS["cloudphysics"]):
        yield f"{lead} the stamps are too large, and may be Unix times in {as_unix} or count a finer unit."
    span, gaps = float(seconds[-1] - seconds[0]), np.diff(seconds)
    if len(seconds) < _FEWEST or not span:
        return
    rate = (len(seconds) - 1) / span
    disksim = found.form is FORMATS["disksim"]
    # DiskSim's own stamps have fractions. Its heirs for flash write whole microseconds or nanoseconds.
    slow_heir = disksim and rate < 1 and np.allclose(seconds / tick, np.rint(seconds / tick), rtol=0, atol=1e-4)
    long_gap = _LONG_GAP_OF_UNIX_TIMES_S if as_unix == unit or found.layout.header else _LONG_GAP_S
    if slow_heir or span > _LONG_SPAN_S or np.median(gaps[gaps > 0]) > long_gap:
        yield f"{lead} {len(seconds):,} requests take {span:,.0f} s; in ns they would take {span / tick / 1e9:.3g} s."
    elif rate / len(part.volume_names) > (_HIGH_DISKSIM_RATE if disksim else _HIGH_RATE):
        yield f"{lead} {rate:,.0f} requests come in a second."
    elif not found.layout.header and np.mean(np.diff(part.stamps) < 0) > 0.3:
        yield f"{lead} the stamps go back as often as forth: this may be no trace. If it is one, say its unit."
    elif found.form is FORMATS["tencent"] and not (found.layout.header or as_unix) and _share_aligned(size, 4096) < 0.5:
        yield f"{lead} neither stamps nor sizes are like that format's: this may be no trace. If it is, say its unit."
