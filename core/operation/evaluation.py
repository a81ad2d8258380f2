"""From a built pool and the way that it is run to its figures."""

import math
from functools import lru_cache
from typing import NoReturn

from core.durability import analytic
from core.durability.causes import Causes, Lifetime, ReadErrors
from core.durability.placement import Placement
from core.durability.repair import Repair
from core.durability.risk import Risk, System
from core.errors import Invalid
from core.failure_curves import relative_afr
from core.operation import costs
from core.operation.build import Build
from core.operation.failure_rates import DriveFigures
from core.operation.load import Load
from core.operation.pace import check_network, pace
from core.operation.parameters import Figures, Operation
from core.operation.slow_drives import SlowDrives
from core.streams import stream
from core.units import HOURS_PER_YEAR, SECONDS_PER_YEAR

TIB_PER_TB = 1e12 / 2**40
_MINUTES_PER_YEAR = HOURS_PER_YEAR * 60


def evaluate(p: Operation, build: Build, drive: DriveFigures, rebuild_rate: float) -> tuple[Figures, Risk, Risk]:
    """With the risk at the site, and at the ideal one."""
    placement, code = build.placement, build.code
    load = _load(p, build)
    members = placement.drives if build.pooled else max(1 + placement.peers, 2)
    utilization, degraded, busy, response = _served(load, members, placement.clustered and not build.pooled)
    if response == math.inf:
        _refuse_load(p, build, load, utilization, degraded)
    wear_out = load.wear_out_years(build.capacity_tb)
    wear, extrapolated = relative_afr(utilization, p.temperature) if p.wear == "mint" else (1.0, False)
    causes = Causes.at(p.site, _lifetime(p, drive.afr * wear), _read_errors(p, build))
    repair, limit = pace(p, build, rebuild_rate, load, busy)
    if code.m:
        check_network(p, repair, placement.drives * causes.life.afr)
    slow = SlowDrives.of(p)
    cases = slow.cases(repair, placement.drives, placement.peers)

    slack, read_losses, write_losses, rack_losses, fatal_share = _margins(placement, build.min_size, build.disks)
    try:
        risk, reading, writing = _closed_form(System(placement, causes, repair), slack)
        if p.method != "analytic" or len(cases) > 1:
            risk = _risk(p, placement, causes, cases, slack)
        ideal = risk
        if causes.shared or repair.swap:
            alone = [(share, case._replace(swap=0.0)) for share, case in cases]
            ideal = _risk(p, placement, Causes(causes.life, causes.errors), alone, slack)
    except OverflowError:
        raise Invalid(f"the code {code} has too many parities to count its losses on {build.disks:,} disks.") from None

    worn = max(1 / wear_out - 1 / p.service_life, 0) if wear_out else 0.0
    in_use = max(placement.drives, build.disks - build.spares)
    watts = costs.watts(p, build, placement.drives * utilization)
    cost = costs.cost_per_year(p, build, in_use * (causes.life.afr + slow.rate + worn), watts)
    hazard, lone = risk.hazard, repair.lone_time(placement.drives)
    rebuild = lone if len(cases) == 1 else sum(share * case.lone_time(placement.drives) for share, case in cases)
    figures: Figures = {
        "p_loss": -math.expm1(-hazard),
        "p_loss_stderr": risk.stderr * math.exp(-hazard),
        "p_loss_is_rough": risk.rough,
        "nines": (nines := risk.nines(p.mission)),
        "nines_drives_only": nines if ideal is risk else ideal.nines(p.mission),
        "main_cause": risk.main_cause,
        "expected_tb_lost": risk.lost
        * build.data_tb
        * code.k
        / code.width
        * placement.code.width
        / placement.code.k
        / p.mission,
        "fatal_share": fatal_share,
        "read_downtime_minutes": reading * _MINUTES_PER_YEAR,
        "write_downtime_minutes": writing * _MINUTES_PER_YEAR,
        "afr_used": causes.life.afr,
        "afr_is_upper_bound": drive.is_upper_bound,
        "extrapolated": extrapolated,
        "rebuild_hours": (repair.lone_wait + rebuild) * HOURS_PER_YEAR,
        "rebuild_limit": limit,
        "repair_reads": repair.reads,
        "rebuild_traffic_mb_s": (repair.reads + 1) * build.data_tb * 1e6 / (lone * SECONDS_PER_YEAR),
        "usable_tb": build.usable_tb,
        "usable_tib": build.usable_tb * TIB_PER_TB,
        "safe_tb": build.safe_tb,
        "code_used": str(code),
        "spare_disks": build.spares,
        "utilization": utilization,
        "degraded_utilization": degraded,
        "response_ms": response * slow.response_factor(p.write_fraction, code.parities_written),
        "host_losses_survived": read_losses,
        "host_losses_writable": write_losses,
        "rack_losses_survived": rack_losses,
        "wear_out_years": wear_out,
        "watts": watts,
        "cost_per_usable_tb_year": None if cost is None or not build.usable_tb else cost / build.usable_tb,
        "simulated_failures": risk.failures,
    }
    return figures, risk, ideal


