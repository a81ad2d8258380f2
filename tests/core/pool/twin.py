"""Brute force: every drive, and for a declustered pool every stripe, with no variance reduction. Times in years."""

import math
import random

import numpy as np


def lifetime(rng, scale, shape, age):
    """The rest of a Weibull life that has reached `age`."""
    return (age**shape + rng.expovariate(1) / scale) ** (1 / shape) - age


def clustered_loss(rng, groups, n, m, scale, shape, age, mission, work, delay=0, shared=False, cap=math.inf, errors=0):
    """Whether one mission of a whole pool loses data. A rebuild meets its read errors at drawn places on the drive."""
    fails = [lifetime(rng, scale, shape, age) for _ in range(groups * n)]
    down = {}  # drive: [when it is found, share rebuilt, place of its next read error]
    now = 0.0
    while True:
        active = [drive for drive, job in down.items() if job[0] <= now]
        speed = {}
        for drive in active:
            mates = sum(other // n == drive // n for other in active)
            speed[drive] = min(1 / mates if shared else 1, cap / len(active)) / work
        events = [(min(fails), "fail", fails.index(min(fails)))]
        events += [(job[0], "found", drive) for drive, job in down.items() if job[0] > now]
        events += [(now + (1 - down[drive][1]) / speed[drive], "done", drive) for drive in active]
        events += [(now + (down[drive][2] - down[drive][1]) / speed[drive], "error", drive) for drive in active]
        when, kind, drive = min(events)
        if when > mission:
            return False
        for other in active:
            down[other][1] += (when - now) * speed[other]
        now = when
        mates = [job for other, job in down.items() if other // n == drive // n]
        if kind == "fail":
            if len(mates) == m:
                return True
            fails[drive] = math.inf
            down[drive] = [now + delay, 0.0, rng.expovariate(errors) if errors else math.inf]
        elif kind == "done":
            del down[drive]
            fails[drive] = now + lifetime(rng, scale, shape, 0)
        elif kind == "error":
            if sum(job[1] <= down[drive][1] for job in mates) == m:  # this stripe lacks m fragments
                return True
            down[drive][2] += rng.expovariate(errors)


def declustered_loss(rng, placement, disks, m, afr, mission, work, delay=0, errors=0):
    """`placement` has the drives of each stripe. Restored fragments go to random drives that seem to be up."""
    stripes, n = placement.shape
    holds = np.zeros((disks, stripes), dtype=bool)
    holds[placement, np.arange(stripes)[:, None]] = True
    per_drive = stripes * n / disks
    missing = np.zeros(stripes, dtype=int)  # as far as is known
    known_down, unknown = set(), []
    now, credit = 0.0, 0.0

    def truly_missing():
        return missing + sum(holds[drive] for _, drive in unknown)

    while now < mission:
        up = [drive for drive in range(disks) if drive not in known_down and drive not in [d for _, d in unknown]]
        failure = now + rng.exponential(1 / (afr * len(up)))
        until = min(failure, mission, *(found for found, _ in unknown))
        credit += (until - now) / work * per_drive * (disks - len(known_down)) / (n - m + 1)
        while credit >= 1 and missing.any():
            batch = rng.permutation(np.flatnonzero(missing == missing.max()))[: int(credit)]
            if rng.poisson(errors / per_drive * (truly_missing()[batch] == m).sum()):
                return True
            choice = rng.random((disks, len(batch))) * ~holds[:, batch]
            choice[list(known_down)] = 0
            holds[choice.argmax(axis=0), batch] = True
            missing[batch] -= 1
            credit -= len(batch)
        now = until
        if not missing.any():
            credit = 0
            if not unknown and known_down:  # whole again: new drives, and the data spread over all as before
                known_down.clear()
                holds[:] = False
                holds[placement, np.arange(stripes)[:, None]] = True
        if now == failure:
            unknown.append((now + delay, rng.choice(up)))
            if truly_missing().max() > m:
                return True
        if unknown and unknown[0][0] <= now:
            _, drive = unknown.pop(0)
            missing += holds[drive]
            holds[drive] = False
            known_down.add(drive)
    return False


def frequency(loses, missions):
    """The share of missions that lose data, and its standard error."""
    share = sum(loses() for _ in range(missions)) / missions
    return share, math.sqrt(share * (1 - share) / missions)


def python_rng():
    return random.Random(1)
