"""What an estimator is asked, and what it answers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from core.durability.causes import CAUSE_NAMES, Causes
from core.durability.placement import Placement
from core.durability.repair import Repair

LEAST_PROBABILITY = 1e-300


class System(NamedTuple):
    placement: Placement
    causes: Causes
    repair: Repair


class Risk(NamedTuple):
    """Within the mission.

    Attributes:
        hazards: for each of `CAUSE_NAMES`, its part of -log(1 - p), which adds over pools and keeps its digits.
        lost: the expected data lost, in drives' worth.
        stderr: of the hazards' sum.
        failures: how many drive failures were simulated.
    """

    hazards: tuple[float, ...]
    lost: float
    stderr: float = 0.0
    failures: int = 0
    rough: bool = False

    @property
    def hazard(self) -> float:
        return max(sum(self.hazards), LEAST_PROBABILITY)

    @property
    def main_cause(self) -> str:
        return CAUSE_NAMES[self.hazards.index(max(self.hazards))]

    def nines(self, mission: float) -> float:
        """Of a mean year."""
        return abs(math.log10(-math.expm1(-self.hazard / mission)))

    @classmethod
    def sum(cls, parts: Iterable[tuple[float, "Risk"]]) -> "Risk":
        """Of independent estimates, each with a weight."""
        weighted = list(parts)
        return cls(
            tuple(sum(share * risk.hazards[cause] for share, risk in weighted) for cause in range(len(CAUSE_NAMES))),
            sum(share * risk.lost for share, risk in weighted),
            math.hypot(*(share * risk.stderr for share, risk in weighted)),
            sum(risk.failures for _, risk in weighted),
            any(risk.rough for _, risk in weighted),
        )
