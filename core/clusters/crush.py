"""Placement groups that follow a CRUSH rule and its weights, without CRUSH's hash.

Weight sets and upmaps are not followed: they exist to cancel the chance of the real hash, and would add to ours.
Drives that are down but in keep their groups, as they do in Ceph until they are marked out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.errors import Invalid, quote
from core.inputs.topology.cluster import DRIVE_LEVEL, HOLE, Cluster, Pool, Rule, Step, Take

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Node = str | int  # a bucket's name, or a drive's index

_TRIES = 6
_SAMPLE = 8192


@dataclass(frozen=True)
class Choice:
    """What one step can pick below one bucket. A pick has its own choice below it, or is a drive."""

    step: Step
    count: int
    weights: Floats
    picks: tuple["Choice | int", ...]

    def drives(self) -> list[int]:
        return [drive for pick in self.picks for drive in ([pick] if isinstance(pick, int) else pick.drives())]


@dataclass(frozen=True)
class Part:
    """One take of a rule, laid over the cluster. It places the next `fragments` of a group."""

    take: Take
    choice: Choice
    fragments: int


def rule_of(placed: Pool | Rule) -> Rule:
    if isinstance(placed, Rule):
        return placed
    if placed.rule is None:
        raise Invalid(f"pool {quote(placed.name)} has no CRUSH rule to follow: {placed.problem or 'it is not Ceph'}")
    return placed.rule


def lay_out(cluster: Cluster, rule: Pool | Rule, width: int) -> list[Part]:
    """The rule's choices on this cluster. Their fragments add up to less than `width` if the rule asks for less."""
    parts: list[Part] = []
    for take in rule_of(rule).takes:
        choice = _Tree(cluster, take, width).choice(take.root, 0)
        fragments = min(reach(choice), width - sum(part.fragments for part in parts))
        if fragments > 0:
            parts.append(Part(take, choice, fragments))
    return parts


def reach(choice: "Choice | int") -> int:
    """The most places that a choice fills. With `indep`, a place that it cannot fill stays, as a hole."""
    if isinstance(choice, int):
        return 1
    below = sorted(map(reach, choice.picks), reverse=True)
    if choice.step.mode == "firstn":
        return sum(below[: choice.count])
    return choice.count * max(below, default=0)


class _Tree:
    """The hierarchy as one take sees it: only the drives of its class, and those that are out as dead weight."""

    def __init__(self, cluster: Cluster, take: Take, width: int) -> None:
        self._drives, self._take, self._width = cluster.drives, take, width
        self._buckets = {bucket.name: bucket for bucket in cluster.buckets}
        self._items: dict[str, dict[Node, float]] = {}
        if take.root not in self._buckets:
            raise Invalid(f"the rule starts at {quote(take.root)}, which is no bucket of this cluster.")

    def _children(self, name: str) -> dict[Node, float]:
        if name not in self._items:
            bucket, wanted = self._buckets[name], self._take.device_class
            items = {}
            for child, weight in zip(bucket.children, bucket.weights, strict=True):
                if wanted and isinstance(child, str):
                    weight = sum(self._children(child).values())
                elif wanted and isinstance(child, int) and self._drives[child].device_class != wanted:
                    continue
                if weight > 0:
                    items[child] = weight
            self._items[name] = items
        return self._items[name]

    def _descend(self, name: str, level: str) -> dict[Node, float]:
        """The chance that a walk down from this bucket ends at each node of the level, and is accepted there."""
        items = self._children(name)
        total = sum(items.values())
        found: dict[Node, float] = {}
        for child, weight in items.items():
            if isinstance(child, int):
                ends: dict[Node, float] = {child: self._drives[child].reweight * (level == DRIVE_LEVEL)}
            else:
                ends = {child: 1.0} if self._buckets[child].level == level else self._descend(child, level)
            for node, chance in ends.items():
                if chance > 0:
                    found[node] = found.get(node, 0) + chance * weight / total
        return found

    def choice(self, name: str, depth: int) -> Choice:
        step = self._take.steps[depth]
        count = min(step.count if step.count > 0 else max(self._width + step.count, 0), self._width)
        picks: list[Choice | int] = []
        weights = []
        for node, chance in self._descend(name, step.level).items():
            if isinstance(node, int):
                picks.append(node)
            elif step.leaf:
                leaves = self._descend(node, DRIVE_LEVEL)
                if not leaves:
                    continue
                chance *= 1 if self._take.retries_inside else sum(leaves.values())
                inner = Step(1, DRIVE_LEVEL, mode=step.mode)
                picks.append(Choice(inner, 1, np.array(list(leaves.values())), tuple(map(int, leaves))))
            else:
                below = self.choice(node, depth + 1)
                if step.mode == "msr" and not below.picks:  # only MSR backs out of a bucket with no drive
                    continue
                picks.append(below)
            weights.append(chance)
        return Choice(step, count, np.array(weights), tuple(picks))


