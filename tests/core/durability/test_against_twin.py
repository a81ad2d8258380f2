"""The simulation against brute force, where losses are common enough to count."""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from core.codes import Code
from core.durability import simulation
from core.durability.causes import NO_BURSTS, Bursts, Causes, Lifetime, ReadErrors
from core.durability.placement import Listed, Topology, even
from core.durability.repair import Repair
from core.durability.risk import System
from core.durability.simulation import estimate
from tests.core.durability import twin

WEEK = 7 / 365.25
SPREAD = {"spreads": True, "urgent_first": True, "room": 99}


def system(
    code, disks, hosts, racks=1, groups=None, domain="host", afr=0.3, life=None, errors=None, causes=(), **repair
):
    code = Code.parse(code)
    design = even(disks, hosts, racks, domain, code, groups is None, groups)
    listed = design.listed(np.random.default_rng(0))
    listed = replace(listed, sizes=listed.groups_on * listed.stripes / listed.groups)
    life = life or Lifetime.averaging(afr, 1, 0, 1)
    repair = {"delay": 0.0, "work": 2 * WEEK, "reads": code.repair_reads, "reads_many": code.k, **repair}
    return System(listed, Causes(life, errors or ReadErrors(), **dict(causes)), Repair(**repair))


def simulated(system, monkeypatch):
    """By probes, which is the way for rare losses, though counting would be quicker here."""
    monkeypatch.setattr(estimate, "_COMMON", 2)
    risk = simulation.risk(system, np.random.default_rng(1), 0.015, 10**7)
    return -math.expm1(-risk.hazard), risk.stderr * math.exp(-risk.hazard)


def sigmas(one, other):
    return abs(one[0] - other[0]) / math.hypot(one[1], other[1])


