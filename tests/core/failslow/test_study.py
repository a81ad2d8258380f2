import tracemalloc
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sweeps
from core.failslow import days_to_flag, steps
from core.failslow.days import days_of
from core.failslow.outliers import inliers
from core.failslow.slowdown import fit_day, slowdown_ratios
from core.inputs.files import InputFile
from core.inputs.telemetry import read_hosts
from tests.core.failslow.twin import START, dbscan, plain_host, save, scaled

DETECTORS = ["combined", "perseus", "threshold", "threshold_stat", "peer", "iaso"]


def run(*hosts, out="out", **values):
    given = {"telemetry": save(f"{out}.parquet", *hosts)} if hosts else {}
    trials = sweeps.run("failslow", engine="inline", quiet=True, out=out, **given, **values)
    assert set(trials["status"]) == {"ok"}, trials["error"].tolist()
    return trials


def flagged(out="out"):
    drives = sweeps.load(out, "drives")
    return [f"{row.host}/{row.disk}" for row in drives[drives["flagged"]].itertuples()]


def minute_of_day(host):
    return (host.seconds - START) % 86400 / 60


@pytest.fixture
def real_hosts(real_data):
    return list(read_hosts(InputFile.parse(str(real_data / "telemetry"))))


def test_the_labelled_real_drive_is_flagged_and_no_other(real_data, cli):
    folder = real_data / "telemetry"
    ran = cli("run", "study=failslow", f"telemetry={folder}", f"labels={folder}/slow_drive_info.csv", "run.out=out")
    assert "1 of 36 drives flagged as fail-slow: host_22/disk11." in ran.out
    assert sweeps.load("out")[["mcc", "slow_hosts", "unjudged"]].values.tolist() == [[1, 0, 0]]


def test_real_hosts_with_a_slowed_drive_a_burst_and_all_drives_slow(real_hosts, here):
    one, two, _ = real_hosts
    late = two.seconds > two.seconds[-1] - 5 * 86400
    run(
        scaled(one, one.disk == 4, 1.5),
        scaled(replace(two, name="burst"), two.seconds % 86400 < 14 * 3600, 2.5, throughput=3),
        scaled(two, late, 1.5),
    )
    assert flagged() == ["host_1/disk5"]
    assert sweeps.load("out", "slow_hosts")[["host", "days_slow"]].values.tolist() == [["host_2", 5]]


@pytest.mark.parametrize(("size", "found"), [(4, 8), (3, 6)])
def test_real_hosts_cut_down_to_their_first_drives(real_hosts, here, size, found):
    def cut(host, slow):
        columns = {name: getattr(host, name)[host.disk < size] for name in ("disk", "seconds", "throughput", "latency")}
        small = replace(host, name=f"{host.name}-{slow}", disks=host.disks[:size], **columns)
        return scaled(small, small.disk == slow, 1.5)

    run(*(cut(host, slow) for host in real_hosts[:2] for slow in range(size)))
    slowed = {f"host_{host}-{slow}/disk{slow + 1}" for host in (1, 2) for slow in range(size)}
    assert (len(flagged()), set(flagged()) <= slowed) == (found, True)


def test_on_real_samples_cells_agree_with_dbscan_and_the_bound_is_near_its_name(real_hosts):
    agrees = []
    for host in real_hosts:
        over = []
        for day in days_of(host):
            agrees.append(inliers(day.load, day.log_latency, True) == inliers(day.load, day.log_latency, True, dbscan))
            healthy = (day.disk != 10) | (host.name != "host_22")
            over.append(slowdown_ratios(day, fit_day(day, True, True), [95], False).over_bounds[0][healthy] > 1)
        assert 0.055 < np.concatenate(over).mean() < 0.085
    assert np.concatenate(agrees).mean() > 0.975


def test_the_score_is_equation_1_over_each_hosts_own_last_days(here):
    host = plain_host()
    host = scaled(host, (host.disk == 1) & (host.seconds < START + 2 * 86400), 10)  # extreme, on two days
    host = scaled(host, (host.disk == 2) & (minute_of_day(host) <= 90), 4)  # moderate, on all five
    later = plain_host("later")
    trials = run(
        host, replace(later, seconds=later.seconds + 50 * 86400), detector="perseus", bound=99.9, days=[3, 4, 5]
    )
    drives = sweeps.load("out", "drives").merge(trials[["trial_id", "days"]]).query("score > 0")
    assert sorted(drives[["days", "disk", "score", "worst_risk"]].values.tolist()) == [
        [3, "d2", 30, "moderate"],
        [4, "d1", 100, "extreme"],
        [4, "d2", 40, "moderate"],
        [5, "d1", 200, "extreme"],
        [5, "d2", 50, "moderate"],
    ]
    assert drives.query("days == 3")["verdict"].tolist() == ["too short"]
    minutes = sweeps.load("out", "events").groupby(["trial_id", "host", "disk"])["minutes_slow"].sum()
    drives = drives.set_index(["trial_id", "host", "disk"])
    assert minutes[drives.index].tolist() == pytest.approx(drives["minutes_slow"].tolist())


