"""Groups that the log itself names: its `project` column, or its paths' leading folders."""

import numpy as np

from core.arrays import Array, Ints
from core.errors import Invalid, quote
from core.inputs.access import NO_PROJECT, AccessLog
from core.layout.groups import NO_GROUP, Groups
from core.layout.learning import Epoch

_LEAST_NAMED = 0.05  # a few stray paths with a slash do not make a log of folders


def has_projects(log: AccessLog) -> bool:
    return bool((log.projects != NO_PROJECT).mean() >= _LEAST_NAMED)


def require_projects(log: AccessLog, setting: str, cure: str) -> None:
    if not has_projects(log):
        raise Invalid(
            f"{setting}=category needs a project column or paths with folders, and under {_LEAST_NAMED:.0%} "
            f"of this log's accesses have either. Use {setting}={cure}."
        )


def category_epoch(log: AccessLog, training: int, category_from: str) -> Epoch:
    """A folder, or an owner by the user's word, is known beforehand. Who asks for an object is known only afterwards.

    So a project column is read in the training alone. Without any training it can only be an oracle.
    """
    require_projects(log, "grouping", "coaccess")
    owned = log.by_folder or category_from == "owner"
    oracle = not owned and (category_from == "oracle" or not training)
    groups, named = _groups(log, slice(None if owned or oracle else training))
    if owned and (shared := np.flatnonzero(np.diff(groups.starts) > 1)).size:
        raise Invalid(
            f"category_from=owner needs one project for each object, but {len(shared):,} have several, such as "
            f"{quote(log.names[int(shared[0])].as_py())}. Use category_from=auto."
        )
    return Epoch(groups, slice(0, training), slice(training, len(log)), named, oracle)


def named_entries(log: AccessLog, found: Groups, named: Ints, accesses: slice) -> Array:
    """As `Use.entries`. A request is made for its own project if the object is in that, and else for the likeliest."""
    objects, projects, counts = log.objects[accesses], log.projects[accesses], np.diff(found.starts)
    entries = np.where((projects == NO_PROJECT) | (counts == 0)[objects], NO_GROUP, found.starts[objects])
    shared = np.flatnonzero((projects != NO_PROJECT) & (counts > 1)[objects])
    pairs = found.objects() * np.int64(len(log.project_names)) + named[found.groups]
    order = np.argsort(pairs)
    wanted = objects[shared] * np.int64(len(log.project_names)) + projects[shared]
    nearest = order[np.searchsorted(pairs[order], wanted).clip(max=len(pairs) - 1)]
    entries[shared] = np.where(pairs[nearest] == wanted, nearest, entries[shared])
    return entries


def _groups(log: AccessLog, known: slice) -> tuple[Groups, Ints]:
    """An object is likeliest in the project that asks for it most. Also gives each group's project."""
    objects, projects, count = log.objects[known], log.projects[known], len(log.project_names)
    named = projects != NO_PROJECT
    pairs, requests = np.unique(objects[named] * np.int64(count) + projects[named], return_counts=True)
    groups = Groups.of((pairs // count).astype(np.int32), pairs % count, requests, len(log.names))
    return groups, np.unique(pairs % count)
