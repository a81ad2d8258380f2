"""What the solvers maximise: the models and the utility together, within capacity and budget."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.errors import Invalid
from core.provision.designs import Designs
from core.provision.metrics import BUILT_IN, MODELS, RESOURCES, Model, Values
from core.provision.resources import ROUNDING
from core.provision.scenario import Scenario
from core.provision.system import System
from core.provision.utility import Utility


class Scores(NamedTuple):
    """`excess` is 0 for a design that fits: else the megabytes and dollars by which it does not.

    `utility` is minus infinity wherever it is not a finite number.
    """

    excess: Floats
    utility: Floats
    cost: Floats

    def ranking(self) -> Ints:
        """Best first: what fits, then by utility, then the cheaper, then the earlier."""
        return np.lexsort((self.cost, -self.utility, self.excess))


class Problem:
    def __init__(self, scenario: Scenario) -> None:
        self.system = System(scenario)
        self.utility = Utility(self.system)
        self.spendable = self.system.budget * ROUNDING
        needed = [model for model in MODELS if model is RESOURCES or self.utility.needs & {*model.metrics}]
        self._needed = needed if all(model in BUILT_IN for model in needed) else MODELS

    def measure(self, designs: Designs, models: Iterable[Model] = MODELS) -> Values:
        values: dict[str, Array] = {}
        for model in models:
            arrays = model.compute(self.system, designs, values)
            values.update(zip(model.metrics, arrays if isinstance(arrays, tuple) else (arrays,), strict=True))
        return values

    def score(self, designs: Designs) -> Scores:
        """Models whose metrics the utility does not name are not run."""
        values = self.measure(designs, self._needed)
        with np.errstate(all="ignore"):
            utility = sum(self.utility.terms(values, len(designs)), np.zeros(len(designs)))
        cost = values["system.cost"][:, 0]
        excess = values["system.overcommitted_gb"][:, 0] * 1000 + np.maximum(cost - self.spendable, 0)
        return Scores(excess, np.where(np.isfinite(utility), utility, -np.inf), cost)

    def check_possible(self) -> None:
        """Refuse at once what no design can fit, even without redundancy."""
        nodes, budget = self.system.nodes, self.system.budget
        data = self.system.datasets["size"].sum()
        held = np.cumsum(np.sort(nodes["capacity"])[::-1]) * ROUNDING
        if data > held[-1]:
            raise Invalid(
                f"no design fits the capacity: the datasets have {data:,.6g} GB, and all {len(nodes)} nodes "
                f"hold {held[-1]:,.6g} GB. Offer more nodes, or larger ones."
            )
        fewest = int(np.searchsorted(held, data)) + 1
        least = max(np.sort(nodes["cost"])[:fewest].sum(), data * (nodes["cost"] / nodes["capacity"]).min())
        if least > self.spendable:
            raise Invalid(
                f"no design fits the budget of ${budget:,.10g}: nodes that hold the datasets' {data:,.6g} GB "
                f"cost at least ${least:,.10g}. Raise budget."
            )
