import pytest

from tests.core.array.trials import toy, trial


@pytest.mark.parametrize(
    ("code", "failed", "op", "block", "sectors", "ios"),
    [  # Row 0 has strip s on disk s. In row 1 of 4+1, parity is on disk 3; in row 4, on disk 0.
        ("4+1", 1, "R", 0, 8, 4),  # decoded from the survivors
        ("4+1", 1, "R", 64, 8, 1),
        ("4+1", 1, "R", 0, 256, 4),  # the survivors that it wants anyway are read once
        ("4+2", 1, "R", 0, 8, 4),  # k of the five
        ("4+1", 1, "W", 0, 8, 4),  # the other data is read, and only parity written
        ("4+1", 1, "W", 64, 8, 4),
        ("4+1", 1, "W", 64, 192, 8),  # it would recompute, but lacks strip 0
        ("4+1", 1, "W", 4 * 256, 8, 1),  # no parity to keep
        ("4+2", 2, "W", 0, 8, 6),  # strip 1 is lost too: decode, then write both parities
    ],
)
def test_commands_of_a_degraded_request(code, failed, op, block, sectors, ios):
    assert trial([(0, op, block, sectors)], code=code, failed_disks=failed, rebuild_rate=0)["disk_ios"] == ios


def test_one_read_in_nine_needs_eight_disks():
    got = trial(failed_disks=1, rebuild_rate=0, write_fraction=0, request_count=20_000)
    assert got["disk_ios"] / 20_000 == pytest.approx(8 / 9 + 8 / 9, rel=0.02)
    assert (got["rebuild_hours"], got["rebuilt_fraction"]) == (None, 0)


def test_only_the_first_group_is_degraded():
    degraded = {"groups": 2, "failed_disks": 1, "rebuild_rate": 0}
    assert [trial([(0, "R", block, 8)], code="4+1", **degraded)["disk_ios"] for block in (0, 256)] == [4, 1]
    # The lone survivor serves two reads in turn; the sound pair serves them at once.
    for block, waits in ((0, True), (64, False)):
        first, second = trial([(0, "R", block, 8)] * 2, code="2x", drive_cache=False, **degraded)["each"]
        assert (second > first) == waits
    faulty = trial(code="4+1", small_write="composite", fault_rate=0.5, write_fraction=1, **degraded)
    reported = faulty["faults_reported_lost"] + faulty["faults_reported_corrupt"]
    assert faulty["faults_unmended"] / reported == pytest.approx(0.6 / 1.6, abs=0.06)  # 3 in 5 rows modify parity


def test_a_rebuild_keeps_its_rate_if_it_can_and_slows_requests():
    healthy = trial()
    none, slow, flat_out = (trial(failed_disks=1, rebuild_rate=rate) for rate in (0, 0.5, 100))
    assert slow["rebuild_hours"] == pytest.approx(9199 / 0.5 / 3600, rel=0.01)
    assert 9199 / 5.17 / 3600 < flat_out["rebuild_hours"] < slow["rebuild_hours"]  # the bus has 5.17 MB/s
    means = [got["mean_response_ms"] for got in (healthy, none, slow, flat_out)]
    assert means == sorted(set(means))
    assert not flat_out["saturated"]
    assert trial(failed_disks=1, rebuild_rate=100, access_rate=10)["rebuild_hours"] < flat_out["rebuild_hours"]


def test_a_finished_rebuild_has_read_and_written_everything_and_heals_the_array():
    got = trial([(100_000, "R", 0, 8)], drive=toy(), code="4+2", failed_disks=2, rebuild_rate=2)
    assert (got["rebuilt_fraction"], got["disk_ios"]) == (1, 200_000 // 64 * 6 + 1)
    assert got["rebuild_hours"] * 3600 == pytest.approx(102.4 / 2, rel=0.01)


def test_faults_end_as_section_5_2_says():
    shares = {"fault_sector_fraction": 0.2, "fault_power_fraction": 0.3, "fault_late_fraction": 0.6}
    load = {"small_write": "composite", "write_fraction": 1, "request_count": 50_000, "access_rate": 30}
    got = trial(fault_rate=0.5, **shares, **load)
    attempts = 50_000 + got["faults_retried"]
    chances = {
        "faults_retried": 0.4 * 0.8,
        "faults_reported_lost": 0.4 * 0.2,
        "faults_on_battery": 0.6 * 0.3,
        "faults_reported_corrupt": 0.6 * 0.7,
    }
    for name, chance in chances.items():
        assert got[name] == pytest.approx(0.5 * chance * attempts, rel=0.06)  # three sigma of the rarest
    mended = got["faults_reported_lost"] + got["faults_reported_corrupt"]
    assert got["disk_ios"] == 2 * 50_000 + attempts + 9 * mended
    assert got["faults_unmended"] == 0
    assert got["mean_response_ms"] > trial(**load)["mean_response_ms"]


def test_only_composite_has_faults_and_mending_needs_a_stripe():
    assert trial(fault_rate=0.5)["each"] == pytest.approx(trial()["each"])
    got = trial(small_write="composite", fault_rate=0.5, failed_disks=1, rebuild_rate=0)
    assert got["faults_unmended"] == got["faults_reported_lost"] + got["faults_reported_corrupt"] > 0
