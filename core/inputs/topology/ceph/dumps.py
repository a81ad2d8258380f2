"""Ceph's JSON: `ceph report`, and each command whose output is a part of it."""

import re
from collections import Counter
from typing import Any

from core.inputs.topology.ceph.facts import Facts, Node, build_rule
from core.inputs.topology.cluster import MAX_GROUPS, MAX_WIDTH
from core.inputs.topology.documents import Damaged, amount, name, whole

_ERASURE = 3
_NO_MACHINE = re.compile(r"localhost(?:\..*)?|rook-ceph-osd-.*|[0-9a-f]{12}")  # a container's name, or none at all


def read(document: Any, facts: Facts) -> None:
    """Add what a document holds, if it is one of Ceph's."""
    command = _listing(document, facts) if isinstance(document, list) else _mapping(document, facts)
    if command:
        facts.commands.append(f"ceph {command} (JSON)")
        facts.exact = True


def _mapping(document: dict[str, Any], facts: Facts) -> str | None:
    keys = document.keys()
    if "cluster_fingerprint" in keys or keys >= {"osdmap", "crushmap"}:
        _report(document, facts)
        return "report"
    if keys >= {"devices", "buckets"}:
        _crush(document, facts)
        return "osd crush dump"
    if keys >= {"osds", "pools", "epoch"}:
        _osd_map(document, facts)
        return "osd dump"
    if "nodes" in keys and ("stray" in keys or any("type_id" in node for node in document["nodes"])):
        _nodes(document, facts)
        return ("osd df" if "summary" in keys else "osd") + " tree" * bool(facts.nodes)
    if "pg_map" in keys or "pg_stats" in keys:
        _pg_map(document.get("pg_map", document), facts)
        return "pg dump"
    if keys >= {"stats", "pools"}:
        _df(document, facts)
        return "df"
    if "plugin" in keys and (keys >= {"k", "m"} or "layers" in keys):
        facts.unnamed_profiles.append(_profile(document))
        return "osd erasure-code-profile get"
    return _listing([document], facts)


def _listing(entries: list[Any], facts: Facts) -> str | None:
    keys = entries[0].keys()
    if keys >= {"rule_id", "steps"}:
        _rules(entries, facts, "osd", True)
        return "osd crush rule dump"
    if keys >= {"pool_name", "min_size"}:
        _pools(entries, facts)
        return "osd pool ls detail"
    if keys >= {"pgid", "acting"}:
        _pg_map({"pg_stats": entries}, facts)
        return "pg dump"
    if keys >= {"pool_name", "pg_num_final"}:
        facts.unnumbered_pools += [{"name": name(entry["pool_name"])} for entry in entries]
        return "osd pool autoscale-status"
    if "id" in keys and any("osd_objectstore" in entry for entry in entries):
        _metadata(entries, facts)
        return "osd metadata"
    return None


def _report(report: dict[str, Any], facts: Facts) -> None:
    _crush(report["crushmap"], facts)
    _osd_map(report["osdmap"], facts)
    _metadata([entry for entry in report.get("osd_metadata", []) if entry["id"] in facts.osds], facts)
    _pg_map(report.get("pgmap", report), facts)
    facts.states = [(name(row["state"]), whole(row["num"], "a count")) for row in report.get("num_pg_by_state", [])]
    facts.total(version=_optional(report.get("version")))


def _crush(crush: dict[str, Any], facts: Facts) -> None:
    facts.is_map = True
    for bucket in crush["buckets"]:
        if "~" not in bucket["name"]:
            items = [(item["id"], amount(item["weight"], "a weight") / 0x10000) for item in bucket["items"]]
            facts.nodes[bucket["id"]] = Node(name(bucket["name"]), name(bucket["type_name"]), list(items))
    placed = {item for node in facts.nodes.values() for item, _ in node.items}
    for device in crush["devices"]:
        if device["id"] in placed or device["name"] != f"device{device['id']}":  # else it marks a gap in the ids
            facts.osd(device["id"], device_class=_optional(device.get("class")))
    leaf = next((kind["name"] for kind in crush.get("types", []) if kind["type_id"] == 0), "osd")
    _rules(crush["rules"], facts, leaf, bool(crush.get("tunables", {}).get("chooseleaf_descend_once", 1)))
    arguments = crush.get("choose_args") or {}
    facts.weight_sets = any(entry.get("weight_set") for entries in arguments.values() for entry in entries)


