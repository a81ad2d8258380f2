"""`import_paths.txt` has the modules of release 1.0, but for the pool's inner workings, and names that each offered."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_every_released_module_and_its_names_import():
    for line in (HERE / "import_paths.txt").read_text().splitlines():
        path, *names = line.split()
        module = importlib.import_module(path)
        assert [name for name in names if not hasattr(module, name)] == [], path


def test_an_old_name_is_the_same_module_and_the_installed_command_still_starts(here):
    script = """
import sweeps.where, sweeps.schema.where
from sweeps import ids
from sweeps.schema.ids import locate
assert sweeps.where is sweeps.schema.where and ids.locate is locate
assert sweeps.where.__spec__.name == "sweeps.schema.where"
from sweeps.cli import main
raise SystemExit(main())
"""
    variables = os.environ | {"PYTHONPATH": str(HERE.parents[1])}
    assert "pool" in subprocess.check_output([sys.executable, "-c", script, "list"], env=variables, text=True)
