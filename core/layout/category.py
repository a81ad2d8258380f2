"""Groups that the log itself names: its `project` column, or its paths' leading folders."""

import numpy as np

from core.errors import Invalid
from core.inputs.access import NO_PROJECT, AccessLog
from core.layout.groups import Groups

_LEAST_NAMED = 0.05  # a few stray paths with a slash do not make a log of folders


def has_projects(log: AccessLog) -> bool:
    return bool((log.projects != NO_PROJECT).mean() >= _LEAST_NAMED)


def require_projects(log: AccessLog, setting: str, cure: str) -> None:
    if not has_projects(log):
        raise Invalid(
            f"{setting}=category needs a project column or paths with folders, and under {_LEAST_NAMED:.0%} "
            f"of this log's accesses have either. Use {setting}={cure}."
        )


def category_groups(log: AccessLog) -> Groups:
    """Names need no training. An object is likeliest in the project that asks for it most."""
    require_projects(log, "grouping", "coaccess")
    named, count = log.projects != NO_PROJECT, len(log.project_names)
    pairs, requests = np.unique(log.objects[named] * np.int64(count) + log.projects[named], return_counts=True)
    return Groups.of((pairs // count).astype(np.int32), pairs % count, requests, len(log.names))
