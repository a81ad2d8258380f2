"""How a CRUSH rule fills its drives, and how much it can hold."""

from collections.abc import Sequence

import numpy as np

from core.clusters.crush import Choice, Floats, lay_out, reach
from core.errors import Invalid
from core.inputs.topology.cluster import Cluster, Pool, Rule

_FEW = 64
_RACES = 20_000


def data_shares(cluster: Cluster, rule: Pool | Rule, width: int, balanced: bool = False) -> Floats:
    """Each drive's share of a pool's bytes, on average over many groups. The shares add up to 1.

    CRUSH alone gives heavy buckets less than their weight, since a group cannot pick one twice. A balancer mends
    that as far as the rule allows. The chance spread of a finite number of groups is not in here.
    """
    shares = np.zeros(len(cluster.drives))
    for part in lay_out(cluster, rule, width):
        _spread(part.choice, part.fragments, 1.0, balanced, shares)
    return shares / (shares.sum() or 1)


def _spread(choice: Choice | int, fragments: float, chance: float, balanced: bool, shares: Floats) -> None:
    if isinstance(choice, int):
        shares[choice] += chance * fragments
    elif most := max(map(reach, choice.picks), default=0):
        count = min(choice.count, len(choice.picks), fragments / most)
        for pick, included in zip(choice.picks, _included(choice.weights, count, balanced), strict=True):
            _spread(pick, reach(pick), chance * included, balanced, shares)


def _included(weights: Floats, count: float, balanced: bool) -> Floats:
    """The chance that each item is among `count` different picks. A fraction is a last pick that is partly used."""
    if count <= 1 or np.ptp(weights) < 1e-3 * weights.min():
        return np.asarray(count * weights / weights.sum())
    if balanced:
        return np.minimum(weights / _level(weights, count), 1)
    if len(weights) <= _FEW:
        order = (np.random.default_rng(0).exponential(size=(_RACES, len(weights))) / weights).argsort(axis=1)
        used = np.broadcast_to(np.clip(count - np.arange(len(weights)), 0, 1), order.shape)
        return np.asarray(np.bincount(order.ravel(), used.ravel()) / _RACES)
    # Among many, the race for the first `count` places ends at nearly a fixed time.
    low, high = 0.0, 50 / weights.min()
    for _ in range(100):
        time = (low + high) / 2
        low, high = (time, high) if -np.expm1(-weights * time).sum() < count else (low, time)
    return np.asarray(-np.expm1(-weights * high))


def _level(sizes: Floats, count: float) -> float:
    """The largest T with sum(min(size, T)) >= count T: what `count` different items can each be given."""
    ordered = np.sort(sizes)[::-1]
    if len(ordered) < count:
        return 0.0
    capped = np.arange(np.ceil(count), dtype=int)  # how many of the largest are held to T
    return float((np.cumsum(ordered[::-1])[::-1][capped] / (count - capped)).min())


def rule_bytes(cluster: Cluster, rule: Pool | Rule, width: int, sizes: Sequence[float] | Floats | None = None) -> float:
    """The most raw bytes that the rule can place, with full drives and a perfect balancer. Times k / width is data.

    `sizes` stands in for the drives' own: for those that have none, or with zeros to see what a loss leaves.
    """
    parts = lay_out(cluster, rule, width)
    used = sorted({drive for part in parts for drive in part.choice.drives()})
    if sizes is None and any(cluster.drives[drive].bytes is None for drive in used):
        raise Invalid("the sizes of the drives are not known.")
    room = np.array([drive.bytes or 0 for drive in cluster.drives] if sizes is None else sizes, float)
    if sum(part.fragments for part in parts) < width:
        return 0.0
    each = min(_holds(part.choice, part.fragments, room) for part in parts)
    return min(each * width, float(room[used].sum()))


def _holds(choice: Choice | int, fragments: int, room: Floats) -> float:
    """The bytes that each of `fragments` places of a choice can be given."""
    if isinstance(choice, int):
        return float(room[choice])
    most = min(max(map(reach, choice.picks), default=0), fragments)
    if not most or reach(choice) < fragments:
        return 0.0
    return _level(np.array([_holds(pick, most, room) for pick in choice.picks]), fragments / most)
