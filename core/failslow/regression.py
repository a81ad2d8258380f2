"""A normal drive's latency at each load, and its prediction bound (section 4.3)."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats

DEGREE = 3
_LEAST_SPREAD = 0.01  # rounded latencies can fit exactly, and 1% over them is no slowdown


class Curve(NamedTuple):
    """Polynomials in the load, which is held at `low` and `high` beyond them. All is in logarithms.

    `coefficients` give the latency and `leverage` gives x'(X'X)⁻¹x, each from the highest power down.
    `spread` is the residuals' standard deviation.
    """

    low: float
    high: float
    coefficients: Floats
    leverage: Floats
    spread: float
    freedom: int

    def expected(self, load: Floats) -> Floats:
        return np.asarray(np.polyval(self.coefficients, _centred(load, self.low, self.high)), dtype=float)

    def error(self, load: Floats) -> Floats:
        """The standard error of a new sample."""
        return self.spread * np.sqrt(1 + np.polyval(self.leverage, _centred(load, self.low, self.high)))

    def errors_to(self, percent: float) -> float:
        """How many standard errors above the curve the one-sided bound lies, by Student's t."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, percent / 100))


def fit_curve(load: Floats, log_latency: Floats) -> Curve:
    low, high = float(load.min()), float(load.max())
    powers = np.polynomial.polynomial.polyvander(_centred(load, low, high), DEGREE)
    inverse = np.linalg.pinv(powers.T @ powers, rcond=1e-10, hermitian=True)
    coefficients = inverse @ (powers.T @ log_latency)
    degrees = np.add.outer(np.arange(DEGREE + 1), np.arange(DEGREE + 1))
    leverage = np.bincount(degrees.ravel(), inverse.ravel()).astype(float)
    freedom = len(load) - DEGREE - 1
    spread = np.sqrt(np.square(log_latency - powers @ coefficients).sum() / freedom)
    return Curve(low, high, coefficients[::-1], leverage[::-1], max(float(spread), _LEAST_SPREAD), freedom)


def _centred(load: Floats, low: float, high: float) -> Floats:
    return np.asarray((np.clip(load, low, high) - (low + high) / 2) * (2 / max(high - low, 1e-6)))
