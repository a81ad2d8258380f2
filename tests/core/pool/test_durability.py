import math
import random
import statistics

import pytest

from core.errors import Invalid
from tests.core.pool.helpers import METHODS, bare_pool, pool

DAY = 1 / 365.25
DESIGNS = {
    "code": ["2x", "3x", "8+1", "4+2", "8+3", "17+3", "10+4", "15+5", "14+6", "12+8"],
    "disks": [20, 60, 200, 1000],
    "placement": ["clustered", "declustered"],
    "repair": ["independent", "shared"],
    "afr": ["0.5%", "2%", "8%"],
    "rebuild_rate": [20, 100, 250],
    "detect_delay": ["0h", "30min", "1d"],
    "ure_rate": [0, 1e-16, 1e-14],
    "network_rate": [None, None, "10Gb/s"],
    "weibull_shape": [1, 1, 0.7, 2.5],
    "age": [0, 3],
    "mission": ["1y", "5y"],
    "site": ["ideal", "typical", "typical", "bursty"],
    "hosts": [4, 10, 20],
    "racks": [1, 1, 2],
    "failure_domain": ["host", "host", "rack", "drive"],
    "fill": [1, 0.8],
    "spares": [0, 0, 2],
}


def first_order(groups, n, m, afr, days):
    return groups * n * afr * math.comb(n - 1, m) * (afr * days * DAY) ** m


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("values", "days", "expected", "stderr"),
    [
        # The first-order formula, for Backblaze's vault.
        ({"code": "17+3", "disks": 20, "afr": "0.405%"}, 6.5, 2.9e-11, 0),
        # mlec-sim, run.
        ({"code": "9+1", "disks": 100, "afr": "5.13%"}, 2.427, 0.0154, 0.0006),
        ({"code": "8+2", "disks": 100, "afr": "22.3%"}, 8.09, 0.0169, 0.0011),
        ({"code": "8+2", "disks": 100, "afr": "22.3%", "repair": "shared"}, 8.09, 0.0358, 0.0015),
        # mlec-sim, published: 7.018 nines.
        ({"code": "7+3", "disks": 100, "afr": "5.13%", "repair": "shared"}, 2.427, 9.6e-8, 1.8e-9),
    ],
)
def test_reference_values_within_three_standard_errors_or_a_tenth(method, values, days, expected, stderr):
    result = bare_pool(days, method=method, relative_error="1%", **values)
    assert result["p_loss"] == pytest.approx(expected, rel=0.1, abs=3 * stderr)


def test_a_long_brute_force_run_of_this_model():
    """0.01825 ± 0.00018; three standard errors."""
    for method in METHODS:
        result = bare_pool(8.09, code="8+2", disks=100, afr="22.3%", method=method, relative_error="0.2%")
        assert result["p_loss"] == pytest.approx(0.01825, abs=3 * 0.00018)


def test_declustered_is_of_the_order_of_mlec_sim():
    """0.0056 ± 0.0008, with another repair model."""
    assert (
        0.00056
        < bare_pool(8.09, code="8+2", disks=100, afr="22.3%", placement="declustered", spares=2)["p_loss"]
        < 0.056
    )


@pytest.mark.parametrize("m", [1, 2, 4, 8, 12])
def test_analytic_keeps_its_digits(m):
    result = bare_pool(0.1, code=f"10+{m}", disks=3 * (10 + m), afr="1%")
    assert result["p_loss"] == pytest.approx(first_order(3, 10 + m, m, 0.01, 0.1), rel=1e-3, abs=0)
    assert result["nines"] == pytest.approx(-math.log10(result["p_loss"]))


@pytest.mark.parametrize("method", METHODS)
def test_raid5_loses_data_when_its_rebuild_meets_a_read_error(method):
    """The textbook case: a failure, then 8 TB read."""
    result = bare_pool(0.01, code="8+1", disks=9, afr="1%", ure_rate=1e-14, method=method, relative_error="0.3%")
    assert result["p_loss"] == pytest.approx(-math.expm1(-9 * 0.01 * -math.expm1(-1e-14 * 8 * 8e12)), rel=0.01)


def test_without_redundancy_any_failure_is_a_loss():
    for method in METHODS:
        result = bare_pool(1, code="4+0", disks=8, afr="2%", mission="3y", method=method)
        assert result["p_loss"] == pytest.approx(1 - math.exp(-8 * 0.02 * 3))
        assert result["nines"] == pytest.approx(-math.log10(1 - math.exp(-8 * 0.02)))


@pytest.mark.parametrize("placement", ["clustered", "declustered"])
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"code": "20+5", "afr": "0.5%"},
        {"code": "3x"},
        {"repair": "shared", "detect_delay": "1d"},
        {"ure_rate": 1e-14},
        {"ure_rate": 1e-16, "detect_delay": "12h"},
        {"network_rate": "20MB/s"},
        {"weibull_shape": 3, "age": "2y", "mission": "5y"},
        {"weibull_shape": 0.8, "mission": "5y"},
        {"access_rate": 1000, "fail_slow_rate": "5%"},
    ],
)
def test_simulate_agrees_with_analytic(placement, values):
    """Three standard errors, and 2% for the terms that the closed form leaves out."""
    values = {"code": "8+3", "disks": 60, "afr": "2%", "placement": placement, "fill": 0.8, **values}
    exact, simulated = (bare_pool(3, method=method, relative_error="2%", **values) for method in METHODS)
    assert 0 < simulated["p_loss_stderr"] <= 0.02 * simulated["p_loss"]
    assert abs(simulated["p_loss"] - exact["p_loss"]) < 3 * simulated["p_loss_stderr"] + 0.02 * exact["p_loss"]


