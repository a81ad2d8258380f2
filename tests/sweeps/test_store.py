import duckdb
import polars
import pyarrow.parquet as pq
import pytest
import yaml

import sweeps
from sweeps.engine import dispatch
from sweeps.store import folder
from tests.sweeps.toys import TOY, stored, write_study

UNVERSIONED = TOY.replace("MODEL_VERSION = 1", "")


def test_again_runs_nothing_and_a_wider_grid_only_what_is_new(toy, cli):
    assert "Ran 6 in" in toy("a=range(3)", "b=1,2").out
    assert "Nothing to run" in toy("b=2.0,1", "a=0,1,2").out
    assert "6 done, 2 to run" in cli("plan", "-cd", "myconf", "study=toy", "a=range(4)", "b=1,2", "run.out=out").out
    assert "Ran 2 in" in toy("a=range(4)", "b=1,2").out
    assert (len(stored()), stored()["trial_id"].is_unique) == (8, True)


def test_pandas_duckdb_and_polars_read_it_with_its_units(cli):
    cli("run", "study=pool", "disks=8,24", "rebuild_rate=25s/GB", "run.out=out")
    assert list(stored().columns[:4]) == ["trial_id", "status", "error", "seconds"]
    query = "select status, rebuild_rate, drive from 'out/trials/*.parquet' order by disks"
    assert duckdb.sql(query).fetchall() == [("invalid", 40, "nearline_20tb"), ("ok", 40, "nearline_20tb")]
    assert polars.read_parquet("out/trials")["nines"].null_count() == 1
    assert pq.read_table("out/trials").schema.field("rebuild_rate").metadata[b"unit"] == b"MB/s"


def test_metrics_that_appear_or_widen_later_leave_one_schema(toy, here, monkeypatch):
    monkeypatch.setattr(folder, "FLUSH_SECONDS", 0)
    monkeypatch.setattr(dispatch, "MAX_BATCH", 1)
    write_study(
        here,
        "def simulate(a: int, b: float):\n    return [{'y': None}, {'y': 1}, {'y': 1.5, 'late': 'x'}][a]",
    )
    assert toy("a=3,0,1,2").status == 1
    assert len({pq.read_schema(file).to_string() for file in (here / "out" / "trials").iterdir()}) == 1
    frame = stored().sort_values("a")
    assert (list(frame["y"].fillna(-1)), list(frame["late"].fillna(""))) == (
        [-1, 1, 1.5, -1],
        ["", "", "x", ""],
    )


def test_many_small_files_are_merged(toy, here, monkeypatch):
    monkeypatch.setattr(folder, "FLUSH_SECONDS", 0)
    monkeypatch.setattr(dispatch, "MAX_BATCH", 2)
    toy("a=range(50)")
    assert (len(list((here / "out" / "trials").iterdir())), len(stored())) == (1, 50)


def test_a_folder_mixes_neither_studies_nor_versions_nor_code(toy, cli, here):
    write_study(here, UNVERSIONED)
    toy("a=1")
    write_study(here, UNVERSIONED + "# a comment changes nothing\n")
    assert "Nothing to run" in toy("a=1").out
    refusals = {"holds the study toy": cli("run", "study=pool", "run.out=out")}
    write_study(here, UNVERSIONED.replace("a * b", "a + b"))
    refusals["the code of toy.simulate changed"] = toy("a=1")
    write_study(here, TOY.replace("= 1", "= 2", 1))
    refusals["now at version 2"] = toy("a=1")
    for cause, ended in refusals.items():
        assert ended.status == 2
        assert all(text in ended.err for text in (cause, "run.out", "run.fresh"))
    write_study(here, TOY)
    assert "Nothing to run" in toy("a=1").out


def test_a_changed_input_is_refused_and_fresh_deletes_nothing(cli, here):
    words = ["run", "study=pool", "drive_stats=s.csv", "run.out=out"]
    (here / "s.csv").write_text("model,drive_days,failures\nA,36525,1\n")
    cli(*words)
    (here / "out" / "notes.txt").write_text("mine")
    (here / "s.csv").write_text("model,drive_days,failures\nA,36525,2\n")
    assert "s.csv had another content" in cli(*words).err
    assert "s.csv had another content" in cli(*words, f"drive_stats={here}/s.csv").err
    assert cli(*words, "run.fresh=true").status == 0
    (previous,) = (here / "out" / "previous").iterdir()
    assert [sweeps.load(out)["afr_used"][0] for out in (previous, "out")] == pytest.approx([0.01, 0.02])
    assert (here / "out" / "notes.txt").read_text() == "mine"


def test_bad_input_moves_nothing_even_with_fresh(cli, here):
    cli("run", "study=pool", "run.out=out")
    (here / "s.csv").write_text("no,such,columns\n")
    assert cli("run", "study=pool", "drive_stats=s.csv", "run.out=out", "run.fresh=true").status == 2
    assert len(stored()) == 1


def test_somebody_elses_trials_folder_is_left_alone(toy, here):
    (here / "out" / "trials").mkdir(parents=True)
    assert "that no sweep wrote" in toy().err


def test_a_launch_records_its_command_config_versions_and_inputs(cli, here):
    (here / "s.csv").write_text("model,drive_days,failures\n" + "A,36525,1\n" * 30 + "B,many,1\n")
    ran = cli("run", "study=pool", "drive_stats=s.csv", "disks=24,48", "run.out=out")
    assert ran.err.count("skipped 1 line (3.23%)") == 1
    manifest = yaml.safe_load((here / "out" / "sweep.yaml").read_text())
    (launch,) = manifest["launches"]
    assert (manifest["format"], launch["command"]) == (
        1,
        "sweeps run study=pool drive_stats=s.csv disks=24,48 run.out=out",
    )
    assert (launch["config"]["grid"], launch["readings"][0]["skipped"]) == ({"disks": ["24", "48"]}, 1)
    assert "ray" in launch["versions"] and "s.csv" in launch["inputs"]
    assert "run.max_skipped" in cli("run", "study=pool", "drive_stats=s.csv", "run.max_skipped=1%").err


def test_a_later_format_is_not_touched(toy, here):
    toy()
    path = here / "out" / "sweep.yaml"
    path.write_text(path.read_text().replace("format: 1", "format: 2"))
    assert "from a later Storage Sweeps" in toy().err


def test_a_parameter_added_later_leaves_old_trials_valid(toy, here):
    source = "from typing import Annotated\nfrom core.fields import About\nMODEL_VERSION = 1\n"
    source += "def simulate(a: int, b: float%s):\n    return a"
    write_study(here, source % "")
    toy("a=1,2")
    write_study(here, source % ", c: Annotated[int, About(added=True)]", config="a: 1\nb: 2.0\nc: 5\n")
    assert "Ran 2 in" in toy("a=1,2", "c=5,6").out
    assert sorted(zip(stored()["a"], stored()["c"], strict=True)) == [(1, 5), (1, 6), (2, 5), (2, 6)]


def test_if_every_trial_is_invalid_that_is_bad_usage(cli):
    assert cli("run", "study=pool", "disks=8,24").status == 0
    ended = cli("run", "study=pool", "disks=8,9")
    assert (ended.status, "every trial is invalid: the code 8+3 needs at least 11" in ended.err) == (2, True)