def test_deployed_is_either_of_its_two_bounds(here):
    host = plain_host(days=9)
    host = scaled(scaled(host, host.disk == 1, 1.17), (host.disk == 2) & (host.seconds > START + 5 * 86400), 1.6)
    for out, values, expected in [
        ("loose", {"bound": 95, "min_score": 90}, ["h/d1"]),
        ("strict", {"bound": 99.9, "min_score": 40}, ["h/d2"]),
        ("deployed", {}, ["h/d1", "h/d2"]),
    ]:
        run(host, out=out, detector="perseus", **values)
        assert sorted(flagged(out)) == expected


@pytest.mark.parametrize(("factor", "over_bound"), [(1.8, 1.4), (4, 3.2), (10, 8)])
def test_days_to_flag_without_a_detector_is_equation_1(here, factor, over_bound):
    host = plain_host()
    trials = run(scaled(host, host.disk == 1, factor), detector="perseus", days=[1, 2, 3, 4, 5])
    assert trials.query("flagged == 1")["days"].min() == days_to_flag(over_bound)


@pytest.mark.parametrize(("latency", "throughput", "minutes"), [(2, 4, 40), (6, 3, 70), (3, 1.5, 80), (3, 1, 60)])
def test_a_burst_on_the_whole_host_flags_no_drive(here, latency, throughput, minutes):
    host = plain_host(days=10)
    host = scaled(host, minute_of_day(host) <= minutes, latency, throughput)
    assert run(host)[["flagged", "slow_hosts"]].values.tolist() == [[0, 0]]


def test_without_the_discount_a_burst_would_flag_every_drive(here):
    host = plain_host(days=10)
    assert run(scaled(host, minute_of_day(host) <= 70, 6, 1.5), discount_host=False)["flagged"].item() == 8


def test_a_slow_host_is_found_by_its_past_or_its_cluster_but_a_busy_one_is_not(cli):
    turned, always, busy, *others = (plain_host(name, seed=seed) for seed, name in enumerate("tabxyz"))
    late = turned.seconds > START + 3 * 86400
    hosts = scaled(turned, late, 1.4), scaled(always, True, 2), scaled(busy, late, 2**0.4, 2), *others
    ran = cli("run", "study=failslow", f"telemetry={save('t.parquet', *hosts)}", "run.out=out")
    assert "2 hosts are slow as a whole" in ran.out
    rows = sweeps.load("out", "slow_hosts").set_index("host")
    assert rows["days_slow"].to_dict() == {"a": 5, "t": 2}
    assert [rows.at["a", "times_cluster"], rows.at["t", "times_past"]] == pytest.approx([2, 1.4], rel=0.03)
    verdicts = sweeps.load("out", "drives").groupby("host")["verdict"].agg(set)
    assert verdicts[["a", "t", "b"]].tolist() == [{"slow host"}, {"slow host"}, {"healthy"}]


def test_what_cannot_be_judged_is_never_healthy_and_is_still_ranked(cli):
    short, idle = plain_host("short", days=1), plain_host("idle")
    hosts = (
        scaled(short, short.disk == 5, 1.5),
        plain_host("pair", drives=2),
        scaled(idle, idle.disk == 0, 0, 0),
    )
    ran = cli("run", "study=failslow", f"telemetry={save('t.parquet', *hosts)}", "run.out=out")
    drives = sweeps.load("out", "drives")
    assert drives.groupby(["host", "verdict"]).size().to_dict() == {
        ("idle", "healthy"): 7,
        ("idle", "too few samples"): 1,
        ("pair", "too few drives"): 2,
        ("short", "too short"): 8,
    }
    assert drives.loc[0, ["host", "disk"]].tolist() == ["short", "d5"]
    assert "c/short: too short to judge" in ran.out
    assert "c/pair: too few drives to judge" in ran.out


