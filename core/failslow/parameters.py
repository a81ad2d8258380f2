"""What a trial of the fail-slow study is given, and what it reports."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.fields import About
from core.inputs.files import InputFile
from core.inputs.telemetry import Direction
from core.inputs.times import DateOrder, TimeUnit
from core.streams import Seed


@dataclass(frozen=True)
class Parameters:
    telemetry: Annotated[
        InputFile | None,
        About("Tables, a cluster/host/date.csv tree, iostat, diskstats or zpool iostat; none for the synthetic fleet."),
    ]
    labels: Annotated[InputFile | None, About("A table of the drives known to be fail-slow: cluster, host, disk.")]
    direction: Direction
    time_unit: TimeUnit
    date_order: DateOrder
    report_interval: Annotated[
        float | None, About("Time between the reports of a zpool iostat without time stamps.", "s", gt=0, le=86400)
    ]
    detector: Annotated[
        Literal["combined", "perseus", "threshold", "threshold_stat", "peer", "iaso"],
        About(
            "PERSEUS with steady and gross slowness; PERSEUS alone; a fixed limit; a percentile; the host's median; "
            "or scores of whole hosts."
        ),
    ]
    steady_factor: Annotated[
        float, About("combined flags a drive that is this many times its peers for eight days.", gt=1, le=1.2)
    ]
    gross_factor: Annotated[
        float, About("combined flags a drive that is over this many times its peers for ten minutes.", ge=1.5)
    ]
    pca: Annotated[bool, About("Turn the samples to their principal axes before DBSCAN.")]
    dbscan: Annotated[bool, About("Leave outliers out of the regression.")]
    bound: Annotated[
        float | Literal["deployed"],
        About(
            "The prediction bound. deployed is 99.9%, or 95% with its score taken at 40/90.",
            "%",
            ge=50,
            lt=100,
        ),
    ]
    discount_host: Annotated[
        bool, About("Hold against no drive what its whole host is slow by at that moment. Not in the paper.")
    ]
    event_span: Annotated[
        float, About("Length of the sliding window, and of the shortest event.", "min", gt=0, le=1440)
    ]
    event_proportion: Annotated[
        float, About("A window is slow if more than this share of its samples are.", "fraction", ge=0, lt=1)
    ]
    event_threshold: Annotated[float, About("A sample is slow if its latency over the bound exceeds this.", gt=0)]
    min_score: Annotated[float, About("The risk score that flags a drive. A baseline gives 100 a slow day.", gt=0)]
    days: Annotated[int, About("Days that count, back from each host's own last day.", ge=1, le=10**6)]
    latency_limit: Annotated[float, About("The bound of threshold.", "us", gt=0)]
    percentile: Annotated[
        float | Literal["iqr"],
        About(
            "The bound of threshold_stat, among a host's samples of a day; iqr is Q3 + 1.5 IQR.",
            "%",
            ge=50,
            le=100,
        ),
    ]
    peer_factor: Annotated[float, About("The bound of peer and iaso, as a multiple of the host's median.", ge=1)]
    min_duration: Annotated[
        float,
        About("Time in events that makes a slow day for threshold, threshold_stat and peer.", "min", ge=0),
    ]
    iaso_score: Annotated[float, About("The host's score that makes a slow day for iaso.", gt=1, le=100)]
    host_past_factor: Annotated[float, About("A host is slow at this multiple of its first days' latency.", gt=1)]
    host_cluster_factor: Annotated[float, About("A host is slow at this multiple of its cluster's latency.", gt=1)]
    inject_slowdown: Annotated[
        float,
        About("As a test, slow one drive of each host by this factor and label it; 1 for none.", ge=1, le=1e6),
    ]
    fleet_hosts: Annotated[int, About("Hosts in the synthetic fleet.", ge=1, le=10**6)]
    fleet_drives: Annotated[int, About("Drives in each of its hosts.", ge=1, le=1000)]
    fleet_days: Annotated[int, About("Its days, each of three hours.", ge=1, le=366)]
    fleet_slow_fraction: Annotated[float, About("Its hosts that have a fail-slow drive.", "fraction", ge=0, le=1)]
    seed: Seed


class Metrics(TypedDict):
    hosts: Annotated[int, About("Hosts in the data.")]
    drives: Annotated[int, About("Drives in the data.")]
    flagged: Annotated[int, About("Drives that reach min_score.")]
    unjudged: Annotated[int, About("Other drives with too few peers, samples or days to be called healthy.")]
    slow_hosts: Annotated[int, About("Hosts that are slow as a whole.")]
    labelled: Annotated[int | None, About("Drives of these hosts that are known to be fail-slow.")]
    precision: Annotated[float, About("Flagged drives that are labelled.", "fraction")]
    recall: Annotated[float, About("Labelled drives that are flagged.", "fraction")]
    mcc: Annotated[float, About("Matthews correlation of flags and labels: 1 is perfect, 0 is chance.")]


class _OfHost(TypedDict):
    cluster: Annotated[str, About("The cluster's name; empty if the input has none.")]
    host: Annotated[str, About("The host's name.")]


class _OfDrive(_OfHost):
    disk: Annotated[str, About("The drive's name.")]


class DriveRow(_OfDrive):
    score: Annotated[float, About("Its highest score. Rows are ranked by it, then by minutes and relative latency.")]
    flagged: Annotated[bool, About("Whether the score reaches min_score.")]
    flagged_by: Annotated[
        str, About("The evidence that reaches min_score: perseus, steady, gross, several joined by +, or a baseline.")
    ]
    slow_on: Annotated[str, About("Of a flagged drive: write, read or write+read; empty if the input has one latency.")]
    verdict: Annotated[
        str, About("fail-slow, suspect, slow host, healthy, too few drives, too few samples or too short.")
    ]
    worst_risk: Annotated[str, About("Its worst day: none, minor, low, moderate, high or extreme.")]
    minutes_slow: Annotated[float, About("Its time in events.", "min")]
    mean_slowdown: Annotated[float, About("Its mean latency over the bound during them.")]
    relative_latency: Annotated[float, About("Its typical latency over that of its host's median drive.")]
    more_minutes: Annotated[float, About("Further capture that a gross fault needs to show; 0 if none.", "min")]
    more_days: Annotated[float, About("Further days of three hours that a mild fault needs to show; 0 if none.", "d")]
    has_label: Annotated[bool, About("Whether it is known to be fail-slow.")]


class EventRow(_OfDrive):
    start_seconds: Annotated[float, About("Time stamp of the event's first sample; Unix time for dates.", "s")]
    end_seconds: Annotated[float, About("That of its last.", "s")]
    minutes_slow: Annotated[float, About("Its length without gaps.", "min")]
    mean_slowdown: Annotated[float, About("Its mean latency over the bound.")]


class SlowHostRow(_OfHost):
    days_slow: Annotated[int, About("Days on which the host was slow as a whole.")]
    times_past: Annotated[float, About("Its latency on the worst day, over its first days' at equal load.")]
    times_cluster: Annotated[float, About("The same over the other hosts of its cluster.")]


class EvidenceRow(_OfDrive):
    plotted: Annotated[str, About("JSON for the report: samples, bounds and the host's tail latency.")]
