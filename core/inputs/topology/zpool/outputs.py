"""`zpool status`, as text or JSON, and `zpool list -v`, each as the same tree of rows."""

import re
from dataclasses import dataclass, field
from typing import Any

from core.errors import InputError
from core.inputs.topology.cluster import MAX_LEVELS, Resilver, Role
from core.inputs.topology.documents import Damaged, Line, name, size, unreadable, whole

_STATUS_HEADER = r"\s*NAME\s+STATE\s+READ\s+WRITE\s+CKSUM"
_LIST_HEADER = r"\s*NAME\s+SIZE\s+ALLOC\s+FREE"
SIGNATURE = re.compile(rf"(?m)^(?:{_STATUS_HEADER}|{_LIST_HEADER}|\s*pool: \S.*\s+state: [A-Z])")
_STATES = "ONLINE|DEGRADED|FAULTED|OFFLINE|UNAVAIL|REMOVED|SUSPENDED|SPLIT|AVAIL|INUSE|UNKNOWN"
_STATUS_ROW = re.compile(rf"( *)(\S.*?)\s+({_STATES})((?:\s+\d[\d.,]*[KMGTPE]?){{3}})?(\s.*)?")
_LIST_ROW = re.compile(r"( *)(\S.*?)((?:\s+(?:-|\d[\d.,]*[BKMGTPE]?)){3})(\s.*)?")
_ROLES: dict[str, Role] = {
    "special": "special",
    "dedup": "dedup",
    "log": "log",
    "logs": "log",
    "cache": "cache",
    "l2cache": "cache",
    "spare": "spare",
    "spares": "spare",
}


@dataclass
class Row:
    name: str
    state: str = "ONLINE"
    role: Role = "data"
    resilvering: bool = False
    bytes: int | None = None
    used_bytes: int | None = None
    reported_bytes: int | None = None
    children: list["Row"] = field(default_factory=list)
    device_bytes: int | None = None  # where a lone drive has a size of its own beside that of its vdev

    def leaves(self) -> list["Row"]:
        return [leaf for child in self.children for leaf in child.leaves()] if self.children else [self]


@dataclass
class Listed:
    """One pool, as one command shows it."""

    file: str
    command: str
    root: Row
    resilver: Resilver | None = None
    data_errors: int = 0
    ended: bool = True  # its last line is there


def gather(file: str, documents: list[Any], lines: list[Line]) -> list[Listed]:
    """The pools that a file shows; none if the file is not ZFS's."""
    lines = [line for line in lines if line[1].strip()]
    pools = [pool for document in documents for pool in _json(file, document)]
    heading: list[Line] = []
    for place, line in enumerate(lines):
        if re.match(r"\s*pool: ", line[1]):
            _require_config(heading)
            heading = [line]
        elif re.match(_STATUS_HEADER, line[1]):
            pools.append(_status(file, " ".join(text for _, text in heading), lines[place + 1 :]))
            heading = []
        elif re.match(_LIST_HEADER, line[1]):
            pools += _list(file, line[1], lines[place + 1 :])
        elif heading:
            heading.append(line)
    _require_config(heading)
    return pools


def _require_config(heading: list[Line]) -> None:
    if any(re.match(r"\s*state: [A-Z]", text) for _, text in heading):
        raise Damaged("this pool has no table of devices", heading[0][0])


class _Tree:
    """Rows, hung under one another by their indentation."""

    def __init__(self, root: Row, indent: int) -> None:
        self.root = root
        self._stack = [(indent, root)]
        self._role: Role = "data"
        self._empty_section: Line | None = None

    def section(self, role: Role, line: Line) -> None:
        self.close()
        self._role, self._empty_section = role, line
        del self._stack[1:]

    def add(self, row: Row, indent: int, line: Line) -> None:
        if self._role == "data" and indent <= self._stack[0][0]:
            raise Damaged("the indentation, which alone tells the vdevs apart, is lost", line[0])
        while len(self._stack) > 1 and (self._stack[-1][0] >= indent or self._role in ("spare", "cache")):
            self._stack.pop()
        if len(self._stack) > MAX_LEVELS:
            raise Damaged(f"its devices nest deeper than the limit of {MAX_LEVELS} levels", line[0])
        row.role, self._empty_section = self._role, None
        self._stack[-1][1].children.append(row)
        self._stack.append((indent, row))

    def close(self) -> None:
        if self._empty_section:
            raise Damaged(f"no device follows {self._empty_section[1].split()[0]}", self._empty_section[0])


def _status(file: str, heading: str, lines: list[Line]) -> Listed:
    tree: _Tree | None = None
    errors = None
    for place, line in enumerate(lines):
        text = line[1].strip()
        match = _STATUS_ROW.fullmatch(line[1])
        if text.startswith("errors:"):
            errors = text
            break
        if tree and text in _ROLES:
            tree.section(_ROLES[text], line)
        elif match and not text.startswith("state:"):
            row = Row(name(match[2]), match[3], resilvering="resilver" in (match[5] or ""))
            if tree is None:
                tree = _Tree(row, len(match[1]))
            else:
                tree.add(row, len(match[1]), line)
            if not match[4] and row.role != "spare":
                raise unreadable(line, "row of `zpool status`")
        elif text.startswith("pool: ") or (_is_prompt(text) and not _rows_follow(lines[place + 1 : place + 2])):
            break
        else:
            raise unreadable(line, "row of `zpool status`")
    if tree is None or not tree.root.children:
        raise Damaged("`zpool status` lists no device")
    tree.close()
    counted = re.match(r"errors: (\d+) data errors", errors or "")
    damaged = int(counted[1]) if counted else int("Permanent errors" in (errors or ""))
    return Listed(file, "zpool status", tree.root, _resilver(heading), damaged, errors is not None)


