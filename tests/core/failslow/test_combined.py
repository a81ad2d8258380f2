"""What the default detector adds to PERSEUS: steady slowness, gross faults, and reads."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweeps
from benchmarks import failslow_accuracy as real
from core.detection import days_to_flag
from core.failslow.evidence import Tails
from core.failslow.peers import over_peers
from tests.core.failslow.twin import START, plain_host, save, scaled


def judged(*hosts, **values):
    path = values.pop("telemetry", None) or save("t.parquet", *hosts)
    trials = sweeps.run("failslow", engine="inline", quiet=True, out="out", fresh=True, telemetry=path, **values)
    assert set(trials["status"]) == {"ok"}, trials["error"].tolist()
    drives = sweeps.load("out", "drives")
    return drives.set_index(drives["host"] + "/" + drives["disk"])


def flags(*hosts, **values):
    return judged(*hosts, **values).query("flagged")["flagged_by"].to_dict()


def first_minutes(host, minutes):
    rows = host.seconds <= START + 60 * minutes
    return replace(host, **{name: getattr(host, name)[rows] for name in ("disk", "seconds", "throughput", "latency")})


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(-3, 3)), min_size=1, max_size=20), st.integers(1, 2))
def test_over_peers_leaves_each_value_out_of_its_median(pairs, least):
    moment, values = np.array(pairs).T
    others = [np.delete(values, row)[np.delete(moment, row) == moment[row]] for row in range(len(pairs))]
    expected = [
        own - np.median(rest) if len(rest) >= least else np.nan for own, rest in zip(values, others, strict=True)
    ]
    assert over_peers(moment, values.astype(float), least).tolist() == pytest.approx(expected, nan_ok=True)


def test_steady_slowness_that_perseus_misses_is_flagged(here):
    hosts = {name: plain_host(name, days=8, seed=seed) for seed, name in enumerate(("all", "most", "pair", "late"))}
    slowed = (
        scaled(hosts["all"], hosts["all"].disk == 1, 1.13),
        scaled(hosts["most"], (hosts["most"].disk == 1) & ((hosts["most"].seconds - START) % 86400 > 3600), 1.17),
        scaled(hosts["pair"], hosts["pair"].disk < 2, 1.15),
        scaled(hosts["late"], (hosts["late"].disk == 1) & (hosts["late"].seconds > START + 4 * 86400), 1.2),
    )
    assert flags(*slowed) == dict.fromkeys(["all/d1", "most/d1", "pair/d0", "pair/d1", "late/d1"], "steady")
    assert flags(*slowed, detector="perseus") == flags(*slowed, min_score=100) == {}


def test_what_only_looks_slow_is_not_flagged(here):
    host = plain_host(days=10)
    one, day, minute = host.disk == 1, (host.seconds - START) // 86400, (host.seconds - START) % 86400 / 60
    unlike = np.exp([-0.15, 0.17, 0.1, -0.1, 0, 0.05, -0.05, 0])[host.disk]
    cases = {
        "slightly": scaled(host, one, 1.06),
        "busier": scaled(host, one, 2**0.4, 2),
        "two bad days": scaled(host, one & (day >= 8), 1.6),
        "one gross day": scaled(host, one & (day == 3), 4),
        "a hiccup": scaled(host, one & (day == 9) & (minute > 165), 20),
        "unlike drives": scaled(host, True, unlike),
        "rounded": replace(host, latency=np.where(one, 7000.0, 6000.0)),
    }
    assert "steady" not in "".join(flags(cases.pop("rounded")).values())
    assert flags(*(replace(case, name=name) for name, case in cases.items())) == {}


@pytest.mark.parametrize("interval", [1, 15, 60])
def test_a_gross_fault_shows_in_ten_minutes_and_in_a_mirror(here, interval):
    hosts = [first_minutes(plain_host(f"h{n}", n, 1, interval), 10 - interval / 60) for n in (2, 3, 12)]
    slowed = [scaled(replace(host, name=f"slow {host.name}"), host.disk == 1, 5) for host in hosts]
    drives = judged(*hosts, *slowed).query("flagged")
    assert drives["flagged_by"].to_dict() == {f"{host.name}/d1": "gross" for host in slowed}
    assert drives.at["slow h2/d1", "relative_latency"] == pytest.approx(5, rel=0.25)


def test_a_drive_with_other_work_has_no_gross_fault_but_a_starved_one_has(here):
    host = first_minutes(plain_host(drives=2, interval=15), 10)
    loads = {"boot": 1e-3, "busier": 5, "starved": 0.2}
    assert flags(*(scaled(replace(host, name=name), host.disk == 1, 5, load) for name, load in loads.items())) == {
        "starved/d1": "gross"
    }


def test_a_few_stray_requests_are_no_gross_fault(here):
    host = plain_host(days=1)
    assert flags(scaled(scaled(host, host.disk == 1, 9), (host.disk == 1) & (host.seconds % 1200 > 0), 0, 0)) == {}


@pytest.mark.parametrize("drives", [2, 8])
def test_a_short_capture_is_told_how_much_longer_to_go_on(cli, drives):
    host = plain_host(drives=drives, interval=15)
    host = scaled(host, host.disk == 1, 5)
    ran = cli("run", "study=failslow", f"telemetry={save('t.parquet', first_minutes(host, 3))}", "run.out=out")
    assert "too short by 7 min" in ran.out and "Capture 7 more minutes to show a gross fault" in ran.out
    assert ("on 4 more days" in ran.out) == (drives > 2)
    assert sweeps.load("out", "drives").loc[0, ["disk", "verdict", "more_minutes"]].tolist() == ["d1", "too short", 7]


def test_both_directions_are_judged_unless_one_is_chosen(here):
    def table(host, way):
        names = {name: f"{way}_{name}" for name in ("throughput", "latency")}
        return pd.read_parquet(save("side.parquet", host)).rename(columns=names)

    writes, reads = plain_host(), plain_host(seed=1)
    writes = scaled(writes, np.isin(writes.disk, (1, 3)), 2)
    reads = scaled(scaled(reads, np.isin(reads.disk, (2, 3)), 50), reads.disk == 4, 0, 0)
    (here / "in").mkdir()
    table(writes, "write").merge(table(reads, "read")).to_parquet("in/both.parquet")
    save("in/plain.parquet", plain_host("plain"))
    drives = judged(telemetry="in")
    assert drives.query("flagged")["slow_on"].to_dict() == {"h/d1": "write", "h/d2": "read", "h/d3": "write+read"}
    assert (len(drives), set(drives.query("not flagged")["verdict"])) == (16, {"healthy"})
    assert sweeps.load("out", "events").query("disk == 'd2' and host == 'h'")["mean_slowdown"].min() > 30
    for way, expected in (("write", {"h/d1", "h/d3"}), ("read", {"h/d2", "h/d3"})):
        assert set(flags(telemetry="in/both.parquet", direction=way)) == expected


def test_delays_fall_with_the_slowdown_and_a_slight_one_is_never_found():
    for detector in ("combined", "perseus"):
        days = [days_to_flag(factor, detector) for factor in np.geomspace(1, 1000, 300)]
        assert (days == sorted(days, reverse=True), days_to_flag(1.05, detector), days[-1]) == (True, math.inf, 1)
    code = "import sys, core.detection; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
def test_held_out_real_hosts(real_data):
    hosts = [host for host in real.healthy_hosts(real_data) if not real.chose_limits(host)]
    assert len(hosts) == 8
    assert max(real.scores(host)["combined"].max() for host in hosts) < 20
    for place, host in enumerate(hosts):
        found = real.scores(real.slowed(host, place, 1.2, spared_hour=place % 3))["combined"] >= 40
        assert np.flatnonzero(found).tolist() == [place]


@pytest.mark.slow
def test_the_delays_are_the_measured_ones(real_data):
    measured = real.delays(real.healthy_hosts(real_data), 1.5)
    assert measured == {detector: days_to_flag(1.5, detector) for detector in measured}


def test_a_hosts_tail_without_a_drive_is_that_of_the_other_drives():
    host = plain_host()
    host = replace(host, latency=scaled(host, host.disk == 2, 2).latency.round())
    ranked = np.sort(host.latency[host.disk != 2])[::-1]
    assert Tails(host).without(2) == [ranked[int(len(ranked) * share)] for share in (0.5, 0.05, 0.01, 1e-3, 1e-4)]
