"""The text of `ceph osd dump`, `pool ls detail`, `erasure-code-profile get`, `pg dump` and `df`; a table of pools."""

import re
from collections import Counter
from itertools import takewhile

from core.inputs.topology.ceph.facts import NO_OSD, Facts
from core.inputs.topology.cluster import MAX_GROUPS, MAX_WIDTH
from core.inputs.topology.documents import Damaged, Line, amount, name, size, unreadable, whole

_POOL_START = r"pool \d+ '"
_PROFILE = r"plugin=(?:jerasure|isa|lrc|shec|clay)"
_PG_HEADER = r"(?i:pg(?:_stat)?\s+(?:objects|state)\s)"
_DF_HEADER = r"(?:POOL|NAME)\s+ID\s.*MAX AVAIL"
_AUTOSCALE_HEADER = r"POOL\s+SIZE\s+TARGET SIZE\s+RATE"
_TABLE_HEADER = r"pool\s+name\s+k\s+m\s+size\s+pg_num\s+crush_rule$"
_MAP_START = r"epoch \d+\s+fsid \S+\s+created "
SIGNATURE = re.compile(
    rf"(?m)^\s*(?:{_POOL_START}|{_PROFILE}|{_PG_HEADER}|{_DF_HEADER}|{_AUTOSCALE_HEADER}|{_TABLE_HEADER}|{_MAP_START})"
)
_POOL = re.compile(
    r"pool (\d+) '(.*)' (replicated|erasure)(?: profile (\S+))? size (\d+) min_size (\d+) "
    r"(crush_rule|crush_ruleset) (\d+) object_hash \S+ pg_num (\d+) pgp_num \d.* stripe_width \d.*"
)
_PGID = re.compile(r"\d+\.[0-9a-f]+(?:\s|$)")
_SET = re.compile(r"\[((?:\d+|NONE)(?:,(?:\d+|NONE))*|)\]")
_STATE = re.compile(r"\s([a-z][a-z_+]+)\s")


def read(lines: list[Line], facts: Facts) -> None:
    lines = [(number, text.strip()) for number, text in lines if text.strip()]
    _pools_and_osds(lines, facts)
    _profiles(lines, facts)
    tables = {_PG_HEADER: _groups, _DF_HEADER: _df, _AUTOSCALE_HEADER: _autoscale, _TABLE_HEADER: _pool_table}
    for pattern, reader in tables.items():
        is_header = re.compile(pattern).match
        for place, (_, text) in enumerate(lines):
            if is_header(text):
                reader(text, lines[place + 1 :], facts)


def _pools_and_osds(lines: list[Line], facts: Facts) -> None:
    keys: set[str] = set()
    upmaps: Counter[int] = Counter()
    listed = set()
    for line in lines:
        key, _, rest = line[1].partition(" ")
        if key == "pool" and re.match(_POOL_START, line[1]):
            _pool(line, facts)
        elif key.startswith("osd.") and "max_osd" in keys:
            osd = re.match(r"osd\.(\d+) +(up|down) +(in|out) +weight (\S+) up_from .*(?:exists|destroyed|new)", line[1])
            if not osd:
                raise unreadable(line, "OSD of `ceph osd dump`")
            state = "destroyed" if "destroyed" in rest else osd[2]
            facts.osd(osd[1], state=state, reweight=amount(osd[4], "a reweight", 1) * (osd[3] == "in"))
            listed.add(int(osd[1]))
        elif key in ("full_ratio", "backfillfull_ratio", "nearfull_ratio"):
            facts.total(**{key.removesuffix("_ratio"): amount(rest, "a ratio", 1)})
        elif key in ("pg_upmap", "pg_upmap_items"):
            upmaps[whole(rest.partition(".")[0], "a pool's id")] += 1
        elif key == "fsid" and "epoch" in keys:
            facts.identity = rest
        elif key not in ("epoch", "max_osd"):
            continue
        keys.add(key)
    if "max_osd" in keys or keys >= {"epoch", "fsid"}:
        if not listed:
            raise Damaged("`ceph osd dump` ends before its OSDs")
        facts.commands.append("ceph osd dump")
        facts.upmaps = upmaps
    elif "pool" in keys:
        facts.commands.append("ceph osd pool ls detail")


