"""One description of a cluster, whichever system and command it came from. It is frozen, and holds no secrets."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError, quote, suggest
from core.systems import ceph
from core.systems.zfs import Layout

TIB = 1 << 40
HOLE = -1
DRIVE_LEVEL = "osd"
MAX_DRIVES = 10_000
MAX_LEVELS = 16
MAX_WIDTH = 255
MAX_GROUPS = 1 << 20

Mode = Literal["firstn", "indep", "msr"]
Role = Literal["data", "special", "dedup", "log", "cache", "spare"]


@dataclass(frozen=True)
class Drive:
    """An OSD, or a device of a ZFS pool. Everything else names a drive by its place in `Cluster.drives`."""

    name: str  # osd.3, or the slot tank/raidz2-0/3
    bytes: int | None = None
    bytes_inferred: bool = False  # from the CRUSH weight or the vdev's size
    used_bytes: int | None = None
    weight: float = 1.0  # CRUSH's, by convention in TiB
    reweight: float = 1.0  # 0 is out
    device_class: str = ""
    up: bool = True
    state: str = "up"  # up, down, destroyed, dne, or ZFS's word
    ancestors: tuple[tuple[str, str], ...] = ()  # (level, name), nearest first; none for a stray OSD
    machine: str | None = None  # the real one, where metadata tells
    shared_devices: tuple[str, ...] = ()  # machine/device, for a database, log or journal on another device
    device: str = ""  # the system's name for it, such as sdc, unless that may hold a serial number

    def ancestor(self, level: str) -> str | None:
        return next((name for found, name in self.ancestors if found == level), None)

    @property
    def host(self) -> str | None:
        """Its CRUSH host. In a map without that level: its machine, or else its nearest bucket below a root."""
        return self.ancestor("host") or self.machine or (self.ancestors[0][1] if len(self.ancestors) > 1 else None)

    @property
    def is_in(self) -> bool:
        return self.reweight > 0


@dataclass(frozen=True)
class Bucket:
    """A node of the hierarchy. A child is a bucket's name or a drive's index, and may have several parents."""

    name: str
    level: str
    children: tuple[str | int, ...]
    weights: tuple[float, ...]


@dataclass(frozen=True)
class Step:
    """Choose `count` buckets of a level; 0 is the pool's width, and -1 one fewer. `leaf` goes on to a drive in each."""

    count: int
    level: str
    leaf: bool = True
    mode: Mode = "firstn"


@dataclass(frozen=True)
class Take:
    """A rule from one `take` to its `emit`."""

    root: str
    device_class: str
    steps: tuple[Step, ...]
    retries_inside: bool = False  # for a drive that is out, CRUSH tries the same bucket again before another


@dataclass(frozen=True)
class Rule:
    name: str
    takes: tuple[Take, ...]

    def __str__(self) -> str:
        return " + ".join(
            " > ".join(
                [take.root + f"~{take.device_class}" * bool(take.device_class)]
                + [f"{step.level}:{step.count or 'all'}" for step in take.steps]
            )
            for take in self.takes
        )


def simple_rule(root: str, level: str, erasure: bool, device_class: str = "") -> Rule:
    """The rule that Ceph makes for a failure domain."""
    step = Step(0, level, mode="indep" if erasure else "firstn")
    return Rule(f"by {level}", (Take(root, device_class, (step,), retries_inside=erasure),))


@dataclass(frozen=True)
class GroupStates:
    """How many placement groups are in trouble. A group can count under several heads."""

    total: int
    down: int  # down or incomplete
    inactive: int
    degraded: int
    undersized: int

    @classmethod
    def count(cls, states: Iterable[tuple[str, int]]) -> "GroupStates":
        counted = [(set(state.split("+")), count) for state, count in states]

        def having(*words: str) -> int:
            return sum(count for found, count in counted if found.intersection(words))

        total = sum(count for _, count in counted)
        down = having("down", "incomplete")
        return cls(total, down, total - having("active"), having("degraded"), having("undersized"))


@dataclass(frozen=True)
class Slot:
    """One child of a vdev, with every drive that stands in it: the failed one, its spare, its replacement."""

    drives: tuple[int, ...]
    state: str
    whole: bool  # something in it holds all of its data now
    rebuilding: bool = False
    on_distributed_spare: bool = False


