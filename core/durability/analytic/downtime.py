"""The share of the time in which some stripe has too few fragments within reach."""

import math
from functools import lru_cache

from core.codes import TwoLevel
from core.durability.analytic.counting import terms
from core.durability.analytic.timing import Timing
from core.durability.causes import NO_BURSTS
from core.durability.placement import Placement


def downtime(timing: Timing, slack: int) -> float:
    """With more than `slack` fragments of the outer code out, or lost and not yet rebuilt.

    Time after a loss of data does not count, and nor do bursts, which are over long before they add up to anything.
    """
    placement, causes, repair = timing.system
    code = placement.code
    if slack >= code.outer.tolerance and not (causes.host_outage or causes.rack_outage):
        return 0.0
    whole = slack >= code.outer.tolerance  # then lone drives, and lost hosts without an outage, mean a loss
    drives = (slack + 1) * (code.inside.m + 1 if isinstance(code, TwoLevel) else 1)
    total = 0.0 if whole else _drive_sets(placement, slack + 1, drives) * timing.weight(0, drives)[0]
    lost_host = timing.weight(1, 0)[0] if causes.host_loss else 0.0
    lost_rack = causes.rack_loss and causes.rack_loss * sum(
        timing.unit_window(placement.drives / placement.racks, repair.rack_heals)
    )
    host, rack = causes.host_outage + lost_host, causes.rack_outage + lost_rack
    if not (host or rack):
        return -math.expm1(-total)
    by_hosts: dict[int, float] = {}
    by_racks: dict[int, float] = {}
    for term in terms(placement, min(slack, code.outer.tolerance), bool(host), bool(rack), NO_BURSTS, False):
        if term.drives or (term.racks and term.hosts):
            shares = host**term.hosts * rack**term.racks - whole * lost_host**term.hosts * lost_rack**term.racks
            total += term.sets * shares * timing.weight(0, term.drives)[0]
        else:
            (by_racks if term.racks else by_hosts)[term.racks + term.hosts] = term.sets
    up = math.exp(-total)
    down = -math.expm1(-total)
    for sets, count, out, lost in (
        (by_hosts, placement.hosts, host, lost_host),
        (by_racks, placement.racks, rack, lost_rack),
    ):
        share = _some_set(sets, count, out) - (_some_set(sets, count, lost) if whole else 0.0)
        down, up = down + up * max(share, 0), up * (1 - max(share, 0))
    return down


def _some_set(sets: dict[int, float], units: int, out: float) -> float:
    """The chance that the units that are out include a bad set. Exact if all sets of a size are bad."""
    if not sets or not out:
        return 0.0
    if out >= 1:
        return 1.0
    total, bad, least = 0.0, 0.0, min(sets)
    log_chance = math.log(math.comb(units, least)) + least * math.log(out) + (units - least) * math.log1p(-out)
    for count in range(least, units + 1):
        if count in sets:
            bad = max(bad, min(sets[count] / math.comb(units, count), 1.0))
        total += (part := math.exp(log_chance) * bad)
        if count == units or (count > units * out and part < 1e-6 * total):
            break
        log_chance += math.log((units - count) / (count + 1) * out / (1 - out))
        bad = -math.expm1((count + 1) / (count + 1 - least) * math.log1p(-bad)) if bad < 1 else 1.0
    return min(total, 1.0)


@lru_cache(maxsize=4096)
def _drive_sets(placement: Placement, fragments: int, drives: int) -> float:
    code = placement.code
    if not isinstance(code, TwoLevel):
        return placement.sharing[drives]
    dead = code.inside.m + 1
    if placement.groups < math.inf:
        return float(
            placement.groups * math.comb(code.across.width, fragments) * math.comb(code.inside.width, dead) ** fragments
        )
    return float(math.comb(placement.hosts, fragments) * math.comb(placement.host_drives, dead) ** fragments)
