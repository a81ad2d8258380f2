"""`--search`: what it finds, that it repeats, and that it takes any grid."""

import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweeps
from core.errors import Invalid
from core.steps import Prepare
from core.study import Study
from sweeps.search.gaussian import GaussianProcess
from tests.sweeps.toys import RUN_TOY, finish, rows_in, start, stored, wait_until, write_study

GRID = ("a=range(5000)", "b=interval(1,9)", "--max", "y", "--min", "z")
TOY = "tests.sweeps.test_search"
MODEL_VERSION = 1


def bowl(x: int, y: float, kind: str = "round", seed: int = 0) -> dict:
    if x < 100:
        raise Invalid("too small.")
    if y > 0.9:
        raise ValueError("too high")
    return {"loss": (x / 1000 - 0.3 - seed / 10) ** 2 + (y - 0.5) ** 2 + (kind != "round"), "label": kind}


def search(function=bowl, trials=100, out="out", **values):
    return sweeps.run(function, search=trials, out=out, engine="inline", quiet=True, **values)


def rows(out):
    return sweeps.load(out, latest=True).drop(columns="seconds")


def test_it_finds_a_front_that_enumeration_confirms(cli):
    def shelf(disks: int, width: int, kind: str) -> dict:
        space = disks * (width - 2) / width * {"a": 1, "b": 1.2, "c": 0.5}[kind]
        return {"cost": (disks + 40) / space, "risk": disks * width**2, "space": space}

    grid = {"disks": range(10, 400), "width": range(4, 24), "kind": ["a", "b", "c"], "require": "150 <= space <= 170"}
    sweeps.run(shelf, out="all", minimize="cost,risk", quiet=True, **grid)
    assert len(search(shelf, 300, minimize="cost,risk", **grid)) == 300  # of 23,400
    true, found = (set(map(tuple, sweeps.best(out)[["cost", "risk"]].to_numpy())) for out in ("all", "out"))
    assert len(true) > 200 and len(true & found) > 0.4 * len(true)  # chance would find one in eighty


@pytest.mark.filterwarnings("ignore:a change to these")
def test_invalid_and_failed_trials_teach_it_and_are_not_run_again(here):
    def cliff(x: float, y: float) -> dict:
        with Path("calls").open("a") as calls:
            calls.write(".")
        if x > 0.5 or y > 0.5:
            raise Invalid("beyond the cliff.") if x > 0.5 else ValueError("beyond the other")
        return {"height": x + y}

    for trials in (60, 140):
        with pytest.warns(UserWarning, match="ended in error"):
            frame = search(cliff, trials, x="interval(0,2)", y="interval(0,1)", maximize="height")
    assert len(Path("calls").read_text()) == len(frame) == 140
    assert frame["height"].max() > 0.97
    assert (frame["status"][40:] == "ok").mean() > 0.3  # one in eight by chance, and none where the slope leads


def test_a_larger_search_goes_on_from_a_smaller_and_the_seed_fixes_it(toy):
    assert "Ran 33 " in toy(*GRID, "--search", 33).out
    assert "Ran 37 " in toy(*GRID, "search=70").out
    toy(*GRID, "--search", 70, "run.out=once")
    pd.testing.assert_frame_equal(rows("out"), rows("once"))
    assert "Nothing to run" in toy(*GRID, "--search", 50).out
    pd.testing.assert_frame_equal(rows("out"), rows("once").head(50))
    toy(*GRID, "--search", 20, "run.out=other", "run.sample_seed=1")
    assert not set(stored("other")["trial_id"]) & set(stored("once")["trial_id"])


@pytest.mark.slow
def test_ray_and_a_kill_change_nothing(toy, here):
    words = (*GRID, "--search", "90", "pause=0.08")
    process = start(*RUN_TOY, *words, "run.out=killed", "run.engine=inline")
    wait_until(lambda: rows_in("killed") > 20)
    process.send_signal(signal.SIGKILL)
    finish(process)
    assert rows_in("killed") < 90
    (here / "hurry").touch()
    assert finish(start(*RUN_TOY, *words, "run.out=killed", "run.engine=ray", "run.cpus=2"))[0] == 0
    toy(*words, "run.engine=inline")
    pd.testing.assert_frame_equal(rows("killed"), rows("out"))
    assert rows_in("killed") == 90


@pytest.mark.filterwarnings("ignore:.*ended in error")
def test_seeds_are_averaged_over_and_not_chosen(here):
    frame = search(trials=200, x=range(1000), y="interval(0,1)", seed=[0, 2, 4], minimize="loss")
    assert len(frame) == 198 and set(frame.groupby(["x", "y"]).size()) == {3}
    assert sweeps.best("out")["x"][0] == pytest.approx(500, abs=30)  # one seed alone is best at 300, 500 or 700


@dataclass(frozen=True)
class Served:
    disks: int
    load: int
    trace: int


def prepared(trace):
    with Path("prepared").open("a") as log:
        log.write(".")
    return trace


STUDY = Study(
    version=1,
    parameters=Served,
    metrics=None,
    run=lambda p, offset: {"waste": abs(p.disks - p.load) + p.load + offset},
    steps=(Prepare("offset", prepared),),
    minimize=("waste",),
    conditions=("load",),
)


