"""What is wrong with a Ceph cluster and one of its pools, each with its cure; and its drives, to be drawn."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from core.assess.ceph import CephPool
from core.assess.parameters import DriveRow, Facts, FindingRow
from core.assess.reading import ASSUMED, FATAL, NOW, REMARK, TB, WEAK, Question, Survey, counted, finding
from core.errors import listing
from core.inputs.topology.cluster import DRIVE_LEVEL, Cluster
from core.operation.build import Build
from core.systems.ceph import default_min_size

REBUILD_RATE = 20.0  # MB/s a drive; public reports have 6 to 21 MiB/s, and lean to slow cases
_MANY_SHARING = 6  # drives on one database device; Ceph's manual advises 4 or 5 on a SATA SSD, and at most 15 on NVMe


def survey(cluster: Cluster, question: Question) -> Survey:
    pool = CephPool(cluster, question)
    build, (own, _, known) = pool.build(), pool.occupied
    facts: Facts = {
        "drives": len(pool.used),
        "hosts": len(set(pool.cluster.labels("host")[pool.used])),
        "machines": build.hosts,
        "raw_tb": pool.raw / TB,
        "stored_tb": own * pool.code.k / pool.code.width / TB if known else None,
        "failure_domain_used": "drive" if pool.domain == DRIVE_LEVEL else pool.domain,
        "min_size_used": pool.pool.min_size or pool.code.k,
        "rebuild_targets": float(pool.targets[0].mean()),
    }
    found = [*_now(cluster), *_of_placement(pool, build, facts), *_of_space(pool, build, facts)]
    found += [*_of_hardware(cluster), *_assumed(pool)]
    return Survey([build], facts, REBUILD_RATE, found, list(_drives(pool)))


def _now(cluster: Cluster) -> Iterator[FindingRow]:
    down = [drive for drive in cluster.drives if not drive.up and drive.is_in and drive.weight]
    sizes = Counter(drive.host for drive in cluster.drives if drive.is_in and drive.weight)
    dead = [
        str(host) for host, count in Counter(drive.host for drive in down).items() if host and count == sizes[host] > 1
    ]
    states, said = cluster.group_states, []
    if dead:
        said.append(
            f"{counted(len(dead), 'host')} {'is' if len(dead) == 1 else 'are'} down ({listing(dead)}, "
            f"{counted(len(down), 'drive')} in all)"
        )
    elif down:
        said.append(
            f"{counted(len(down), 'drive')} {'is' if len(down) == 1 else 'are'} down "
            f"({listing([drive.name for drive in down])})"
        )
    if states and (stuck := states.down or states.inactive):
        said.append(
            f"{counted(stuck, 'placement group')} {'are down' if states.down else 'are inactive'}, so their "
            "data cannot be read"
        )
    if states and states.degraded:
        said.append(
            f"{counted(states.degraded, 'group')} {'lacks' if states.degraded == 1 else 'lack'} a fragment or more"
        )
    if said:
        cure = "Bring the drives back, or replace them, before any other change. The nines are for the healed cluster."
        yield finding(NOW, f"Now: {'; '.join(said)}.", cure, of_pool=False)


def _of_placement(pool: CephPool, build: Build, facts: Facts) -> Iterator[FindingRow]:
    code, placement, domain, min_size = pool.code, build.placement, facts["failure_domain_used"], facts["min_size_used"]
    survived = placement.host_losses_survived(placement.code.tolerance)
    if placement.code != code:
        text = (
            f"{code} needs {code.width} places, and the rule finds only {pool.groups.shape[1]}: it is "
            f"assessed as {placement.code}."
        )
        yield finding(FATAL, text, "Add hosts, or move the data to a pool with a narrower code.")
    if not placement.code.m:
        yield finding(
            FATAL,
            "It has no redundancy: any drive's failure loses data.",
            "Give it three copies, or a code such as 4+2.",
        )
    elif not survived:
        text = (
            f"{code} placed by {domain} survives no host's loss: one machine has up to "
            f"{placement.crowded[0]} fragments of a group."
        )
        if facts["machines"] < facts["hosts"]:
            cure = "Make each real machine one bucket of the CRUSH map, and place by that."
        elif facts["machines"] >= code.width:
            cure = "Give it a rule that places by host. Try failure_domain=host."
        else:
            cure = f"Place it by host, which takes {code.width} hosts, or move the data to a narrower code."
        yield finding(FATAL, text, cure)
    if code.m and min_size <= code.k:
        text = f"min_size is {min_size}, so it takes writes with no redundancy left, and one more failure loses them."
        better = max(default_min_size(code.k, code.m), code.k + 1)
        cure = f"Set min_size to {better}: ceph osd pool set POOL min_size {better}."
        yield finding(
            WEAK, text, cure if code.m > 1 else "Move the data to a code that survives two failures, such as 3x."
        )
    elif survived and not placement.host_losses_survived(min(code.width - min_size, code.tolerance)):
        text = f"With min_size {min_size} of {code.width}, it stops serving while any one host is down."
        yield finding(WEAK, text, "Use more parity, or a rule that spreads it over more hosts.")


def _of_space(pool: CephPool, build: Build, facts: Facts) -> Iterator[FindingRow]:
    stored, by_host = facts["stored_tb"] or 0.0, pool.capacities[2]
    if not by_host and build.hosts > 1 and build.placement.code == pool.code:
        text = (
            f"{pool.code} needs every one of its {build.hosts} hosts, so it cannot heal until a lost one is replaced."
        )
        yield finding(WEAK, text, "Add a host. Try add_hosts=1.")
    if stored > build.safe_tb and stored >= 0.01 * build.usable_tb:
        text = (
            f"It stores {stored:,.4g} TB, and can heal after losing a {'host' if by_host else 'drive'} only "
            f"with {build.safe_tb:,.4g} TB or less."
        )
        yield finding(WEAK, text, "Add drives or hosts, or delete data.")
    elif not build.spread_limit[0] and pool.code.m:
        text = "A failed drive's data has no room where the rule would put it, so its rebuild waits for a new drive."
        yield finding(WEAK, text, "Keep a spare drive at hand, add drives to each host, or delete data.")
    if pool.imbalance > 1.1:
        text = f"No balancer is at work, and the fullest drive has {pool.imbalance:.2f} times its share."
        yield finding(REMARK, text, "Turn it on: ceph balancer mode upmap; ceph balancer on.")


def _of_hardware(cluster: Cluster) -> Iterator[FindingRow]:
    if (most := max(_sharing(cluster).values(), default=0)) >= _MANY_SHARING:
        text = (
            f"Up to {most} drives share one device for their databases, and are all lost with it. The nines "
            "do not count that."
        )
        cure = "Spread them over more devices. Until then, add its failure rate to site.host_loss_rate."
        yield finding(WEAK, text, cure, of_pool=False)
    placed = [number for number, drive in enumerate(cluster.drives) if drive.host]
    hosts, machines = (len(set(cluster.labels(level)[placed])) for level in ("host", "machine"))
    if machines < hosts:
        text = f"{hosts} CRUSH hosts are {machines} machines. Hosts survived and nines count the machines."
        yield finding(
            REMARK, text, "Keep each rule from using two hosts of one machine, or merge them in the map.", of_pool=False
        )


def _assumed(pool: CephPool) -> Iterator[FindingRow]:
    asked, drives = pool.question, [pool.cluster.drives[drive] for drive in pool.used]
    notes = list(pool.before.notes)
    if asked.capacity is None and any(drive.bytes is None for drive in drives):
        notes.append(f"Drives of unknown size are taken as {asked.fallback_tb:g} TB: set capacity.")
    if not pool.occupied[2]:
        notes.append(f"The pools are taken to be {asked.fill:.0%} full: set fill.")
    if pool.original.groups is None and not pool.before.planned:
        notes.append("Placement groups are drawn by the rule; `ceph pg dump pgs_brief` has the real ones.")
    if any(drive.device_class in ("ssd", "nvme") for drive in drives):
        notes.append(
            "Flash has the same drive, ure_rate and rebuild_rate as disks, which undersells it: assess it apart."
        )
    return (finding(ASSUMED, note, of_pool=False) for note in notes)


def _sharing(cluster: Cluster) -> Counter[str]:
    return Counter(device for drive in cluster.drives for device in drive.shared_devices)


def _drives(pool: CephPool) -> Iterator[DriveRow]:
    cluster, sharing, machines = pool.cluster, _sharing(pool.cluster), pool.machines
    on = np.sort(machines[pool.groups], axis=1)
    fatal = pool.placement.code.tolerance + 1
    crowded = set(on[:, fatal - 1 :][on[:, fatal - 1 :] == on[:, : on.shape[1] - fatal + 1]].tolist())
    names: dict[int, str] = {}
    hosts = Counter(machine for machine, _ in set(zip(machines.tolist(), cluster.labels("host").tolist(), strict=True)))
    for drive, machine in zip(cluster.drives, machines.tolist(), strict=True):
        names.setdefault(machine, drive.machine or drive.host or "no host")
    for number, (drive, machine) in enumerate(zip(cluster.drives, machines.tolist(), strict=True)):
        full = drive.used_bytes and drive.used_bytes >= cluster.nearfull * pool.sizes[number]
        shares = any(sharing[device] >= _MANY_SHARING for device in drive.shared_devices)
        marks = {"out": not drive.is_in, "down": not drive.up, "nearly full": full, "shares a database device": shares}
        box_marks = {"its loss loses data": machine in crowded, "several CRUSH hosts": hosts[machine] > 1}
        above = [name for level, name in drive.ancestors[:-1] if level != "host"]
        yield {
            "name": drive.name,
            "size_tb": float(pool.sizes[number] / TB),
            "mark": next((mark for mark, holds in marks.items() if holds), ""),
            "box": names[machine],
            "box_mark": next((mark for mark, holds in box_marks.items() if holds), ""),
            "within": above[0] if above else "",
        }
