import numpy as np
import pytest

import sweeps
from tests.core.provision.cases import SHOP, solved


@pytest.mark.parametrize(
    ("experiment", "printed"),
    [
        ("value", {"1/2/6 1/2/6": 73.4e6, "1/3/7 1/3/7": 6.2e6}),
        ("budget", {"1/3/7 1/3/7": 6.2e6, "1/2/3 1/2/3": 6.1e6, "1/2/2 1/2/2": 5.6e6}),
        ("price", {"1/2/2": -9180, "1/3/3": -3097}),
    ],
)
def test_the_designs_are_those_of_tables_5_to_7_and_so_are_the_utilities(cli, experiment, printed):
    assert cli("run", f"experiment=provision_{experiment}", "run.engine=inline", "run.out=out").status == 0
    frame = sweeps.load("out")
    assert dict(zip(frame["design"], frame["utility"], strict=True)) == pytest.approx(printed, rel=0.0245)


@pytest.mark.parametrize(
    ("scenario", "design", "downtime", "data_loss"),
    [
        ("oltp", "1/3/7", (329e3, 1e3), (0.02, 0.01)),
        ("oltp", "1/2/3", (636e3, 1e3), (163, 1)),
        ("oltp", "1/2/2", (219e3, 1e3), (81, 1)),
        ("trace_processing", "1/2/2", (1534, 1), (0, 1)),
        ("trace_processing", "1/3/3", (77, 1), (0, 1)),
    ],
)
def test_protection_costs_what_tables_6_and_7_print(scenario, design, downtime, data_loss):
    """Each figure with the unit of its last digit."""
    terms = solved(scenario, solver="fixed", fixed_design=design).tables["terms"]
    value = dict(zip(terms["term"], terms["value"], strict=True))
    for name, (printed, digit) in {"downtime": downtime, "data_loss": data_loss}.items():
        assert -value[name] == pytest.approx(printed, abs=digit / 2)


def test_the_optimum_on_eight_nodes_is_that_of_figure_4():
    found = solved("oltp_basic", solver="exhaustive", disk_latency=1.83).metrics
    assert (found["design"], found["nodes_used"]) == ("1/2/4 1/2/4", 8)
    assert found["utility"] == pytest.approx(69.5e6, rel=0.0045)


def test_a_single_run_of_a_users_file_prints_placement_and_terms(cli):
    ran = cli("run", "study=provision", f"scenario_file={SHOP}", "run.engine=inline", "run.out=out")
    assert ran.status == 0
    assert all(word in ran.out for word in ("orders", "flash.1", "disk.", "sales", "slow_pages"))
    assert sweeps.load("out", "terms")["value"].sum() == pytest.approx(sweeps.load("out")["utility"].item())
    assert sweeps.load("out", "nodes")["capacity_utilization"].max() <= 1
    assert (np.diff(sweeps.load("out", "history")["utility"]) >= 0).all()


def test_an_attribute_of_a_users_file_can_be_swept(here):
    grid = {"scenario_file": str(SHOP), "scenario.nodes.flash.count": [0, 4], "patience": 3}
    frame = sweeps.run("provision", grid, engine="inline", quiet=True)
    utility = frame.set_index("scenario.nodes.flash.count")["utility"]
    assert utility[0] < 0 < utility[4]


def test_an_impossible_budget_is_bad_usage(cli):
    ran = cli("run", "study=provision", "budget=100", "run.engine=inline")
    assert (ran.status, "no design fits the budget of $100" in ran.err) == (2, True)