HOSTS = {"host_loss": 0.4}
# For each cause and limit a pool in which it matters, and that pool without it.
FEATURES = {
    "host_loss": (system("4+2", 12, 6, causes=HOSTS, work=3 * WEEK), {"host_loss": 0.0}),
    "rack_loss": (system("4+2", 12, 6, 3, domain="rack", causes={"rack_loss": 0.2}), {"rack_loss": 0.0}),
    "bursts": (system("4+2", 12, 4, 2, causes={"bursts": Bursts(0.3, 1.5, 0.4)}), {"bursts": NO_BURSTS}),
    "burst_spread": (
        system("3x", 12, 4, groups=9, causes={"bursts": Bursts(0.3, 2.5, 0.9)}),
        {"bursts": Bursts(0.3, 2.5, 0.1)},
    ),
    "read_errors": (system("4+2", 12, 6, afr=0.5, errors=ReadErrors(0.3)), {"errors": ReadErrors()}),
    "scrubbing": (system("3+1", 8, 4, work=WEEK / 7, errors=ReadErrors(0, 0.4, 0.3)), {"errors": ReadErrors(0, 0.4)}),
    "ageing": (
        system("3+1", 8, 4, work=WEEK, life=Lifetime.averaging(0.5, 6, 0, 1)),
        {"life": Lifetime.averaging(0.5, 1, 0, 1)},
    ),
    "delay": (system("3+1", 8, 4, work=WEEK, delay=2 * WEEK), {"delay": 0.0}),
    "swap": (system("3+1", 8, 4, work=WEEK, swap=2 * WEEK), {"swap": 0.0}),
    "spares": (system("3+1", 8, 4, afr=0.6, work=WEEK / 2, swap=6 * WEEK, room=1), {"room": 9}),
    "shared": (system("4+2", 12, 6, afr=0.6, work=3 * WEEK, shared=True), {"shared": False}),
    "network": (system("3+1", 12, 4, work=WEEK, cap=0.5), {"cap": math.inf}),
    "network_for_hosts": (system("3+1", 8, 4, afr=0.1, work=WEEK, causes=HOSTS, cap_host=0.7), {"cap_host": math.inf}),
    "fixed": (system("3+1", 8, 4, work=WEEK, fixed=3 * WEEK), {"fixed": 0.0}),
    "spreading": (system("2+1", 10, 5, groups=12, afr=0.4, **SPREAD), {"spreads": False}),
    "urgency": (system("3x", 9, 9, groups=12, afr=0.8, work=10 * WEEK, **SPREAD), {"urgent_first": False}),
    "drive_limit": (system("2x", 12, 6, groups=18, drive_limit=1.5, **SPREAD), {"drive_limit": math.inf}),
    "healing": (
        system("2x", 8, 4, groups=10, afr=0.1, swap=3 * WEEK, causes=HOSTS, host_heals=True, **SPREAD),
        {"host_heals": False},
    ),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_each_cause_and_limit_agrees_and_would_be_missed(feature, monkeypatch):
    whole, without = FEATURES[feature]
    brute = twin.chance_of_loss(whole, 2000)
    assert sigmas(simulated(whole, monkeypatch), brute) < 3.5
    part = "causes" if set(without) <= set(Causes._fields) else "repair"
    broken = whole._replace(**{part: getattr(whole, part)._replace(**without)})
    assert sigmas(simulated(broken, monkeypatch), brute) > 3.5


CODES = ["4+2", "2x", "clay:4+2", "lrc:4+2+1", "lrc:k4m2l3", "2+1/2+1"]


def random_system(seed):
    """All causes on. Each family in turn, clustered and in listed groups."""
    rng, code = random.Random(seed), CODES[seed % len(CODES)]
    groups = 6 if seed // len(CODES) % 2 else None
    causes = {
        "host_loss": rng.uniform(0.03, 0.15) + 0.3 * ("/" in code),
        "rack_loss": 0.02,
        "bursts": Bursts(0.05, 2.2, rng.random()),
    }
    cap = rng.choice([math.inf, 2.0])
    return system(
        *(
            code,
            rng.randint(17, 20),
            rng.randint(4, 5) if "/" in code else rng.randint(6, 10),
            rng.randint(2, 3),
            groups,
        ),
        domain=rng.choice(["host", "rack", "drive"]),
        life=Lifetime.averaging(rng.uniform(0.15, 0.3), rng.choice([1, 0.8, 2]), rng.choice([0, 1]), 1),
        errors=rng.choice([ReadErrors(0.05), ReadErrors(0, 0.5, 0.2)]),
        causes=causes,
        delay=rng.random() * WEEK,
        swap=rng.random() * 2 * WEEK,
        room=rng.choice([0, 1, 5]),
        spreads=bool(groups),
        urgent_first=bool(groups) and "/" not in code,
        shared=not groups and rng.random() < 0.3,
        cap=cap,
        cap_many=cap,
        cap_host=cap,
        host_heals=rng.random() < 0.7,
        drive_limit=3.0,
    )


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 36))])
def test_random_small_pools_with_all_causes_on(seed, monkeypatch):
    pool = random_system(seed)
    brute = twin.chance_of_loss(pool, 1200, seed)
    assert 0.02 < brute[0] < 0.9
    assert sigmas(simulated(pool, monkeypatch), brute) < 3.5


@pytest.mark.parametrize(
    ("code", "hosts", "racks", "domain", "repair"),
    [("2+2", 4, 1, "host", {**SPREAD, "host_heals": True}), ("3x", 4, 2, "rack", SPREAD), ("3x", 4, 1, "drive", {})],
)
def test_a_pool_of_all_allowed_stripes_agrees_with_one_that_lists_them(code, hosts, racks, domain, repair, monkeypatch):
    causes = {"host_loss": 0.1, "bursts": Bursts(0.05, 2.2, 0.5)}
    pool = system(
        code, 8, hosts, racks, 1, domain, errors=ReadErrors(0.1), causes=causes, delay=WEEK / 2, swap=WEEK, **repair
    )
    code, topology = pool.placement.code, Topology.even(8, hosts, racks)

    def allowed(drives):
        on = topology.host_of[list(drives)]
        spread = np.ptp(np.bincount(topology.rack_of[on], minlength=racks)) <= 1
        return domain == "drive" or (spread and len(set(on)) == code.width)

    listed = Listed(topology, code, np.array(list(filter(allowed, combinations(range(8), code.width)))))
    brute = twin.chance_of_loss(pool._replace(placement=listed), 1500)
    fluid = pool._replace(placement=even(8, hosts, racks, domain, code, False, None))
    assert sigmas(simulated(fluid, monkeypatch), brute) < 3.5
