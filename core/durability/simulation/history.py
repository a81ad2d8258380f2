"""The incidents that chance brings in each mission, and the moments at which it is probed."""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.durability.causes import BURSTS, DRIVES, HOSTS, RACKS, Causes, Lifetime
from core.durability.simulation.world import INCIDENT, World


def incidents(world: World, causes: Causes, missions: int, random: np.random.Generator) -> tuple[Array, Ints]:
    """All missions' in order, and where each mission's start."""
    life, racks = causes.life, world.racks
    mission, unit, time = _failures(life, world.drives["lone"], missions, random)
    parts = [(mission, np.full(len(unit), DRIVES), unit, time)]
    rates = {
        HOSTS: np.full(len(world.hosts), causes.host_loss),
        RACKS: np.full(len(racks), causes.rack_loss),
        BURSTS: racks["bursts"],
    }
    for kind, rate in rates.items():
        if rate.any():
            mission, unit, time = _poisson(rate, life.mission, missions, random)
            parts.append((mission, np.full(len(unit), kind), unit, time))
    mission, kinds, unit, time = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((time, mission))
    log = np.zeros(len(order), INCIDENT)
    log["kind"], log["unit"], log["time"], log["size"] = kinds[order], unit[order], time[order], 1
    bursts = np.flatnonzero(log["kind"] == BURSTS)
    log["seed"][bursts] = random.integers(0, 2**63, len(bursts))
    drives = (racks["last"] - racks["first"])[log["unit"][bursts]]
    for size in np.unique(drives).tolist():
        chances, chosen = causes.bursts.sizes(size), bursts[drives == size]
        log["size"][chosen] = random.choice(len(chances), len(chosen), p=chances)
    return log, np.concatenate([[0], np.cumsum(np.bincount(mission, minlength=missions))])


def probe_times(
    life: Lifetime, power: int, shape: tuple[int, int], random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Times and weights, in rising order for each mission. They gather where a power of the failure rate does."""
    shares = (np.arange(shape[1]) + random.random(shape)) / shape[1]
    if life.shape == 1:
        return shares * life.mission, np.full(shape, life.mission / shape[1])
    edges = life.mission * np.unique(np.concatenate([np.linspace(0, 1, 65), np.geomspace(1e-12, 0.1, 60)]))
    lengths, hazards = np.diff(edges), np.diff((life.age + edges) ** life.shape).clip(1e-300)
    soon = np.diff((life.age + np.stack([edges[:-1], edges[1:] + life.mission / 200])) ** life.shape, axis=0)[0]
    soon /= lengths + life.mission / 200
    masses = sum(part / part.sum() for part in (lengths, hazards, hazards * (soon / soon.max()) ** power)) / 3
    upto = np.concatenate([[0], np.cumsum(masses)])
    bins = np.searchsorted(upto[1:-1], shares, side="right")
    return np.interp(shares, upto, edges), (lengths / masses)[bins] / shape[1]


def _poisson(rates: Floats, years: float, missions: int, random: np.random.Generator) -> tuple[Ints, Ints, Floats]:
    upto = np.cumsum(rates)
    count = random.poisson(upto[-1] * years * missions)
    units = np.searchsorted(upto[:-1], random.random(count) * upto[-1], side="right")
    return random.integers(missions, size=count), units, random.random(count) * years


def _failures(life: Lifetime, shares: Floats, missions: int, random: np.random.Generator) -> tuple[Ints, Ints, Floats]:
    """Of each drive's hazard, `shares` is for failing alone."""
    if life.shape == 1:
        return _poisson(shares * life.afr, life.mission, missions, random)
    # On the clock of a first drive's hazard its failure is a Poisson stream's first event.
    mission, drive, met = _poisson(shares * life.afr, life.mission, missions, random)
    order = np.argsort(met)
    first = order[np.unique((mission * len(shares) + drive)[order], return_index=True)[1]]
    mission, drive = mission[first], drive[first]
    time = (life.age**life.shape + met[first] * life.afr / life.scale) ** (1 / life.shape) - life.age
    rounds = [(mission, drive, time)]
    while len(time):
        time = time + (random.exponential(size=len(time)) / life.scale / shares[drive]) ** (1 / life.shape)
        within = time < life.mission
        mission, drive, time = mission[within], drive[within], time[within]
        rounds.append((mission, drive, time))
    mission, drive, time = map(np.concatenate, zip(*rounds, strict=True))
    return mission, drive, time
