import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.inputs.yaml_files import parse_yaml
from core.provision import Model, metrics, register_model
from core.provision.designs import read_design
from tests.core.provision import twin
from tests.core.provision.cases import SHOP, content, parameters, problem, solved

DESIGN = "1/2/2@flash 2/4/5@disk"


def with_term(text):
    return content("shop") | {"utility": {"mine": text}}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7", lambda v: 7),
        ("sum(dataset.l) + mean(dataset.n) * max(dataset.m) - min(dataset.m)", lambda v: 7 + 3 * 2 - 1),
        ("sum(min(dataset.l, 3))", lambda v: 2 + 3),
        ("sum(dataset.l / sum(dataset.l))", lambda v: 1),
        ("sum(dataset.value * dataset.m)", lambda v: 20e6 + 2 * 200e3),
        ("sum(node.disk.used) * 10 + sum(node.used > 0)", lambda v: 57),
        ("sum(workload.iops * dataset.l)", lambda v: np.dot(v["workload.iops"], [2, 2, 5, 5])),
        ("sum(workload.iops * dataset.media.m)", lambda v: 2 * sum(v["workload.iops"][2:])),
        ("max(workload.images.latency_ms)", lambda v: max(v["workload.latency_ms"][2:])),
        ("workload.reports.iops * dataset.media.l", lambda v: 5 * v["workload.iops"][1]),
        (
            "sum(client.net_utilization + 0 * workload.images.iops)",
            lambda v: sum(v["client.net_utilization"]),
        ),
        ("1 if min(dataset.nines) >= 9 else 2 if system.cost < 1e6 else 3", lambda v: 2),
    ],
)
def test_a_term_has_its_value(text, expected):
    of = problem(with_term(text))
    design = read_design(DESIGN, of.system)
    values = twin.measure(of.system.scenario, twin.as_lists(design))
    assert of.score(np.stack([design] * 3)).utility == pytest.approx([expected(values)] * 3, rel=1e-6)


def test_strict_priorities_can_be_written():
    """Section 4.2: four nines, then 300 IO/s, then the least capacity."""
    term = (
        "min(dataset.nines) if min(dataset.nines) < 4 else "
        "10 + min(workload.iops) if min(workload.iops) < 300 else 1e6 - system.capacity_used_gb"
    )
    found = solved(content("oltp") | {"utility": {"ranks": term}}, datasets=1, nodes=8).metrics
    assert found["worst_availability_nines"] >= 4 and found["total_iops"] >= 300 and found["utility"] > 1e5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "sum(dataset.ninez)",
            "dataset.ninez is neither a metric nor a constant. Did you mean dataset.nines",
        ),
        ("-cost", "Did you mean node.cost or system.cost"),
        ("dataset.order.nines", "there is no dataset order. Did you mean orders"),
        ("system.x.cost", "neither a metric"),
        ("__import__('os').system('true')", "not allowed"),
        ("system.cost.__class__", "not allowed"),
        ("sum([x for x in dataset])", "not allowed"),
        ("'text'", "made of numbers"),
        ("dataset.nines", r"each of 2 datasets. Put it inside sum\(\)"),
        ("sum(dataset.l * node.used)", "cannot run over datasets and nodes"),
        ("sum(dataset.l / dataset.media.l)", "cannot run over both dataset.l and dataset.media.l"),
        ("sum(workload.images.iops * dataset.orders.l)", "nothing to run over"),
    ],
)
def test_a_bad_term_is_refused_with_the_scenario(text, cause):
    with pytest.raises(InputError, match=f"term mine: .*{cause}"):
        parameters(with_term(text))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("dataset: media", "dataset: medai", "workload images names the dataset 'medai'.*Did you mean media"),
        ("dataset: media, ", "", "workloads.images.dataset is missing"),
        ("client: server", "client: pc", "workload checkout names the client 'pc'"),
        ("write_fraction: 2%", "read_fraction: 98%", "write_fraction, which is 1 minus it"),
        ("afr: 2%", "afr: 2", "write 2%"),
        ("{value: 200k}", "{}", "not among the constants of the dataset media"),
        ("{value: 200k}", "{nines: 1}", "nines is the name of a metric"),
        ("count: 8", "count: 999", "1,003 nodes"),
        ("  disk:", "  disk.1:", "the name 'disk.1'"),
    ],
)
def test_a_bad_scenario_names_the_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        parameters(parse_yaml(SHOP.read_text().replace(old, new), "shop"))


@given(
    st.integers(0, len(SHOP.read_text())),
    st.integers(0, 12),
    st.text("0123456789 \n:{}.,()-*/aez_", max_size=4),
)
def test_a_damaged_scenario_gives_a_result_or_a_message(at, cut, typed):
    text = SHOP.read_text()
    with contextlib.suppress(InputError):
        found = solved(parse_yaml(text[:at] + typed + text[at + cut :], "shop"), max_evaluations=50)
        assert np.isfinite(found.metrics["utility"])


def test_a_further_model_brings_its_own_metrics():
    def racks(system, designs, values):
        return np.ceil(values["system.nodes_used"] / 3)

    register_model(model := Model(("system.racks",), racks))
    try:
        with pytest.raises(ValueError, match="already"):
            register_model(model)
        scenario = content("oltp") | {"utility": {"t": "system.nodes_used - 10 * system.racks"}}
        assert solved(scenario, patience=3).metrics["utility"] == 3 - 10
    finally:
        metrics.MODELS.remove(model)
