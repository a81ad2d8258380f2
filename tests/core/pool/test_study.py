import itertools
import math

import pytest

import sweeps
from core.codes import Code
from core.detection import DETECTORS, days_to_flag
from core.errors import Invalid
from tests.core.pool.helpers import pool

ACCESS_MS = 8 + 30_000 / 7200 + 4096 / 220e3  # the default drive


def test_host_losses_are_those_of_the_fullest_hosts():
    assert pool(code="4+2", hosts=4)["host_losses_survived"] == 1
    assert pool(code="8+3", hosts=10)["host_losses_survived"] == 2
    for k, m, hosts in itertools.product((1, 4, 8, 11), range(6), range(1, 20, 2)):
        fragments = sorted((len(range(host, k + m, hosts)) for host in range(hosts)), reverse=True)
        assert pool(code=f"{k}+{m}", hosts=hosts)["host_losses_survived"] == sum(
            lost <= m for lost in itertools.accumulate(fragments)
        )


@pytest.mark.parametrize(
    ("code", "scheme", "accesses"),
    [("8+2", "rmw", 6), ("8+2", "xor", 6), ("8+2", "composite", 4), ("3x", "rmw", 3)],
)
def test_writes_load_the_drives_and_a_gentle_rebuild_keeps_its_rate(code, scheme, accesses):
    result = pool(
        code=code,
        disks=30,
        small_write=scheme,
        access_rate=200,
        write_fraction=1,
        fill="50%",
        rebuild_rate=20,
        detect_delay="2h",
    )
    utilization = 200 * accesses * ACCESS_MS / 1000 / 30
    assert result["utilization"] == pytest.approx(utilization)
    assert result["rebuild_hours"] == pytest.approx(2 + 10e6 / 20 / 3600)


def test_declustering_and_the_network_set_the_rebuild_time():
    spread = {"placement": "declustered", "disks": 46, "code": "8+3", "detect_delay": 0, "fill": 0.5}
    assert pool(**spread)["rebuild_hours"] == pytest.approx(10e6 / (45 * 100 / 9) / 3600)
    capped = pool(**spread, network_rate="900MB/s")
    assert (capped["rebuild_hours"], capped["rebuild_traffic_mb_s"]) == pytest.approx((10e6 / 100 / 3600, 900))


def test_space_power_and_cost_worked_by_hand():
    result = pool(disks=24, code="8+3", hosts=2, capacity="10TB", afr="2%")
    assert (result["usable_tb"], result["spare_disks"], result["watts"]) == (160, 2, 2 * 120 + 24 * 5.5)
    a_year = (24 * 200 + 2 * 3000) / 5 + 22 * 0.02 * 200 + 0.372 * 8766 * 0.15
    assert result["cost_per_usable_tb_year"] == pytest.approx(a_year / 160)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"code": "17+3", "disks": 12}, "needs at least 20 disks"),
        ({"access_rate": 1e4}, "saturated at"),
        ({"network_rate": "1MB/s"}, "fail faster than network_rate"),
        ({"drive_model": "X"}, "add drive_stats"),
    ],
)
def test_what_cannot_exist_is_invalid(values, cause):
    with pytest.raises(Invalid, match=cause):
        pool(**values)


def test_slow_drives_stretch_requests_and_rebuilds():
    """A drive is slow 1/101 of the time; a group of 11 meets one in about a tenth of its rebuilds."""
    slow = {"fail_slow_rate": "10%", "fail_slow_detection": "0.1y", "fail_slow_factor": 3}
    before, after = (pool(write_fraction=0, detect_delay=0, **values) for values in ({}, slow))
    meets = 1 - math.exp(-10 * 0.1 * (0.1 + before["rebuild_hours"] / 8766))
    assert after["response_ms"] / before["response_ms"] == pytest.approx(1 + 2 / 101)
    assert after["rebuild_hours"] / before["rebuild_hours"] == pytest.approx(1 + 2 * meets)
    assert after["p_loss"] / before["p_loss"] == pytest.approx(
        1 + (3**2 - 1) * meets, rel=0.02
    )  # read errors: R squared


@pytest.mark.parametrize("detector", DETECTORS)
def test_a_detector_ends_a_slowdown_when_it_would_flag_it(detector):
    slow, days = {"fail_slow_rate": "10%", "fail_slow_factor": 3}, days_to_flag(3, detector)
    assert pool(**slow, fail_slow_detector=detector) == pool(**slow, fail_slow_detection=days) != pool(**slow)


