"""What goes wrong together. The references are exact counts, first-order sums and brute-force runs."""

import math
import random
from functools import partial

import pytest
import yaml

from core.errors import Invalid
from sweeps.config.catalog import SHIPPED
from tests.core.pool import helpers

MINUTES = 365.25 * 24 * 60


@pytest.fixture(params=helpers.METHODS)
def pool(request):
    return partial(helpers.pool, method=request.param, ure_rate=0, detect_delay=0, relative_error="1.5%")


def assert_near(result, expected, stderr=0.0):
    """The simulation within three standard errors and the reference's last digit; the closed form within a tenth."""
    slack = (
        3 * math.hypot(result["p_loss_stderr"], stderr) + 0.02 * expected if result["p_loss_stderr"] else 0.1 * expected
    )
    assert result["p_loss"] == pytest.approx(expected, abs=slack)


@pytest.mark.parametrize(("hosts", "expected", "stderr"), [(6, 1.198e-3, 0.012e-3), (3, 2.588e-2, 0.006e-2)])
def test_host_losses_by_brute_force(pool, hosts, expected, stderr):
    result = pool(code="4+2", disks=24, hosts=hosts, afr="10%", site_host_loss_rate="10%", rebuild_time="10d")
    assert_near(result, expected, stderr)
    assert result["main_cause"] == "host_loss"


@pytest.mark.parametrize(("k", "m", "groups"), [(4, 2, 4), (1, 2, 10), (8, 3, 5), (6, 1, 1)])
@pytest.mark.parametrize("unit", ["host", "rack"])
def test_lost_hosts_and_racks_to_first_order(pool, k, m, groups, unit):
    units, fatal, drive, lost, time = k + m, m + 1, 0.02, 0.01, 2 / 365.25
    expected = (
        math.comb(units, fatal) * fatal * time**m * (lost**fatal + groups * ((drive + lost) ** fatal - lost**fatal))
    )
    design = {"code": f"{k}+{m}", "disks": units * groups, "hosts": units, f"site_{unit}_loss_rate": lost}
    result = pool(**design, racks=units if unit == "rack" else 1, afr=drive, rebuild_time="2d")
    assert_near(result, expected)
    assert result["nines_drives_only"] > result["nines"]


@pytest.mark.parametrize("placement", ["clustered", "declustered"])
@pytest.mark.parametrize("hours", [6, 900])
def test_outages_of_three_copies(pool, placement, hours):
    out = hours * 60 / MINUTES
    design = {"code": "3x", "disks": 12, "hosts": 3, "min_size": 2, "afr": 1e-9, "placement": placement}
    result = pool(**design, site_host_outage_rate=1, site_host_outage_time=hours)
    assert result["read_downtime_minutes"] == pytest.approx(out**3 * MINUTES, rel=1e-4)
    assert result["write_downtime_minutes"] == pytest.approx((3 * out**2 - 2 * out**3) * MINUTES, rel=1e-4)
    assert (result["host_losses_survived"], result["host_losses_writable"]) == (2, 1)


def test_a_rebuilding_drive_and_an_outage_stop_writes_together():
    design = {"code": "3x", "disks": 12, "hosts": 3, "min_size": 2, "rebuild_time": "3d", "detect_delay": 0}
    out, down = 6 * 60 / MINUTES, 0.015 * 3 / 365.25
    expected = 3 * out**2 + 3 * out * 8 * down + 4 * 3 * down**2
    assert helpers.pool(**design, site_host_outage_rate=1)["write_downtime_minutes"] == pytest.approx(
        expected * MINUTES, rel=0.01
    )


def test_one_rack_is_out_whole_and_three_are_not():
    design = {"code": "4+2", "disks": 24, "failure_domain": "rack", "site_rack_outage_rate": 0.1}
    one, three = (helpers.pool(**design, racks=racks) for racks in (1, 3))
    assert (one["read_downtime_minutes"], one["rack_losses_survived"]) == (pytest.approx(21), 0)
    assert (three["read_downtime_minutes"] < 0.1, three["rack_losses_survived"]) == (True, 1)


def test_bursts_on_one_host(pool):
    result = pool(code="6+2", disks=8, hosts=1, site="bursty", site_host_loss_rate=0)
    assert_near(result, 1.24e-3)
    assert result["main_cause"] == "bursts"


