"""Commands: making them, holding them back until reads end, and each disk's queue and scheduler."""

from core.array.records import FCFS, NONE, READ, REBUILD, SOUND, SSTF, Host, Record
from core.compiled import bare_kernel

WINDOW = 128  # a scheduler chooses among this many of the oldest commands


@bare_kernel
def make(host: Host, request: int, kind: int, disk: int, block: int, sectors: int, chain: int) -> int:
    """A command that is in no queue yet, as the new head of `chain`."""
    tally = host.tally
    index: int = tally.unused
    if index == NONE:
        index = tally.made
        tally.made += 1
    else:
        tally.unused = host.commands[index].next
    command = host.commands[index]
    command.request, command.kind, command.disk = request, kind, disk
    command.block, command.sectors, command.next = block, sectors, chain
    command.then, command.gate, command.waiting, command.fault = NONE, NONE, 0, SOUND
    tally.commands += 1
    if request != REBUILD:
        host.pending[request] += 1
    return index


@bare_kernel
def discard(host: Host, index: int) -> None:
    host.commands[index].next, host.tally.unused = host.tally.unused, index
    host.tally.commands -= 1


@bare_kernel
def enqueue(host: Host, chain: int) -> None:
    """Put each command of a chain at the tail of its disk's queue."""
    while chain != NONE:
        command = host.commands[chain]
        disk = host.disks[command.disk]
        if disk.first == NONE:
            disk.first = chain
        else:
            host.commands[disk.last].next = chain
        disk.last, chain, command.next = chain, command.next, NONE
        disk.outstanding += 1
        disk.next_block = command.block + command.sectors
        if not disk.active:
            disk.active = True
            host.waking[host.tally.waking] = command.disk
            host.tally.waking += 1


@bare_kernel
def send(host: Host, request: int, kind: int, disk: int, block: int, sectors: int) -> None:
    """Queue a command that nothing waits for. Adjacent pieces of one request become one command."""
    queue = host.disks[disk]
    if queue.first != NONE:
        last = host.commands[queue.last]
        adjacent = last.request == request and last.kind == kind and last.block + last.sectors == block
        if adjacent and last.gate == NONE:
            last.sectors += sectors
            queue.next_block = block + sectors
            return
    enqueue(host, make(host, request, kind, disk, block, sectors, NONE))


@bare_kernel
def read_for(host: Host, gate: int, disk: int, block: int, sectors: int) -> Record:
    """Queue a read that the chain `gate` waits for."""
    held = host.commands[gate]
    held.waiting += 1
    index = make(host, int(held.request), READ, disk, block, sectors, NONE)
    host.commands[index].gate = gate
    enqueue(host, index)
    return host.commands[index]


@bare_kernel
def release(host: Host, read: Record) -> None:
    """Queue what waited for this command alone, or for it last."""
    if read.gate != NONE:
        enqueue(host, int(read.then))
        held = host.commands[read.gate]
        held.waiting -= 1
        if held.waiting == 0:
            enqueue(host, int(read.gate))


@bare_kernel
def take_next(host: Host, disk: Record) -> int:
    """Take the scheduler's choice out of the queue. It sees block numbers, not cylinders or angles."""
    commands = host.commands
    best, before_best = disk.first, NONE
    if host.setup.scheduler != FCFS:
        index, before, nearest = disk.first, NONE, 1 << 62
        for _ in range(WINDOW):
            distance = commands[index].block - disk.last_block
            if distance < 0:
                distance = -distance if host.setup.scheduler == SSTF else distance + (1 << 61)
            if distance < nearest:
                best, before_best, nearest = index, before, distance
            before, index = index, commands[index].next
            if index == NONE:
                break
    if before_best == NONE:
        disk.first = commands[best].next
    else:
        commands[before_best].next = commands[best].next
    if best == disk.last:
        disk.last = before_best
    disk.last_block = commands[best].block
    return int(best)
