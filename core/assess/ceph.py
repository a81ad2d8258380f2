"""A Ceph pool as the durability model sees it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from core.arrays import Floats, Ints
from core.assess.reading import TB, Question
from core.clusters import changes, crush, recovery, space
from core.codes import CephLrc, Clay, Code
from core.durability.placement import Listed, Topology
from core.errors import Invalid, quote
from core.inputs.topology.cluster import DRIVE_LEVEL, HOLE, Cluster, Pool
from core.operation.build import Build
from core.streams import stream
from core.systems.ceph import default_pg_count

_MOST_FOLLOWED = 3000  # drives, for which it is worked out where each one's data would go
_CRAMPED = 0.1  # if this share of the drives has nowhere to go, none is taken to have


class CephPool:
    """With the what-ifs made. Arrays over drives are over all of the cluster's, and `used` has the rule's."""

    def __init__(self, cluster: Cluster, question: Question) -> None:
        self.question, self.original = question, cluster.pool(question.pool_name)
        if self.original.code is None or self.original.rule is None:
            raise Invalid(f"pool {quote(self.original.name)} cannot be assessed: {self.original.problem}")
        self.before, self.cluster = cluster, changes.with_hosts(cluster, question.add_hosts, self.original)
        self.pool = self._changed(self.cluster.pool(question.pool_name))
        self.code = Code.parse(str(self.pool.code))
        self.used = crush.rule_drives(self.cluster, self.pool, self.code.width)
        if not len(self.used):
            raise Invalid(f"the rule of pool {quote(self.pool.name)} finds no drive that is in.")
        fallback = (question.capacity or question.fallback_tb) * TB
        self.sizes = np.array([drive.bytes or fallback for drive in self.cluster.drives], float)
        self.machines = self.cluster.labels("machine")
        self.ratio = question.full_ratio or cluster.backfillfull
        self.domain = crush.failure_domain(self.cluster, self.pool, self.code.width)

    def _changed(self, pool: Pool) -> Pool:
        asked = self.question
        if asked.code is not None:
            if type(asked.code) not in (Code, Clay, CephLrc):
                raise Invalid(f"Ceph has no code like {asked.code}. Write 3x, 8+3, lrc:k8m4l6 or clay:8+4.")
            pool = changes.with_code(self.cluster, pool, str(asked.code), asked.code.k, asked.code.width)
        if asked.failure_domain is not None:
            pool = changes.with_failure_domain(self.cluster, pool, asked.failure_domain)
        if asked.placement_groups not in (None, pool.pg_num):
            pool = replace(pool, pg_num=asked.placement_groups, packed_groups=b"")
        if asked.min_size is not None:
            if not (pool.k or 1) <= asked.min_size <= (pool.width or 1):
                raise Invalid(
                    f"min_size={asked.min_size} does not fit {pool.code}: it is from {pool.k} to {pool.width}."
                )
            pool = replace(pool, min_size=asked.min_size)
        return pool

    @cached_property
    def groups(self) -> Ints:
        """The real ones where they are whole. If the rule cannot fill some, all are cut to what it always can."""
        width, real = self.code.width, self.pool.groups
        count = len(real) if real is not None else self.pool.pg_num or default_pg_count(len(self.used), width)
        groups = crush.draw_groups(self.cluster, self.pool, width, count, stream(self.question.seed, "groups"))
        if real is not None:
            groups = np.where((real == HOLE).any(axis=1, keepdims=True), groups, real)
        placed = int((groups != HOLE).sum(axis=1).min())
        if placed < width and (
            placed < self.code.k or self.pool.code != self.original.code or self.pool.rule != self.original.rule
        ):
            raise Invalid(
                f"{self.code} needs {width} places, and the rule {self.pool.rule} finds {placed} on "
                f"{len(set(self.machines[self.used]))} hosts. Add hosts, or use a narrower code."
            )
        return np.take_along_axis(groups, np.argsort(groups == HOLE, axis=1, kind="stable"), axis=1)[:, :placed]

    @cached_property
    def rack_level(self) -> str | None:
        """The level that takes a rack's rates: the rule's own if above the host, else the lowest that divides."""
        levels = [level for level in self.cluster.levels if level not in ("host", "root")]
        steps = [step.level for take in crush.rule_of(self.pool).takes for step in take.steps]
        for level in [*(level for level in steps if level in levels), *levels]:
            whole = all(self.cluster.drives[drive].ancestor(level) for drive in self.used)
            if whole and 1 < len(set(self.cluster.labels(level)[self.used])) <= len(set(self.machines[self.used])):
                return level
        return None

    @cached_property
    def placement(self) -> Listed:
        drives = np.union1d(self.used, self.groups)
        _, first, host_of = np.unique(self.machines[drives], return_index=True, return_inverse=True)
        racks = self.cluster.labels(self.rack_level)[drives][first] if self.rack_level else np.zeros(len(first), int)
        width = self.groups.shape[1]
        code = (
            self.code
            if width == self.code.width
            else Code(self.code.k, max(self.code.tolerance - self.code.width + width, 0))
        )
        members = np.searchsorted(drives, self.groups[:, : code.width])
        sizes = self.sizes[drives] / self.sizes[drives][np.unique(members)].mean()
        return Listed(Topology(host_of, np.unique(racks, return_inverse=True)[1]), code, members, sizes)

    @cached_property
    def raw(self) -> float:
        return float(self.sizes[self.used].sum())

    @cached_property
    def occupied(self) -> tuple[float, float, bool]:
        """The raw bytes of this pool and of the others on its drives; and whether the description tells them."""
        before, pool, overhead = self.before, self.original, self.code.width / self.code.k
        was = crush.rule_drives(before, pool, pool.width or 1)
        measured = [before.drives[drive].used_bytes for drive in was]
        total = sum(filter(None, measured)) if None not in measured else None
        if total is None and before.used_bytes and before.raw_bytes and len(was) >= 0.9 * len(before.drives):
            total = round(before.used_bytes / before.raw_bytes * self.sizes[was].sum())
        others = 0.0
        for other in before.pools:
            if other is not pool and other.rule and other.k and other.width and _held(other):
                theirs = crush.rule_drives(before, other, other.width)
                shared = self.sizes[np.intersect1d(was, theirs)].sum() / (self.sizes[theirs].sum() or 1)
                others += _held(other) * other.width / other.k * shared
        spent = (pool.width or 1) / (pool.k or 1)
        if pool.stored_bytes is not None:
            return _held(pool) * overhead, max(others, (total or 0) - _held(pool) * spent), True
        fits = space.rule_bytes(before, pool, pool.width or 1, self.sizes[: len(before.drives)]) or self.raw
        own = max((self.question.fill * fits if total is None else total) - others, 0)
        return own / spent * overhead, others, total is not None

    @cached_property
    def capacities(self) -> tuple[float, float, bool]:
        """The raw bytes that the rule can place; those after a loss; and whether that loss is a host, not a drive."""

        def holds(without: Ints) -> float:
            sizes = self.sizes.copy()
            sizes[without] = 0
            return space.rule_bytes(self.cluster, self.pool, self.code.width, sizes)

        by_machine = np.bincount(self.machines[self.used], self.sizes[self.used])
        # The largest is not always the worst to lose: a small one may be all that a rack has.
        suspects = {int(by_machine.argmax())} | (
            {*self.machines[self.used].tolist()} if self.rack_level and len(by_machine) <= 24 else set()
        )
        whole = holds(self.used[:0]) or self.raw
        if healed := min(holds(np.flatnonzero(self.machines == machine)) for machine in suspects):
            return whole, healed, True
        smallest = self.used[by_machine[self.machines[self.used]] == by_machine[by_machine > 0].min()]
        return whole, min(holds(drives[[self.sizes[drives].argmax()]]) for drives in (self.used, smallest)), False

    @cached_property
    def imbalance(self) -> float:
        """The fullest drive over the mean, if no balancer evens them out and this pool has most of the data."""
        own, others, _ = self.occupied
        if self.before.balancer != "none" or own < others or self.groups.size < 20 * len(self.used):
            return 1.0
        fills = np.bincount(self.groups.ravel(), minlength=len(self.sizes))[self.used] / self.sizes[self.used]
        return float(fills.max() * self.raw / self.groups.size)

    @cached_property
    def targets(self) -> tuple[Floats, float]:
        """For each drive that has groups, those that take its data; and the share that these have no room for."""
        fragments = np.bincount(self.groups.ravel(), minlength=len(self.sizes))
        fill = sum(self.occupied[:2]) / self.raw
        if len(self.sizes) > _MOST_FOLLOWED:
            stays = self.pool.erasure and self.domain != DRIVE_LEVEL
            labels = self.cluster.labels(self.domain) if stays else np.zeros(len(self.sizes), int)
            others = np.bincount(labels[self.used], minlength=labels.max() + 1)[labels] - 1.0
            counts, room = others * -np.expm1(-fragments / np.maximum(others, 1)), others * self.sizes
        else:
            shares = recovery.rebuild_shares(self.cluster, self.pool, self.code.width)
            counts, room = recovery.expected_targets(shares, fragments.astype(float)), (shares > 0) @ self.sizes
        cramped = room * (self.cluster.backfillfull - fill) < self.sizes * fill
        return counts[fragments > 0], float(cramped[fragments > 0].mean())

    def build(self) -> Build:
        placement, code = self.placement, self.placement.code
        (own, others, _), (whole, healed, by_host) = self.occupied, self.capacities
        if own + others > self.cluster.full * whole and self.pool.code != self.original.code:
            raise Invalid(
                f"the data does not fit as {self.code}: it takes {(own + others) / TB:,.0f} TB, and the rule can "
                f"fill {self.cluster.full * whole / TB:,.0f} TB. Add hosts."
            )
        drives, machines = len(self.used), len(set(self.machines[self.used]))
        data = max(min(own + others, self.raw), 1e-4 * self.raw) / drives
        room = (
            max(self.cluster.backfillfull * self.raw - own - others, 0) / self.cluster.backfillfull / self.raw * drives
        )
        safe = max(self.ratio * min(healed, healed / whole * self.raw / self.imbalance) - others, 0)
        counts, cramped = self.targets
        reading = max(placement.peers / (code.repair_reads + 1), 1)
        limit = 0.0 if cramped > _CRAMPED else min(len(counts) / float((1 / np.maximum(counts, 1)).sum()), reading)
        rate, heals = self.code.k / self.code.width / TB, by_host and own + others <= self.cluster.backfillfull * healed
        return Build(
            *(placement, code, drives, machines, self.raw / drives / TB, data / TB, whole * rate, safe * rate),
            min_size=min(max(self.pool.min_size or code.k, code.k), code.width),
            room=room,
            spread_limit=(limit, "failure_domain" if limit < reading else "placement_groups"),
            host_limit=max(placement.groups * code.width / placement.drives, 1),
            host_heals=heals,
            rack_heals=self._rack_heals(own + others),
            exposure=max(own, 1.0) / placement.drives / data,
        )

    def _rack_heals(self, occupied: float) -> bool:
        if not self.rack_level:
            return False
        racks = self.cluster.labels(self.rack_level)
        largest = np.bincount(racks[self.used], self.sizes[self.used]).argmax()
        rest = space.rule_bytes(self.cluster, self.pool, self.code.width, self.sizes * (racks != largest))
        return bool(rest) and occupied <= self.cluster.backfillfull * rest


def _held(pool: Pool) -> int:
    return (pool.stored_bytes or 0) + pool.index_bytes
