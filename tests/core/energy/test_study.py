"""The study as users meet it."""

import math
import re

import numpy as np
import pytest

import sweeps
from core.failure_curves import PAPER_MODEL
from tests.core.energy.trials import metrics, trial

SMALL = ("run", "study=energy", "archive_objects=500", "run.engine=inline")


def run(*arguments, **overrides):
    return sweeps.run(*arguments, **overrides, engine="inline", quiet=True)


def test_cache_disks_count_as_failures_but_not_as_a_risk_to_data():
    found, tables = trial(archive_objects=2000, disks=8, cache_disks=3, temperature=42, alpha=0.5, beta=2)
    disks = tables["disks"]
    pairs = zip(disks["utilization"], disks["transitions_per_month"], strict=True)
    assert disks["afr"] == pytest.approx([PAPER_MODEL.afr(u, 42, v, 0.5, 2).value for u, v in pairs])
    assert disks["role"] == ["data"] * 5 + ["cache"] * 3
    assert not disks["transitions_per_month"][5:].any()
    assert found["p_any_failure"] == pytest.approx(1 - math.exp(-disks["afr"][:5].sum()))

    base = metrics(archive_objects=2000, disks=8, policy="always_on", temperature=42, alpha=0.5, beta=2)
    assert found["added_failures_per_year"] == pytest.approx(disks["afr"].sum() - 8 * base["afr"])
    bill = (base["watts"] - found["watts"]) * 8.766 * 0.15
    bought = found["added_failures_per_year"] + found["worn_out_per_year"]
    assert found["net_saving_per_year"] == pytest.approx(bill - 200 * bought)
    assert found["rated_cycles_per_year"] == pytest.approx(found["max_transitions_per_month"] * 6 / 50_000)


def test_a_drive_that_uses_up_its_cycles_is_bought_anew(tmp_path):
    """One disk, woken every eight minutes: 65,745 cycles a year, of a rated 50,000."""
    log = tmp_path / "log.csv"
    log.write_text("time_s,object,size\n" + "".join(f"{480 * i},a,1000\n" for i in range(1000)))
    one = {"trace": log, "policy": "spindown", "disks": 1, "beta": 0}
    worn, unrated = metrics(**one), metrics(**one, drive={"start_stop_cycles": None})
    assert worn["rated_cycles_per_year"] == pytest.approx(1.3149)
    assert worn["worn_out_per_year"] == pytest.approx(1.3149 - 1 / 5)
    assert worn["net_saving_per_year"] == pytest.approx(unrated["net_saving_per_year"] - 200 * (1.3149 - 1 / 5))
    assert worn["net_saving_per_year"] < 0 < unrated["net_saving_per_year"]
    assert metrics(**one, service_life="6month")["worn_out_per_year"] == 0


def test_a_design_that_wears_drives_out_is_not_advised(cli):
    assert "Leave the disks on" in cli(*SMALL, "policy=spindown", "drive.start_stop_cycles=100", "run.out=a").out
    unpriced = cli(*SMALL, "policy=spindown", "idle_timeout=1min,4h", "drive.price=null", "run.out=b")
    assert "idle_timeout=14400 saves" in unpriced.out


