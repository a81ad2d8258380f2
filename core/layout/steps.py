"""The work that trials share: reading or making the log, learning groups, and playing the cache."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from core.inputs.access import AccessLog, read_given_log
from core.inputs.files import InputFile
from core.layout.archive import synthetic_archive
from core.layout.category import category_epoch
from core.layout.coaccess import coaccess_groups
from core.layout.learning import Epoch, Learner, learn, training_accesses
from core.layout.nnp import Settings, nnp_groups
from core.layout.workload import prepare_workload
from core.steps import Prepare, Read
from core.units import SECONDS_PER_YEAR


def choose_log(
    given: AccessLog | None,
    trace: InputFile | None,  # for `ignores` to see
    archive_accesses: int,
    archive_objects: int,
    archive_projects: int,
    archive_overlap: float,
    archive_duration: float,
    seed: int,
) -> AccessLog:
    if given is not None:
        return given
    seconds = archive_duration * SECONDS_PER_YEAR
    return synthetic_archive(archive_accesses, archive_objects, archive_projects, archive_overlap, seconds, seed)


def find_groups(
    log: AccessLog,
    grouping: str,
    train_fraction: float,
    regroup: bool,
    regroup_drop: float,
    coaccess_window: float,
    nnp_window: int,
    nnp_space_weight: float,
    nnp_mean_weight: float,
    nnp_std_weight: float,
    category_from: str,
) -> list[Epoch]:
    training = training_accesses(log, train_fraction)
    if grouping == "category":
        return [category_epoch(log, training, category_from)]
    learner: Learner = partial(coaccess_groups, count=len(log.names), window=coaccess_window)
    if grouping == "nnp":
        settings = Settings(nnp_window, nnp_space_weight, nnp_mean_weight, nnp_std_weight)
        learner = partial(nnp_groups, count=len(log.names), settings=settings, together=coaccess_window)
    return learn(log, learner, training, coaccess_window, regroup_drop if regroup else None)


def _unused_by_log(values: Mapping[str, Any]) -> list[str]:
    return [] if values["trace"] is None else [name for name in values if name != "trace"]


def _unused_by_grouping(values: Mapping[str, Any]) -> Iterator[str]:
    if values["grouping"] != "nnp":
        yield from (name for name in values if name.startswith("nnp_"))
    if values["grouping"] == "category":
        yield from ("regroup", "regroup_drop", "coaccess_window")
        return
    yield "category_from"
    if not values["regroup"]:
        yield "regroup_drop"


STEPS = (
    Read("given", read_given_log),
    Prepare("log", choose_log, _unused_by_log),
    Prepare("epochs", find_groups, _unused_by_grouping),
    Prepare("workload", prepare_workload, lambda values: [] if values["cache"] else ["cache_policy"]),
)