def test_every_detector_finds_a_severe_drive_beside_odd_hosts(here):
    host, odd = plain_host(), plain_host(days=2)
    ones = np.ones(len(odd.disk))
    first = {name: getattr(odd, name)[:1] for name in ("disk", "seconds", "throughput", "latency")}
    odd_ones = {
        "missing": {"latency": ones * np.nan},
        "idle": {"throughput": ones * 0},
        "flat": {"latency": ones, "throughput": ones},
        "flat_load": {"throughput": ones},
        "flat_latency": {"latency": ones},
        "line": {"latency": odd.throughput / 1e6},
        "one_sample": first,
        "stray_stamp": {"seconds": np.append(1e9, odd.seconds[1:])},
        "one_moment": {
            "seconds": ones * START,
            "disk": np.arange(len(ones)) % 40,
            "disks": tuple(map(str, range(40))),
        },
    }
    hosts = [replace(odd, name=name, **changes) for name, changes in odd_ones.items()]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.filterwarnings("ignore", ".*repeat the time")
        run(scaled(host, host.disk == 3, 8), *hosts, detector=DETECTORS, peer_factor=3)
    assert flagged() == ["h/d3"] * 6


def test_a_drive_half_way_to_a_flag_is_a_suspect(here):
    host = plain_host()
    run(scaled(host, (host.disk == 2) & (host.seconds > START + 3 * 86400), 1.6))
    assert sweeps.load("out", "drives")["verdict"].tolist() == ["suspect", *["healthy"] * 7]


@pytest.mark.parametrize(("drives", "factor"), [(3, 2), (4, 1.5), (76, 1.5)])
def test_other_numbers_of_drives(here, drives, factor):
    host = plain_host(drives=drives)
    run(scaled(host, host.disk == 2, factor))
    assert flagged() == ["h/d2"]


def test_a_grid_without_labels_ends_with_its_suspects(cli):
    host = plain_host()
    path = save("t.parquet", scaled(host, host.disk == 2, 3))
    ran = cli("run", "study=failslow", f"telemetry={path}", "min_score=10,40", "days=1,5", "run.report=true")
    assert (ran.status, "flagged as fail-slow: h/d2." in ran.out) == (0, True), ran.err


def test_injected_slowdowns_are_labels(here):
    trials = run(plain_host("a"), plain_host("b"), inject_slowdown=[1, 1.01, 2])
    assert trials["recall"].tolist() == pytest.approx([np.nan, 0, 1], nan_ok=True)


def test_a_sweep_fits_nothing_twice(here, monkeypatch):
    fitted, fit_day = [], steps.fit_day
    monkeypatch.setattr(steps, "fit_day", lambda day, *flags: fitted.append(day.number) or fit_day(day, *flags))
    grid = {
        "bound": [95, "deployed"],
        "event_span": [5, 10],
        "min_score": [10, 40],
        "days": [1, 2],
        "seed": [0, 1],
    }
    run(
        plain_host("a", days=2),
        plain_host("b", days=2),
        detector=["perseus", "peer"],
        peer_factor=[2, 3],
        **grid,
    )
    assert len(fitted) == 4


def test_samples_are_not_kept_between_hosts_or_bounds(here):
    def peak_bytes(hosts):
        tracemalloc.start()
        run(out=f"out{hosts}", fleet_hosts=hosts, fleet_days=1, fleet_drives=48, dbscan=False, bound=[95, 99])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    one_host = 48 * 720 * 28
    peak_bytes(1)  # imports
    assert peak_bytes(8) - peak_bytes(3) < one_host


def test_the_report_has_the_suspect_its_tail_and_the_heat_map(cli, here):
    host = plain_host()
    pd.DataFrame({"host": ["h"], "disk": ["d3"]}).to_csv("slow.csv", index=False)
    run(scaled(host, host.disk == 3, 3), labels="slow.csv", min_score=[10, 40], days=[1, 5])
    assert cli("report", "out").status == 0
    page = (here / "out" / "report.html").read_text()
    for words in (
        "c/h/d3: latency against throughput",
        "99.9% bound",
        "tail latency",
        "mcc by min_score and days",
    ):
        assert words in page


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("decimal_comma.txt", "too few drives to judge"),
        ("el8_11.7.3.txt", "too few drives to judge"),
        ("el6_sectors.txt", "too short or too idle to judge"),
        ("el6_multi_disk_MB.txt", "The ranked suspects"),
    ],
)
def test_a_real_capture_gets_suspects_or_a_plain_statement(real_data, cli, name, words):
    ran = cli("run", "study=failslow", f"telemetry={real_data / 'iostat' / name}", "run.out=out")
    assert (ran.status, words in ran.out) == (0, True)
    assert "healthy" not in set(sweeps.load("out", "drives")["verdict"])
