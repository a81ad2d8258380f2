"""The simulator, slow and obvious: a disk keeps a list of its sleeps, and the cache is an ordered dict."""

import math
from collections import Counter, OrderedDict


class Disk:
    def __init__(self, timeout, spin_up, spin_down):
        self.timeout, self.spin_up, self.spin_down = timeout, spin_up, spin_down
        self.free = self.backlog = 0.0
        self.work = []  # (phase, seconds)
        self.sleeps = []  # (start of the spin-down, time of the request that ends it or None)

    def idle_since(self, now):
        """None if it is serving or migrating at `now`."""
        if now <= self.free:
            return None
        if self.backlog > now - self.free:
            self.backlog -= now - self.free
            return None
        since, self.backlog = self.free + self.backlog, 0.0
        return since

    def serve(self, phase, now, seconds):
        since = self.idle_since(now)
        start = max(now, self.free)
        if since is not None and now > since + self.timeout:
            self.sleeps.append((since + self.timeout, now))
            start = max(now, since + self.timeout + self.spin_down) + self.spin_up
        self.free = start + seconds
        self.work.append((phase, seconds))
        return self.free - now

    def finish(self, end):
        since = self.idle_since(end)
        if since is not None and end > since + self.timeout:
            self.sleeps.append((since + self.timeout, None))


class Cache:
    def __init__(self, capacity):
        self.room, self.files = capacity, OrderedDict()

    def finds(self, file, size):
        if file in self.files:
            self.files.move_to_end(file)
            return True
        self.files[file] = size
        self.room -= size
        while self.room < 0:
            self.room += self.files.popitem(last=False)[1]
        return False


def ranked(requests):
    return sorted(Counter(file for _, file, _ in requests).items(), key=lambda item: (-item[1], item[0]))


def refused_files(system, phases, sizes, service):
    refused = {file for file, size in enumerate(sizes) if size > system.cache_disks * system.capacity}
    for requests in phases:
        left = [system.load_cap * system.workload.phase_seconds] * system.cache_disks
        for file, count in ranked(requests):
            if file in refused or count * service[file] > left[file % system.cache_disks]:
                refused.add(file)
            else:
                left[file % system.cache_disks] -= count * service[file]
    return refused


def concentrated(system, before, requests, sizes, service):
    held, busy, homes = [0.0] * system.disks, [0.0] * system.disks, {}

    def put(file, disk, work=0.0):
        if disk is None:
            roomy = [d for d in reversed(range(system.disks)) if held[d] + sizes[file] <= system.capacity]
            disk = min(roomy, key=busy.__getitem__) if roomy else held.index(min(held))
        homes[file] = disk
        held[disk] += sizes[file]
        busy[disk] += work

    unfilled = list(range(system.disks))
    for file, count in ranked(requests):
        work = count * service[file]
        if unfilled and held[unfilled[0]]:
            too_busy = busy[unfilled[0]] + work > system.load_cap * system.workload.phase_seconds
            if too_busy or held[unfilled[0]] + sizes[file] > system.capacity:
                unfilled.pop(0)
        put(file, unfilled[0] if unfilled else None, work)
    for file, disk in enumerate(before):
        if file not in homes and held[disk] + sizes[file] <= system.capacity:
            put(file, disk)
    for file in range(len(sizes)):
        if file not in homes:
            put(file, None)
    return [homes[file] for file in range(len(sizes))]


def simulate(system):
    """The fields of `Activity`, by name."""
    workload, power, data = system.workload, system.power, system.data_disks
    sizes, service, length = workload.sizes.tolist(), system.service.tolist(), workload.phase_seconds
    phases = [[] for _ in workload.phases]
    for request in zip(*(column.tolist() for column in workload.requests[:3]), strict=True):
        phases[min(int(request[0] // length), len(phases) - 1)].append(request)
    timeouts = [system.timeout] * data + [math.inf] * system.cache_disks
    disks = [Disk(timeout, power.spin_up_time, power.spin_down_time) for timeout in timeouts]
    cache = Cache(system.cache_disks * system.capacity)
    refused = refused_files(system, phases, sizes, service) if system.cache_disks else range(len(sizes))
    homes, responses, hits = [file % data for file in range(len(sizes))], [], 0

    for k, requests in enumerate(phases):
        if system.migrates and k:
            before, homes = homes, concentrated(system, homes, phases[k - 1], sizes, service)
            for file, ends in enumerate(zip(before, homes, strict=True)):
                for disk in (disks[end] for end in ends if ends[0] != ends[1]):
                    disk.serve(k, k * length, 0.0)
                    disk.backlog += service[file]
                    disk.work.append((k, service[file]))
        for now, file, write in requests:
            hit = False
            if file not in refused:
                hit = cache.finds(file, sizes[file]) and not write
                response = disks[data + file % system.cache_disks].serve(k, now, service[file])
            if not hit:
                response = disks[homes[file]].serve(k, now, service[file])
            if k >= system.first_scored:
                responses.append(response)
                hits += hit

    start, end = system.first_scored * length, len(phases) * length
    for disk in disks:
        disk.finish(end)
    return {
        "busy": [sum(seconds for k, seconds in disk.work if k >= system.first_scored) for disk in disks],
        "standby": [
            sum(max((up or end) - max(down + power.spin_down_time, start), 0) for down, up in disk.sleeps)
            for disk in disks
        ],
        "spin_ups": [sum(up is not None and up >= start for _, up in disk.sleeps) for disk in disks],
        "spin_downs": [sum(down >= start for down, _ in disk.sleeps) for disk in disks],
        "requests": len(responses),
        "hits": hits,
        "response": sum(responses),
    }