def test_a_log_is_replayed_unless_the_model_is_asked_for(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time_s,object,size\n" + "".join(f"{i * i},{i % 7},1000\n" for i in range(100)))
    assert metrics(trace=log) == metrics(trace=log, method="simulate") != metrics(trace=log, method="analytic")
    assert (metrics(trace=log)["method_used"], metrics(archive_objects=500)["method_used"]) == ("simulate", "analytic")


def test_access_rate_rescales_a_logs_time(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time_s,object,size\n" + "".join(f"{100 * i},{i % 7},1000\n" for i in range(100)))
    assert metrics(trace=log)["scored_days"] == pytest.approx(9900 / 86400)
    assert metrics(trace=log, access_rate="10/d")["scored_days"] == pytest.approx(10)


def test_the_summary_says_when_a_curve_is_left(cli):
    assert "extrapolated beyond" in cli(*SMALL, "policy=spindown", "run.out=a").out
    assert "extrapolated beyond" in cli(*SMALL, "policy=always_on", "temperature=20C", "run.out=b").out
    assert "extrapolated beyond" not in cli(*SMALL, "policy=always_on", "run.out=c").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["access_rate=5/s"], "cannot carry this load"),
        (
            ["access_rate=5/s", "archive_duration=1d", "method=simulate", "policy=pdc"],
            "cannot carry this load",
        ),
        (["cache_disks=21"], "cache_disks=21 leaves none of disks=20"),
        (["age=5y"], "no failure curves for age=5"),
        (["object_size=1TB"], "The files take 500 TB"),
        (["drive=atlas10k", "object_size=1MB"], "lack active_power"),
        (["drive.standby_power=8W"], "no break-even time"),
        (["phase_length=1min"], "Raise phase_length"),
        (["access_rate=1e-12"], "No request comes"),
        (["access_rate=1000/s", "method=simulate"], "requests are too many"),
        (["trace=once.csv", "object_size=1MB"], "come at one time"),
        (["trace=once.csv"], "gives no sizes"),
    ],
)
def test_what_cannot_be_gets_its_cause(cli, here, words, message):
    (here / "once.csv").write_text("time_s,object\n5,a\n5,b\n")
    ended = cli(*SMALL, *words)
    assert ended.status == 2
    assert message in " ".join(ended.err.split())


def test_another_age_runs_on_a_users_curves(here):
    (here / "mine.yaml").write_text(
        "ages:\n- age: 5y\n  utilization: [[0, 2%], [1, 2%]]\n"
        "  temperature: [[20C, 1], [50C, 2]]\n  transitions: [[0, 0], [500, 1%]]\n"
    )
    frame = run("energy", curves_file="mine.yaml", age=[4, 5], policy="always_on", archive_objects=500)
    assert frame["status"].tolist() == ["invalid", "ok"]
    assert frame["afr"][1] == pytest.approx(0.03)


@pytest.mark.parametrize(
    "words",
    [
        ["cache_disks=0,1", "policy=pdc", "idle_timeout=null,5min"],
        ["access_rate=null,0.01", "method=analytic,simulate", "drive.price=null"],
        ["access_rate=0.001,0.01", "policy=always_on", "temperature=25,45", "seed=0,1"],
        ["drive=nearline_8tb,nearline_20tb", "disks=5,9", "drive.start_stop_cycles=null"],
    ],
)
def test_any_grid_gets_a_finding_and_a_report(cli, words):
    ended = cli(*SMALL, *words, "run.out=out")
    assert (ended.status, "synthetic" in ended.out) == (0, True), ended.err
    assert cli("report", "out").status == 0


def test_the_papers_shapes(here):
    """Section 4.4, on the busy disks."""
    frame = run(experiment="mint_access_rate").sort_values("access_rate")
    frame.index = (frame["access_rate"] * 2_629_800).round()
    pdc, maid1, maid2 = (
        frame[(frame["policy"] == policy) & (frame["disks"] == disks)]
        for policy, disks in [("pdc", 20), ("maid", 20), ("maid", 25)]
    )
    busiest = pdc["max_utilization"]
    assert (busiest > maid1["max_utilization"]).all()
    assert (maid1["utilization"] > maid2["utilization"]).all()
    assert busiest.loc[5e5:].between(0.8, 0.95).all()
    assert 1e5 < pdc["busiest_disk_afr"].idxmin() < 5e5
    assert pdc["busiest_disk_afr"][1e6] > 1.4 * pdc["busiest_disk_afr"].min()
    for maid in (maid1, maid2):
        assert (np.diff(maid["utilization"]) > 0).all()
        assert (np.diff(maid["afr"].loc[5e4:5e5]) < 0).all()
    assert maid1["afr"][1e6] > maid2["afr"][1e6]


def test_designs_compete_at_equal_load_even_if_some_have_no_rival(cli):
    cli("run", "experiment=mint_access_rate", "access_rate=1e4/month,1e5/month", "run.out=out", "run.engine=inline")
    conditions = re.search(r"for each (.*)", cli("best", "out").out)[1]
    assert set(conditions.split(", ")) == {"access_rate", "disks"}
