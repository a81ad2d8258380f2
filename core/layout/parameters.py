"""What a trial of the layout study is given, and what it reports."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.fields import About
from core.inputs.access import LogParameters
from core.streams import Seed


@dataclass(frozen=True)
class Parameters(LogParameters):
    object_size: Annotated[float | None, About("Size of every object; none keeps the log's sizes.", "MB", gt=0)]
    speedup: Annotated[float, About("Time compression: the log is played this many times faster.", gt=0)]
    disks: Annotated[int, About("Disks that share the data.", ge=1, le=10**6)]
    rebuild_rate: Annotated[float, About("Speed at which a failed disk's data comes back.", "MB/s", gt=0)]
    afr: Annotated[float, About("Failures of one disk in a year.", "fraction", gt=0, lt=1)]
    layout: Annotated[
        Literal["random", "temporal", "popularity", "grouped", "packed", "fitted"],
        About(
            "By chance; by first request (an oracle); most requested first; smallest group first; whole groups, "
            "busiest first; or the best of the last three, improved on the training's requests."
        ),
    ]
    max_imbalance: Annotated[
        float | None,
        About("Most load planned for a disk, over the mean; none for no limit. Not for random or temporal.", ge=1),
    ]
    grouping: Annotated[
        Literal["nnp", "category", "coaccess"],
        About("The paper's partitioning; the log's own projects; or clusters of the co-access graph."),
    ]
    category_from: Annotated[
        Literal["auto", "owner", "oracle"],
        About("A project column says who asked, and is learnt in training; or who owns; or is read ahead."),
    ]
    score_by: Annotated[
        Literal["auto", "category", "session", "grouping"],
        About("Whose time counts: the log's own projects, its sessions, or the groups found. auto: the first it has."),
    ]
    session_gap: Annotated[float, About("A longer pause in the log ends a session.", "s", gt=0)]
    score_ungrouped: Annotated[
        bool, About("An object in no project counts as a project of its own; if false, it is not scored.")
    ]
    train_fraction: Annotated[
        float, About("Share of the accesses to learn from. The rest is scored.", "fraction", ge=0, lt=1)
    ]
    regroup: Annotated[bool, About("Learn again, and move data, when the groups' predictive power falls.")]
    regroup_drop: Annotated[
        float, About("The fall from the best predictive power that sets regroup off.", "fraction", gt=0, lt=1)
    ]
    min_group_size: Annotated[int, About("Groups of fewer objects are laid out as ungrouped data.", ge=1)]
    replicate: Annotated[bool, About("Copy an object into each of its groups, not only the likeliest.")]
    cache: Annotated[float, About("Size of the read cache, which never fails; 0 for none.", "GB", ge=0)]
    cache_policy: Annotated[
        Literal["lru", "group"], About("Whether the LRU cache holds single objects or whole groups.")
    ]
    coaccess_window: Annotated[float, About("Accesses this close count as used together.", "s", gt=0)]
    nnp_window: Annotated[
        int, About("Accesses in one window of NNP. Groups that two windows disagree on are dropped.", ge=2)
    ]
    nnp_space_weight: Annotated[
        float, About("Weight in NNP of the distance between names, beside a typical one in time.", ge=0)
    ]
    nnp_mean_weight: Annotated[float, About("Weight of the mean distance in NNP's threshold.", ge=0)]
    nnp_std_weight: Annotated[float, About("Weight of its standard deviation in NNP's threshold.")]
    method: Annotated[
        Literal["expected", "simulate"],
        About("The exact expectation, or an estimate from injected failures."),
    ]
    failures: Annotated[int, About("Failures that simulate injects.", ge=2, le=10**7)]
    wear: Annotated[
        float,
        About("Rise of a disk's failure rate for each million requests served (simulate).", "fraction", ge=0),
    ]
    correlation: Annotated[
        float,
        About("Chance that a failing disk takes the next one with it (simulate).", "fraction", ge=0, lt=1),
    ]
    archive_accesses: Annotated[int, About("Accesses in the synthetic archive.", ge=100, le=10**9)]
    archive_objects: Annotated[int, About("Its objects; those never asked for are left out.", ge=2, le=10**9)]
    archive_projects: Annotated[int, About("Its planted projects.", ge=1)]
    archive_overlap: Annotated[float, About("Its mean number of bursts of use that come together.", ge=1)]
    archive_duration: Annotated[float, About("Its length in time.", "y", gt=0)]
    keep_placement: Annotated[bool, About("Store the object-to-disk map, as the table placement.")]
    seed: Seed


class Metrics(TypedDict):
    project_hours_lost: Annotated[float, About("Mean waiting of all projects over the scored log.", "h")]
    project_hours_lost_stderr: Annotated[float, About("Its standard error; 0 if it is exact.", "h")]
    project_hours_lost_per_year: Annotated[float, About("The same waiting, for a year of such use.", "h")]
    time_saved: Annotated[
        float, About("Waiting avoided beside layout=random, all else equal; below 0 is a loss.", "fraction")
    ]
    projects_hit_per_failure: Annotated[float, About("Projects that wait for one failure, on average.")]
    zero_impact_fraction: Annotated[float, About("Failures for which no project waits.", "fraction")]
    rebuild_hours: Annotated[float, About("Mean time to rebuild one disk.", "h")]
    scored_by: Annotated[str, About("What score_by came to: category, session or grouping.")]
    scored_projects: Annotated[int, About("Projects, sessions or groups with a request that reached a disk.")]
    oracle: Annotated[bool, About("The layout has read the scored log, so it cannot be built.")]
    scored_fraction: Annotated[
        float, About("Requests after training that belong to a scored project or group.", "fraction")
    ]
    groups: Annotated[int, About("Groups that reach min_group_size, in the last grouping.")]
    mean_group_size: Annotated[float, About("Their mean number of objects.")]
    max_group_size: Annotated[int, About("Objects in the largest.")]
    load_imbalance: Annotated[float, About("Scored requests to the busiest disk, over the mean disk's.")]
    planned_imbalance: Annotated[float, About("The same as the training foretold it, which max_imbalance limits.")]
    storage_overhead: Annotated[float, About("Extra space that replicas take.", "fraction")]
    cache_hit_fraction: Annotated[float, About("Requests that the cache serves.", "fraction")]
    regroupings: Annotated[int, About("Times that the groups were learnt again.")]
    moved_gb: Annotated[float, About("Data that regrouping moved to another disk.", "GB")]


class PlacementRow(TypedDict):
    object: Annotated[str, About("The object's name in the log.")]
    disk: Annotated[int, About("Its disk, from 0, after the last regrouping.")]
    group: Annotated[int, About("The group that it is stored with; -1 for none.")]
    replica: Annotated[bool, About("Whether this is an extra copy.")]
    size_mb: Annotated[float, About("Its size.", "MB")]
