"""Risk levels and the score (section 4.5)."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Ints
from core.detection import days_to_flag as days_to_flag

LEVELS = ("none", "minor", "low", "moderate", "high", "extreme")
POINTS = np.array([0, 1, 5, 10, 25, 100])  # eq. 1
# Section 5.2.4: the deployed bounds in percent, each with the score that flags a drive, over 15 days.
DEPLOYED = {99.9: 40, 95.0: 90}
DEPLOYED_DAYS = 15
WATCHED_MINUTES = 180

_MINUTES = (30, 60, 120)
_SLOWDOWNS = (2, 5)


def risk_level(minutes: ArrayLike, slowdown: ArrayLike) -> Ints:
    """Table 3, as places in `LEVELS`: from a day's minutes in events, and their mean slowdown ratio."""
    duration = np.searchsorted(_MINUTES, np.round(np.asarray(minutes), 6), side="right")
    severity = np.searchsorted(_SLOWDOWNS, np.round(np.asarray(slowdown), 9), side="right")
    return np.where(duration > 0, duration + severity, 0)
