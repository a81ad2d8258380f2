"""The incidents that chance brings in each mission, and the moments at which it is probed."""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.durability.causes import BURSTS, DRIVES, HOSTS, RACKS, Causes, Lifetime
from core.durability.risk import System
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
    system: System, log: Array, starts: Ints, each: int, random: np.random.Generator
) -> tuple[Floats, Floats, Ints]:
    """Times and weights, in rising order for each mission, and where each mission's start.

    A mission has `each` of them, gathered where a power of the failure rate is. More follow the rare incidents that
    leave the pool slow or without room for a while, since those may hold much of the risk.
    """
    placement, causes, repair = system
    years, missions = causes.life.mission, len(starts) - 1
    edges, upto = _schedule(causes.life, placement.code.tolerance)
    times = np.interp((np.arange(each) + random.random((missions, each))).ravel() / each, upto, edges)
    owners = np.repeat(np.arange(missions), each)

    rebuild = repair.fixed or repair.work * max(placement.host_drives / repair.cap_host, 1)
    window = min(repair.delay + repair.swap + rebuild, years / 4)
    cramped = bool(repair.swap) and 1 <= repair.room < placement.code.tolerance + 3
    kinds = [HOSTS, RACKS, *[DRIVES] * cramped]
    after = np.flatnonzero(np.isin(log["kind"], kinds))
    rate = (
        placement.hosts * causes.host_loss
        + placement.racks * causes.rack_loss
        + cramped * placement.disks * causes.life.afr
    )
    chance = min(each / (rate * years), 1.0) if rate else 0.0  # so that they are at most as many again
    of_mission = np.searchsorted(starts, after, side="right") - 1
    followed = random.random(len(after)) < chance
    times = np.concatenate([times, log["time"][after[followed]] + window * random.random(np.count_nonzero(followed))])
    owners = np.concatenate([owners, of_mission[followed]])
    order = np.lexsort((times, owners))
    order = order[times[order] < years]
    times, owners = times[order], owners[order]

    stamps, own = of_mission * 2 * years + log["time"][after], owners * 2 * years + times
    recent = np.searchsorted(stamps, own, side="right") - np.searchsorted(stamps, own - window, side="right")
    density = each * (np.diff(upto) / np.diff(edges))[np.searchsorted(edges[1:-1], times, side="right")]
    return times, 1 / (density + recent * chance / window), np.searchsorted(owners, np.arange(missions + 1))


def _schedule(life: Lifetime, power: int) -> tuple[Floats, Floats]:
    """Times, and the share of the probes that come before each."""
    if life.shape == 1:
        return np.array([0, life.mission]), np.array([0.0, 1.0])
    edges = life.mission * np.unique(np.concatenate([np.linspace(0, 1, 65), np.geomspace(1e-12, 0.1, 60)]))
    lengths, hazards = np.diff(edges), np.diff((life.age + edges) ** life.shape).clip(1e-300)
    soon = np.diff((life.age + np.stack([edges[:-1], edges[1:] + life.mission / 200])) ** life.shape, axis=0)[0]
    soon /= lengths + life.mission / 200
    masses = sum(part / part.sum() for part in (lengths, hazards, hazards * (soon / soon.max()) ** power)) / 3
    return edges, np.concatenate([[0], np.cumsum(masses)])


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
