import json

import numpy as np
import pytest

import sweeps
from core.array import study
from core.array.model import data_sheet_of, from_data_sheet
from core.array.workload import flipped, synthetic
from core.errors import InputError, Invalid
from tests.core.array.trials import parameters, toy, trace_of, trial


def test_the_synthetic_workload_has_its_rate_mix_and_runs():
    p = parameters(request_count=50_000, access_rate=40, speedup=2, write_fraction=0.3, sequential_fraction=0.6)
    load = synthetic(p, 10**8)
    assert 50_000 / load.time_ms[-1] == pytest.approx(0.08, rel=0.02)
    assert load.write.mean() == pytest.approx(0.3, abs=0.01)
    assert (np.diff(load.block) == 8).mean() == pytest.approx(0.6, abs=0.01)
    assert load.block.mean() == pytest.approx(5e7, rel=0.02)


@pytest.mark.parametrize("fraction", [0, 0.1, 0.25, 0.8, 1])
def test_flipping_changes_as_few_requests_as_it_can(fraction):
    write = np.arange(1000) % 4 == 0
    result = flipped(write, fraction, seed=0)
    assert (result.sum(), (result != write).sum()) == (1000 * fraction, abs(1000 * fraction - 250))


def test_a_trace_is_unchanged_unless_asked():
    requests = [(100 * i, "RRW"[i % 3], 640 * i, 8) for i in range(30)]
    assert (trial(requests)["writes"], trial(requests, write_fraction=0.5)["writes"]) == (10, 15)
    for changes, gap_s in (({}, 0.1), ({"speedup": 4}, 0.025), ({"access_rate": 2}, 0.5)):
        assert np.diff(trial(requests, **changes)["table"]["arrival_s"]) == pytest.approx(gap_s)


@pytest.mark.parametrize("name", ["atlas10k", "cheetah9lp", "nearline_8tb", "nearline_20tb"])
def test_data_sheet_figures_and_mechanics_agree(name):
    drive = parameters(name).drive
    implied = data_sheet_of(drive.mechanics or from_data_sheet(drive))
    assert implied == pytest.approx({key: getattr(drive, key) for key in implied}, rel=0.005)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"failed_disks": 2}, "loses data"),
        ({"failed_disks": 2, "groups": 2}, "all in one group"),
        ({"groups": 5000}, "Lower groups"),
        ({"stripe_unit": "32KB"}, "32KiB"),
        ({"request_size": "4KB"}, "4KiB"),
        ({"drive": toy(), "stripe_unit": "1GiB"}, "larger than"),
        ({"drive": toy() | {"seek": 5}}, "drive.mechanics=null"),
        ({"drive": {"capacity": "1kB", "rpm": 7200, "seek": 8, "transfer_rate": 200}}, "no disk drive"),
        ({"access_rate": 1e-9}, "four years"),
        ({"fault_sector_fraction": 0.8}, "more than 100%"),
        ({"requests": trace_of([(0, "R", 0, 8), (5, "R", 0, 8)], closed=True), "access_rate": 5}, "no rate"),
    ],
)
def test_impossible_trials_say_why(changes, says):
    with pytest.raises(Invalid, match=says):
        trial(**changes)


@pytest.mark.parametrize(
    ("mechanics", "says"),
    [
        ({"zones": [[0, 9, 100, 0, 0, 2001]]}, "room for 2,000"),
        ({"zones": [[0, 9, 100, 0, 0, 100], [9, 20, 100, 0, 0, 100]]}, "must rise"),
        ({"seeks": [[5, 1], [2, 1]]}, "rising distances"),
    ],
)
def test_impossible_mechanics_are_refused(mechanics, says):
    with pytest.raises(InputError, match=says):
        parameters(toy(**mechanics))


def test_a_sweep_reads_its_trace_once_and_keeps_its_requests(here, monkeypatch):
    (here / "t.csv").write_text("time,op,offset,size\n0,W,0,4096\n0.5,R,1000000,1000\n")
    calls, read = [], study.read_block_trace
    monkeypatch.setattr(study, "read_block_trace", lambda *given: calls.append(1) or read(*given))
    options = {"engine": "inline", "quiet": True, "out": "out"}
    sweeps.run("array", trace="t.csv", code=["4+1", "8+1"], seed=[0, 1], keep_requests=True, **options)
    assert len(calls) == 1
    assert sorted(sweeps.load("out", "requests")["size_bytes"]) == [1536] * 4 + [4096] * 4


def test_findings_give_the_saving_and_leave_saturated_designs_out(cli):
    ran = cli("run", "experiment=daco_rate", "speedup=1,20", "request_count=2000", "run.engine=inline")
    mean = sweeps.load("results/daco_rate").query("speedup == 1").set_index("small_write")["mean_response_ms"]
    said = " ".join(ran.out.split())
    assert f"by up to {100 * (1 - mean['composite'] / mean['rmw']):.1f}%, at speedup=1." in said
    assert "3 of 6 designs are saturated" in said
    assert [row["speedup"] for row in json.loads(cli("best", "results/daco_rate", "--json").out)] == [1] * 3
    assert "cannot keep up" in cli("run", "study=array", "request_count=2000", "access_rate=9000").out


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("code=4+1 groups=1,2 access_rate=10,150", "access_rate=150, the quickest is groups=2:"),
        ("access_rate=10,150,9000", "that it carries, access_rate=150,"),
        ("failed_disks=1 rebuild_rate=0,1,2", "The quickest is rebuild_rate=1:"),
        ("code=2+1,4+1 access_rate=10,150 zip=[code,access_rate]", "none is called the quickest"),
    ],
)
def test_the_finding_compares_at_equal_load(cli, words, says):
    ran = cli("run", "study=array", "request_count=2000", "run.engine=inline", *words.split())
    assert says in " ".join(ran.out.split()), ran.err
