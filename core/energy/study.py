"""What does saving power cost in reliability? A trial scores one policy beside disks that never sleep."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.energy import views
from core.energy.analytic import analyse
from core.energy.curves import failure_model
from core.energy.gaps import analyse_gaps
from core.energy.parameters import DiskRow, Metrics, Parameters
from core.energy.power import Activity
from core.energy.simulation import simulate
from core.energy.steps import STEPS
from core.energy.system import System
from core.energy.workload import Workload
from core.errors import Invalid
from core.failure_curves import FailureModel, p_any_failure
from core.study import Outcome, Study
from core.units import SECONDS_PER_MONTH, SECONDS_PER_YEAR


class Score(NamedTuple):
    """A policy's figures, by disk."""

    activity: Activity
    utilization: Floats
    transitions_per_month: Floats
    afr: Floats
    extrapolated: Flags
    energy_kwh: Floats


def run(p: Parameters, workload: Workload) -> Outcome:
    p.drive.require_disk("study=energy")
    model, system = failure_model(p.age, p.curves), System.of(p, workload)
    own = score(p, system, model)
    check_load(p, system, own)
    always_on = replace(system, data_disks=p.disks, cache_disks=0, migrates=False, timeout=math.inf)
    base = own if p.policy == "always_on" else score(p, always_on, model)

    data, seconds, requests = slice(system.data_disks), system.scored_seconds, own.activity.requests
    years, price, rating = seconds / SECONDS_PER_YEAR, p.drive.price, p.drive.start_stop_cycles
    energy, base_energy = own.energy_kwh.sum(), base.energy_kwh.sum()
    added_failures = own.afr.sum() - base.afr.sum()
    bill_saved = (base_energy - energy) / years * p.energy_price
    cycles = None if rating is None else own.activity.spin_downs / years / rating
    worn_out = 0.0 if cycles is None else np.maximum(cycles - 1 / p.service_life, 0).sum()
    metrics: Metrics = {
        "utilization": own.utilization[data].mean(),
        "max_utilization": own.utilization[data].max(),
        "transitions_per_month": own.transitions_per_month[data].mean(),
        "max_transitions_per_month": own.transitions_per_month.max(),
        "afr": own.afr[data].mean(),
        "max_afr": own.afr[data].max(),
        "busiest_disk_afr": own.afr[own.utilization[data].argmax()],
        "p_any_failure": p_any_failure(own.afr[data]),
        "added_failures_per_year": added_failures,
        "rated_cycles_per_year": None if cycles is None else cycles.max(),
        "worn_out_per_year": None if cycles is None else worn_out,
        "extrapolated": bool(own.extrapolated.any() or base.extrapolated.any()),
        "energy_kwh": energy,
        "watts": energy * 3.6e6 / seconds,
        "energy_saved": round(1 - energy / base_energy, 12) + 0.0 if base_energy else np.nan,
        "net_saving_per_year": None if price is None else bill_saved - (added_failures + worn_out) * price,
        "mean_response_ms": 1000 * own.activity.response / requests,
        "added_wait_ms": 1000 * (own.activity.response - base.activity.response) / requests,
        "cache_hit_fraction": own.activity.hits / requests,
        "idle_timeout_used_s": None if p.policy == "always_on" else system.timeout,
        "method_used": _method(p),
        "phases": len(workload.phases),
        "scored_days": seconds / 86400,
    }
    disks = {
        "disk": np.arange(p.disks),
        "role": ["data"] * system.data_disks + ["cache"] * system.cache_disks,
        "utilization": own.utilization,
        "standby_fraction": own.activity.standby / seconds,
        "transitions_per_month": own.transitions_per_month,
        "afr": own.afr,
        "extrapolated": own.extrapolated,
        "energy_kwh": own.energy_kwh,
    }
    return Outcome(metrics, {"disks": disks})


def _method(p: Parameters) -> str:
    return p.method if p.method != "auto" else "analytic" if p.trace is None else "simulate"


def _activity(p: Parameters, system: System) -> Activity:
    if _method(p) == "simulate":
        return simulate(system)
    requests = system.workload.requests
    if p.trace is None or requests is None or p.arrivals == "poisson":
        return analyse(system)
    return analyse_gaps(system, requests)


def score(p: Parameters, system: System, model: FailureModel) -> Score:
    activity = _activity(p, system)
    seconds = system.scored_seconds
    utilization = activity.busy / seconds
    transitions = (activity.spin_ups + activity.spin_downs) * SECONDS_PER_MONTH / seconds
    afr, extrapolated = np.transpose(
        [
            model.afr(busy, p.temperature, monthly, p.alpha, p.beta)
            for busy, monthly in zip(utilization.tolist(), transitions.tolist(), strict=True)
        ]
    )
    kwh = system.power.joules(activity, seconds) / 3.6e6
    return Score(activity, utilization, transitions, afr, extrapolated > 0, kwh)


def check_load(p: Parameters, system: System, own: Score) -> None:
    if not own.activity.requests:
        raise Invalid("No request comes in the scored time. Raise access_rate, or lower warm_up.")
    if (most := own.utilization.max()) >= 1:
        moving = " If migration is the cause, raise phase_length or lower load_cap." if system.migrates else ""
        raise Invalid(
            f"The disks cannot carry this load: under policy={p.policy} the busiest would work "
            f"{most:,.0%} of the time, and the mean one {own.utilization.mean():,.0%}. "
            f"Lower access_rate or raise disks.{moving}"
        )
    if math.isnan(own.activity.response):
        raise Invalid(
            f"The disks cannot carry this load: under policy={p.policy} one gets more work than time in some "
            "phase. Lower access_rate, raise disks, or set method=simulate, which lets its queue grow."
        )


STUDY = Study(
    version=2,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=STEPS,
    tables={"disks": DiskRow},
    minimize=("added_failures_per_year",),
    maximize=("energy_saved",),
    conditions=views.CONDITIONS,
    headline=(
        "energy_saved",
        "added_failures_per_year",
        "worn_out_per_year",
        "added_wait_ms",
        "utilization",
        "afr",
        "extrapolated",
    ),
    findings=views.findings,
    plots=views.plots,
)
