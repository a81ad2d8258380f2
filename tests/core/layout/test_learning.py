"""What a layout may know, and what it makes of it."""

import itertools
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd
import pytest

from core.errors import Invalid
from core.layout import study, swaps
from core.layout.balance import Terms
from core.layout.parameters import Parameters
from core.layout.training import bursts_of
from core.layout.workload import sessions
from core.streams import stream
from tests.core.layout import twin
from tests.core.layout.trials import prepared

SMALL = {"archive_accesses": 6000, "archive_objects": 300, "archive_projects": 12}
LAYOUTS, GROUPINGS = (get_args(get_args(Parameters.__annotations__[name])[0]) for name in ("layout", "grouping"))


def write_log(path, future, folders=False):
    """Bursts of eight projects over 200 objects. The second half depends on `future`, and asks for every object."""
    halves = []
    for seed, start in ((0, 0), (future, 10**6)):
        random = np.random.default_rng(seed)
        project = np.repeat(random.integers(8, size=60), 10)
        number = (20 * project + random.integers(30, size=600) + 7 * seed) % 200
        if start:
            number[-200:] = random.permutation(200)
        name = [f"{n % 8}/{n}" if folders else n for n in number]
        seconds = start + np.arange(600) // 10 * (1000 + seed) + np.arange(600) % 10
        halves.append(pd.DataFrame({"time": seconds, "object": name} | ({} if folders else {"project": project})))
    pd.concat(halves).to_csv(path, index=False)
    return {"trace": path, "object_size": 100, "disks": 5, "keep_placement": True}


def outcomes(layouts=LAYOUTS, **changes):
    p, known = prepared(**changes)
    return {layout: study.run(replace(p, layout=layout), known["workload"]) for layout in layouts}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"folders": True},
        {"category_from": "oracle"},
        {"replicate": True, "max_imbalance": 1.1, "cache": 2, "cache_policy": "group", "score_by": "grouping"},
        {"score_by": "session", "min_group_size": 3, "cache": 2},
    ],
)
@pytest.mark.parametrize("grouping", GROUPINGS)
def test_only_an_oracles_placement_depends_on_the_scored_half(tmp_path, grouping, more):
    changes = {name: value for name, value in more.items() if name != "folders"}
    one, other = (
        outcomes(**write_log(tmp_path / f"{future}.csv", future, "folders" in more), grouping=grouping, **changes)
        for future in (1, 2)
    )
    for layout in LAYOUTS:
        first, second = (each[layout].tables["placement"]["disk"].tolist() for each in (one, other))
        assert (first != second) == one[layout].metrics["oracle"], layout
        assert one[layout].metrics["project_hours_lost"] != other[layout].metrics["project_hours_lost"]


def test_who_will_ask_is_known_only_to_an_owner_or_an_oracle(tmp_path):
    """Every object is asked for once, so the training says nothing of those that are scored."""
    random, burst = np.random.default_rng(0), np.arange(4000) // 40
    log = {"time": burst * 20_000 + np.arange(4000) % 40 * 5, "object": random.permutation(4000)}
    pd.DataFrame(log | {"project": random.integers(16, size=100)[burst]}).to_csv(tmp_path / "once.csv", index=False)

    def found(**changes):
        given = {"trace": tmp_path / "once.csv", "object_size": 10, "disks": 16, "grouping": "category"}
        return outcomes(["grouped"], **given | changes)["grouped"].metrics

    learnt, owner, oracle = (found(category_from=source) for source in ("auto", "owner", "oracle"))
    assert learnt["time_saved"] == pytest.approx(found(grouping="coaccess")["time_saved"], abs=0.02)
    assert owner["time_saved"] == oracle["time_saved"] > learnt["time_saved"] + 0.3
    assert [each["oracle"] for each in (learnt, owner, oracle, found(train_fraction=0))] == [False, False, True, True]


def test_an_object_with_two_owners_is_refused(tmp_path):
    with pytest.raises(Invalid, match="one project for each object"):
        prepared(**write_log(tmp_path / "log.csv", 1), grouping="category", category_from="owner")


def test_popularity_is_a_plain_sort(tmp_path):
    placed = outcomes(["popularity"], **write_log(tmp_path / "log.csv", 1))["popularity"].tables["placement"]
    asked = pd.read_csv(tmp_path / "log.csv")["object"][:600].tolist()
    order = sorted(range(200), key=lambda number: -asked.count(number))
    assert placed["disk"][order].tolist() == [place // 40 for place in range(200)]


@pytest.mark.parametrize("layout", ["popularity", "grouped", "packed", "fitted"])
def test_a_limit_holds_in_the_plan_and_disks_keep_equal_shares(layout):
    p, known = prepared(**SMALL, keep_placement=True, layout=layout)
    for disks, limit in itertools.product((1, 2, 4, 7, 12), (1.1, 1.5, 2, 4)):
        metrics, tables = study.run(replace(p, disks=disks, max_imbalance=limit), known["workload"])
        assert metrics["planned_imbalance"] <= limit + 1e-9, (disks, limit)
        assert np.ptp(np.bincount(tables["placement"]["disk"], minlength=disks)) <= 1


def test_swaps_end_where_none_helps():
    """By a count of each burst's members on each disk, made anew for every swap."""
    _, known = prepared(archive_accesses=600, archive_objects=24, archive_projects=4)
    (stock,), (training,) = known["workload"].stocks, known["workload"].trainings
    bursts = bursts_of(training, stock, 30.0)
    numbers = np.repeat(np.arange(len(bursts.weights)), np.diff(bursts.starts))

    def cost(placed):
        counts = np.bincount(3 * numbers + placed[bursts.members], minlength=3 * len(bursts.weights))
        return np.repeat(bursts.weights, 3) @ (1 - swaps.LEFT_OUT**counts)

    start = np.arange(len(stock.sizes), dtype=np.int32) % 3
    placed = swaps.improved(bursts, Terms.of(stock.sizes, training.shares, 3, None), [start])
    assert cost(placed) < 0.9 * cost(start)
    for one in range(len(placed)):
        for other in range(one):
            swapped = placed.copy()
            swapped[[one, other]] = placed[[other, one]]
            assert cost(swapped) > cost(placed) - 1e-6


@pytest.mark.filterwarnings("ignore::core.errors.InputWarning")
@pytest.mark.parametrize("month", ["Dec1994", "Jan1995"])
def test_on_real_logs_the_default_beats_its_rivals_at_equal_imbalance(real_data, month):
    p, known = prepared(trace=real_data / "access" / f"calgary_{month}.log", object_size=10, disks=16)
    log, workload, taught = known["log"], known["workload"], known["epochs"][0].taught
    for limit in (4, None):
        q = replace(p, max_imbalance=limit)
        ours, *rivals = (
            study.run(replace(q, layout=layout), workload).metrics for layout in (p.layout, "popularity", "grouped")
        )
        terms = Terms.of(workload.sizes, workload.trainings[0].shares, 16, limit)
        greedy = twin.greedy(sessions(log.seconds[taught], 60), log.objects[taught], terms.shares, 16, terms.most_share)
        placed = study.Placed(greedy, greedy[workload.objects], np.bincount(greedy, workload.sizes), 0)
        random = study.place(q, workload, "random", stream(q.seed, "random layout").permutation(len(greedy)))
        greedy_saved = 1 - study.score(q, workload, placed).seconds / study.score(q, workload, random).seconds
        assert ours["time_saved"] > max(greedy_saved, *(rival["time_saved"] for rival in rivals))
        assert ours["load_imbalance"] < 1.1 * (limit or rivals[0]["load_imbalance"])
