"""Progress on standard error: a bar on a terminal, an occasional line elsewhere."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from core.kernel_cache import compiler_since
from sweeps.console.terminal import duration, errors, say

if TYPE_CHECKING:
    from rich import progress as bars

FIRST_LINE_SECONDS, LINE_SECONDS = 5.0, 10.0
_STILL_SECONDS = 3.0


class Progress:
    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._bar: bars.Progress | None = None
        self._total = 0
        self._watching: float | None = time.time()  # for a compilation, since then
        self._printed = 0.0
        self._last = 0, 0.0
        self._first: tuple[int, float] | None = None

    def say(self, message: str) -> None:
        if not self._quiet:
            say(message, errors)

    @contextmanager
    def running(self, total: int) -> Iterator[None]:
        self._total = total
        self._last = 0, time.monotonic()
        self._printed = time.monotonic() - LINE_SECONDS + FIRST_LINE_SECONDS
        if self._quiet or not total or not sys.stderr.isatty():
            yield
            return
        from rich import progress as bars

        columns = (bars.SpinnerColumn(), bars.BarColumn(), bars.TextColumn("{task.description}"))
        with bars.Progress(*columns, console=errors, transient=True, refresh_per_second=4) as self._bar:
            self._bar.add_task(self._line(0), total=total)
            yield
        self._bar = None

    def update(self, done: int, preparations: int) -> None:
        if self._watching and _is_ours(compiler_since(self._watching)):
            self._watching = None
            self.say("Compiling the inner loops, once. Later runs will not wait for this.")
        if done != self._last[0]:
            self._last = done, time.monotonic()
        line = self._line(done)
        if (still := time.monotonic() - self._last[1]) > _STILL_SECONDS:
            line += f"; still running, {duration(still)} since the {'last ended' if done else 'start'}"
        line += f"; {preparations:,} preparations so far" * (preparations > 1 and not done)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, description=line)
        elif time.monotonic() - self._printed > LINE_SECONDS:
            self._printed = time.monotonic()
            self.say(line)

    def _line(self, done: int) -> str:
        """The rate counts from the first result, since that one waits for imports and compilation."""
        line = f"{done:,} of {self._total:,} trials"
        if done and not self._first:
            self._first = done, time.monotonic()
        if not self._first or done == self._first[0]:
            return line
        rate = (done - self._first[0]) / (time.monotonic() - self._first[1])
        if time.monotonic() - self._last[1] > max(_STILL_SECONDS, 3 * (self._last[1] - self._first[1]) / done):
            return line  # the trials at hand are unlike those before
        return f"{line}, {rate:,.{0 if rate >= 10 else 2}f}/s, {duration((self._total - done) / rate)} left"


def _is_ours(process: int | None) -> bool:
    """Whether it is this process, or a local worker that this one started."""
    if process in (None, os.getpid()):
        return process is not None
    import psutil

    try:
        return any(parent.pid == os.getpid() for parent in psutil.Process(process).parents())
    except psutil.Error:
        return False
