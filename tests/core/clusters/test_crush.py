from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from core.clusters.changes import with_code, with_failure_domain, with_hosts
from core.clusters.crush import draw_groups, failure_domain, most_in_one, rule_drives, sample_groups, unplaced_share
from core.clusters.recovery import rebuild_shares, rebuild_targets
from core.clusters.space import data_shares, rule_bytes
from core.errors import Invalid
from core.inputs.files import InputFile
from core.inputs.topology import Rule, Step, Take, read_topology
from core.inputs.topology.cluster import simple_rule

UNEVEN = "hosts: [{count: 3, drives: 10 x 2 TB}, {drives: 10 x 6 TB}]"
RACKS = "racks: 3\nhosts: {count: 12, drives: [4 x 8 TB, 1 x 2 TB ssd]}"
COPIES, CODED = simple_rule("default", "host", False), simple_rule("default", "host", True)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.yaml"

    def read(text):
        path.write_text(text)
        return read_topology(InputFile.parse(str(path)))

    return read


def out(cluster, drives):
    return replace(
        cluster, drives=tuple(replace(d, reweight=float(i not in drives)) for i, d in enumerate(cluster.drives))
    )


def test_a_big_host_cannot_hold_two_copies(plan):
    assert rule_bytes(plan(UNEVEN), COPIES, 3) / 3 == pytest.approx(30e12)
    assert rule_bytes(plan(UNEVEN), simple_rule("default", "osd", False), 3) / 3 == pytest.approx(40e12)
    assert rule_bytes(plan(UNEVEN), CODED, 6) == 0


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 30), min_size=4, max_size=7), st.integers(2, 4))
def test_space_is_the_best_mix_of_all_possible_groups(plan, sizes, width):
    cluster = plan(f"hosts: {[{'drives': f'{size} TB'} for size in sizes]}")
    groups = {frozenset(group) for group in permutations(range(len(sizes)), width)}
    uses = [[host in group for group in groups] for host in range(len(sizes))]
    best = -linprog(-np.ones(len(groups)), uses, sizes).fun
    assert rule_bytes(cluster, COPIES, width) / width == pytest.approx(best * 1e12)


def test_shares_are_those_of_drawing_without_replacement(plan):
    cluster = plan(UNEVEN)
    big = (1 - 3 / 6 * 2 / 5 * 1 / 4) / 3  # left out only if the three small hosts come first
    groups = sample_groups(cluster, COPIES, 3, 20_000)
    assert (groups >= 30).mean() == pytest.approx(big, rel=0.01)
    assert data_shares(cluster, COPIES, 3)[30:].sum() == pytest.approx(big, rel=0.01)
    assert data_shares(cluster, COPIES, 3, balanced=True)[30:].sum() == pytest.approx(1 / 3)


def test_shares_among_many_drives(plan):
    cluster, rule = plan("hosts: [{drives: 70 x 2 TB}, {drives: 10 x 20 TB}]"), simple_rule("default", "osd", True)
    drawn = (sample_groups(cluster, rule, 12) >= 70).mean()
    assert data_shares(cluster, rule, 12)[70:].sum() == pytest.approx(drawn, rel=0.02)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(["osd", "host", "rack"]), st.integers(1, 14), st.booleans(), st.sets(st.integers(0, 59)))
def test_groups_obey_the_rule(plan, level, width, erasure, gone):
    cluster, rule = out(plan(RACKS), gone), simple_rule("default", level, erasure, "hdd")
    usable = [i for i, drive in enumerate(cluster.drives) if drive.device_class == "hdd" and i not in gone]
    groups, labels = draw_groups(cluster, rule, width, 50, np.random.default_rng(3)), cluster.labels(level)
    assert rule_drives(cluster, rule, width).tolist() == usable
    for group in groups:
        placed = group[group >= 0]
        assert set(placed) <= set(usable)
        assert len(set(labels[placed])) == len(placed) == min(width, len(set(labels[usable])))


