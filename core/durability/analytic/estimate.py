"""The sum of all ways to lose data, and whether it can be trusted."""

import math

import numpy as np

from core.durability.analytic import draining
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
        found = terms(placement, placement.code.outer.tolerance, *kinds)
        weighed = [(term, *overlaps.hazard(term)) for term in found]
        if followed := draining.applies(timing):
            hazards[HOSTS] = overlaps.drained()
            scale = hazards[HOSTS] / (
                sum(part for term, _, part in weighed if not term.racks + term.bursts) or math.inf
            )
        for term, _, hazard in weighed:
            if term.racks or term.bursts or not followed:
                hazards[RACKS if term.racks else BURSTS if term.bursts else HOSTS] += hazard
        least = 1e-3 * sum(hazards)
        for term, whole, hazard in weighed:
            if hazard > least:
                exact = followed and not term.racks + term.bursts
                doubted += hazard * (scale if exact else 1) * doubt(timing, term, overlaps.longest(term), exact)
            if term.fatal:
                lost += whole * term.size * timing.unrestored(*_before_last(term))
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
        self.unreadable: dict[tuple[int, ...], float] = {}  # for the sets without redundancy that have been met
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

    def hazard(self, term: Term) -> tuple[float, float]:
        """Each of its incidents in turn comes last. With the hazard, that in which no read error came first."""
        racks, bursts, hosts, drives, fatal, sets, size, _, excess = term
        timing, causes, mission = self.timing, self.timing.system.causes, self.life.mission
        rate = left = spoilt = 0.0
        if hosts:
            weight, share = timing.with_stranded_hosts(hosts - 1, drives, excess)
            rate = weight * hosts * causes.host_loss
            left, spoilt = rate * share, rate * self.unreadable.get((racks, bursts, hosts - 1, drives), 0)
        if drives:
            weight, share = timing.with_stranded_hosts(hosts, drives - 1, 0)
            weight *= drives * timing.rate
            rate, left = rate + weight, left + weight * share
            spoilt += weight * self.unreadable.get((racks, bursts, hosts, drives - 1), 0)
        if racks or bursts:
            (rack, rack_left), (burst, burst_left) = self.rack, self.burst
            weight, share = timing.weight(hosts, drives)
            sets *= (causes.rack_loss * rack) ** racks * (self.life.afr * burst) ** bursts
            rate += weight * (racks / rack + bursts / burst)
            left += weight * share * (racks / rack / rack_left + bursts / burst / burst_left)
            left *= rack_left**racks * burst_left**bursts
        if not rate:
            return 0.0, 0.0
        if not fatal:
            chance = self._unreadable(size, min(left / rate, 1.0))
            rate, spoilt, self.unreadable[term[:4]] = rate * chance, 0.0, chance * (not bursts)
        if self.life.shape != 1 and drives:
            sets *= exposure(self.life, self.window, drives - 1)
        else:
            sets *= mission - min(self.longest(term), mission) * (1 - 1 / (racks + bursts + hosts + drives))
        return sets * rate, sets * (rate - spoilt)

    def drained(self) -> float:
        """The hazard of all sets of hosts and drives, from `draining`."""
        timing, life = self.timing, self.life
        placement, causes, repair = timing.system
        spare, blocked, rebuild = timing.stranding()
        powers, sets, fatal, reads = draining.ways(placement, spare if repair.swap else placement.code.m)
        speed = min((placement.drives - timing.host_drives) / (repair.reads_many + 1), repair.cap_many)
        unit = repair.work * placement.drives / placement.code.width / speed
        wait = repair.delay + blocked * (repair.swap + rebuild)
        factors = np.array([causes.host_loss, timing.rate, wait, repair.delay, unit])
        years = np.full(placement.code.m + 2, life.mission - min(self.host_window, life.mission) / 2)
        if life.shape != 1:
            years[1:] = [exposure(life, self.window, others) for others in range(len(years) - 1)]
        spread = self.unevenness * 4 / 3 - 1 if self.errors else 1.0
        clean = (1 + self.errors * reads * spread) ** (-1 / spread)
        return float(
            (sets * (factors**powers).prod(axis=1) * years[powers[:, 1].astype(int)])
            @ np.where(fatal, clean, 1 - clean)
        )

    def longest(self, term: Term) -> float:
        """The longest that one of its incidents lasts."""
        window = self.host_window if term.hosts else self.window
        return self.rack[0] if term.racks and self.rack[0] > window else window

    def _unreadable(self, reads: float, left: float) -> float:
        """The expected errors vary with what is left and with the time since a scrub. They are taken as gamma."""
        mean, spread = self.errors * reads * left, self.unevenness * 2 / (1 + left) - 1
        return -math.expm1(-math.log1p(mean * spread) / spread if spread > 1e-6 else -mean)
