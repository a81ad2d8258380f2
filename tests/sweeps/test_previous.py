"""A release that changes a study's numbers moves the old results aside."""

import dataclasses
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sweeps
from core.energy import study as energy
from sweeps.config import catalog, compose, names

RUN = ("run", "study=energy", "method=analytic", "run.out=out")


@pytest.fixture
def release(monkeypatch):
    return lambda: monkeypatch.setattr(
        energy, "STUDY", dataclasses.replace(energy.STUDY, version=energy.STUDY.version + 1)
    )


def test_each_release_moves_the_results_whole(cli, here, release):
    frames = []
    for _ in range(2):
        cli(*RUN)
        frames.append(sweeps.load("out"))
        release()
    assert "a run moves the old results" in cli("plan", *RUN[1:]).out
    ran = cli(*RUN)
    assert (ran.status, ran.err.count("the old results are now in out/previous/")) == (0, 1)
    for frame, folder in zip(frames, sorted((here / "out" / "previous").iterdir()), strict=True):
        pd.testing.assert_frame_equal(sweeps.load(folder), frame)
    pd.testing.assert_frame_equal(sweeps.load("out/previous"), frames[-1])
    assert [cli(command, "out/previous").status for command in ("show", "best", "report")] == [0, 0, 0]


@pytest.mark.parametrize("renames", [1, 2, 3, 4])
def test_a_move_that_is_cut_short_is_finished(cli, monkeypatch, release, renames):
    cli(*RUN)
    before = sweeps.load("out")
    release()
    calls, rename = [], Path.rename

    def dying(path, target):
        calls.append(rename(path, target))
        if len(calls) == renames:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "rename", dying)
        cli(*RUN)
    assert cli(*RUN).status == 0
    pd.testing.assert_frame_equal(sweeps.load("out/previous"), before)
    assert len(sweeps.load("out")) == 1


def test_our_changed_preset_moves_them_and_the_users_is_refused(cli, here, monkeypatch):
    shipped = shutil.copytree(catalog.SHIPPED, here / "shipped")
    for module in (catalog, compose, names):
        monkeypatch.setattr(module, "SHIPPED", shipped)
    preset = shipped / "drive" / "nearline_8tb.yaml"
    text = preset.read_text()
    for rpm in ("7200", "7300"):
        monkeypatch.setattr(compose, "_SHIPPED_COMPOSITIONS", {})
        preset.write_text(text.replace("7200", rpm))
        ran = cli(*RUN, "drive=nearline_8tb")
    assert (ran.status, "The preset drive=nearline_8tb has changed" in ran.err) == (0, True)
    (here / "mine" / "drive").mkdir(parents=True)
    (here / "mine" / "drive" / preset.name).write_text(text)
    ran = cli(*RUN, "drive=nearline_8tb", "-cd", "mine")
    assert (ran.status, "had another content" in ran.err) == (2, True)
