"""One host's pools, from the trees that `zpool` shows."""

import re
from dataclasses import replace

from core.errors import InputError, Invalid, quote
from core.inputs.reading import Reading
from core.inputs.topology.cluster import MAX_DRIVES, TIB, Bucket, Cluster, Drive, Missing, Pool, Slot, Spare, Vdev
from core.inputs.topology.documents import Damaged, reading_file
from core.inputs.topology.zpool.outputs import Listed, Row
from core.systems import zfs

HOST = "host"
_SERVING = ("ONLINE", "DEGRADED", "AVAIL", "INUSE")
_VDEV = re.compile(r"(mirror|raidz|draid)([123]?)(?::(\d+)d:(\d+)c:(\d+)s)?(?:-\d+)?")
_STAND_IN = re.compile(r"(?:spare|replacing)(?:-\d+)?")
_DISTRIBUTED = re.compile(r"draid\d-(\d+)-\d+")
_GONE = re.compile(r"(?:indirect|hole|missing)(?:-\d+)?")
# Only the kernel's short names are known to hold no serial number.
_PLAIN_DEVICE = re.compile(
    r"(?:/dev/)?((?:[shv]|xv)d[a-z]{1,3}\d{0,3}|(?:nvme\d+n|a?da|nvd|nda|loop|disk|dm-)\d{1,3}(?:[ps]\d{1,3})?)"
)


def assemble(listings: list[Listed], reading: Reading) -> Cluster:
    drives: list[Drive] = []
    pools = []
    for listed in _merge(listings, reading):
        with reading_file(listed.file):
            pools.append(_pool(listed, drives))
        _check_end(listed, pools[-1], reading)
    if len(drives) > MAX_DRIVES:
        raise InputError(f"{reading.name} has more than the limit of {MAX_DRIVES:,} drives.")
    notes = []
    if unsized := sum(drive.bytes is None and drive.up for drive in drives):
        notes.append(f"{unsized:,} drives have no size; `zpool list -v`, saved in the same folder, has it.")
    sizes = [drive.bytes or 0 for drive in drives if drive.bytes or drive.up]
    return Cluster(
        "zfs",
        tuple(drives),
        (Bucket(HOST, "host", tuple(range(len(drives))), tuple(drive.weight for drive in drives)),),
        tuple(pools),
        raw_bytes=sum(sizes) if sizes and all(sizes) else None,
        used_bytes=sum(vdev.used_bytes or 0 for pool in pools for vdev in pool.vdevs if vdev.vital) or None,
        missing=() if all(pool.vdevs for pool in pools) else (Missing("the pools' vdevs", "zpool status"),),
        notes=tuple(notes),
    )


def _merge(listings: list[Listed], reading: Reading) -> list[Listed]:
    """Each pool once: its shape and states from `status`, and the sizes that this lacks from `list`."""
    pools: list[Listed] = []
    for listed in sorted(listings, key=lambda one: ("status" not in one.command, not one.root.children)):
        first = next((pool for pool in pools if pool.root.name == listed.root.name and pool.root.children), None)
        if first is None:
            pools.append(listed)
            continue
        ours, theirs = (_by_role(one.root) for one in (first, listed))
        both_status = "status" in listed.command
        if theirs and _shape(ours, both_status) != _shape(theirs, both_status):
            where = first.file if first.file == listed.file else f"{first.file} and {listed.file}"
            reading.doubt(f"pool {quote(first.root.name)} is shown twice, differently, in {where}. Keep one of them.")
            continue
        _copy_sizes(first.root, listed.root)
        for mine, other in zip(ours, theirs, strict=False):
            _copy_sizes(mine, other)
            for leaf, twin in zip(mine.leaves(), other.leaves(), strict=True):
                _copy_sizes(leaf, twin)
    return pools


def _by_role(root: Row) -> list[Row]:
    rows = (row for row in root.children if row.role != "spare" and not _GONE.fullmatch(row.name))
    return sorted(rows, key=lambda row: row.role)


def _shape(vdevs: list[Row], states: bool) -> list[tuple[str, list[str]]]:
    return [(row.role, [leaf.state * states for leaf in row.leaves()]) for row in vdevs]


