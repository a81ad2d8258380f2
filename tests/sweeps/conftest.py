import sys

import pytest

from tests.sweeps.toys import RUN_TOY, write_study


@pytest.fixture(autouse=True)
def _forget_users_modules(monkeypatch):
    """Each test has a toy.py of its own, in a folder of its own."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)


@pytest.fixture
def toy(cli, here):
    """`toy("a=1,2")` runs the toy study into `out`."""
    write_study(here)
    return lambda *words: cli(*RUN_TOY, "run.out=out", *words)
