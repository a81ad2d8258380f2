"""The array simulator beside DiskSim, its growth to ten million requests, and reading a trace."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as pacsv

import sweeps
from benchmarks.measure import Figure, best_seconds, run_sweeps, scratch, yardstick_seconds
from core.inputs.block import read_block_trace
from core.inputs.files import InputFile
from core.streams import stream

MILLION = 10**6
DISKSIM_YARDSTICKS = 15.6  # DiskSim 4.0 for a million requests of this workload, with caches off


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        yield from _simulation(folder)
        yield from _memory(folder)
        yield from _reading(folder)


def _trial_seconds(folder: Path, count: int, cached: bool, repeats: int = 3) -> float:
    """The quickest whole trial: workload, simulation and percentiles."""
    trials = sweeps.run(
        "array",
        request_count=count,
        drive_cache=cached,
        seed=list(range(repeats)),
        engine="inline",
        quiet=True,
        out=folder / f"{count}-{cached}",
    )
    return float(trials["seconds"].min())


def _simulation(folder: Path) -> Iterator[Figure]:
    disksim = DISKSIM_YARDSTICKS * yardstick_seconds()
    seconds = {cached: _trial_seconds(folder, MILLION, cached, 5) for cached in (False, True)}
    for cached, taken in seconds.items():
        yield Figure(
            f"8+1, 4 KiB, half writes, one core, drive caches {'on' if cached else 'off'}",
            f"{1 / taken:.1f} million requests/s",
            f"{disksim / taken:.0f}x DiskSim with caches off, by the yardstick",
            "10x",
            disksim / taken >= 10,
        )
    long = _trial_seconds(folder, 10 * MILLION, False, 2)
    growth = long / seconds[False]
    yield Figure("10 million requests", f"{long:.1f} s", f"{growth:.1f}x a million", "linear", growth < 13)


def _memory(folder: Path) -> Iterator[Figure]:
    for load, rate in (("steady", 100), ("overloaded", 2000)):
        words = (
            f"request_count={10 * MILLION}",
            f"access_rate={rate}",
            "run.engine=inline",
            f"run.out={load}",
        )
        usage = run_sweeps(folder, "run", "study=array", *words)
        yield Figure(
            f"memory for 10 million requests, {load}",
            f"{usage.peak_mb:.0f} MB",
            f"{usage.peak_mb / 10:.0f} bytes a request",
            "1 GB",
            usage.peak_mb <= 1000,
        )


def _reading(folder: Path) -> Iterator[Figure]:
    random, count = stream(0, "benchmark trace"), 2 * MILLION
    seconds = np.cumsum(random.exponential(0.01, count))
    request = {
        "op": pa.array(["Read", "Write"]).take(random.integers(2, size=count)),
        "offset": 4096 * random.integers(2**24, size=count),
        "size": np.full(count, 4096),
    }
    ticks = 128166372000000000 + (seconds * 1e7).astype(np.int64)
    zeros = np.zeros(count, np.int64)
    tables = {
        "time,op,offset,size": {"time": seconds.round(6), **request},
        "MSR Cambridge": {
            "time": ticks,
            "host": pa.repeat("hm", count),
            "disk": zeros,
            **request,
            "took": zeros,
        },
    }
    for name, columns in tables.items():
        path = folder / "trace.csv"
        options = pacsv.WriteOptions(include_header="host" not in columns, quoting_style="none")
        pacsv.write_csv(pa.table(columns), path, options)
        taken = best_seconds(partial(read_block_trace, InputFile.parse(str(path))), 2)
        bare = best_seconds(partial(pacsv.read_csv, path, pacsv.ReadOptions(use_threads=False)), 2)
        yield Figure(
            f"Reading {name}",
            f"{count / taken / MILLION:.1f} million lines/s",
            f"{taken / bare:.1f}x the time of pyarrow's bare parse",
            "1 million lines/s",
            count / taken >= MILLION,
        )
