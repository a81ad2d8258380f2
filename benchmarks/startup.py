"""Short commands and first uses, as multiples of `python -c "import pandas"`, in CPU time and run by turns with it."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, scratch

ROOT = Path(__file__).parents[1]
COMPILING = ("pool method=simulate", "provision", "array", "layout", "energy method=simulate", "failslow")
_SHORT = {"--help": 1.0, "list": 1.0, "run study=pool": 1.5, "run study=array": 2.8}
_FIRST_USE = 20


def figures() -> Iterator[Figure]:
    subprocess.run([sys.executable, "-m", "compileall", "-q", "core", "sweeps"], cwd=ROOT, check=True)  # as pip does
    with scratch() as folder:
        for command, most in _SHORT.items():
            _seconds(folder, ["-m", "sweeps", *command.split()], cache=folder)
            yield _figure(f"`sweeps {command}`", [_turn(folder, command, folder) for _ in range(9)], most)
        for study in COMPILING:
            turns = [_turn(folder, f"run study={study}", Path(tempfile.mkdtemp(dir=folder))) for _ in range(3)]
            yield _figure(f"First use of `study={study}`, with an empty cache", turns, _FIRST_USE)


def _figure(what: str, turns: list[tuple[float, float]], most: float) -> Figure:
    seconds, bare = map(statistics.median, zip(*turns, strict=True))
    ratio = statistics.median(ours / theirs for ours, theirs in turns)
    return Figure(what, f"{seconds:.2f} s", f"{ratio:.2f}x importing pandas ({bare:.2f} s)", f"{most}x", ratio <= most)


def _turn(folder: Path, command: str, cache: Path) -> tuple[float, float]:
    """The command's time, and the mean of the baseline's before and after it."""
    bare = ["-c", "import pandas"]
    before, ours, after = (_seconds(folder, words, cache) for words in (bare, ["-m", "sweeps", *command.split()], bare))
    return ours, (before + after) / 2


def _seconds(folder: Path, words: list[str], cache: Path) -> float:
    """Each run has a folder of its own, so that there is nothing to resume."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(cache)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    here = tempfile.mkdtemp(dir=folder)
    subprocess.run([sys.executable, *words], cwd=here, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
