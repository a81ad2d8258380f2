"""A trial that fails costs one row."""

import pytest

from tests.sweeps.toys import assert_undisturbed, stored, write_study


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


def test_fail_fast_stops_at_the_first_error(toy):
    assert toy("a=range(100)", "fault=raise", "run.fail_fast=true", "run.engine=inline").status == 1
    assert list(stored().sort_values("a")["status"]) == ["ok"] * 7 + ["error"]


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
