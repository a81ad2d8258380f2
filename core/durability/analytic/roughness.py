"""About how far off each part of the closed form may be. These are rules of thumb, from comparing with simulation."""

import math

from core.durability.analytic.counting import Term
from core.durability.analytic.timing import Timing
from core.durability.causes import Lifetime
from core.durability.placement import Even, Placement


def lone_doubt(timing: Timing) -> float:
    placement, causes, repair = timing.system
    life, most, width = causes.life, placement.code.tolerance, placement.code.width
    if not most:
        return 0.0
    afr = _peak(life)
    rebuild = repair.lone_time(placement.drives)
    window, members = repair.lone_wait + rebuild, 1 + placement.peers
    backlog = members * afr * rebuild
    network = 0.0 if repair.fixed else placement.drives * afr * repair.work / repair.cap
    if max(backlog, network * most / 2, width * afr * window) > 0.1:
        return 1.0
    if life.mission < 10 * window * (most if repair.shared or repair.cap < most else 1):
        return 1.0
    if life.shape < 0.8 and life.age < window:  # most of the risk lies in the first days
        return 1.0
    return max(timing.stranded / 2, _of_unevenness(placement), _of_refills(timing, most, backlog))


def doubt(timing: Timing, term: Term, window: float, followed: bool) -> float:
    """`window` is the longest that one of its incidents lasts; `followed`, whether `draining` stands in for it."""
    placement, causes, repair = timing.system
    life, incidents = causes.life, term.racks + term.bursts + term.hosts + term.drives
    total = max(0.5 * term.unsure, _of_unevenness(placement))
    if isinstance(placement, Even) and placement.chosen and not term.drives and not term.bursts:
        units = math.comb(placement.hosts, term.hosts) * math.comb(placement.racks, term.racks)
        total += math.sqrt(max(1 / term.sets - 1 / units, 0))  # one drawing of the groups differs from the next
    if term.hosts and placement.disks % placement.hosts and placement.disks < 3 * placement.hosts:
        total += 0.2
    if term.hosts and isinstance(placement, Even) and placement.domain == "rack" and not placement.clustered:
        total += 0.3 * bool(placement.hosts % placement.racks)
    if incidents == 1:
        return total
    lost = placement.drives * (term.hosts / placement.hosts + term.racks / placement.racks)
    exposed = min(placement.drives, (lost + term.drives) * placement.peers)
    total += 0.5 * exposed * _peak(life) * window * bool(term.drives or not term.fatal) + window / life.mission
    total += 0.3 * (bool(term.racks) and repair.shared)
    if term.drives and life.shape < 0.8 and life.age < window:
        total += 0.5
    if term.hosts and timing.host_spreads:
        left = (
            repair.room % placement.host_drives
            if repair.room < term.hosts * placement.host_drives
            else repair.room - term.hosts * placement.host_drives
        )
        total += 0.25 * (bool(repair.swap) and (repair.room < placement.host_drives or left < term.drives))
        total += 0.5 * (placement.crowded[0] > 1 and not followed)  # stripes that are partly restored may be lost too
        if timing.urgent:
            backlog = placement.drives * _peak(life) * repair.lone_time(placement.drives)
            backlog += placement.hosts * timing.weight(1, 0)[0]
            total += _of_refills(timing, min(incidents - 1, placement.code.tolerance), backlog)
    elif term.hosts > 1 and timing.joint and not term.drives:
        total += 0.1 * (term.hosts - 2)
    return total + timing.stranded / 2 * (term.drives > 1)


def _of_refills(timing: Timing, drives: int, backlog: float) -> float:
    """With much parity, it is likelier than first order allows that extra failures refill the degraded stripes.

    Only the drives that are already being rebuilt count for that, and not those that are yet to be found.
    """
    row = timing.drives[drives]
    if not timing.urgent or not sum(row):
        return 0.0
    return 0.4 * backlog * sum(weight * 3.4 ** min(count, 100) for count, weight in enumerate(row)) / sum(row)


def _peak(life: Lifetime) -> float:
    return max(life.afr, life.scale * life.shape * math.pow(life.age + life.mission, life.shape - 1))


def _of_unevenness(placement: Placement) -> float:
    """Drives are taken to hold equal amounts, which those of mixed sizes do not, nor those with few groups."""
    if not isinstance(placement, Even):
        return abs(placement.size_bias - 1)
    if placement.chosen and placement.disks % placement.hosts and placement.chosen < 200:
        return 0.2
    return 0.3 if not placement.clustered and placement.groups * placement.code.width < 6 * placement.disks else 0.0
