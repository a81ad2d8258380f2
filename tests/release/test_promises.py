"""Programs and results of release 1.0 keep working. Add to these fixtures; never change or remove what is there."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import sweeps
from sweeps.config.recipe import Recipe, Request
from tests.release.surface import names

HERE = Path(__file__).parent
FOLDERS = sorted(path.parent.name for path in (HERE / "format1").glob("*/sweep.yaml"))


def test_every_public_name_is_listed_and_none_is_gone():
    listed, present = set((HERE / "public_names.txt").read_text().splitlines()), set(names())
    assert sorted(listed - present) == [], "these were released, and must stay"
    assert sorted(present - listed) == [], "add these to public_names.txt"


@pytest.fixture
def old(here):
    shutil.copytree(HERE / "format1", here, dirs_exist_ok=True)


def test_the_stored_values_are_read_whole(old):
    pool = sweeps.load("pool")
    assert (len(pool), sorted(set(pool["status"])), sorted(set(pool["afr_used"].dropna()))) == (
        8,
        ["invalid", "ok"],
        [0.01, 0.02],
    )
    assert pool.attrs["units"]["rebuild_rate"] == "MB/s"
    assert sweeps.load("provision", "terms")["value"].sum() == pytest.approx(sweeps.load("provision")["utility"].sum())


def test_a_functions_folder_resumes_with_a_warning_and_then_notices_more(here):
    shutil.copytree(HERE / "functions", here, dirs_exist_ok=True)
    commands = {"of_module": ["-m", "sweeps", "run", "-cd", "conf", "study=costs", "n=1,2", "run.out=of_module"]}
    if sys.version_info[:2] == (3, 11):  # release 1.0 knew a notebook's function by its byte code
        commands["of_notebook"] = ["notebook.py"]
    for folder, command in commands.items():
        before = sweeps.load(folder)
        ran = subprocess.run([sys.executable, *command], capture_output=True, text=True)
        assert (ran.returncode, "filled by release 1.0" in ran.stderr) == (0, True), ran.stderr
        pd.testing.assert_frame_equal(sweeps.load(folder), before)
        assert any("PRICE" in name for name in yaml.safe_load(Path(folder, "sweep.yaml").read_text())["reach"])


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_opens_and_resumes(old, cli, folder):
    before = sweeps.load(folder, latest=True)
    assert [cli(command, folder).status for command in ("show", "best", "report")] == [0, 0, 0]
    manifest = yaml.safe_load(Path(folder, "sweep.yaml").read_text())
    again = cli(*shlex.split(manifest["launches"][-1]["command"])[1:])
    assert again.status == 0, again.err
    if Recipe(Request({"study": manifest["study"]})).study.version == manifest["model_version"]:
        assert "Nothing to run" in again.out
    else:
        assert f"the old results are now in {folder}/previous/" in again.err
        assert len(sweeps.load(folder, latest=True)) == len(before)
        folder = f"{folder}/previous"
        assert [cli(command, folder).status for command in ("show", "best", "report")] == [0, 0, 0]
    pd.testing.assert_frame_equal(sweeps.load(folder, latest=True)[before.columns], before)


@pytest.mark.parametrize("study", ["pool", "provision", "array", "failslow", "layout", "energy"])
def test_a_users_copy_of_a_release_1_0_study_file_still_works(cli, here, study):
    (here / "own/study").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("studies") / f"{study}.yaml", here / "own/study/mine.yaml")
    ran = cli("run" if study == "pool" else "plan", "--config-dir", "own", "study=mine")
    assert ran.status == 0, ran.err
    if study == "pool":
        assert sweeps.load("results/mine")["p_loss"][0] == pytest.approx(1.090741e-07)
