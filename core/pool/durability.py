"""From a pool's parameters to its risk of loss."""

import math

from core.errors import Invalid
from core.pool import analytic
from core.pool.group import Group, Lifetime, Risk
from core.pool.parameters import Parameters
from core.streams import stream
from core.units import HOURS_PER_YEAR, SECONDS_PER_YEAR


def build_group(p: Parameters, groups: int, capacity_tb: float, utilization: float) -> Group:
    """Rebuilding gets what requests leave."""
    rate, data_mb = p.rebuild_rate * (1 - utilization), capacity_tb * 1e6 * p.fill
    cap = math.inf if p.network_rate is None else p.network_rate / (p.code.k + 1) / rate
    return Group(
        members=p.disks if p.placement == "declustered" else p.code.width,
        width=p.code.width,
        parity=p.code.m,
        declustered=p.placement == "declustered",
        shared=p.repair == "shared",
        delay=p.detect_delay / HOURS_PER_YEAR,
        work=data_mb / rate / SECONDS_PER_YEAR,
        cap=cap,
        bystanders=0 if math.isinf(cap) else (groups - 1) * p.code.width,
        read_errors=p.ure_rate * 8e6 * data_mb * p.code.k,
    )


def rebuild_traffic(p: Parameters, group: Group, capacity_tb: float) -> float:
    """In MB/s, during a lone rebuild."""
    return (p.code.k + 1) * capacity_tb * 1e6 * p.fill / (group.restore_time * SECONDS_PER_YEAR)


def pool_risk(p: Parameters, groups: int, afr: float, cases: list[tuple[float, Group]]) -> Risk:
    """`cases` has each condition that a group can be in when it rebuilds, with its share of the time."""
    life = Lifetime.averaging(afr, p.weibull_shape, p.age, p.mission)
    hazard, stderr, failures, rough = 0.0, 0.0, 0, False
    for number, (share, group) in enumerate(cases):
        _check_network(p, group, afr)
        if p.method == "analytic":
            risk = analytic.risk(group, life)
        else:
            from core.pool import simulation  # numba

            random = stream(p.seed, f"pool failures {number}")
            risk = simulation.risk(group, life, random, p.relative_error, p.max_failures)
        hazard += groups * share * risk.hazard
        stderr = math.hypot(stderr, groups * share * risk.stderr)
        failures += risk.failures
        rough |= risk.rough
    return Risk(hazard, stderr, failures, rough)


def _check_network(p: Parameters, group: Group, afr: float) -> None:
    demand = (group.members + group.bystanders) * afr * group.work / group.cap
    if p.network_rate is not None and group.parity and demand >= 1:
        raise Invalid(
            f"drives fail faster than network_rate={p.network_rate:g}MB/s can rebuild them. "
            f"It must be well above {demand * p.network_rate:.3g}MB/s."
        )
