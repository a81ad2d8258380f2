import io

import numpy as np
import pandas as pd
import pytest

import sweeps
from core.errors import InputWarning
from core.inputs.access import parameters
from core.layout import steps, study
from core.units import SECONDS_PER_YEAR

SMALL = {"archive_accesses": 20_000, "archive_objects": 800, "archive_projects": 20}
# Four objects of 100 MB on two disks that rebuild at 2 MB/s: R is 100 s.
WORKED = {"trace": "log.csv", "disks": 2, "rebuild_rate": 2, "object_size": 100, "afr": 0.5}
BY_NAME = {"grouping": "category", "train_fraction": 0}
ROWS = [(0, "a", "P"), (30, "c", "Q"), (50, "b", "P"), (400, "d", "Q"), (420, "c", "Q")]


@pytest.fixture
def run(here):
    def call(rows=None, **values):
        if rows:
            lines = ["time,object,project" if len(rows[0]) == 3 else "time,object"]
            (here / "log.csv").write_text("\n".join(lines + [",".join(map(str, row)) for row in rows]))
        return sweeps.run("layout", values, engine="inline", quiet=True, out="out")

    return call


def hours(*spans, rebuild=100):
    return 0.5 / SECONDS_PER_YEAR * sum(rebuild * h - h * h / 2 for h in spans) / 3600


def test_a_case_worked_out_by_hand(run):
    frame = run(ROWS, **WORKED, **BY_NAME, layout=["grouped", "temporal"], method=["expected", "simulate"])
    exact, injected = (frame[frame["method"] == method] for method in ("expected", "simulate"))
    # grouped: P has disk 0, with gaps 0 and 50; Q has disk 1, with gaps 30, 370 and 20.
    # temporal: a and c on disk 0, where P has the gap 0 and Q 30 and 390; on disk 1, P has 50 and Q 400.
    by_hand = [hours(0, 50, 30, 100, 20), hours(0, 30, 100, 50, 100)]
    assert exact["project_hours_lost"].tolist() == pytest.approx(by_hand, rel=1e-12, abs=0)
    assert exact["projects_hit_per_failure"].tolist() == pytest.approx([200 / 840, 280 / 840])
    assert exact["zero_impact_fraction"].tolist() == pytest.approx([1 - 200 / 840, 1 - 280 / 840])
    assert exact["load_imbalance"].tolist() == [1.2, 1.2]
    assert (abs(injected["project_hours_lost"] - by_hand) < 3 * injected["project_hours_lost_stderr"]).all()
    assert (injected["project_hours_lost_stderr"] < 0.02 * np.array(by_hand)).all()


def test_sessions_are_scored_as_projects_are(run):
    rows = [(0, "a", "P"), (30, "b", "P"), (400, "a", "P"), (420, "c", "Q"), (450, "d", "Q")]
    frame = run(rows, **WORKED, **BY_NAME, score_by="session", session_gap=[25, 300, 500])
    # a and b are on disk 0. A session's first request to a disk is exposed for all of R, or from the log's start.
    by_hand = [hours(0, 30, 100, 100, 100), hours(0, 30, 100, 100, 30), hours(0, 30, 100, 100, 30)]
    assert frame["project_hours_lost"].tolist() == pytest.approx(by_hand, rel=1e-12, abs=0)
    assert frame["scored_projects"].tolist() == [4, 2, 1]


def test_time_compression(run):
    found = run(ROWS, **WORKED, **BY_NAME, speedup=10)["project_hours_lost"][0]
    assert found == pytest.approx(hours(0, 5, 3, 37, 2), rel=1e-12, abs=0)


def test_the_caches(run):
    frame = run(ROWS, **WORKED, **BY_NAME, cache="400MB", cache_policy=["lru", "group"])
    assert frame["cache_hit_fraction"].tolist() == [0.2, 0.6]
    by_hand = [hours(0, 50, 30, 100), hours(0, 30)]
    assert frame["project_hours_lost"].tolist() == pytest.approx(by_hand, rel=1e-12, abs=0)


def test_replicas_and_the_map(run):
    rows = [(0, "a", "P"), (10, "s", "P"), (20, "s", "P"), (30, "c", "Q"), (50, "s", "Q")]
    found = run(rows, **WORKED, **BY_NAME, replicate=True, keep_placement=True).iloc[0]
    assert found["storage_overhead"] == pytest.approx(1 / 3)
    assert found["project_hours_lost"] == pytest.approx(hours(0, 10, 10, 30, 20), rel=1e-12, abs=0)
    placed = sweeps.load("out", "placement")[["object", "disk", "replica"]].to_numpy().tolist()
    assert placed == [["a", 0, False], ["c", 1, False], ["s", 0, False], ["s", 1, True]]


def test_layouts_meet_the_same_failures(run, monkeypatch):
    met, simulated = [], study.simulated

    def watch(requests, disks, rebuilds, failures, wear):
        met.append(np.concatenate(failures[:3]).tobytes())
        return simulated(requests, disks, rebuilds, failures, wear)

    monkeypatch.setattr(study, "simulated", watch)
    grid = {"layout": ["random", "temporal", "grouped", "packed"], "grouping": ["nnp", "category"]}
    frame = run(**SMALL, **grid, method="simulate", wear=5, correlation=0.2, seed=[0, 1])
    assert (set(frame["status"]), len(set(met))) == ({"ok"}, 2)


