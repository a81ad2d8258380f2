"""The text of `ceph osd tree`, `osd crush tree`, `osd df` and `osd df tree`, whose columns vary by release."""

import re
from dataclasses import dataclass

from core.errors import quote
from core.inputs.topology.ceph.facts import Facts, Node
from core.inputs.topology.documents import Damaged, Line, amount, name, size, unreadable

SIGNATURE = re.compile(r"(?m)^\s*ID\s+(?:CLASS\s+)?WEIGHT\s+(?:\(compat\)\s+)?(?:TYPE NAME|REWEIGHT\s+SIZE)")
_LEVELS = ("osd", "host", "chassis", "rack", "row", "pdu", "pod", "room", "datacenter", "zone", "region", "root")
_NUMBER = r"\d+(?:\.\d+)?(?:e-?\d+)?"
_SIZE = r"\d+(?:\.\d+)?(?: ?[KMGTPE]?i?B\b|[kKMGTPE]i?\b)?"
_STATE = r"(?P<state>up|down|destroyed|DNE)"
_START = rf"\s*(?P<id>-?\d+)\s+(?:(?P<class>(?!{_NUMBER}\s)\S+)\s+)?(?P<weight>{_NUMBER})\s+"
_NAME = r"(?:(?P<osd>(?:osd\.|device)\d+)|(?P<level>[A-Za-z_][\w-]*) +(?P<name>\S+))"
_TREE = re.compile(
    rf"{_START}(?:{_NUMBER}\s+)?{_NAME}(?:\s+{_STATE}\s+(?P<reweight>{_NUMBER})(?P<last>\s+{_NUMBER})?)?"
)
_USE = rf"{_START}(?P<reweight>-|{_NUMBER})\s+(?P<size>{_SIZE})\s+(?P<used>{_SIZE})(?:\s+(?:{_SIZE}|-|-?nan)){{3,9}}"
_DF = re.compile(rf"{_USE}(?:\s+{_STATE})?")
_DF_TREE = re.compile(rf"{_USE}(?:\s+{_STATE})?\s+{_NAME}")


@dataclass
class _Row:
    line: Line
    id: int
    level: str
    name: str
    column: int
    weight: float
    size: int | None


def read(lines: list[Line], facts: Facts) -> None:
    for place, (_, header) in enumerate(lines):
        if SIGNATURE.match(header):
            _table(header, lines[place + 1 :], facts)


def _table(header: str, lines: list[Line], facts: Facts) -> None:
    has_tree, has_use = "TYPE NAME" in header, "SIZE" in header
    has_state = "STATUS" in header or "UP/DOWN" in header
    command = "osd df" + " tree" * has_tree if has_use else "osd tree" if has_state else "osd crush tree"
    facts.commands.append(f"ceph {command}")
    pattern = (_DF_TREE if has_tree else _DF) if has_use else _TREE
    rows, total = [], None
    for line in _body(lines):
        if last := re.match(rf"\s*TOTAL\s+({_SIZE})", line[1]):
            total = size(last[1])
            break
        match = pattern.fullmatch(line[1])
        if not match:
            raise unreadable(line, f"row of `ceph {command}`")
        cells = match.groupdict()
        number, weight = int(cells["id"]), amount(cells["weight"], "a weight")
        capacity = size(cells.get("size")) or None
        if number < 0 and cells.get("level"):
            rows.append(_Row(line, number, cells["level"], cells["name"], match.start("level"), weight, capacity))
            continue
        misnamed = has_tree and cells["osd"] not in (f"osd.{number}", f"device{number}")
        ends_early = has_state and (
            not cells["state"] or ("PRI" in header and cells["state"] == "up" and not cells["last"])
        )
        if number < 0 or misnamed or ends_early:
            raise unreadable(line, f"row of `ceph {command}`")
        facts.osd(
            number,
            device_class=cells["class"] and name(cells["class"]),
            weight=weight,
            reweight=cells["reweight"] and amount(cells["reweight"], "a reweight", 1),
            state=cells["state"] and cells["state"].lower(),
            bytes=capacity,
            used_bytes=capacity and size(cells["used"]),
        )
        rows.append(_Row(line, number, "osd", "", match.start("osd") if has_tree else 0, weight, capacity))
    if not any(row.id >= 0 for row in rows):
        raise Damaged(f"`ceph {command}` lists no OSD")
    if has_tree:
        _hierarchy(rows, facts)
    elif total is None:
        facts.cut = "it has no TOTAL line"


