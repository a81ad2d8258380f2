"""A normal drive's latency at each load, and its prediction bound (section 4.3)."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander

from core.arrays import Floats

DEGREE = 3
_LEAST_SPREAD = 0.01  # rounded latencies can fit exactly, and 1% over them is no slowdown


class Curve(NamedTuple):
    """A polynomial in the load, which is held at `low` and `high` beyond them. All is in logarithms.

    `spread` is the residuals' standard deviation, and `inverse` that of the normal equations' matrix.
    """

    low: float
    high: float
    coefficients: Floats
    inverse: Floats
    spread: float
    freedom: int

    def predict(self, load: Floats) -> tuple[Floats, Floats]:
        """The expected log latency, and the standard error of a new sample: s √(1 + x'(X'X)⁻¹x)."""
        powers = _powers(load, self.low, self.high)
        leverage = np.einsum("ij,ij->i", powers @ self.inverse, powers)
        return powers @ self.coefficients, self.spread * np.sqrt(1 + leverage)

    def errors_to(self, percent: float) -> float:
        """How many standard errors above the curve the one-sided bound lies, by Student's t."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, percent / 100))


def fit_curve(load: Floats, log_latency: Floats) -> Curve:
    low, high = float(load.min()), float(load.max())
    powers = _powers(load, low, high)
    inverse = np.asarray(np.linalg.pinv(powers.T @ powers, rcond=1e-10, hermitian=True), dtype=float)
    coefficients = inverse @ (powers.T @ log_latency)
    freedom = len(load) - DEGREE - 1
    spread = np.sqrt(np.square(log_latency - powers @ coefficients).sum() / freedom)
    return Curve(low, high, coefficients, inverse, max(float(spread), _LEAST_SPREAD), freedom)


def _powers(load: Floats, low: float, high: float) -> Floats:
    centred = (2 * np.clip(load, low, high) - low - high) / max(high - low, 1e-6)
    return np.asarray(polyvander(centred, DEGREE))
