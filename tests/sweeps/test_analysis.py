import csv
import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sweeps
from sweeps.analysis.pareto import undominated
from sweeps.analysis.results import StoredResults
from sweeps.console.terminal import print_table
from sweeps.store.table import StoredTable
from tests.sweeps.toys import stored, write_study

NOISY = """
import random
def simulate(a: int, kind: str, seed: int) -> dict:
    luck = random.Random(seed).uniform(10, 20)
    return {"time": luck * a * (0.5 if kind == "fast" else 1), "cost": 10 / a + (kind == "fast")}
"""


@pytest.fixture
def noisy(toy, cli, here):
    write_study(here, NOISY, config="a: 1\nkind: slow\nseed: 0\n")
    toy("a=1,2,4", "kind=slow,fast", "seed=range(8)")
    return lambda *words: json.loads(cli(words[0], "out", *words[1:], "--json").out)


def beaten(costs):
    return ((costs[:, None] <= costs).all(axis=2) & (costs[:, None] < costs).any(axis=2)).any(axis=0)


@given(
    st.integers(1, 4).flatmap(
        lambda n: st.lists(
            st.lists(st.sampled_from([0, 1, 2, 3, np.inf, -np.inf, np.nan]), min_size=n, max_size=n),
            min_size=1,
        )
    )
)
def test_the_front_equals_brute_force_with_ties_and_missing_values(rows):
    frame = pd.DataFrame(rows, dtype=float).rename(columns=str)
    front = sweeps.pareto(frame, minimize=list(frame.columns[::2]), maximize=list(frame.columns[1::2]))
    complete = frame.dropna()
    costs = complete.to_numpy() * np.resize([1, -1], frame.shape[1])
    assert sorted(front.index) == list(complete.index[~beaten(costs)])


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_a_large_front_equals_brute_force(objectives):
    rng = np.random.default_rng(objectives)
    costs = rng.integers(0, 90, (3500, objectives)).astype(float)
    costs[:, -1] = -costs[:, :-1].sum(axis=1) + rng.integers(0, 4, len(costs))
    assert list(undominated(costs)) == list(~beaten(costs))


def test_show_averages_over_seeds_with_students_interval(noisy):
    row = noisy("show")[0]
    times = stored().query("a == 1 and kind == 'slow'")["time"]
    low, high = stats.t.interval(0.95, 7, times.mean(), stats.sem(times))
    assert row == pytest.approx(
        {
            "a": 1,
            "kind": "slow",
            "time": times.mean(),
            "time_ci95": (high - low) / 2,
            "cost": 10,
            "cost_ci95": 0,
        }
    )


def test_by_where_sort_and_metrics(noisy):
    rows = noisy("show", "--by", "a", "--metrics", "cost", "--sort", "-a", "--where", "cost < 6")
    assert [(row["a"], row["cost"], row["cost_ci95"]) for row in rows] == [(4, 3, 0), (2, 5.5, 0)]
    assert [row["a"] for row in noisy("show", "--where", "a==1 or a==4", "--where", "a>1")] == [4, 4]
    mean = stored().query("a == 1 and kind == 'slow'")["time"].mean()
    assert noisy("show", "--where", f"time < {mean + 0.01}")[0]["time"] == pytest.approx(mean)  # no seed is dropped


def test_a_baseline_is_paired_by_seed(noisy):
    row = noisy("show", "--baseline", "kind=slow")[0]
    saved = stored().query("a == 1 and kind == 'fast'")["time"]
    assert (row["kind"], row["time_ratio"], row["time_ratio_ci95"]) == ("fast", 0.5, 0)
    assert (row["time_diff"], row["time_diff_ci95"]) == pytest.approx(
        (-saved.mean(), stats.t.ppf(0.975, 7) * stats.sem(saved))
    )


def test_best_gives_the_front_the_top_rows_or_the_nearest_misses(noisy, cli):
    assert [(row["a"], row["kind"]) for row in noisy("best", "--min", "cost,time")] == [
        (4, "slow"),
        (4, "fast"),
        (2, "fast"),
        (1, "fast"),
    ]
    assert [row["cost"] for row in noisy("best", "--max", "cost", "--limit", "2")] == [11, 10]
    assert [row["a"] for row in noisy("best", "--min", "time", "--by", "a", "--limit", "3")] == [1, 2, 4]
    assert noisy("best")[0]["extreme"] == "least time"
    assert noisy("best", "--min", "cost", "--where", "time < 1") == []
    lines = cli("best", "out", "--min", "cost", "--where", "time < 1").out.splitlines()
    assert "nearest misses" in lines[2] and lines[5].split()[:2] == ["1", "fast"]


def test_the_latest_grid_is_the_default(noisy, toy):
    toy("a=9")
    assert (len(noisy("show")), len(noisy("show", "--all"))) == (1, 7)


def test_a_trial_prints_the_command_that_repeats_it(cli):
    cli(
        "run",
        "experiment=pool_default",
        "--sample",
        "6",
        "method=analytic",
        "run.engine=inline",
        "run.report=false",
        "run.out=out",
    )
    trial = stored().iloc[3]
    command = cli("show", "out", "--trial", trial["trial_id"][:8]).out.split("To repeat it: ")[1]
    assert cli(*shlex.split(command)[1:], "run.engine=inline", "run.report=false").status == 0
    repeated = stored(f"results/trial-{trial['trial_id']}")
    assert (list(repeated["trial_id"]), repeated["nines"][0]) == ([trial["trial_id"]], trial["nines"])


def test_errors_are_grouped_and_failed_folders_say_so(toy, cli, here):
    toy("a=7", "b=1,2,3", "fault=raise")
    (group,) = json.loads(cli("show", "out", "--errors", "--json").out)
    assert (group["trials"], "seven is out" in group["error"]) == (3, True)
    for command in ("show", "best", "report"):
        for folder, cause in (
            ("out", "no trial in out ended ok"),
            ("myconf", "holds no sweep"),
            ("oops", "no folder"),
        ):
            ended = cli(command, folder)
            assert (ended.status, cause in ended.err) == (2, True)


def test_a_reader_survives_a_merge_under_it(noisy, here):
    results = StoredResults("out")
    expected = StoredResults("out").trials("time")
    StoredTable(here / "out", "trials").drop_unless(lambda piece: np.ones(len(piece), bool))
    pd.testing.assert_frame_equal(results.trials("time"), expected)


def test_text_stays_text(toy, cli, here):
    write_study(here, NOISY, config="a: 1\nkind: slow\nseed: 0\n")
    kinds = ["=1+1", "[red]x[/red]", "<script>alert(1)</script>", "\x1b[2J", "$x^$"]
    sweeps.run("toy", config_dir="myconf", kind=kinds, a=[-1, 2], out="out", quiet=True)
    shown = cli("show", "out").out
    assert "[red]x[/red]" in shown and "\x1b" not in shown
    rows = list(csv.DictReader(io.StringIO(cli("show", "out", "--csv").out)))
    assert (rows[0]["kind"], rows[0]["a"]) == ("'=1+1", "-1")
    assert cli("report", "out").status == 0
    page = (here / "out" / "report.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_a_header_that_is_broken_has_no_empty_line(capsys):
    print_table(["host_losses_survived", "x"], [["1", "x" * 115]])
    header = capsys.readouterr().out.splitlines()[:-2]
    assert [line.split() for line in header] == [["host_"], ["losses_"], ["survived", "x"]]
