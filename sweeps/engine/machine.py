"""What this process may use of its machine."""

import contextlib
import math
import os
import sys
from pathlib import Path

from core.errors import InputError

_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def require_supported_system() -> None:
    if sys.platform == "win32":
        raise InputError("sweeps do not run on Windows itself. Install and run Storage Sweeps in WSL 2.")


def home() -> Path | None:
    """A container's user may have none."""
    try:
        return Path.home()
    except RuntimeError:
        return None


def usable_cpus() -> int:
    """The cores that affinity and quota leave, and at least one. Ray ignores the first and rounds the second to 0."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(cores, _quota())))


def _quota() -> float:
    """The tightest limit of this process's control groups and of those above them, in version 1 or 2."""
    folders = {_GROUPS, _GROUPS / "cpu"}
    with contextlib.suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(path.lstrip("/"))
                folders |= {_GROUPS / ("cpu" if controllers else "") / part for part in (own, *own.parents)}
    limits = [math.inf]
    for folder in folders:
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):  # no such file, or `max`
                quota, period = map(int, " ".join((folder / name).read_text() for name in files).split())
                limits += [quota / period] if quota > 0 else []
    return min(limits)
