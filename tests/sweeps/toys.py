"""Small studies of a user's, and ways to run the command as a process of its own."""

import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil

TOY = """
import os, signal, time
from pathlib import Path

MODEL_VERSION = 1

def simulate(a: int, b: float, pause: float = 0.0, fault: str = "none") -> dict:
    if pause and not Path("hurry").exists():
        time.sleep(pause)
    if a == 7 and not Path("mended").exists():
        if fault == "raise":
            raise ValueError("seven is out")
        if fault == "exit":
            os._exit(3)
        if fault == "segfault":
            os.kill(os.getpid(), signal.SIGSEGV)
        if fault == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "memory":
            bytearray(1 << 48)
        if fault == "hang":
            sum(range(10**15))  # never returns to the interpreter
    return {"y": a * b, "z": (a - 3) ** 2 / b}
"""
SWEEPS = [sys.executable, "-m", "sweeps"]
RUN_TOY = ["run", "--config-dir", "myconf", "study=toy"]


def write_study(folder, source=TOY, name="toy", config="a: 1\nb: 2.0\n", target="simulate"):
    (folder / f"{name}.py").write_text(source)
    (folder / "myconf" / "study").mkdir(parents=True, exist_ok=True)
    (folder / "myconf" / "study" / f"{name}.yaml").write_text(f"# @package _global_\nmodel: {name}.{target}\n{config}")
    sys.modules.pop(name, None)


def start(*arguments, prefix=(), **options):
    return psutil.Popen(
        [*prefix, *SWEEPS, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


def finish(process, seconds=180):
    """The exit status and the output."""
    try:
        output = process.communicate(timeout=seconds)[0]
    except subprocess.TimeoutExpired:
        kill_tree(process)
        raise
    return process.returncode, output


def kill_tree(process):
    for member in [process, *process.children(recursive=True)] if is_alive(process) else []:
        if is_alive(member):
            member.kill()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def stored(out="out"):
    """As a user reads it."""
    return pd.read_parquet(Path(out, "trials"))


def rows_in(out="out"):
    try:
        return len(stored(out)) if any(Path(out, "trials").glob("*.parquet")) else 0
    except FileNotFoundError:  # the sweep has ended, and merged its files meanwhile
        return rows_in(out)


def assert_undisturbed(count, out="out"):
    """Every trial of `a=range(count)` once, with the toy's own values."""
    frame = stored(out).sort_values("a")
    assert list(frame["a"]) == list(range(count))
    assert frame["trial_id"].is_unique
    assert set(frame["status"]) == {"ok"}
    assert list(frame["y"]) == [2.0 * a for a in range(count)]
