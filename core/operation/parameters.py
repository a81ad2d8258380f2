"""How a pool is run, and what is reported of it."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from core.drives import Drive
from core.durability.site import IDEAL, Site
from core.fields import About
from core.inputs.files import InputFile
from core.small_writes import SmallWrite
from core.streams import Seed


@dataclass(frozen=True, kw_only=True)
class Operation:
    drive: Annotated[Drive, About("The drive's speed, power and price.")]
    site: Annotated[Site, About("What else goes wrong: lost hosts and racks, outages, bursts, slow swaps.")] = IDEAL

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
    afr_age: Annotated[
        float | None, About("The age at which afr holds. If null, afr is the mean over the mission.", "y", gt=0, le=100)
    ] = None
    wear: Annotated[Literal["none", "mint"], About("mint scales afr by utilization and heat, as study=energy does.")]
    temperature: Annotated[float, About("Of the drives; it matters only with wear=mint.", "C", ge=0, le=100)]
    ure_rate: Annotated[float, About("Unrecoverable read errors per bit read.", ge=0, le=1e-6)]
    defect_rate: Annotated[
        float | None, About("Latent defects a year on a full drive. It replaces ure_rate.", ge=0, le=1e6)
    ] = None
    scrub_interval: Annotated[float | None, About("From one scrub to the next; null is never.", "h", gt=0)] = None

    rebuild_time: Annotated[
        float | None, About("If given, every rebuild takes this long, whatever the rates and the load.", "h", gt=0)
    ] = None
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
        Literal["none", "perseus", "combined"], About("One of study=failslow, which may find it sooner.")
    ]

    drive_price: Annotated[float | None, About("By default the drive's, scaled to capacity.", "$", ge=0)]
    host_price: Annotated[float, About("A machine without its drives.", "$", ge=0)]
    host_power: Annotated[float, About("What it draws without its drives.", "W", ge=0)]
    energy_price: Annotated[float, About("Electricity, cooling included.", "$/kWh", ge=0)]
    service_life: Annotated[float, About("Time over which purchases are written off.", "y", gt=0)]

    mission: Annotated[float, About("The time that p_loss covers.", "y", gt=0, le=1000)]
    method: Annotated[Literal["analytic", "simulate"], About("Closed form, or rare-event simulation.")]
    relative_error: Annotated[float, About("Standard error of p_loss to simulate down to.", "fraction", gt=0, lt=1)]
    max_failures: Annotated[int, About("Stop simulating after about this many drive failures.", ge=1000)]
    seed: Seed


class Figures(TypedDict):
    p_loss: Annotated[float, About("Chance that any data is lost within the mission.")]
    p_loss_stderr: Annotated[float, About("Its standard error from sampling; 0 for analytic.")]
    p_loss_is_rough: Annotated[
        bool, About("Whether the closed form may be off by over 15%, or simulation met max_failures.")
    ]
    nines: Annotated[float, About("Durability over a year, from every cause that the site has.")]
    nines_drives_only: Annotated[float, About("The same at site=ideal.")]
    main_cause: Annotated[str, About("What has the largest share of p_loss.")]
    expected_tb_lost: Annotated[float, About("Data lost in a mean year.", "TB")]
    fatal_share: Annotated[
        float,
        About("Of all sets of drives one larger than the code always survives, those that lose data.", "fraction"),
    ]
    read_downtime_minutes: Annotated[float, About("A year, in which some data cannot be read.", "min")]
    write_downtime_minutes: Annotated[float, About("A year, in which some has fewer than min_size fragments.", "min")]
    afr_used: Annotated[float, About("The failure rate after field data and wear.", "fraction")]
    afr_is_upper_bound: Annotated[bool, About("Whether the field data has no failure, so its 95% bound was used.")]
    extrapolated: Annotated[bool, About("Whether wear=mint was used outside the range of its curves.")]
    rebuild_hours: Annotated[float, About("From a lone failure until the pool is whole.", "h")]
    rebuild_limit: Annotated[str, About("What sets that rebuild's pace.")]
    repair_reads: Annotated[float, About("The mean number of fragments read to restore one.")]
    rebuild_traffic_mb_s: Annotated[float, About("What that rebuild reads and writes in all.", "MB/s")]
    usable_tb: Annotated[float, About("Space after parity and spares.", "TB")]
    usable_tib: Annotated[float, About("The same in the unit that Ceph and ZFS show.", "TiB")]
    safe_tb: Annotated[float, About("The most data with which the pool still heals after losing a host.", "TB")]
    code_used: Annotated[str, About("The code as the system builds it.")]
    spare_disks: Annotated[int, About("Spares, and drives left over from whole groups.")]
    utilization: Annotated[float, About("Share of the drives' time that requests and scrubbing take.", "fraction")]
    degraded_utilization: Annotated[float, About("The same for those that stand in for a lost one.", "fraction")]
    response_ms: Annotated[float, About("Mean response time, without caches.", "ms")]
    host_losses_survived: Annotated[int, About("How many hosts can be lost at once, whichever they are.")]
    host_losses_writable: Annotated[int, About("The same, with writes going on.")]
    rack_losses_survived: Annotated[int, About("How many racks can be lost at once, whichever they are.")]
    wear_out_years: Annotated[float | None, About("Until writes have used up a flash drive's endurance.", "y")]
    watts: Annotated[float | None, About("Power of drives and hosts, if the drive's is known.", "W")]
    cost_per_usable_tb_year: Annotated[float | None, About("Purchases, replacements and energy.", "$")]
    simulated_failures: Annotated[int, About("Drive failures that were simulated.")]
