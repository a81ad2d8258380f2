"""Trials that kill their process or never end.

They run in a child process that is started afresh. A fork would be quicker, but macOS's libraries do not survive one.
"""

import contextlib
import ctypes
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import IO, Any, NoReturn

from sweeps.engine.rows import Failure
from sweeps.studies.copies import SCRATCH

Trials = Iterator[tuple[Any, float]]


class TimeLimit:
    """The kernel ends the process when the time is up, which also stops compiled code."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._paused: list[float] = []
        signal.signal(signal.SIGALRM, signal.SIG_DFL)

    def start(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, self._seconds)

    def stop(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)

    def pause(self) -> None:
        self._paused.append(signal.setitimer(signal.ITIMER_REAL, 0)[0])

    def resume(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, self._paused.pop())


@cache
def time_limit(seconds: float) -> TimeLimit:
    """A limit that stands still while numba compiles; otherwise a short one would stop every first trial."""
    from numba.core import event

    limit = TimeLimit(seconds)
    methods = {"on_start": lambda *_: limit.pause(), "on_end": lambda *_: limit.resume()}
    event.register("numba:compiler_lock", type("Pause", (event.Listener,), methods)())
    return limit


class _Child:
    """It serves one batch after another, until a trial ends it or this worker ends."""

    def __init__(self) -> None:
        answers, writer = os.pipe()
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("bootstrap.py")), str(writer)],
            stdin=subprocess.PIPE,
            pass_fds=[writer],
            env=os.environ | {"RAY_ENABLE_AUTO_CONNECT": "0"},  # a trial's use of Ray must not start another
        )
        os.close(writer)
        self.answers = os.fdopen(answers, "rb")
        self.send((sys.path, sys.storage_sweeps_code))  # type: ignore[attr-defined]

    def send(self, message: Any) -> None:
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):  # its end shows when its answer is read
            pickle.dump(message, self.process.stdin, protocol=5)
            self.process.stdin.flush()

    def end(self) -> int:
        assert self.process.stdin
        self.answers.close()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()
        return self.process.wait()


_idle: list[_Child] = []


def dismiss() -> None:
    while _idle:
        _idle.pop().end()


def in_child(task: Any, deadline: float, timeout: float | None, run_here: Callable[[int], Trials]) -> Trials:
    """The results of a batch's trials. If the child dies, its trial fails and a new child goes on.

    The child is no Ray worker. A trial that fails there and may have needed one is given to `run_here`.
    """
    done = 0
    scratch = tempfile.mkdtemp(prefix="sweeps-guard-", dir=os.environ.get(SCRATCH))
    try:
        while True:
            child = _idle.pop() if _idle else _Child()
            child.send((task, done, deadline - time.perf_counter(), scratch))
            last = time.perf_counter()
            with contextlib.suppress(EOFError, pickle.UnpicklingError):
                pickle.load(child.answers)  # it has loaded the study
                last = time.perf_counter()
                while (message := pickle.load(child.answers)) is not None:
                    result, seconds, needs_ray = message
                    yield next(run_here(done)) if needs_ray else (result, seconds)
                    done, last = done + 1, time.perf_counter()
                _idle.append(child)
                return
            seconds, code = time.perf_counter() - last, child.end()
            yield Failure("error", _cause(code, seconds, timeout)), seconds
            done += 1
            if time.perf_counter() > deadline:
                return
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def serve(prepare: Callable[[Any, int, float], Trials], requests: IO[bytes], answers: IO[bytes]) -> NoReturn:
    """The child's side."""
    _prepare_to_die()
    while True:
        try:
            task, first, budget, os.environ[SCRATCH] = pickle.load(requests)
        except EOFError:
            os._exit(0)
        trials = prepare(task, first, budget)
        answers.write(pickle.dumps("ready"))
        answers.flush()
        for result, seconds in trials:
            needs_ray = isinstance(result, Failure) and result.status == "error" and "ray" in sys.modules
            try:
                message = pickle.dumps((result, seconds, needs_ray))
            except Exception as error:
                message = pickle.dumps((Failure("error", f"its result cannot be stored: {error}"), seconds, False))
            answers.write(message)
            answers.flush()
        answers.write(pickle.dumps(None))
        answers.flush()


def _prepare_to_die() -> None:
    """With the parent; and first, if the machine runs out of memory."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG, which needs no turn at the interpreter's lock
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def _cause(code: int, seconds: float, timeout: float | None) -> str:
    """`code` is 0 also where this process lets the system reap its children."""
    if timeout and (code == -signal.SIGALRM or (code == 0 and seconds >= timeout)):
        return f"timed out: it ran longer than run.timeout, {timeout:g} s"
    if code == -signal.SIGKILL:
        return "its process was killed (SIGKILL), perhaps because it ran out of memory"
    if code < 0:
        return f"its process crashed ({signal.Signals(-code).name})"
    return "its process exited" + f" with status {code}" * bool(code)
