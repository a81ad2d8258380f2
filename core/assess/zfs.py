"""A ZFS pool as the durability model sees it, and what is wrong with it."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from core.assess.parameters import DriveRow, Facts, FindingRow
from core.assess.reading import ASSUMED, FATAL, NOW, REMARK, TB, WEAK, Question, Survey, counted, finding
from core.durability.placement import even
from core.errors import Invalid, listing, quote
from core.inputs.topology.cluster import Cluster, Pool, Vdev
from core.operation import vdevs
from core.operation.build import Build
from core.systems import zfs

REBUILD_RATE = 100.0  # MB/s; public resilvers have 17 to 177
_FULL_RATIO = 0.9


class _Kind(NamedTuple):
    layout: zfs.Layout
    child_bytes: int


def survey(cluster: Cluster, question: Question) -> Survey:
    pool = cluster.pool(question.pool_name)
    asked = question._asdict()
    if others := [name for name in ("failure_domain", "min_size", "placement_groups", "add_hosts") if asked[name]]:
        raise Invalid(f"{others[0]} is a what-if for Ceph. For a ZFS pool, vary code or rebuild_rate.")
    vital = [vdev for vdev in pool.vdevs if vdev.vital]
    data = [vdev for vdev in vital if vdev.role == "data"]
    if not data:
        raise Invalid(f"pool {quote(pool.name)} shows no data vdev.")
    kind = {vdev: _Kind(vdev.layout, _child_bytes(cluster, vdev, question)) for vdev in vital}
    usable = zfs.usable_bytes(_reported(vdev, kind[vdev]) for vdev in data)
    filled = all(vdev.bytes and vdev.used_bytes is not None for vdev in data)
    fill = (
        sum(vdev.used_bytes or 0 for vdev in data) / sum(vdev.bytes or 0 for vdev in data) if filled else question.fill
    )
    stored, kinds = usable * fill, Counter(kind[vdev] for vdev in vital)
    spares = sum(spare.drive is not None and spare.state == "AVAIL" for spare in pool.spares)
    drives = sum(layout.children * count for (layout, _), count in kinds.items())
    raw = sum(layout.children * child * count for (layout, child), count in kinds.items())
    if question.code is not None:
        layout, children = vdevs.layout_of(question.code), sum(vdev.layout.children for vdev in data)
        count, left_over = divmod(children, layout.children)
        if not count:
            raise Invalid(f"the code {question.code} needs {layout.children} drives, and the pool has {children}.")
        new = _Kind(layout, min(kind[vdev].child_bytes for vdev in data))
        kinds, spares = Counter([new] * count + [kind[vdev] for vdev in vital if vdev not in data]), spares + left_over
        usable = zfs.pool_bytes(layout, count, new.child_bytes)
        if filled and stored > usable:
            raise Invalid(f"the data does not fit as {question.code}: {stored / TB:,.4g} TB in {usable / TB:,.4g} TB.")
        fill = stored / usable if filled else fill

    safe = usable * (question.full_ratio or _FULL_RATIO)
    builds = [_build(one, count, max(fill, 1e-4), spares, usable, safe) for one, count in kinds.items()]
    builds[0] = builds[0]._replace(hosts=1, disks=builds[0].disks + spares)
    weakest = min(builds, key=lambda build: build.code.m)
    facts: Facts = {
        "drives": drives,
        "hosts": 1,
        "machines": 1,
        "raw_tb": raw / TB,
        "stored_tb": stored / TB if filled else None,
        "failure_domain_used": "drive",
        "min_size_used": weakest.code.k,
        "rebuild_targets": weakest.placement.code.width - 1 if weakest.spread_limit[0] else 1.0,
    }
    notes = [note for note in cluster.notes if "no size" not in note]
    if question.capacity is None and any(not _known_bytes(cluster, vdev) for vdev in vital):
        notes.append(
            f"Drives of unknown size are taken as {question.fallback_tb:g} TB: set capacity, or add `zpool list -v`."
        )
    if not filled:
        notes.append(f"The pools are taken to be {question.fill:.0%} full: set fill.")
    found = [*_findings(pool, vital), *(finding(ASSUMED, note, of_pool=False) for note in notes)]
    if filled and stored > safe:
        found.append(finding(WEAK, f"It is {fill:.0%} full.", "Add a vdev, or delete data."))
    return Survey(builds, facts, REBUILD_RATE, found, list(_drives(cluster, pool, question)))


def _known_bytes(cluster: Cluster, vdev: Vdev) -> int | None:
    return min(
        (size for slot in vdev.slots for drive in slot.drives if (size := cluster.drives[drive].bytes)), default=None
    )


def _child_bytes(cluster: Cluster, vdev: Vdev, question: Question) -> int:
    return _known_bytes(cluster, vdev) or round((question.capacity or question.fallback_tb) * TB)


def _reported(vdev: Vdev, kind: _Kind) -> int:
    return vdev.reported_bytes or zfs.reported_bytes(vdev.layout, vdev.bytes or zfs.vdev_size(*kind))


def _build(kind: _Kind, count: int, fill: float, spares: int, usable: float, safe: float) -> Build:
    code, capacity = vdevs.group_code(kind.layout), kind.child_bytes / TB
    design = even(count * code.width, 1, 1, "drive", code, True, None)
    build = Build(
        design, code, design.disks, 0, capacity, capacity * fill, usable / TB, safe / TB, code.k, spares, spares
    )
    return vdevs.as_vdevs(build, kind.layout, zfs.DEFAULT_ASHIFT, zfs.DEFAULT_RECORD)


def _findings(pool: Pool, vital: list[Vdev]) -> Iterator[FindingRow]:
    if hurt := [vdev for vdev in vital if vdev.margin < vdev.layout.tolerance]:
        worst = min(hurt, key=lambda vdev: vdev.margin)
        lacks = f"{worst.name} lacks {counted(worst.layout.tolerance - worst.margin, 'drive')}"
        if worst.margin < 0:
            yield finding(NOW, f"It has failed: {lacks}.", "Bring those drives back, or restore from a backup.")
        else:
            more = (
                f"{counted(worst.margin + 1, 'more failure')} there {'loses' if not worst.margin else 'lose'} the pool"
            )
            cure = "Let the resilver finish" if pool.resilver else "Replace the failed drives (zpool replace)"
            yield finding(
                NOW,
                f"It is degraded now: {lacks}, and {more}.",
                f"{cure}, and check your backup. The nines are for the healed pool.",
            )
    elif covered := sum(slot.on_distributed_spare or len(slot.drives) > 1 for vdev in vital for slot in vdev.slots):
        margin = min(vdev.margin for vdev in vital)
        text = (
            f"Spares stand in for {counted(covered, 'drive')} now. {counted(margin + 1, 'more failure')} in "
            "one vdev would lose the pool."
        )
        yield finding(NOW, text, "Replace the failed drives (zpool replace), which frees the spares.")
    if pool.data_errors:
        yield finding(
            NOW,
            f"It has {counted(pool.data_errors, 'data error')}.",
            "List the files with zpool status -v, and restore them.",
        )
    if bare := [
        vdev.name if vdev.role == "data" else f"{vdev.name} ({vdev.role})"
        for vdev in vital
        if not vdev.layout.tolerance
    ]:
        text = f"A vdev with no redundancy can lose the whole pool with one drive: {listing(bare)}."
        yield finding(FATAL, text, "Attach a mirror to each (zpool attach), or move the data to a new pool.")
    most = max(vdev.layout.tolerance for vdev in vital)
    if weaker := [vdev.name for vdev in vital if 0 < vdev.layout.tolerance < most]:
        text = (
            f"It is only as safe as its weakest vdev, and {listing(weaker)} "
            f"survive{'s' * (len(weaker) == 1)} fewer failures than the rest."
        )
        yield finding(WEAK, text, "Attach another drive to a mirror; a RAIDZ vdev must be built anew.")
    elif most == 1:
        text = "Each vdev survives one failure, so a read error during a resilver loses data."
        yield finding(WEAK, text, "Scrub often, and keep a backup. For a new pool, use RAIDZ2 or three-way mirrors.")
    yield finding(
        REMARK,
        "A ZFS pool is on one host, and does not survive its loss.",
        "Keep a copy elsewhere (zfs send).",
        of_pool=False,
    )


def _drives(cluster: Cluster, pool: Pool, question: Question) -> Iterator[DriveRow]:
    for vdev in pool.vdevs:
        bare, hurt = vdev.vital and not vdev.layout.tolerance, vdev.margin < vdev.layout.tolerance
        for slot in vdev.slots:
            for drive in (cluster.drives[number] for number in slot.drives):
                yield {
                    "name": drive.name,
                    "size_tb": (drive.bytes or _child_bytes(cluster, vdev, question)) / TB,
                    "mark": drive.state.lower() if not drive.up else "resilvering" if slot.rebuilding else "",
                    "box": vdev.name if vdev.role == "data" else f"{vdev.name} ({vdev.role})",
                    "box_mark": "no redundancy" if bare else "degraded" if hurt else "",
                    "within": pool.name,
                }
