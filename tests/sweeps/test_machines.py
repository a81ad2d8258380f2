"""Quotas, no home, a cache that is full, and systems that are not Linux."""

import errno
import fcntl
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from core import compiled
from sweeps.engine import machine
from sweeps.store import table
from tests.sweeps.toys import RUN_TOY, finish, start, stored, wait_until, write_study

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("files", "cpus"),
    [
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "max 100000", "job/cpu.max": "350000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 6),
    ],
)
def test_workers_follow_quota_and_affinity(tmp_path, monkeypatch, files, cpus):
    for name, text in {"own": "0::/job/step", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    assert machine.usable_cpus() == cpus


HOMELESS = """
import os, pwd
def unknown(_):
    raise KeyError
pwd.getpwuid = unknown
os.fork = lambda: 1 / 0
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
"""


@pytest.mark.slow
def test_ray_and_the_report_on_one_core_without_a_home_or_fork(here):
    write_study(here)
    (here / "sitecustomize.py").write_text(HOMELESS)
    variables = {name: value for name, value in os.environ.items() if name != "HOME" and "XDG" not in name}
    variables["PYTHONPATH"] = f"{here}:{ROOT}"
    words = ["a=6,7,8", "fault=segfault", "run.engine=ray", "run.report=true", "run.out=out"]
    status, output = finish(start(*RUN_TOY, *words, env=variables))
    assert (status, "Traceback" in output, "crashed (SIGSEGV)" in output) == (1, False, True), output
    assert "Ray has 1 worker." in output or sys.platform != "linux"
    assert sorted(stored()["status"]) == ["error", "ok", "ok"]


def test_a_kernel_runs_though_its_cache_is_full(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(compiled, "_cache_folder", lambda _: tmp_path)
    monkeypatch.setattr("core.kernel_cache.lock", full)
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    assert compiled.kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("engine", ["inline", pytest.param("ray", marks=pytest.mark.slow)])
def test_a_run_says_once_that_it_compiles_and_the_next_does_not(here, engine):
    (here / "conf/study").mkdir(parents=True)
    (here / "conf/study/own.yaml").write_text("model: own.run\na: 1\n")
    (here / "own.py").write_text(
        "from core.compiled import kernel\n@kernel\ndef double(a):\n    return 2 * a\n"
        "def run(a: int) -> dict:\n    return {'b': double(a), 'c': double(a / 2)}\n"
    )
    variables = os.environ | {"NUMBA_CACHE_DIR": str(here / "cache"), "PYTHONPATH": str(ROOT)}
    words = ["run", "--config-dir", "conf", "study=own", f"run.engine={engine}"]
    runs = [finish(start(*words, f"a={a}", env=variables)) for a in (1, 2)]
    assert [(status, output.count("Compiling")) for status, output in runs] == [(0, 1), (0, 0)], runs


def test_macos_gets_a_full_sync_and_windows_a_clear_message(toy, tmp_path, monkeypatch):
    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
        patch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
        table.publish(tmp_path / "file", tmp_path / "work", lambda draft: draft.write_text("x"))
    assert calls == [51]
    monkeypatch.setattr(machine, "sys", type("Windows", (), {"platform": "win32"}))
    assert "WSL" in toy().err


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_says_which_python_it_needs_and_replaces_an_unfit_environment(here):
    def script(path, body):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)

    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, here)
    script(here / ".venv/bin/python", "exit 1")
    script(here / "old", "exit 1")
    script(here / "good", '[ "$2" = venv ] && cp "$0" .venv/bin/python; exit 0')
    old, good = (
        subprocess.run(["make", ".venv/.installed", f"PYTHON=./{name}"], capture_output=True, text=True)
        for name in ("old", "good")
    )
    assert (old.returncode, "needs Python 3.11" in old.stderr, good.returncode) == (2, True, 0)


ENDLESS = """
import numba
from pathlib import Path

@numba.njit(nogil=True)
def spin(x):
    while x != 2.0:
        x = (x * 1.1) % 1.0
    return x

def simulate(a: int, b: float):
    spin(2.0)
    if a == 30:
        Path("spinning").touch()
        spin(0.3)
    return a
"""


def test_a_trial_that_never_leaves_its_kernel_shows_life_and_can_be_stopped(here):
    write_study(here, ENDLESS)
    driver = start(*RUN_TOY, "a=range(40)", "run.engine=inline", "run.out=out")
    assert any("still running" in line for line in driver.stdout)
    wait_until((here / "spinning").exists)
    driver.send_signal(signal.SIGTERM)
    status, output = finish(driver)
    assert (status, "Traceback" in output, sorted(stored()["a"])) == (130, False, list(range(30)))
