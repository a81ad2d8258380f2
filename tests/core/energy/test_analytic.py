"""The analytic model against closed forms, and against the simulator on Poisson input."""

import math

import numpy as np
import pytest

from core.energy.power import Power
from core.energy.queueing import sleep
from tests.core.energy.trials import metrics, trial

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
def test_the_methods_agree_within_5_percent(policy, workload):
    model, replay = (trial(**ARRAY, **workload, policy=policy, method=m) for m in ("analytic", "simulate"))
    for name in (
        "utilization",
        "max_utilization",
        "transitions_per_month",
        "afr",
        "energy_kwh",
        "mean_response_ms",
    ):
        assert model.metrics[name] == pytest.approx(replay.metrics[name], rel=0.05), name
    ours, theirs = (outcome.tables["disks"] for outcome in (model, replay))
    assert ours["utilization"] == pytest.approx(theirs["utilization"], rel=0.05)
    frequent = theirs["transitions_per_month"] > 4000  # so that chance alone stays under 5%
    assert ours["transitions_per_month"][frequent] == pytest.approx(theirs["transitions_per_month"][frequent], rel=0.05)
