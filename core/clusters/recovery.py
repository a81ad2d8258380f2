"""Where Ceph puts a drive's fragments once it is marked out.

CRUSH retries only the step that met the drive. A rule that retries inside the bucket, as erasure-coded pools' do,
keeps the fragment in that bucket. Otherwise the last step picks again among the buckets that the group lacks, and
its own is one of them. Earlier steps are never undone, except in MSR rules.
"""

from collections.abc import Iterator

import numpy as np

from core.clusters.crush import Choice, Floats, Indices, Part, lay_out
from core.inputs.topology.cluster import Cluster, Pool, Rule


def rebuild_shares(cluster: Cluster, rule: Pool | Rule, width: int) -> Floats:
    """The chance, at [failed, target], that a fragment goes there. A row of zeros is a drive with nowhere to go."""
    shares = np.zeros((len(cluster.drives),) * 2)
    for part in lay_out(cluster, rule, width):
        for last in _last_steps(part.choice):
            _add(part, last, shares)
    totals = shares.sum(axis=1, keepdims=True)
    np.divide(shares, totals, out=shares, where=totals > 0)
    return shares


def rebuild_targets(cluster: Cluster, rule: Pool | Rule, width: int) -> list[Indices]:
    """For each drive, the drives that can take its data."""
    return [np.flatnonzero(row) for row in rebuild_shares(cluster, rule, width)]


def expected_targets(shares: Floats, fragments: float | Floats) -> Floats:
    """For each drive, how many others take part of its rebuild on average, if it held this many fragments."""
    return np.asarray((1 - (1 - shares) ** np.reshape(fragments, (-1, 1))).sum(axis=1))


def _last_steps(choice: Choice) -> Iterator[Choice]:
    if choice.step.leaf or choice.step.mode == "msr":
        yield choice
        return
    for pick in choice.picks:
        assert isinstance(pick, Choice)
        yield from _last_steps(pick)


def _leaves(pick: Choice | int) -> tuple[list[int], list[float]]:
    """The drives below a pick, and each one's chance."""
    if isinstance(pick, int):
        return [pick], [1.0]
    below = [
        (_leaves(inner), weight / pick.weights.sum()) for inner, weight in zip(pick.picks, pick.weights, strict=True)
    ]
    return [d for (drives, _), _ in below for d in drives], [c * w for (_, chances), w in below for c in chances]


def _add(part: Part, last: Choice, shares: Floats) -> None:
    if not last.picks or not last.count:
        return
    drives, chances = map(np.array, _leaves(last))
    domain = np.repeat(np.arange(len(last.picks)), [len(_leaves(pick)[0]) for pick in last.picks])
    count = min(last.count, len(last.picks), part.fragments)
    for number in range(len(last.picks)):
        inside = domain == number
        others = chances[~inside].sum()
        for drive, chance in zip(drives[inside], chances[inside], strict=True):
            siblings = inside & (drives != drive)
            own = max(chances[inside].sum() - chance, 0) if siblings.any() else 0.0
            stays = _stays(part, last, count, own, others)
            if own:
                shares[drive, drives[siblings]] += stays * chances[siblings] / own
            if count < len(last.picks):
                shares[drive, drives[~inside]] += (1 - stays) * chances[~inside] / others
            shares[drive, drive] = 0


def _stays(part: Part, last: Choice, count: int, own: float, others: float) -> float:
    """The chance that a fragment stays in its bucket, taking the other buckets as equally heavy."""
    buckets = len(last.picks)
    if not own:
        return 0.0
    if count == buckets or (part.take.retries_inside and last.step.mode != "msr"):
        return 1.0
    left = others * (buckets - 1 - np.arange(count)) / (buckets - 1)  # after 0, 1, ... others are picked
    passed_over = left / (left + own)
    if last.step.mode != "firstn":
        return float(1 - passed_over[-1])
    # The picks after the lost one move up, so its bucket has a chance at each of them.
    return float(1 - np.cumprod(passed_over[::-1]).mean())
