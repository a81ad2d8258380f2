"""The groups of an even design, drive by drive."""

from typing import Protocol

import numpy as np

from core.arrays import Ints
from core.codes import Code
from core.durability.placement import spread
from core.durability.placement.topology import Topology


class Design(Protocol):
    """What drawing needs of `even.Even`, which explains each."""

    @property
    def disks(self) -> int: ...
    @property
    def hosts(self) -> int: ...
    @property
    def racks(self) -> int: ...
    @property
    def domain(self) -> str: ...
    @property
    def code(self) -> Code: ...
    @property
    def unit(self) -> int: ...
    @property
    def rack_sizes(self) -> spread.Zones: ...
    @property
    def topology(self) -> Topology: ...
    @property
    def zones(self) -> spread.Zones: ...
    @property
    def groups(self) -> float: ...
    @property
    def dealt_in_turn(self) -> bool: ...
    @property
    def drives(self) -> int: ...


def clustered_groups(design: Design) -> Ints:
    """If hosts are ignored, groups fill one host after another. Otherwise they take the hosts in turn."""
    width, hosts = design.code.outer.width, design.hosts
    if design.domain == "drive":
        order = np.argsort(design.topology.host_of, kind="stable")
        return order[: design.drives].reshape(-1, width)
    units = np.arange(int(design.groups) * width) if design.dealt_in_turn else _by_racks(design)
    tier, host = np.divmod(units[:, None], hosts)
    return np.reshape((tier * design.unit + np.arange(design.unit)) * hosts + host, (-1, design.code.width))


def _by_racks(design: Design) -> Ints:
    """Group after group, with the extra fragments where most is free, until the rule can no longer be kept."""
    free = [[size // design.unit for size in rack] for rack in design.rack_sizes]
    units: list[int] = []
    while True:
        by_room = sorted(range(design.racks), key=lambda rack: -sum(free[rack]))
        group = []
        for rack, total in enumerate(spread.dealt(design.code.outer.width, list(map(sum, design.zones)), by_room)):
            left = free[rack]
            for at, count in enumerate(spread.dealt(total, design.zones[rack], np.argsort(left, stable=True)[::-1])):
                if count > left[at]:
                    return np.array(units, dtype=np.int64)
                left[at] -= count
                group += [(left[at] + taken) * design.hosts + at * design.racks + rack for taken in range(count)]
        units += group


def drawn_groups(design: Design, count: int, random: np.random.Generator) -> Ints:
    """Independent stripes, each as likely as any other that the rule allows on the same hosts."""
    width = design.code.outer.width
    if design.domain == "drive":
        return random.permuted(_distinct(np.zeros((count, width), np.int64), np.array([design.disks]), random), axis=1)
    zones = _split(width, [sum(zone) for zone in design.zones], count, random)
    hosts = np.zeros_like(zones)
    for number, zone in enumerate(design.zones):
        numbers = np.arange(design.hosts)
        own = (
            numbers[number :: design.racks]
            if design.domain == "rack"
            else np.argsort(numbers % design.racks, stable=True)
        )
        here = zones == number
        totals = here.sum(axis=1)
        for total in np.unique(totals[totals > 0]).tolist():
            rows = totals == total
            hosts[here & rows[:, None]] = own[_split(total, zone, int(rows.sum()), random)].ravel()
    hosts = np.repeat(np.sort(hosts, axis=1), design.unit, axis=1)
    drives = _distinct(hosts, np.bincount(design.topology.host_of), random) * design.hosts + hosts
    return random.permuted(drives, axis=1) if design.unit == 1 else drives


def _split(fragments: int, sizes: tuple[int, ...] | list[int], count: int, random: np.random.Generator) -> Ints:
    """The place of each fragment, in `count` even splits."""
    level, extras = spread.split(fragments, sizes)
    roomy = np.flatnonzero(np.array(sizes) > level)
    always = np.repeat(np.arange(len(sizes)), np.minimum(sizes, level))
    picked = roomy[_distinct(np.zeros((count, extras), np.int64), np.array([len(roomy)]), random)]
    return np.hstack([np.tile(always, (count, 1)), picked])


def _distinct(parents: Ints, sizes: Ints, random: np.random.Generator) -> Ints:
    """For each entry, a child of its parent; different ones within a row, by Floyd's method."""
    children = np.zeros_like(parents)
    for column in range(parents.shape[1]):
        same = parents == parents[:, column, None]
        last = sizes[parents[:, column]] - same[:, column:].sum(axis=1)
        pick = random.integers(0, last + 1)
        taken = (same[:, :column] & (children[:, :column] == pick[:, None])).any(axis=1)
        children[:, column] = np.where(taken, last, pick)
    return children
