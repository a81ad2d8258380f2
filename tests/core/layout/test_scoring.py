import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.layout import layouts, loss
from core.layout.groups import Groups
from core.layout.stock import stock_of
from core.layout.workload import Requests
from core.lru import lru_hits
from tests.core.layout import twin

RANDOM = np.random.default_rng(3)
SECONDS = np.sort(RANDOM.random(60)) * 100
PROJECTS, DISKS = RANDOM.integers(4, size=60, dtype=np.int32), RANDOM.integers(3, size=60, dtype=np.int32)
ROWS = list(zip(SECONDS.tolist(), PROJECTS.tolist(), DISKS.tolist(), strict=True))
REQUESTS, REBUILDS = Requests.of(SECONDS, PROJECTS, 100.0), np.array([3.0, 9.0, 20.0])


def test_the_expectation_is_the_mean_over_every_time_of_failure():
    times = np.arange(0.01, 100, 0.02)
    waits = [twin.waits(ROWS, {disk}, time, REBUILDS[disk]) for disk in range(3) for time in times]
    found = loss.expected(REQUESTS, DISKS, REBUILDS)
    means = [np.mean([measure(one) for one in waits]) for measure in (sum, len, lambda one: not one)]
    assert [found.seconds, found.projects_hit, found.zero_impact] == pytest.approx(means, rel=3e-3)  # the grid


def test_correlated_failures_and_wear_agree_with_their_twin():
    failures = loss.draw_failures(0, 4000, 3, 100.0, correlation=0.5)
    assert failures.widths.mean() == pytest.approx(1 + 0.5 + 0.25, rel=0.03)
    losses = []
    for time, first, width in zip(*failures[:3], strict=True):
        failed = [(first + step) % 3 for step in range(width)]
        served = sum(when < time and disk == first for when, _, disk in ROWS)
        losses.append((1 + 0.1 * served) * sum(twin.waits(ROWS, failed, time, REBUILDS[failed].max())) / 1.75)
    assert loss.simulated(REQUESTS, DISKS, REBUILDS, failures, 0.1).seconds == pytest.approx(np.mean(losses))


def test_the_interval_of_a_simulation_covers_the_expectation():
    exact = loss.expected(REQUESTS, DISKS, REBUILDS).seconds
    runs = [
        loss.simulated(REQUESTS, DISKS, REBUILDS, loss.draw_failures(seed, 500, 3, 100.0, 0), 0.0)
        for seed in range(400)
    ]
    covered = np.mean([abs(run.seconds - exact) < 1.96 * run.error for run in runs])
    assert covered == pytest.approx(0.95, abs=0.033)  # three binomial standard deviations


@given(st.lists(st.integers(0, 5), max_size=60), st.integers(1, 14))
def test_the_cache_agrees_with_its_twin(units, capacity):
    sizes = np.array([1.0, 2, 3, 1, 5, 8])
    assert lru_hits(np.array(units, np.int32), sizes, float(capacity)).tolist() == twin.lru_hits(units, sizes, capacity)


def stock(groups, training=(), min_group_size=1):
    """`groups` has a digit for each object, or a dash."""
    objects = np.array([i for i, group in enumerate(groups) if group != "-"], np.int32)
    found = Groups.of(objects, np.array([int(groups[i]) for i in objects], int), np.ones(len(objects)), len(groups))
    return stock_of(found, np.ones(len(groups)), np.array(training, np.int32), min_group_size, False)[0]


def test_grouped_starts_with_the_smallest_and_ends_with_the_rest():
    assert layouts.grouped(stock("-0001-11122-"), np.arange(12), 4).tolist() == [
        3,
        0,
        1,
        1,
        1,
        3,
        2,
        2,
        2,
        0,
        0,
        3,
    ]
    assert layouts.grouped(stock("001112", min_group_size=3), np.arange(6), 2).tolist() == [1, 1, 0, 0, 0, 1]


def test_packed_keeps_groups_whole_and_starts_with_the_busiest():
    placed = layouts.packed(stock("00011122233-", training=[6, 6, 6, 0, 0, 3]), np.arange(12), 3)
    assert placed[:9].tolist() == [1, 1, 1, 2, 2, 2, 0, 0, 0]
    assert sorted(placed[9:]) == [0, 1, 2]


@given(st.text("-0123", min_size=1, max_size=40), st.integers(1, 9))
def test_disks_get_equal_shares(groups, disks):
    for arrange in (layouts.grouped, layouts.packed):
        loads = np.bincount(arrange(stock(groups), np.arange(len(groups)), disks), minlength=disks)
        assert len(loads) == disks
        assert np.ptp(loads) <= 1
