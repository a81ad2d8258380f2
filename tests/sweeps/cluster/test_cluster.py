"""The tests share one cluster, and run in this order: it starts with no workers."""

import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import sweeps
from core.inputs.yaml_files import read_yaml
from sweeps.config.catalog import Catalog
from tests.sweeps.cluster.nodes import HOST, RAY, ROOT, Cluster, can_isolate
from tests.sweeps.toys import (
    RUN_TOY,
    SWEEPS,
    assert_undisturbed,
    finish,
    kill_tree,
    rows_in,
    stored,
    wait_until,
    write_study,
)

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not can_isolate(), reason="needs network and mount namespaces")]

WHERE = """
import os, time
from pathlib import Path
from helper import product

def simulate(a: int, b: float, data: Path, brake: str = "") -> dict:
    import ray
    time.sleep(0.2 * os.path.exists(brake))
    return {
        "y": product(a, b), "text": data.read_text(), "node": ray.get_runtime_context().get_node_id(),
        "sees_driver": os.path.exists(%r),
    }
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    driver = tmp_path_factory.mktemp("driver")
    scratch = Path(tempfile.mkdtemp(prefix="ray", dir="/tmp"))  # socket paths must be short
    started = Cluster(scratch, driver)
    started.driver = driver
    yield started
    started.stop()
    shutil.rmtree(scratch, ignore_errors=True)


@pytest.fixture
def here(cluster, monkeypatch):
    folder = Path(tempfile.mkdtemp(dir=cluster.driver))
    monkeypatch.chdir(folder)
    write_study(folder, WHERE % str(folder), config="a: 1\nb: 2.0\ndata: input.txt\n")
    (folder / "helper.py").write_text("def product(a, b):\n    return a * b\n")
    (folder / "input.txt").write_text("from the driver")
    return folder


def toy_on(cluster, *words):
    return cluster.sweeps(*RUN_TOY, "run.out=out", f"run.address={cluster.address}", *words)


def test_demand_is_seen_nodes_that_join_are_used_and_one_that_dies_costs_nothing(cluster, here):
    brake = cluster.scratch / "brake"
    brake.touch()
    driver = toy_on(cluster, "a=range(2000)", f"brake={brake}")
    wait_until(lambda: "pending tasks" in cluster.run(RAY, "status", f"--address={cluster.address}").stdout)
    doomed = cluster.add_worker()
    wait_until(rows_in)
    cluster.add_worker()
    wait_until(lambda: stored()["node"].nunique() == 2)
    kill_tree(doomed)
    assert rows_in() < 2000
    cluster.add_worker()
    brake.unlink()
    status, output = finish(driver)
    assert status == 0, output
    assert_undisturbed(2000)
    assert set(stored()["text"]) == {"from the driver"}
    assert not stored()["sees_driver"].any()


EVERY_STUDY = """
import ray, sweeps, sys
ray.init(address=sys.argv[1], log_to_driver=False)
for name, grid in %r.items():
    sweeps.run(name.partition("-")[0], grid, address=sys.argv[1], out=f"cluster/{name}", quiet=True)