def _rules(rules: list[Any], facts: Facts, leaf: str, descend_once: bool) -> None:
    for rule in rules:
        number = whole(rule["rule_id"], "a rule's id")
        facts.rules[number] = build_rule(
            rule["rule_name"], rule["steps"], rule.get("type") == _ERASURE, leaf, descend_once
        )
        least, most = (whole(rule.get(key, 0), "a rule's size") for key in ("min_size", "max_size"))
        facts.rulesets.append((whole(rule.get("ruleset", number), "a ruleset"), least, most or MAX_WIDTH, number))


def _osd_map(osd_map: dict[str, Any], facts: Facts) -> None:
    facts.identity = str(osd_map["fsid"]) if "fsid" in osd_map else None
    for osd in osd_map["osds"]:
        state = "up" if whole(osd["up"], "up", 0, 1) else "destroyed" if "destroyed" in osd.get("state", ()) else "down"
        reweight = amount(osd.get("weight", 1), "a reweight", 1) * whole(osd["in"], "in", 0, 1)
        facts.osd(osd["osd"], state=state, reweight=reweight)
    for number in facts.osds.keys() - {osd["osd"] for osd in osd_map["osds"]}:
        facts.osd(number, state="dne", reweight=0.0)
    _pools(osd_map["pools"], facts)
    facts.profiles = {key: _profile(value) for key, value in osd_map.get("erasure_code_profiles", {}).items()}
    moved = [*osd_map.get("pg_upmap", []), *osd_map.get("pg_upmap_items", [])]
    facts.upmaps = Counter(int(entry["pgid"].partition(".")[0]) for entry in moved)
    ratios = ("full", "backfillfull", "nearfull")
    facts.total(**{key: _ratio(osd_map.get(f"{key}_ratio", 0)) for key in ratios})


def _optional(value: Any) -> str | None:
    return name(value) if value else None


def _ratio(value: Any) -> float:
    return round(amount(value, "a ratio", 1), 4)


def _profile(profile: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in profile.items()}


def _pools(pools: list[Any], facts: Facts) -> None:
    for pool in pools:
        known = {
            "name": name(pool["pool_name"]),
            "erasure": whole(pool["type"], "a pool's type") == _ERASURE,
            "width": whole(pool["size"], "a pool's size", 1, MAX_WIDTH),
            "min_size": whole(pool["min_size"], "a min_size", 0, MAX_WIDTH),
            "pg_num": whole(pool["pg_num"], "a pg_num", 1, MAX_GROUPS),
            "profile": _optional(pool.get("erasure_code_profile")),
        }
        key = "crush_ruleset" if "crush_ruleset" in pool else "crush_rule"
        known[key] = whole(pool[key], "a rule's id")
        number = pool.get("pool", pool.get("pool_id"))
        if number is None:
            facts.unnumbered_pools.append(known)
        else:
            facts.pool(number, **known)


def _metadata(entries: list[Any], facts: Facts) -> None:
    for entry in entries:
        machine = _optional(entry.get("hostname"))
        machine = None if machine and _NO_MACHINE.fullmatch(machine) else machine
        own = _devices(entry, "bluestore_bdev_devices", "bluestore_bdev_dev_node", "backend_filestore_dev_node")
        others = {
            device
            for part in ("bluefs_db", "bluefs_wal", "backend_filestore_journal")
            for device in _devices(entry, f"{part}_devices", f"{part}_dev_node")
        }
        if not any(f"bluefs_{part}_devices" in entry for part in ("db", "wal")) and entry.get("bluestore_bdev_devices"):
            others.update(_devices(entry, "devices"))
        facts.osd(
            entry["id"],
            machine=machine,
            bytes=whole(entry.get("bluestore_bdev_size") or 0, "a size") or None,
            device=",".join(own),
            shared_devices=tuple(sorted(others.difference(own))),
        )


