"""What-ifs on a Ceph cluster. Each returns a new description, without the mappings that no longer hold."""

import math
from dataclasses import replace
from itertools import count as numbers

from core.clusters.crush import lay_out, rule_drives, rule_of
from core.errors import Invalid, quote, suggest
from core.inputs.topology.cluster import DRIVE_LEVEL, MAX_DRIVES, Bucket, Cluster, Mode, Pool, Step, Take
from core.systems.ceph import default_min_size, default_pg_count


def with_code(cluster: Cluster, pool: Pool, code: str, k: int, width: int) -> Pool:
    """The pool under another code, with its default `min_size` and about as many fragments on each drive.

    A rule of several steps keeps its outer counts: 2 hosts in each of 2 rooms become 3 in each for a width of 6.
    """
    if code == pool.code:
        return pool
    rule, erasure = rule_of(pool), not code.endswith("x")
    parts = lay_out(cluster, rule, pool.width or width)
    takes = [part.take for part in parts] or list(rule.takes[:1])
    wanted = _portions([part.fragments for part in parts] or [1], width)
    resized = (_resized(take, n, erasure, pool.erasure) for take, n in zip(takes, wanted, strict=True) if n)
    fragments = (pool.pg_num or 0) * (pool.width or 0)
    return replace(
        _unmapped(pool),
        code=code,
        k=k,
        width=width,
        erasure=erasure,
        problem=None,
        min_size=default_min_size(k, width - k),
        pg_num=pool.pg_num if width == pool.width or not fragments else default_pg_count(1, width, fragments),
        rule=replace(rule, takes=_opened(tuple(resized))),
    )


def _portions(old: list[int], width: int) -> list[int]:
    ends = [math.ceil(width * sum(old[: place + 1]) / sum(old)) for place in range(len(old))]
    return [end - start for start, end in zip([0, *ends], ends, strict=False)]


def _resized(take: Take, fragments: int, erasure: bool, was_erasure: bool) -> Take:
    steps = list(take.steps)
    if all(step.count == 1 for step in steps[1:]) or steps[0].count <= 0:  # the first step sets the width
        steps[0] = replace(steps[0], count=math.ceil(fragments / math.prod(max(s.count, 1) for s in steps[1:])))
    else:
        free = max(place for place, step in enumerate(steps) if step.count != 1)
        fixed = math.prod(max(step.count, 1) for place, step in enumerate(steps) if place != free)
        steps[free] = replace(steps[free], count=math.ceil(fragments / fixed))
    if erasure == was_erasure:
        return replace(take, steps=tuple(steps))
    mode: Mode = "indep" if erasure else "firstn"
    return replace(take, steps=tuple(replace(step, mode=mode) for step in steps), retries_inside=erasure)


def _opened(takes: tuple[Take, ...]) -> tuple[Take, ...]:
    """A rule of one step says "as many as the pool is wide", as Ceph's own do."""
    if len(takes) > 1 or len(takes[0].steps) > 1:
        return takes
    return (replace(takes[0], steps=(replace(takes[0].steps[0], count=0),)),)


def with_failure_domain(cluster: Cluster, pool: Pool, level: str) -> Pool:
    """The pool on the same drives, with one fragment in each bucket of this level. `drive` is `osd`."""
    level = DRIVE_LEVEL if level in ("drive", "disk") else level
    rule, width = rule_of(pool), pool.width or 1
    drives = [cluster.drives[drive] for drive in rule_drives(cluster, rule, width)]
    levels = [DRIVE_LEVEL, *dict.fromkeys(found for drive in drives for found, _ in drive.ancestors[:-1])]
    if level not in levels:
        raise Invalid(f"the drives of pool {quote(pool.name)} have no level {quote(level)}. {suggest(level, levels)}")
    mode: Mode = "indep" if pool.erasure else "firstn"
    takes = _opened(
        tuple(
            Take(part.take.root, part.take.device_class, (Step(part.fragments, level, mode=mode),), pool.erasure)
            for part in lay_out(cluster, rule, width)
        )
        or rule.takes
    )
    return pool if takes == rule.takes else replace(_unmapped(pool), rule=replace(rule, takes=takes))


