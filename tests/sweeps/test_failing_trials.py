"""A trial that fails costs one row."""

import os

import psutil
import pytest

from tests.sweeps.toys import RUN_TOY, assert_undisturbed, finish, start, stored, wait_until, write_study


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise", "ValueError: seven is out (toy.py, line"),
        ("exit", "its process exited"),
        ("segfault", "crashed (SIGSEGV)"),
        ("killed", "ran out of memory"),
        ("memory", "MemoryError"),
        ("hang", "timed out"),
    ],
)
def test_one_error_row_and_only_that_is_retried(toy, here, shared_ray, fault, cause):
    mended = here / "mended"
    source = (here / "toy.py").read_text().replace('"mended"', repr(str(mended)))
    write_study(here, source)
    words = [
        "a=range(200)",
        f"fault={fault}",
        "run.engine=ray",
        *(["run.timeout=1s"] if fault == "hang" else []),
    ]
    assert toy(*words).status == 1
    failed = stored().query("status != 'ok'")
    assert (len(stored()), list(failed["a"]), list(failed["status"])) == (200, [7], ["error"])
    assert cause in failed["error"].iloc[0]

    mended.touch()
    again = toy(*words)
    assert (again.status, "Ran 1 in" in again.out) == (0, True)
    assert_undisturbed(200)


def test_a_trial_that_takes_its_whole_worker_down(toy, here, shared_ray):
    """As when Ray's memory monitor or the loss of a node ends the worker, and the guard with it."""
    source = """
import os, signal, psutil
def simulate(a: int, b: float) -> dict:
    if a == 2:
        parent = psutil.Process().parent()
        os.kill(parent.pid if parent.name().startswith("ray::") else os.getpid(), signal.SIGKILL)
        os._exit(0)
    return {"y": a * b}
"""
    write_study(here, source)
    assert toy("a=range(4)", "run.engine=ray").status == 1
    frame = stored().sort_values("a")
    assert list(frame["status"]) == ["ok", "ok", "error", "ok"]
    assert "worker died" in frame["error"].iloc[2]


HUNGRY = """
import time
def simulate(a: int, b: float) -> dict:
    hoard = []
    while a == 2 and len(hoard) < 40:
        hoard.append(b"x" * 50_000_000)
        time.sleep(0.02)
    time.sleep(5 if hoard else 0)
    return {"y": a * b}
"""


@pytest.mark.skipif(not os.environ.get("SWEEPS_TEST_MEMORY"), reason="needs a quiet machine: set SWEEPS_TEST_MEMORY=1")
def test_a_trial_that_rays_memory_monitor_stops(here):
    write_study(here, HUNGRY)
    memory = psutil.virtual_memory()
    limit = (memory.total - memory.available + 1.7e9) / memory.total
    variables = os.environ | {"RAY_memory_usage_threshold": str(limit)}
    assert finish(start(*RUN_TOY, "run.out=out", "a=range(30)", "run.engine=ray", env=variables))[0] == 1
    failed = stored().query("status != 'ok'")
    assert (len(stored()), list(failed["a"])) == (30, [2])
    assert "out of memory" in failed["error"].iloc[0]


def test_fail_fast_stops_at_the_first_error(toy):
    assert toy("a=range(100)", "fault=raise", "run.fail_fast=true", "run.engine=inline").status == 1
    assert list(stored().sort_values("a")["status"]) == ["ok"] * 7 + ["error"]


def test_what_is_left_running_in_a_callers_ray_is_stopped(toy, here, shared_ray):
    import ray

    write_study(here, "import time\ndef simulate(a: int, b: float):\n    time.sleep(1000 * a)\n    raise ValueError")
    assert toy("a=0,1", "run.fail_fast=true", "run.engine=ray").status == 1
    assert wait_until(lambda: ray.available_resources().get("CPU") == 2, 30)


def test_a_result_that_cannot_be_stored_spares_its_batch(toy, here):
    source = """
def simulate(a: int, b: float) -> dict:
    return {1: {"y": [1, 2]}, 2: {"a": 1}, 3: None, 4: {"y": 2**70}}.get(a, {"y": a})
"""
    write_study(here, source)
    assert toy("a=range(6)").status == 1
    frame = stored().sort_values("a")
    assert list(frame["status"]) == ["ok", "error", "error", "error", "error", "ok"]
    assert "the metric y is a list" in frame["error"].iloc[1]
