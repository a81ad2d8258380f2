"""Whatever is asked, a trial is refused with a reason or gives figures that can be."""

import math
import random

import pytest

from core.errors import Invalid
from tests.core.pool.helpers import pool

OPTIONS = {
    "code": [
        "1+0",
        "4+0",
        "2x",
        "5x",
        "2+1",
        "8+3",
        "30+10",
        "lrc:2+2+0",
        "lrc:12+2+2",
        "lrc:k4m2l3",
        "clay:4+2",
        "2x/2x",
        "3+1/4+2",
    ],
    "system": ["generic"] * 5 + ["ceph", "zfs", "minio"],
    "disks": [1, 2, 4, 11, 17, 40, 48, 300, 5000],
    "hosts": [1, 2, 3, 7, 16, 40, 10_000],
    "racks": [1, 1, 2, 3, 7],
    "placement": ["clustered", "declustered"],
    "failure_domain": ["host", "rack", "drive"],
    "placement_groups": [None, None, 1, 3, 500],
    "spares": [0, 0, 1, 9],
    "min_size": [None, None, None, 2, 11],
    "fill": [1, 0.8, 0.01],
    "afr": [1e-9, 0.02, 0.9],
    "weibull_shape": [1, 1, 0.2, 20],
    "age": [0, 50],
    "mission": [0.001, 1, 30],
    "detect_delay": [0, "30min", "1y"],
    "rebuild_rate": [0.1, 100, 1e6],
    "rebuild_time": [None, None, "1s", "2y"],
    "repair": ["independent", "shared"],
    "network_rate": [None, None, 50],
    "ure_rate": [0, 1e-15, 1e-6],
    "defect_rate": [None, None, 0, 5],
    "scrub_interval": [None, "30d", "100y"],
    "access_rate": [0, 0, 20],
    "write_fraction": [0, 0.3, 1],
    "fail_slow_rate": [0, 0, 0.5],
    "drive": ["nearline_20tb", "nvme_15tb", "atlas10k"],
    "site": ["ideal", "typical", "bursty"],
    "site_rack_loss_rate": [0, 0, 0.5],
    "site_replace_delay": [0, "2d", "3y"],
    "site_burst_spread": [0, 0.24, 1],
    "site_burst_share": [0, 0.03, 1],
}


def check(seed, **more):
    rng = random.Random(seed)
    values = {name: rng.choice(options) for name, options in OPTIONS.items()} | more
    try:
        result = pool(**values)
    except Invalid:
        return False
    numbers = {name: value for name, value in result.items() if isinstance(value, int | float)}
    assert [name for name, value in numbers.items() if not 0 <= value < math.inf] == [], values
    assert 0 < result["p_loss"] <= 1 and result["fatal_share"] <= 1, values
    assert result["safe_tb"] <= result["usable_tb"] * (1 + 1e-9), values
    assert result["host_losses_writable"] <= result["host_losses_survived"] < values["hosts"], values
    assert result["read_downtime_minutes"] <= result["write_downtime_minutes"] <= 525_961, values
    return True


def test_the_closed_form():
    assert sum(map(check, range(800))) > 150


@pytest.mark.slow
def test_the_simulation():
    assert sum(check(seed, method="simulate", max_failures=1000, mission=1, disks=40) for seed in range(150)) > 40
