"""Batches of missions, until the risk is known well enough."""

import math

import numpy as np

from core.arrays import Floats
from core.durability.causes import CAUSE_NAMES, DRIVES
from core.durability.placement import Even
from core.durability.risk import Risk, System
from core.durability.simulation.history import incidents, probe_times
from core.durability.simulation.plan import first_plan, learn
from core.durability.simulation.probes import Batch, play
from core.durability.simulation.world import build, new_state

_FEWEST_MISSIONS = 40
_PILOT_PROBES = 1000, 320  # the second where a host is in thousands of groups, and probes are dear
_FEWEST_PILOTS = 2  # the least size of a run, in pilots
_LARGEST_BATCH = 400_000  # incidents and probes
_MARGIN = 1.4
_COMMON = 0.1  # a chance of loss above which it may be quicker to count the missions that lose data


def risk(system: System, random: np.random.Generator, relative_error: float, max_failures: int) -> Risk:
    """Pilot runs choose what to plant, the estimator and the number of missions, and are then discarded.

    So the result does not depend on a decision to stop, except where the pilot was too hopeful and more are added.
    """
    sampler = _Sampler(system, random)
    for _ in range(3 if system.causes.shared else 0):
        sampler.sample(0.6 * sampler.pilot)
        learn(sampler.plan, sampler.first)
    found, played = sampler.sample(sampler.pilot)
    probed = found[:, :-1].sum(axis=1)
    share = played[:, 0].mean()
    counting = bool(share > _COMMON and (played[:, 0].var() < probed.var() or share > 0.8))
    error = _mean_and_relative_error(played[:, 0] if counting else probed)[1]
    wanted = max(_MARGIN * len(probed) * (error / relative_error) ** 2, _FEWEST_PILOTS * sampler.pilot)
    most = max_failures / max(played[:, 2].mean(), 1)

    found, played = found[:0], played[:0]
    while True:
        more = sampler.sample(min(wanted, most, len(found) + _LARGEST_BATCH / sampler.events) - len(found))
        found, played = np.concatenate([found, more[0]]), np.concatenate([played, more[1]])
        mean, error = _mean_and_relative_error(played[:, 0] if counting else found[:, :-1].sum(axis=1))
        if len(found) >= most or (error <= relative_error and len(found) >= wanted):
            break
        if len(found) >= wanted:
            wanted = len(found) * min(_MARGIN * (error / relative_error) ** 2, 10)

    # If every mission lost data, the truth is still only within about one mission of that.
    chance = min(mean, 1 - 0.5 / len(found))
    hazard = -math.log1p(-chance)
    if mean > 1 - 3 / len(found):  # then how long they lasted tells more
        hazard = max(hazard, system.causes.life.mission / played[:, 1].mean())
    stderr = chance * max(error, counting / len(found)) / (1 - chance)
    causes = found[:, :-1].sum(axis=0)
    causes[DRIVES] += not causes.any()
    lost = float(found[:, -1].sum() / played[:, 3].sum() * system.causes.life.mission)
    return Risk(
        tuple((causes / causes.sum() * hazard).tolist()),
        lost,
        stderr,
        int(played[:, 2].sum()),
        rough=error > relative_error,
    )


class _Sampler:
    def __init__(self, system: System, random: np.random.Generator) -> None:
        placement, self.causes, _ = self.system = system
        self.random = random
        self.world = build(system, placement.listed(random) if isinstance(placement, Even) else placement)
        self.states = new_state(self.world), new_state(self.world), new_state(self.world)
        self.luck = random.integers(0, 2**64, 2, dtype=np.uint64)
        natural = placement.disks * self.causes.life.afr * self.causes.life.mission
        pilot = _PILOT_PROBES[self.causes.shared and len(self.world.groups_of) > 2000 * placement.hosts]
        self.probes = int(min(max(natural / 2, 1), pilot / _FEWEST_MISSIONS))
        self.pilot = pilot / self.probes  # in missions
        self.events = natural + self.probes
        self.plan = first_plan(system, self.world)
        self.first = self.plan._replace(kinds=self.plan.kinds.copy(), sorts=self.plan.sorts.copy())

    def sample(self, count: float) -> tuple[Floats, Floats]:
        size = max(math.ceil(count), _FEWEST_MISSIONS)
        log, starts = incidents(self.world, self.causes, size, self.random)
        batch = Batch(
            log,
            starts,
            *probe_times(self.system, log, starts, self.probes, self.random),
            np.zeros((size, len(CAUSE_NAMES) + 1)),
            np.zeros((size, 4)),
        )
        play(self.world, self.states, self.plan, batch, self.luck)
        return batch.found, batch.played


def _mean_and_relative_error(values: Floats) -> tuple[float, float]:
    mean = float(values.mean())
    return mean, float((values / mean).std(ddof=1)) / math.sqrt(len(values)) if mean else 1.0
