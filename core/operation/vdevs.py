"""What ZFS's vdevs mean for a pool's load and rebuilds."""

import math

from core.codes import Code, Draid
from core.errors import Invalid
from core.operation.build import Build
from core.systems.zfs import Layout

_DRAID_SLOWDOWN = 2.5  # the OpenZFS dRAID Howto's rebuilds, over those of drives that share the work perfectly


def layout_of(code: Code) -> Layout:
    if isinstance(code, Draid):
        return Layout("draid", code.children, code.m, code.k, code.spares)
    if type(code) is not Code:
        raise Invalid(f"ZFS has no code like {code}. Write mirror, raidz2:8 or draid2:6d:24c:1s.")
    if code.k == 1:
        return Layout("mirror", code.width)
    if not code.m:
        raise Invalid(f"ZFS has no code like {code}. For drives without redundancy, write 1+0.")
    return Layout("raidz", code.width, code.m)


def group_code(layout: Layout) -> Code:
    """A vdev is lost with one more than its parity, whichever of its children they are."""
    return Code(layout.children - layout.tolerance, layout.tolerance)


def as_vdevs(build: Build, layout: Layout, ashift: int, record_size: float) -> Build:
    """`build` is of clustered groups of `group_code`."""
    code = Draid(layout.data, layout.parity, layout.children, layout.spares) if layout.kind == "draid" else build.code
    striped = code.k if layout.kind == "draid" else min(code.k, math.ceil(record_size / 2**ashift))
    build = build._replace(code=code, block_bytes=record_size, striped=striped, pooled=layout.kind == "mirror")
    if layout.kind != "draid":
        return build
    children, parity = layout.children, layout.parity
    bare = children / code.width * math.comb(code.width, parity) / math.comb(children, parity) * code.k
    build = build._replace(exposure=bare / (children - parity))
    if not layout.spares:
        return build
    speed = max((children - 1) / (code.k + 1) / _DRAID_SLOWDOWN, min(1, (children - 1) / (code.k + 1)))
    return build._replace(
        data_tb=build.data_tb * (1 - layout.spares / children),
        spares=build.spares + layout.spares * int(build.placement.groups),
        room=layout.spares,
        spread_limit=(speed, ""),
        host_heals=False,
        rack_heals=False,
        shared=True,
    )