def _copy_sizes(row: Row, other: Row) -> None:
    row.bytes, row.used_bytes = row.bytes or other.bytes, row.used_bytes or other.used_bytes
    row.reported_bytes = row.reported_bytes or other.reported_bytes


def _pool(listed: Listed, drives: list[Drive]) -> Pool:
    root = listed.root
    pool = Pool(root.name, state=root.state, raw_bytes=root.bytes, resilver=listed.resilver)
    if not root.children:
        return replace(pool, problem="its vdevs are not given.")
    seen: dict[str, int] = {}
    rows = [row for row in root.children if row.role != "spare" and not _GONE.fullmatch(row.name)]
    vdevs = tuple(_vdev(row, place, root.name, drives, seen) for place, row in enumerate(rows))
    spares = []
    for place, row in enumerate(row for row in root.children if row.role == "spare"):
        if distributed := _DISTRIBUTED.fullmatch(row.name):
            owner = (v.name for v in vdevs if v.layout.kind == "draid" and v.name.endswith(f"-{distributed[1]}"))
            spares.append(Spare(None, row.state, next(owner, None)))
            continue
        if row.name not in seen:
            seen[row.name] = len(drives)
            drives.append(_drive(row, f"{root.name}/spares/{place}", None))
        spares.append(Spare(seen[row.name], row.state))
    data = [vdev for vdev in vdevs if vdev.role == "data"]
    if not data:
        raise Damaged(f"pool {quote(root.name)} has no vdev for data")
    if root.state == "DEGRADED" and not listed.ended and all(vdev.state == "ONLINE" for vdev in vdevs):
        raise Damaged(f"pool {quote(root.name)} is degraded, but none of the vdevs that are listed is")
    weakest = min(data, key=lambda vdev: (vdev.layout.tolerance, -vdev.layout.children))
    shape = weakest.layout
    k = {"mirror": 1, "raidz": shape.children - shape.parity, "draid": shape.data}[shape.kind]
    return replace(
        pool,
        code=weakest.code,
        k=k,
        width=k + shape.tolerance,
        erasure=shape.kind != "mirror",
        min_size=k,
        stored_bytes=_stored([vdev for vdev in vdevs if vdev.vital]),
        vdevs=vdevs,
        spares=tuple(spares),
        data_errors=listed.data_errors,
    )


def _stored(vdevs: list[Vdev]) -> int | None:
    """ALLOC counts parity. Take it off as ZFS does, for sectors of 4 KiB unless the output tells."""
    total = 0
    for vdev in vdevs:
        if vdev.used_bytes is None or not vdev.bytes:
            return None
        total += vdev.used_bytes * (vdev.reported_bytes or zfs.reported_bytes(vdev.layout, vdev.bytes)) // vdev.bytes
    return total


def _layout(row: Row) -> zfs.Layout:
    kind = _VDEV.fullmatch(row.name)
    count = len(row.children)
    if not kind:
        if count and not _STAND_IN.fullmatch(row.name):
            raise Damaged(f"{quote(row.name)} has devices under it, but is no mirror, raidz or draid")
        return zfs.Layout("mirror", 1)
    if count < 2 or (kind[4] and int(kind[4]) != count):
        raise Damaged(
            f"{row.name} has only {count} of its drives"
            if count < int(kind[4] or 2)
            else f"{row.name} has {count} drives"
        )
    try:
        if kind[1] == "mirror":
            return zfs.Layout("mirror", count)
        if kind[1] == "raidz":
            return zfs.Layout("raidz", count, int(kind[2] or 1))
        return zfs.Layout("draid", count, int(kind[2] or 1), int(kind[3] or 0), int(kind[5] or 0))
    except Invalid as error:
        raise Damaged(str(error).rstrip(".")) from None


