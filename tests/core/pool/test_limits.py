"""Rebuilds that can happen, and space that exists; and release 1.0's figures where those were right."""

from functools import partial

import pytest

import sweeps
from core.errors import Invalid
from tests.core.pool import helpers


@pytest.fixture(params=helpers.METHODS)
def pool(request):
    return partial(helpers.pool, method=request.param)


@pytest.mark.parametrize(
    ("values", "p_loss", "hours", "cost"),
    [
        ({}, 1.090741e-07, 56.05556, 12.63831),
        ({"code": "17+3", "disks": 100, "afr": "4%", "ure_rate": 1e-14}, 4.113580e-05, 56.05556, 8.74701),
        ({"code": "3x", "repair": "shared", "detect_delay": "1d"}, 2.379649e-05, 79.55556, 25.35161),
        ({"code": "8+2", "network_rate": 500, "disks": 200}, 2.077499e-03, 100.50000, 7.24785),
        ({"weibull_shape": 2.5, "age": 3, "mission": 5}, 6.968376e-07, 56.05556, 12.63831),
        ({"code": "8+1", "fail_slow_rate": "5%"}, 4.427959e-01, 59.91893, 11.65067),
        ({"code": "4+0"}, 5.934303e-01, 56.05556, 8.45054),
        ({"placement": "declustered", "fill": 0.8, "hosts": 1}, 7.592448e-10, 7.27966, 7.27800),
        (
            {"placement": "declustered", "fill": 0.5, "code": "4+2", "ure_rate": 0, "detect_delay": 0, "hosts": 60},
            2.154383e-09,
            2.35405,
            63.82650,
        ),
        (
            {"placement": "declustered", "fill": 0.8, "code": "12+4", "network_rate": 400, "hosts": 1},
            4.753167e-11,
            144.94444,
            7.05745,
        ),
    ],
)
def test_the_ideal_site_gives_the_figures_that_release_1_0_printed(pool, values, p_loss, hours, cost):
    result = pool(**values)
    error = 3.5 * result["p_loss_stderr"] + (0.03 * p_loss if result["simulated_failures"] else 0)
    assert result["p_loss"] == pytest.approx(p_loss, rel=1e-6, abs=error)
    assert (result["rebuild_hours"], result["cost_per_usable_tb_year"]) == pytest.approx((hours, cost), rel=1e-5)
    assert result["nines_drives_only"] == result["nines"]


def test_no_drive_passes_its_transfer_rate(pool):
    asked, possible = pool(rebuild_rate="5GB/s"), pool(rebuild_rate="220MB/s")
    assert asked["rebuild_hours"] == pytest.approx(0.5 + 20e6 / 220 / 3600)
    assert (asked["p_loss"], asked["rebuild_limit"]) == (possible["p_loss"], "transfer_rate")


@pytest.mark.parametrize(
    ("values", "limit"),
    [
        ({}, "rebuild_rate"),
        ({"network_rate": 500}, "network_rate"),
        ({"rebuild_rate": 200, "access_rate": 600}, "load"),
        ({"rebuild_time": "1h", "network_rate": 1}, "rebuild_time"),
        ({"placement": "declustered"}, "no_room"),
        ({"placement": "declustered", "fill": 0.5, "placement_groups": 12}, "placement_groups"),
        ({"placement": "declustered", "fill": 0.5, "code": "3x", "hosts": 3}, "failure_domain"),
    ],
)
def test_what_sets_the_pace_is_named(values, limit):
    assert helpers.pool(**values)["rebuild_limit"] == limit


def test_a_declustered_pool_needs_room_to_spread_a_rebuild(pool):
    design = {"placement": "declustered", "rebuild_rate": 220, "detect_delay": 0}
    full, spare, roomy = (pool(**design, **more) for more in ({}, {"spares": 1}, {"fill": 0.9}))
    assert full["rebuild_hours"] == pytest.approx(20e6 / 220 / 3600)
    assert roomy["rebuild_hours"] == pytest.approx(18e6 / (59 * 220 / 9) / 3600)
    assert spare["rebuild_hours"] < 4
    assert spare["usable_tb"] == pytest.approx(full["usable_tb"] * 59 / 60)
    assert full["nines"] + 1.5 < spare["nines"] < roomy["nines"]


