"""The simulator against its twin, a case worked out here, and gaps counted in a real log."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from core.energy.placement import placements
from core.energy.simulation import simulate
from core.energy.system import System
from tests.core.energy import twin
from tests.core.energy.trials import metrics, prepared, trial

SMALL = {
    "archive_objects": 150,
    "archive_duration": "2d",
    "phase_length": "6h",
    "archive_shift": 0.3,
    "disks": 6,
}


@pytest.mark.parametrize("policy", ["always_on", "spindown", "maid", "pdc"])
@pytest.mark.parametrize(("rate", "load_cap", "warm_up"), [(0.002, 0.9, 0.3), (0.05, 0.9, 0), (0.05, 0.05, 0.5)])
def test_it_equals_its_twin(policy, rate, load_cap, warm_up):
    p, workload = prepared(
        **SMALL,
        drive={"capacity": "50GB"},
        policy=policy,
        method="simulate",
        access_rate=rate,
        write_fraction=0.2,
        load_cap=load_cap,
        warm_up=warm_up,
    )
    uneven = np.random.default_rng(0).integers(1, 2 * 10**9, 150).astype(float)
    system = System.of(p, replace(workload, sizes=uneven))
    activity = simulate(system)
    for name, expected in twin.simulate(system).items():
        assert getattr(activity, name) == pytest.approx(expected, rel=1e-9), name


def test_a_case_worked_out(tmp_path):
    """Requests take 10 s and the time-out is 60 s; spinning up takes 20 s and 400 J, down 5 s and 15 J.

    Busy 0-10, down 70-75, asleep to 100, up to 120, busy to 130 and (queued) to 140, down 200-205 with a
    request at 202, up to 225, busy to 235, down 295-300, asleep to 1000, where the last request ends the run.
    """
    log = tmp_path / "log.csv"
    log.write_text("time_s,object\n0,a\n100,a\n110,b\n202,a\n1000,b\n")
    drive = {"seek": 0, "rpm": 1e15, "transfer_rate": "100MB/s"}
    found, tables = trial(trace=log, object_size="1GB", drive=drive, policy="spindown", disks=1, method="simulate")
    assert found["idle_timeout_used_s"] == 60  # (415 J - 25 s x 1 W) / 6.5 W
    assert found["transitions_per_month"] * 1000 / 2_629_800 == pytest.approx(6)
    assert found["mean_response_ms"] == pytest.approx(1000 * (10 + 30 + 30 + 33 + 30) / 5)
    assert found["added_wait_ms"] == pytest.approx(found["mean_response_ms"] - 10_000)
    assert tables["disks"]["standby_fraction"] == pytest.approx([0.725])
    joules = 50 * 11 + (1000 - 50 - 725 - 75) * 7.5 + 725 * 1 + 3 * 415
    assert found["energy_kwh"] == pytest.approx(joules / 3.6e6)
    assert found["energy_saved"] == pytest.approx(1 - joules / (50 * 11 + 950 * 7.5))


def test_a_logs_writes_wake_the_data_disk_and_its_hits_do_not(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time_s,object,op\n0,a,read\n1000,a,read\n2000,a,write\n3000,a,read\n")
    common = {"trace": log, "object_size": 1, "disks": 2, "cache_disks": 1, "method": "simulate"}
    assert metrics(**common)["cache_hit_fraction"] == 0.5
    assert metrics(**common)["transitions_per_month"] * 3000 / 2_629_800 == pytest.approx(3)
    assert metrics(**common, write_fraction=0)["cache_hit_fraction"] == 0.75


@pytest.mark.parametrize("timeout", [10.5, 60.5, 900.5])
def test_transitions_on_a_real_log_are_twice_its_long_gaps(real_data, timeout):
    path = real_data / "access" / "calgary_Dec1994.log"
    stamps = re.findall(r'(?m)^\S+ \S+ \S+ \[([^\]]+)\] "[^"\n]*" (?:2\d\d|304) \S+$', path.read_text())
    times = sorted(datetime.strptime(stamp, "%d/%b/%Y:%H:%M:%S %z").timestamp() for stamp in stamps)
    service, done, gaps = 0.0085 + 30 / 7200 + 1 / 190, times[0], 0
    for time in times:
        if time - done > timeout:
            gaps += 1
            time = max(time, done + timeout + 5) + 20
        done = max(done, time) + service

    def transitions(drive):
        with pytest.warns(UserWarning, match="skipped"):
            found = metrics(
                trace=path,
                object_size=1,
                policy="spindown",
                disks=1,
                idle_timeout=timeout,
                method="simulate",
                drive=drive,
            )
        return found["transitions_per_month"] * (times[-1] - times[0]) / 2_629_800

    assert transitions({}) == pytest.approx(2 * gaps)
    instant = {"spin_up_time": 0, "spin_down_time": 0, "seek": 0, "rpm": 1e9, "transfer_rate": 1e9}
    assert transitions(instant) == pytest.approx(2 * (np.diff(times) > timeout).sum())


def test_pdc_keeps_to_capacity_and_puts_the_popular_first():
    p, workload = prepared(**SMALL, drive={"capacity": "30GB"}, policy="pdc", access_rate=0.01)
    later = list(placements(System.of(p, workload)))[1:]
    for past, (homes, _) in zip(workload.phases, later, strict=False):
        assert np.bincount(homes).max() <= 30
        assert homes[past.files].tolist() == [rank // 30 for rank in range(len(past.files))]