def _vdev(row: Row, place: int, pool: str, drives: list[Drive], seen: dict[str, int]) -> Vdev:
    layout = _layout(row)
    sizes = [child.bytes or 0 for child in row.children]
    if layout.kind == "raidz" and row.bytes and all(sizes) and row.bytes > 1.02 * sum(sizes):
        raise Damaged(f"{row.name} is larger than the drives that are listed under it")
    grouped = bool(_VDEV.fullmatch(row.name))
    title = (row.name if "-" in row.name else f"{row.name}-{place}") if grouped else f"disk-{place}"
    children = row.children if grouped else [row]
    # A drive that only mends a few blocks is marked as resilvering too, as is all of a dRAID that fills a spare.
    marked = sum(child.resilvering or child.state not in _SERVING or bool(child.children) for child in children)
    trust_marks = marked <= layout.tolerance
    each = row.bytes and row.bytes // (1 if layout.kind == "mirror" else layout.children - layout.spares)
    slots = []
    for number, child in enumerate(children):
        _check_slot(child)
        leaves = child.leaves()
        real = [leaf for leaf in leaves if not _DISTRIBUTED.fullmatch(leaf.name)]
        first = len(drives)
        for extra, leaf in enumerate(real):
            seen[leaf.name] = len(drives)
            drives.append(_drive(leaf, f"{pool}/{title}/{number}" + f".{extra}" * bool(extra), each))
        serving = [leaf for leaf in leaves if leaf.state in _SERVING]
        filling = [leaf for leaf in serving if leaf.resilvering and (trust_marks or child.children)]
        whole = len(serving) > len(filling)
        slots.append(Slot(tuple(range(first, len(drives))), child.state, whole, bool(filling), len(real) < len(leaves)))
    vdev = Vdev(title, row.role, layout, tuple(slots), row.state, row.bytes, row.used_bytes, row.reported_bytes)
    if vdev.margin < 0 and row.state in _SERVING:  # it serves, so what resilvers had only fallen behind
        vdev = replace(vdev, slots=_all_but(slots, layout.tolerance))
    return vdev


def _all_but(slots: list[Slot], lost: int) -> tuple[Slot, ...]:
    """The slots, with as many of the resilvering ones taken as whole as leaves `lost` that are not."""
    behind = [place for place, slot in enumerate(slots) if slot.rebuilding and not slot.whole]
    pardoned = behind[: sum(not slot.whole for slot in slots) - lost]
    return tuple(replace(slot, whole=True) if place in pardoned else slot for place, slot in enumerate(slots))


def _check_slot(row: Row) -> None:
    if _STAND_IN.fullmatch(row.name):
        if len(row.children) < 2:
            raise Damaged(f"{row.name} lacks one of its two drives")
    elif row.children or _VDEV.fullmatch(row.name):
        raise Damaged(f"by its indentation, {quote(row.name)} is both a drive and a vdev")
    for child in row.children:
        _check_slot(child)


def _drive(row: Row, slot: str, inferred: int | None) -> Drive:
    capacity = row.device_bytes or row.bytes or inferred
    plain = _PLAIN_DEVICE.fullmatch(row.name)
    return Drive(
        slot,
        capacity,
        bytes_inferred=bool(capacity) and not row.bytes,
        weight=capacity / TIB if capacity else 1.0,
        up=row.state in _SERVING,
        state=row.state,
        ancestors=(("host", HOST),),
        device=plain[1] if plain else "",
    )


def _check_end(listed: Listed, pool: Pool, reading: Reading) -> None:
    """Text can be cut between two rows. Say so where something shows it, and warn where nothing can."""
    cut = f"{listed.file} seems cut short: pool {quote(pool.name)}"
    cure = "Save the command's whole output again."
    sizes = [vdev.bytes or 0 for vdev in pool.vdevs if vdev.vital]
    if pool.raw_bytes and sizes and all(sizes) and pool.raw_bytes > 1.02 * sum(sizes):
        reading.doubt(f"{cut} is larger than the vdevs that are listed. {cure}")
    if listed.ended or pool.spares:
        return
    shapes = [vdev.layout for vdev in pool.vdevs if vdev.role == pool.vdevs[-1].role]
    if len(shapes) > 1 and shapes[-1].kind == shapes[-2].kind and shapes[-1].children < shapes[-2].children:
        reading.doubt(f"{cut} has no `errors:` line, and its last vdev is narrower than the one before. {cure}")
    else:
        reading.warn(f"pool {quote(pool.name)} has no `errors:` line at its end. Check that no device was cut off.")
