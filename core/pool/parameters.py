"""What describes a pool, and what is reported of it."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.array import SmallWrite
from core.codes import Code
from core.drives import Drive
from core.fields import About
from core.inputs.files import InputFile
from core.streams import Seed


@dataclass(frozen=True)
class Parameters:
    disks: Annotated[int, About("Drives in the pool, spares included.", ge=1, le=1_000_000)]
    code: Annotated[Code, About("Data + parity fragments (8+3), or copies (3x).")]
    placement: Annotated[
        Literal["clustered", "declustered"],
        About("Fixed groups as wide as the code, or stripes over all drives."),
    ]
    hosts: Annotated[int, About("Machines that fragments are spread evenly over; at most one a drive.", ge=1)]

    drive: Annotated[Drive, About("The drive's speed, power and price.")]
    capacity: Annotated[float | None, About("Size of a drive; by default the drive's.", "TB", gt=0)]
    fill: Annotated[float, About("How full the drives are.", "fraction", gt=0, le=1)]

    afr: Annotated[float, About("Failures per drive-year. drive_stats replaces it.", "fraction", gt=0, lt=1)]
    drive_stats: Annotated[InputFile | None, About("Field data to take afr and capacity from.")]
    drive_model: Annotated[str | None, About("A model in drive_stats, or all.")]
    weibull_shape: Annotated[
        float, About("1 is a constant failure rate; above, wear-out; below, infant mortality.", ge=0.2, le=20)
    ]
    age: Annotated[
        float,
        About("Age of the drives at the start; it matters unless weibull_shape is 1.", "y", ge=0, le=100),
    ]
    wear: Annotated[Literal["none", "mint"], About("mint scales afr by utilization and heat, as study=energy does.")]
    temperature: Annotated[float, About("Of the drives; it matters only with wear=mint.", "C", ge=0, le=100)]
    ure_rate: Annotated[float, About("Unrecoverable read errors per bit read.", ge=0, le=1e-6)]

    rebuild_rate: Annotated[float, About("What an idle drive gives to rebuilding.", "MB/s", gt=0)]
    repair: Annotated[
        Literal["independent", "shared"],
        About("Whether a clustered group's rebuilds share one rate equally."),
    ]
    detect_delay: Annotated[float, About("From a failure until its rebuild starts.", "h", ge=0)]
    network_rate: Annotated[float | None, About("Cap on all rebuild traffic: k+1 bytes a byte restored.", "MB/s", gt=0)]

    access_rate: Annotated[float, About("Small random requests to the pool.", "/s", ge=0)]
    write_fraction: Annotated[float, About("Share of requests that are writes.", "fraction", ge=0, le=1)]
    request_size: Annotated[float, About("Size of a request; it stays within one fragment.", "B", gt=0)]
    small_write: Annotated[SmallWrite, About("How parity is updated, as in study=array.")]

    fail_slow_rate: Annotated[float, About("Drives that turn slow, per drive-year.", "fraction", ge=0, lt=1)]
    fail_slow_factor: Annotated[float, About("How many times longer a slow drive takes.", ge=1, le=1000)]
    fail_slow_detection: Annotated[float, About("How long a slow drive stays until somebody finds it.", "d", ge=0)]
    fail_slow_detector: Annotated[
        Literal["none", "perseus"], About("perseus finds it sooner, if study=failslow's score would.")
    ]

    drive_price: Annotated[float | None, About("By default the drive's, scaled to capacity.", "$", ge=0)]
    host_price: Annotated[float, About("A machine without its drives.", "$", ge=0)]
    host_power: Annotated[float, About("What it draws without its drives.", "W", ge=0)]
    energy_price: Annotated[float, About("Electricity, cooling included.", "$/kWh", ge=0)]
    service_life: Annotated[float, About("Time over which purchases are written off.", "y", gt=0)]
    utility: Annotated[str | None, About("An expression over the metrics, disks and access_rate, in $ a year.")]

    mission: Annotated[float, About("The time that p_loss covers.", "y", gt=0, le=1000)]
    method: Annotated[Literal["analytic", "simulate"], About("Closed form, or rare-event simulation.")]
    relative_error: Annotated[float, About("Standard error of p_loss to simulate down to.", "fraction", gt=0, lt=1)]
    max_failures: Annotated[int, About("Stop simulating after about this many drive failures.", ge=1000)]
    seed: Seed


class Metrics(TypedDict):
    p_loss: Annotated[float, About("Chance that any data is lost within the mission.")]
    p_loss_stderr: Annotated[float, About("Its standard error from sampling; 0 for analytic.")]
    p_loss_is_rough: Annotated[
        bool, About("Whether the closed form may be off by over a tenth, or simulation met max_failures.")
    ]
    nines: Annotated[float, About("Durability over a year, if drives fail independently. Shared causes come on top.")]
    afr_used: Annotated[float, About("The failure rate after field data and wear.", "fraction")]
    afr_is_upper_bound: Annotated[bool, About("Whether the field data has no failure, so its 95% bound was used.")]
    extrapolated: Annotated[bool, About("Whether wear=mint was used outside the range of its curves.")]
    rebuild_hours: Annotated[float, About("From a lone failure until the pool is whole.", "h")]
    rebuild_traffic_mb_s: Annotated[float, About("What that rebuild reads and writes in all.", "MB/s")]
    usable_tb: Annotated[float, About("Space after parity and spares.", "TB")]
    spare_disks: Annotated[int, About("Drives left over from whole groups.")]
    utilization: Annotated[float, About("Share of the drives' time that requests take.", "fraction")]
    response_ms: Annotated[float, About("Mean response time, without caches.", "ms")]
    host_losses_survived: Annotated[int, About("How many hosts can be lost at once, whichever they are.")]
    watts: Annotated[float | None, About("Power of drives and hosts, if the drive's is known.", "W")]
    cost_per_usable_tb_year: Annotated[float | None, About("Purchases, replacements and energy.", "$")]
    utility_per_year: Annotated[float | None, About("The value of the utility expression.", "$")]
    simulated_failures: Annotated[int, About("Drive failures that were simulated.")]
