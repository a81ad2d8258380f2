import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.array import simulation, small_write_accesses, small_write_ios
from tests.core.array import twin
from tests.core.array.trials import parameters, toy, trace_of, trial


@pytest.mark.parametrize(
    ("drive", "code", "groups", "small_write", "scheduler"),
    [
        ("atlas10k", "8+1", 1, "rmw", "fcfs"),
        ("atlas10k", "5+1", 1, "xor", "sstf"),
        ("cheetah9lp", "7+1", 1, "composite", "clook"),
        ("cheetah9lp", "2+1", 1, "rmw", "fcfs"),
        ("atlas10k", "6+2", 1, "composite", "fcfs"),
        ("atlas10k", "3+0", 1, "rmw", "sstf"),
        ("atlas10k", "2x", 1, "rmw", "fcfs"),
        ("atlas10k", "2x", 3, "rmw", "sstf"),
        ("cheetah9lp", "3x", 1, "rmw", "clook"),
        ("atlas10k", "4+1", 2, "xor", "fcfs"),
        ("atlas10k", "4+2", 3, "rmw", "fcfs"),
    ],
)
def test_every_response_equals_the_twins(drive, code, groups, small_write, scheduler):
    settings = {"drive": drive, "code": code, "groups": groups, "small_write": small_write, "scheduler": scheduler}
    p = parameters(drive_cache=False, **settings)
    random, k, requests = np.random.default_rng(1), p.code.k, []
    for time in np.cumsum(random.exponential(18, 200)):
        row, strip = random.integers(270_000), random.integers(k)
        whole = random.random() < 0.2
        offset, sectors = (0, 64 * random.integers(1, k - strip + 1)) if whole else (random.integers(56), 8)
        requests.append((time, random.choice(["R", "W"]), (row * k + strip) * 64 + offset, sectors))
    assert trial(requests, drive_cache=False, **settings)["each"] == pytest.approx(twin.responses(p, requests))


@pytest.mark.parametrize("t", [1, 2, 3, 4])
@pytest.mark.parametrize("k", [4, 8])
def test_small_writes_cost_what_figure_2_says(k, t):
    paper = {"rmw": (2 * (t + 1), 2 * (t + 1)), "xor": (t + 2, 2 * (t + 1)), "composite": (t + 2, t + 2)}
    for scheme, (ios, accesses) in paper.items():
        got = trial(code=f"{k}+{t}", small_write=scheme, write_fraction=1, drive_cache=False, request_count=100)
        assert (got["disk_ios"], got["media_accesses"]) == (100 * ios, 100 * accesses)
        assert (small_write_ios(scheme, t), small_write_accesses(scheme, t)) == (ios, accesses)


@pytest.mark.parametrize(
    ("code", "op", "block", "sectors", "ios"),
    [
        ("8+1", "W", 0, 3 * 64, 8),  # modify: 3 + 1 read, 3 + 1 written
        ("8+1", "W", 0, 4 * 64, 9),  # recompute: 4 read, 4 + 1 written
        ("8+1", "W", 8, 5 * 64, 11),  # 2 whole and 2 partial strips read, 6 + 1 written
        ("8+1", "W", 0, 3 * 8 * 64, 9),  # three full rows: one command for each disk
        ("8+1", "W", 60, 8, 8),  # across two strips: two small writes
        ("1+0", "R", 60, 1000, 1),
        ("1+0", "W", 60, 1000, 1),
        ("3x", "W", 8, 8, 3),
        ("3x", "R", 8, 8, 1),
    ],
)
def test_commands_of_one_request(code, op, block, sectors, ios):
    assert trial([(0, op, block, sectors)], code=code)["disk_ios"] == ios


def test_a_mirror_reads_from_the_idler_copy():
    """Against two queues that share Poisson arrivals, each joining the shorter, with a lone disk's service times."""
    settings = {"drive": "nearline_20tb", "write_fraction": 0, "request_count": 50_000}
    service = trial(code="1+0", access_rate=0.05, **settings)["each"]
    arrivals = np.cumsum(np.random.default_rng(0).exponential(1000 / 140, len(service)))
    queues, total = [[], []], 0.0
    for now, work in zip(arrivals.tolist(), service.tolist(), strict=True):
        queues = [[end for end in queue if end > now] for queue in queues]
        shorter = min(queues, key=len)
        shorter.append(max(shorter, default=now) + work)
        total += shorter[-1] - now
    got = trial(code="2x", access_rate=140, **settings)["mean_response_ms"]
    assert got == pytest.approx(total / len(service), rel=0.08)


def test_a_sequential_read_of_a_mirror_is_one_command():
    assert trial([(0, "R", 64, 20 * 64)], code="2x")["disk_ios"] == 1
    assert trial([(0, "R", 64, 20 * 64)], code="2x", groups=4)["disk_ios"] == 4


@pytest.mark.parametrize("code", ["2x", "4+1", "6+2"])
def test_three_groups_carry_three_times_the_load(code):
    one, three = (trial(code=code, groups=n, access_rate=50 * n, request_count=30_000) for n in (1, 3))
    for name in ("mean_response_ms", "utilization"):
        assert three[name] == pytest.approx(one[name], rel=0.03)
    assert (three["total_disks"], three["usable_tb"]) == pytest.approx((3 * one["total_disks"], 3 * one["usable_tb"]))


