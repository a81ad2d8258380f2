"""A design: equal drives dealt evenly to hosts and racks, and a rule for where a stripe may lie."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Literal

import numpy as np

from core.arrays import Ints
from core.codes import Code, TwoLevel
from core.durability.placement import spread
from core.durability.placement.drawing import clustered_groups, drawn_groups
from core.durability.placement.listed import Listed
from core.durability.placement.spread import Zones
from core.durability.placement.topology import Topology
from core.errors import Invalid

Domain = Literal["host", "rack", "drive"]


@dataclass(frozen=True, eq=False)
class Even:
    """Made by `even`, so that equal designs share what has been worked out about them.

    The fragments that are spread are those of the outer code. With two levels each takes `unit` drives of one host.

    Attributes:
        clustered: fixed groups as wide as the code, which share no drive.
        chosen: how many sets of drives a declustered pool uses, drawn independently; None for all that are allowed.
    """

    disks: int
    hosts: int
    racks: int
    domain: Domain
    code: Code
    clustered: bool
    chosen: int | None

    size_bias = 1.0  # as for `Listed`

    @cached_property
    def unit(self) -> int:
        return self.code.inside.width if isinstance(self.code, TwoLevel) else 1

    @cached_property
    def rack_sizes(self) -> Zones:
        """For each rack, the drives in each of its hosts."""
        few, fuller = divmod(self.disks, self.hosts)
        sizes = (few + 1,) * fuller + (few,) * (self.hosts - fuller)
        return tuple(sizes[rack :: self.racks] for rack in range(self.racks))

    @cached_property
    def topology(self) -> Topology:
        return Topology.even(self.disks, self.hosts, self.racks)

    @cached_property
    def host_drives(self) -> int:
        """Of the largest host."""
        return -(-self.disks // self.hosts)

    @cached_property
    def zones(self) -> Zones:
        return self.places(self.cells(self.rack_sizes))

    def cells(self, rack_sizes: Zones) -> Zones:
        """The drives in each cell of each zone."""
        if self.domain == "rack":
            return rack_sizes
        hosts = tuple(size for rack in rack_sizes for size in rack) if len(rack_sizes) > 1 else rack_sizes[0]
        return (hosts,) if self.domain == "host" else ((sum(hosts),),)

    def places(self, cells: Zones) -> Zones:
        return cells if self.unit == 1 else tuple(tuple(int(size >= self.unit) for size in zone) for zone in cells)

    @cached_property
    def groups(self) -> float:
        """How many sets of drives hold stripes."""
        if not self.clustered:
            return self.chosen or math.inf
        if self.dealt_in_turn:
            return sum(size // self.unit for rack in self.rack_sizes for size in rack) // self.code.outer.width
        return len(self.members)

    @property
    def dealt_in_turn(self) -> bool:
        """Whether neighbours in the order of the drives make a group that keeps the rule."""
        return self.domain != "rack" or self.hosts % self.racks == 0

    @cached_property
    def members(self) -> Ints:
        """The drives of each group of a clustered pool."""
        return clustered_groups(self)

    def listed(self, random: np.random.Generator) -> Listed | None:
        """Its groups one by one, drawn if they are chosen at random. None if all that are allowed exist."""
        if self.clustered:
            return Listed(self.topology, self.code, self.members)
        return Listed(self.topology, self.code, drawn_groups(self, self.chosen, random)) if self.chosen else None

    @cached_property
    def drives(self) -> int:
        """Those that hold data."""
        return int(self.groups) * self.code.width if self.clustered else self.disks

    @cached_property
    def stripes(self) -> float:
        """How many drives' worth of each fragment fit."""
        return self.groups if self.clustered else self._held(self.rack_sizes)

    def _held(self, rack_sizes: Zones) -> float:
        cells = self.cells(rack_sizes)
        return spread.stripes_held(self.code.outer.width, self.places(cells), cells) / self.unit

    @cached_property
    def crowded(self) -> list[int]:
        """The fragments on each host, in the worst stripe that the rule allows."""
        if self.domain != "drive":
            return [count for zone in spread.crowded(self.code.outer.width, self.zones) for count in zone]
        return _filled(self.code.width, [size for rack in self.rack_sizes for size in rack])

    def host_losses_survived(self, tolerance: int) -> int:
        """`tolerance` is in fragments of the outer code."""
        return spread.losses_survived(self.crowded, tolerance)

    def rack_losses_survived(self, tolerance: int) -> int:
        if self.racks == 1:
            return 0
        width, racks = self.code.outer.width, self.places(self.rack_sizes)
        sizes = [sum(rack) for rack in racks]
        if self.domain != "host":
            held = _filled(width, sizes) if self.domain == "drive" else spread.dealt(width, sizes)
            return spread.losses_survived(held, tolerance)
        level, extras = spread.split(width, self.zones[0])
        least = accumulate(sum(min(size, level) for size in rack) for rack in racks)
        fuller = accumulate(sum(size > level for size in rack) for rack in racks)
        return sum(base + min(more, extras) <= tolerance for base, more in zip(least, fuller, strict=True))

    @cached_property
    def host_heals(self) -> bool:
        """Whether the other hosts can take a lost one's fragments, and hold no more of a stripe than one does now."""
        return self.hosts > 1 and self._keeps_spread(_without_host(self.rack_sizes))

    @cached_property
    def rack_heals(self) -> bool:
        return self.racks > 1 and self._keeps_spread(self.rack_sizes[1:])

    def _keeps_spread(self, rest: Zones) -> bool:
        width, zones = self.code.outer.width, self.places(self.cells(rest))
        if self.domain == "drive":
            return zones[0][0] >= width
        on_a_host = max(self.crowded)
        in_a_zone = max(spread.dealt(width, [sum(zone) for zone in self.zones]))
        return sum(min(sum(min(size, on_a_host) for size in zone), in_a_zone) for zone in zones) >= width

    @cached_property
    def targets(self) -> float:
        """The drives that may take a failed one's data: only its host's or rack's, if those have their exact share."""
        if self.unit > 1:
            return self.disks / self.hosts - 1
        width = self.code.width
        if self.domain == "drive":
            return self.disks - 1
        if not spread.split(width, [sum(zone) for zone in self.zones])[1]:
            fixed = width % self.hosts == 0 and self.hosts % len(self.zones) == 0
            return self.disks / (self.hosts if fixed else len(self.zones)) - 1
        return self.disks - 1

    @cached_property
    def healing_stripes(self) -> float:
        """As `stripes`, without the largest host; or without a drive, if the placement needs every host."""
        if self.host_heals:
            return self._held(_without_host(self.rack_sizes))
        *others, last = self.rack_sizes
        rest = (*others, (*last[:-1], last[-1] - 1))
        return self._held(rest) if self._keeps_spread(rest) else 0.0

    def allowed(self, most: int) -> tuple[int, ...]:
        """For 0 to `most` drives (hosts, with two levels), the number of sets of them that a stripe may cover."""
        return spread.sharing_sets(self.code.outer.width, self.zones, most)

    def distinct(self, each: float, allowed: float) -> float:
        """How many of `allowed` sets the groups cover between them, if one group covers `each`."""
        if self.clustered or not each:
            return self.groups * each if each else 0.0
        if self.chosen is None or each >= allowed:
            return allowed
        return -allowed * math.expm1(self.chosen * math.log1p(-each / allowed))

    @cached_property
    def sharing(self) -> list[float]:
        """For 0 to as many drives as the code always survives, the sets of that many that share a stripe."""
        most, width = self.code.tolerance, self.code.width
        allowed = (0,) * (most + 1) if self.clustered else self.allowed(most + 1)
        return [1.0, *(self.distinct(math.comb(width, size), allowed[size]) for size in range(1, most + 1))]

    @cached_property
    def fatal_sets(self) -> float:
        """The sets of drives, one more than the code always survives, whose loss at once loses data."""
        code, size = self.code, self.code.tolerance + 1
        each = math.comb(code.width, size) * code.structure.fatal_share(size)
        if self.clustered:
            return self.groups * each
        if not isinstance(code, TwoLevel):
            return self.distinct(each, self.allowed(size)[size])
        dead = sum(math.comb(drives, code.inside.m + 1) for rack in self.rack_sizes for drives in rack) / self.hosts
        return self.distinct(each, self.allowed(code.across.m + 1)[-1] * dead ** (code.across.m + 1))

    @cached_property
    def peers(self) -> float:
        """The mean number of drives that share a stripe with one, or with two levels an inner stripe."""
        if self.clustered:
            return self.code.width - 1
        if self.unit > 1:
            return self.disks / self.hosts - 1
        pairs = self.distinct(math.comb(self.code.width, 2), self.allowed(max(self.code.tolerance + 1, 2))[2])
        return 2 * pairs / self.distinct(self.code.width, self.disks)


