"""Timing, memory, and the row that a benchmark reports."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Figure:
    """`measured` and `baseline` are short texts with their units; `baseline` also gives the ratio."""

    what: str
    measured: str
    baseline: str
    target: str
    met: bool | None  # None without a target


@dataclass(frozen=True)
class Usage:
    """`peak_mb` is the most memory that the process itself held, without its children."""

    seconds: float
    peak_mb: float
    output: str


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of a few runs in this process. If the first may compile, ask for two or more."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


@cache
def yardstick_seconds() -> float:
    """How fast this machine is right now, for figures that have no peer to run beside them."""
    return best_seconds(lambda: sum(i * i % 7 for i in range(10**7)), repeats=2)


def run_process(command: Sequence[str], folder: Path) -> Usage:
    """Run a command in `folder`; it must succeed."""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    with tempfile.TemporaryFile("w+") as log:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            peak = max(peak, _peak_bytes(process))
            time.sleep(0.02)
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{output}")
    return Usage(seconds, peak / 1e6, output)


def run_sweeps(folder: Path, *arguments: str) -> Usage:
    """The `sweeps` command, from start to exit."""
    return run_process([sys.executable, "-m", "sweeps", *arguments], folder)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="sweeps-bench-") as folder:
        yield Path(folder)


def _peak_bytes(process: psutil.Process) -> int:
    """Linux keeps the high-water mark; elsewhere the present size has to do."""
    try:
        status = Path(f"/proc/{process.pid}/status")
        if status.exists():
            return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
        return int(process.memory_info().rss)
    except (psutil.Error, OSError, IndexError):  # it has just ended
        return 0