@pytest.mark.parametrize(("objects", "recovered"), [(20_000, 0.97), (50_000, 0.87)])
def test_coaccess_recovers_most_of_the_planted_saving(run, objects, recovered):
    grid = {"grouping": ["coaccess", "category"], "layout": ["random", "grouped"]}
    frame = run(**grid, category_from="oracle", score_by="category", archive_objects=objects)
    lost = frame.pivot(index="grouping", columns="layout", values="project_hours_lost")
    assert lost["random"].nunique() == 1
    saved = 1 - lost["grouped"] / lost["random"]
    assert saved["coaccess"] / saved["category"] == pytest.approx(recovered, abs=0.005)
    assert saved["category"] > 0.6
    assert frame[frame["layout"] == "grouped"]["time_saved"].tolist() == pytest.approx(saved[::-1].tolist())


def sessions(shift):
    """Sixteen objects in four projects; from session `shift` on they are dealt out anew."""
    projects = np.random.default_rng(0).integers(4, size=600)
    return [
        (1000 * session + step, 4 * project + step if session < shift else project + 4 * step, project)
        for session, project in enumerate(projects)
        for step in range(4)
    ]


@pytest.mark.parametrize("grouping", ["coaccess", "nnp"])
@pytest.mark.parametrize("shift", [200, 600])
def test_regrouping_follows_a_change_and_only_a_change(run, grouping, shift):
    values = WORKED | {"disks": 4, "train_fraction": 0.1, "grouping": grouping, "nnp_mean_weight": 0.01}
    kept, learnt = run(sessions(shift), **values, nnp_space_weight=0, regroup=[False, True]).itertuples()
    assert (kept.regroupings, kept.moved_gb) == (0, 0)
    if shift == 600:
        assert (learnt.regroupings, learnt.project_hours_lost) == (0, kept.project_hours_lost)
    else:
        assert 1 <= learnt.regroupings <= 3
        assert learnt.moved_gb >= 1.2  # one object in four can stay
        assert learnt.project_hours_lost < 0.5 * kept.project_hours_lost


def test_simulation_agrees_with_everything_switched_on(run):
    values = WORKED | {"disks": 3, "train_fraction": 0.1, "score_by": "grouping", "cache": "500MB"}
    values |= {"regroup": True, "replicate": True, "cache_policy": "group", "layout": "packed", "speedup": 3}
    exact, injected = run(sessions(200), **values, method=["expected", "simulate"]).itertuples()
    assert exact.regroupings
    assert abs(exact.project_hours_lost - injected.project_hours_lost) < 3 * injected.project_hours_lost_stderr


def test_a_sweep_reads_and_groups_once(run, monkeypatch):
    calls = []
    for module, name in ((parameters, "read_access_log"), (steps, "learn")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, real=real, name=name: calls.append(name) or real(*a))
    frame = run(sessions(600), trace="log.csv", object_size=1, disks=[2, 4], rebuild_rate=[1, 2], seed=[0, 1])
    assert (len(frame), calls) == (8, ["read_access_log", "learn"])


def test_an_object_in_no_project_is_one_by_itself_or_is_not_scored(run):
    rows = [(0, "a", "P"), (30, "c", ""), (50, "b", "P"), (70, "d", "")]
    frame = run(rows, **WORKED, **BY_NAME, score_ungrouped=[True, False])
    by_hand = [hours(0, 50, 30, 70), hours(0, 50)]
    assert frame["project_hours_lost"].tolist() == pytest.approx(by_hand, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("object_size=1 score_by=category", "score_by=session"),
        ("object_size=1 grouping=category", "grouping=coaccess"),
        ("object_size=1 train_fraction=0", "Raise train_fraction"),
        ("object_size=1 train_fraction=0.99", "Lower train_fraction"),
        ("object_size=1 train_fraction=0 layout=popularity", "Raise train_fraction"),
        ("object_size=1 wear=1", "method=simulate"),
        ("", "object_size=10MB"),
    ],
)
def test_what_cannot_be_done_names_its_cure(cli, here, words, cure):
    (here / "log.csv").write_text("time,object\n" + "".join(f"{i},{i % 3}.html\n" for i in range(9)))
    ended = cli("run", "study=layout", "trace=log.csv", "run.engine=inline", *words.split())
    assert (ended.status, cure in " ".join(ended.err.split())) == (2, True)


def test_a_real_log_is_scored_by_its_sessions(run, real_data):
    trace = str(real_data / "access" / "calgary_Dec1994.log")
    with pytest.warns(InputWarning, match="skipped 14 lines"):
        frame = run(trace=trace, object_size="10MB", score_by=["auto", "category"])
    assert frame["status"].tolist() == ["ok", "invalid"]
    assert frame["scored_by"][0] == "session"


def test_best_names_no_oracle_and_ranks_groupings_only_on_the_same_projects(run, cli):
    def best(*flags):
        return pd.read_csv(io.StringIO(cli("best", "out", "--csv", "--limit=1", *flags).out))

    grid = {"layout": ["random", "grouped", "temporal"], "grouping": ["nnp", "coaccess"], **SMALL}
    run(**grid, score_by="grouping", min_group_size=1000)  # no group is so large, so only the oracle gains
    lost = sweeps.load("out").groupby("layout")["project_hours_lost"].min()
    assert lost.idxmin() == "temporal"
    assert "temporal" not in {*best()["layout"], *best("--min=project_hours_lost")["layout"]}
    assert set(best("--where=layout==temporal")["layout"]) == {"temporal"}
    assert "Only designs with oracle == 0 compete" in cli("best", "out").out
    assert "for each grouping" in cli("best", "out").out
    run(**grid, score_by="category")
    assert "for each" not in cli("best", "out").out