@pytest.mark.parametrize(
    "values",
    [
        {"code": "10+5", "disks": 192, "hosts": 12, "placement": "declustered", "fill": 0.8},  # few stripes lack most
        {"code": "8+3", "disks": 96, "hosts": 8, "placement": "declustered", "fill": 0.8, "ure_rate": 0},
        {"code": "10+5", "disks": 192, "hosts": 24, "network_rate": "25Gb/s"},  # spares for one host
        {"code": "12+4", "disks": 192, "hosts": 4, "rebuild_rate": 50},  # a read error is all but certain
        {"code": "4+2/6+2", "disks": 96, "hosts": 12, "repair": "shared"},
        {"code": "12+4", "disks": 80, "hosts": 24, "placement": "declustered", "site": "bursty"},  # hosts of two sizes
    ],
)
def test_the_closed_form_follows_hosts_where_the_first_order_is_not_plain(values):
    exact, simulated = (pool(**{"site": "typical"} | values, method=method, relative_error="3%") for method in METHODS)
    assert exact["p_loss"] == pytest.approx(
        simulated["p_loss"], abs=0.15 * simulated["p_loss"] + 2 * simulated["p_loss_stderr"]
    )


def test_a_rack_of_one_host_puts_its_whole_share_on_that_host():
    design = {"code": "6+3", "disks": 60, "racks": 4, "failure_domain": "rack", "placement": "declustered"}
    exact, simulated = (pool(**design, site="typical", method=method) for method in METHODS)
    assert exact["p_loss"] == pytest.approx(simulated["p_loss"], rel=0.3)
    assert exact["p_loss_is_rough"]


def test_the_closed_form_is_within_15_percent_unless_it_says_otherwise():
    """With 8 parities and declustering it is too low by half, which is why there is a flag."""
    assert bare_pool(3, code="20+8", disks=60, afr="2%", placement="declustered", fill=0.8)["p_loss_is_rough"]
    rng, trusted = random.Random(0), 0
    for _ in range(150):
        values = {name: rng.choice(options) for name, options in DESIGNS.items()}
        try:
            exact = pool(**values)
        except Invalid:
            continue
        if not exact["p_loss_is_rough"] and exact["p_loss"] < 0.5:
            simulated = pool(method="simulate", relative_error="3%", max_failures=30_000, **values)
            assert (
                abs(simulated["p_loss"] - exact["p_loss"]) < 0.15 * exact["p_loss"] + 3 * simulated["p_loss_stderr"]
            ), str(values)
            trusted += 1
    assert trusted > 60


def test_intervals_near_1e_12_cover_the_truth_95_times_in_100():
    """Of 400, binomial chance allows 368 to 391. The closed form is good to 0.1% here."""
    design = {"code": "8+3", "disks": 11, "afr": "1%"}
    truth = bare_pool(1.5, **design)["p_loss"]
    runs = [bare_pool(1.5, method="simulate", seed=seed, **design) for seed in range(400)]
    assert 5e-13 < truth < 2e-12
    assert 368 <= sum(abs(run["p_loss"] - truth) < 1.96 * run["p_loss_stderr"] for run in runs) <= 391
    assert statistics.fmean(run["p_loss"] for run in runs) == pytest.approx(truth, rel=0.003, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        {"code": "8+4", "disks": 96, "hosts": 12, "site": "typical"},
        {"code": "8+4", "disks": 112, "hosts": 14, "site": "typical", "placement": "declustered", "fill": 0.8},
        {"code": "6+3", "disks": 180, "hosts": 18, "racks": 9, "failure_domain": "rack", "site": "bursty"},
    ],
)
def test_intervals_cover_rare_losses_with_shared_causes(design):
    """Of 100, binomial chance allows 89 or more. The truth is their mean, which is ten times as good as any one."""
    runs = [pool(method="simulate", seed=seed, **design) for seed in range(100)]
    truth = statistics.fmean(run["p_loss"] for run in runs)
    assert truth < 1e-5
    assert sum(abs(run["p_loss"] - truth) < 1.96 * run["p_loss_stderr"] for run in runs) >= 89


def test_at_its_cap_a_simulation_stops_with_a_larger_error_and_no_zero():
    result = bare_pool(1, code="20+12", disks=32, method="simulate", relative_error="0.01%", max_failures=1000)
    assert (result["simulated_failures"] < 1500, result["p_loss_is_rough"]) == (True, True)
    assert result["p_loss_stderr"] > 1e-4 * result["p_loss"] > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_hopeless_pool_has_no_nines(method):
    result = bare_pool(300, code="8+1", disks=900, afr="90%", method=method)
    assert result["p_loss"] == pytest.approx(1)
    assert result["nines"] == pytest.approx(0, abs=1e-6)
