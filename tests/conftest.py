import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from sweeps.cli import main
from sweeps.engine.ray_session import local_ray

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ.pop("RAY_ADDRESS", None)  # no test may reach a cluster that it did not start


class Ended(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def real_data():
    """The folder of public traces and measurements, which is not part of the repository."""
    folder = Path(os.environ.get("SWEEPS_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the public data sets: set SWEEPS_TEST_DATA to their folder")
    return folder


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(here, capsys):
    """`cli("run", "study=pool")` runs the command in this process, in an empty folder."""

    def call(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Ended(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="module")
def shared_ray():
    """One local Ray for a module's tests; sweeps use it as they would a caller's."""
    with local_ray(cpus=2):
        yield
