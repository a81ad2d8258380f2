"""A cluster that is not built yet, as a short YAML file of racks, hosts and pools."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from core.codes import CephLrc, Clay, Code
from core.errors import InputError, quote, suggest
from core.fields import About, Field
from core.inputs.topology.cluster import (
    DRIVE_LEVEL,
    MAX_DRIVES,
    MAX_GROUPS,
    MAX_WIDTH,
    TIB,
    Bucket,
    Cluster,
    Drive,
    Pool,
    Rule,
    Step,
    Take,
    simple_rule,
)
from core.inputs.topology.documents import MAX_NAME
from core.inputs.yaml_files import read_yaml
from core.systems.ceph import default_min_size, default_pg_count

SIGNATURE = re.compile(r"""(?ms)\A(?=.*\bdrives["']?\s*:).*?(?:^ {0,4}|\A\{)["']?(?:hosts|racks)["']?\s*:""")
ROOT = "default"
_POOL_KEYS = ("name", "code", "failure_domain", "per_domain", "class", "stored", "min_size", "placement_groups")
_DRIVES = re.compile(r"(?:(\d{1,9})\s*[x×*]\s*)?(\d[\d.,]*\s*[kmgtp]i?b?)(?:\s+([a-z][\w-]*))?", re.IGNORECASE)


@dataclass
class _Host:
    name: str | None
    rack: str | None
    drives: list[tuple[int, str]]


@dataclass
class _Hardware:
    hosts: list[_Host] = field(default_factory=list)
    drives: int = 0


def read_plan(path: Path) -> Cluster:
    content = read_yaml(path)
    try:
        plan = _entry(content, "the plan", ("racks", "hosts", "pools", "balancer"))
        drives, buckets = _build(_hosts(plan))
        entries = enumerate(_entries(plan.get("pools", [{"name": "data", "code": "3x"}]), "pools"), 1)
        pools = tuple(_pool(entry, number, drives) for number, entry in entries)
        _require_distinct([pool.name for pool in pools], "pools")
        if not isinstance(balancer := plan.get("balancer", True), bool):
            raise InputError(f"balancer is true or false, not {quote(balancer)}.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Cluster(
        "ceph",
        drives,
        buckets,
        pools,
        planned=True,
        raw_bytes=sum(drive.bytes or 0 for drive in drives),
        balancer="upmap" if balancer else "none",
        notes=() if "pools" in plan else ("The plan has no pools, so it is given one of three copies.",),
    )


def _entry(entry: Any, where: str, keys: tuple[str, ...], needed: str | None = None) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"{where} must hold keys such as `{needed or keys[0]}:`, not {quote(entry)}.")
    for key in entry:
        if key not in keys:
            raise InputError(f"{where} has the unknown key {quote(key)}. {suggest(str(key), keys)}")
    if needed and entry.get(needed) is None:
        raise InputError(f"{where} lacks `{needed}:`.")
    return entry


def _entries(value: Any, where: str) -> list[Any]:
    if value is None or value == []:
        raise InputError(f"`{where}:` is missing or empty.")
    return value if isinstance(value, list) else [value]


def _count(value: Any, where: str, most: int) -> int:
    return int(Field(where, int, About(ge=1, le=most)).parse(value))


def _bytes(value: Any, where: str) -> int:
    if not isinstance(value, str) and value != 0:
        raise InputError(f"{where}: give {quote(value)} a unit, such as TB or TiB.")
    return round(float(Field(where, float, About(unit="TB", ge=0, le=1e9)).parse(value)) * 1e12)


def _name(value: Any, where: str) -> str | None:
    if value is None:
        return None
    if type(value) not in (str, int) or not 0 < len(str(value)) <= MAX_NAME or not str(value).isprintable():
        raise InputError(f"{where}: {quote(value)} is no name. Put a name that looks like a number in quotes.")
    return str(value)


def _numbered(name: str | None, count: int) -> list[str | None]:
    return [name] * count if name is None or count == 1 else [f"{name}-{n}" for n in range(1, count + 1)]


def _require_distinct(names: list[str], what: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"two {what} are named {quote(name)}.")
        seen.add(name)


def _hosts(plan: dict[str, Any]) -> list[_Host]:
    hardware = _Hardware()
    racks = plan.get("racks")
    if isinstance(racks, list | dict):
        if "hosts" in plan:
            raise InputError("with a list of racks, write each rack's hosts inside it. Or write `racks: 3`.")
        made = 0
        for number, entry in enumerate(_entries(racks, "racks"), 1):
            where = f"racks, entry {number}"
            rack = _entry(entry, where, ("name", "count", "hosts"), "hosts")
            count = _count(rack.get("count", 1), f"{where}, count", MAX_DRIVES)
            for name in _numbered(_name(rack.get("name"), where), count):
                made += 1
                _add_hosts(rack["hosts"], f"{where}, hosts", name or f"rack{made}", hardware)
        return hardware.hosts
    _add_hosts(plan.get("hosts"), "hosts", None, hardware)
    loose = [host for host in hardware.hosts if host.rack is None]
    if racks is not None:
        if len(loose) < len(hardware.hosts):
            raise InputError("give either `racks:` or each host's `rack:`, not both.")
        count = _count(racks, "racks", len(loose))
        for place, host in enumerate(loose):
            host.rack = f"rack{place % count + 1}"
    elif 0 < len(loose) < len(hardware.hosts):
        raise InputError("some hosts have a `rack:` and some have none. Give it for all.")
    return hardware.hosts


def _add_hosts(entries: Any, within: str, rack: str | None, hardware: _Hardware) -> None:
    for number, entry in enumerate(_entries(entries, within), 1):
        where = f"{within}, entry {number}"
        host = _entry(entry, where, ("name", "count", "drives") + ("rack",) * (rack is None), "drives")
        count = _count(host.get("count", 1), f"{where}, count", MAX_DRIVES)
        kinds = [kind for text in _entries(host["drives"], "drives") for kind in _drive_kinds(text, f"{where}, drives")]
        hardware.drives += count * sum(many for many, _, _ in kinds)
        if hardware.drives > MAX_DRIVES:
            raise InputError(f"the plan has more than the limit of {MAX_DRIVES:,} drives.")
        drives = [(size, device_class) for many, size, device_class in kinds for _ in range(many)]
        name = _name(host.get("name"), where)
        for title in _numbered(name, count):
            taken = rack and any(other.name == title for other in hardware.hosts if title)
            place = rack or _name(host.get("rack"), where)
            hardware.hosts.append(_Host(f"{rack}-{title}" if taken else title, place, drives))


def _drive_kinds(text: Any, where: str) -> list[tuple[int, int, str]]:
    kinds = []
    for part in re.split(r"\s*\+\s*|,\s+", str(text).strip()):
        found = _DRIVES.fullmatch(part)
        if not found:
            raise InputError(f"{where}: write drives as `10 x 8 TB` or `2 x 3.84 TB ssd`, not {quote(part)}.")
        size = _bytes(found[2], where)
        if not 1e9 <= size <= 1e16:
            raise InputError(f"{where}: a drive has from 1 GB to 10 PB, not {quote(found[2])}.")
        kinds.append((_count(found[1] or 1, where, MAX_DRIVES), size, (found[3] or "hdd").lower()))
    return kinds


def _build(hosts: list[_Host]) -> tuple[tuple[Drive, ...], tuple[Bucket, ...]]:
    drives: list[Drive] = []
    buckets = []
    racks: dict[str | None, list[Bucket]] = {}
    for number, host in enumerate(hosts, 1):
        name, first = host.name or f"host{number}", len(drives)
        ancestors = (("host", name), *([("rack", host.rack)] if host.rack else []), ("root", ROOT))
        for size, kind in host.drives:
            drives.append(Drive(f"osd.{len(drives)}", size, weight=size / TIB, device_class=kind, ancestors=ancestors))
        buckets.append(Bucket(name, "host", tuple(range(first, len(drives))), tuple(d.weight for d in drives[first:])))
        racks.setdefault(host.rack, []).append(buckets[-1])
    middle = [_holding(rack, "rack", held) for rack, held in racks.items() if rack]
    everything = (*buckets, *middle, _holding(ROOT, "root", middle or buckets))
    _require_distinct([bucket.name for bucket in everything], "hosts or racks")
    return tuple(drives), everything


def _holding(name: str, level: str, children: list[Bucket]) -> Bucket:
    return Bucket(name, level, tuple(child.name for child in children), tuple(sum(child.weights) for child in children))


def _code(text: Any, where: str) -> tuple[str, int, int]:
    """The code as we spell it, its data fragments and its width."""
    try:
        code = Code.parse(str(text))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if type(code) not in (Code, Clay, CephLrc) or code.width > MAX_WIDTH or (code.k > 1 and not code.m):
        raise InputError(f"{where}: {quote(text)} is no code of Ceph's. Write 3x, 4+2, clay:8+4 or lrc:k8m4l6.")
    return f"{code.width}x" if code.k == 1 and type(code) is Code else str(code), code.k, code.width


def _pool(entry: Any, number: int, drives: tuple[Drive, ...]) -> Pool:
    where = f"pools, entry {number}"
    pool = _entry(entry, where, _POOL_KEYS, "code")
    code, k, width = _code(pool["code"], where)
    erasure = not code.endswith("x")
    device_class = (_name(pool.get("class"), where) or "").lower()
    usable = [drive for drive in drives if device_class in ("", drive.device_class)]
    if not usable:
        classes = dict.fromkeys(drive.device_class for drive in drives)
        raise InputError(f"{where}: no drive is of the class {quote(device_class)}. {suggest(device_class, classes)}")
    level = str(pool.get("failure_domain", "host")).lower()
    level = DRIVE_LEVEL if level in ("drive", "disk") else level
    levels = [DRIVE_LEVEL, *(found for found, _ in drives[0].ancestors[:-1])]
    if level not in levels:
        raise InputError(
            f"{where}: the plan has no level {quote(level)} for a failure_domain. {suggest(level, levels)}"
        )
    rule = simple_rule(ROOT, level, erasure, device_class)
    each = _count(pool.get("per_domain", 1), f"{where}, per_domain", 1 if level == DRIVE_LEVEL else width)
    if each > 1:
        mode = rule.takes[0].steps[0].mode
        steps = Step(-(-width // each), level, False, mode), Step(each, levels[levels.index(level) - 1], True, mode)
        rule = Rule(f"{each} in each {level}", (Take(ROOT, device_class, steps, erasure),))
    min_size = _count(pool.get("min_size", default_min_size(k, width - k)), f"{where}, min_size", width)
    if min_size < k:
        raise InputError(f"{where}: min_size cannot be below the {k} fragments that hold data.")
    groups = pool.get("placement_groups", default_pg_count(len(usable), width))
    return Pool(
        _name(pool.get("name"), where) or f"pool{number}",
        code,
        k,
        width,
        erasure,
        min_size=min_size,
        pg_num=_count(groups, f"{where}, placement_groups", MAX_GROUPS),
        stored_bytes=_bytes(pool["stored"], f"{where}, stored") if "stored" in pool else None,
        rule=rule,
    )
