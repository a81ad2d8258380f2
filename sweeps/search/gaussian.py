"""A Gaussian process with a Matérn 5/2 kernel and a length for each feature (Rasmussen and Williams, 2006).

scikit-learn's fits its lengths from scratch, which takes seconds. A search refits after every round, to nearly the same
data, so this one keeps its lengths and moves them a few steps up the likelihood (Rprop).
"""

import numpy as np
from scipy.linalg import lapack

from core.arrays import Floats

_LEAST_NOISE = 1e-6  # of the variance; it also keeps the kernel's matrix positive definite
_WORK, _MOST_STEPS = 120_000, 10  # a fit takes about _WORK / rows² steps


class GaussianProcess:
    def __init__(self, features: int) -> None:
        # The logarithms of the lengths, then of the noise.
        self._prior = np.append(np.full(features, np.log(0.7 * np.sqrt(features))), np.log(1e-3))
        self._prior_widths, self._logs = np.append(np.full(features, 1.5), 4.5), self._prior.copy()
        self._steps, self._signs = np.full(features + 1, 0.3), np.zeros(features + 1)

    def fit(self, x: Floats, y: Floats) -> None:
        """`y` is standardised, and not constant."""
        self._centre = x.mean(axis=0)
        for _ in range(int(np.clip(_WORK // len(x) ** 2, 1, _MOST_STEPS))):
            turn = self._signs
            self._logs += self._steps * turn
            self._logs[:-1] = self._logs[:-1].clip(-4, 5)
            self._logs[-1] = self._logs[-1].clip(np.log(_LEAST_NOISE), 0)
            self._signs = np.sign(self._solve(x, y))
            self._steps = (self._steps * np.where(self._signs * turn < 0, 0.5, 1.25)).clip(0.05, 0.6)

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        near = _matern(_distances((x - self._centre) * self._scales, self._x))
        explained = near.astype(np.float32) @ self._whitening
        left = 1 - np.einsum("ij,ij->i", explained, explained)
        return near @ self._weights, np.sqrt(self._variance * left.clip(_LEAST_NOISE))

    def _solve(self, x: Floats, y: Floats) -> Floats:
        """Fit with the present lengths, and return the slope of their posterior."""
        self._scales, noise = np.sqrt(5) * np.exp(-self._logs[:-1]), np.exp(self._logs[-1])
        self._x = z = (x - self._centre) * self._scales
        distances = _distances(z, z)
        decay = np.exp(-distances) / 3
        falling = (1 + distances) * decay
        kernel = 3 * falling + distances * distances * decay
        kernel.flat[:: len(z) + 1] += noise
        factor, _ = lapack.dpotrf(kernel.T, lower=True, clean=True, overwrite_a=True)
        root, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
        inverse = root.T @ root
        self._whitening, self._weights = root.T.astype(np.float32), inverse @ y
        self._variance = float(y @ self._weights) / len(y)
        excess = np.outer(self._weights, self._weights / self._variance) - inverse
        pulls = excess * falling
        by_length = pulls.sum(axis=0) @ z**2 - np.einsum("ij,ij->j", z, pulls @ z)
        slope = np.append(by_length, noise * np.trace(excess) / 2)
        return np.asarray(slope - (self._logs - self._prior) / self._prior_widths**2)


def _distances(a: Floats, b: Floats) -> Floats:
    squares = (-2 * a) @ b.T
    squares += (a**2).sum(axis=1)[:, None]
    squares += (b**2).sum(axis=1)
    return np.asarray(np.sqrt(np.abs(squares, out=squares), out=squares))


def _matern(distances: Floats) -> Floats:
    """Of distances that were multiplied by the root of 5. In place, since this is most of a search's work."""
    result = distances / 3
    result += 1
    result *= distances
    result += 1
    result *= np.exp(np.negative(distances, out=distances), out=distances)
    return result
