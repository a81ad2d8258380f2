"""Batches of missions, until the risk is known well enough."""

import math

import numpy as np

from core.arrays import Floats
from core.durability.causes import BURSTS, CAUSE_NAMES, DRIVES, HOSTS, LARGEST_BURST, RACKS
from core.durability.placement import Even
from core.durability.risk import Risk, System
from core.durability.simulation.history import incidents, probe_times
from core.durability.simulation.probes import Batch, Plan, play
from core.durability.simulation.world import build, new_state

_FEWEST_MISSIONS = 40
_PILOT_PROBES = 1000
_FEWEST_PROBES = 2500
_LARGEST_BATCH = 400_000  # incidents and probes
_MARGIN = 1.4
_COMMON = 0.1  # a chance of loss above which it may be quicker to count the missions that lose data
_UNLEARNT = 0.06  # of each choice stays as it was at first, in case the pilots missed something


def risk(system: System, random: np.random.Generator, relative_error: float, max_failures: int) -> Risk:
    """Pilot runs choose what to plant, the estimator and the number of missions, and are then discarded.

    So the result does not depend on a decision to stop, except where the pilot was too hopeful and more are added.
    """
    sampler = _Sampler(system, random)
    for _ in range(3 if system.causes.shared else 0):
        sampler.sample(_PILOT_PROBES / sampler.probes)
        sampler.learn()
    found, played = sampler.sample(_PILOT_PROBES / sampler.probes)
    probed = found[:, :-1].sum(axis=1)
    share = played[:, 0].mean()
    counting = bool(share > _COMMON and (played[:, 0].var() < probed.var() or share > 0.8))
    error = _mean_and_relative_error(played[:, 0] if counting else probed)[1]
    wanted = max(_MARGIN * len(probed) * (error / relative_error) ** 2, _FEWEST_PROBES / sampler.probes)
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
        placement, self.causes, _ = system
        self.random, self.tolerance = random, placement.code.tolerance
        self.world = build(system, placement.listed(random) if isinstance(placement, Even) else placement)
        self.states = new_state(self.world), new_state(self.world), new_state(self.world)
        self.luck = random.integers(0, 2**64, 2, dtype=np.uint64)
        natural = placement.disks * self.causes.life.afr * self.causes.life.mission
        self.probes = int(min(max(natural / 2, 1), _PILOT_PROBES / _FEWEST_MISSIONS))
        self.events = natural + self.probes
        kinds = np.zeros((self.tolerance + 1, len(CAUSE_NAMES)))
        active = True, self.causes.host_loss, self.causes.bursts.share, self.causes.rack_loss
        kinds[:, [DRIVES, HOSTS, BURSTS, RACKS]] = list(map(bool, active))
        sizes = np.concatenate([[0, 0], 1 / np.arange(2, LARGEST_BURST + 1)])
        self.first = kinds / kinds.sum(axis=1, keepdims=True), sizes / sizes.sum()
        path = np.zeros((placement.code.m + 1, 4), np.int64)
        self.plan = Plan(
            self.first[0].copy(), self.first[1].copy(), 0 * kinds, 0 * sizes, path, np.zeros(self.tolerance + 2)
        )

    def sample(self, count: float) -> tuple[Floats, Floats]:
        size = max(math.ceil(count), _FEWEST_MISSIONS)
        batch = Batch(
            *incidents(self.world, self.causes, size, self.random),
            *probe_times(self.causes.life, self.tolerance, (size, self.probes), self.random),
            np.zeros((size, len(CAUSE_NAMES) + 1)),
            np.zeros((size, 4)),
        )
        play(self.world, self.states, self.plan, batch, self.luck)
        return batch.found, batch.played

    def learn(self) -> None:
        """Choose each thing about as often as it has led to losses: the cross-entropy method, softened by a root."""
        plan, (kinds, sizes) = self.plan, self.first
        gains = plan.kind_gains**0.7
        taught = gains.any(axis=1)
        plan.kinds[taught] = (gains / gains.sum(axis=1, keepdims=True).clip(1e-300) + 2 * _UNLEARNT * kinds)[taught]
        if plan.size_gains.any():
            bins = (3 * np.log(np.arange(len(sizes)).clip(2))).astype(int)
            shares = np.bincount(bins, plan.size_gains) ** 0.7
            plan.sizes[:] = sizes * (
                (shares / shares.sum() / np.bincount(bins, sizes).clip(1e-300))[bins] + 4 * _UNLEARNT
            )


def _mean_and_relative_error(values: Floats) -> tuple[float, float]:
    mean = float(values.mean())
    return mean, float((values / mean).std(ddof=1)) / math.sqrt(len(values)) if mean else 1.0
