import subprocess
import sys

import numpy as np
import pytest

import sweeps


def test_run_load_and_pareto(here):
    frame = sweeps.run("pool", disks=np.array([24, 48]), code=["8+3", "17+3"], out=here / "mine", quiet=True)
    assert list(zip(frame["disks"], frame["code"], strict=True)) == [
        (24, "8+3"),
        (24, "17+3"),
        (48, "8+3"),
        (48, "17+3"),
    ]
    assert frame.attrs["units"]["rebuild_rate"] == "MB/s"
    assert len(sweeps.run("pool", {"drive.price": [1, 2]}, disks=range(24, 26), out="mine", quiet=True)) == 4
    assert (len(sweeps.load("mine")), len(sweeps.load("mine", latest=True))) == (8, 4)
    front = sweeps.pareto(frame, minimize=["cost_per_usable_tb_year"], maximize=["nines"])
    assert list(zip(front["disks"], front["code"], strict=True)) == [(48, "17+3"), (48, "8+3"), (24, "8+3")]


def test_mistakes_are_exceptions_and_failed_trials_warnings(here):
    def halve(n: int, out: float = 1) -> float:
        return out / n

    with pytest.raises(sweeps.InputError, match="Did you mean disks"):
        sweeps.run("pool", disk=3)
    with pytest.warns(UserWarning, match="1 trials ended in error: ZeroDivisionError"):
        assert list(sweeps.run(halve, n=[0, 2], out=3, quiet=True)["value"].fillna(-1)) == [-1, 1.5]


def test_a_study_edited_between_two_runs_of_one_process(toy, here):
    toy("a=3")
    (here / "toy.py").write_text((here / "toy.py").read_text().replace("a * b", "a * b * 10"))
    assert sweeps.run("toy", config_dir="myconf", a=3, out="other", quiet=True)["y"][0] == 60


NOTEBOOK = """
import os, sweeps
before = dict(os.environ)
SCALE = 2
def f(a: int) -> dict:
    return {"y": a * SCALE, "home": os.environ["HOME"]}
for count in (2, 4):
    frame = sweeps.run(f, a=range(count), engine="ray", cpus=1, quiet=True)
    assert list(frame["y"]) == list(range(0, 2 * count, 2)) and set(frame["home"]) == {before["HOME"]}
assert not [name for name in os.environ if name.startswith("RAY_AUTH") and name not in before]
SCALE = 3
try:
    sweeps.run(f, a=1)
except sweeps.InputError as error:
    print(error)
"""


@pytest.mark.slow
def test_a_notebooks_function_on_two_rays_in_one_process(here):
    ended = subprocess.run([sys.executable, "-c", NOTEBOOK], capture_output=True, text=True, timeout=200)
    assert ended.returncode == 0, ended.stderr
    assert "the code of __main__.f changed" in ended.stdout


def test_help_and_list_import_nothing_heavy(here):
    script = "import sys; from sweeps.cli import main; main(['list']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "pool_default" in loaded
    assert not {"numpy", "pandas", "pyarrow", "ray", "hydra", "numba", "pydantic"} & set(loaded)
