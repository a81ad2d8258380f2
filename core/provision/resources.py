"""Capacity, cost and power. A dataset lies evenly on its nodes, and only nodes that hold data are bought."""

import numpy as np

from core.arrays import Array, Floats
from core.compiled import kernel
from core.provision.designs import NODES, Designs, M, N
from core.provision.system import System

ROUNDING = 1 + 1e-12  # three thirds of a node fit it


def compute(system: System, designs: Designs) -> tuple[Array, ...]:
    """The metrics of `metrics.RESOURCES`, in their order."""
    nodes, sizes = system.nodes, system.datasets["size"]
    m, n = designs[:, :, M].astype(float), designs[:, :, N].astype(float)
    width, filled = _spread(designs, system.datasets)
    used = np.sign(filled)
    power, cost = used * nodes["power"], used * nodes["cost"]
    excess = np.where(filled > nodes["capacity"] * ROUNDING, filled - nodes["capacity"], 0)
    count, stored, bought, all_power, all_cost, all_excess = (
        _totals(each) for each in (used, filled, used * nodes["capacity"], power, cost, excess)
    )
    return (
        *(m, n, width, np.broadcast_to(sizes, m.shape), n / m),
        *(used, filled, filled / nodes["capacity"], power, cost),
        *(count, stored, stored / bought, all_power, all_cost, all_excess),
    )


@kernel
def _spread(designs: Designs, datasets: Array) -> tuple[Floats, Floats]:
    """Each dataset's l, and the gigabytes on each node."""
    count, nodes = len(designs), designs.shape[2] - NODES
    widths, filled = np.empty((count, len(datasets))), np.zeros((count, nodes))
    for p in range(count):
        for d in range(len(datasets)):
            width = 0
            for j in range(nodes):
                width += designs[p, d, NODES + j]
            widths[p, d] = width
            share = datasets[d]["size"] * designs[p, d, N] / (designs[p, d, M] * float(width))
            for j in range(nodes):
                filled[p, j] += share * designs[p, d, NODES + j]
    return widths, filled


@kernel
def _totals(values: Floats) -> Floats:
    """NumPy is slow to sum short rows."""
    totals = np.zeros((len(values), 1))
    for p in range(len(values)):
        for j in range(values.shape[1]):
            totals[p, 0] += values[p, j]
    return totals
