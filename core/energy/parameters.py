"""What a trial of the energy study is given, and what it reports."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.drives import Drive
from core.energy.curves import Curves
from core.fields import About
from core.inputs.access import LogParameters
from core.inputs.files import InputFile
from core.streams import Seed


@dataclass(frozen=True)
class Parameters(LogParameters):
    object_size: Annotated[
        float | None,
        About("Size of every file; none keeps the log's sizes, or the archive's 1 GB.", "MB", gt=0),
    ]
    access_rate: Annotated[
        float | None,
        About("Requests to the whole array. It rescales a log's time; none keeps the log's rate.", "/s", gt=0),
    ]
    write_fraction: Annotated[
        float | None,
        About("Requests that are writes, by chance; none keeps the log's own.", "fraction", ge=0, le=1),
    ]
    phase_length: Annotated[
        float, About("How long rates count as steady, and the time between PDC's migrations.", "d", gt=0)
    ]
    warm_up: Annotated[
        float,
        About("Share of the phases, rounded down, that is played but not scored.", "fraction", ge=0, lt=1),
    ]
    policy: Annotated[
        Literal["always_on", "spindown", "maid", "pdc"],
        About("Never sleep; sleep when idle; the same behind cache disks; or with popular files together."),
    ]
    disks: Annotated[int, About("All disks, cache disks included.", ge=1, le=10**4)]
    cache_disks: Annotated[int, About("Disks that hold copies and never sleep. Only maid has any.", ge=0)]
    drive: Annotated[Drive, About("The disks' capacity, speed, power figures and price.")]
    idle_timeout: Annotated[
        float | None, About("Idle time before a disk spins down; none for the break-even time.", "s", ge=0)
    ]
    load_cap: Annotated[
        float,
        About("Most utilization that maid plans for a cache disk, and pdc for any.", "fraction", gt=0, lt=1),
    ]
    temperature: Annotated[float, About("Temperature of the drives.", "C", ge=0, le=100)]
    age: Annotated[float, About("Age of the drives. Any but 3 needs curves.", "y", ge=0)]
    curves: Annotated[Curves | None, About("Your own failure curves, as points for each age.")]
    curves_file: Annotated[InputFile | None, About("A YAML file to take `curves` from.")]
    alpha: Annotated[float, About("Weight of utilization and temperature in the AFR (eq. 3).", ge=0)]
    beta: Annotated[float, About("Weight of power-state transitions in the AFR (eq. 3).", ge=0)]
    energy_price: Annotated[float, About("Electricity, cooling included.", "$/kWh", ge=0)]
    service_life: Annotated[
        float,
        About("How long a drive is kept. One that uses up its rated cycles sooner is bought anew.", "y", gt=0),
    ]
    method: Annotated[
        Literal["auto", "analytic", "simulate"],
        About("Work it out from formulas, or replay each request. auto replays a log, but not the archive."),
    ]
    arrivals: Annotated[
        Literal["log", "poisson"],
        About("What analytic takes from a log: its own gaps, or only its rates, as the paper does."),
    ]
    archive_objects: Annotated[int, About("Files in the synthetic archive.", ge=1, le=10**8)]
    archive_rate: Annotated[float, About("Its requests, unless access_rate is given.", "/s", gt=0)]
    archive_duration: Annotated[float, About("Its length in time.", "y", gt=0, le=1000)]
    archive_skew: Annotated[float, About("Exponent of its Zipf popularity; 0 is even.", ge=0, le=10)]
    archive_shift: Annotated[
        float, About("Its files that trade popularity from one phase to the next.", "fraction", ge=0, le=1)
    ]
    seed: Seed


class Metrics(TypedDict):
    """Added and saved amounts are beside `policy=always_on` on as many disks, all else equal."""

    utilization: Annotated[float, About("Busy time, copies and migration included; mean of data disks.", "fraction")]
    max_utilization: Annotated[float, About("That of the busiest data disk.", "fraction")]
    transitions_per_month: Annotated[float, About("Spin-downs and spin-ups; mean of data disks.")]
    max_transitions_per_month: Annotated[float, About("The most of any disk.")]
    afr: Annotated[float, About("Failures of one disk in a year (eq. 3); mean of data disks.", "fraction")]
    max_afr: Annotated[float, About("The highest of any data disk.", "fraction")]
    busiest_disk_afr: Annotated[float, About("That of the busiest data disk.", "fraction")]
    p_any_failure: Annotated[float, About("Chance that a data disk fails in a year (eq. 17-19).", "fraction")]
    added_failures_per_year: Annotated[float, About("Failures beyond always_on's, cache disks included.")]
    rated_cycles_per_year: Annotated[
        float | None,
        About("Share of its rated start-stop cycles that the worst disk uses a year.", "fraction"),
    ]
    worn_out_per_year: Annotated[
        float | None, About("Drives bought early, because their rated cycles ran out within service_life.")
    ]
    extrapolated: Annotated[bool, About("Some disk's AFR was read outside the range of a curve.")]
    energy_kwh: Annotated[float, About("Energy of all disks over scored_days.", "kWh")]
    watts: Annotated[float, About("Their mean power.", "W")]
    energy_saved: Annotated[float, About("Energy saved beside always_on; below 0 is a loss.", "fraction")]
    net_saving_per_year: Annotated[
        float | None,
        About("Energy saved, less a new drive for each added failure or worn-out drive.", "$"),
    ]
    mean_response_ms: Annotated[float, About("From request to last byte, with queues and spin-ups.", "ms")]
    added_wait_ms: Annotated[float, About("Response time beyond always_on's.", "ms")]
    cache_hit_fraction: Annotated[float, About("Requests that cache disks answer.", "fraction")]
    idle_timeout_used_s: Annotated[float | None, About("The time-out in force; none for always_on.", "s")]
    method_used: Annotated[str, About("What method came to: analytic or simulate.")]
    phases: Annotated[int, About("Phases in the whole run. With one, pdc never moves a file.")]
    scored_days: Annotated[float, About("Length of the run after its warm-up.", "d")]


class DiskRow(TypedDict):
    disk: Annotated[int, About("Its number, from 0. Cache disks come last.")]
    role: Annotated[str, About("data or cache.")]
    utilization: Annotated[float, About("Its busy time.", "fraction")]
    standby_fraction: Annotated[float, About("Its time spun down.", "fraction")]
    transitions_per_month: Annotated[float, About("Its spin-downs and spin-ups.")]
    afr: Annotated[float, About("Its failures in a year.", "fraction")]
    extrapolated: Annotated[bool, About("Its AFR was read outside the range of a curve.")]
    energy_kwh: Annotated[float, About("Its energy over scored_days.", "kWh")]
