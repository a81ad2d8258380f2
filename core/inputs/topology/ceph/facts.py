"""What one file says of a Ceph cluster, by Ceph's own ids."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from core.errors import quote
from core.inputs.topology.cluster import Mode, Rule, Step, Take
from core.inputs.topology.documents import Damaged, name, whole

NO_OSD = 2147483647


@dataclass
class Node:
    name: str
    level: str
    items: list[tuple[int, float | None]] = field(default_factory=list)  # id and weight; None is the sum below


@dataclass
class Facts:
    file: str
    commands: list[str] = field(default_factory=list)
    exact: bool = False  # JSON, whose figures are not rounded
    identity: str | None = None  # the fsid: only to tell two clusters apart
    osds: dict[int, dict[str, Any]] = field(default_factory=dict)  # by the fields of `Drive`
    nodes: dict[int, Node] = field(default_factory=dict)
    is_map: bool = False  # the nodes are from a CRUSH map, not a listing
    cut: str | None = None  # why rows seem to be missing from a listing
    rules: dict[int, Rule] = field(default_factory=dict)
    rulesets: list[tuple[int, int, int, int]] = field(default_factory=list)  # ruleset, least and most width, rule
    pools: dict[int, dict[str, Any]] = field(default_factory=dict)
    unnumbered_pools: list[dict[str, Any]] = field(default_factory=list)
    profiles: dict[str, dict[str, str]] = field(default_factory=dict)
    unnamed_profiles: list[dict[str, str]] = field(default_factory=list)
    groups: dict[int, dict[int, tuple[list[int], str]]] = field(default_factory=dict)  # acting set and state
    states: list[tuple[str, int]] = field(default_factory=list)
    upmaps: Counter[int] | None = None
    weight_sets: bool = False
    cluster: dict[str, Any] = field(default_factory=dict)  # by the fields of `Cluster`

    def osd(self, number: Any, **known: Any) -> None:
        _update(self.osds.setdefault(whole(number, "an OSD's id", 0, NO_OSD - 1), {}), known)

    def pool(self, number: Any, **known: Any) -> None:
        _update(self.pools.setdefault(whole(number, "a pool's id"), {}), known)

    def total(self, **known: Any) -> None:
        _update(self.cluster, {key: value or None for key, value in known.items()})

    def group(self, pgid: str, acting: list[int], state: str) -> None:
        pool, _, seed = pgid.partition(".")
        self.groups.setdefault(int(pool), {})[int(seed, 16)] = (acting, state)


def _update(record: dict[str, Any], known: dict[str, Any]) -> None:
    record.update({key: value for key, value in known.items() if value is not None})


def build_rule(title: str, steps: list[dict[str, Any]], erasure: bool, leaf: str, descend_once: bool = True) -> Rule:
    """A rule from steps in the form of `crush rule dump`. `leaf` is this map's name for the level of drives."""
    takes: list[Take] = []
    root: str | None = None
    chosen: list[Step] = []
    leaf_tries = 0
    for step in steps:
        operation = step["op"]
        if operation == "take":
            root, chosen = name(step.get("item_name") or f"#{step['item']}"), []
        elif operation == "set_chooseleaf_tries":
            leaf_tries = whole(step["num"], "a number of tries")
        elif operation.startswith("choose"):
            mode: Mode = "indep" if erasure else "firstn"
            for known in ("firstn", "indep", "msr"):
                mode = known if operation.endswith(known) else mode
            level = "osd" if step["type"] == leaf else name(step["type"])
            count = whole(step["num"], "a step's count", -1000, 1000)
            chosen.append(Step(count, level, operation.startswith("chooseleaf") or level == "osd", mode))
        elif operation == "emit" and root is not None:
            bucket, _, device_class = root.partition("~")
            legacy = not descend_once and all(step.mode == "firstn" for step in chosen)
            takes.append(Take(bucket, device_class, tuple(chosen), leaf_tries > 1 if leaf_tries else legacy))
            root = None
        elif not operation.startswith("set_") and operation not in ("noop", "emit"):
            raise Damaged(f"the rule {quote(title)} has the unknown step {quote(operation)}")
    return Rule(name(title), tuple(takes))
