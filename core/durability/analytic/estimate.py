"""The sum of all ways to lose data, and whether it can be trusted."""

import math

from core.durability.analytic.chain import lone_losses
from core.durability.analytic.counting import Term, shared_data, terms
from core.durability.analytic.lifetimes import exposure
from core.durability.analytic.roughness import doubt, lone_doubt
from core.durability.analytic.timing import Timing
from core.durability.causes import BURSTS, HOSTS, RACKS
from core.durability.risk import Risk

_MOST_DOUBT = 0.12


def risk(timing: Timing) -> Risk:
    placement, causes, _ = timing.system
    by_failure, by_error, lost = lone_losses(timing)
    hazards = [by_failure, by_error, 0.0, 0.0, 0.0]
    doubted = (by_failure + by_error) * lone_doubt(timing)
    if causes.shared:
        overlaps = _Overlaps(timing)
        kinds = bool(causes.host_loss), bool(causes.rack_loss), causes.bursts, overlaps.errors > 0
        weighed = [(term, overlaps.hazard(term)) for term in terms(placement, placement.code.outer.tolerance, *kinds)]
        for term, hazard in weighed:
            hazards[RACKS if term.racks else BURSTS if term.bursts else HOSTS] += hazard
        least = 1e-3 * sum(hazards)
        for term, hazard in weighed:
            if hazard > least:
                doubted += hazard * doubt(timing, term, overlaps.longest(term))
            if term.fatal:
                lost += hazard * term.size * timing.unrestored(*_before_last(term))
    total = sum(hazards)
    return Risk(tuple(hazards), lost, rough=doubted > _MOST_DOUBT * total or (doubted > 0 and not total))


def _before_last(term: Term) -> tuple[int, int]:
    if term.racks or term.bursts:
        return term.hosts, term.drives
    return (term.hosts, term.drives - 1) if term.drives else (term.hosts - 1, 0)


class _Overlaps:
    """Racks and bursts are taken to be rebuilt as if nothing else were going on."""

    def __init__(self, timing: Timing) -> None:
        placement, causes, repair = timing.system
        self.timing, self.life = timing, causes.life
        self.errors = sum(share * errors for share, errors in timing.levels)
        self.unevenness = self.errors and sum(share * errors**2 for share, errors in timing.levels) / self.errors**2
        self.window = repair.lone_wait + repair.lone_time(placement.drives)
        self.host_window = max(causes.host_loss and timing.weight(1, 0)[0] / causes.host_loss, self.window)
        rack = timing.unit_window(placement.drives / placement.racks, repair.rack_heals) if causes.rack_loss else (1, 0)
        rebuild = repair.lone_time(placement.drives) * (
            shared_data(placement, 0, 2)[0] if timing.urgent and placement.code.tolerance > 1 else 1
        )
        burst = repair.lone_wait, rebuild
        self.rack, self.burst = ((sum(times), 1 - times[1] / sum(times) / 2) for times in (rack, burst))

    def hazard(self, term: Term) -> float:
        """Each of its incidents in turn comes last."""
        racks, bursts, hosts, drives, fatal, sets, size, _, excess = term
        timing, causes = self.timing, self.timing.system.causes
        base, rest = sets, 1.0
        if racks or bursts:
            base *= (causes.rack_loss * self.rack[0]) ** racks * (self.life.afr * self.burst[0]) ** bursts
            rest = self.rack[1] ** racks * self.burst[1] ** bursts
        rate = left = 0.0
        if hosts:
            weight, share = timing.with_stranded_hosts(hosts - 1, drives, excess)
            rate += (weight := weight * hosts * causes.host_loss)
            left += weight * share
        if drives:
            weight, share = timing.with_stranded_hosts(hosts, drives - 1, 0)
            rate += (weight := weight * drives * timing.rate)
            left += weight * share
        if racks or bursts:
            weight, share = timing.weight(hosts, drives)
            rate += weight * (racks / self.rack[0] + bursts / self.burst[0])
            left += weight * share * (racks / self.rack[0] / self.rack[1] + bursts / self.burst[0] / self.burst[1])
        if not rate:
            return 0.0
        if not fatal:
            rate *= self._unreadable(size, min(rest * left / rate, 1.0))
        others = racks + bursts + hosts + drives - 1
        if self.life.shape != 1 and drives:
            return base * rate * exposure(self.life, self.window, drives - 1)
        mission = self.life.mission
        return base * rate * (mission - min(self.longest(term), mission) * others / (others + 1))

    def longest(self, term: Term) -> float:
        """The longest that one of its incidents lasts."""
        window = self.host_window if term.hosts else self.window
        return self.rack[0] if term.racks and self.rack[0] > window else window

    def _unreadable(self, reads: float, left: float) -> float:
        """The expected errors vary with what is left and with the time since a scrub. They are taken as gamma."""
        mean, spread = self.errors * reads * left, self.unevenness * 2 / (1 + left) - 1
        return -math.expm1(-math.log1p(mean * spread) / spread if spread > 1e-6 else -mean)
