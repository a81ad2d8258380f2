import csv
import json

import pytest

import sweeps
from tests.core.pool.helpers import pool

MIXED = (
    "hosts:\n  - {name: old, count: 3, drives: 10 x 2 TB}\n  - "
    "{name: new, drives: 10 x 6 TB}\npools:\n  - {name: vms, code: 3x}\n"
)
STATUS = """  pool: tank
 state: {state}
config:

\tNAME        STATE     READ WRITE CKSUM
\ttank        {state}       0     0     0
\t  raidz2-0  {state}       0     0     0
\t    sda     ONLINE       0     0     0
\t    sdb     ONLINE       0     0     0
\t    sdc     ONLINE       0     0     0
\t    sdd     ONLINE       0     0     0
\t    sde     ONLINE       0     0     0
\t    sdf     {last}       0     0     0
{more}
errors: No known data errors
"""


def plan(here, hosts=12, drives="10 x 20 TB", racks=None, **pool_keys):
    text = {"hosts": [{"count": hosts, "drives": drives}], "pools": [{"name": "data", "code": "3x", **pool_keys}]}
    (here / "plan.yaml").write_text(json.dumps(text | ({"racks": racks} if racks else {})))
    return "plan.yaml"


def assess(topology, **values):
    return sweeps.run("assess", topology=str(topology), quiet=True, engine="inline", fresh=True, **values)


def said(cli, topology, *words):
    ran = cli("run", "study=assess", f"topology={topology}", "run.engine=inline", *words)
    assert ran.status == 0, ran.err
    return " ".join(ran.out.split())


@pytest.mark.parametrize(("code", "hosts"), [("3x", 12), ("4+2", 8), ("8+3", 11)])
def test_an_even_plan_is_the_pool_studys_ceph(here, code, hosts):
    same = {"fill": 0.6, "rebuild_rate": 30, "site": "typical"}
    ours, theirs = (
        assess(plan(here, hosts, code=code), **same).iloc[0],
        pool(system="ceph", code=code, hosts=hosts, disks=10 * hosts, **same),
    )
    for name in ("usable_tb", "safe_tb", "host_losses_survived", "host_losses_writable", "cost_per_usable_tb_year"):
        assert ours[name] == pytest.approx(theirs[name]), name
    for name in ("p_loss", "fatal_share", "rebuild_hours", "write_downtime_minutes"):
        assert ours[name] == pytest.approx(theirs[name], rel=0.15), name


def test_mixed_sizes_hold_what_the_small_hosts_allow(here, cli):
    (here / "plan.yaml").write_text(MIXED)
    row = assess("plan.yaml").iloc[0]
    assert (row["drives"], row["hosts"], row["raw_tb"], row["usable_tb"]) == (40, 4, 120, pytest.approx(30))
    assert row["safe_tb"] == pytest.approx(0.9 * 20)


@pytest.mark.parametrize("site", ["ideal", "typical"])
@pytest.mark.parametrize(
    "keys",
    [
        {"code": "4+2", "placement_groups": 128},
        {"code": "4+2", "failure_domain": "drive", "hosts": 30, "drives": "2 x 8 TB", "placement_groups": 64},
        {"code": "clay:4+2", "racks": 3, "failure_domain": "rack", "per_domain": 2, "placement_groups": 256},
        {"code": "lrc:k4m2l3", "placement_groups": 128},
    ],
)
def test_both_methods_agree_on_listed_groups(here, keys, site):
    exact, simulated = assess(plan(here, **keys), method=["analytic", "simulate"], site=site).to_dict("records")
    slack = (0.6 if exact["p_loss_is_rough"] else 0.15) * simulated["p_loss"] + 3 * simulated["p_loss_stderr"]
    assert exact["p_loss"] == pytest.approx(simulated["p_loss"], abs=slack, rel=0)
    assert exact["code_used"] == keys["code"]


def test_what_ifs_end_with_the_change_that_buys_most(here, cli):
    out = said(cli, plan(here, 10, code="4+2", stored="500 TB"), "code=4+2,8+3,3x", "add_hosts=0,1,2")
    rows = sweeps.load("results/assess").set_index(["code", "add_hosts"])
    assert "needs 11 places" in rows.loc[("8+3", 0), "error"]
    assert rows.loc[("4+2", 0), "nines_gained"] == 0
    best = rows.loc[("8+3", 2)]
    assert (best["hosts"], best["drives"], best["added_usable_tb"]) == (
        12,
        120,
        pytest.approx(2400 * 8 / 11 - 2000 * 4 / 6),
    )
    assert (
        f"buys most is code=8+3, add_hosts=2: {best['nines_gained']:+.1f} nines, for "
        f"${best['added_cost_per_year']:,.0f} a year" in out
    )


def test_a_change_that_the_data_does_not_fit_is_refused(here):
    rows = assess(plan(here, 6, code="4+2", stored="600 TB"), code=["4+2", "3x"])
    assert "does not fit as 3x" in rows["error"][1]


