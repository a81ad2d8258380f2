"""Slow, obvious twins, and small hosts to try them on."""

from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.cluster import DBSCAN

from core.failslow.outliers import EPS
from core.inputs.telemetry import Host

START = 1_700_000_000 // 86400 * 86400 + 13 * 3600


def plain_host(name="h", drives=8, days=5, interval=60, seed=0):
    """Three healthy hours a day: latency is a power of the load, with 7% of noise."""
    rng = np.random.default_rng(seed)
    stamps = (START + 86400 * np.arange(days)[:, None] + np.arange(interval, 10801, interval)).ravel()
    load = rng.lognormal(0, 0.3, len(stamps) * drives)
    return Host(
        "c",
        name,
        tuple(f"d{disk}" for disk in range(drives)),
        np.tile(np.arange(drives, dtype=np.int32), len(stamps)),
        np.repeat(stamps, drives).astype(float),
        1e7 * load,
        80 * load**0.4 * rng.lognormal(0, 0.07, len(load)),
    )


def scaled(host, rows, latency, throughput=1):
    return replace(
        host,
        latency=np.where(rows, host.latency * latency, host.latency),
        throughput=np.where(rows, host.throughput * throughput, host.throughput),
    )


def save(path, *hosts):
    frames = [
        pd.DataFrame(
            {
                "time": host.seconds,
                "cluster": host.cluster,
                "host": host.name,
                "disk": np.array(host.disks)[host.disk],
                "throughput": host.throughput,
                "latency": host.latency,
            }
        )
        for host in hosts
    ]
    pd.concat(frames).to_parquet(path, index=False)
    return str(path)


def events_of_one_drive(seconds, ratios, interval, span, proportion, threshold):
    """The first and last stamp and the samples of each event, one window at a time."""
    covered = set()
    for first in seconds:
        window = [i for i, time in enumerate(seconds) if first <= time < first + span]
        slow = [i for i in window if ratios[i] > threshold]
        if len(slow) > proportion * len(window) and len(window) >= span / interval / 2:
            covered |= set(window)
    runs = []
    for i in sorted(covered):
        if i - 1 in covered and seconds[i] - seconds[i - 1] < span:
            runs[-1].append(i)
        else:
            runs.append([i])
    events = [(seconds[run[0]], seconds[run[-1]], len(run)) for run in runs]
    return [(start, end, count) for start, end, count in events if end - start + interval >= span]


def dbscan(points, min_samples):
    return DBSCAN(EPS, min_samples=min_samples).fit(points).labels_
