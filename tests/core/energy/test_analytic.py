"""The analytic model against closed forms, and against the simulator on Poisson input."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from core.energy.power import Power
from core.energy.queueing import sleep
from core.energy.study import STUDY
from tests.core.energy.trials import metrics, prepared, trial

COMPARED = ("utilization", "transitions_per_month", "afr", "energy_kwh", "mean_response_ms")
ARRAY = {"archive_objects": 5000, "disks": 10, "archive_duration": "8wk", "drive": {"capacity": "800GB"}}
WORKLOADS = [
    {"access_rate": 0.01},
    {"access_rate": 0.05, "archive_skew": 0.7, "write_fraction": 0.3, "warm_up": 0.5},
    {"access_rate": 0.03, "archive_skew": 1, "archive_shift": 0.8, "phase_length": "1d", "idle_timeout": 300},
    {"access_rate": 0.1, "archive_skew": 0.5, "load_cap": 0.15, "phase_length": "4wk", "idle_timeout": 10},
]


def test_a_disk_that_wakes_at_once_sleeps_at_the_poisson_rate():
    found = sleep(np.array([0.02]), np.array([0.3]), 60, Power(10, 5))
    assert found.rate == pytest.approx([0.02 * 0.7 * math.exp(-1.2)])
    assert found.wait == pytest.approx([0])


@pytest.mark.parametrize("method", ["analytic", "simulate"])
def test_one_disk_is_an_m_d_1_queue(method):
    service = 1000 / 190 + 0.0085 + 30 / 7200
    found = metrics(policy="always_on", disks=1, archive_objects=100, access_rate=0.5 / service, method=method)
    assert found["utilization"] == pytest.approx(0.5, rel=0.005)
    assert found["mean_response_ms"] == pytest.approx(1500 * service, rel=0.01)
    assert found["watts"] == pytest.approx((11 + 7.5) / 2, rel=0.005)
    assert found["transitions_per_month"] == found["energy_saved"] == found["added_failures_per_year"] == 0


@pytest.mark.parametrize("method", ["analytic", "simulate"])
@pytest.mark.parametrize("phase_length", ["2h", "2wk"])
def test_with_even_popularity_the_cache_hits_as_often_as_it_is_large(method, phase_length):
    found = metrics(**ARRAY, archive_skew=0, warm_up=0.25, method=method, phase_length=phase_length)
    assert found["cache_hit_fraction"] == pytest.approx(2 * 800 / 5000, rel=0.015)


@pytest.mark.parametrize("policy", ["always_on", "spindown", "maid", "pdc"])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_the_methods_agree_when_phases_shift_and_the_cache_overflows(policy, workload):
    model, replay = (trial(**ARRAY, **workload, policy=policy, method=m) for m in ("analytic", "simulate"))
    for name in (*COMPARED, "max_utilization"):
        assert model.metrics[name] == pytest.approx(replay.metrics[name], rel=0.05), name
    ours, theirs = (outcome.tables["disks"] for outcome in (model, replay))
    assert ours["utilization"] == pytest.approx(theirs["utilization"], rel=0.05)
    frequent = theirs["transitions_per_month"] > 4000  # so that chance alone stays under 5%
    assert ours["transitions_per_month"][frequent] == pytest.approx(theirs["transitions_per_month"][frequent], rel=0.05)


def ratios(p, workload, **changes):
    model, replay = (STUDY.run(replace(p, method=m, **changes), workload).metrics for m in ("analytic", "simulate"))
    return {name: model[name] / replay[name] for name in COMPARED if replay[name]}, model, replay


@pytest.mark.parametrize("rate", ["1e4/month", "1e5/month", pytest.param("5e5/month", marks=pytest.mark.slow)])
def test_on_the_default_archive_the_methods_agree_as_the_docs_say(rate):
    for skew, writes in itertools.product((0.6, 1.2), (0, 0.3)):
        p, workload = prepared(access_rate=rate, archive_skew=skew, write_fraction=writes, method="simulate")
        for policy, timeout in itertools.product(("always_on", "spindown", "maid", "pdc"), (60, 600)):
            found, _, replay = ratios(p, workload, policy=policy, idle_timeout=timeout)
            transitions = found.pop("transitions_per_month", 1)
            assert found == pytest.approx(dict.fromkeys(found, 1), abs=0.01)
            assert transitions == pytest.approx(1, abs=0.021) or replay["transitions_per_month"] < 200


def check_gaps(**log):
    overflowing = {"object_size": "1GB", "drive": {"capacity": "120GB"}}
    for more in ({}, overflowing, {"object_size": "500MB", "phase_length": "12h", "warm_up": 0.3}):
        p, workload = prepared(**log | more)
        for policy, timeout in itertools.product(("spindown", "maid", "pdc"), (None, 300, 900, 3600)):
            found, model, replay = ratios(p, workload, policy=policy, idle_timeout=timeout)
            assert found == pytest.approx(dict.fromkeys(found, 1), abs=0.01)
            assert (model["net_saving_per_year"] > 0) == (replay["net_saving_per_year"] > 0)


def test_the_model_follows_the_gaps_of_a_bursty_log(tmp_path):
    random = np.random.default_rng(0)
    seconds = np.cumsum(
        np.where(random.random(5000) < 0.1, random.exponential(5000, 5000), random.exponential(5, 5000))
    )
    rows = zip(seconds, random.zipf(1.3, 5000) % 900, random.choice(["read", "write"], 5000, p=[0.9, 0.1]), strict=True)
    (tmp_path / "log.csv").write_text("time_s,object,op\n" + "".join(f"{t},{name},{op}\n" for t, name, op in rows))
    check_gaps(trace=tmp_path / "log.csv", object_size="100MB")
    p, workload = prepared(trace=tmp_path / "log.csv", object_size="100MB", policy="spindown", disks=2)
    short, long = (ratios(p, workload, arrivals="poisson", idle_timeout=t)[0] for t in (60, 3600))
    assert long["transitions_per_month"] < 0.7 < 1.5 < short["transitions_per_month"]


@pytest.mark.filterwarnings("ignore::core.errors.InputWarning")
@pytest.mark.parametrize(
    "month", ["Jan1995", *(pytest.param(m, marks=pytest.mark.slow) for m in ("Nov1994", "Dec1994"))]
)
def test_the_model_follows_the_gaps_of_real_logs(real_data, month):
    check_gaps(trace=real_data / "access" / f"calgary_{month}.log")