def _pool(line: Line, facts: Facts) -> None:
    found = _POOL.fullmatch(line[1])
    if not found:
        raise unreadable(line, "line of a pool")
    number, title, kind, profile, width, min_size, rule_key, rule, pg_num = found.groups()
    facts.pool(
        number,
        name=name(title),
        erasure=kind == "erasure",
        profile=profile and name(profile),
        width=whole(width, "a pool's size", 1, MAX_WIDTH),
        min_size=whole(min_size, "a min_size", 0, MAX_WIDTH),
        pg_num=whole(pg_num, "a pg_num", 1, MAX_GROUPS),
        **{rule_key: int(rule)},
    )


def _profiles(lines: list[Line], facts: Facts) -> None:
    """Runs of key=value. A key that comes again starts the next profile."""
    runs: list[dict[str, str]] = [{}]
    for _, text in lines:
        setting = re.fullmatch(r"([a-z_-]+)=(.*)", text)
        if runs[-1] and (not setting or setting[1] in runs[-1]):
            runs.append({})
        if setting:
            runs[-1][setting[1]] = setting[2]
    for run in runs:
        if "plugin" in run and (run.keys() >= {"k", "m"} or "layers" in run):
            facts.unnamed_profiles.append(run)
            facts.commands.append("ceph osd erasure-code-profile get")


def _groups(header: str, lines: list[Line], facts: Facts) -> None:
    facts.commands.append("ceph pg dump")
    rows = list(takewhile(lambda line: _PGID.match(line[1]), lines))
    if not rows:
        raise Damaged("`ceph pg dump` lists no placement group")
    stored: Counter[int] = Counter()
    columns = header.upper().split()
    for line in rows:
        sets, state, cells = _SET.findall(line[1]), _STATE.search(line[1]), line[1].split()
        if len(sets) < 2 or not state:
            raise unreadable(line, "row of `ceph pg dump`")
        facts.group(cells[0], [NO_OSD if osd == "NONE" else int(osd) for osd in sets[1].split(",") if osd], state[1])
        if "BYTES" in columns:
            stored[int(cells[0].partition(".")[0])] += size(cells[columns.index("BYTES")].lstrip("-")) or 0
    for pool, total in stored.items():
        facts.pool(pool, bytes_in_groups=total)


def _cells(text: str) -> list[str]:
    return re.sub(r"(?<=\d) ([KMGTPE]?i?B)\b", r"\1", text).split()


def _df(header: str, lines: list[Line], facts: Facts) -> None:
    facts.commands.append("ceph df")
    columns = re.sub(r"\b(MAX|QUOTA|RAW) (?=\S)| (?=COMPR)", r"\1_", header).split()
    stored = columns.index("STORED" if "STORED" in columns else "USED")  # before Nautilus, USED had no redundancy
    for line in takewhile(lambda line: re.match(r"[^#$]+?\s\d+(?:\s|$)", line[1]), lines):
        cells = _cells(line[1])
        extra = len(cells) - len(columns)  # spaces in the name
        if extra < 0:
            raise unreadable(line, "row of `ceph df`")
        facts.pool(cells[extra + 1], name=name(" ".join(cells[: extra + 1])), stored_bytes=size(cells[extra + stored]))


def _autoscale(header: str, lines: list[Line], facts: Facts) -> None:
    facts.commands.append("ceph osd pool autoscale-status")
    rows = takewhile(lambda line: re.search(r"\s(?:on|off|warn)\b", line[1]), lines)
    facts.unnumbered_pools += [{"name": name(re.split(r"\s+(?=\d)", text)[0])} for _, text in rows]


def _pool_table(header: str, lines: list[Line], facts: Facts) -> None:
    """Pools for a map that was built with `crushtool`, and so has none."""
    facts.commands.append("table of pools")
    for line in lines:
        cells = line[1].split()
        if len(cells) != 7:
            raise unreadable(line, "row of the table of pools")
        k, m, width = (whole(cell, "a number of fragments", 0, MAX_WIDTH) for cell in cells[2:5])
        if not k or k + m != width:
            raise Damaged(f"k and m do not add up to the size {width}", line[0])
        profile = f"{k}+{m}"
        facts.profiles[profile] = {"plugin": "jerasure", "k": str(k), "m": str(m)}
        pg_num, rule = whole(cells[5], "a pg_num", 1, MAX_GROUPS), whole(cells[6], "a rule's id")
        known = {"erasure": k > 1, "profile": profile, "width": width, "pg_num": pg_num, "crush_rule": rule}
        facts.pool(cells[0], name=name(cells[1]), **known)
