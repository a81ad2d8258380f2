"""Every public description against `counts.tsv`, which was counted without these readers."""

import csv
import pickle
import re
from collections import Counter

import pytest

from core.errors import InputError
from core.inputs.files import InputFile
from core.inputs.inspection import inspect
from core.inputs.reading import auditing
from core.inputs.topology import read_topology


@pytest.fixture
def folder(real_data):
    return real_data / "topology"


def read(path, inspecting=False):
    with auditing(inspecting=inspecting):
        return read_topology(InputFile.parse(str(path)))


def test_every_description_is_recognised_and_counted(folder):
    rows = list(csv.DictReader((folder / "counts.tsv").open(), delimiter="\t"))
    rows = [row for row in rows if not row["file"].startswith("minio") and "usable_space" not in row["file"]]
    assert len(rows) > 100
    wrong = []
    for row in rows:
        facts = inspect(InputFile.parse(str(folder / row["file"]))).as_dict()
        wanted = {key: row[key] for key in ("drives", "hosts", "racks", "raw_bytes")}
        wanted |= {"pools": row["pools"].partition(":")[0], "placement_groups": row["pgs"]}
        for key, pattern in {
            "drives_down": r"(?:down|not online|FAULTED)=(\d+)",
            "rules": r"rules=(\d+)",
            "used_bytes": r"used bytes=(\d+)",
            "machines": r"hostnames in metadata=([1-9]\d*)",
        }.items():
            wanted[key] = found[1] if (found := re.search(pattern, row["other"])) else ""
        wrong += [(row["file"], key, facts.get(key), n) for key, n in wanted.items() if n and facts.get(key) != int(n)]
        if "report" in row["file"]:
            assert facts["pool_details"].replace(" with mappings", "") == row["pools"].partition(": ")[2]
            assert facts["enough_to_assess"] == "yes"
        elif row["file"].startswith("zfs/status") and "json" not in row["file"]:
            assert facts["pool_details"] == in_our_words(row["vdevs"])
        elif not row["file"].startswith("zfs"):
            assert "`ceph " in facts["enough_to_assess"]
    assert not wrong


def in_our_words(vdevs):
    for theirs, ours in {
        r"mirror of (\d+)": r"\1x",
        r"(raidz\d) of ": r"\1:",
        r"s of \d+": "s",
        "spares distributed": "distributed spare",
        "spares disk": "spare",
        "logs": "log",
        r"\bdisk": "1x",
    }.items():
        vdevs = re.sub(theirs, ours, vdevs)
    return vdevs


@pytest.mark.parametrize(("name", "most"), [("otto01", 6), ("otto02", 24), ("otto03", 0), ("otto08", 8), ("otto13", 6)])
def test_real_database_devices(folder, name, most):
    sharing = Counter(device for drive in read(folder / "ceph" / name).drives for device in drive.shared_devices)
    assert max(sharing.values(), default=0) == most


def test_a_cluster_in_trouble(folder):
    cluster = read(folder / "ceph/otto03")
    assert (cluster.group_states.down, cluster.group_states.undersized) == (21, 1111)
    assert sum(not drive.up for drive in cluster.drives) == 24
    assert cluster.pool("cephfs-data").stored_bytes == 930894570420650
    assert cluster.balancer == "weight-set"


def test_old_ratios_and_mappings(folder):
    cluster = read(folder / "ceph/jewel88")
    assert (cluster.full, cluster.nearfull, cluster.pools[0].groups.shape) == (0.94, 0.92, (4096, 3))
    assert pickle.loads(pickle.dumps(cluster)) == cluster


@pytest.mark.parametrize("name", ["ceph/otto11", "ceph/otto02", "ceph/hotsos", "zfs/status_json_ok.json"])
def test_no_address_serial_or_fsid_is_kept(folder, name):
    kept = repr(read(folder / name))
    assert not re.search(r"\d+[.-]\d+[.-]\d+[.-]\d+|SN0000|wwn-|0x5000|[0-9a-f]{8}-[0-9a-f]{4}-", kept)


def test_a_folder_of_text_says_what_the_report_does(folder, tmp_path):
    for name in ("osd_df_tree.txt", "osd_dump.txt", "osd_crush_dump.json", "pg_dump.txt", "df.txt"):
        (tmp_path / name).write_bytes((folder / "ceph/hotsos" / name).read_bytes())
    text, report = read(tmp_path), read(folder / "ceph/hotsos/report.json")
    assert not text.missing
    assert [(p.name, p.code, p.rule, p.pg_num) for p in text.pools] == [
        (p.name, p.code, p.rule, p.pg_num) for p in report.pools
    ]
    assert [d.ancestors for d in text.drives] == [d.ancestors for d in report.drives]
    assert all(pool.groups.shape == (pool.pg_num, 3) for pool in text.pools)


def test_a_cut_tree_is_not_assessed(folder):
    with pytest.raises(InputError, match="cut short: root default weighs 68"):
        read(folder / "ceph/homelab/osd_tree_cut.txt")
    assert len(read(folder / "ceph/homelab/osd_df_tree.txt").drives) == 9


@pytest.mark.parametrize(
    ("name", "margins"),
    [
        ("draid2_96_degraded", [0]),
        ("draid2_96", [2]),
        ("draid1_rebuilding_doc", [0]),
        ("all_classes_resilvering", [0, 0, 0]),
        ("raidz1_plus_lone_disk", [1, 1, 0]),
        ("3_pools_draid_raidz2_raidz3", [1, 0, 3]),
    ],
)
def test_failures_that_a_vdev_still_takes(folder, name, margins):
    cluster = read(folder / f"zfs/status_{name}.txt")
    assert [vdev.margin for pool in cluster.pools for vdev in pool.vdevs if vdev.vital] == margins