def draw_groups(cluster: Cluster, rule: Pool | Rule, width: int, count: int, rng: np.random.Generator) -> Indices:
    """`count` rows of `width` indices into `cluster.drives`, with -1 where the rule finds no drive."""
    parts = lay_out(cluster, rule, width)
    groups = np.full((count, width), HOLE)
    at = 0
    for part in parts:
        pending = np.arange(count)
        for _ in range(4 * _TRIES):  # where takes overlap, a drive may come up twice
            drawn = _draw(part.choice, len(pending), part.fragments, rng)
            twice = (drawn[:, :, None] == groups[pending, None, :at]).any(axis=2) & (drawn != HOLE)
            groups[pending, at : at + part.fragments] = np.where(twice, HOLE, drawn)
            pending = pending[twice.any(axis=1)]
            if not len(pending):
                break
        at += part.fragments
    return groups


def _draw(choice: Choice, rows: int, most: int, rng: np.random.Generator) -> Indices:
    """The first `most` places that a choice fills."""
    result = np.full((rows, most), HOLE)
    if not choice.picks or not choice.count or not rows:
        return result
    chosen = _distinct(choice.weights, min(choice.count, len(choice.picks)), rows, rng)
    if isinstance(choice.picks[0], int):
        drawn = np.array(choice.picks)[chosen]
    else:
        each = max(min(max(map(reach, choice.picks)), most), 1)
        flat = chosen.ravel()
        drawn = np.empty((len(flat), each), np.int64)
        places = np.split(np.argsort(flat, kind="stable"), np.cumsum(np.bincount(flat, minlength=len(choice.picks))))
        for pick, where in zip(choice.picks, places, strict=False):
            assert isinstance(pick, Choice)
            drawn[where] = _draw(pick, len(where), each, rng)
        drawn = drawn.reshape(rows, -1)
        if choice.step.mode == "firstn" and (drawn == HOLE).any():
            drawn = np.take_along_axis(drawn, np.argsort(drawn == HOLE, axis=1, kind="stable"), axis=1)
    result[:, : drawn.shape[1]] = drawn[:, :most]
    return result


def _distinct(weights: Floats, count: int, rows: int, rng: np.random.Generator) -> Indices:
    """For each row, `count` different indices, each drawn by weight from those that are left."""
    edges = np.cumsum(weights)
    chosen = np.empty((rows, count), np.int64)
    for column in range(count):
        pending = np.arange(rows)
        for _ in range(_TRIES):
            drawn = np.searchsorted(edges[:-1], rng.random(len(pending)) * edges[-1], side="right")
            chosen[pending, column] = drawn
            pending = pending[(chosen[pending, :column] == drawn[:, None]).any(axis=1)]
            if not len(pending):
                break
        else:  # the unlucky rows: a race among those that are left, which the heavier tend to win
            times = rng.exponential(size=(len(pending), len(weights))) / weights
            np.put_along_axis(times, chosen[pending, :column], np.inf, axis=1)
            chosen[pending, column] = times.argmin(axis=1)
    return chosen


def rule_drives(cluster: Cluster, rule: Pool | Rule, width: int) -> Indices:
    """The drives that the rule can use, in rising order: those of its class that are in and have weight."""
    drives = {drive for part in lay_out(cluster, rule, width) for drive in part.choice.drives()}
    return np.array(sorted(drives), np.int64)


def sample_groups(cluster: Cluster, rule: Pool | Rule, width: int, count: int = _SAMPLE) -> Indices:
    """Groups to ask what a rule does: the same ones each time."""
    return draw_groups(cluster, rule, width, count, np.random.default_rng(0))


def most_in_one(groups: NDArray[np.integer], labels: Indices) -> int:
    """The most fragments that any group has under one label, such as those of `cluster.labels("host")`."""
    ordered = np.sort(np.where(groups == HOLE, -1 - np.arange(groups.shape[1]), labels[groups]), axis=1)
    most = int((groups != HOLE).any())
    while 0 < most < groups.shape[1] and (ordered[:, most:] == ordered[:, :-most]).any():
        most += 1
    return most


def failure_domain(cluster: Cluster, rule: Pool | Rule, width: int) -> str:
    """The highest level of which no bucket gets two fragments of a group, whatever the rule or profile says."""
    groups = sample_groups(cluster, rule, width)
    used = [cluster.drives[drive] for drive in np.unique(groups[groups != HOLE])]
    domain = DRIVE_LEVEL
    for level in cluster.levels:
        if most_in_one(groups, cluster.labels(level)) > 1:
            break
        if level != "root" and all(drive.ancestor(level) for drive in used):
            domain = level
    return domain


def unplaced_share(cluster: Cluster, rule: Pool | Rule, width: int) -> float:
    """The share of groups for which the rule finds fewer than `width` drives."""
    return float((sample_groups(cluster, rule, width) == HOLE).any(axis=1).mean())
