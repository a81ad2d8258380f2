import itertools

import numpy as np
import pytest

from core.errors import Invalid
from core.inputs.yaml_files import read_yaml
from core.provision import genetic
from core.provision.designs import NODES, M, N, assemble
from core.provision.exhaustive import exhaustive
from core.provision.hybrid import hybrid, limits_of
from core.provision.moves import fingerprints, leap, vary
from core.provision.problem import Scores
from core.provision.search import Search
from tests.core.provision.cases import content, problem, random_designs, solved
from tests.core.provision.mixed import TRAP, mixed_scenario


def small_shop(flash=2, disk=3):
    nodes = content("shop")["nodes"]
    counts = {"flash": flash, "disk": disk}
    return content("shop") | {"nodes": {name: nodes[name] | {"count": counts[name]} for name in nodes}}


def utility(scenario="oltp", **overrides):
    return solved(scenario, **overrides).metrics["utility"]


class Recording(Search):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.prints = []

    def generation(self, designs):
        self.prints += fingerprints(designs, self.problem.system.nodes["entry"].copy()).tolist()
        return super().generation(designs)


@pytest.mark.parametrize("budget", [None, 11_500])
def test_exhaustive_meets_each_design_once_up_to_symmetry(budget):
    of = problem(small_shop(), budget=budget)
    rows = [
        (m, n, placed)
        for placed in itertools.product((0, 1), repeat=5)
        for m, n in itertools.combinations_with_replacement(range(1, sum(placed) + 1), 2)
    ]
    single = assemble(*map(np.array, zip(*rows, strict=True)))
    everything = single[np.array(list(itertools.product(range(len(rows)), repeat=2)))]
    scores = of.score(everything)
    affordable = everything[scores.cost <= (budget or np.inf)]
    distinct = set(fingerprints(affordable, of.system.nodes["entry"].copy()).tolist())
    search = Recording(of, 10**6)
    exhaustive(search)
    assert sorted(search.prints) == sorted(distinct)
    assert search.utility == pytest.approx(scores.utility[scores.excess == 0].max(), rel=1e-9)


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ("oltp", {"nodes": 5, "disk_latency": 5.5, "revenue_per_io": 1e-5}),
        ("oltp", {"nodes": 7, "disk_latency": 1.83, "revenue_per_io": 1e-3}),
        ("oltp", {"nodes": 9, "disk_latency": 0.5, "revenue_per_io": 1e-4}),
        ("oltp", {"nodes": 4, "datasets": 3}),
        (small_shop(3, 5), {"budget": 18_000}),
    ],
)
def test_hybrid_finds_the_optimum(scenario, overrides):
    optimum = utility(scenario, solver="exhaustive", **overrides)
    assert [utility(scenario, seed=seed, **overrides) for seed in range(5)] == pytest.approx([optimum] * 5, rel=1e-3)


def test_hybrid_leaves_a_local_optimum_on_mixed_hardware():
    """Many searches first reach 16,148, with the second dataset on other nodes."""
    optimum = utility(read_yaml(TRAP), solver="exhaustive")
    assert optimum == pytest.approx(20_324, abs=0.5)
    assert [utility(read_yaml(TRAP), seed=seed) for seed in range(20)] == pytest.approx([optimum] * 20)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(0, 100, 5))
def test_hybrid_is_within_one_percent_on_random_mixed_hardware(number):
    scenario = mixed_scenario(number)
    assert utility(scenario) == pytest.approx(utility(scenario, solver="exhaustive"), rel=0.01)


def test_hybrid_gives_all_30_datasets_four_nines():
    assert solved("four_nines").metrics["worst_availability_nines"] >= 4


@pytest.mark.parametrize("scenario", ["oltp", "shop"])
def test_hybrid_beats_genetic_at_equal_evaluations(scenario):
    runs = {
        solver: [solved(scenario, solver=solver, seed=seed, max_evaluations=1500, patience=99) for seed in range(4)]
        for solver in ("hybrid", "genetic")
    }
    for ours, papers in zip(*runs.values(), strict=True):
        assert ours.metrics["evaluations"] == papers.metrics["evaluations"] == 1500
        assert ours.metrics["utility"] >= papers.metrics["utility"]


def test_hybrid_evaluates_no_design_twice():
    search = Recording(problem("shop"), 10**6, 5)
    hybrid(search, 100, np.random.default_rng(0))
    assert len(set(search.prints)) == search.evaluations > 500


