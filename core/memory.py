"""Refusing a size that cannot fit, before the system's own answer: swapping, or killing the process."""

import resource
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from core.errors import Invalid

_LIMITS_OF_CONTAINERS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def capacity() -> int:
    """Bytes that this process could have if it were alone. What is free now would make results depend on the hour."""
    limits = [psutil.virtual_memory().total, resource.getrlimit(resource.RLIMIT_AS)[0]]
    for name in _LIMITS_OF_CONTAINERS:
        with suppress(OSError, ValueError):  # no such file, or `max`
            limits.append(int(Path(name).read_text()))
    return int(min(limit for limit in limits if limit > 0))


def require(needed_bytes: float, what: str, cure: str) -> None:
    """`what` is the size as the user gave it, such as `request_count=100,000,000`."""
    if needed_bytes > capacity():
        raise Invalid(
            f"{what} needs about {needed_bytes / 1e9:,.1f} GB of memory, and this machine has "
            f"{capacity() / 1e9:,.1f} GB. {cure}"
        )
