"""Telemetry as CSV or Parquet: with a host column, or with the host in the path, as PERSEUS published it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from core.inputs.headers import Columns, Layout, find_header
from core.inputs.names import tidy
from core.inputs.tables import Table
from core.inputs.telemetry.devices import drives_only
from core.inputs.telemetry.samples import CLUSTER, DISK, HOST, Key, Options, Samples, reject_impossible

_KEYS = {"time": ("ts", "timestamp", "datetime", "date_time", "seconds", "t", "date"), "disk": DISK}
_PLACE = {"host": HOST, "cluster": CLUSTER}
_THROUGHPUT = ("throughput", "avg_throughput", "bandwidth", "tput", "thr", "bw")
_LATENCY = ("latency", "avg_latency", "mean_latency", "await", "lat", "response_time")
COLUMNS = Columns({**_KEYS, "throughput": _THROUGHPUT, "latency": _LATENCY}, _PLACE)
_SUFFIXES = r"(\.(csv|tsv|txt|log|out|parquet|gz|bz2|xz|zst))+$"
_DATE = r"\d{4}[-_.]?\d\d[-_.]?\d\d"


def find_layout(path: Path, directions: Sequence[str]) -> Layout | None:
    """Columns such as `write_latency` for those of the directions that have them, or else the plain ones."""
    plain = find_header(path, COLUMNS)
    if plain and not any(re.search(r"read|write|^[rw][\W_]", name, re.IGNORECASE) for name in plain.header):
        return plain
    choices = [directions, *([way] for way in directions if len(directions) > 1)]
    return next((layout for ways in choices if (layout := find_header(path, _columns_of(ways)))), plain)


def _columns_of(directions: Sequence[str]) -> Columns:
    measures = {
        f"{direction}_{names[0]}": [f"{way}_{name}" for way in (direction, direction[0]) for name in names]
        for direction in directions
        for names in (_THROUGHPUT, _LATENCY)
    }
    return Columns({**_KEYS, **measures}, _PLACE)


def named_by_path(path: Path, root: Path) -> Key:
    """Cluster and host: `cluster/host/date.csv`, or else `cluster/host.csv` and `cluster/host_date.csv`."""
    stem = re.sub(_DATE, "", re.sub(_SUFFIXES, "", path.name, flags=re.IGNORECASE)).strip("-_. ")
    if re.fullmatch(r"(day|part)?[\W\d_]*", stem, re.IGNORECASE):
        folder = Path(*path.parts[:-1])
        folder = folder.resolve() if ".." in folder.parts[-2:] else folder
        return tidy(folder.parent.name), tidy(folder.name)
    return "" if path.parent == root else tidy(path.parent.name), tidy(stem)


def by_host(table: Table, options: Options, named: Key) -> Iterator[tuple[Key, list[Samples]]]:
    """The samples of each cluster and host, by direction. `named` stands in for the columns that the table lacks."""
    if "latency" in table and options.direction == "read":
        table.reading.warn("there is no column read_latency, so direction=read uses the column latency.")
    disks, disk = table.labels("disk")
    seconds = table.seconds("time", options.time_unit, options.date_order)
    sides: list[Samples] = []
    for direction in [way for way in options.directions if f"{way}_latency" in table] or [""]:
        prefix, figures = direction and f"{direction}_", []
        for name, assumed in (("throughput", "B/s"), ("latency", "us")):
            figures.append(table.numbers(prefix + name, assumed, required=False))
            fact = f"{prefix * bool(sides)}{name}_unit"
            table.reading.facts[fact] = table.units.get(prefix + name, f"{assumed} (assumed)")
        sides.append(Samples(disks, disk, seconds, figures[0], figures[1], direction))
        reject_impossible(table, sides[-1])
    same = np.zeros(len(table), dtype=np.int64)
    clusters, cluster = table.labels("cluster", required=False) if "cluster" in table else ([named[0]], same)
    hosts, host = table.labels("host") if "host" in table else ([named[1]], same)
    rows = np.flatnonzero(table.sound())
    keys = (cluster * len(hosts) + host)[rows]
    order = np.argsort(keys, kind="stable")
    for own in np.split(rows[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(rows) else ():
        drives = drives_only([side.only(own) for side in sides], table.reading, kernel_names=False)
        yield (clusters[cluster[own[0]]], hosts[host[own[0]]]), drives