"""


def test_every_study_gives_the_metrics_of_a_local_run(cluster, here):
    grids = {name: read_yaml(ROOT / "tests/contract" / f"{name}.yaml")["grid"] for name in Catalog().groups["study"]}
    (here / "plan.yaml").write_text((ROOT / "tests/contract/assess_plan.yaml").read_text())
    grids["assess"]["topology"] = "plan.yaml"
    grids |= write_inputs(here)
    ran = cluster.run(sys.executable, "-c", EVERY_STUDY % grids, cluster.address)
    assert ran.returncode == 0, ran.stderr
    for name, grid in grids.items():
        local = sweeps.run(name.partition("-")[0], grid, engine="inline", out=f"local/{name}", quiet=True)
        remote = sweeps.load(f"cluster/{name}", latest=True)
        assert set(remote["status"]) == {"ok"}, remote["error"].dropna().iloc[0]
        pd.testing.assert_frame_equal(local.drop(columns="seconds"), remote.drop(columns="seconds"), check_exact=True)


def write_inputs(folder):
    """A small file for each kind of input, and the grids that read them."""
    files = {
        "stats.csv": ["model,drive_days,failures", "A,36525,3", "B,36525,0"],
        "blocks.csv": [
            "time,op,offset,size",
            *(f"{i / 20},{'RW'[i % 2]},{i * 7919 * 4096},4096" for i in range(200)),
        ],
        "objects.csv": ["time,object,size", *(f"{i * 50},o{i * i % 41},1000000" for i in range(600))],
        "latency.csv": [
            "time,host,disk,throughput,latency",
            *(
                f"{1.7e9 + 15 * t:.0f},h{h},d{d},{1e6 + 1e4 * (t * 7 % 90)},{1 + (t * d % 11) / 50}"
                for h in range(2)
                for d in range(6)
                for t in range(200)
            ),
        ],
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines))
    return {
        "pool-file": {"drive_stats": "stats.csv", "drive_model": "all"},
        "array-file": {"trace": "blocks.csv", "small_write": "all"},
        "layout-file": {"trace": "objects.csv", "disks": [2, 4]},
        "energy-file": {"trace": "objects.csv", "method": "all"},
        "failslow-file": {"telemetry": "latency.csv", "min_score": [40, 90]},
    }


def test_ray_job_submit(cluster, here):
    job = [*SWEEPS, *RUN_TOY, "a=0,1,2", f"run.out={here}/out"]
    ran = cluster.run(RAY, "job", "submit", f"--address=http://{HOST}:8265", "--working-dir=.", "--", *job)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert_undisturbed(3)
    assert not stored()["sees_driver"].any()


def test_ray_client(cluster, here):
    status, output = finish(cluster.sweeps(*RUN_TOY, "run.out=out", "a=range(30)", RAY_ADDRESS=f"ray://{HOST}:10001"))
    assert status == 0, output
    assert_undisturbed(30)


IN_TURN = """
import os, sys, ray, sweeps
def f(a: int):
    return {"cpus": ray.cluster_resources()["CPU"], "gcs": ray.get_runtime_context().gcs_address}
def run(out, **settings):
    return sweeps.run(f, a=1, engine="ray", out=out, quiet=True, **settings)["gcs"][0]
address = sys.argv[1]
assert run("one", cpus=1).startswith("127.0.0.1")
assert run("two", address=address) == address
assert run("three", cpus=1).startswith("127.0.0.1")
ray.init(address=address, log_to_driver=False)
assert run("four", address=address) == address
try:
    run("five", address="127.0.0.1:1")
except sweeps.InputError as error:
    print(error)
"""


def test_local_rays_and_a_cluster_with_a_token_in_turn(cluster, here):
    ran = cluster.run(sys.executable, "-c", IN_TURN, cluster.address)
    assert (ran.returncode, "already connected" in ran.stdout) == (0, True), ran.stderr


OTHER_VERSION = {
    "ray": ("sitecustomize.py", "import ray; ray.__version__ = '2.1.0'"),
    "numpy": ("numpy-1.1.0.dist-info/METADATA", "Name: numpy\nVersion: 1.1.0\n"),
}


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("address", "nothing answers at"),
        ("dashboard", "is not Ray"),
        ("token", "refused the token"),
        ("ray", "Version mismatch"),
        ("numpy", "the driver has 1.1.0"),
    ],
)
def test_what_cannot_join_gets_one_message(cluster, here, trouble, message):
    file, text = OTHER_VERSION.get(trouble, ("nothing", ""))
    (here / file).parent.mkdir(exist_ok=True)
    (here / file).write_text(text)
    variables = {"PYTHONPATH": str(here), **({"RAY_AUTH_TOKEN": "wrong"} if trouble == "token" else {})}
    address = {"address": f"{HOST}:6380", "dashboard": f"{HOST}:8265"}.get(trouble, cluster.address)
    status, output = finish(cluster.sweeps(*RUN_TOY, f"run.address={address}", **variables))
    assert (status, message in output, "Traceback" in output) == (2, True, False), output
