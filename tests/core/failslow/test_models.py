import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import matthews_corrcoef, precision_score, recall_score

from core.errors import Invalid
from core.failslow import baselines, days_to_flag
from core.failslow.accuracy import Truth, assess, match
from core.failslow.days import Day, day_numbers, days_of, medians_by
from core.failslow.events import Window, find_events
from core.failslow.outliers import inliers
from core.failslow.regression import fit_curve
from core.failslow.risk import LEVELS, POINTS, risk_level
from core.failslow.slowdown import fit_day, slowdown_ratios
from core.inputs.telemetry import Label
from tests.core.failslow.twin import dbscan, events_of_one_drive, plain_host, scaled


def bare_day(disk, seconds, interval=15):
    zeros = np.zeros(len(disk))
    return Day(0, max(disk) + 1, interval, np.array(disk), np.array(seconds, float), zeros + interval, zeros, zeros)


def test_the_example_of_section_4_4_is_one_event_with_all_five_entries():
    ratios = np.array([15, 20, 25, 10, 5]) / 5
    events = find_events(bare_day([0] * 5, [0, 15, 30, 45, 60]), ratios, Window(60, 0.5, 1))
    assert [column.tolist() for column in events] == [[0], [0], [60], [1.25], [3]]


@pytest.mark.parametrize("interval", [1, 15, 600])
def test_a_lone_spike_is_no_event(interval):
    ratios = np.where(np.arange(700) == 350, 1000, 0.8)
    day = bare_day([0] * 700, interval * np.arange(700), interval)
    assert len(find_events(day, ratios, Window(300, 0.5, 1)).disk) == 0


@given(
    st.lists(st.lists(st.sampled_from([None, 0.5, 1, 2, 3]), max_size=40), min_size=1, max_size=3),
    st.sampled_from([45, 60, 120]),
    st.sampled_from([0.25, 0.5, 0.8]),
)
def test_events_agree_with_their_twin_across_gaps_and_drives(series, span, proportion):
    drives = [[(0, 1), *((15 * i, ratio) for i, ratio in enumerate(own, 1) if ratio)] for own in series]
    disk, seconds, ratios = zip(*((d, *sample) for d, own in enumerate(drives) for sample in own), strict=True)
    events = find_events(bare_day(disk, seconds), np.array(ratios), Window(span, proportion, 1))
    assert list(zip(events.disk, events.start, events.end, 4 * events.minutes, strict=True)) == [
        (d, *event)
        for d, own in enumerate(drives)
        for event in events_of_one_drive(*zip(*own, strict=True), 15, span, proportion, 1)
    ]


def test_table_3_and_equation_1():
    table = [[LEVELS[risk_level(minutes, ratio)] for minutes in (120, 60, 30, 29.9)] for ratio in (5, 2, 1)]
    assert table == [
        ["extreme", "high", "moderate", "none"],
        ["high", "moderate", "low", "none"],
        ["moderate", "low", "minor", "none"],
    ]
    assert dict(zip(LEVELS[1:], POINTS[1:], strict=True)) == {
        "extreme": 100, "high": 25, "moderate": 10, "low": 5, "minor": 1,
    }  # fmt: skip
    assert [days_to_flag(ratio) for ratio in (0.5, 1, 1.5, 2, 5)] == [None, None, 4, 2, 1]


def test_the_public_names_are_cheap_to_import():
    code = "import sys, core.failslow; sys.exit(bool({'sklearn', 'pandas', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_bound_is_the_textbook_prediction_interval():
    rng = np.random.default_rng(0)
    x, y, at = rng.uniform(0, 2, 12), rng.normal(0, 1, 12), 1.1
    design, row = np.vander(x, 4), np.vander([at], 4)[0]
    coefficients, (squares,), *_ = np.linalg.lstsq(design, y)
    error = np.sqrt(squares / 8 * (1 + row @ np.linalg.solve(design.T @ design, row)))
    curve = fit_curve(x, y)
    loads = np.array([at, 50, x.max()])
    (expected, beyond, edge), errors = curve.expected(loads), curve.error(loads)
    assert expected + curve.errors_to(99) * errors[0] == pytest.approx(
        row @ coefficients + stats.t.ppf(0.99, 8) * error
    )
    assert beyond == edge


