"""What `sweeps inspect` says of a cluster."""

from collections import Counter
from typing import Any

from core.inputs.topology.cluster import Cluster, Pool


def summarise(cluster: Cluster) -> dict[str, Any]:
    drives = cluster.drives
    levels = Counter(bucket.level for bucket in cluster.buckets)
    states = cluster.group_states
    facts = {
        "system": cluster.system,
        "version": cluster.version,
        "drives": len(drives),
        "drives_down": sum(not drive.up for drive in drives),
        "drives_out": sum(not drive.is_in for drive in drives) or None,
        "classes": _counted([drive.device_class for drive in drives if drive.device_class]),
        "hosts": levels["host"],
        "machines": len({drive.machine for drive in drives if drive.machine}) or None,
        "racks": levels["rack"],
        "other_buckets": _counted([b.level for b in cluster.buckets if b.level not in ("host", "rack")]),
        "raw_bytes": cluster.raw_bytes,
        "used_bytes": cluster.used_bytes,
        "pools": len(cluster.pools),
        "placement_groups": sum(pool.pg_num or 0 for pool in cluster.pools) or None,
        "groups_down": states and states.down,
        "groups_degraded": states and states.degraded,
        "balancer": cluster.balancer,
        "pool_details": "; ".join(map(_describe, cluster.pools)) or None,
        "assumed": " ".join(cluster.notes) or None,
        "enough_to_assess": f"no: {cluster.shortfall}" if cluster.missing else "yes",
    }
    return {key: value for key, value in facts.items() if value is not None}


def _counted(names: list[str]) -> str | None:
    return ", ".join(f"{count} x {name}" for name, count in Counter(names).items()) or None


def _describe(pool: Pool) -> str:
    if pool.vdevs:
        parts = [f"{vdev.role} {vdev.code}" for vdev in pool.vdevs]
        parts += ["distributed spare" if spare.drive is None else "spare" for spare in pool.spares]
        return f"{pool.name} {pool.state}: {_counted(parts)}"
    words = [
        pool.name,
        pool.code or (pool.width and f"size={pool.width}"),
        pool.min_size and f"min_size={pool.min_size}",
        pool.pg_num and f"pg={pool.pg_num}",
        pool.rule and f"[{pool.rule}]",
        pool.packed_groups and "with mappings",
        pool.width and pool.problem and f"({pool.problem.rstrip('.')})",
    ]
    return " ".join(str(word) for word in words if word)
