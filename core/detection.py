"""How long a fail-slow detector takes to flag a drive. Studies share this, so it imports nothing heavy."""

import bisect
import math
from typing import overload

# The days within which nine in ten drives were flagged, on 18 real hosts with three hours of samples a day, for each
# factor by which they were slowed. `benchmarks.failslow_accuracy` measures them.
FACTORS = (1.1, 1.15, 1.2, 1.3, 1.5, 2, 3, 4, 10)
_DAYS = {
    "combined": (math.inf, 5, 4, 3, 3, 3, 3, 1, 1),
    "perseus": (math.inf, math.inf, math.inf, 12, 9, 4, 4, 2, 1),
}
DETECTORS = tuple(_DAYS)


@overload
def days_to_flag(slowdown: float, detector: None = None) -> float | None: ...
@overload
def days_to_flag(slowdown: float, detector: str) -> float: ...
def days_to_flag(slowdown: float, detector: str | None = None) -> float | None:
    """Days until `detector` flags a drive that takes `slowdown` times as long as its peers; infinity if never.

    Between two measured factors it is the delay of the lower.

    Without a `detector`, `slowdown` is the latency over PERSEUS's bounds, the days are those of its eq. 1 at three
    hours a day, and never is None.
    """
    if detector is None:
        return _by_equation_1(slowdown)
    if detector not in DETECTORS:
        raise ValueError(f"there is no delay for the detector {detector!r}. Choose from: {', '.join(DETECTORS)}.")
    place = bisect.bisect(FACTORS, slowdown)
    return float(_DAYS[detector][place - 1]) if place else math.inf


def _by_equation_1(slowdown: float) -> float | None:
    """A whole day over the bound scores 10, 25 or 100, and 40 flags the drive."""
    return 1.0 if slowdown >= 5 else 2.0 if slowdown >= 2 else 4.0 if slowdown > 1 else None
