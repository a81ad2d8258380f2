"""Brute force. It knows drives, hosts, racks, listed stripes and clocks, and follows every lost fragment."""

import math
import random
from collections import Counter

from tests.core.decoders import decodes


class Mission:
    def __init__(self, system, rng):
        listed, self.causes, self.repair = system
        self.rng, self.code, self.groups = rng, listed.code, listed.members.tolist()
        self.host_of, self.rack_of = listed.topology.host_of.tolist(), listed.topology.rack_of.tolist()
        self.drives = range(len(self.host_of))
        self.holders = {drive for group in self.groups for drive in group}
        self.share = len(self.holders) / self.code.width / len(self.groups)  # a fragment, in drives' worth
        self.clustered = len(self.holders) == len(self.groups) * self.code.width
        self.racks = [[d for d in self.drives if self.rack_of[self.host_of[d]] == r] for r in set(self.rack_of)]
        self.hosts = [[d for d in self.drives if self.host_of[d] == host] for host in range(len(self.rack_of))]
        self.sizes = [{s: s**-self.causes.bursts.exponent for s in range(2, len(rack) + 1)} for rack in self.racks]
        share = self.causes.bursts.share
        self.per_failure = [  # incidents
            1 / (1 - share + share * sum(s * w for s, w in sizes.items()) / sum(sizes.values())) for sizes in self.sizes
        ]

    def loses_data(self):
        causes, life, rng = self.causes, self.causes.life, self.rng
        self.now, self.jobs, self.left, self.taken = 0.0, {}, {}, []
        clocks = {("drive", drive): self.lifetime(drive, life.age) for drive in self.drives}
        rates = {("host", host): causes.host_loss for host in range(len(self.hosts))}
        for rack, drives in enumerate(self.racks):
            rates["rack", rack] = causes.rack_loss
            rates["burst", rack] = len(drives) * life.afr * self.per_failure[rack] * causes.bursts.share
        clocks |= {key: rng.expovariate(rate) for key, rate in rates.items() if rate}
        while True:
            kind, unit = key = min(clocks, key=clocks.get)
            if clocks[key] > life.mission:
                return False
            self.rebuild_until(clocks[key])
            clocks[key] += self.lifetime(unit, 0) if kind == "drive" else rng.expovariate(rates[key])
            victims = {"drive": lambda u: [u], "host": self.hosts.__getitem__, "rack": self.racks.__getitem__}
            if self.strike(kind, victims.get(kind, self.burst)(unit)):
                return True

    def lifetime(self, drive, age):
        life = self.causes.life
        alone = (1 - self.causes.bursts.share) * self.per_failure[self.rack_of[self.host_of[drive]]]
        return (age**life.shape + self.rng.expovariate(1) / life.scale / alone) ** (1 / life.shape) - age

    def burst(self, rack):
        rng, victims = self.rng, [self.rng.choice(self.racks[rack])]
        (size,) = rng.choices(list(self.sizes[rack]), list(self.sizes[rack].values()))
        hosts = [self.host_of[victims[0]]]
        while len(victims) < size:
            new = sorted({self.host_of[drive] for drive in self.racks[rack]} - set(hosts))
            if new and (set(self.hosts[hosts[-1]]) <= set(victims) or rng.random() < self.causes.bursts.spread):
                hosts.append(rng.choice(new))
            victims.append(
                rng.choice(next(free for h in hosts[::-1] if (free := sorted({*self.hosts[h]} - {*victims}))))
            )
        return victims

    def strike(self, kind, victims):
        repair, whole = self.repair, kind in ("host", "rack")
        self.taken = [back for back in self.taken if back > self.now]
        victims = [drive for drive in victims if drive in self.holders]
        needed = max(sum(drive not in self.jobs for drive in victims), 1)
        fits = whole and getattr(repair, f"{kind}_heals") and repair.room - len(self.taken) >= needed
        new = set()
        for drive in victims:
            if drive in self.jobs and (kind == "drive" or self.jobs[drive]["spreads"]):
                continue
            roomy = fits if whole else repair.room - len(self.taken) >= 1
            self.taken += [self.now + repair.swap] * (roomy and repair.swap > 0)
            start = self.now + repair.delay + repair.swap * (not roomy)
            self.jobs.pop(drive, None)
            self.jobs[drive] = {
                "start": start,
                "spreads": roomy and repair.spreads and not repair.fixed,
                "whole": whole,
            }
            for number, group in enumerate(self.groups):
                if drive in group:
                    self.left[number, drive] = 1.0
                    new.add(number)
        return any(self.is_lost(number) for number in new)

    def is_lost(self, number):
        group, errors = self.groups[number], self.causes.errors
        if not decodes(self.code, frozenset(at for at, drive in enumerate(group) if (number, drive) in self.left)):
            return True
        since = errors.age + self.now if errors.period == math.inf else self.now % errors.period
        rate = (errors.steady + errors.growth * since) * self.share
        at = self.rng.expovariate(rate) if rate else math.inf
        while at < len(group):  # read errors lie along the fragments, laid end to end
            where = {False: at % 1, True: self.rng.random()}  # urgent rebuilds go in an order of their own
            lacking = (
                place
                for place, d in enumerate(group)
                if (number, d) in self.left and self.left[number, d] > where[self.urgent(d)]
            )
            if not decodes(self.code, frozenset({int(at), *lacking})):
                return True
            at += self.rng.expovariate(rate)
        return False

    def urgent(self, drive):
        return self.repair.urgent_first and self.jobs[drive]["spreads"] and self.jobs[drive]["start"] <= self.now

    def rebuild_until(self, time):
        while self.jobs and self.now < time:
            speeds = self.speeds()
            starts = [job["start"] for job in self.jobs.values() if job["start"] > self.now]
            until = min([time, *starts, *(self.now + self.left[key] / speed for key, speed in speeds.items() if speed)])
            for key, speed in speeds.items():
                self.left[key] -= speed * (until - self.now)
            self.now, self.left = until, {key: left for key, left in self.left.items() if left > 1e-9}
            busy = {drive for _, drive in self.left}
            self.jobs = {drive: job for drive, job in self.jobs.items() if drive in busy}
        self.now = time

    def speeds(self):
        """Of each fragment, in fragments a year."""
        repair = self.repair
        found = {drive: job for drive, job in self.jobs.items() if job["start"] <= self.now}
        keys = [key for key in self.left if key[1] in found]
        if repair.fixed:
            return dict.fromkeys(keys, 1 / repair.fixed)
        survivors, time, network = max(len(self.holders) - len(self.jobs), 1), 1.0, 1.0
        levels, speeds = Counter(number for number, drive in keys if self.urgent(drive)), dict.fromkeys(keys, 0.0)
        for level in range(max(levels.values(), default=0), 1, -1):
            numbers = [number for number in levels if levels[number] == level]
            used = max(min(len(numbers), time * survivors / (repair.reads_many + 1), network * repair.cap_many), 0)
            time, network = time - used * (repair.reads_many + 1) / survivors, network - used / repair.cap_many
            for number in numbers:
                oldest = next(drive for drive in found if (number, drive) in self.left and self.urgent(drive))
                speeds[number, oldest] = used / len(numbers)
        fragments, mates = Counter(drive for _, drive in keys), Counter(number for number, _ in keys)
        for spreads in (True, False):
            loads = {
                d: 1 / (repair.cap_host if job["whole"] else repair.cap)
                for d, job in found.items()
                if job["spreads"] == spreads
            }
            if not loads:
                continue
            most = max(network, 0) / sum(loads.values()) if any(loads.values()) else math.inf
            if spreads or not self.clustered:
                most = min(
                    most, (max(time, 0) / (repair.reads + 1) if spreads else 1 / repair.reads) * survivors / len(loads)
                )
            for key in keys:
                if (drive := key[1]) in loads:
                    own = 1 if not spreads else repair.host_limit if found[drive]["whole"] else repair.drive_limit
                    speed = min(most, own / (mates[key[0]] if repair.shared else 1)) / fragments[drive]
                    speeds[key] = max(speeds[key], speed)
                    network -= speed * loads[drive]
        return {key: speed / self.share / repair.work for key, speed in speeds.items()}


def chance_of_loss(system, missions, seed=0):
    """With its standard error."""
    mission = Mission(system, random.Random(seed))
    share = sum(mission.loses_data() for _ in range(missions)) / missions
    return share, math.sqrt(share * (1 - share) / missions)
