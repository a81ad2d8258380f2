"""The risk of loss in closed form, from sums of positive terms only.

How often a group has t drives down is known exactly for fixed rebuild times, since detection and rebuilding form
a product-form network; for a declustered pool it is known to first order. A birth-death chain with those weights
gives the time to loss. What this leaves out is of the relative size of `members x afr x rebuild time`.
"""

import math

import numpy as np

from core.pool.group import Group, Lifetime, Risk
from core.pool.lifetimes import exposure

_BUSIEST = 0.95  # beyond this a backlog has no steady size within any mission


def risk(group: Group, life: Lifetime) -> Risk:
    m, afr = group.parity, life.afr
    if m == 0:
        return Risk(group.members * afr * life.mission)
    rebuilding = _declustered_weights(group, afr) if group.declustered else _clustered_weights(group, afr)
    waiting = [1.0]
    for count in range(1, m + 1):
        waiting.append(waiting[-1] * afr * group.delay / count)
    # For t given drives, the weight of their being down; each term is one number of them that is being rebuilt.
    terms = [[rebuilding[b] * waiting[t - b] for b in range(t + 1)] for t in range(m + 1)]
    down = [sum(row) for row in terms]
    if down[m] == 0:
        return Risk(0.0)

    errors = group.read_errors * math.prod(_overlap(group, level) for level in range(1, m))
    unreadable = sum(term * _error_in_rest(errors, b) for b, term in enumerate(terms[m - 1])) / down[m - 1]
    failing = [(group.members - t) * afr for t in range(m + 1)]
    mending = [0.0, *(afr * down[t - 1] / down[t] for t in range(1, m + 1))]
    another = failing[m] / (failing[m] + mending[m])
    fatal = unreadable + (1 - unreadable) * another  # for a group that has just lost its last redundancy

    climb = 0.0  # the mean time from t drives down to t + 1
    years = 0.0
    for t in range(m):
        climb = (1 + mending[t] * climb) / failing[t]
        years += climb
    years += (climb * (1 - fatal) + (1 - unreadable) / (failing[m] + mending[m])) / fatal

    window = math.exp((math.lgamma(m + 1) + math.log(down[m] / down[0])) / m) / afr
    by_error = unreadable / fatal
    exposed = by_error * exposure(life, window, m - 1) + (1 - by_error) * exposure(life, window, m)
    return Risk(exposed / years, rough=_is_rough(group, life))


def _is_rough(group: Group, life: Lifetime) -> bool:
    """Whether what is left out may pass a tenth. These are rules of thumb, from comparing with the simulation."""
    peak = life.scale * life.shape * (life.age + life.mission) ** (life.shape - 1)
    afr, rebuild = max(life.afr, peak), group.delay + group.restore_time
    backlog = group.members * afr * group.restore_time
    network = (group.members + group.bystanders) * afr * group.work / group.cap
    if max(backlog, network * group.parity / 2, group.width * afr * rebuild) > 0.1 or life.mission < 10 * rebuild * (
        group.parity if group.shared or group.cap < group.parity else 1
    ):
        return True
    if life.shape < 0.8 and life.age < rebuild:  # most of the risk lies in the first days
        return True
    # With much parity, it is likelier than first order allows that extra failures refill the degraded stripes.
    return group.declustered and backlog * _overlap(group, 1) * 3.4 ** min(group.parity, 100) > 1.5


def _clustered_weights(group: Group, afr: float) -> list[float]:
    """The weight of b rebuilds at once. Each is slowed by the b that share its rate, or by the network."""
    by_network = _network_slowdowns(group, afr)
    weights = [1.0]
    for b in range(1, group.parity + 1):
        weights.append(weights[-1] * afr * group.work * max(b if group.shared else 1, by_network[b - 1]) / b)
    return weights


def _network_slowdowns(group: Group, afr: float) -> list[float]:
    """For the group's first, second, ... rebuild, averaged over how many other groups' rebuilds are under way."""
    load = group.bystanders * afr * group.work
    if math.isinf(group.cap) or not load:
        return [max(1.0, b / group.cap) for b in range(1, group.parity + 1)]
    most = min(group.bystanders, int(load + 10 * math.sqrt(load) + (40 + 3 * group.parity) / (1 - load / group.cap)))
    counts = np.arange(1, most + group.parity + 1)
    log_poisson = np.concatenate([[0], np.cumsum(np.log(load / counts[:most]))])
    log_slowed = np.concatenate([[0], np.cumsum(np.log(np.maximum(1, counts / group.cap)))])
    totals = [np.logaddexp.reduce(log_poisson + log_slowed[b : b + most + 1]) for b in range(group.parity + 1)]
    return list(np.exp(np.diff(totals)).tolist())


def _declustered_weights(group: Group, afr: float) -> list[float]:
    """Each failure must come before the stripes that all earlier ones share are restored, and those get fewer.

    How many the second failure hits depends on the backlog, which is that of an M/D/1 queue.
    """
    busy = min(group.members * afr * group.work / group.speed(1), _BUSIEST)
    moments = [1.0]  # of the backlog in drives' worth, by Takács's recursion
    for order in range(1, group.parity):
        terms = (math.comb(order, i) * moments[order - i] / (i + 1) for i in range(1, order + 1))
        moments.append(busy / (1 - busy) * sum(terms))
    weights, chain, shared = [1 - busy], 1.0, 1.0
    for b in range(1, group.parity + 1):
        chain *= afr * group.work * shared / group.speed(b) / max(b - 1, 1)
        weights.append(chain * (moments[b - 1] / busy if b > 1 else 1))
        shared *= _overlap(group, b)
    return weights


def _overlap(group: Group, missing: int) -> float:
    """The share of stripes with `missing` lost fragments that one more drive has a fragment of."""
    return (group.width - missing) / (group.members - missing)


def _error_in_rest(errors: float, rebuilding: int) -> float:
    """The chance of a read error in what the most advanced of some rebuilds has left.

    Errors and rebuilds stand at uniform places, so with i errors one of them is last with chance i / (i + b).
    """
    if not rebuilding or not errors:
        return -math.expm1(-errors)
    if errors > 200:
        return errors / (errors + rebuilding)
    total, poisson = 0.0, math.exp(-errors)
    for count in range(1, int(errors + 10 * math.sqrt(errors)) + 12):
        poisson *= errors / count
        total += poisson * count / (count + rebuilding)
    return total
