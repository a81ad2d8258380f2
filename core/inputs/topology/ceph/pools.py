"""The pools of a Ceph cluster, from the facts of all its files: codes, rules and mappings."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from core.errors import InputError, quote
from core.inputs.reading import Reading
from core.inputs.topology.ceph.facts import NO_OSD, Facts
from core.inputs.topology.ceph.hierarchy import Hierarchy
from core.inputs.topology.cluster import HOLE, GroupStates, Missing, Pool, Rule
from core.systems.ceph import default_min_size

_ONE_CLUSTER = "Keep the files of one cluster, from one time, in the folder."


class Pools:
    """`files` come in rising order of trust."""

    def __init__(self, files: list[Facts], hierarchy: Hierarchy, reading: Reading) -> None:
        self._files, self._hierarchy, self._reading = files, hierarchy, reading
        self._groups = {number: groups for facts in files for number, groups in facts.groups.items()}
        self._known = self._merge()
        self.rules = {number: rule for facts in files for number, rule in facts.rules.items()}
        self.missing: list[Missing] = []
        self.pools = tuple(self._pool(number, known) for number, known in self._known.items())
        self.states = _states([state for groups in self._groups.values() for _, state in groups.values()])
        if not self.pools:
            self.missing.append(Missing("the pools", "ceph osd pool ls detail"))
        if not self.rules:
            self.missing.append(Missing("the placement rules", "ceph osd crush rule dump"))

    def _merge(self) -> dict[int, dict[str, Any]]:
        pools: dict[int, dict[str, Any]] = {number: {} for number in self._groups}
        for facts in self._files:
            for number, known in facts.pools.items():
                self._update(pools.setdefault(number, {}), known, facts)
        for facts in self._files:
            for known in facts.unnumbered_pools:
                same = (number for number, pool in pools.items() if pool.get("name") == known["name"])
                self._update(pools.setdefault(next(same, -1 - len(pools)), {}), known, facts)
        if any("width" in pool for pool in pools.values()):  # statistics outlive a deleted pool
            pools = {number: pool for number, pool in pools.items() if "name" in pool}
        return dict(sorted(pools.items(), key=lambda item: (item[0] < 0, abs(item[0]))))

    def _update(self, pool: dict[str, Any], known: dict[str, Any], facts: Facts) -> None:
        for key in ("name", "width", "min_size", "crush_rule"):
            if key in pool and known.get(key, pool[key]) != pool[key]:
                what = f"the {'size' if key == 'width' else key} of pool {quote(pool.get('name'))}"
                self._reading.doubt(f"{facts.file} disagrees with another file on {what}. {_ONE_CLUSTER}")
        pool.update(known)

    def _pool(self, number: int, known: dict[str, Any]) -> Pool:
        groups = self._groups.get(number, {})
        whole = len(groups) == known.get("pg_num", len(groups))
        stored = known.get("stored_bytes", known.get("bytes_in_groups") if whole else None)
        pool = Pool(
            known.get("name", f"pool {number}"),
            pg_num=known.get("pg_num", len(groups) or None),
            stored_bytes=stored,
            index_bytes=known.get("index_bytes", 0),
            group_states=_states([state for _, state in groups.values()]) if whole else None,
            upmaps=max((facts.upmaps[number] for facts in self._files if facts.upmaps), default=0),
        )
        if "width" not in known:
            self.missing.append(Missing("the pools' sizes and rules", "ceph osd pool ls detail"))
            return replace(pool, problem="its size and rule are not given.")
        width, erasure = known["width"], known["erasure"]
        code, k, problem = self._code(known) if erasure else (f"{width}x", 1, None)
        rule, unplaced = self._rule(known)
        return replace(
            pool,
            code=code,
            k=k,
            width=width,
            erasure=erasure,
            problem=problem or unplaced,
            min_size=known.get("min_size") or (default_min_size(k, width - k) if k else None),
            rule=rule,
            packed_groups=self._mappings(pool, groups, width),
        )

    def _code(self, known: dict[str, Any]) -> tuple[str | None, int | None, str | None]:
        title = known.get("profile") or ""
        named = [facts.profiles[title] for facts in self._files if title in facts.profiles]
        profile = named[-1] if named else self._unnamed_profile(title, known)
        if profile is None:
            command = f"ceph osd erasure-code-profile get {title}" if title else "ceph osd dump -f json"
            self.missing.append(Missing(f"the code of pool {known['name']}", command))
            return None, None, "its erasure-code profile is not given."
        code, k, width = spell(profile)
        if code is None:
            plugin = profile.get("plugin", "jerasure")
            kind = "lrc with layers of its own" if plugin == "lrc" else f"the plugin {quote(plugin)}"
            why = f"uses {kind}, whose fatal failures are not modelled" if plugin not in _PLAIN else "has no k and m"
            return None, k, f"its profile {quote(title)} {why}."
        if width != known["width"]:
            return None, None, f"it has {known['width']} fragments, but its profile was since changed to {code}."
        return code, k, None

    def _unnamed_profile(self, title: str, known: dict[str, Any]) -> dict[str, str] | None:
        """`erasure-code-profile get` does not print the name. The file's name tells, or else the width alone."""
        loose = [(facts.file, profile) for facts in self._files for profile in facts.unnamed_profiles]
        fitting = [(file, profile) for file, profile in loose if spell(profile)[2] == known["width"]]
        endings = tuple(f"{mark}{title}" for mark in "/_-. ")
        by_name = [
            profile
            for file, profile in loose
            if title and any(f"/{name}".endswith(endings) for name in (file, PurePath(file).stem))
        ]
        if len(by_name) == 1:
            return by_name[0]
        rivals = {p.get("profile") for p in self._known.values() if p.get("erasure") and p["width"] == known["width"]}
        if len({spell(profile) for _, profile in fitting}) == 1 and len(fitting) >= len(rivals):
            self._reading.warn(f"{fitting[0][0]} is taken as the profile of {known['name']}, since its width fits.")
            return fitting[0][1]
        if fitting:
            self._reading.warn(f"cannot tell the profile of {known['name']}: name each profile's file after it.")
        return None

    def _rule(self, known: dict[str, Any]) -> tuple[Rule | None, str | None]:
        rule = self.rules.get(known.get("crush_rule", -1))
        for facts in self._files if "crush_ruleset" in known else ():
            for ruleset, least, most, number in reversed(facts.rulesets):
                if ruleset == known["crush_ruleset"] and least <= known["width"] <= most:
                    rule = facts.rules[number]
        if rule is None:
            if self.rules:
                self.missing.append(Missing(f"the rule of pool {known['name']}", "ceph osd crush rule dump"))
            return None, "its rule is not given."
        names = self._hierarchy.names
        for take in rule.takes:
            if names and take.root not in names:
                return None, f"its rule {quote(rule.name)} starts at {quote(take.root)}, which is no bucket here."
        if not rule.takes or not all(take.steps and take.steps[-1].leaf for take in rule.takes):
            return None, f"its rule {quote(rule.name)} does not end at drives."
        classed = any(drive.device_class for drive in self._hierarchy.drives)
        if names and not classed and any(take.device_class for take in rule.takes):
            self.missing.append(Missing("the drives' classes", "ceph osd crush dump"))
        return replace(rule, takes=tuple(replace(t, root=names.get(t.root, t.root)) for t in rule.takes)), None

    def _mappings(self, pool: Pool, groups: dict[int, tuple[list[int], str]], width: int) -> bytes:
        if not groups or not self._hierarchy.buckets:
            return b""
        if len(groups) != pool.pg_num:
            self._reading.doubt(
                f"pool {pool.name} has {pool.pg_num:,} placement groups, but the pg dump lists {len(groups):,}: it is "
                "cut short, or from another time. Save `ceph pg dump pgs_brief` again, or leave it out."
            )
            return b""
        index = self._hierarchy.index | {NO_OSD: HOLE, -1: HOLE}
        try:
            rows = [[index[osd] for osd in groups[seed][0][:width]] for seed in sorted(groups)]
        except KeyError as error:
            raise InputError(
                f"{self._reading.name}: the pg dump names osd.{error.args[0]}, which no other file has. {_ONE_CLUSTER}"
            ) from None
        if not all(rows):
            self._reading.warn(f"some groups of {pool.name} have no acting set, so its mappings are not used.")
            return b""
        return np.array([row + [HOLE] * (width - len(row)) for row in rows], np.int32).tobytes()


_PLAIN = ("jerasure", "isa", "clay")


def spell(profile: dict[str, str]) -> tuple[str | None, int | None, int | None]:
    """A profile's code as we write it, its data fragments and its width, as far as each is known."""
    k, m, group = (int(v) if (v := profile.get(key, "")).isdecimal() and len(v) < 4 else 0 for key in "kml")
    plugin = profile.get("plugin", "jerasure").partition("_")[0]  # old releases add the processor: jerasure_sse4
    if plugin == "lrc" and k and m and group > 0 and (k + m) % group == 0:
        return f"lrc:k{k}m{m}l{group}", k, k + m + (k + m) // group
    if plugin == "lrc":
        mapping = profile.get("mapping", "")
        return None, mapping.count("D") or None, len(mapping) or None
    if not (k and m):
        return None, None, None
    return (f"{'clay:' * (plugin == 'clay')}{k}+{m}" if plugin in _PLAIN else None), k, k + m


def _states(states: list[str]) -> GroupStates | None:
    return GroupStates.count(Counter(states).items()) if states and all(states) else None