@pytest.mark.parametrize("slowdown", [1, 1.5, 10])
def test_a_bound_is_exceeded_as_often_as_it_says_with_or_without_a_slow_drive(slowdown):
    host = plain_host(drives=12, days=4, interval=15)
    shares = []
    for day in days_of(scaled(host, host.disk == 0, slowdown)):
        ratios = slowdown_ratios(day, fit_day(day, True, True), (95, 99), False).over_bounds
        shares.append([(over[day.disk > 0] > 1).mean() for over in ratios])
    assert np.mean(shares, axis=0) == pytest.approx([0.05, 0.01], rel=0.25)


def test_clustering_cells_agrees_with_plain_dbscan():
    host = plain_host(drives=12, days=1, interval=15)
    (day,) = days_of(scaled(host, host.disk == 0, 2))
    plain = inliers(day.load, day.log_latency, True, dbscan)
    ours = inliers(day.load, day.log_latency, True)
    assert (ours == plain).mean() > 0.985
    assert ours[day.disk == 0].mean() < 0.01
    assert ours[day.disk > 0].mean() > 0.9


@given(st.lists(st.tuples(st.integers(0, 4), st.floats(-50, 50)), min_size=1))
def test_medians_by_group(pairs):
    groups, values = map(np.array, zip(*pairs, strict=True))
    expected = [np.median(values[groups == g]) if g in groups else np.nan for g in range(6)]
    assert medians_by(groups, values, 6)[0] == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_an_evening_that_runs_past_midnight_is_one_day():
    evening = np.arange(22 * 3600, 25 * 3600 + 1, 60)
    assert day_numbers(np.append(evening, evening + 86400)).tolist() == [0] * 181 + [1] * 181
    assert np.bincount(day_numbers(np.arange(0, 2 * 86400, 3600))).tolist() == [24, 24]


def test_durations_come_from_the_stamps_and_leave_out_gaps():
    host = plain_host(drives=3, days=1, interval=30)
    kept = (host.seconds - host.seconds[0]) // 3600 != 1
    columns = {name: getattr(host, name)[kept] for name in ("disk", "seconds", "throughput", "latency")}
    (day,) = days_of(replace(host, **columns))
    assert day.total(day.durations).tolist() == [7200] * 3


def test_the_baselines_bounds_by_hand():
    latency = np.array([10, 10, 20, 20, 90, 30.0])
    day = replace(bare_day([0, 0, 1, 1, 2, 2], [0, 15] * 3), log_latency=np.log(latency))
    assert baselines.threshold_ratios(day, 20) == pytest.approx(latency / 20)
    assert baselines.peer_ratios(day, 2) == pytest.approx(latency / 40)
    assert baselines.threshold_stat_ratios(day, 50)[:4] == pytest.approx([0.5, 0.5, 1, 1])
    assert baselines.threshold_stat_ratios(day, "iqr")[0] == pytest.approx(10 / (27.5 + 1.5 * 15))


def test_iaso_scores_lasting_time_outs_and_picks_the_high_outliers():
    (day,) = days_of(plain_host(days=1, interval=15))
    assert baselines.iaso_host_score(day, day.disk == 0) == 100
    assert baselines.iaso_host_score(day, day.moment % 40 == 0) == 1
    assert baselines.iaso_outliers(np.array([1, 100, 2, 1, 3, 60, 100.0])).tolist() == [0, 1, 0, 0, 0, 1, 1]


def test_accuracy_agrees_with_scikit_learn():
    flagged, slow = np.random.default_rng(1).random((2, 200)) < 0.3
    ours = assess(flagged, Truth(slow, 2))
    flagged, slow = np.append(flagged, [False] * 2), np.append(slow, [True] * 2)
    assert ours[1:] == pytest.approx([f(slow, flagged) for f in (precision_score, recall_score, matthews_corrcoef)])


def test_only_labels_of_hosts_in_the_data_count():
    drives = [Label("A", "h1", "d1"), Label("A", "h1", "d2")]
    labels = [Label("A", "h1", "d2"), Label("B", "h1", "d1"), Label("A", "h2", "d1"), Label("A", "h1", "d9")]
    truth = match(drives, labels, [])
    assert (truth.slow.tolist(), truth.absent) == ([False, True], 1)
    assert match(drives, [Label("", "h1", "d1")], []).slow.tolist() == [True, False]
    with pytest.raises(Invalid, match="Give the telemetry a column cluster"):
        match([Label("", "h1", "d1")], labels, [])
