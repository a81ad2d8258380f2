"""From a request to disk commands, in a left-symmetric array.

A row has `k` data strips and then its parity strips. Strip s of row r lies on disk (r k + s) mod width of its
group. The array's addresses fill one row of each group in turn.
"""

from typing import NamedTuple

from core.array.queues import make, read_for, send
from core.array.records import NONE, READ, WRITE, Host
from core.compiled import bare_kernel


class Row(NamedTuple):
    """A request's part of one row. Within a strip, `low` to `high` spans all the sectors that it touches."""

    request: int
    block: int  # where the row starts on each disk
    base: int  # the lowest disk of its group
    first_disk: int  # counted from `base`
    failed: int  # the disks below this number lack the row
    start: int  # of the request, counted through the row's data
    end: int
    first: int  # strip
    last: int
    low: int
    high: int


@bare_kernel
def admit(host: Host, request: int, block: int, sectors: int, write: bool) -> None:
    """Queue a request's first commands, and hold the others back. Addresses beyond the array wrap."""
    setup = host.setup
    unit, row_sectors = setup.unit, setup.k * setup.unit
    rows = setup.rows * setup.groups
    host.tally.wrapped += block + sectors > rows * row_sectors
    number = block // row_sectors
    start = block - number * row_sectors
    while sectors:
        if number >= rows:
            number %= rows
        first = start // unit
        low = start - first * unit
        if sectors < unit:  # if it crosses into the next strip, its two parts share no parity
            count, last = min(sectors, unit - low), first
        else:
            count = min(sectors, row_sectors - start)
            last = (start + count - 1) // unit
        low, high = (low, low + count) if first == last else (0, unit)
        inner = number // setup.groups if setup.groups > 1 else number
        base = (number - inner * setup.groups) * setup.width
        first_disk, failed = inner * setup.k % setup.width, failed_in(host, base, inner)
        row = Row(request, inner * unit, base, first_disk, failed, start, start + count, first, last, low, high)
        if write:
            _write(host, row)
        else:
            _read(host, row)
        sectors, start = sectors - count, start + count
        if start == row_sectors:
            number, start = number + 1, 0


@bare_kernel
def failed_in(host: Host, base: int, row_number: int) -> int:
    """How many disks lack this row of the group that starts at disk `base`: none, once the rebuild has passed it."""
    return int(host.setup.failed * ((base == 0) & (row_number >= host.tally.rebuilt_rows)))


@bare_kernel
def _disk(host: Host, row: Row, strip: int) -> int:
    disk = row.first_disk + strip
    return int(row.base + disk - host.setup.width * (disk >= host.setup.width))


@bare_kernel
def _touched(host: Host, row: Row, strip: int) -> tuple[int, int]:
    """The request's first sector in a data strip, and how many it has there."""
    unit = host.setup.unit
    offset = max(row.start - strip * unit, 0)
    return offset, max(min(row.end - strip * unit, unit) - offset, 0)


@bare_kernel
def _losses(host: Host, row: Row) -> tuple[bool, bool]:
    """Whether a failed disk has data that the request touches, and data beside it that parity covers."""
    touched = beside = False
    for strip in range(host.setup.k if row.failed else 0):
        if _disk(host, row, strip) < row.failed:
            count = _touched(host, row, strip)[1]
            touched, beside = touched or count > 0, beside or count < row.high - row.low
    return touched, beside


@bare_kernel
def _send_data(host: Host, row: Row, kind: int) -> None:
    for strip in range(row.first, row.last + 1):
        disk, (offset, count) = _disk(host, row, strip), _touched(host, row, strip)
        if disk >= row.failed:
            send(host, row.request, kind, disk, row.block + offset, count)


@bare_kernel
def _read_survivors(host: Host, row: Row, gate: int) -> None:
    """Read the first k strips that are left, from which any other can be decoded."""
    wanted = host.setup.k
    for strip in range(host.setup.width):
        disk = _disk(host, row, strip)
        if wanted and disk >= row.failed:
            wanted -= 1
            if gate == NONE:
                send(host, row.request, READ, disk, row.block + row.low, row.high - row.low)
            else:
                read_for(host, gate, disk, row.block + row.low, row.high - row.low)


