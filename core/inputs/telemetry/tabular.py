"""Telemetry as CSV or Parquet: with a host column, or with the host in the path, as PERSEUS published it."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.inputs.headers import Columns, Layout, find_header
from core.inputs.names import tidy
from core.inputs.tables import Table
from core.inputs.telemetry.devices import drives_only
from core.inputs.telemetry.samples import CLUSTER, DISK, HOST, Options, Samples, reject_impossible

_KEYS = {"time": ("ts", "timestamp", "datetime", "date_time", "seconds", "t", "date"), "disk": DISK}
_PLACE = {"host": HOST, "cluster": CLUSTER}
_THROUGHPUT = ("throughput", "avg_throughput", "bandwidth", "tput", "thr", "bw")
_LATENCY = ("latency", "avg_latency", "mean_latency", "await", "lat", "response_time")
COLUMNS = Columns({**_KEYS, "throughput": _THROUGHPUT, "latency": _LATENCY}, _PLACE)
_SUFFIXES = r"(\.(csv|tsv|txt|log|out|parquet|gz|bz2|xz|zst))+$"
_DATE = r"\d{4}[-_.]?\d\d[-_.]?\d\d"


def find_layout(path: Path, direction: str) -> Layout | None:
    """Columns such as `write_latency` if there are any, or else the plain ones."""
    plain = find_header(path, COLUMNS)
    if plain and not any(direction in name.lower() for name in plain.header):
        return plain
    measures = {
        f"{direction}_{names[0]}": [f"{way}_{name}" for way in (direction, direction[0]) for name in names]
        for names in (_THROUGHPUT, _LATENCY)
    }
    return find_header(path, Columns({**_KEYS, **measures}, _PLACE)) or plain


def named_by_path(path: Path, root: Path) -> tuple[str, str]:
    """Cluster and host: `cluster/host/date.csv`, or else `cluster/host.csv` and `cluster/host_date.csv`."""
    stem = re.sub(_DATE, "", re.sub(_SUFFIXES, "", path.name, flags=re.IGNORECASE)).strip("-_. ")
    if re.fullmatch(r"(day|part)?[\W\d_]*", stem, re.IGNORECASE):
        folder = Path(*path.parts[:-1])
        folder = folder.resolve() if ".." in folder.parts[-2:] else folder
        return tidy(folder.parent.name), tidy(folder.name)
    return "" if path.parent == root else tidy(path.parent.name), tidy(stem)


def by_host(table: Table, options: Options, named: tuple[str, str]) -> Iterator[tuple[tuple[str, str], Samples]]:
    """The samples of each cluster and host. `named` stands in for the columns that the table lacks."""
    prefix = "" if "latency" in table else f"{options.direction}_"
    if not prefix and options.direction == "read":
        table.reading.warn("there is no column read_latency, so direction=read uses the column latency.")
    samples = Samples(
        *table.labels("disk"),
        table.seconds("time", options.time_unit, options.date_order),
        table.numbers(f"{prefix}throughput", "B/s", required=False),
        table.numbers(f"{prefix}latency", "us", required=False),
    )
    reject_impossible(table, samples)
    for name, assumed in (("throughput", "B/s"), ("latency", "us")):
        table.reading.facts[f"{name}_unit"] = table.units.get(prefix + name, f"{assumed} (assumed)")
    same = np.zeros(len(table), dtype=np.int64)
    clusters, cluster = table.labels("cluster", required=False) if "cluster" in table else ([named[0]], same)
    hosts, host = table.labels("host") if "host" in table else ([named[1]], same)
    rows = np.flatnonzero(table.sound())
    keys = (cluster * len(hosts) + host)[rows]
    order = np.argsort(keys, kind="stable")
    for own in np.split(rows[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(rows) else ():
        drives = drives_only(samples.only(own), table.reading, kernel_names=False)
        yield (clusters[cluster[own[0]]], hosts[host[own[0]]]), drives
