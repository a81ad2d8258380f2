"""Groups whose drives are known one by one, on any hosts and racks: a real cluster's, or drawn ones."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from core.arrays import Floats, Ints
from core.codes import Code
from core.durability.placement.topology import Topology
from core.streams import stream

_MOST_COUNTED = 30_000_000  # sets of drives; beyond that they are sampled, to about 1%
_SAMPLES = 4000


@dataclass(frozen=True, eq=False)
class Listed:
    """All groups hold the same amount of data.

    Attributes:
        members: the drives of each group, in the order of the code's fragments.
        sizes: the data on each drive, over the mean. None if equal.
    """

    topology: Topology
    code: Code
    members: Ints
    sizes: Floats | None = None

    @property
    def disks(self) -> int:
        return self.topology.disks

    @property
    def hosts(self) -> int:
        return self.topology.hosts

    @property
    def racks(self) -> int:
        return self.topology.racks

    @property
    def rack_sizes(self) -> tuple[tuple[int, ...], ...]:
        return self.topology.rack_sizes

    @cached_property
    def host_drives(self) -> int:
        return max(map(max, self.rack_sizes))

    @property
    def groups(self) -> int:
        return len(self.members)

    @cached_property
    def groups_on(self) -> Ints:
        """Each drive's number of groups."""
        return np.bincount(self.members.ravel(), minlength=self.disks)

    @cached_property
    def drives(self) -> int:
        """Those that hold data."""
        return int(np.count_nonzero(self.groups_on))

    @property
    def stripes(self) -> float:
        return self.drives / self.code.width

    @cached_property
    def size_bias(self) -> float:
        """The size of the drive that a fragment is on, on average: large ones are in more groups."""
        return 1.0 if self.sizes is None else float(self.sizes[self.members].mean())

    @cached_property
    def clustered(self) -> bool:
        return bool(self.groups_on.max() == 1)

    @cached_property
    def places(self) -> list[Ints]:
        """For each drive, where it stands in the flattened `members`."""
        return np.split(np.argsort(self.members.ravel(), kind="stable"), np.cumsum(self.groups_on)[:-1])

    @cached_property
    def peers_of(self) -> Ints:
        """For each drive, the others that share a group with it."""
        rows = (self.members[places // self.code.width] for places in self.places)
        return np.array([max(len(np.unique(row)) - 1, 0) for row in rows])

    @property
    def peers(self) -> float:
        return float(self.peers_of.sum() / self.drives)

    @cached_property
    def crowded(self) -> list[int]:
        """The fragments on each host of the group that is worst at its fullest hosts."""
        return max(np.unique(sorted_counts(self.topology.host_of[self.members]), axis=0).tolist())  # type: ignore[no-any-return]

    @cached_property
    def apparent_domain(self) -> str:
        """The rule of an even design that these groups come nearest to."""
        if self.crowded[0] > -(-self.code.width // self.hosts):
            return "drive"
        in_racks = sorted_counts(self.topology.rack_of[self.topology.host_of[self.members]]).max()
        return "rack" if self.racks > 1 and in_racks == -(-self.code.width // self.racks) else "host"

    def losses_survived(self, unit_of: Ints, tolerance: int) -> int:
        """How many units, such as hosts, may be lost at once, whichever they are, by counting fragments."""
        return int((np.cumsum(sorted_counts(unit_of[self.members]), axis=1) <= tolerance).sum(axis=1).min())

    def host_losses_survived(self, tolerance: int) -> int:
        return self.losses_survived(self.topology.host_of, tolerance)

    def rack_losses_survived(self, tolerance: int) -> int:
        return self.losses_survived(self.topology.rack_of[self.topology.host_of], tolerance)

    @cached_property
    def sharing(self) -> list[float]:
        """For 0 to as many drives as the code always survives, the sets of that many that share a stripe."""
        return [1.0, *(self._covered(size, fatal=False) for size in range(1, self.code.tolerance + 1))]

    @cached_property
    def fatal_sets(self) -> float:
        """The sets of drives, one more than the code always survives, whose loss at once loses data."""
        return self._covered(self.code.tolerance + 1, fatal=True)

    def _covered(self, size: int, fatal: bool) -> float:
        width, structure = self.code.width, self.code.structure
        share = structure.fatal_share(size) if fatal else 1.0
        if self.clustered:
            return self.groups * math.comb(width, size) * share
        if self.groups * math.comb(width, size) > _MOST_COUNTED or math.comb(self.disks, size) >= 2**63:
            return self.groups * math.comb(width, size) * share * self._alone(size, share < 1)
        patterns = [one for one in combinations(range(width), size) if share == 1 or not structure.decodes(one)]
        ranks = np.array([[math.comb(drive, at + 1) for drive in range(self.disks)] for at in range(size)])
        ordered = np.sort(self.members, axis=1) if share == 1 else self.members
        keys = np.zeros((len(patterns), self.groups), np.int64)
        for row, pattern in zip(keys, patterns, strict=True):
            drives = ordered[:, pattern] if share == 1 else np.sort(ordered[:, pattern], axis=1)
            row[:] = ranks[np.arange(size), drives].sum(axis=1)
        flat = keys.ravel()
        flat.sort()
        return float(1 + np.count_nonzero(flat[1:] != flat[:-1]))

    def _alone(self, size: int, only_fatal: bool) -> float:
        """The mean, over sets within groups, of one over the number of groups that have the set."""
        random, width, shares = stream(0, "sets of listed groups"), self.code.width, []
        decodes = self.code.structure.decodes
        for _ in range(50 * _SAMPLES):
            pattern = random.permutation(width)[:size]
            if only_fatal and decodes(pattern.tolist()):
                continue
            drives = self.members[random.integers(self.groups), pattern]
            hit = np.isin(self.members[self.places[drives[0]] // width], drives)
            rows = hit[hit.sum(axis=1) == size]
            shares.append(1 / sum(not (only_fatal and decodes(np.flatnonzero(row).tolist())) for row in rows))
            if len(shares) == _SAMPLES:
                break
        return float(np.mean(shares)) if shares else 1.0


def sorted_counts(units: Ints) -> Ints:
    """For each row, how often each of its values stands in it, falling, and filled up with zeros."""
    ordered = np.sort(units, axis=1)
    run = np.cumsum(np.diff(ordered, axis=1, prepend=ordered[:, :1]) != 0, axis=1)
    cells = run + np.arange(len(units))[:, None] * units.shape[1]
    return -np.sort(-np.bincount(cells.ravel(), minlength=units.size).reshape(units.shape), axis=1)
