"""What all solvers share: counting evaluations, keeping the best design, and knowing when to stop."""

import math

import numpy as np

from core.provision.designs import Design, Designs
from core.provision.problem import Problem, Scores

_NOISE = 1e-10  # a relative gain below this may be rounding, or the queueing model's tolerance


class Search:
    """`history` has, for each generation, the evaluations so far and the best utility that fits, or NaN."""

    best: Design

    def __init__(self, problem: Problem, max_evaluations: int, patience: float = math.inf) -> None:
        self.problem, self.max_evaluations, self.patience = problem, max_evaluations, patience
        self.excess, self.utility, self.cost = math.inf, -math.inf, math.inf
        self.evaluations = self.evaluations_to_best = self.stale = 0
        self.history: list[tuple[int, float]] = []

    @property
    def left(self) -> int:
        return self.max_evaluations - self.evaluations

    @property
    def over(self) -> bool:
        return self.stale >= self.patience or not self.left

    @property
    def found(self) -> bool:
        return self.excess == 0 and math.isfinite(self.utility)

    def generation(self, designs: Designs) -> Scores:
        """Evaluate no more than `left` designs."""
        scores = self.problem.score(designs)
        self.stale += 1
        if len(designs):
            self._keep_best(designs, scores)
        self.evaluations += len(designs)
        self.history.append((self.evaluations, self.utility if self.found else math.nan))
        return scores

    def _keep_best(self, designs: Designs, scores: Scores) -> None:
        top = scores.ranking()[0]
        excess, utility, cost = (float(column[top]) for column in scores)
        if (excess, -utility, cost) >= (self.excess, -self.utility, self.cost):
            return
        if excess < self.excess * (1 - _NOISE) or utility - abs(utility) * _NOISE > self.utility:
            first = int(np.argmax((scores.excess == excess) & (scores.utility == utility)))
            self.stale, self.evaluations_to_best = 0, self.evaluations + first + 1
        elif cost < self.cost:
            self.stale = 0
        self.best, self.excess, self.utility, self.cost = designs[top].copy(), excess, utility, cost
