"""Trivial trials from command to Parquet, beside Hydra's own multirun and Ray Tune. All times include start-up."""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import toys
from benchmarks.measure import Figure, run_process, run_sweeps, scratch

HYDRA_TRIALS = 200
TUNE_TRIALS = 200
BUSY_TRIALS = 600
_TOYS = [sys.executable, "-m", "benchmarks.toys"]


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        run = ["run", *toys.configure(folder)]
        yield from _throughput(folder, [*run, "study=trivial", "b=range(1,1001)"])
        yield from _occupancy(folder, [*run, "study=busy", f"a=range({BUSY_TRIALS})", "run.engine=ray", "run.cpus=2"])
        seconds = float(run_process([*_TOYS, "driver", "1500"], folder).output.split()[-1])
        yield Figure(
            "The driver's cost of a batch",
            f"{seconds * 1e3:.1f} ms",
            f"{1 / seconds:,.0f} batches/s",
            "none",
            None,
        )


def _throughput(folder: Path, run: list[str]) -> Iterator[Figure]:
    hydra = HYDRA_TRIALS / run_process([*_TOYS, "hydra", "-m", f"+a=range({HYDRA_TRIALS})", "+b=2.0"], folder).seconds
    tune = TUNE_TRIALS / run_process([*_TOYS, "tune", str(TUNE_TRIALS)], folder).seconds
    for engine in ("auto", "ray"):
        million = run_sweeps(folder, *run, "a=range(1000)", f"run.engine={engine}", f"run.out={engine}")
        rate = 1e6 / million.seconds
        yield Figure(
            f"A million trivial trials, `run.engine={engine}`",
            f"{million.seconds:.1f} s, driver {million.peak_mb:.0f} MB",
            f"{rate / hydra:,.0f}x Hydra's multirun ({hydra:.1f}/s), {rate / tune:,.0f}x Ray Tune ({tune:.1f}/s)",
            "2,000x Hydra, 15 s, 1 GB",
            rate >= 2000 * hydra and million.seconds < 15 and million.peak_mb < 1000,
        )
    again = run_sweeps(folder, *run, "a=range(1000)", "run.engine=ray", "run.out=ray").seconds
    yield Figure(
        "Resuming a finished million",
        f"{again:.1f} s",
        f"{again / million.seconds:.2f}x running it",
        "under 15 s",
        again < 15,
    )
    ten = run_sweeps(folder, *run, "a=range(10000)", "run.engine=ray", "run.out=ten")
    yield Figure(
        "Ten million, on Ray",
        f"{ten.seconds:.1f} s, driver {ten.peak_mb:.0f} MB",
        f"{ten.seconds / million.seconds:.1f}x one million",
        "about 10x, 2 GB",
        ten.seconds < 12 * million.seconds and ten.peak_mb < 2000,
    )


def _occupancy(folder: Path, run: list[str]) -> Iterator[Figure]:
    for spread, what in ((1, "Trials of 50 ms"), (100, "The same, varying a hundredfold")):
        run_sweeps(folder, *run, f"spread={spread}", f"run.out=busy-{spread}")
        trials = pd.read_parquet(folder / f"busy-{spread}" / "trials")
        span = trials["ended"].max() - trials["started"].min()
        share = (trials["ended"] - trials["started"]).sum() / (2 * span)
        yield Figure(what, f"{share:.0%} busy", f"two workers for {span:.1f} s", "90%", share >= 0.9)