def test_two_steps_give_the_inner_domain(plan):
    cluster = plan(RACKS + "\npools: {code: 4+2, failure_domain: rack, per_domain: 2}")
    assert most_in_one(sample_groups(cluster, cluster.pools[0], 6), cluster.labels("rack")) == 2
    assert failure_domain(cluster, cluster.pools[0], 6) == "host"
    assert failure_domain(cluster, simple_rule("default", "rack", False), 3) == "rack"
    assert unplaced_share(cluster, simple_rule("default", "rack", True), 6) == 1


def test_a_copy_on_flash_may_share_a_host_with_another(plan):
    cluster = plan(RACKS)
    rule = Rule("hybrid", (Take("default", "ssd", (Step(1, "host"),)), Take("default", "hdd", (Step(0, "host"),))))
    classes = np.array([drive.device_class for drive in cluster.drives])[sample_groups(cluster, rule, 3)]
    assert (classes == ["ssd", "hdd", "hdd"]).all()
    assert failure_domain(cluster, rule, 3) == "osd"
    assert rule_bytes(cluster, rule, 3) == pytest.approx(3 * 24e12)


def test_only_msr_leaves_a_host_that_is_out(plan):
    cluster = out(plan(RACKS), range(5))
    shares = [
        unplaced_share(
            cluster, Rule("", (Take("default", "", (Step(3, "host", False, m), Step(2, "osd", True, m))),)), 6
        )
        for m in ("indep", "msr")
    ]
    assert shares == [pytest.approx(3 / 12, abs=0.02), 0]


def test_rebuild_targets(plan):
    cluster = plan("hosts: {count: 8, drives: 4 x 8 TB}")
    assert rebuild_targets(cluster, CODED, 6)[5].tolist() == [4, 6, 7]
    assert len(rebuild_targets(cluster, COPIES, 3)[5]) == 31
    assert rebuild_targets(cluster, COPIES, 8)[5].tolist() == [4, 6, 7]  # no host is free
    assert rebuild_shares(cluster, COPIES, 3).sum(axis=1) == pytest.approx(1)
    single = plan("hosts: {count: 7, drives: 8 TB}")
    assert [len(rebuild_targets(single, CODED, width)[0]) for width in (6, 7)] == [6, 0]


def test_another_code_keeps_the_rules_shape(plan):
    cluster = plan(RACKS + "\npools: [{code: 3x, class: hdd}, {code: 4+2, failure_domain: rack, per_domain: 2}]")
    coded = with_code(cluster, cluster.pools[0], "8+3", 8, 11)
    assert coded.rule.takes == simple_rule("default", "host", True, "hdd").takes
    assert (coded.min_size, cluster.pools[0].pg_num, coded.pg_num) == (9, 2048, 512)
    assert str(with_code(cluster, cluster.pools[1], "8+4", 8, 12).rule) == "default > rack:3 > host:4"


def test_another_failure_domain(plan):
    cluster = plan(RACKS + "\npools: {code: 3x, class: hdd}")
    pool = cluster.pools[0]
    assert with_failure_domain(cluster, pool, "host") is pool
    assert str(with_failure_domain(cluster, pool, "rack").rule) == "default~hdd > rack:all"
    with pytest.raises(Invalid, match="no level 'room'"):
        with_failure_domain(cluster, pool, "room")


def test_new_hosts_are_typical_and_go_to_the_emptiest_racks(plan):
    cluster = plan("racks: 3\nhosts: [{count: 3, drives: 10 x 2 TB}, {drives: 10 x 6 TB}]")
    grown = with_hosts(cluster, 2, cluster.pools[0])
    assert [(d.ancestor("rack"), d.bytes) for d in grown.drives[40::10]] == [("rack2", 2e12), ("rack3", 2e12)]
    assert grown.raw_bytes == 160e12
    assert rule_bytes(grown, simple_rule("default", "rack", False), 3) == pytest.approx(120e12)
    assert data_shares(grown, COPIES, 1) == pytest.approx(np.array([d.bytes for d in grown.drives]) / 160e12)
