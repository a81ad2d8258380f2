"""Ceph, ZFS and MinIO; more codes; and flash."""

import csv
import re

import pytest

import sweeps
from core.errors import Invalid
from tests.core.pool.helpers import METHODS, pool

FAMILIES = ["8+4", "lrc:12+2+2", "clay:8+4", "10+2/17+3"]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"system": "ceph", "code": "8+3"}, "hosts=11 or more, and there are 6"),
        ({"system": "ceph", "code": "lrc:2+1+1"}, "Ceph has no code like"),
        ({"system": "zfs", "code": "8+4"}, "one to three parities"),
        ({"system": "zfs", "code": "clay:4+2"}, "ZFS has no code like"),
        ({"system": "minio", "code": "8+8", "disks": 48, "hosts": 3}, "does not spread evenly over 3 hosts.*EC:6"),
        ({"system": "minio", "spares": 1}, "no spares"),
        ({"code": "EC:4"}, "needs system=minio"),
        ({"code": "draid2:6d:24c:1s"}, "needs system=zfs"),
        ({"code": "10+2/17+3", "disks": 240}, "12 hosts of 20 disks"),
        ({"min_size": 7}, "from 8 to 11"),
        ({"spares": 55}, "need at least 66 disks"),
        ({"racks": 7}, "as many hosts"),
    ],
)
def test_what_cannot_be_built_is_refused(values, cause):
    with pytest.raises(Invalid, match=cause):
        pool(**values)


def test_ceph_has_its_own_groups_and_min_size():
    ceph = pool(system="ceph", code="3x", disks=120, hosts=10)
    assert ceph["fatal_share"] == pytest.approx(0.0144, rel=0.01)
    assert (ceph["host_losses_survived"], ceph["host_losses_writable"]) == (2, 1)
    assert pool(system="ceph", code="4+2", disks=120, hosts=10)["host_losses_writable"] == 1


def test_ceph_rebuilds_an_erasure_coded_drive_within_its_host():
    design = {"system": "ceph", "code": "8+3", "disks": 1000, "hosts": 50, "detect_delay": 0}
    roomy = pool(**design, fill=0.5)
    assert (roomy["rebuild_hours"], roomy["rebuild_limit"]) == (pytest.approx(10e6 / 1900 / 3600), "failure_domain")
    assert pool(**design | {"hosts": 100})["rebuild_limit"] == "no_room"  # nine others at 85% cannot take a tenth
    assert pool(**design | {"code": "3x"}, fill=0.5)["rebuild_hours"] < roomy["rebuild_hours"] / 4


def test_zfs_space_is_that_of_real_pools(real_data):
    with (real_data / "topology/zfs/usable_space.tsv").open() as file:
        rows = [
            row for row in csv.DictReader(file, delimiter="\t") if row["drive_bytes"] and "slop" not in row["source"]
        ]
    for row in rows:
        count, kind, width = re.fullmatch(r"(?:(\d+) x )?([\w:]+)(?:, (\d+) wide)?", row["layout"]).groups()
        disks = int(count or 1) * int(width or re.search(r"(\d+)c", kind)[1])
        result = pool(
            system="zfs", code=f"{kind}:{width}" if width else kind, disks=disks, capacity=f"{row['drive_bytes']}B"
        )
        seen = float(row["avail_seen"].rstrip("GT")) * {"G": 2**30, "T": 2**40}.get(row["avail_seen"][-1], 1)
        assert result["usable_tib"] * 2**40 == pytest.approx(seen, rel=0.005)
    assert len(rows) == 12


def test_raidz_gives_a_drives_reads_for_each_vdev():
    reads = {"system": "zfs", "disks": 12, "write_fraction": 0}
    assert pool(**reads, code="mirror", access_rate=500)["utilization"] < 0.6
    with pytest.raises(Invalid, match="saturated at 24"):
        pool(**reads, code="raidz2:6", access_rate=500)
    assert (
        pool(**reads, code="raidz2:6", record_size="4KiB")["usable_tb"]
        < 0.55 * pool(**reads, code="raidz2:6")["usable_tb"]
    )


@pytest.mark.parametrize(("data", "low", "high"), [(4, 3, 4), (8, 7, 8.5), (16, 14, 16)])
def test_draid_rebuilds_as_in_the_howto(data, low, high):
    """The slowdown of 2.5 is taken from these figures, so this checks only how the time grows with the width."""
    design = {"system": "zfs", "disks": 90, "capacity": 16, "rebuild_rate": 150, "detect_delay": 0}
    assert 0.97 * low < pool(**design, code=f"draid2:{data}d:90c:2s")["rebuild_hours"] < 1.03 * high
    assert pool(**design, code=f"draid2:{data}d:90c:0s")["rebuild_hours"] == pytest.approx(29, rel=0.03)


def test_a_draid_vdev_is_lost_with_any_three_of_its_children():
    results = [
        pool(system="zfs", code="draid2:6d:24c:1s", disks=48, method=method, relative_error="2%") for method in METHODS
    ]
    assert results[0]["fatal_share"] == pytest.approx(2 * 2024 / 17296)
    assert results[0]["spare_disks"] == 2
    assert results[0]["p_loss"] == pytest.approx(results[1]["p_loss"], rel=0.1)