@pytest.mark.parametrize("change", [vary, leap])
@pytest.mark.parametrize(("datasets", "nodes"), [(1, 1), (3, 1), (1, 2), (4, 7), (12, 7)])
def test_moves_keep_designs_valid_and_know_what_fits(datasets, nodes, change):
    of = problem(datasets=datasets, nodes=nodes, budget=25_000)
    designs, rng = random_designs(of, 500), np.random.default_rng(0)
    for _ in range(10):
        fits = change(designs, np.arange(nodes) // 3, rng.integers(2**62, size=len(designs)), limits_of(of))
        m, n, placed = designs[..., M], designs[..., N], designs[..., NODES:]
        assert np.isin(placed, (0, 1)).all()
        assert ((m >= 1) & (m <= n) & (n <= placed.sum(axis=2))).all()
        assert (fits == (of.score(designs).excess == 0)).all()


def test_genes_decode_as_in_the_papers_example():
    assert genetic.decode(np.array([[[0, 3, 2, 2, 1]]])).tolist() == [[[1, 3, 0, 1, 1, 1, 1]]]


def test_fitness_is_the_papers():
    scores = Scores(np.array([0, 0, 0, 9.0]), np.array([50, -2, -np.inf, 50]), np.zeros(4))
    assert genetic.fitness(scores).tolist() == [50, 0.25, 0, 0.1]


@pytest.mark.parametrize(("selection", "share"), [("tournament", 3 / 4), ("roulette", 2 / 3)])
def test_selection_favours_the_fitter(selection, share):
    chosen = genetic.select(np.array([50.0, 100.0]), selection, 20_000, np.random.default_rng(0))
    assert chosen.mean() == pytest.approx(share, abs=0.015)


def test_crossover_trades_whole_rows_and_mutation_changes_one_gene():
    rng = np.random.default_rng(0)
    mothers, fathers = np.zeros((200, 4, 3), np.int8), np.full((200, 4, 3), 3, np.int8)
    children = genetic.cross(mothers, fathers, rng)
    assert (children == children[:, :, :1]).all() and (children[:200] + children[200:] == 3).all()
    assert children[:200].mean() == pytest.approx(1.5, abs=0.2)
    before = genetic.random_genes(problem(nodes=3).system, 500, rng)
    after = before.copy()
    genetic.mutate(after, rng)
    assert ((after != before).sum(axis=(1, 2)) == 1).all() and (after == 3).any(axis=2).all()


def test_genetic_stops_after_twenty_stale_generations_of_200():
    metrics, tables = solved("oltp_basic", solver="genetic")
    best = tables["history"]["utility"]
    assert metrics["evaluations"] == 200 * len(best)
    assert best[-22] < best[-21] == pytest.approx(best[-1], rel=1e-9)


@pytest.mark.parametrize("solver", ["hybrid", "genetic", "exhaustive"])
@pytest.mark.parametrize("trap", ["1 / 0", "0 / 0", "-1 / 0"])
def test_a_utility_that_is_not_finite_never_wins(solver, trap):
    terms = {"t": f"-system.cost if system.nodes_used >= 3 else {trap}"}
    assert utility(content("oltp") | {"utility": terms}, solver=solver, nodes=4, patience=3) == -15_000


@pytest.mark.parametrize("solver", ["hybrid", "genetic", "exhaustive"])
def test_one_node_has_one_design(solver):
    assert solved(solver=solver, nodes=1, population=3).metrics["design"] == "1/1/1 1/1/1"


def test_a_fixed_design_gets_the_nodes_that_it_names():
    placement = solved("shop", solver="fixed", fixed_design="1/1/1 1/2/3@disk").tables["placement"]
    assert placement["nodes"] == ["flash.1", "disk.1+disk.2+disk.3"]
    shared = solved(solver="fixed", fixed_design="1/2/2@node.1+node.3").metrics
    assert (shared["nodes_used"], shared["design"]) == (2, "1/2/2 1/2/2")


@pytest.mark.parametrize(
    ("scenario", "overrides", "cause"),
    [
        ("oltp", {"budget": 4999}, r"budget of \$4,999.*at least \$5,000"),
        ("oltp", {"datasets": 11, "nodes": 2}, "fits the capacity.*1,100 GB"),
        (
            small_shop(9, 1),
            {"budget": 14_500, "patience": 2},
            r"both the capacity and the budget of \$14,500",
        ),
        ("oltp", {"solver": "exhaustive", "datasets": 100, "nodes": 200}, "Use solver=hybrid"),
        ("oltp", {"solver": "fixed"}, "needs a design"),
        ("oltp", {"solver": "fixed", "fixed_design": "2/1/3"}, "1 <= m <= n <= l"),
        ("oltp", {"solver": "fixed", "fixed_design": "1/2/9"}, "16 nodes are too few"),
        ("oltp", {"solver": "fixed", "fixed_design": "1/1/1 1/1/1 1/1/1"}, "3 parts for 2 datasets"),
        ("oltp", {"solver": "fixed", "fixed_design": "1/2/2@node.1+nod.2"}, "Did you mean node.2"),
        ("oltp", {"solver": "fixed", "fixed_design": "1/2/6", "budget": 30_000}, r"costs \$60,000, over"),
        ("shop", {"solver": "fixed", "fixed_design": "1/1/1"}, "capacity by 18,000 GB"),
        ("shop", {"nodes": 5}, "scenario.nodes.flash.count"),
        ("trace_processing", {"revenue_per_io": 1}, "would change nothing"),
        (content("oltp") | {"utility": {"odd": "log(-system.cost)"}}, {"patience": 1}, "the term odd is nan"),
    ],
)
def test_what_is_impossible_names_its_cause(scenario, overrides, cause):
    with pytest.raises(Invalid, match=cause):
        solved(scenario, **overrides)
