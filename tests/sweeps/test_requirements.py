import json

import pytest
import yaml

import sweeps
from sweeps.analysis.queries import Goal
from sweeps.analysis.results import StoredResults
from tests.sweeps.toys import stored, write_study

SHOP = """
from dataclasses import dataclass
from typing import TypedDict
from core.fields import Preset
from core.study import Study
from core.views import Finding

class World(Preset):
    rain: float = 0

@dataclass
class Parameters:
    size: int
    tax: float
    world: World
    seed: int

class Metrics(TypedDict):
    cost: float
    safety: float

SEEN = []

def findings(results):
    SEEN.append(results)
    yield Finding(f"The cheapest has size {results.designs('cost').nsmallest(1, 'cost')['size'].iloc[0]}.")

def run(p):
    return {"cost": 10.0 * p.size, "safety": p.size + (-1, 1)[p.seed]}

STUDY = Study(version=1, parameters=Parameters, metrics=Metrics, run=run, findings=findings, minimize=("cost",),
              conditions=("world",), contenders="size != 3")
"""
GRID = ("size=1,2,3,4,5", "seed=0,1")


@pytest.fixture
def shop(toy, here):
    write_study(here, SHOP, target="STUDY", config="size: 1\ntax: 0.2\nworld: {rain: 0}\nseed: 0\n")
    return toy


def sizes(ended):
    return [row["size"] for row in json.loads(ended.out)]


def test_it_holds_for_means_changes_no_trial_and_is_remembered(shop, cli, here):
    ran = shop(*GRID, "--require", "safety>=2").out
    assert "4 of 5 designs meet safety>=2" in ran and "The cheapest has size 2" in ran  # whose seeds give 1 and 3
    assert len(stored()) == 10
    assert sizes(cli("best", "out", "--json")) == [2, 4, 5]
    assert sizes(cli("best", "out", "--json", "--require", "safety>4")) == [5]
    assert sizes(cli("best", "out", "--json", "--require", "")) == [1, 2, 4, 5]
    assert sizes(cli("best", "out", "--json", "--max", "cost")) == [5, 4, 2]
    assert sizes(cli("show", "out", "--json")) == [1, 2, 3, 4, 5]
    assert sizes(cli("show", "out", "--json", "--require", "cost<30")) == [1, 2]
    assert list(sweeps.best("out")["size"]) == [2, 4, 5]
    assert list(sweeps.best("out", require=["cost>20", "size<5"])["size"]) == [4]
    assert "4 of 5 designs meet safety&gt;=2" in sweeps.report("out").read_text()
    assert "1 of 5 designs meets" in sweeps.report("out", require="size==1").read_text()
    assert "Nothing to run" in shop(*GRID, "--require", "cost<20").out


def test_if_none_meets_it_the_nearest_say_by_how_much(shop, cli):
    ran = shop(*GRID, "--require", "6.5<=safety<9 and cost<=45")
    assert (ran.status, "The cheapest" in ran.out) == (0, False)
    for text in (ran.out, cli("best", "out").out, sweeps.report("out").read_text().replace("&lt;", "<")):
        assert text.index("No design meets") < text.index("by 1.5; cost <= 45 by 5") < text.index("safety by 2.5")
    assert sizes(cli("best", "out", "--json")) == []
    with pytest.warns(UserWarning, match="No design meets"):
        best = sweeps.best("out")
    assert (len(best), best.attrs["nearest_misses"][0]["size"]) == (0, 5)


def test_contenders_apply_within_it(shop, cli):
    shop(*GRID, "--require", "size==3")
    assert "None of these designs has size != 3" in cli("best", "out").out


@pytest.mark.parametrize(
    ("text", "cause"),
    [("safty>1", "Did you mean safety"), ("cost", "not a condition"), ("cost=3", "write =="), ("seed==0", "seeds")],
)
def test_a_bad_one_stops_the_sweep_before_it_starts(shop, here, text, cause):
    ended = shop("--require", text)
    assert (ended.status, cause in ended.err, (here / "out").exists()) == (2, True, False)


def test_a_function_that_declares_no_metrics(toy, here):
    assert toy("--require", "y >").status == 2 and not (here / "out").exists()
    assert "2 of 4 designs meet" in toy("a=range(4)", "--require", "y>=4").out
    assert len(sweeps.run("toy", config_dir="myconf", a=range(4), require="y>=6", out="out", quiet=True)) == 4
    assert set(sweeps.best("out", minimize="y")["a"]) == {3}


def test_what_findings_are_told(shop, cli, here):
    (here / "myconf" / "experiment").mkdir()
    (here / "myconf" / "experiment" / "e.yaml").write_text(
        "study: toy\ntax: 0.2\nrequire: size>1\ngrid:\n  size: [1, 2, 4]\n"
    )
    assert cli("run", "-cd", "myconf", "experiment=e", "world.rain=1,2", "run.out=out").status == 0
    import toy

    (results,) = toy.SEEN
    assert (results.requirement, results.count, results.unrestricted.count) == ("size>1", 4, 6)
    assert (results.varied, results.unrestricted.requirement) == (("size", "world.rain"), "")
    assert (results.given, results.fixed["tax"]) == ({"size", "tax", "world.rain"}, 0.2)
    assert {"tax", "safety"} <= set(results.columns)
    assert Goal.default(results).within == ["world.rain"]


def test_a_folder_that_lacks_a_column_of_the_goal(shop, cli, here):
    shop(*GRID)
    manifest = yaml.safe_load((here / "out" / "sweep.yaml").read_text())
    manifest["launches"][0] |= {"contenders": "newer > 0", "maximize": ["newer"]}
    (here / "out" / "sweep.yaml").write_text(yaml.safe_dump(manifest))
    assert sizes(cli("best", "out", "--json")) == [1, 2, 3, 4, 5]
    assert StoredResults("out").given == {"size", "seed"}