def test_findings_follow_a_single_what_if(here, cli):
    path = plan(here, code="4+2", failure_domain="drive", min_size=4)
    out = said(cli, path)
    assert out.index("survives no host's loss") < out.index("min_size is 4")
    assert "No weak spot was found" in said(cli, path, "failure_domain=host", "min_size=5", "fill=50%")


def test_a_rule_that_cannot_place_every_copy_is_assessed_as_it_really_is(here, cli):
    assert "the rule finds only 2: it is assessed as 2x" in said(cli, plan(here, 2))


def test_a_zfs_pool_is_the_pool_studys_zfs_and_is_lost_with_its_weakest_vdev(here, cli):
    (here / "z.txt").write_text(STATUS.format(state="ONLINE", last="ONLINE", more=""))
    ours, theirs = (
        assess("z.txt", capacity=8).iloc[0],
        pool(system="zfs", code="raidz2:6", disks=6, capacity=8, fill=0.7, site="typical"),
    )
    for name in ("p_loss", "nines_drives_only", "usable_tb", "rebuild_hours", "cost_per_usable_tb_year"):
        assert ours[name] == pytest.approx(theirs[name]), name
    for role, hazard in (("logs", 0), ("cache", 0), ("special", 0.015)):
        more = f"\t{role}\n\t  sdg       ONLINE       0     0     0\n"
        (here / "z.txt").write_text(STATUS.format(state="ONLINE", last="ONLINE", more=more))
        assert assess("z.txt", capacity=8)["p_loss"][0] == pytest.approx(ours["p_loss"] + hazard, rel=0.02)
    (here / "z.txt").write_text(STATUS.format(state="DEGRADED", last="FAULTED", more=""))
    out = said(cli, "z.txt", "run.fresh=true")
    assert ("2 more failures there lose the pool" in out, "taken as 20 TB: set capacity" in out) == (True, True)


def test_the_report_draws_the_hosts_and_keeps_names_as_text(here, cli):
    name = "<b>${oc.env:HOME} [red]"
    text = {
        "hosts": [{"name": name, "count": 3, "drives": "4 x 2 TB"}],
        "pools": [{"name": name, "code": "4+2", "failure_domain": "drive"}],
    }
    (here / "plan.yaml").write_text(json.dumps(text))
    assert f"Pool {name}:" in said(cli, "plan.yaml")
    assert cli("report", "results/assess").status == 0
    page = (here / "results/assess/report.html").read_text()
    assert ("its loss loses data" in page, "&lt;b&gt;${oc.env:HOME}" in page, "<b>${" in page) == (True, True, False)


def test_what_is_missing_is_named(here, cli):
    assert "needs topology=PATH" in cli("run", "study=assess").err
    assert "Did you mean data" in cli("run", "study=assess", f"topology={plan(here)}", "pool_name=date").err


@pytest.mark.parametrize(
    ("file", "findings"),
    [
        (
            "ceph/otto03",
            [
                "10+2 placed by drive survives no host",
                "min_size is 10",
                "1 host is down",
                "21 placement groups are down",
            ],
        ),
        ("ceph/jewel88", ["min_size is 1,"]),
        ("ceph/otto02", ["24 drives share one device for their databases", "24 CRUSH hosts are 12 machines"]),
        ("ceph/otto11", ["15 CRUSH hosts are 9 machines"]),
        ("zfs/status_raidz1_plus_lone_disk.txt", ["no redundancy can lose the whole pool"]),
        ("zfs/status_all_classes_resilvering.txt", ["no redundancy can lose the whole pool"]),
        ("zfs/status_draid2_96_degraded.txt", ["degraded now", "1 more failure there loses the pool"]),
    ],
)
def test_real_clusters_findings(cli, real_data, file, findings):
    out = said(cli, real_data / "topology" / file)
    assert [text for text in findings if text not in out] == []


@pytest.mark.slow
@pytest.mark.parametrize("table", ["ceph/placement_real.tsv", "crush/placement_designed.tsv"])
def test_fatal_shares_are_those_of_the_real_mappings(here, real_data, table):
    path = real_data / "topology" / table
    with path.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["pgs_incomplete"] == "0"]
    for row in rows:
        ours = assess(path.parent / row["cluster"], pool_name=row["pool"]).iloc[0]
        mapped = "designed" in table or row["cluster"] == "jewel88"
        assert ours["fatal_share"] == pytest.approx(
            int(row["distinct_fatal_sets"]) / int(row["all_sets"]), rel=1e-9 if mapped else 0.1
        ), row
        assert (ours["drives"], ours["hosts"]) == (int(row["osds"]), int(row["hosts"]))
        if row["pool"].startswith("ec8") and row["cluster"] == "large1000":
            assert ours["rebuild_targets"] == pytest.approx(float(row["out_targets"]), rel=0.05)
    assert len(rows) >= 12
