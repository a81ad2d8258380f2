"""`study=pool`: how should I build this pool?"""

from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from core.operation.evaluation import evaluate
from core.operation.failure_rates import FieldData, drive_figures, read_field_data
from core.pool import views
from core.pool.parameters import Metrics, Parameters
from core.pool.systems import build
from core.pool.verdict import CONDITIONS
from core.steps import Read
from core.study import Study
from core.utility import scalar_utility

_NOT_NUMBERS = ("utility_per_year", "main_cause", "rebuild_limit", "code_used")
_UTILITY_NAMES = (*(name for name in Metrics.__annotations__ if name not in _NOT_NUMBERS), "disks", "access_rate")


def run(p: Parameters, field_data: FieldData, formula: str | None) -> Metrics:
    drive = drive_figures(p, field_data)
    figures = evaluate(p, build(p, p.capacity or drive.capacity_tb), drive, p.rebuild_rate)[0]
    metrics: Metrics = {**figures, "utility_per_year": None}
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
    version=2,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=(Read("field_data", read_field_data), Read("formula", checked_formula)),
    options={"drive_model": lambda field_data: list(field_data)},
    minimize=("cost_per_usable_tb_year",),
    maximize=("nines",),
    conditions=CONDITIONS,
    contenders="host_losses_survived >= 1",
    advice=views.advice,
    headline=views.HEADLINE,
    findings=views.findings,
    plots=views.plots,
)