def _devices(entry: dict[str, Any], *keys: str) -> list[str]:
    """The whole devices behind the first key that names any. A `dm-3` does not tell what it lies on."""
    for key in keys:
        pattern = r"(?:/dev/)?(?:((?:[shv]|xv)d[a-z]{1,4})\d*|(nvme\d+n\d+|pmem\d+)(?:p\d+)?)"
        found = [re.fullmatch(pattern, part) for part in entry.get(key, "").split(",")]
        if any(found):
            return [match[1] or match[2] for match in found if match]
    return []


def _nodes(listing: dict[str, Any], facts: Facts) -> None:
    for node in [*listing["nodes"], *listing.get("stray", [])]:
        if node["id"] < 0:
            if "~" not in node["name"]:
                items = [(child, None) for child in sorted(node.get("children", []), key=abs)]
                facts.nodes[node["id"]] = Node(name(node["name"]), name(node["type"]), list(items))
            continue
        state = "dne" if node.get("exists") == 0 else node.get("status")
        facts.osd(
            node["id"],
            device_class=_optional(node.get("device_class")),
            weight=amount(node.get("crush_weight", 0), "a weight"),
            reweight=amount(node["reweight"], "a reweight", 1) if "reweight" in node else None,
            state=name(state).lower() if state else None,
        )
        _fill(node["id"], node, facts)
    for bucket in facts.nodes.values():
        if any(item >= 0 and item not in facts.osds for item, _ in bucket.items):
            raise Damaged(f"{bucket.name} holds OSDs that are not listed")


def _fill(number: int, stats: dict[str, Any], facts: Facts) -> None:
    if stats.get("kb"):  # an OSD that is down has a size of 0
        facts.osd(number, bytes=whole(stats["kb"], "a size") << 10, used_bytes=whole(stats["kb_used"], "a size") << 10)


def _pg_map(pg_map: dict[str, Any], facts: Facts) -> None:
    for group in pg_map.get("pg_stats", []):
        if any(type(osd) is not int for osd in group["acting"]):
            raise Damaged("an acting set holds something that is no OSD")
        facts.group(group["pgid"], list(group["acting"]), str(group.get("state", "")))
    for pool in pg_map.get("pool_stats", []):
        stats = pool.get("stat_sum", {})
        if "num_bytes" in stats:
            stored = _sum(stats["num_bytes"])
            facts.pool(pool["poolid"], stored_bytes=stored, index_bytes=_sum(stats.get("num_omap_bytes", 0)))
    for osd in pg_map.get("osd_stats", []):
        if osd.get("kb"):
            _fill(osd["osd"], osd, facts)
    total = pg_map.get("osd_sum") or pg_map.get("osd_stats_sum") or {}
    raw, used = (whole(total.get(key, 0), "a size") << 10 for key in ("kb", "kb_used"))
    facts.total(raw_bytes=raw, used_bytes=used)
    facts.total(full=_ratio(pg_map.get("full_ratio", 0)), nearfull=_ratio(pg_map.get("near_full_ratio", 0)))


def _sum(value: Any) -> int:
    """Ceph's running sums can drift below zero."""
    return max(whole(value, "a size", -(1 << 70)), 0)


def _df(report: dict[str, Any], facts: Facts) -> None:
    stats = report["stats"]
    used = stats.get("total_used_raw_bytes", stats["total_used_bytes"])
    facts.total(raw_bytes=whole(stats["total_bytes"], "a size"), used_bytes=whole(used, "a size"))
    for pool in report["pools"]:
        stored = pool["stats"].get("stored", pool["stats"]["bytes_used"])  # before Nautilus, USED had no redundancy
        facts.pool(pool["id"], name=name(pool["name"]), stored_bytes=whole(stored, "a size"))
