"""Shared work runs once for each distinct value, on either engine."""

from collections import Counter

import pytest

from sweeps.engine import dispatch
from tests.sweeps.toys import stored, write_study

SHARDED = """
from dataclasses import dataclass
import numpy as np
from core.errors import Invalid
from core.steps import Gather, Prepare, Read, Split
from core.study import Study

@dataclass
class Parameters:
    hosts: int
    slope: float
    bound: float
    seed: int

def log(what):
    with open(LOG, "a") as file:
        print(what, file=file)

def read(hosts):
    log("read")
    return hosts

def split(count):
    log("split")
    yield from (np.arange(host + 1.0) for host in range(count))

def fit(host, slope, seed):
    log("fit")
    assert seed is None and not host.flags.writeable
    if slope < 0:
        raise Invalid("no negative slopes")
    return host * 4 / slope if slope else 1 / 0

def judge(host, fit, bound):
    log("judge")
    assert len(host) == len(fit)
    return int((fit > bound).sum())

def gather(judged):
    log("gather")
    return judged

STUDY = Study(
    version=1, parameters=Parameters, metrics=None,
    run=lambda p, fleet: {"slow": str(fleet)},
    steps=(
        Read("count", read), Split("host", split), Prepare("fit", fit, ignores=lambda values: ["seed"]),
        Prepare("judged", judge), Gather("fleet", gather),
    ),
)
"""


@pytest.fixture
def sharded(toy, here):
    source = f"LOG = {str(here / 'log')!r}\n{SHARDED}"
    write_study(here, source, target="STUDY", config="hosts: 12\nslope: 4\nbound: 0\nseed: 0\n")
    return lambda: Counter((here / "log").read_text().split())


@pytest.mark.parametrize("engine", ["inline", "ray"])
def test_nothing_runs_twice_and_shards_keep_their_order(toy, sharded, shared_ray, engine):
    assert toy("seed=range(5)", "bound=0,5", "slope=4,2", f"run.engine={engine}").status == 0
    assert sharded() == {"read": 1, "split": 4, "fit": 2 * 12, "judge": 4 * 12, "gather": 4}
    assert set(stored().query("slope == 4 and bound == 5")["slow"]) == {str([0] * 6 + [1, 2, 3, 4, 5, 6])}
    toy("seed=range(5)", "bound=0,5", "slope=4,2", f"run.engine={engine}")
    assert sharded()["read"] == 1


def test_a_step_that_fails_passes_that_on_to_its_trials_only(toy, sharded):
    assert toy("slope=-1,0,4", "seed=0,1").status == 1
    frame = stored().sort_values("slope")
    assert list(frame["status"]) == ["invalid"] * 2 + ["error"] * 2 + ["ok"] * 2
    assert "ZeroDivisionError" in frame["error"].iloc[2]


def test_auto_moves_to_ray_when_enough_is_left_and_keeps_what_it_prepared(toy, sharded, shared_ray, monkeypatch):
    assert "(inline)" in toy("seed=range(3)").out
    monkeypatch.setattr(dispatch, "BATCH_SECONDS", 0)
    monkeypatch.setattr(dispatch, "RAY_START_SECONDS", 0)
    monkeypatch.setattr(dispatch, "MAX_BATCH", 1)  # or a quick machine is done before it has a pace to judge by
    assert "Ran 20 in" in (out := toy("seed=range(3,23)").out) and "(ray)" in out
    assert (sharded()["gather"], stored()["slow"].nunique()) == (2, 1)