def test_bursts_that_never_spread_are_survived_by_a_stripe_that_does(pool):
    design = {"code": "3x", "disks": 200, "hosts": 2, "racks": 2, "site": "bursty", "site_host_loss_rate": 0}
    assert (
        pool(**design | {"hosts": 3, "racks": 3})["p_loss"] < pool(**design | {"hosts": 1, "racks": 1})["p_loss"] / 30
    )


@pytest.mark.parametrize(
    ("code", "k", "m", "groups", "share"), [("3x", 1, 2, 4096, 0.018446), ("8+3", 8, 3, 1024, 0.065991)]
)
def test_placement_groups(pool, code, k, m, groups, share):
    design = {"code": code, "disks": 120, "hosts": 12, "placement": "declustered", "placement_groups": groups}
    result, fatal = pool(**design, rebuild_time="1d", afr="1%"), m + 1
    sets = share * math.comb(12, fatal) * 10**fatal
    assert result["fatal_share"] == pytest.approx(sets / math.comb(120, fatal), rel=1e-4)
    assert_near(result, sets * fatal * 0.01**fatal / 365.25**m)


@pytest.mark.parametrize(("code", "groups", "share"), [("3x", 4096, 0.0144), ("4+2", 2048, 0.132)])
def test_fatal_share_is_that_of_real_crush_mappings(code, groups, share):
    result = helpers.pool(code=code, disks=120, hosts=10, placement="declustered", placement_groups=groups)
    assert result["fatal_share"] == pytest.approx(share, rel=0.01)


def test_fewer_groups_make_losses_rarer_and_larger_and_lose_as_much(pool):
    design = {"code": "4+2", "disks": 60, "failure_domain": "drive", "rebuild_time": "1d"}
    few, more, most = (
        pool(**design, **layout)
        for layout in ({}, {"placement": "declustered", "placement_groups": 200}, {"placement": "declustered"})
    )
    assert few["p_loss"] < more["p_loss"] / 10 < most["p_loss"] / 50
    expected = 10 * 20 * 3 * 0.015**3 / 365.25**2 * 80
    assert [one["expected_tb_lost"] for one in (few, more, most)] == pytest.approx([expected] * 3, rel=0.07)


@pytest.mark.parametrize(
    ("values", "expected"),
    [({"defect_rate": 0.947, "scrub_interval": "168h"}, 0.073), ({"defect_rate": 0.947}, 0.71), ({}, 2.6e-4)],
)
def test_scrubbing_with_elerath_and_pechts_parameters(pool, values, expected):
    design = {"code": "7+1", "disks": 8, "mission": "10y", "weibull_shape": 1.12, "afr": "1.555%"}
    assert_near(pool(**design, rebuild_time="16.6h", **values), expected)


def test_defects_replace_read_errors_and_there_is_a_best_scrub_interval():
    assert helpers.pool(defect_rate=0.1, ure_rate=1e-13) == helpers.pool(defect_rate=0.1, ure_rate=0)
    often, right, seldom = (
        helpers.pool(defect_rate=0.1, scrub_interval=hours, rebuild_rate=200) for hours in (28, 240, 4000)
    )
    assert right["nines"] > max(often["nines"], seldom["nines"]) + 0.3
    assert right["utilization"] == pytest.approx(20e6 / 220 / 3600 / 240)
    with pytest.raises(Invalid, match=r"too short: reading a drive takes 25\.3h"):
        helpers.pool(scrub_interval="1d")


def test_ignoring_hosts_survives_none_and_more_hosts_buy_nines():
    assert helpers.pool(failure_domain="drive", placement="declustered")["host_losses_survived"] == 0
    nines = [helpers.pool(site="typical", hosts=hosts)["nines"] for hosts in (1, 4, 6, 12)]
    assert nines[0] == pytest.approx(2, abs=0.01)
    assert nines[1] < 2 < 3 < nines[2] < 6 < nines[3]


@pytest.mark.slow
def test_the_closed_form_is_within_15_percent_on_the_default_grid():
    experiment, rng = yaml.safe_load((SHIPPED / "experiment/pool_default.yaml").read_text()), random.Random(1)
    for _ in range(60):
        values = {name: rng.choice(options) for name, options in experiment["grid"].items()}
        values |= {name: experiment[name] for name in ("fill", "network_rate")}
        exact, simulated = (helpers.pool(method=method, relative_error="2%", **values) for method in helpers.METHODS)
        assert exact["p_loss"] == pytest.approx(
            simulated["p_loss"], abs=0.15 * simulated["p_loss"] + 2 * simulated["p_loss_stderr"]
        ), values