@dataclass(frozen=True)
class Vdev:
    name: str
    role: Role
    layout: Layout
    slots: tuple[Slot, ...]
    state: str
    bytes: int | None = None  # SIZE in `zpool list`, parity included
    used_bytes: int | None = None  # ALLOC, parity included
    reported_bytes: int | None = None  # without parity, before slop

    @property
    def code(self) -> str:
        shape = self.layout
        if shape.kind == "draid":
            return f"draid{shape.parity}:{shape.data}d:{shape.children}c:{shape.spares}s"
        return f"raidz{shape.parity}:{shape.children}" if shape.kind == "raidz" else f"{shape.children}x"

    @property
    def vital(self) -> bool:
        """Whether the pool is lost with it."""
        return self.role in ("data", "special", "dedup")

    @property
    def margin(self) -> int:
        """How many more failures it survives now. Below zero, it has failed."""
        return self.layout.tolerance - sum(not slot.whole for slot in self.slots)


@dataclass(frozen=True)
class Spare:
    drive: int | None  # none for dRAID's distributed spares
    state: str  # AVAIL, INUSE, ...
    vdev: str | None = None  # the only vdev that a distributed spare serves


@dataclass(frozen=True)
class Resilver:
    done: float | None  # a fraction
    hours_left: float | None


@dataclass(frozen=True)
class Pool:
    """`code` is None if it is unknown or has no spelling, and `problem` then says why.

    A ZFS pool has the code of its weakest data vdev, and `vdevs` in place of a rule.
    """

    name: str
    code: str | None = None
    k: int | None = None
    width: int | None = None
    erasure: bool = False
    problem: str | None = None
    min_size: int | None = None
    pg_num: int | None = None
    stored_bytes: int | None = None  # users' data, without redundancy
    index_bytes: int = 0  # keys and values (omap), which are all that a bucket index holds
    rule: Rule | None = None
    packed_groups: bytes = b""
    group_states: GroupStates | None = None
    upmaps: int = 0
    state: str | None = None
    raw_bytes: int | None = None
    vdevs: tuple[Vdev, ...] = ()
    spares: tuple[Spare, ...] = ()
    resilver: Resilver | None = None
    data_errors: int = 0

    @property
    def groups(self) -> NDArray[np.int32] | None:
        """The real acting sets, if all are known: a row of drives' indices for each group, with -1 for a hole."""
        if not self.packed_groups or not self.width:
            return None
        return np.frombuffer(self.packed_groups, np.int32).reshape(-1, self.width)


@dataclass(frozen=True)
class Missing:
    what: str
    command: str

    def __str__(self) -> str:
        return f"{self.what} (`{self.command}`)"


@dataclass(frozen=True)
class Cluster:
    system: Literal["ceph", "zfs"]
    drives: tuple[Drive, ...]
    buckets: tuple[Bucket, ...]
    pools: tuple[Pool, ...]
    planned: bool = False
    version: str | None = None
    raw_bytes: int | None = None
    used_bytes: int | None = None  # redundancy included
    nearfull: float = ceph.NEARFULL
    backfillfull: float = ceph.BACKFILLFULL
    full: float = ceph.FULL
    balancer: Literal["upmap", "weight-set", "none"] | None = None  # by the traces that it leaves; None is unknown
    group_states: GroupStates | None = None
    missing: tuple[Missing, ...] = ()  # without these it cannot be assessed
    notes: tuple[str, ...] = ()  # what was assumed

    def pool(self, name: str) -> Pool:
        for pool in self.pools:
            if pool.name == name:
                return pool
        raise InputError(f"there is no pool {quote(name)}. {suggest(name, (pool.name for pool in self.pools))}")

    @property
    def levels(self) -> tuple[str, ...]:
        """The levels above the drives, lowest first."""
        height: dict[str, int] = {}
        for ancestors in dict.fromkeys(drive.ancestors for drive in self.drives):
            below = 0
            for level, _ in ancestors:
                below = height[level] = max(height.get(level, 0), below + 1)
        return tuple(sorted(height, key=lambda level: (level == "root", height[level])))

    def labels(self, level: str) -> NDArray[np.int64]:
        """For each drive, a number from 0 that it shares with the others in its bucket of this level.

        `machine` is the real machine, or else the host. A drive with no such bucket is alone.
        """
        machines = {drive.host: drive.machine for drive in self.drives if drive.host and drive.machine}
        numbers: dict[str | int, int] = {}
        if level == "machine":
            names = [drive.machine or machines.get(drive.host or "") or drive.host for drive in self.drives]
        else:
            names = [drive.host if level == "host" else drive.ancestor(level) for drive in self.drives]
        return np.array([numbers.setdefault(name or i, len(numbers)) for i, name in enumerate(names)], np.int64)

    @property
    def shortfall(self) -> str | None:
        """A sentence on what is missing, and which commands give it."""
        if not self.missing:
            return None
        cure = " Save each output in one folder, and name the folder. `ceph report` alone gives all of it."
        return f"it lacks {'; '.join(map(str, self.missing))}." + cure * (self.system == "ceph")

    def require_complete(self, name: str = "the description") -> None:
        if self.missing:
            raise InputError(f"{name} is not enough to assess: {self.shortfall}")
