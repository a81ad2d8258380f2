"""Trials that kill their process or never end."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NoReturn

from sweeps.engine.rows import Failure

Trials = Callable[[int], Iterator[tuple[Any, float]]]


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


def in_child(run_from: Trials, deadline: float, timeout: float | None) -> Iterator[tuple[Any, float]]:
    """What `run_from(0)` yields, run in a forked child. If that dies, its trial fails and a new child goes on."""
    if timeout:
        time_limit(timeout)  # imports numba once, and not in every child
    done = 0
    while True:
        reader, writer = os.pipe()
        with warnings.catch_warnings(action="ignore"):  # the child uses none of Ray's threads
            child = os.fork()
        if not child:
            os.close(reader)
            _serve(run_from(done), writer)
        os.close(writer)
        last = time.perf_counter()
        with os.fdopen(reader, "rb") as pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while (message := pickle.load(pipe)) is not None:
                yield message
                done, last = done + 1, time.perf_counter()
            _exit_code(child)
            return
        yield (
            Failure("error", _cause(_exit_code(child), time.perf_counter() - last, timeout)),
            time.perf_counter() - last,
        )
        done += 1
        if time.perf_counter() > deadline:
            return


def _serve(trials: Iterator[tuple[Any, float]], writer: int) -> NoReturn:
    try:
        _prepare_to_die()
        with os.fdopen(writer, "wb") as pipe:
            for result, seconds in trials:
                try:
                    message = pickle.dumps((result, seconds))
                except Exception as error:
                    message = pickle.dumps((Failure("error", f"its result cannot be stored: {error}"), seconds))
                pipe.write(message)
                pipe.flush()
            pipe.write(pickle.dumps(None))
    finally:
        os._exit(0)


def _prepare_to_die() -> None:
    """Die plainly, without Ray's handlers; with the parent; and first, if the machine runs out of memory."""
    for number in (
        signal.SIGSEGV,
        signal.SIGABRT,
        signal.SIGBUS,
        signal.SIGFPE,
        signal.SIGILL,
        signal.SIGTERM,
    ):
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:  # noqa: PTH123
            score.write("1000")


def _exit_code(child: int) -> int | None:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except ChildProcessError:  # this process lets the system reap its children
        return None


def _cause(code: int | None, seconds: float, timeout: float | None) -> str:
    if timeout and (code == -signal.SIGALRM or (code is None and seconds >= timeout)):
        return f"timed out: it ran longer than run.timeout, {timeout:g} s"
    if code == -signal.SIGKILL:
        return "its process was killed (SIGKILL), perhaps because it ran out of memory"
    if code is not None and code < 0:
        return f"its process crashed ({signal.Signals(-code).name})"
    return "its process exited" + (f" with status {code}" if code is not None else "")
