"""What describes a pool's design, and what is reported of it."""

from dataclasses import dataclass
from typing import Annotated, Literal

from core.codes import Code
from core.durability.placement import Domain
from core.fields import About
from core.operation.parameters import Figures, Operation


@dataclass(frozen=True, kw_only=True)
class Design:
    disks: Annotated[int, About("Drives in the pool, spares included.", ge=1, le=1_000_000)]
    code: Annotated[Code, About("Data + parity fragments (8+3), copies (3x), or another family (lrc:12+2+2).")]
    placement: Annotated[
        Literal["clustered", "declustered"],
        About("Fixed groups as wide as the code, or stripes over all drives."),
    ]
    system: Annotated[
        Literal["generic", "ceph", "zfs", "minio"], About("Whose rules hold for placement, space and rebuilds.")
    ] = "generic"
    hosts: Annotated[int, About("Machines that the drives are dealt to; at most one a drive.", ge=1)]
    racks: Annotated[int, About("Racks that the hosts are dealt to.", ge=1)] = 1
    failure_domain: Annotated[Domain, About("What a stripe is spread over as evenly as it can be.")] = "host"
    placement_groups: Annotated[
        int | None, About("Sets of drives that a declustered pool uses; null is all that are allowed.", ge=1, le=2**22)
    ] = None
    min_size: Annotated[int | None, About("Fragments that must be up for writes; null is the system's.", ge=1)] = None
    spares: Annotated[int, About("Spare drives, or in a declustered pool drives' worth of room.", ge=0)] = 0
    ashift: Annotated[int, About("ZFS: a sector has 2^ashift bytes.", ge=9, le=16)] = 12
    record_size: Annotated[float, About("ZFS: the size of a block.", "B", ge=512, le=2**24)] = 131072

    capacity: Annotated[float | None, About("Size of a drive; by default the drive's.", "TB", gt=0)]
    fill: Annotated[float, About("How full the pool is.", "fraction", gt=0, le=1)]
    full_ratio: Annotated[float, About("How full safe_tb lets the drives get.", "fraction", gt=0, le=1)] = 0.9
    rebuild_rate: Annotated[float, About("The most that a drive gives to rebuilding.", "MB/s", gt=0)]
    repair: Annotated[
        Literal["independent", "shared"],
        About("Whether a clustered group's rebuilds share one rate equally."),
    ]


@dataclass(frozen=True, kw_only=True)
class Parameters(Operation, Design):
    utility: Annotated[str | None, About("An expression over the metrics, disks and access_rate, in $ a year.")]


class Metrics(Figures):
    utility_per_year: Annotated[float | None, About("The value of the utility expression.", "$")]
