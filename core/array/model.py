"""A `Drive` in the form that the kernels use."""

import math
from functools import lru_cache

import numpy as np

from core.array.records import CONTINUOUS, FIGURES, NO_READ_AHEAD, TO_TRACK_END, ZONE, Model, record
from core.arrays import Floats
from core.drives import Drive
from core.errors import Invalid
from core.mechanics import SECTOR_BYTES, Cache, Mechanics, Zone

_READ_AHEAD = {"none": NO_READ_AHEAD, "track": TO_TRACK_END, "continuous": CONTINUOUS}
_SHORTEST_SEEK = 0.1  # of the mean seek, for a drive known by its data sheet
_SATA_MB_PER_S = 600
_CYLINDERS = 16_384


@lru_cache(maxsize=16)
def model_of(drive: Drive, cached: bool) -> Model:
    """With `cached` false there is no read-ahead, write-back, write combining or zero-latency access."""
    rpm, seek = drive.require_disk("study=array")
    if not (100 <= rpm <= 1e6 and seek <= 1000):
        raise Invalid("the simulator needs drive.rpm from 100 to a million, and drive.seek of at most 1 s.")
    mechanics = drive.mechanics or from_data_sheet(drive)
    if drive.mechanics:
        _check_agreement(drive, mechanics)
    cache = mechanics.cache.model_dump() if cached and mechanics.cache else {"read_ahead": "none"}
    overheads = {name: getattr(mechanics, name) for name in ("read_hit", "read_miss", "write_hit", "write_miss")}
    figures = record(
        FIGURES,
        blocks=mechanics.blocks,
        surfaces=mechanics.surfaces,
        serpentine=mechanics.serpentine,
        revolution_ms=drive.revolution_ms,
        head_switch_ms=mechanics.head_switch,
        write_settle_ms=mechanics.write_settle,
        bus_sector_ms=mechanics.bus_sector_time,
        **{f"{name}_ms": (time.after_read, time.after_write) for name, time in overheads.items()},
        **(cache | {"read_ahead": _READ_AHEAD[cache["read_ahead"]]}),
    )
    zones = np.zeros(len(mechanics.zones), ZONE)
    for name in ("first_cylinder", "track_sectors", "track_skew", "cylinder_skew"):
        zones[name] = [getattr(zone, name) for zone in mechanics.zones]
    zones["end_block"] = np.cumsum([zone.blocks for zone in mechanics.zones])
    zones["first_block"][1:] = zones["end_block"][:-1]
    zones["sector_ms"] = drive.revolution_ms / zones["track_sectors"]
    return Model(figures, zones, _seek_table(mechanics))


def from_data_sheet(drive: Drive) -> Mechanics:
    """Mechanics with the drive's capacity, mean random seek and sustained rate.

    The rest is assumed: one zone; a seek that grows with the root of the distance, from a tenth of the mean,
    which is also the time to change tracks; no overheads; a SATA bus; 16 cache segments of four tracks.
    """
    rpm, seek = drive.require_disk("study=array")
    shortest_ms = _SHORTEST_SEEK * seek
    sectors_per_ms = drive.transfer_rate * 1000 / SECTOR_BYTES
    track = round(sectors_per_ms * (drive.revolution_ms + shortest_ms))
    blocks = int(drive.capacity * 1e12 / SECTOR_BYTES)
    if not 8 <= track <= blocks / 8 <= 2**45:
        raise Invalid(
            f"{drive.name} would have {blocks:,} sectors in tracks of {track:,}, which is no disk drive. "
            "Check drive.capacity, drive.rpm and drive.transfer_rate."
        )
    surfaces = math.ceil(blocks / track / _CYLINDERS)
    cylinders = math.ceil(blocks / (track * surfaces))
    skew = math.ceil(shortest_ms / drive.revolution_ms * track)
    distances = np.unique(np.geomspace(1, cylinders, 200).round())
    # Between two uniform places, the root of the distance averages 8/15 of the root of the full stroke.
    times = shortest_ms + (seek - shortest_ms) * 15 / 8 * np.sqrt((distances - 1) / cylinders)
    return Mechanics(
        rpm=rpm,
        surfaces=surfaces,
        head_switch=shortest_ms,
        bus_sector_time=SECTOR_BYTES / 1000 / max(_SATA_MB_PER_S, 2 * drive.transfer_rate),
        cache=Cache(
            segments=16,
            segment_sectors=4 * track,
            write_segments=16,
            read_ahead="continuous",
            most_read_ahead=2 * track,
        ),
        zones=(Zone(0, cylinders - 1, track, skew, skew, blocks),),
        seeks=tuple(zip(distances.astype(int).tolist(), times.tolist(), strict=True)),
    )


def data_sheet_of(mechanics: Mechanics) -> dict[str, float]:
    """The `capacity`, `seek` and `transfer_rate` that measured mechanics imply, in the units of `Drive`."""
    seek_ms = _seek_table(mechanics)
    share, revolutions = np.zeros(len(seek_ms)), 0.0
    for zone in mechanics.zones:
        cylinders = share[zone.first_cylinder : zone.last_cylinder + 1]
        cylinders[:] = zone.blocks / mechanics.blocks / len(cylinders)
        skew = ((mechanics.surfaces - 1) * zone.track_skew + zone.cylinder_skew) / mechanics.surfaces
        revolutions += zone.blocks / zone.track_sectors * (1 + skew / zone.track_sectors)
    apart = np.fft.irfft(np.abs(np.fft.rfft(share, 2 * len(share))) ** 2)[: len(share)]
    size = mechanics.blocks * SECTOR_BYTES
    return {
        "capacity": size / 1e12,
        "seek": float(2 * apart @ seek_ms),
        "transfer_rate": size / 1e6 / (revolutions * 60 / mechanics.rpm),
    }


def _check_agreement(drive: Drive, mechanics: Mechanics) -> None:
    """The mechanics are what is simulated, so a data-sheet figure that differs would go unheeded."""
    for name, implied in data_sheet_of(mechanics).items():
        if not math.isclose(getattr(drive, name), implied, rel_tol=0.05, abs_tol=1e-9):
            raise Invalid(
                f"drive.{name} is {getattr(drive, name):g}, but the measured mechanics of {drive.name} give "
                f"{implied:.4g}. To simulate the data-sheet figures, add drive.mechanics=null."
            )


def _seek_table(mechanics: Mechanics) -> Floats:
    distances, times = zip((0, 0.0), *mechanics.seeks, strict=True)
    return np.asarray(np.interp(np.arange(mechanics.zones[-1].last_cylinder + 1), distances, times))