def test_space_that_the_rule_cannot_use_is_no_room_to_rebuild():
    results = [helpers.pool(placement="declustered", code="4+6", hosts=5, disks=disks) for disks in (152, 160, 168)]
    assert {result["rebuild_limit"] for result in results} == {"no_room"}


def test_without_a_spare_a_rebuild_waits_for_the_swap(pool):
    design = {"site_replace_delay": "10d", "detect_delay": 0, "rebuild_time": "1d", "ure_rate": 0}
    none, left_over, asked = (pool(**design, **more) for more in ({"disks": 55}, {"disks": 56}, {"spares": 6}))
    assert [one["rebuild_hours"] for one in (none, left_over, asked)] == pytest.approx([264, 24, 24])
    assert [(one["spare_disks"], one["usable_tb"]) for one in (none, left_over, asked)] == [
        (0, 800),
        (1, 800),
        (16, 640),
    ]
    assert none["p_loss"] == pytest.approx(11**3 * asked["p_loss"] * 5 / 4, rel=0.12)


def test_survivors_must_carry_a_lost_drives_reads(pool):
    design = {"disks": 20, "code": "16+4", "write_fraction": 0}
    with pytest.raises(Invalid, match=r"once one is lost: the survivors would need 11[01]% of their time"):
        pool(**design, access_rate=985)
    result = pool(**design, access_rate=500)
    assert result["degraded_utilization"] == pytest.approx(result["utilization"] * (19 + 16) / 19)


@pytest.mark.parametrize(
    ("code", "disks", "rate", "writes", "utilization"),
    [
        ("16+4", 20, 200, 0.3, 0.35),
        ("16+4", 20, 200, 0.3, 0.5),
        ("4+2", 6, 100, 0, 0.3),
        ("8+1", 9, 200, 1, 0.2),
        ("2x", 2, 200, 0.3, 0.3),
    ],
)
def test_a_rebuild_under_load_is_within_a_quarter_of_the_array_simulators(here, code, disks, rate, writes, utilization):
    same = {"code": code, "write_fraction": writes, "rebuild_rate": rate}
    same["access_rate"] = utilization / helpers.pool(disks=disks, access_rate=1, **same)["utilization"]
    ours = helpers.pool(disks=disks, detect_delay=0, **same)
    theirs = sweeps.run(
        "array", drive="nearline_20tb", failed_disks=1, request_count=20_000, quiet=True, engine="inline", **same
    )
    assert ours["rebuild_hours"] == pytest.approx(theirs["rebuild_hours"][0], rel=0.25)


@pytest.mark.parametrize(
    ("values", "usable"),
    [
        ({"disks": 24, "hosts": 5, "code": "16+4"}, 320),
        ({"disks": 4, "hosts": 3, "code": "3x", "capacity": 1}, 1),
        ({"disks": 60, "hosts": 8, "code": "6+2"}, 840),
    ],
)
def test_the_smallest_host_limits_the_space(pool, values, usable):
    result = pool(placement="declustered", **values)
    assert (result["usable_tb"], result["host_losses_survived"] > 0) == (pytest.approx(usable), True)


@pytest.mark.parametrize("placement", ["clustered", "declustered"])
def test_safe_space_leaves_room_to_heal(pool, placement):
    design = {"code": "3x", "capacity": 3.84, "placement": placement}
    assert pool(**design, disks=12, hosts=3, full_ratio=1)["safe_tb"] == pytest.approx(11.52)
    assert pool(**design, disks=16, hosts=4)["safe_tb"] == pytest.approx(0.9 * 12 * 3.84 / 3)


def test_on_one_curve_older_drives_are_worse(pool):
    young, old = (pool(weibull_shape=3, afr_age="2y", age=age) for age in (1, 4))
    assert young["afr_used"] == pytest.approx(0.015 * (2**3 - 1) / (3 * 2**2))
    assert old["nines"] < young["nines"] - 2


def test_sweeping_age_without_a_curve_is_warned_of(cli):
    assert "afr_age" in cli("run", "study=pool", "weibull_shape=3", "age=1,4").err
    assert "warning" not in cli("run", "study=pool", "weibull_shape=3", "age=1,4", "afr_age=2y").err
