"""Which cluster to assess and what to change in it, and what is reported."""

from dataclasses import dataclass
from typing import Annotated, TypedDict

from core.codes import Code
from core.fields import About
from core.inputs.files import InputFile
from core.operation.parameters import Figures, Operation

WHAT_IFS = ("code", "failure_domain", "min_size", "placement_groups", "add_hosts", "rebuild_rate")


@dataclass(frozen=True, kw_only=True)
class Subject:
    topology: Annotated[InputFile | None, About("A ceph report, zpool's output or a plan; or a folder of outputs.")]
    pool_name: Annotated[str, About("A pool of it; all is every pool that holds data.")]

    code: Annotated[Code | None, About("What if the pool had this code?")]
    failure_domain: Annotated[str | None, About("What if it were placed by drive, host, rack or another level?")]
    min_size: Annotated[int | None, About("What if so many fragments had to be up for writes?", ge=1)]
    placement_groups: Annotated[int | None, About("What if it had so many?", ge=1, le=2**20)]
    add_hosts: Annotated[int | None, About("What if there were so many more hosts like its median one?", ge=0)]
    rebuild_rate: Annotated[
        float | None, About("What a drive gives to rebuilding; null is 20 for Ceph, 100 for ZFS.", "MB/s", gt=0)
    ]

    capacity: Annotated[float | None, About("Size of each drive whose size the file lacks.", "TB", gt=0)]
    fill: Annotated[float, About("How full the drives are, if the file does not tell.", "fraction", gt=0, le=1)]
    full_ratio: Annotated[
        float | None, About("How full safe_tb lets the drives get; null is the cluster's.", "fraction", gt=0, le=1)
    ]


@dataclass(frozen=True, kw_only=True)
class Parameters(Operation, Subject):
    pass


class Facts(TypedDict):
    drives: Annotated[int, About("Those that the pool's rule can use.")]
    hosts: Annotated[int, About("The hosts of those, as the cluster counts them.")]
    machines: Annotated[int, About("The real machines among them.")]
    raw_tb: Annotated[float, About("The size of those drives.", "TB")]
    stored_tb: Annotated[float | None, About("The pool's data, without redundancy.", "TB")]
    failure_domain_used: Annotated[str, About("The highest level that never has two fragments of a stripe.")]
    min_size_used: Annotated[int, About("The fragments that must be up for writes.")]
    rebuild_targets: Annotated[float, About("The mean number of drives that take a failed one's data.")]


class Metrics(Facts, Figures):
    cost_per_year: Annotated[float | None, About("Of those drives and machines, at the prices given.", "$")]
    nines_gained: Annotated[float | None, About("Over the pool as it is; empty without a what-if.")]
    added_cost_per_year: Annotated[float | None, About("Likewise.", "$")]
    added_usable_tb: Annotated[float | None, About("Likewise.", "TB")]


class FindingRow(TypedDict):
    severity: Annotated[int, About("0: now. 1: one event loses data. 2: a weakness. 3: a remark. 4: an assumption.")]
    of_pool: Annotated[bool, About("Whether it is about the pool, and not the whole cluster.")]
    after_change: Annotated[bool, About("Whether it is about the what-if, and not the pool as it is.")]
    finding: Annotated[str, About("What is wrong.")]
    cure: Annotated[str, About("What to do about it.")]


class DriveRow(TypedDict):
    name: Annotated[str, About("The drive.")]
    size_tb: Annotated[float, About("Its size.", "TB")]
    mark: Annotated[str, About("Its weak spot, if any.")]
    box: Annotated[str, About("Its machine or vdev.")]
    box_mark: Annotated[str, About("That one's weak spot.")]
    within: Annotated[str, About("That one's rack or pool.")]
