"""What a design is likely to score, from the designs that have run.

Extra trees cope with steps and names, and a Gaussian process with slopes. Each column follows whichever of the two has
lately predicted it better.
"""

import numpy as np
import sklearn
from sklearn.tree import ExtraTreeRegressor

from core.arrays import Floats
from sweeps.search.gaussian import GaussianProcess

_TREES = 12
_MEMORY = 0.7  # how much of its errors a model carries into the next round


class Surrogate:
    def __init__(self, features: int, columns: int) -> None:
        self._processes = [GaussianProcess(features) for _ in range(columns)]
        self._errors = np.full((2, columns), 1e-9)  # of the trees, and of the process
        self._trees: list[ExtraTreeRegressor] = []

    def fit(self, x: Floats, y: Floats, rng: np.random.Generator) -> None:
        self._mean, spread = y.mean(axis=0), y.std(axis=0)
        self._varies = np.flatnonzero(spread > 1e-12)
        self._spread = np.where(spread > 1e-12, spread, 1)
        y = (y - self._mean) / self._spread
        state, short = np.random.RandomState(rng.integers(2**32)), x.astype(np.float32)
        with sklearn.config_context(skip_parameter_validation=True):
            self._trees = [
                ExtraTreeRegressor(random_state=state).fit(short, y, check_input=False) for _ in range(_TREES)
            ]
        for column in self._varies:
            self._processes[column].fit(x, y[:, column])

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each column."""
        means, spreads = self._both(x)
        trust = self._errors**-2.0
        trust = (trust / trust.sum(axis=0))[:, None, :]
        mean = (trust * means).sum(axis=0)
        spread = np.sqrt((trust * (spreads**2 + (means - mean) ** 2)).sum(axis=0))
        return mean * self._spread + self._mean, (spread + 1e-6) * self._spread

    def judge(self, x: Floats, y: Floats) -> None:
        """Note how the last fit does on designs that it has not seen."""
        if self._trees and len(x):
            misses = np.abs(self._both(x)[0] - (y - self._mean) / self._spread).clip(max=3)
            self._errors = _MEMORY * self._errors + misses.mean(axis=1) + 1e-9

    def _both(self, x: Floats) -> tuple[Floats, Floats]:
        short = x.astype(np.float32)
        votes = np.array([tree.tree_.predict(short).reshape(len(x), -1) for tree in self._trees])
        means, spreads = np.array([votes.mean(axis=0)] * 2), np.array([votes.std(axis=0)] * 2)
        for column in self._varies:
            means[1, :, column], spreads[1, :, column] = self._processes[column].predict(x)
        return means, spreads
