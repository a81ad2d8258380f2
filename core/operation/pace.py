"""How fast lost data comes back, and what sets that pace."""

import math
from typing import NamedTuple

from core.codes import TwoLevel
from core.durability.repair import Repair
from core.errors import Invalid
from core.operation.build import Build
from core.operation.load import Load
from core.operation.parameters import Operation
from core.units import HOURS_PER_YEAR, SECONDS_PER_YEAR

_BUSIEST = 0.98


class Pace(NamedTuple):
    repair: Repair
    limit: str


def pace(p: Operation, build: Build, wanted: float, load: Load, busy: float) -> Pace:
    """`wanted` is in MB/s a drive, and `busy` the utilization of the drives that a rebuild reads."""
    code, placement = build.code, build.placement
    rate, limit = _drive_rate(load, min(busy, _BUSIEST))
    if wanted <= rate:
        rate, limit = wanted, "rebuild_rate"
    reads, many = code.repair_reads, code.inside.k if isinstance(code, TwoLevel) else code.k
    caps = [math.inf] * 3
    if p.network_rate is not None:
        of_host = code.outer.repair_reads if placement.crowded[0] == 1 else code.outer.k
        caps = [p.network_rate / (count + 1) / rate for count in (reads, many, of_host)]
        if isinstance(code, TwoLevel):  # a lone drive is restored inside its host
            caps[:2] = math.inf, math.inf
    spreads = not placement.clustered or build.spread_limit[0] > 0
    repair = Repair(
        p.detect_delay / HOURS_PER_YEAR,
        build.data_tb * 1e6 / rate / SECONDS_PER_YEAR,
        reads,
        many,
        p.site.replace_delay / HOURS_PER_YEAR,
        build.room,
        (p.rebuild_time or 0.0) / HOURS_PER_YEAR,
        spreads,
        not (placement.clustered or isinstance(code, TwoLevel)),
        build.shared,
        caps[0],
        caps[1],
        caps[2],
        build.spread_limit[0] if spreads else math.inf,
        build.host_limit,
        build.host_heals,
        build.rack_heals,
    )
    speed = repair.lone_speed(placement.drives)
    if repair.fixed:
        limit = "rebuild_time"
    elif speed == repair.cap:
        limit = "network_rate"
    elif spreads and not repair.has_room:
        limit = "no_room" if limit == "rebuild_rate" else limit
    elif spreads and speed == repair.drive_limit and speed < (placement.drives - 1) / (reads + 1):
        limit = build.spread_limit[1] or limit
    return Pace(repair, limit)


def check_network(p: Operation, repair: Repair, failures_a_year: float) -> None:
    demand = failures_a_year * repair.work / repair.cap
    if p.network_rate is not None and not repair.fixed and demand >= 1:
        raise Invalid(
            f"drives fail faster than network_rate={p.network_rate:g}MB/s can rebuild them. "
            f"It must be well above {demand * p.network_rate:.3g}MB/s."
        )


def _drive_rate(load: Load, busy: float) -> tuple[float, str]:
    """A disk rebuilds a track at a time in the gaps between requests. If one came, the arm must go there and back.

    A step waits for the slowest of its sources. The two roots that stand for that are fitted to `study=array`.
    """
    drive, code = load.drive, load.code
    stream = drive.transfer_rate
    if drive.mechanics and drive.mechanics.bus_sector_time:
        stream = min(stream, 0.512 / drive.mechanics.bus_sector_time)
    if not busy:
        return stream, "transfer_rate"
    if drive.rpm is None or drive.seek is None:
        return stream * (1 - busy), "load"
    turn, sources = drive.revolution_ms, max(code.repair_sources, 1)
    track = drive.transfer_rate * (turn + 0.1 * drive.seek)
    moving = (2 * drive.seek + turn) * -math.expm1(-busy * math.sqrt(sources))
    choice = math.sqrt(code.k / max(code.width - 1, code.k)) if sources == code.k else 1.0
    loaded = track * (1 - busy) / (track / stream + moving) / choice
    return (loaded, "load") if loaded < stream else (stream, "transfer_rate")
