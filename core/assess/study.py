"""`study=assess`: how safe is the cluster that I run?"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from core.assess import views
from core.assess.parameters import DriveRow, FindingRow, Metrics, Parameters
from core.assess.reading import Question, Survey
from core.durability.risk import Risk
from core.errors import InputError, Invalid
from core.inputs.files import InputFile
from core.operation.evaluation import evaluate
from core.operation.failure_rates import DriveFigures, FieldData, drive_figures, read_field_data
from core.operation.parameters import Figures
from core.operation.telling import ageing_advice
from core.steps import Read
from core.study import Outcome, Study

if TYPE_CHECKING:
    from core.inputs.topology import Cluster


def read_cluster(topology: InputFile | None) -> Cluster:
    if topology is None:
        raise InputError("study=assess needs topology=PATH: the output of `ceph report` or `zpool status`, or a plan.")
    from core.inputs.topology import read_topology

    cluster = read_topology(topology)
    cluster.require_complete(str(topology))
    if not cluster.pools:
        raise InputError(f"{topology} has no pool to assess.")
    return cluster


def pool_names(cluster: Cluster) -> list[str]:
    """The largest first. A pool that does not tell what it holds may hold something."""
    pools = sorted(cluster.pools, key=lambda pool: -(pool.stored_bytes or 0) - pool.index_bytes)
    return [pool.name for pool in [one for one in pools if one.stored_bytes != 0 or one.index_bytes] or pools]


def run(p: Parameters, cluster: Cluster, field_data: FieldData) -> Outcome:
    try:
        cluster.pool(p.pool_name)
    except InputError as error:
        raise Invalid(str(error)) from None
    drive = drive_figures(p, field_data)
    what_ifs = p.code, p.failure_domain, p.min_size, p.placement_groups, p.add_hosts or 0
    question = Question(p.pool_name, *what_ifs, p.capacity, drive.capacity_tb, p.fill, p.full_ratio, p.seed)
    survey = _survey(cluster, question)
    figures, cost = _figures(p, survey, drive, p.rebuild_rate or survey.rebuild_rate)
    metrics: Metrics = {
        **survey.facts,
        **figures,
        "cost_per_year": cost,
        "nines_gained": None,
        "added_cost_per_year": None,
        "added_usable_tb": None,
    }
    as_it_is = _survey(cluster, question.unchanged())
    if survey is not as_it_is or p.rebuild_rate:
        with contextlib.suppress(Invalid):  # as it is, it may not carry this load
            today, cost_today = _figures(p, as_it_is, drive, survey.rebuild_rate)
            metrics["nines_gained"] = figures["nines"] - today["nines"]
            metrics["added_usable_tb"] = figures["usable_tb"] - today["usable_tb"]
            metrics["added_cost_per_year"] = None if cost is None or cost_today is None else cost - cost_today
    changed = [{**row, "after_change": True} for row in survey.findings if survey is not as_it_is]
    findings = _columns(FindingRow, [*as_it_is.findings, *changed])
    return Outcome(metrics, {"findings": findings, "drives": _columns(DriveRow, as_it_is.drives)})


@lru_cache(maxsize=32)
def _survey(cluster: Cluster, question: Question) -> Survey:
    from core.assess import ceph_findings, zfs

    return (zfs if cluster.system == "zfs" else ceph_findings).survey(cluster, question)  # type: ignore[no-any-return]


def _figures(p: Parameters, survey: Survey, drive: DriveFigures, rebuild_rate: float) -> tuple[Figures, float | None]:
    """Those of the weakest build, with the risk and the yearly cost of all. Their one host is charged to the first."""
    holders = sum(build.placement.drives for build in survey.builds)
    hostless = p.site.model_copy(update={"host_loss_rate": 0.0, "rack_loss_rate": 0.0})
    parts: list[tuple[Figures, Risk, Risk]] = []
    for build in survey.builds:
        own = replace(
            p, access_rate=p.access_rate * build.placement.drives / holders, site=hostless if parts else p.site
        )
        parts.append(evaluate(own, build, drive, rebuild_rate))
    figures = max(parts, key=lambda part: part[2].hazard)[0].copy()
    cost = _total([part[0]["cost_per_usable_tb_year"] for part in parts])
    if len(parts) > 1:
        risk, ideal = Risk.sum((1.0, part[1]) for part in parts), Risk.sum((1.0, part[2]) for part in parts)
        figures["p_loss"], figures["p_loss_stderr"] = -math.expm1(-risk.hazard), risk.stderr * math.exp(-risk.hazard)
        figures["nines"], figures["nines_drives_only"] = risk.nines(p.mission), ideal.nines(p.mission)
        figures["p_loss_is_rough"], figures["main_cause"] = risk.rough, risk.main_cause
        figures["simulated_failures"] = risk.failures
        figures["expected_tb_lost"] = sum(part[0]["expected_tb_lost"] for part in parts)
        figures["watts"] = _total([part[0]["watts"] for part in parts])
        figures["cost_per_usable_tb_year"] = cost
    return figures, cost and cost * figures["usable_tb"]


def _total(values: list[float | None]) -> float | None:
    return None if None in values else sum(filter(None, values))


def _columns(row_type: type, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in row_type.__annotations__}


STUDY = Study(
    version=1,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=(Read("cluster", read_cluster), Read("field_data", read_field_data)),
    tables={"findings": FindingRow, "drives": DriveRow},
    options={"pool_name": pool_names, "drive_model": lambda field_data: list(field_data)},
    minimize=("cost_per_usable_tb_year",),
    maximize=("nines",),
    conditions=views.CONDITIONS,
    contenders="host_losses_survived >= 1",
    headline=views.HEADLINE,
    findings=views.findings,
    plots=views.plots,
    advice=ageing_advice,
)