def test_wear_scales_afr_by_mints_curves():
    """MINT's eq. 1 gives 4.574% at 50% utilization and 5.563% at 80%. From 40 to 45 C the factor is 2.15."""

    def afr(utilization, temperature):
        rate = utilization * 55 * 1000 / ACCESS_MS
        return pool(
            code="1+0", disks=55, wear="mint", afr="2%", write_fraction=0, access_rate=rate, temperature=temperature
        )["afr_used"]

    expected = [0.02, 0.02 * 5.563 / 4.574, 0.02 * 2.15]
    assert [afr(0.5, 25), afr(0.8, 25), afr(0.5, 42.5)] == pytest.approx(expected, rel=2e-3)  # eq. 2 adds 0.014%


def test_utility_is_an_expression_over_the_metrics(cli):
    result = pool(utility="min(nines, 5) * 1000 - cost_per_usable_tb_year * usable_tb")
    assert result["utility_per_year"] == pytest.approx(5000 - result["cost_per_usable_tb_year"] * 800)
    refused = cli("run", "study=pool", "utility=min(ninez,11)*5")
    assert (refused.status, "Did you mean nines?" in refused.err) == (2, True)


@pytest.mark.parametrize("drive", ["nearline_20tb", "atlas10k"])
@pytest.mark.parametrize(
    ("code", "scheme", "writes"),
    [
        ("8+1", "rmw", 0.5),
        ("8+3", "rmw", 1),
        ("8+3", "xor", 0.3),
        ("4+2", "composite", 0.5),
        ("3x", "rmw", 0.3),
    ],
)
def test_response_is_within_15_percent_of_the_array_simulator(here, drive, code, scheme, writes):
    same = {
        "drive": drive,
        "code": code,
        "small_write": scheme,
        "write_fraction": writes,
        "quiet": True,
        "engine": "inline",
    }
    disks = Code.parse(code).width
    each = sweeps.run("pool", disks=disks, access_rate=1, **same)["utilization"][0]
    rates = [utilization / each for utilization in (0.05, 0.3, 0.6)]
    ours = sweeps.run("pool", disks=disks, access_rate=rates, **same)
    simulated = sweeps.run("array", access_rate=rates, drive_cache=False, request_count=30_000, **same)
    assert list(ours["response_ms"]) == pytest.approx(list(simulated["mean_response_ms"]), rel=0.15)


def test_field_data_gives_afr_and_capacity_and_flags_a_bound(here):
    (here / "fleet.csv").write_text("model,size_tb,drive_days,failures\nAcme A1,12,36525,3\nAcme B2,8,36525,0\n")
    frame = sweeps.run("pool", drive_stats="fleet.csv", drive_model="all", disks=11, quiet=True)
    assert list(frame["drive_model"]) == ["Acme A1", "Acme B2"]
    assert list(frame["afr_used"]) == pytest.approx([0.03, 0.029957], rel=1e-4)  # -ln(0.05) in 100 drive-years
    assert (list(frame["afr_is_upper_bound"]), list(frame["usable_tb"])) == ([False, True], [96, 64])
    assert sweeps.run("pool", drive_stats="fleet.csv", drive_model="a1", quiet=True)["afr_used"][0] == pytest.approx(
        0.03
    )
    with pytest.raises(sweeps.InputError, match="Did you mean Acme A1"):
        sweeps.run("pool", drive_stats="fleet.csv", drive_model="Acme A11", quiet=True)


def test_backblaze_models_are_compared(cli, real_data):
    words = ["run", "study=pool", "drive_model=all", "code=8+3,17+3", "disks=60"]
    ran = cli(*words, f"drive_stats={real_data}/drive_stats/backblaze_published_q1_2026.csv")
    assert (ran.status, "33 drive models" in ran.out) == (0, True)
    frame = sweeps.load("results/pool")
    assert list(frame[frame["drive_model"] == "ST12000NM0008"]["afr_used"]) == pytest.approx([0.0283] * 2, abs=5e-5)
    assert "72 trials: 72 ok" in cli(*words, f"drive_stats={real_data}/drive_stats/daily").out


def test_the_summary_names_the_cheapest_design_for_each_target(cli):
    ran = cli("run", "study=pool", "disks=60", "code=8+2,8+4,16+4,15+5,10+10", "ure_rate=0")
    table = ran.out.split("The cheapest designs")[1].split("Nines are per year")[0]
    chosen = [line.split()[:2] for line in table.splitlines() if "+" in line]
    frame = sweeps.load("results/pool").sort_values("cost_per_usable_tb_year")
    assert chosen == [[str(target), frame[frame["nines"] >= target]["code"].iloc[0]] for target in (9, 11, 13)]
    assert "Bad batches" in ran.out


def test_a_few_rough_trials_still_show_their_nines_and_what_those_assume(cli):
    said = cli("run", "study=pool", "disks=60", "code=20+8", "placement=declustered", "fill=80%", "afr=2%,3%").out
    assert all(text in said for text in ("only rough in 2 of 2", "fail independently", "usable_tb"))
