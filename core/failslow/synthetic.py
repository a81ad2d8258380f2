"""Made-up telemetry that is hard to judge, and slowdowns planted in real telemetry."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core import memory
from core.arrays import Flags, Floats
from core.inputs.reading import Reading
from core.inputs.telemetry import Host
from core.streams import stream

_START = 1_704_114_000  # 2024-01-01, 13:00
_INTERVAL, _SAMPLES = 15, 720  # a day, as in the paper
_CLUSTER_HOSTS = 10
_FAULTS = ("severe", "mild", "passing", "spiky", "pair", "late")
# What the default detector costs: time and memory for a sample of the host at hand, and what it keeps of a drive.
_SAMPLE_SECONDS, _SAMPLE_BYTES, _DRIVE_BYTES, _DRIVE_DAY_BYTES = 1e-6, 90, 4000, 100


def check_size(hosts: int, drives: int, days: int) -> None:
    """Refuse a fleet that cannot fit in memory, and give an estimate for one that takes minutes."""
    samples = hosts * drives * days * _SAMPLES
    needed = _SAMPLE_BYTES * samples / hosts + hosts * drives * (_DRIVE_BYTES + _DRIVE_DAY_BYTES * days)
    minutes = samples * _SAMPLE_SECONDS / 60
    time = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes:.0f} minutes"
    what = f"fleet_hosts={hosts:,} with fleet_drives={drives:,} and fleet_days={days}"
    estimate = f"Its {samples:.2g} samples take roughly {time} of one core, for each setting of the detector."
    memory.require(needed, what, f"{estimate} Lower one of the three." if minutes >= 2 else "Lower one of the three.")
    if minutes >= 2:
        warning = f"{estimate} It needs about {needed / 1e9:.1f} GB of memory."
        Reading(what, "telemetry", "synthetic fleet", samples, warnings=[warning]).finish()


def synthetic_fleet(hosts: int, drives: int, days: int, slow_fraction: float, seed: int) -> Iterator[Host]:
    """`slow_fraction` of the hosts, evenly spread, get each kind of fault in turn."""
    for number in range(hosts):
        before, after = (math.ceil(round(n * slow_fraction, 9)) for n in (number, number + 1))
        yield synthetic_host(number, drives, days, _FAULTS[before % len(_FAULTS)] if after > before else None, seed)


def synthetic_host(number: int, drives: int, days: int, fault: str | None, seed: int) -> Host:
    """Latency rises with load, along a curve of the host's cluster. Arrays are by day, moment and drive."""
    cluster = number // _CLUSTER_HOSTS
    model, rng = stream(seed, f"cluster {cluster}"), stream(seed, f"host {number}")
    base, slope, noise = model.uniform(40, 160), model.uniform(0.25, 0.6), model.uniform(0.05, 0.11)
    shape = (days, _SAMPLES, drives)

    load = _load(rng, shape)
    latency = base * rng.lognormal(0, 0.08) * rng.lognormal(0, 0.04, drives) * (1 - slope + slope * load**1.3)
    latency *= rng.lognormal(0, noise, shape)
    latency *= np.where(rng.random(shape) < 0.01, rng.uniform(2, 8), 1)  # garbage collection
    for disk, chance in enumerate(rng.beta(0.3, 6, drives)):  # some drives also have long ones: no fault
        latency[:, :, disk] *= np.where(_spells(rng, days, chance, 10, 60), rng.uniform(1.5, 3), 1)

    slow = rng.permutation(drives)[: 0 if fault is None else 2 if fault == "pair" else 1]
    for disk in slow:
        latency[:, :, disk] *= _fault(rng, str(fault), days)
    seconds = _START + 86400.0 * np.arange(days)[:, None] + _INTERVAL * np.arange(1, _SAMPLES + 1)
    return Host(
        f"cluster_{cluster + 1}",
        f"host_{number + 1}",
        tuple(f"disk{disk + 1}" for disk in range(drives)),
        np.tile(np.arange(drives, dtype=np.int32), days * _SAMPLES),
        np.repeat(seconds.ravel(), drives),
        15e6 * load.ravel(),
        latency.ravel(),
        tuple(f"disk{disk + 1}" for disk in slow),
    )


def with_slowed_drive(host: Host, factor: float, seed: int) -> Host:
    """One drive, chosen by chance, has `factor` times its latency throughout."""
    disk = int(stream(seed, f"slowed drive of {host.cluster}/{host.name}").integers(len(host.disks)))
    first, *reads = (
        replace(side, latency=np.where(side.disk == disk, side.latency * factor, side.latency)) for side in host.sides
    )
    return replace(first, planted=(*host.planted, host.disks[disk]), reads=next(iter(reads), None))


def _load(rng: np.random.Generator, shape: tuple[int, int, int]) -> Floats:
    """Around 1: a slow swell, bursts on the whole host, uneven shares, and on some hosts a hot drive."""
    days, samples, drives = shape
    swell = np.exp(0.25 * np.sin(np.linspace(0, 2 * np.pi, samples) + rng.uniform(0, 2 * np.pi, (days, 1))))
    bursts = np.where(_spells(rng, days, 0.4, 10, 70), rng.uniform(2, 5, (days, 1)), 1)
    shares = rng.lognormal(0, 0.15, drives)
    shares[rng.integers(drives)] *= rng.uniform(2, 3.5) if rng.random() < 0.3 else 1
    return np.asarray((swell * bursts)[:, :, None] * shares * rng.lognormal(0, 0.25, shape))


def _fault(rng: np.random.Generator, kind: str, days: int) -> Floats:
    """A slow drive's factor on each day and moment."""
    shape = (days, _SAMPLES)
    if kind == "passing":
        return np.where(_spells(rng, days, 0.6, 40, 140), rng.uniform(1.5, 5), 1)
    if kind == "spiky":
        return 1 + rng.lognormal(-0.5, 1.2, shape)
    if kind == "late":  # for the last quarter of the days
        return np.where(np.arange(days)[:, None] >= 3 * days // 4, rng.uniform(1.5, 4), np.ones(shape))
    low, high = {"severe": (3, 10), "mild": (1.1, 1.5), "pair": (1.3, 2.5)}[kind]
    return np.full(shape, rng.uniform(low, high))


def _spells(rng: np.random.Generator, days: int, chance: float, least: float, most: float) -> Flags:
    """On each day, with this chance, one spell of `least` to `most` minutes."""
    lengths = rng.uniform(least, most, (days, 1)) * 60 / _INTERVAL * (rng.random((days, 1)) < chance)
    since = np.arange(_SAMPLES) - rng.random((days, 1)) * (_SAMPLES - lengths)
    return np.asarray((since >= 0) & (since < lengths))