def test_conditions_are_searched_apart_and_a_preparation_runs_once(here, cli):
    write_study(here, f"from {TOY} import STUDY", config="disks: 1\nload: 1\ntrace: 0\n", target="STUDY")
    grid = ("disks=range(1000)", "trace=0,5,9", "run.out=out")
    assert cli(*RUN_TOY, *grid, "load=200,800", "--search", 160).status == 0
    assert stored()["load"].value_counts().to_dict() == {200: 80, 800: 80}
    assert set(stored().groupby("load")["waste"].min()) == {200, 800}
    assert Path("prepared").read_text() == "..."
    assert "is a condition" in cli(*RUN_TOY, *grid, "load=interval(1,9)", "--search", 50).err
    assert "too few" in cli(*RUN_TOY, *grid, "load=range(100)", "--search", 50).err


def test_a_grid_too_large_to_list_with_zip_and_where(toy):
    axes = ("a=range(1000000000000)", "b=1,2,4,8", "fault=w,x,y,z", "pause=0", "--zip", "b,fault", "run.max_trials=100")
    ended = toy(*axes, "--where", "a % 2 == 1 and b < 8", "--search", 60, "--max", "y")
    assert "among 4,000,000,000,000" in ended.err
    frame = stored()
    assert set(frame["a"] % 2) == {1} and set(zip(frame["b"], frame["fault"], strict=True)) == {
        (1, "w"),
        (2, "x"),
        (4, "y"),
    }
    assert frame["y"].max() > 3.95e12


def test_it_ends_when_many_designs_come_to_few_trials(toy):
    assert "every trial of the grid" in toy("a=tag(log,interval(1,30))", "--search", 50, "--max", "y").out
    assert sorted(stored()["a"]) == list(range(1, 31))
    toy("a=1,2", "n=range(40)", "fault=${oc.select:e,${n}}", "e=x", "--search", 50, "--max", "y", "run.out=twins")
    assert sorted(stored("twins")["a"]) == [1, 2]


def test_presets_codes_and_formulas_give_the_trials_of_the_plain_grid(cli):
    grid = ("study=pool", "drive=nearline_8tb,nearline_20tb", "drive.price=200,300", "k=4,8,12", "m=2,3")
    grid += ("code=${k}+${m}", "disks=24,48", "--where", "code.width < 15", "run.engine=inline")
    assert "every trial of the grid" in cli("run", *grid, "--search", 1000).out
    assert len(stored("results/pool")) == 40
    assert "Nothing to run" in cli("run", *grid).out


def test_the_end_says_whether_it_was_improving_and_the_report_plots_it(toy, cli):
    assert "front was still improving" in toy(*GRID, "--search", 24, "run.report=true").out
    assert "How the search improved" in Path("out/report.html").read_text()
    assert "24 done, at most 16 to run" in cli("plan", *RUN_TOY[1:], "run.out=out", *GRID, "--search", 40).out
    assert "best design has settled" in toy("a=range(500)", "--min", "z", "--search", 120).out
    assert "found no such design" in toy(*GRID, "--search", 24, "--require", "y < 0").out


def test_a_requirement_on_text_and_with_or(here):
    values = {"x": range(100, 1000), "y": "interval(0,0.9)", "kind": ["round", "flat", "square"], "minimize": "loss"}
    search(require="label == flat and (x < 150 or x > 800)", trials=140, **values)
    assert sweeps.best("out")["loss"][0] == pytest.approx(1 + 0.151**2, abs=0.005)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--search", 9), "needs an objective"),
        (("--search", 0, "--min", "y"), "search: 0 is out of range"),
        (("--search", 9, "--sample", 9, "--min", "y"), "Give only one"),
        (("--search", 30, "--min", "yy"), "objective yy. Did you mean y"),
        (("--search", 30, "--min", "y", "--require", "zz < 1"), "zz is unknown"),
        (("--search", 9, "--min", "y", "--where", "a < 0"), "no trial of the grid meets"),
    ],
)
def test_bad_usage(toy, words, message):
    ended = toy("a=range(100)", *words)
    assert (ended.status, message in ended.err) == (2, True), ended.err


def test_a_parameter_named_search_keeps_its_name_beside_the_option(toy, here):
    source = "def simulate(search: int, retries: int):\n    return {'y': search + retries}"
    write_study(here, source, config="search: 1\nretries: 0\n")
    assert toy("search=range(50)", "retries=range(9)", "--search", 12, "--max", "y").status == 0
    frame = stored()
    assert len(frame) == 12 and list(frame["y"]) == list(frame["search"] + frame["retries"])


def test_the_gaussian_process_agrees_with_scikit_learns():
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    x, new = np.split(np.random.default_rng(0).random((60, 3)), [50])
    y, process = np.sin(5 * x[:, 0]) + x[:, 1], GaussianProcess(3)
    for _ in range(4):
        process.fit(x, y)
    *lengths, noise = np.exp(process._logs)
    assert lengths[0] < lengths[1] < lengths[2]  # the third feature does not matter
    twin = GaussianProcessRegressor(kernels.Matern(lengths, nu=2.5), alpha=noise, optimizer=None).fit(x, y)
    assert process.predict(new)[0] == pytest.approx(twin.predict(new), abs=1e-5)
