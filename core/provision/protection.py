"""Availability and reliability (section 4.1).

Nodes fail independently, and all of a dataset's nodes count as its worst one. A dataset is down, or lost,
once more than n - m of its l nodes are. There are no backups, correlated failures or latent sector errors.
"""

import math

import numpy as np

from core.arrays import Array, Floats
from core.compiled import kernel
from core.provision.designs import NODES, Designs, M, N
from core.provision.system import System
from core.units import HOURS_PER_YEAR, SECONDS_PER_YEAR

REPAIR_SHARE = 0.05  # of the slowest node's disk bandwidth


def compute(system: System, designs: Designs) -> tuple[Array, ...]:
    """The metrics of `metrics.PROTECTION`, in their order."""
    down, afr = _protection(designs, system.datasets, system.nodes)
    with np.errstate(divide="ignore", over="ignore"):
        return 1 - down, -np.log10(down), afr, HOURS_PER_YEAR / afr


@kernel
def _protection(designs: Designs, datasets: Array, nodes: Array) -> tuple[Floats, Floats]:
    down, afr = np.empty(designs.shape[:2]), np.empty(designs.shape[:2])
    log_factorials = np.zeros(len(nodes) + 1)
    for k in range(2, len(nodes) + 1):
        log_factorials[k] = log_factorials[k - 1] + math.log(k)
    for p in range(len(designs)):
        for d in range(len(datasets)):
            width, availability, failure_rate, bandwidth = 0, 1.0, 0.0, math.inf
            for j in range(len(nodes)):
                if designs[p, d, NODES + j]:
                    width += 1
                    availability = min(availability, nodes[j]["availability"])
                    failure_rate = max(failure_rate, nodes[j]["afr"])
                    bandwidth = min(bandwidth, nodes[j]["disk_bandwidth"])
            m, n = int(designs[p, d, M]), int(designs[p, d, N])
            share_mb = datasets[d]["size"] * 1000 * n / m / width
            repair_rate = SECONDS_PER_YEAR * REPAIR_SHARE * bandwidth / share_mb
            down[p, d] = unavailability(width, n - m, availability, log_factorials)
            afr[p, d] = loss_rate(width, n - m, failure_rate, repair_rate)
    return down, afr


@kernel
def unavailability(width: int, tolerated: int, up: float, log_factorials: Floats) -> float:
    """The binomial tail. It is summed from its largest term, on the side that loses no digits."""
    down = 1 - up
    in_tail = tolerated + 1 > width * down
    f = tolerated + 1 if in_tail else tolerated
    ways = log_factorials[width] - log_factorials[f] - log_factorials[width - f]
    term, total = math.exp(ways + f * math.log(down) + (width - f) * math.log(up)), 0.0
    while term > total * 1e-17:
        total += term
        term *= (width - f) * down / ((f + 1) * up) if in_tail else f * up / ((width - f + 1) * down)
        f += 1 if in_tail else -1
    return total if in_tail else 1 - total


@kernel
def loss_rate(width: int, tolerated: int, failure_rate: float, repair_rate: float) -> float:
    """1 / MTTF of Figure 3's chain.

    Every repair leads back to no failures, so this is the chance that one excursion from there ends in loss,
    over its mean length. Unlike solving the chain's matrix, it subtracts nothing.
    """
    reached, length = 1.0, 1 / (width * failure_rate)
    for f in range(1, tolerated + 1):
        failing = (width - f) * failure_rate
        length += reached / (failing + repair_rate)
        reached *= failing / (failing + repair_rate)
    return reached / length
