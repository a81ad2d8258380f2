"""A system as arrays for the kernels, and the state of one in mid-mission.

Drives are numbered so that each host's and each rack's are neighbours. Times in a state are from now, since a stripe
that lacks much may be restored in less time than a clock of years can tell.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.codes import TwoLevel
from core.durability.causes import LARGEST_BURST
from core.durability.placement import Even, Listed, spread
from core.durability.repair import Repair
from core.durability.risk import System

AZURE, CEPH, NESTED = range(3)


def _record(integers: str, floats: str = "") -> np.dtype[np.void]:
    return np.dtype(
        [*((name, np.int64) for name in integers.split()), *((name, np.float64) for name in floats.split())]
    )


_RULES = _record(
    "fluid clustered holders width data tolerance crowd loose budget parts size rule inner "
    "zone_extras zones_roomy zero",
    " ".join(Repair._fields) + " stripes share shape age mission scale afr steady growth period error_age "
    "host_loss rack_loss exponent spread",
)
# `first` and `last` bound a drive's part of `groups_of`; `job` is scratch, and -1 between uses.
_DRIVE = _record("host cell first last job", "size lone")
_UNIT = _record("first last rack first_host last_host", "bursts sizes_sum")
_GROUP = _record("tally row active")
_CELL = _record("zone size places lost")
_HEAD = _record("jobs rows taken cursor end top serial tag lost_groups", "now errors struck drain")
# A planted job's `incident` is below 0. Its `place` is in the tagged group, or -1. It is `urgent` once it is spread.
_JOB = _record("drive incident kind place spreads urgent serial dropped", "wait left size relief speed")
# A group's urgent fragments are restored oldest first: those of jobs before `serial` are back.
_ROW = _record("group level serial", "left speed")
INCIDENT = _record("kind unit size seed", "time")


class World(NamedTuple):
    """Attributes:
    groups_of: the groups of one drive after another.
    zones: at [zone, whether it has an extra fragment], the level and extras of its cells, and how many have room.
    victims, touched, free, tagged, parts, work: scratch.
    """

    rules: Array
    drives: Array
    hosts: Array
    racks: Array
    members: Ints
    groups: Array
    groups_of: Ints
    cells: Array
    zones: Ints
    victims: Ints
    touched: Ints
    free: Floats
    tagged: Ints
    parts: Ints
    work: Floats


class State(NamedTuple):
    """Attributes:
    returns: when each drive's worth of room that is taken comes back.
    levels: where all allowed stripes exist, the share of them that lacks 0, 1, ... urgent fragments; and under it the
        same if none had been restored.
    """

    head: Array
    jobs: Array
    rows: Array
    returns: Floats
    levels: Floats


def build(system: System, listed: Listed | None) -> World:
    """`listed` has the groups, or is None if all that the design allows exist."""
    placement, causes, repair = system
    topology, code, structure = placement.topology, placement.code, placement.code.structure
    host_order = np.argsort(topology.rack_of, kind="stable")
    host_of = np.argsort(host_order)[topology.host_of]
    order = np.argsort(host_of, kind="stable")
    host_of, rack_of = host_of[order], topology.rack_of[host_order]

    hosts, racks = _units(host_of, topology.hosts), _units(rack_of[host_of], topology.racks)
    hosts["rack"] = rack_of
    racks["first_host"], racks["last_host"] = (_units(rack_of, topology.racks)[name] for name in ("first", "last"))
    sizes = (racks["last"] - racks["first"]).tolist()
    lone, bursts = np.array([causes.bursts.incidents(size) for size in sizes]).T
    racks["bursts"] = bursts * sizes * causes.life.afr
    racks["sizes_sum"] = [
        (np.arange(2.0, min(size, LARGEST_BURST) + 1) ** -causes.bursts.exponent).sum() for size in sizes
    ]

    drives = np.zeros(topology.disks, _DRIVE)
    drives["host"], drives["job"], drives["size"], drives["lone"] = host_of, -1, 1, lone[rack_of[host_of]]
    members = np.argsort(order)[listed.members] if listed else np.zeros((0, code.width), np.int64)
    groups = np.zeros(len(members), _GROUP)
    if listed:
        bounds = _units(members.ravel(), topology.disks)
        drives["first"], drives["last"], groups["row"] = bounds["first"], bounds["last"], -1
        drives["size"] = 1 if listed.sizes is None else listed.sizes[order]
        drives["size"][bounds["first"] == bounds["last"]] = 0

    life, errors, holders = causes.life, causes.errors, (listed or placement).drives
    rules = np.zeros(1, _RULES)
    values = {
        **repair._asdict(),
        **structure._asdict(),
        **life._asdict(),
        **dict(zip(("steady", "growth", "period", "error_age"), errors, strict=True)),
        "spreads": repair.spreads and not repair.fixed,
        "rule": ("azure", "ceph", "nested").index(structure.rule),
        "fluid": listed is None,
        "clustered": placement.clustered,
        "holders": holders,
        "width": code.width,
        "data": code.k,
        "tolerance": code.tolerance,
        "crowd": code.inside.m + 1 if isinstance(code, TwoLevel) else max(placement.crowded),
        "stripes": holders / code.width,
        "share": holders / code.width / len(members) if listed else structure.fatal_share(code.tolerance + 1),
        "host_loss": causes.host_loss,
        "rack_loss": causes.rack_loss,
        "exponent": causes.bursts.exponent,
        "spread": causes.bursts.spread,
    }
    for name, value in values.items():
        rules[name] = value
    cells, zones = np.zeros(0, _CELL), np.zeros((0, 2, 3), np.int64)
    if listed is None:
        assert isinstance(placement, Even)
        cells, zones = _cells(placement, rules)
        drives["cell"] = 0 if placement.domain == "drive" else host_of
    places = topology.disks + topology.hosts
    return World(
        rules=rules,
        drives=drives,
        hosts=hosts,
        racks=racks,
        members=np.ascontiguousarray(members),
        groups=groups,
        groups_of=np.argsort(members.ravel(), kind="stable") // code.width,
        cells=cells,
        zones=zones,
        victims=np.zeros(places, np.int64),
        touched=np.zeros(places, np.int64),
        free=np.zeros(places),
        tagged=np.zeros(places, np.int64),
        parts=np.zeros(2 * structure.parts + 2, np.int64),
        work=np.zeros((2 * code.width + 16, code.tolerance + 2)),
    )


def new_state(world: World) -> State:
    """Large arrays of zeros take no memory until they are used."""
    rules, drives = world.rules[0], len(world.drives)
    rate = drives * (rules["afr"] + rules["host_loss"] + rules["rack_loss"])
    room = int(min(rules["room"], 2 * drives + 10 * rate * rules["swap"])) + 1
    levels = np.zeros((2, rules["tolerance"] + 2))
    return State(np.zeros(1, _HEAD), np.zeros(drives, _JOB), np.zeros(len(world.groups), _ROW), np.zeros(room), levels)


def _units(unit_of: Ints, count: int) -> Array:
    units = np.zeros(count, _UNIT)
    sizes = np.bincount(unit_of, minlength=count)
    units["last"] = np.cumsum(sizes)
    units["first"] = units["last"] - sizes
    return units


def _cells(design: Even, rules: Array) -> tuple[Array, Ints]:
    sizes = design.cells(design.rack_sizes)
    cells = np.zeros(sum(map(len, sizes)), _CELL)
    cells["zone"] = np.repeat(np.arange(len(sizes)), list(map(len, sizes)))
    cells["size"], cells["places"] = np.concatenate(sizes), np.concatenate(design.zones)
    totals = [sum(zone) for zone in design.zones]
    level, rules["zone_extras"] = spread.split(design.code.outer.width, totals)
    rules["zones_roomy"] = sum(total > level for total in totals)
    zones = np.zeros((len(totals), 2, 3), np.int64)
    for number, zone in enumerate(design.zones):
        for extra in (0, 1):
            each, extras = spread.split(min(level + extra, totals[number]), zone)
            zones[number, extra] = each, extras, sum(size > each for size in zone)
    return cells, zones
