import csv
import re

import pytest

from core.errors import Invalid
from core.systems import ceph, minio, zfs

GIB = 1 << 30


def rows(real_data, name):
    return list(csv.DictReader((real_data / "topology" / name).open(), delimiter="\t"))


def seen(text):
    return float(text[:-1]) * 2 ** {"G": 30, "T": 40}[text[-1]] if text[-1] in "GT" else int(text)


def layout_of(text):
    if found := re.search(r"draid(\d):(\d+)d:(\d+)c:(\d+)s", text):
        parity, data, children, spares = map(int, found.groups())
        return zfs.Layout("draid", children, parity, data, spares)
    kind, parity, width = re.search(r"(mirror|raidz)(\d?), (\d+)", text).groups()
    return zfs.Layout(kind, int(width), int(parity or 0))


def test_zfs_space_is_what_real_pools_show(real_data):
    for row in rows(real_data, "zfs/usable_space.tsv"):
        layout, vdevs = layout_of(row["layout"]), int((re.match(r"(\d+) x", row["layout"]) or [0, 1])[1])
        size = seen(row["zpool_size_seen"]) / vdevs
        if row["drive_bytes"]:
            assert zfs.vdev_size(layout, int(row["drive_bytes"])) == pytest.approx(size, rel=0.005)
            size = zfs.vdev_size(layout, int(row["drive_bytes"]))
        reported = vdevs * zfs.reported_bytes(layout, int(size), int(row["ashift"].split()[0]))
        space = reported if "before slop" in row["source"] else zfs.usable_bytes([reported])
        assert space == pytest.approx(seen(row["avail_seen"]), rel=0.005), row


def test_small_records_waste_raidz_but_not_mirrors():
    raidz = zfs.Layout("raidz", 6, 2)
    assert zfs.block_bytes(raidz, 4096) == 3 * 4096  # one sector and two of parity
    assert zfs.block_bytes(raidz, 8192) == 6 * 4096  # four, padded to a multiple of three
    assert zfs.pool_bytes(raidz, 1, 16 * GIB, record_size=4096) == pytest.approx(zfs.pool_bytes(raidz, 1, 16 * GIB) / 2)
    assert zfs.record_efficiency(zfs.Layout("mirror", 2), 4096) == 1


def test_slop_has_a_floor_and_a_cap():
    assert [zfs.slop_bytes(size * GIB) for size in (1, 64, 10_000)] == [GIB // 8, 2 * GIB, 128 * GIB]


@pytest.mark.parametrize("shape", [("raidz", 2, 2), ("raidz", 8, 4), ("draid", 8, 2, 6, 1), ("mirror", 0)])
def test_zfs_refuses_what_it_cannot_build(shape):
    with pytest.raises(Invalid):
        zfs.Layout(*shape)


def test_minio_sets_are_the_vendors(real_data):
    for row in rows(real_data, "minio/set_sizes.tsv"):
        ranges = [int(n) for n in re.findall(r"\.\.\.(\d+)", row["argument"])]
        assert minio.set_size(int(row["drives"]), int(row["drives"]) // ranges[-1]) == int(row["set_size"])
    for row in rows(real_data, "minio/sizing_doc.tsv"):
        hosts, each, size, parity, *losses = map(int, row.values())
        assert minio.erasure_set(hosts * each, hosts) == (size - parity, parity)
        assert minio.hosts_survived(size, parity, hosts) == tuple(losses)


def test_minio_says_why_it_refuses():
    assert (minio.set_size(48, 3), minio.set_size(38 * 12, 38)) == (12, 2)
    with pytest.raises(Invalid, match=r"16 does not spread evenly over 3 hosts.*EC:6"):
        minio.erasure_set(48, 3, parity=8, data=8)
    with pytest.raises(Invalid, match="at most half"):
        minio.erasure_set(48, 3, parity=7)
    with pytest.raises(Invalid, match="no size"):
        minio.set_size(17, 17)


def test_ceph_defaults():
    assert [ceph.default_min_size(k, m) for k, m in [(1, 0), (1, 1), (1, 2), (1, 3), (2, 1), (4, 2)]] == [
        1,
        1,
        2,
        2,
        2,
        5,
    ]
    assert [ceph.default_pg_count(*pool) for pool in [(120, 3), (120, 6), (120, 10), (1000, 3)]] == [
        4096,
        2048,
        1024,
        32768,
    ]


def test_max_avail_follows_the_fullest_drive():
    assert ceph.max_avail([(100, 15, 1), (100, 55, 1), (200, 10, 2), (100, 99, 0)], 2) == pytest.approx(40 * 4 / 2)
