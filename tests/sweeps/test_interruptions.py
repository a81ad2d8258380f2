"""The driver is killed, interrupted or out of disk; each sweep ends whole."""

import errno
import os
import random
import shutil
import signal
import subprocess
import time

import pyarrow.parquet as pq
import pytest

import sweeps
from sweeps.store import folder, table
from tests.sweeps.toys import (
    RUN_TOY,
    assert_undisturbed,
    finish,
    is_alive,
    rows_in,
    start,
    stored,
    wait_until,
    write_study,
)

SLOW = [*RUN_TOY, "run.out=out", "a=range(6000)", "pause=0.02"]


def ray_processes(driver):
    return wait_until(lambda: rows_in() and driver.children(recursive=True))


@pytest.mark.slow
def test_a_killed_worker_then_ctrl_c_then_resume(toy, here):
    driver = start(*SLOW, "run.engine=ray", "run.cpus=2", start_new_session=True)
    family = ray_processes(driver)
    second = toy("a=1")
    assert (second.status, "another sweep is writing" in second.err) == (2, True)
    worker = wait_until(lambda: next((p for p in family if is_alive(p) and p.name().startswith("ray::call")), None))
    worker.kill()
    before = rows_in()
    wait_until(lambda: rows_in() > before)
    family = driver.children(recursive=True)
    os.killpg(driver.pid, signal.SIGINT)  # as a terminal does
    status, output = finish(driver)
    assert (status, "To resume: sweeps run --config-dir myconf study=toy" in output) == (130, True), output
    assert "Traceback" not in output
    wait_until(lambda: not any(map(is_alive, family)), 20)
    saved = rows_in()
    (here / "hurry").touch()
    assert 0 < saved < 6000
    assert f"Ran {6000 - saved:,} in" in toy(*SLOW[4:], "run.engine=inline").out
    assert_undisturbed(6000)


@pytest.mark.slow
def test_no_ray_process_outlives_a_killed_driver_and_its_lock_does_not_block(toy):
    driver = start(*SLOW, "run.engine=ray")
    family = ray_processes(driver)
    driver.kill()
    finish(driver)
    wait_until(lambda: not any(map(is_alive, family)), 30)
    assert toy("a=range(3)", "pause=0.02", "run.engine=inline").status == 0


DETAILED = """
import os, time
from dataclasses import dataclass
from typing import TypedDict
from core.study import Outcome, Study
import sweeps.engine.dispatch, sweeps.store.folder

sweeps.store.folder.FLUSH_SECONDS = 0  # so that a kill is likely to meet a write
sweeps.engine.dispatch.BATCH_SECONDS = 0.002

@dataclass
class Parameters:
    a: int
    b: float

class Row(TypedDict):
    y: float

def run(p):
    if str(p.a) == os.environ.get("STALL_AT"):  # however quick the machine, the sweep does not end before the kill
        time.sleep(1000)
    return Outcome({"y": p.a * p.b}, {"parts": {"y": [p.a, p.b]}})

STUDY = Study(version=1, parameters=Parameters, metrics=Row, tables={"parts": Row}, run=run)
"""


def test_the_driver_killed_at_random_moments(here):
    write_study(here, DETAILED, target="STUDY")
    words, rng = [*RUN_TOY, "run.out=out", "a=range(12000)", "run.engine=inline"], random.Random(0)
    for stall in range(2400, 12000, 2400):
        before, driver = rows_in(), start(*words, env=os.environ | {"STALL_AT": str(stall)})
        wait_until(lambda: rows_in() > before)  # noqa: B023
        time.sleep(rng.uniform(0, 0.15))
        driver.kill()
        finish(driver)
        assert rows_in() <= stall
        assert stored()["trial_id"].is_unique
    assert finish(start(*words))[0] == 0
    assert_undisturbed(12000)
    parts = stored().merge(pq.read_table("out/parts").to_pandas(), on="trial_id", how="right")
    assert len(parts) == 24000
    assert (parts.groupby("a").size() == 2).all()


@pytest.mark.parametrize("renames", [1, 2, 3])
def test_a_swap_that_is_cut_short_is_finished_on_the_next_open(toy, here, monkeypatch, renames):
    """On a system that cannot exchange two folders in one step."""
    assert toy("a=range(20)", "fault=raise").status == 1
    (here / "mended").touch()
    (here / "out" / "trials" / ".notes").write_text("mine")
    calls, rename = [], table.Path.rename

    def dying(path, target):
        calls.append(rename(path, target))
        if len(calls) == renames:
            raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(table, "_exchange", lambda *_: False)
        patch.setattr(table.Path, "rename", dying)
        with pytest.raises(SystemExit):
            toy("a=range(20)", "fault=raise")
    assert len(sweeps.load("out").query("status == 'ok'")) == 19
    assert toy("a=range(20)", "fault=raise", "run.engine=inline").status == 0
    assert_undisturbed(20)
    assert (here / "out" / "trials" / ".notes").read_text() == "mine"


def test_a_write_that_fails_halfway_leaves_a_readable_folder(toy, monkeypatch):
    write, calls = pq.write_table, []

    def filling(rows, path, **options):
        calls.append(path)
        if len(calls) > 3:
            path.write_bytes(b"PAR1 and no more")
            raise OSError(errno.ENOSPC, "No space left on device")
        write(rows, path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(folder, "FLUSH_SECONDS", 0)
        patch.setattr(pq, "write_table", filling)
        full = toy("a=range(5000)")
    assert (full.status, "No space left on device. What was saved is intact" in full.err) == (2, True)
    assert 0 < rows_in() < 5000
    assert toy("a=range(5000)").status == 0
    assert_undisturbed(5000)


def test_a_disk_that_is_really_full_then_has_space_again(here):
    private = ["unshare", "--map-root-user", "--mount"]
    (here / "small").mkdir()
    if not shutil.which("unshare") or subprocess.run([*private, "mount", "-t", "tmpfs", "x", "small"]).returncode:
        pytest.skip("needs a mount namespace for a small disk")
    write_study(here)
    script = """mount -t tmpfs -o size=700k x small
    "$@"; echo "first $?"
    mount -o remount,size=100m small
    "$@"; echo "second $?"
    cp -r small/out out"""
    words = [*RUN_TOY, "run.out=small/out", "a=range(30000)", "run.engine=inline"]
    _, output = finish(start(*words, prefix=[*private, "sh", "-c", script, "sh"]))
    assert all(text in output for text in ("No space left on device", "first 2", "second 0")), output
    assert "Traceback" not in output
    assert_undisturbed(30_000)


@pytest.mark.slow
def test_after_a_trial_has_killed_the_driver_auto_goes_to_ray(here):
    write_study(here)
    words = [*RUN_TOY, "run.out=out", "a=range(10)", "fault=exit"]
    assert finish(start(*words))[0] == 3
    assert finish(start(*words))[0] == 1
    assert list(stored().sort_values("a")["status"]) == ["ok"] * 7 + ["error", "ok", "ok"]