def _risk(p: Operation, placement: Placement, causes: Causes, cases: list[tuple[float, Repair]], slack: int) -> Risk:
    parts = []
    for share, repair in cases:
        system = System(placement, causes, repair)
        if p.method == "analytic" or not placement.code.m:  # without redundancy there is nothing to simulate
            parts.append((share, _closed_form(system, slack)[0]))
        else:
            from core.durability import simulation  # numba

            random = stream(p.seed, f"pool {len(parts)}")
            parts.append((share, simulation.risk(system, random, p.relative_error, p.max_failures)))
    return parts[0][1] if len(parts) == 1 else Risk.sum(parts)


@lru_cache(maxsize=4096)
def _closed_form(system: System, slack: int) -> tuple[Risk, float, float]:
    """With the shares of the time without reads and without writes. Prices and light loads leave them as they are."""
    timing, most = analytic.Timing(system), system.placement.code.outer.tolerance
    reading = analytic.downtime(timing, most)
    return analytic.risk(timing), reading, max(analytic.downtime(timing, slack), reading) if slack < most else reading


def _load(p: Operation, build: Build) -> Load:
    moved = p.request_size if build.block_bytes is None else max(p.request_size, build.block_bytes) / build.striped
    scrubbing = build.data_tb * 1e6 / p.drive.transfer_rate / 3600 / p.scrub_interval if p.scrub_interval else 0.0
    each = p.access_rate / build.placement.drives
    return Load(p.drive, build.code, p.small_write, each, p.write_fraction, moved, build.striped, scrubbing)


@lru_cache(maxsize=4096)
def _served(load: Load, members: float, uneven: bool) -> tuple[float, float, float, float]:
    """The utilization when whole, when degraded, and as a rebuild meets it; and the response time."""
    utilization, degraded, hottest = load.utilizations(members)
    busy = (degraded + min(hottest, 1)) / 2 if uneven else degraded
    return utilization, degraded, busy, load.response_ms() if max(utilization, degraded) < 1 else math.inf


def _refuse_load(p: Operation, build: Build, load: Load, utilization: float, degraded: float) -> NoReturn:
    if load.scrubbing >= 1:
        hours = load.scrubbing * (p.scrub_interval or 0)
        raise Invalid(f"scrub_interval={p.scrub_interval:g}h is too short: reading a drive takes {hours:.3g}h.")
    most = p.access_rate * (1 - load.scrubbing) / (max(utilization, degraded) - load.scrubbing)
    drives = build.placement.drives
    if utilization >= 1:
        whole = p.access_rate * (1 - load.scrubbing) / (utilization - load.scrubbing)
        raise Invalid(
            f"access_rate={p.access_rate:g}/s is more than {drives} disks can serve with {build.code}: "
            f"they are saturated at {whole:.0f}/s, and at {most:.0f}/s once one is lost."
        )
    raise Invalid(
        f"access_rate={p.access_rate:g}/s is more than {drives} disks can serve with {build.code} once one is lost: "
        f"the survivors would need {degraded:.0%} of their time (degraded_utilization). The most is {most:.0f}/s."
    )


def _lifetime(p: Operation, afr: float) -> Lifetime:
    if p.afr_age is None:
        life = Lifetime.averaging(afr, p.weibull_shape, p.age, p.mission)
    elif (life := Lifetime.pinned(afr, p.afr_age, p.weibull_shape, p.age, p.mission)).afr > 10:
        raise Invalid(f"drives that fail at afr at afr_age={p.afr_age:g}y fail within weeks at age={p.age:g}y.")
    if p.method == "simulate" and life.shape < 1 and life.scale / HOURS_PER_YEAR**life.shape > 0.5:
        raise Invalid(
            f"with weibull_shape={life.shape:g} and this afr and age, most new drives die in their first hour."
        )
    return life


def _read_errors(p: Operation, build: Build) -> ReadErrors:
    if p.defect_rate is None:
        return ReadErrors(p.ure_rate * 8e12 * build.data_tb * build.exposure)
    period = p.scrub_interval / HOURS_PER_YEAR if p.scrub_interval else math.inf
    return ReadErrors(0.0, p.defect_rate * build.data_tb / build.capacity_tb * build.exposure, period, p.age)


@lru_cache(maxsize=4096)
def _margins(placement: Placement, min_size: int, disks: int) -> tuple[int, int, int, int, float]:
    """The fragments that writes can do without; the hosts survived for reads and writes; racks; and `fatal_share`."""
    code = placement.code
    most = code.outer.tolerance
    slack = min(code.outer.width - min_size, most)
    fatal_share = placement.fatal_sets / math.comb(max(disks, placement.disks), code.tolerance + 1)
    survived = placement.host_losses_survived
    return slack, survived(most), survived(slack), placement.rack_losses_survived(most), min(fatal_share, 1.0)
