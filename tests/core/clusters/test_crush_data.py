"""Drawn groups against what Ceph itself places: `crushtool` on designed maps, and real clusters' mappings."""

import csv
import math
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from core.clusters.crush import draw_groups, most_in_one, rule_drives
from core.clusters.recovery import expected_targets, rebuild_shares
from core.inputs.files import InputFile
from core.inputs.topology import read_topology


@cache
def read(path):
    return read_topology(InputFile.parse(str(path)))


def table(real_data, kind):
    name = {"ceph": "placement_real.tsv", "crush": "placement_designed.tsv"}[kind]
    for row in csv.DictReader((real_data / "topology" / kind / name).open(), delimiter="\t"):
        cluster = read(real_data / "topology" / kind / row["cluster"])
        yield row, cluster, cluster.pool(row["pool"])


def fatal_sets(groups, failures):
    """By brute force: the different sets of `failures` drives that lie within one group."""
    ordered = np.sort(groups.astype(np.int64), axis=1)
    sets = ordered[:, list(combinations(range(groups.shape[1]), failures))] @ 1024 ** np.arange(failures)
    return int((np.diff(np.sort(sets, axis=None)) != 0).sum()) + 1


def mean_peers(groups, drives):
    together = np.zeros((groups.max() + 1,) * 2, bool)
    together[groups[:, :, None], groups[:, None, :]] = True
    return together.sum() / drives - 1


@pytest.mark.parametrize("kind", ["ceph", "crush"])
@pytest.mark.slow
def test_drawn_groups_are_as_fatal_as_cephs(real_data, kind):
    for row, cluster, pool in table(real_data, kind):
        if int(row["pgs_incomplete"]):
            continue
        groups = draw_groups(cluster, pool, pool.width, pool.pg_num, np.random.default_rng(1))
        drives, failures = len(rule_drives(cluster, pool, pool.width)), int(row["fatal_failures"])
        share = fatal_sets(groups, failures) / math.comb(drives, failures)
        assert drives == int(row["osds"]), row
        assert share == pytest.approx(float(row["share_fatal"]), rel=0.1), row
        assert mean_peers(groups, drives) == pytest.approx(float(row["peers_mean"]), rel=0.1), row
        assert most_in_one(groups, cluster.labels("host")) == int(row["max_shards_on_a_host"]), row


def test_given_mappings_are_exact(real_data):
    for row, _, pool in [*table(real_data, "crush"), next(table(real_data, "ceph"))]:
        assert fatal_sets(pool.groups, int(row["fatal_failures"])) == int(row["distinct_fatal_sets"])


def test_a_rebuild_goes_where_cephs_does(real_data):
    """The table's figures are means over a few drives that were marked out, each with some hundred fragments."""
    for row, cluster, pool in table(real_data, "crush"):
        shares, hosts = rebuild_shares(cluster, pool, pool.width), cluster.labels("host")
        targets = expected_targets(shares, float(row["out_shards"])).mean()
        same_host = (shares * (hosts[:, None] == hosts)).sum(axis=1).mean()
        assert targets == pytest.approx(float(row["out_targets"]), rel=0.1), row
        assert same_host == pytest.approx(float(row["out_share_on_same_host"]), abs=0.05), row
