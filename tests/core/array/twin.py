"""A slow, obvious array with its caches off: sector by sector, for requests that stay within one row."""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np


@dataclass(eq=False)
class Command:
    request: int
    kind: str
    disk: int
    block: int
    sectors: int
    after: list = field(default_factory=list)


class Disk:
    def __init__(self, drive, gap_ms):
        self.m, self.turn, self.gap_ms = drive.mechanics, drive.revolution_ms, gap_ms
        self.place, self.wrote, self.last_block = (0, 0), False, 0
        self.queue, self.busy = [], False

    def locate(self, block):
        for zone in self.m.zones:
            if block < zone.blocks:
                track, sector = divmod(block, zone.track_sectors)
                c, rank = divmod(track, self.m.surfaces)
                head = self.m.surfaces - 1 - rank if self.m.serpentine and c % 2 else rank
                skew = (c * (self.m.surfaces - 1) + rank) * zone.track_skew + c * zone.cylinder_skew
                angle = (skew + sector) % zone.track_sectors / zone.track_sectors
                return (zone.first_cylinder + c, head), angle, self.turn / zone.track_sectors
            block -= zone.blocks
        raise IndexError(block)

    def sector(self, block, now, writing, not_before=0):
        """When the sector has passed under the head."""
        place, angle, sector_ms = self.locate(block)
        if place != self.place:
            seek = np.interp(abs(place[0] - self.place[0]), *zip((0, 0), *self.m.seeks, strict=True))
            now += max(seek, self.m.head_switch * (place[1] != self.place[1])) + writing * self.m.write_settle
            self.place = place
        return (math.ceil(max(now, not_before) / self.turn - angle - 1e-5) + angle) * self.turn + sector_ms

    def serve(self, command, now):
        overhead = self.m.read_miss if command.kind == "read" else self.m.write_miss
        now = bus = now + (overhead.after_write if self.wrote else overhead.after_read)
        self.wrote, self.last_block = command.kind != "read", command.block
        blocks = range(command.block, command.block + command.sectors)
        if command.kind == "read":
            for block in blocks:
                now = self.sector(block, now, False)
                bus = max(bus, now) + self.m.bus_sector_time
            return bus
        for block in blocks if command.kind == "xor" else ():
            now = self.sector(block, now, False)
        for block in blocks:
            bus += self.m.bus_sector_time
            now = self.sector(block, now, True, not_before=bus)
        return now + self.gap_ms * (command.kind == "composite")

    def choose(self, scheduler):
        return min(
            self.queue,
            key={
                "fcfs": lambda command: 0,
                "sstf": lambda command: abs(command.block - self.last_block),
                "clook": lambda command: (command.block < self.last_block, command.block),
            }[scheduler],
        )


def plan(p, disks, request, op, block, sectors):
    """A request within one strip, or of whole strips."""
    k, width, unit = p.code.k, p.code.width, p.stripe_unit // 512
    (row, group), size = divmod(block // unit // k, p.groups), min(sectors, unit)
    touched = range(block // unit % k, (block + sectors - 1) // unit % k + 1)
    parity = range(k, width)

    def on(strip, kind, after=()):
        disk = group * width + (row * k + strip) % width
        return Command(request, kind, disk, row * unit + block % unit, size, list(after))

    if op == "R" and k == 1:
        copies = [on(strip, "read") for strip in range(width)]
        return [min(copies, key=lambda read: len(disks[read.disk].queue) + disks[read.disk].busy)]
    if op == "R" or not parity:
        return [on(strip, "read" if op == "R" else "write") for strip in touched]
    if len(touched) + len(parity) > k - len(touched) and (len(touched) > 1 or width < 4):
        reads = [on(strip, "read") for strip in range(k) if strip not in touched]
        return [*reads, *(on(s, "write") for s in touched), *(on(s, "write", reads) for s in parity)]
    reads = [on(strip, "read") for strip in touched]
    writes = [on(strip, "write", [read]) for strip, read in zip(touched, reads, strict=True)]
    if p.small_write == "rmw":
        reads += [on(strip, "read") for strip in parity]
    kind = "write" if p.small_write == "rmw" else p.small_write
    return [*reads, *writes, *(on(strip, kind, reads) for strip in parity)]


def responses(p, requests):
    disks = [Disk(p.drive, p.head_gap) for _ in range(p.code.width * p.groups)]
    order = itertools.count()
    events = [(row[0], next(order), number) for number, row in enumerate(requests)]
    held, response = [], [0.0] * len(requests)
    while events:
        now, _, event = heapq.heappop(events)
        if isinstance(event, Command):
            disks[event.disk].busy = False
            response[event.request] = now - requests[event.request][0]
            for command in held:
                command.after = [read for read in command.after if read is not event]
        else:
            held += plan(p, disks, event, *requests[event][1:])
        for command in [command for command in held if not command.after]:
            held.remove(command)
            disks[command.disk].queue.append(command)
        for disk in disks:
            if disk.queue and not disk.busy:
                command = disk.choose(p.scheduler)
                disk.queue.remove(command)
                disk.busy = True
                heapq.heappush(events, (disk.serve(command, now), next(order), command))
    return response