@bare_kernel
def _idlest_copy(host: Host, row: Row) -> int:
    """The one with the fewest commands outstanding. A sequential read stays where it was, for the read-ahead."""
    best, least = NONE, 1 << 62
    for strip in range(host.setup.width):
        number = _disk(host, row, strip)
        disk = host.disks[number]
        burden = disk.outstanding + (1 << 32) * (disk.next_block != row.block + row.low)
        if number >= row.failed and burden < least:
            best, least = number, burden
    return best


@bare_kernel
def _read(host: Host, row: Row) -> None:
    if host.setup.k == 1:
        send(host, row.request, READ, _idlest_copy(host, row), row.block + row.low, row.high - row.low)
    elif _losses(host, row)[0]:
        _read_survivors(host, row, NONE)
    else:
        _send_data(host, row, READ)


@bare_kernel
def _write(host: Host, row: Row) -> None:
    """Modify the parity where that reads no more than computing it anew, as DiskSim does for one parity."""
    setup = host.setup
    strips, t = row.last - row.first + 1, setup.width - setup.k
    parity_left = 0
    for strip in range(setup.k, setup.width):
        parity_left += _disk(host, row, strip) >= row.failed
    if not parity_left or row.end - row.start == setup.k * (row.high - row.low):
        _write_whole(host, row)
        return
    touched_lost, beside_lost = _losses(host, row)
    small = 2 * strips + t <= setup.k or (strips == 1 and setup.width > 3)
    if touched_lost and beside_lost:
        _decode_and_write(host, row)
    elif beside_lost or (small and not touched_lost):
        _modify(host, row)
    else:
        _recompute(host, row)


@bare_kernel
def _hold_parity(host: Host, row: Row, kind: int) -> int:
    """A chain with a command for each parity strip that is left."""
    chain = NONE
    for strip in range(host.setup.k, host.setup.width):
        disk = _disk(host, row, strip)
        if disk >= row.failed:
            chain = make(host, row.request, kind, disk, row.block + row.low, row.high - row.low, chain)
    return chain


@bare_kernel
def _write_whole(host: Host, row: Row) -> None:
    """Nothing need be read: the request has all the data, or there is no parity to keep."""
    _send_data(host, row, WRITE)
    for strip in range(host.setup.k, host.setup.width):
        disk = _disk(host, row, strip)
        if disk >= row.failed:
            send(host, row.request, WRITE, disk, row.block + row.low, row.high - row.low)


@bare_kernel
def _modify(host: Host, row: Row) -> None:
    """The small write (eq. 2). Data is written once it has been read, and parity after all the reads."""
    gate = _hold_parity(host, row, host.setup.parity_kind)
    for strip in range(row.first, row.last + 1):
        disk, (offset, count) = _disk(host, row, strip), _touched(host, row, strip)
        write = make(host, row.request, WRITE, disk, row.block + offset, count, NONE)
        read_for(host, gate, disk, row.block + offset, count).then = write
    index = gate if host.setup.parity_kind == WRITE else NONE
    while index != NONE:
        parity = host.commands[index]
        read_for(host, gate, int(parity.disk), parity.block, parity.sectors)
        index = parity.next


@bare_kernel
def _recompute(host: Host, row: Row) -> None:
    """Write the data at once, and the parity when the untouched data has been read."""
    gate = _hold_parity(host, row, WRITE)
    for strip in range(host.setup.k):
        offset, count = _touched(host, row, strip)
        if count < row.high - row.low:
            start = row.low + count if offset == row.low else row.low
            read_for(host, gate, _disk(host, row, strip), row.block + start, row.high - row.low - count)
    _send_data(host, row, WRITE)


@bare_kernel
def _decode_and_write(host: Host, row: Row) -> None:
    """Either other way needs lost data, so the whole row is decoded first."""
    gate = _hold_parity(host, row, WRITE)
    for strip in range(row.first, row.last + 1):
        disk, (offset, count) = _disk(host, row, strip), _touched(host, row, strip)
        if disk >= row.failed:
            gate = make(host, row.request, WRITE, disk, row.block + offset, count, gate)
    _read_survivors(host, row, gate)
