import itertools
from fractions import Fraction

import numpy as np
import pytest

from core.provision.designs import assemble, read_design
from core.provision.hybrid import regular_designs
from core.provision.metrics import metric_names
from tests.core.provision import twin
from tests.core.provision.cases import content, problem, random_designs


def measured(design, scenario="oltp", **overrides):
    of = problem(scenario, **overrides)
    return {name: rows[0] for name, rows in of.measure(read_design(design, of.system)[np.newaxis]).items()}


def test_every_metric_agrees_with_the_twin_on_mixed_hardware():
    shop = problem("shop")
    designs = np.concatenate([random_designs(shop, 20), regular_designs(shop, 30, np.random.default_rng(0))])
    values = shop.measure(designs)
    for at, design in enumerate(designs):
        expected = twin.measure(shop.system.scenario, twin.as_lists(design))
        assert expected.keys() == set(metric_names())
        for name, column in expected.items():
            np.testing.assert_allclose(values[name][at], column, rtol=2e-6, err_msg=name)


def test_the_utility_agrees_with_the_twin_when_disks_are_saturated():
    of = problem(datasets=12, nodes=6)
    designs = random_designs(of, 5)
    expected = [twin.oltp_utility(of.system.scenario, twin.as_lists(design)) for design in designs]
    np.testing.assert_allclose(of.score(designs).utility, expected, rtol=2e-6)


@pytest.mark.parametrize("latency", [0.5, 1.83, 5.5])
def test_throughput_is_a_little_below_exact_mva(latency):
    """Schweitzer's approximation is known to err by several percent at small populations."""
    of = problem(nodes=8, disk_latency=latency)
    designs = np.concatenate([random_designs(of, 20), regular_designs(of, 20, np.random.default_rng(0))])
    exact = [twin.performance(of.system.scenario, twin.as_lists(d), twin.exact_mva) for d in designs]
    below = 1 - of.measure(designs)["workload.iops"] / [e["workload.iops"] for e in exact]
    assert 0.3 <= round(100 * below.min(), 1) <= round(100 * below.max(), 1) <= 5.7


@pytest.mark.parametrize("concurrency", [1, 10**6])
def test_throughput_meets_its_closed_forms_at_no_load_and_at_saturation(concurrency):
    scenario = content("trace_processing")
    workloads = {"w": scenario["workloads"]["analysis"] | {"concurrency": concurrency}}
    disk_ms, link_ms = 32 / 70, 0.125 + 32 / 119
    expected = 1000 / (1 + 0.2 + disk_ms + 2 * link_ms if concurrency == 1 else disk_ms)
    assert measured("1/1/1", scenario | {"workloads": workloads})["workload.iops"] == pytest.approx(
        [expected], rel=1e-4
    )


def test_464_of_2816_distributions_have_four_nines():
    """Section 4.4.2."""
    rows = [
        (m, n, placed)
        for placed in itertools.product((0, 1), repeat=8)
        for m, n in itertools.combinations_with_replacement(range(1, sum(placed) + 1), 2)
    ]
    designs = assemble(*map(np.array, zip(*rows, strict=True)))[:, np.newaxis]
    nines = problem("four_nines", datasets=1).measure(designs)["dataset.nines"]
    assert (len(rows), (nines >= 4).sum()) == (2816, 464)


@pytest.mark.parametrize(("design", "nines", "afr"), [("1/2/6", "1.5", "2.0e-06"), ("1/3/7", "2.4", "1.1e-10")])
def test_protection_has_the_digits_of_table_5(design, nines, afr):
    values = measured(design)
    assert (f"{values['dataset.nines'][0]:.1f}", f"{values['dataset.afr'][0]:.1e}") == (nines, afr)


@pytest.mark.parametrize(("design", "iops"), [("1/2/6", 1241), ("1/3/7", 1019)])
def test_throughput_with_the_fitted_latency_is_near_table_5(design, iops):
    """Our figures as the docs give them. The paper has 1,250 and 1,041."""
    assert measured(design, disk_latency=1.83)["workload.iops"][0] == pytest.approx(iops, abs=0.5)


@pytest.mark.parametrize(("m", "n", "width"), [(1, 1, 300), (1, 15, 300), (1, 16, 300), (3, 60, 300), (1, 40, 40)])
def test_wide_stripes_keep_their_digits(m, n, width):
    values = measured(f"{m}/{n}/{width}", "trace_processing", nodes=300)
    down = 1 - twin.availability(m, n, width, Fraction(95, 100))
    assert 10 ** -values["dataset.nines"][0] == pytest.approx(float(down), rel=1e-9, abs=0)


def test_nodes_that_never_fail_lose_nothing():
    nodes = {"ideal": content("oltp")["nodes"]["node"] | {"afr": 0, "availability": 1}}
    values = measured("1/2/3", content("oltp") | {"nodes": nodes})
    assert [values[f"dataset.{name}"][0] for name in ("availability", "nines", "afr")] == [1, np.inf, 0]
