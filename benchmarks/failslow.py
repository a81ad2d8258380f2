"""The fail-slow study on a synthetic fleet, whose host-days have the size of the paper's."""

import importlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as pacsv
import pyarrow.parquet as pq
from threadpoolctl import threadpool_limits

from benchmarks.failslow_accuracy import DEFAULT
from benchmarks.measure import Figure, best_seconds, run_sweeps, scratch
from core.failslow.days import date_of, day_numbers, days_of
from core.failslow.outliers import Clustering, cluster_cells
from core.failslow.screening import screen
from core.failslow.slowdown import fit_day
from core.failslow.synthetic import synthetic_fleet, synthetic_host
from core.inputs.files import InputFile
from core.inputs.telemetry import Host, read_hosts

twin = importlib.import_module("tests.core.failslow.twin")  # by name, since the tests have no type annotations

DAYS = 15
PAPER_MS = 210


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        write_tree(folder / "three", hosts=3)
        with threadpool_limits(1):
            yield from _pipeline(folder / "three")
            yield _both_directions(folder)
        yield _grid(folder)
        yield _memory(folder)


def write_tree(root: Path, hosts: int) -> None:
    labels = ["cluster,host,disk"]
    for host in synthetic_fleet(hosts, 12, DAYS, 0.3, seed=0):
        labels += [f"{host.cluster},{host.name},{disk}" for disk in host.planted]
        folder = root / host.cluster / host.name
        folder.mkdir(parents=True)
        columns = {"ts": host.seconds.astype(int), "disk_id": np.array(host.disks)[host.disk]}
        table = pa.table(columns | {"throughput": host.throughput.round(2), "latency": host.latency.round(2)})
        days = day_numbers(host.seconds)
        for day in np.unique(days).tolist():
            pacsv.write_csv(table.filter(days == day), folder / f"{date_of(day)}.csv")
    (root / "slow.csv").write_text("\n".join(labels))


def _day_ms(host: Host, cluster: Clustering = cluster_cells, repeats: int = 3, detector: str = "combined") -> float:
    """From samples in memory to events and evidence."""

    def work() -> None:
        for side in host.sides:
            screen(side, [fit_day(day, True, True, cluster) for day in days_of(side)], DEFAULT._replace(name=detector))

    return 1000 * best_seconds(work, repeats) / len(set(day_numbers(host.seconds).tolist()))


def _pipeline(tree: Path) -> Iterator[Figure]:
    host = synthetic_host(0, 12, DAYS, "mild", seed=0)
    turns = [
        (_day_ms(host), _day_ms(host, detector="perseus"), _day_ms(host, twin.dbscan, 1, "perseus")) for _ in range(3)
    ]
    ours, papers, plain = np.min(turns, axis=0).tolist()
    reading = 1000 * best_seconds(lambda: list(read_hosts(InputFile.parse(str(tree))))) / (3 * DAYS)
    yield Figure(
        "A host-day of 12 drives, from its CSV file to events",
        f"{ours + reading:.1f} ms, of which {reading:.1f} to read",
        f"the paper: {PAPER_MS} ms, {PAPER_MS / (ours + reading):.0f}x",
        "at most 25 ms",
        ours + reading <= 25,
    )
    yield Figure(
        "The same without reading, by PERSEUS alone",
        f"{papers:.1f} ms",
        f"with plain DBSCAN: {plain:.0f} ms, {plain / papers:.0f}x",
        "at least 10x",
        plain >= 10 * papers,
    )
    wide = _day_ms(synthetic_host(0, 120, DAYS, "mild", seed=0))
    yield Figure(
        "A host-day of 120 drives",
        f"{wide:.0f} ms",
        f"12 drives: {ours:.1f} ms, {wide / ours:.1f}x",
        "about 10x (under 15x)",
        wide < 15 * ours,
    )


def _both_directions(folder: Path) -> Figure:
    """From a table such as `sweeps collect` saves."""
    writes, reads = (synthetic_host(0, 12, DAYS, "mild", seed) for seed in (0, 1))
    columns = {"time": writes.seconds, "disk": np.array(writes.disks)[writes.disk]}
    for way, side in (("write", writes), ("read", reads)):
        columns |= {f"{way}_throughput": side.throughput, f"{way}_latency": side.latency}
    pq.write_table(pa.table(columns), folder / "both.parquet")
    source = InputFile.parse(str(folder / "both.parquet"))

    def day_ms(direction: str) -> float:
        reading = 1000 * best_seconds(lambda: list(read_hosts(source, direction))) / DAYS
        return reading + _day_ms(next(read_hosts(source, direction)))

    both, one = day_ms("both"), day_ms("write")
    return Figure(
        "A host-day of 12 drives with reads and writes, from Parquet",
        f"{both:.1f} ms",
        f"writes alone: {one:.1f} ms, {both / one:.1f}x",
        "at most 25 ms a direction",
        both <= 50,
    )


def _grid(folder: Path) -> Figure:
    """A small fleet is the hard case, since its fit is soon done."""

    def seconds(*words: str) -> float:
        command = (
            "run",
            "study=failslow",
            "telemetry=three",
            "labels=three/slow.csv",
            "run.fresh=true",
            *words,
        )
        return min(run_sweeps(folder, *command).seconds for _ in range(2))

    one, many = seconds(), seconds("min_score=range(1,101)", "days=range(1,16)")
    return Figure(
        "100 min_score x 15 days on 3 hosts, the whole command",
        f"{many:.1f} s",
        f"one trial: {one:.1f} s, {many / one:.2f}x",
        "under 2x",
        many < 2 * one,
    )


def _memory(folder: Path) -> Figure:
    """One process is both driver and worker. DBSCAN, which keeps nothing, is off to save time."""
    small, large = (
        run_sweeps(
            folder,
            "run",
            "study=failslow",
            f"fleet_hosts={hosts}",
            "dbscan=false",
            "run.engine=inline",
            f"run.out=m{hosts}",
        )
        for hosts in (7, 667)
    )
    return Figure(
        "Peak memory for 10,005 host-days, without Ray or DBSCAN",
        f"{large.peak_mb:.0f} MB, in {large.seconds:.0f} s",
        f"105 host-days: {small.peak_mb:.0f} MB, {large.peak_mb / small.peak_mb:.2f}x",
        "under 1 GB",
        large.peak_mb < 1000,
    )
