"""A CRUSH map as `crushtool -d` writes it, or as people edit it."""

import re
from typing import Any

from core.errors import quote
from core.inputs.topology.ceph.facts import Facts, Node, build_rule
from core.inputs.topology.cluster import MAX_WIDTH
from core.inputs.topology.documents import Damaged, Line, amount, name, unreadable, whole

SIGNATURE = re.compile(r"(?m)^\s?(?:# begin crush map|tunable choose\w+ \d|device \d+ (?:osd\.|device)\d|type 0 osd\b)")
_Statement = tuple[Line, list[str]]


def read(lines: list[Line], facts: Facts) -> None:
    if not any(SIGNATURE.match(text.strip()) for _, text in lines):
        return
    facts.commands.append("decompiled CRUSH map")
    facts.is_map = True
    devices: dict[str, tuple[int, str | None]] = {}
    leaf, descend_once = "osd", False  # a tunable that is not written has its oldest value
    blocks: list[tuple[str, str, list[_Statement]]] = []
    depth = 0
    for line in lines:
        code = line[1].partition("#")[0]
        words = code.replace("{", " ").replace("}", " ").split()
        if depth:
            blocks[-1][2].extend([(line, words)] if words else [])
        elif "{" in code:
            if len(words) != 2:
                raise unreadable(line, "start of a bucket or rule")
            blocks.append((words[0], words[1], []))
        elif words[:1] == ["device"]:
            if len(words) not in (3, 5):
                raise unreadable(line, "device")
            devices[words[2]] = whole(words[1], "an OSD's id"), name(words[4]) if words[3:] else None
        elif words[:2] == ["type", "0"]:
            leaf = words[2]
        elif words[:2] == ["tunable", "chooseleaf_descend_once"]:
            descend_once = words[2] != "0"
        elif words[:1] in (["item"], ["step"]) or "}" in code:
            raise Damaged("this line belongs to no bucket or rule", line[0])
        depth += code.count("{") - code.count("}")
    if depth:
        raise Damaged(f"{quote(' '.join(blocks[-1][:2]))} has no closing brace")
    marks = {text.strip() for _, text in lines}
    if not any(kind == "rule" for kind, _, _ in blocks) and "# end crush map" not in marks:
        raise Damaged("the map ends before its rules")
    _buckets([block for block in blocks if block[0] not in ("rule", "choose_args")], devices, facts)
    for kind, title, body in blocks:
        if kind == "rule":
            _rule(title, body, facts, leaf, descend_once)
        facts.weight_sets |= kind == "choose_args" and any(words[0] == "weight_set" for _, words in body)


def _buckets(
    blocks: list[tuple[str, str, list[_Statement]]], devices: dict[str, tuple[int, str | None]], facts: Facts
) -> None:
    ids = {title: -1 - place for place, (_, title, _) in enumerate(blocks)}
    if len(ids) < len(blocks):
        raise Damaged("two buckets have one name")
    ids |= {title: number for title, (number, _) in devices.items()}
    placed = set()
    for level, title, body in blocks:
        node = Node(name(title), name(level))
        for line, words in body:
            if words[0] == "item" and len(words) > 1:
                if words[1] not in ids:
                    raise Damaged(f"{quote(words[1])} is neither a device nor a bucket", line[0])
                unweighted = 1.0 if ids[words[1]] >= 0 else None
                weight = amount(words[3], "a weight") if words[2:3] == ["weight"] else unweighted
                node.items.append((ids[words[1]], weight))
                placed.add(words[1])
            elif words[0] not in ("id", "alg", "hash"):
                raise unreadable(line, "line of a bucket")
        if "~" not in title:
            facts.nodes[ids[title]] = node
    for title, (number, device_class) in devices.items():
        if title in placed or title != f"device{number}":  # else it marks a gap in the ids
            facts.osd(number, device_class=device_class)


def _rule(title: str, body: list[_Statement], facts: Facts, leaf: str, descend_once: bool) -> None:
    steps: list[dict[str, Any]] = []
    settings = {}
    for line, words in body:
        match words:
            case ["step", "take", root]:
                steps.append({"op": "take", "item_name": root})
            case ["step", "take", root, "class", device_class]:
                steps.append({"op": "take", "item_name": f"{root}~{device_class}"})
            case ["step", "choose" | "chooseleaf" as verb, "firstn" | "indep" as mode, count, "type", level]:
                steps.append({"op": f"{verb}_{mode}", "num": count, "type": level})
            case ["step", "choosemsr", count, "type", level]:
                steps.append({"op": "choosemsr", "num": count, "type": level})
            case ["step", "emit"]:
                steps.append({"op": "emit"})
            case ["step", setting, value] if setting.startswith("set_"):
                steps.append({"op": setting, "num": value})
            case ["id" | "ruleset" | "type" | "min_size" | "max_size" as key, value]:
                settings[key] = value
            case _:
                raise unreadable(line, "line of a rule")
    number = whole(settings.get("id", len(facts.rules)), "a rule's id")
    if "id" not in settings and "ruleset" in settings:
        number = whole(settings["ruleset"], "a ruleset")
        while number in facts.rules:  # old rules could share a ruleset
            number += 1 << 16
    if number in facts.rules:
        raise Damaged(f"two rules have the id {number}")
    facts.rules[number] = build_rule(title, steps, settings.get("type") == "erasure", leaf, descend_once)
    least, most = (whole(settings.get(key, 0), "a rule's size") for key in ("min_size", "max_size"))
    facts.rulesets.append((whole(settings.get("ruleset", number), "a ruleset"), least, most or MAX_WIDTH, number))