def test_minio_builds_the_sets_of_its_sizing_guide(real_data):
    with (real_data / "topology/minio/sizing_doc.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            hosts, each, size, parity, reads, writes = map(int, row.values())
            result = pool(system="minio", hosts=hosts, disks=hosts * each)
            assert result["code_used"] == (f"{size - parity}+{parity}" if size != 2 else "2x")
            assert (result["host_losses_survived"], result["host_losses_writable"]) == (reads, writes)


def test_a_system_brings_its_defaults_and_the_user_has_the_last_word(here, cli):
    frame = sweeps.run("pool", system=["generic", "zfs", "minio"], disks=48, quiet=True)
    assert (list(frame["hosts"]), list(frame["code_used"])) == ([6, 1, 6], ["8+3", "8+3", "8+4"])
    assert sweeps.run("pool", system="zfs", hosts=2, out="two", quiet=True)["hosts"][0] == 2
    assert "add system=zfs" in cli("run", "study=pool", "code=raidz2:8").err
    ran = cli("run", "study=pool", "code=raidz2:8,mirror", "system=zfs")
    assert ("warning" in ran.err, "usable_tib" in ran.out) == (False, True)


@pytest.mark.parametrize("site", ["ideal", "typical", "bursty"])
@pytest.mark.parametrize("placement", ["clustered", "declustered"])
@pytest.mark.parametrize("code", FAMILIES)
def test_each_family_under_both_methods(code, placement, site):
    design = {"code": code, "placement": placement, "site": site, "disks": 320, "hosts": 16, "fill": 0.8}
    exact, simulated = (pool(**design, method=method, max_failures=100_000) for method in METHODS)
    slack = (1.5 if exact["p_loss_is_rough"] else 0.15) * simulated["p_loss"] + 3 * simulated["p_loss_stderr"]
    assert exact["p_loss"] == pytest.approx(simulated["p_loss"], abs=slack, rel=0)
    assert simulated["p_loss"] > 1e-100


@pytest.mark.parametrize(("code", "plain"), [("lrc:12+2+2", "12+4"), ("lrc:k8m4l6", "8+6"), ("clay:8+4", "8+4")])
def test_local_repair_is_quicker_and_lighter(code, plain):
    design = {
        "disks": 112,
        "hosts": 28,
        "placement": "declustered",
        "fill": 0.8,
        "detect_delay": 0,
        "access_rate": 100,
        "write_fraction": 0,
    }
    for network in (None, 300):
        local, whole = (pool(code=one, network_rate=network, rebuild_rate=50, **design) for one in (code, plain))
        assert local["rebuild_hours"] / whole["rebuild_hours"] == pytest.approx(
            (local["repair_reads"] + 1) / (whole["repair_reads"] + 1), rel=0.02
        )
    assert (local["degraded_utilization"] < whole["degraded_utilization"]) == code.startswith("lrc")


@pytest.mark.parametrize("method", METHODS)
def test_a_pattern_that_does_not_decode_is_a_loss(method):
    result = pool(
        code="lrc:12+2+2", disks=16, ure_rate=0, detect_delay=0, rebuild_time="1d", method=method, relative_error="2%"
    )
    assert result["fatal_share"] == pytest.approx(252 / 1820)
    assert result["p_loss"] == pytest.approx(252 * 4 * 0.015**4 / 365.25**3, rel=0.07, abs=0)


def test_two_levels_are_of_the_order_of_mlec_sim():
    """0.0156 ± 0.0018, with another repair model."""
    design = {"code": "2+1/4+1", "disks": 60, "hosts": 3, "afr": 0.511, "capacity": "20TiB", "rebuild_rate": "20MiB/s"}
    assert 0.00156 < pool(**design, ure_rate=0, method="simulate")["p_loss"] < 0.156


def test_flash_is_quick_and_dear_and_wears_out():
    disk, flash = (pool(drive=drive, rebuild_rate=1000, access_rate=500) for drive in ("nearline_20tb", "nvme_15tb"))
    assert (disk["wear_out_years"], flash["nines"] > disk["nines"] + 2) == (None, True)
    assert flash["response_ms"] == pytest.approx(0.08 + 0.3 * 0.02, rel=0.01)
    assert flash["cost_per_usable_tb_year"] > 3 * disk["cost_per_usable_tb_year"]
    busy = pool(drive="nvme_15tb", access_rate=100_000, write_fraction=1, request_size="64KiB")
    years = 5 * 15.36e12 / (100_000 * 65536 * 4 / 55 * 86400)
    assert busy["wear_out_years"] == pytest.approx(years)
    extra = (busy["cost_per_usable_tb_year"] - flash["cost_per_usable_tb_year"]) * busy["usable_tb"]
    assert extra == pytest.approx(55 * 2000 * (1 / years - 1 / 5), rel=0.02)


def test_a_users_flash_drive_is_a_file_and_the_disk_studies_refuse_it(here, cli):
    figures = "capacity: 7.68TB\nread_latency: 90us\nwrite_latency: 15us\nread_iops: 900000\nwrite_iops: 200000\n"
    (here / "own/drive").mkdir(parents=True)
    (here / "own/drive/mine.yaml").write_text(figures + "transfer_rate: 5GB/s\nendurance: 3\n")
    cli("run", "--config-dir", "own", "study=pool", "drive=mine", "write_fraction=0")
    assert sweeps.load("results/pool")["response_ms"][0] == pytest.approx(0.09)
    for study in ("array", "energy"):
        refused = cli("run", f"study={study}", "drive=nvme_15tb")
        assert (refused.status, "is flash" in refused.err) == (2, True)
    assert "cannot use the code lrc:12+2+2" in cli("run", "study=array", "code=lrc:12+2+2").err