@lru_cache(maxsize=4096)
def even(disks: int, hosts: int, racks: int, domain: Domain, code: Code, clustered: bool, chosen: int | None) -> Even:
    """The design, or `Invalid`. Hosts beyond the drives stay empty, and do not count."""
    if disks < code.width:
        raise Invalid(f"the code {code} needs at least {code.width} disks, and there are {disks}.")
    hosts = min(hosts, disks)
    if racks > hosts:
        raise Invalid(f"racks={racks} needs at least as many hosts, and there are {hosts}.")
    if isinstance(code, TwoLevel):
        if hosts < code.across.width or disks // hosts < code.inside.width:
            raise Invalid(
                f"the code {code} needs at least {code.across.width} hosts of {code.inside.width} disks or more, "
                f"and there are {hosts} of {disks // hosts}."
            )
        domain = "host" if domain == "drive" else domain
    return Even(disks, hosts, racks, domain, code, clustered, None if clustered else chosen)


def _filled(fragments: int, sizes: list[int]) -> list[int]:
    """The largest places first, each to the brim."""
    ordered = sorted(sizes, reverse=True)
    return [max(min(size, fragments - upto + size), 0) for size, upto in zip(ordered, accumulate(ordered), strict=True)]


def _without_host(rack_sizes: Zones) -> Zones:
    """The largest host, of the rack that can least do without it."""
    at = max(range(len(rack_sizes)), key=lambda rack: (rack_sizes[rack][0], -sum(rack_sizes[rack])))
    return tuple(rack for rack in (*rack_sizes[:at], rack_sizes[at][1:], *rack_sizes[at + 1 :]) if rack)