def _body(lines: list[Line]) -> list[Line]:
    """The rows up to the first line that is none. Rows after that line would be lost, so that is damage."""
    filled = [line for line in lines if line[1].strip()]
    is_row = re.compile(r"\s*(?:-?\d+(?:\s|$)|-$|TOTAL\s)").match
    end = next((place for place, (_, text) in enumerate(filled) if not is_row(text)), len(filled))
    rest = filled[end : end + 2]
    if rest and not SIGNATURE.match(rest[0][1]):
        skipped = re.fullmatch(r"\W*(?:\.\.\.|…|snip)\W*", rest[0][1])
        if skipped or (len(rest) == 2 and re.match(_START, rest[1][1])):
            raise unreadable(rest[0], "row of the table")
    return filled[:end]


def _hierarchy(rows: list[_Row], facts: Facts) -> None:
    if not any("   " in row.line[1][: row.column].strip() + row.line[1][row.column - 3 : row.column] for row in rows):
        _indent_by_level(rows)
    nodes: dict[int, Node] = {}
    below: dict[int, list[_Row]] = {}
    stack: list[_Row] = []
    for row in rows:
        while stack and stack[-1].column >= row.column:
            stack.pop()
        if stack and stack[-1].level == row.level:
            raise Damaged(f"by its indentation, one {row.level} lies inside another", row.line[0])
        if not stack and row.id >= 0 and row.weight:
            raise Damaged(f"by its indentation, osd.{row.id} lies in no bucket", row.line[0])
        if stack:
            below[stack[-1].line[0]].append(row)
        if row.id < 0:
            stack.append(row)
            below[row.line[0]] = []
    for row in rows:
        if row.id < 0 and "~" not in row.name:
            children = below[row.line[0]]
            node = Node(name(row.name), name(row.level), [(c.id, c.weight if c.id >= 0 else None) for c in children])
            if children or row.id not in nodes:  # a bucket under two roots is listed twice
                nodes[row.id] = node
            facts.cut = facts.cut or _shortfall(row, children)
    if facts.nodes and _shape(facts.nodes) != _shape(nodes):
        raise Damaged("it holds two different trees")
    facts.nodes = nodes


def _shape(nodes: dict[int, Node]) -> set[tuple[str, int]]:
    return {(node.name, item) for node in nodes.values() for item, _ in node.items if item >= 0}


def _indent_by_level(rows: list[_Row]) -> None:
    """A web page has squeezed the spaces out. Ceph's standard levels still tell what lies in what."""
    for row in rows:
        if row.level not in _LEVELS:
            raise Damaged(f"the indentation is lost, and {quote(row.level)} is no standard level", row.line[0])
        row.column = -_LEVELS.index(row.level)


def _shortfall(bucket: _Row, children: list[_Row]) -> str | None:
    """A bucket weighs what its rows do, unless some were left out. Sizes, where given, are the better witness."""
    if bucket.size and abs(sum(child.size or 0 for child in children) / bucket.size - 1) < 0.05:
        return None
    listed = sum(child.weight for child in children)
    lightest = min((child.weight for child in children if child.weight), default=0)
    if bucket.weight - listed <= max(lightest / 2 if children and children[0].id < 0 else 0, 0.002 * bucket.weight):
        return None
    return f"{bucket.level} {bucket.name} weighs {bucket.weight:g}, but the rows under it only {listed:g}"