def _is_prompt(text: str) -> bool:
    return bool(re.match(r"```|(?:\S*@.*?|\S*)\s?[#$%>](?:\s|$)", text))


def _rows_follow(lines: list[Line]) -> bool:
    return any(_STATUS_ROW.fullmatch(text) for _, text in lines)


def _resilver(heading: str) -> Resilver | None:
    running = re.search(r"resilver (?:\(\S+\) )?in progress(.*?)(?:scan:|remove:|expand:|config:|$)", heading)
    if not running:
        return None
    done = re.search(r"(\d+(?:[.,]\d+)?)% done", running[1])
    left = re.search(r"(?:(\d+) days? )?(\d+)[:h](\d+)(?::(\d+)|m) to go", running[1])
    hours = (
        sum(int(part or 0) * unit for part, unit in zip(left.groups(), (24, 1, 1 / 60, 1 / 3600), strict=True))
        if left
        else None
    )
    return Resilver(float(done[1].replace(",", ".")) / 100 if done else None, hours)


def _list(file: str, header: str, lines: list[Line]) -> list[Listed]:
    margin = len(header) - len(header.lstrip())
    trees: list[_Tree] = []
    stated = False
    for line in lines:
        match = _LIST_ROW.fullmatch(line[1])
        if not match:
            if line[1].startswith(" " * (margin + 2)) and not re.match(r"\s*(?:pool: |NAME\s)", line[1]):
                raise unreadable(line, "row of `zpool list -v`")
            break
        total, used, _ = map(size, match[3].split())
        state = re.search(rf"\b(?:{_STATES})\b", match[4] or "")
        row = Row(name(match[2]), state[0] if state else "ONLINE", bytes=total, used_bytes=used)
        if trees and row.name in _ROLES and total is None and not state:
            trees[-1].section(_ROLES[row.name], line)
        elif len(match[1]) <= margin:
            if re.fullmatch(r"(?:mirror|raidz\d?|draid\S*)(?:-\d+)?", row.name):
                raise Damaged("the indentation, which alone tells the vdevs apart, is lost", line[0])
            trees.append(_Tree(row, len(match[1])))
        elif trees:
            if not state and stated:  # old releases give no device's health, new ones all
                raise unreadable(line, "row of `zpool list -v`")
            stated |= bool(state)
            trees[-1].add(row, len(match[1]), line)
    if not trees:
        raise Damaged("`zpool list` lists no pool")
    for tree in trees:
        tree.close()
    return [Listed(file, "zpool list" + " -v" * bool(tree.root.children), tree.root) for tree in trees]


def _json(file: str, document: Any) -> list[Listed]:
    version = document.get("output_version") if isinstance(document, dict) else None
    if not isinstance(version, dict) or not str(version.get("command")).startswith("zpool"):
        return []
    if version["command"] != "zpool status":
        raise InputError(f"{file}: of `zpool`'s JSON, only `zpool status -j --json-int` is read.")
    pools = []
    for title, pool in document["pools"].items():
        scan = pool.get("scan_stats", {})
        rebuilds = scan.get("rebuild_stats", {}).values()
        running = (scan.get("function"), scan.get("state")) == ("RESILVER", "SCANNING")
        running |= any(rebuild.get("state") == "ACTIVE" for rebuild in rebuilds)
        if len(pool["vdevs"]) > 1:
            raise InputError(f"{file}: save `zpool status -j --json-int` without --json-flat-vdevs.")
        root = _json_row(title, pool["vdevs"][title], running, 1)
        for key, role in _ROLES.items():
            for child, vdev in pool.get(key, {}).items():
                root.children.append(_json_row(child, vdev, running, 2))
                root.children[-1].role = role
        if not root.children:
            raise Damaged("`zpool status` lists no device")
        issued, total = size(scan.get("issued")), size(scan.get("to_examine"))
        resilver = Resilver(min(issued / total, 1) if issued and total else None, None) if running else None
        errors = whole(pool.get("error_count", 0), "a count of errors")
        pools.append(Listed(file, "zpool status (JSON)", root, resilver, errors))
    return pools


def _json_row(title: str, vdev: dict[str, Any], running: bool, depth: int) -> Row:
    if depth > MAX_LEVELS:
        raise Damaged(f"its devices nest deeper than the limit of {MAX_LEVELS} levels")
    children = [_json_row(key, child, running, depth + 1) for key, child in vdev.get("vdevs", {}).items()]
    return Row(
        name(title),
        name(vdev["state"]),
        _ROLES.get(vdev.get("class", ""), "data"),
        running and bool(size(vdev.get("scan_processed")) or vdev.get("resilver_deferred")),
        size(vdev.get("total_space")) or size(vdev.get("phys_space")) or size(vdev.get("rep_dev_size")),
        size(vdev.get("alloc_space")),
        size(vdev.get("def_space")),
        children,
        size(vdev.get("phys_space")),
    )