def with_hosts(cluster: Cluster, added: int, pool: Pool | None = None) -> Cluster:
    """The cluster with more hosts like its median one by weight, each in the rack that is then lightest.

    With a pool, only the hosts and racks that its rule uses count. Look the pool up again in the result.
    """
    if added == 0:
        return cluster
    if cluster.system != "ceph" or added < 0:
        raise Invalid("hosts can only be added, and only to a Ceph cluster.")
    usable = set(rule_drives(cluster, pool, pool.width or 1).tolist() if pool else range(len(cluster.drives)))
    buckets = {bucket.name: bucket for bucket in cluster.buckets}
    roots = [take.root for take in rule_of(pool).takes] if pool else list(buckets)
    racks = {rack.name: rack for root in roots for rack in _below(buckets, root)}
    hosts = {
        name: weight
        for rack in racks.values()
        for name in rack.children
        if isinstance(name, str) and buckets[name].level == "host" and (weight := _weight(buckets[name], usable))
    }
    if not hosts:
        raise Invalid("the rule uses no host below its root that another could be like.")
    model = buckets[sorted(hosts, key=hosts.__getitem__)[(len(hosts) - 1) // 2]]
    if len(cluster.drives) + added * len(model.children) > MAX_DRIVES:
        raise Invalid(f"{added:,} more hosts would pass the limit of {MAX_DRIVES:,} drives.")
    loads = {name: sum(hosts.get(str(child), 0) for child in rack.children) for name, rack in racks.items()}
    loads = {name: load for name, load in loads.items() if load}
    grown = cluster
    names = (name for number in numbers(1) if (name := f"new-host{number}") not in buckets)
    for _ in range(added):
        rack = min(loads, key=lambda name: round(loads[name], 3))
        loads[rack] += hosts[model.name]
        grown = _with_host(grown, model, next(names), rack)
    new_bytes = sum(drive.bytes or 0 for drive in grown.drives[len(cluster.drives) :])
    return replace(
        grown,
        drives=tuple(replace(drive, used_bytes=None) for drive in grown.drives),
        pools=tuple(map(_unmapped, cluster.pools)),
        raw_bytes=cluster.raw_bytes and cluster.raw_bytes + new_bytes,
    )


def _below(buckets: dict[str, Bucket], name: str) -> list[Bucket]:
    inner = (child for child in buckets[name].children if isinstance(child, str))
    return [buckets[name], *(bucket for child in inner for bucket in _below(buckets, child))]


def _weight(host: Bucket, usable: set[int]) -> float:
    return sum(weight for child, weight in zip(host.children, host.weights, strict=True) if child in usable)


def _with_host(cluster: Cluster, model: Bucket, name: str, rack: str) -> Cluster:
    buckets = {bucket.name: bucket for bucket in cluster.buckets}
    path = [buckets[rack]]
    while parent := next((bucket for bucket in cluster.buckets if path[-1].name in bucket.children), None):
        path.append(parent)
    drives = [
        replace(
            cluster.drives[child],
            name=f"{name}.{place}",
            weight=weight,
            reweight=1.0,
            up=True,
            state="up",
            ancestors=(("host", name), *((bucket.level, bucket.name) for bucket in path)),
            machine=cluster.drives[child].machine and name,
            shared_devices=tuple(f"{name}/{d.rpartition('/')[2]}" for d in cluster.drives[child].shared_devices),
        )
        for place, (child, weight) in enumerate(zip(model.children, model.weights, strict=True))
        if isinstance(child, int) and weight > 0
    ]
    first = len(cluster.drives)
    host = Bucket(name, "host", tuple(range(first, first + len(drives))), tuple(drive.weight for drive in drives))
    buckets[rack] = replace(path[0], children=(*path[0].children, name), weights=(*path[0].weights, 0.0))
    _raise_weights(buckets, name, sum(host.weights))
    return replace(cluster, drives=(*cluster.drives, *drives), buckets=(*buckets.values(), host))


def _raise_weights(buckets: dict[str, Bucket], child: str, more: float) -> None:
    for name in [name for name, bucket in buckets.items() if child in bucket.children]:
        bucket = buckets[name]
        weights = (
            weight + more * (item == child) for item, weight in zip(bucket.children, bucket.weights, strict=True)
        )
        buckets[name] = replace(bucket, weights=tuple(weights))
        _raise_weights(buckets, name, more)


def _unmapped(pool: Pool) -> Pool:
    return replace(pool, packed_groups=b"", group_states=None)
