"""One disk's annual failure rate (MINT, section 3), and an array's chance of a failure (section 4.3).

The paper's curves are fits to Google's field data for three-year-old drives. They are in percent; here
everything is a fraction.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

PAPER_AGE = 3.0
MOST_TRANSITIONS = 500.0  # a month: where eq. 2 ends


class Estimate(NamedTuple):
    """A value, and whether it was read outside the range of a curve."""

    value: float
    extrapolated: bool


class FailureModel(NamedTuple):
    """The three curves of one age: by utilization, by temperature, and by transitions a month."""

    base: Callable[[float], Estimate]
    factor: Callable[[float], Estimate]
    adder: Callable[[float], Estimate]

    def afr(
        self, utilization: float, temperature: float, transitions: float, alpha: float = 1, beta: float = 1
    ) -> Estimate:
        """Eq. 3. It is a rate, and may exceed 1."""
        base, factor, adder = self.base(utilization), self.factor(temperature), self.adder(transitions)
        return Estimate(
            alpha * base.value * factor.value + beta * adder.value,
            base.extrapolated or factor.extrapolated or adder.extrapolated,
        )


def base_afr(utilization: float) -> Estimate:
    """Eq. 1. The paper states no range for it, so we take all of 0 to 1."""
    u = 100 * min(max(utilization, 0.0), 1.0)
    percent = 4.167e-7 * u**4 - 7.5e-5 * u**3 + 5.968e-3 * u**2 - 2.575e-1 * u + 9.3
    return Estimate(percent / 100, not 0 <= utilization <= 1)


def temperature_factor(celsius: float) -> Estimate:
    """Section 3.3, which starts at 25 C. The 1.2 at 35 C is inferred from the results in section 4.4.3."""
    if celsius <= 35:
        return Estimate(1 + 0.2 * max(celsius - 25, 0) / 10, celsius < 25)
    if celsius < 40:
        return Estimate(1.2 + (2.15 - 1.2) * (celsius - 35) / 5, False)
    return Estimate(2.15 if celsius <= 45 else 3.0, False)


def frequency_adder(transitions_per_month: float) -> Estimate:
    """Eq. 2, and its tangent beyond its range."""
    v = min(transitions_per_month, MOST_TRANSITIONS)
    percent = 1.51e-6 * v**2 - 1.09e-5 * v + 1.39e-2
    slope = 2 * 1.51e-6 * v - 1.09e-5
    return Estimate((percent + slope * (transitions_per_month - v)) / 100, transitions_per_month > v)


PAPER_MODEL = FailureModel(base_afr, temperature_factor, frequency_adder)
_REFERENCE_AFR = PAPER_MODEL.afr(0.5, 25, 0).value


def relative_afr(utilization: float, temperature: float) -> Estimate:
    """The AFR of a three-year-old drive that never spins down, over its AFR at 50% and 25 C."""
    afr, extrapolated = PAPER_MODEL.afr(utilization, temperature, 0)
    return Estimate(afr / _REFERENCE_AFR, extrapolated)


def p_any_failure(afrs: Iterable[float]) -> float:
    """Eq. 17-19: the chance that at least one of these disks fails in a year."""
    return -math.expm1(-math.fsum(afrs))
