"""How long a fail-slow detector takes to flag a drive. Studies share this, so it imports nothing heavy."""

import math
from typing import overload

DETECTORS = ("combined", "perseus")


@overload
def days_to_flag(slowdown: float, detector: None = None) -> float | None: ...
@overload
def days_to_flag(slowdown: float, detector: str) -> float: ...
def days_to_flag(slowdown: float, detector: str | None = None) -> float | None:
    """Days until `detector` flags a drive that takes `slowdown` times as long as its peers; infinity if never.

    Without a `detector`, `slowdown` is the latency over PERSEUS's bounds, the days are those of its eq. 1 at three
    hours a day, and never is None.
    """
    if detector is None:
        return _by_equation_1(slowdown)
    if detector not in DETECTORS:
        raise ValueError(f"there is no delay for the detector {detector!r}. Choose from: {', '.join(DETECTORS)}.")
    return _by_equation_1(slowdown) or math.inf


def _by_equation_1(slowdown: float) -> float | None:
    """A whole day over the bound scores 10, 25 or 100, and 40 flags the drive."""
    return 1.0 if slowdown >= 5 else 2.0 if slowdown >= 2 else 4.0 if slowdown > 1 else None
