"""`study=pool`: how should I build this pool?"""

import math
from collections.abc import Mapping
from typing import Any

from core.energy import relative_afr
from core.errors import InputError, Invalid
from core.pool import costs, views
from core.pool.durability import build_group, pool_risk, rebuild_traffic
from core.pool.failure_rates import FieldData, drive_figures, read_field_data
from core.pool.group import LEAST_PROBABILITY
from core.pool.load import Load
from core.pool.parameters import Metrics, Parameters
from core.pool.slow_drives import SlowDrives
from core.provision import scalar_utility
from core.steps import Read
from core.study import Study
from core.units import HOURS_PER_YEAR

_UTILITY_NAMES = (
    *(name for name in Metrics.__annotations__ if name != "utility_per_year"),
    "disks",
    "access_rate",
)


def run(p: Parameters, field_data: FieldData, formula: str | None) -> Metrics:
    if p.disks < p.code.width:
        raise Invalid(f"the code {p.code} needs at least {p.code.width} disks, and there are {p.disks}.")
    groups = p.disks // p.code.width if p.placement == "clustered" else 1
    active = groups * p.code.width if p.placement == "clustered" else p.disks
    load = Load(p.drive, p.code, p.small_write, p.access_rate / active, p.write_fraction, p.request_size)
    utilization = load.utilization
    if utilization >= 1:
        raise Invalid(
            f"access_rate={p.access_rate:g}/s is more than {active} disks can serve with {p.code}: "
            f"they are saturated at {p.access_rate / utilization:.0f}/s."
        )

    afr, is_upper_bound, capacity = drive_figures(p, field_data)
    wear, extrapolated = relative_afr(utilization, p.temperature) if p.wear == "mint" else (1.0, False)
    afr *= wear
    slow = SlowDrives.of(p)
    healthy = build_group(p, groups, capacity, utilization)
    cases = slow.cases(healthy)
    risk = pool_risk(p, groups, afr, cases)
    hazard = max(risk.hazard, LEAST_PROBABILITY)

    hosts, usable = min(p.hosts, p.disks), active * capacity * p.code.k / p.code.width
    watts = costs.watts(p, hosts, active * utilization)
    cost = costs.cost_per_year(p, hosts, capacity, active * (afr + slow.rate), watts)
    metrics: Metrics = {
        "p_loss": -math.expm1(-hazard),
        "p_loss_stderr": risk.stderr * math.exp(-hazard),
        "p_loss_is_rough": risk.rough,
        "nines": abs(math.log10(-math.expm1(-hazard / p.mission))),
        "afr_used": afr,
        "afr_is_upper_bound": is_upper_bound,
        "extrapolated": extrapolated,
        "rebuild_hours": sum(share * (group.delay + group.restore_time) for share, group in cases) * HOURS_PER_YEAR,
        "rebuild_traffic_mb_s": rebuild_traffic(p, healthy, capacity),
        "usable_tb": usable,
        "spare_disks": p.disks - active,
        "utilization": utilization,
        "response_ms": load.response_ms() * slow.response_factor(p.write_fraction, p.code.m),
        "host_losses_survived": costs.host_losses_survived(p.code, hosts),
        "watts": watts,
        "cost_per_usable_tb_year": None if cost is None else cost / usable,
        "utility_per_year": None,
        "simulated_failures": risk.failures,
    }
    if formula:
        known: Mapping[str, Any] = {**metrics, "disks": p.disks, "access_rate": p.access_rate}
        metrics["utility_per_year"] = scalar_utility(formula, _UTILITY_NAMES)(known)
    return metrics


def checked_formula(utility: str | None) -> str | None:
    try:
        if utility:
            scalar_utility(utility, _UTILITY_NAMES)(dict.fromkeys(_UTILITY_NAMES, 1.0))
    except InputError as error:
        raise InputError(f"utility: {error}") from None
    return utility


STUDY = Study(
    version=1,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=(Read("field_data", read_field_data), Read("formula", checked_formula)),
    options={"drive_model": lambda field_data: list(field_data)},
    minimize=("cost_per_usable_tb_year",),
    maximize=("nines",),
    conditions=views.CONDITIONS,
    headline=views.HEADLINE,
    findings=views.findings,
    plots=views.plots,
)
