"""The drives and buckets of a Ceph cluster, from the facts of all its files."""

import re
from typing import Any

from core.errors import InputError
from core.inputs.reading import Reading
from core.inputs.topology.ceph.facts import Facts, Node
from core.inputs.topology.cluster import MAX_DRIVES, MAX_LEVELS, TIB, Bucket, Drive
from core.inputs.topology.documents import Damaged, reading_file

_ADDRESS = re.compile(r"(?<!\d)(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:[.-](?:25[0-5]|2[0-4]\d|1?\d?\d)){3}(?!\d)|:.*:")


class Hierarchy:
    """`files` come in rising order of trust. `index` maps an OSD's id, and `names` a bucket's name, to ours."""

    def __init__(self, files: list[Facts], reading: Reading) -> None:
        source = _source(files, reading)
        self._nodes = source.nodes if source else {}
        self._osds: dict[int, dict[str, Any]] = {}
        for facts in files:
            for number, known in facts.osds.items():
                self._osds.setdefault(number, {}).update(known)
        if max(len(self._osds), len(self._nodes)) > MAX_DRIVES:
            raise InputError(f"{reading.name} has more than the limit of {MAX_DRIVES:,} drives or buckets.")
        self.index = {number: place for place, number in enumerate(sorted(self._osds))}
        self._weights: dict[int, float] = {}
        self._heights: dict[int, int] = {}
        self._first_osd: dict[int, int | None] = {}
        with reading_file(source.file if source else reading.name):
            for number in self._nodes:
                self._weigh(number, 1)
            self.names = {node.name: self._neutral(number) for number, node in self._nodes.items()}
            if len(self.names) < len(self._nodes):
                raise Damaged("two buckets have one name")
        self.buckets = tuple(map(self._bucket, self._nodes.values()))
        self.drives = self._drives()

    def _weigh(self, number: int, depth: int) -> None:
        if number in self._heights:
            return
        node = self._nodes[number]
        for item, _ in node.items:
            if item not in self._nodes and item not in self._osds:
                raise Damaged(f"{node.name} holds an item, {item}, that is not listed")
            if item in self._nodes and depth < MAX_LEVELS:
                self._weigh(item, depth + 1)
        below = [self._heights.get(item, MAX_LEVELS) for item, _ in node.items if item in self._nodes]
        self._heights[number] = 1 + max(below, default=0)
        if self._heights[number] > MAX_LEVELS:
            raise Damaged(f"its buckets hold each other, or nest deeper than the limit of {MAX_LEVELS} levels")
        if len({item for item, _ in node.items}) < len(node.items):
            raise Damaged(f"{node.name} holds one item twice")
        self._weights[number] = sum(self._weight(*item) for item in node.items)
        first = (self._first_osd.get(item, item) for item, _ in node.items)
        self._first_osd[number] = min((osd for osd in first if osd is not None), default=None)

    def _weight(self, item: int, given: float | None) -> float:
        if given is not None:
            return given
        return self._weights[item] if item in self._nodes else float(self._osds[item].get("weight", 0))

    def _neutral(self, number: int) -> str:
        """Clouds name a machine after its address, which must not reach the results."""
        node, osd = self._nodes[number], self._first_osd[number]
        if not _ADDRESS.search(node.name):
            return node.name
        return f"{node.level}{number}" + f"-of-osd.{osd}" * (osd is not None)

    def _bucket(self, node: Node) -> Bucket:
        children = (self.names[self._nodes[i].name] if i in self._nodes else self.index[i] for i, _ in node.items)
        weights = tuple(self._weight(*item) for item in node.items)
        return Bucket(self.names[node.name], node.level, tuple(children), weights)

    def _paths(self) -> dict[int, tuple[tuple[tuple[str, str], ...], float]]:
        """Each item's ancestors and weight. Under several roots, `default` counts, and then the heaviest."""
        held = {item for node in self._nodes.values() for item, _ in node.items}
        roots = [number for number in self._nodes if number not in held]
        paths: dict[int, tuple[tuple[tuple[str, str], ...], float]] = {}

        def descend(number: int, above: tuple[tuple[str, str], ...]) -> None:
            node = self._nodes[number]
            path = ((node.level, self.names[node.name]), *above)
            for item, weight in node.items:
                if item not in paths:
                    paths[item] = path, self._weight(item, weight)
                    if item in self._nodes:
                        descend(item, path)

        for root in sorted(roots, key=lambda number: (self._nodes[number].name != "default", -self._weights[number])):
            descend(root, ())
        return paths

    def _drives(self) -> tuple[Drive, ...]:
        paths = self._paths()
        machines: dict[str, str] = {}
        drives = []
        for number in self.index:
            known = dict(self._osds[number])
            known["ancestors"], known["weight"] = paths.get(number, ((), known.get("weight", 0.0)))
            if machine := known.get("machine"):
                neutral = self.names.get(machine, f"machine-of-osd.{number}") if _ADDRESS.search(machine) else machine
                known["machine"] = machine = machines.setdefault(machine, neutral)
            place = machine or dict(known["ancestors"]).get("host")
            known["shared_devices"] = tuple(f"{place}/{device}" for device in known.get("shared_devices", ()) if place)
            if "bytes" not in known and known["weight"]:
                known |= {"bytes": round(known["weight"] * TIB), "bytes_inferred": True}
            drives.append(Drive(f"osd.{number}", up=known.get("state", "up") == "up", **known))
        return tuple(drives)


def _source(files: list[Facts], reading: Reading) -> Facts | None:
    """The file whose hierarchy counts. The others must agree with it, as far as they go."""
    trees = [facts for facts in files if facts.nodes]
    source = max(reversed(trees), key=lambda facts: (not facts.cut, facts.is_map), default=None)
    for facts in files:
        if facts.cut:
            message = f"{facts.file} seems cut short: {facts.cut}. Save the whole output again, or use `ceph report`."
            (reading.doubt if source in (None, facts) else reading.warn)(message)
    for facts in trees:
        if source and facts is not source:
            ours, theirs = _places(source), _places(facts)
            if differing := theirs - ours if facts.cut else theirs ^ ours:
                reading.doubt(
                    f"{facts.file} and {source.file} disagree on where osd.{min(differing)[0]} is. "
                    "Keep the files of one cluster, from one time, in the folder."
                )
    return source


def _places(facts: Facts) -> set[tuple[int, str]]:
    return {(item, node.name) for node in facts.nodes.values() for item, _ in node.items if item >= 0}