def test_composite_saves_a_revolution_and_pays_the_gap():
    # Data and parity are read from 0 to 1 ms. Both writes come round at 10 ms.
    def parity_bound(**changes):
        return trial([(0, "W", 0, 10)], drive=toy(), code="4+1", drive_cache=False, **changes)["each"][0]

    assert parity_bound(small_write="rmw") == pytest.approx(11)
    assert parity_bound(small_write="xor") == pytest.approx(21)  # it reads only once it has the difference
    assert parity_bound(small_write="composite", head_gap=0.3) == pytest.approx(11.3)


def test_a_data_sheet_drive_has_its_mean_access_time_and_queues_as_m_g_1():
    settings = {"drive": "nearline_20tb", "code": "1+0", "drive_cache": False, "write_fraction": 0}
    service = trial(access_rate=0.05, request_count=50_000, **settings)["each"]
    assert service.mean() == pytest.approx(parameters("nearline_20tb").drive.access_ms(4096), rel=0.01)
    got, rate = trial(access_rate=40, request_count=50_000, **settings), 0.04
    waiting = rate * (service**2).mean() / (2 * (1 - rate * service.mean()))  # Pollaczek-Khinchine
    assert got["mean_response_ms"] == pytest.approx(service.mean() + waiting, rel=0.02)
    assert got["utilization"] == pytest.approx(rate * service.mean(), rel=0.02)


@pytest.mark.parametrize("write_fraction", [0, 1])
def test_a_data_sheet_drive_streams_at_its_transfer_rate(write_fraction):
    load = {"request_size": "1MiB", "sequential_fraction": 1, "access_rate": 1e9}
    got = trial(drive="nearline_8tb", code="1+0", write_fraction=write_fraction, **load)
    assert 2000 * 2**20 / 1000 / got["each"][-1] == pytest.approx(190, rel=0.01)


@pytest.mark.parametrize("scheduler", ["fcfs", "sstf", "clook"])
def test_an_overloaded_array_is_flagged_and_ends(scheduler):
    assert not trial(access_rate=300, scheduler=scheduler, request_count=5000)["saturated"]
    assert trial(access_rate=1000, scheduler=scheduler, request_count=5000)["saturated"]


def test_a_burst_that_drains_is_not_saturation():
    burst = [(0, "R", 64 * 9973 * i, 8) for i in range(500)]
    assert trial(burst)["saturated"]
    assert not trial([*burst, (60_000, "R", 0, 8)])["saturated"]
    assert not trial([(0, "R", 0, 8)])["saturated"]


def test_requests_that_wait_in_the_host_count_that_time(monkeypatch):
    load = {"access_rate": 5000, "write_fraction": 0, "code": "1+0"}
    unbounded = trial(**load)["each"]
    monkeypatch.setattr(simulation, "MOST_COMMANDS", 10)
    assert trial(**load)["each"] == pytest.approx(unbounded)


def test_a_closed_loop_waits_for_each_answer():
    # Sectors 0-9 end at 1.01 ms. 3 ms later the head is at 40, and reaches 50 at 5 ms.
    loop = trace_of([(0, "R", 0, 10), (3, "R", 50, 10)], closed=True)
    got = trial(loop, drive=toy(), code="1+0", drive_cache=False)
    assert got["each"] == pytest.approx([1.01, 2])
    assert got["table"]["arrival_s"] == pytest.approx([0, 0.00401])


def test_addresses_beyond_the_array_wrap_and_are_counted():
    near, far = (
        trial([(0, "R", start + 640, 8), (50, "W", start + 199_996, 8)], drive=toy(), code="1+0")
        for start in (0, 600_000)
    )
    assert (near["wrapped_requests"], far["wrapped_requests"]) == (1, 2)
    assert list(near["each"]) == list(far["each"])


@given(
    st.lists(
        st.tuples(st.floats(0, 200), st.sampled_from("RW"), st.integers(0, 3000), st.integers(1, 900)),
        min_size=1,
        max_size=30,
    ),
    st.tuples(st.integers(1, 6), st.integers(0, 3), st.integers(0, 3)),
    st.fixed_dictionaries(
        {
            "small_write": st.sampled_from(["rmw", "xor", "composite"]),
            "scheduler": st.sampled_from(["fcfs", "sstf", "clook"]),
            "stripe_unit": st.sampled_from([512, 4096, 32768]),
            "groups": st.integers(1, 3),
            "drive_cache": st.booleans(),
            "fault_rate": st.sampled_from([0, 0.9]),
            "rebuild_rate": st.sampled_from([0, 3]),
        }
    ),
)
def test_any_request_is_answered_and_no_sooner_than_the_bus_allows(requests, shape, settings):
    k, t, failed = shape
    requests.sort()
    got = trial(requests, drive=toy(), code=f"{k}+{t}", failed_disks=min(failed, t), **settings)
    assert (got["each"] >= np.array([row[3] for row in requests]) / got["total_disks"] * 0.01 - 1e-9).all()
    assert got["each"].max() < 1e7
    assert 0 < got["utilization"] <= 1 + 1e-9
