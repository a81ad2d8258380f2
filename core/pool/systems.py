"""How each system builds a design, and what it refuses."""

import math
from dataclasses import replace

from core.codes import AzureLrc, Code, Draid, SetParity, TwoLevel
from core.durability.placement import Even, even
from core.errors import Invalid
from core.operation import vdevs
from core.operation.build import Build
from core.pool.parameters import Parameters
from core.systems import ceph, minio, zfs


def build(p: Parameters, capacity_tb: float) -> Build:
    if p.spares >= p.disks:
        raise Invalid(f"spares={p.spares} leaves none of the {p.disks} disks for data.")
    if isinstance(p.code, Draid | SetParity):
        system = "zfs" if isinstance(p.code, Draid) else "minio"
        if p.system != system:
            raise Invalid(f"the code {p.code} needs system={system}.")
    return _SYSTEMS[p.system](p, capacity_tb)


def _generic(p: Parameters, capacity_tb: float) -> Build:
    if p.placement == "clustered":
        return _clustered(p, p.code, capacity_tb, p.code.outer.k)
    design = even(p.disks, p.hosts, p.racks, p.failure_domain, p.code, False, p.placement_groups)
    return _declustered(p, design, capacity_tb, p.fill, 1.0, p.code.outer.k, isinstance(p.code, TwoLevel))


def _clustered(p: Parameters, code: Code, capacity_tb: float, min_size: int) -> Build:
    if code.width <= p.disks < code.width + p.spares:
        raise Invalid(f"the code {code} and spares={p.spares} need at least {code.width + p.spares} disks.")
    design = even(p.disks - p.spares * (p.disks >= code.width), p.hosts, p.racks, p.failure_domain, code, True, None)
    stripe, spares = capacity_tb * code.k, p.disks - design.drives
    safe = min(design.stripes, p.full_ratio * (design.healing_stripes or design.stripes))
    return Build(
        *(design, code, p.disks, min(p.hosts, p.disks), capacity_tb, capacity_tb * p.fill),
        *(design.stripes * stripe, safe * stripe, _min_size(p, code, min_size), spares, spares),
        host_heals=design.host_heals,
        rack_heals=design.rack_heals,
        shared=p.repair == "shared",
    )


def _declustered(
    p: Parameters, design: Even, capacity_tb: float, fill: float, most: float, min_size: int, stays_in_host: bool
) -> Build:
    """Drives may get `most` full in a rebuild. With `stays_in_host`, a failed one's data goes to its host's others."""
    code, disks = design.code, design.disks
    kept, stripe = 1 - p.spares / disks, capacity_tb * code.k
    if disks - p.spares < code.width:
        raise Invalid(f"the code {code} and spares={p.spares} need at least {code.width + p.spares} disks.")
    data = fill * kept  # What the larger hosts have beyond that is no room: the rule keeps the others' fragments out.
    room = min(disks * (1 - data / most) + 1e-9, disks - code.width)
    targets, each = design.targets, design.groups * code.width / disks
    if stays_in_host:
        targets = disks / design.hosts - 1 if disks / design.hosts * (1 - data / most) + 1e-9 >= 1 else 0
    limit = targets, "failure_domain"
    if design.chosen or stays_in_host:
        by_groups = min(design.peers / (code.repair_reads + 1), each)
        limit = min(limit, (max(by_groups, 1), "placement_groups" if design.chosen else "failure_domain"))
    safe = min(design.stripes * kept, min(p.full_ratio, most) * design.healing_stripes)
    return Build(
        *(design, code, disks, design.hosts, capacity_tb, capacity_tb * data, design.stripes * kept * stripe),
        *(safe * stripe, _min_size(p, code, min_size), p.spares, room, limit, max(each, 1)),
        *(design.host_heals, design.rack_heals),
    )


def _ceph(p: Parameters, capacity_tb: float) -> Build:
    code = p.code
    if isinstance(code, TwoLevel | AzureLrc):
        raise Invalid(f"Ceph has no code like {code}. Write 3x, 8+3, lrc:k8m4l6 or clay:8+4.")
    count = {"host": min(p.hosts, p.disks), "rack": p.racks, "drive": p.disks}[p.failure_domain]
    if count < code.width and p.failure_domain != "drive":
        raise Invalid(
            f"Ceph puts each fragment of {code} in a {p.failure_domain} of its own, which takes "
            f"{p.failure_domain}s={code.width} or more, and there are {count}. Add some, or use a narrower code."
        )
    groups = p.placement_groups or ceph.default_pg_count(p.disks, code.width)
    design = even(p.disks, p.hosts, p.racks, p.failure_domain, code, False, groups)
    stays = p.failure_domain != "drive" and code.k > 1
    min_size, fill = ceph.default_min_size(code.k, code.m), min(p.fill, ceph.NEARFULL)
    if stays and p.failure_domain == "rack":
        return _within_rack(_declustered(p, design, capacity_tb, fill, ceph.BACKFILLFULL, min_size, False), p.racks)
    return _declustered(p, design, capacity_tb, fill, ceph.BACKFILLFULL, min_size, stays)


def _within_rack(built: Build, racks: int) -> Build:
    targets = built.disks / racks - 1 if built.room >= racks else 0
    return built._replace(spread_limit=min(built.spread_limit, (targets, "failure_domain")))


def _zfs(p: Parameters, capacity_tb: float) -> Build:
    layout = vdevs.layout_of(p.code)
    if p.disks < layout.children:
        raise Invalid(f"the code {p.code} needs at least {layout.children} disks, and there are {p.disks}.")
    code = vdevs.group_code(layout)
    asked = None if p.min_size is None else p.min_size + code.k - p.code.k
    built = vdevs.as_vdevs(
        _clustered(replace(p, min_size=asked), code, capacity_tb, code.k), layout, p.ashift, p.record_size
    )
    count, child = int(built.placement.groups), round(capacity_tb * 1e12)
    usable = zfs.pool_bytes(layout, count, child, p.ashift, math.ceil(p.record_size)) / 1e12
    return built._replace(usable_tb=usable, safe_tb=usable * p.full_ratio)


def _minio(p: Parameters, capacity_tb: float) -> Build:
    if p.spares:
        raise Invalid("MinIO has no spares: it heals onto the drive that replaces a failed one. Write spares=0.")
    if isinstance(p.code, SetParity):
        k, m = minio.erasure_set(p.disks, p.hosts, p.code.m if p.code.m >= 0 else None)
    elif type(p.code) is Code:
        k, m = minio.erasure_set(p.disks, p.hosts, p.code.m, p.code.k)
    else:
        raise Invalid(f"MinIO has no code like {p.code}. Write EC:4, or 12+4.")
    built = _clustered(p, Code(k, m), capacity_tb, minio.write_quorum(k + m, m))
    return built._replace(safe_tb=built.usable_tb * p.full_ratio, block_bytes=0.0, striped=k)


def _min_size(p: Parameters, code: Code, default: int) -> int:
    outer = code.outer
    if p.min_size is not None and not outer.k <= p.min_size <= outer.width:
        raise Invalid(f"min_size={p.min_size} does not fit the code {p.code}: it is from {outer.k} to {outer.width}.")
    return p.min_size or default


_SYSTEMS = {"generic": _generic, "ceph": _ceph, "zfs": _zfs, "minio": _minio}
