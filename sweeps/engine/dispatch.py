"""The loop that cuts trials into batches, keeps workers busy, and deals with batches that are lost."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.study import Study
from sweeps.config.settings import Settings
from sweeps.console.interrupts import uninterrupted
from sweeps.engine.backend import Backend, Held, Lost
from sweeps.engine.inline import Inline
from sweeps.engine.packing import Packed, pack, unpack
from sweeps.engine.preparations import Group, Preparations
from sweeps.engine.rows import Failure, Rows, tabulate
from sweeps.engine.worker import Batch
from sweeps.grid.block import Trials
from sweeps.studies.models import Model

BATCH_SECONDS = 0.4
DRIVER_SECONDS_A_BATCH = 0.005  # with many workers, batches grow so that the driver keeps up
MAX_BATCH = 100_000
RAY_START_SECONDS = 8.0
LONE_ATTEMPTS = 3

Sink = Callable[[Trials, pa.Table, Mapping[str, pa.Table]], None]


@dataclass(frozen=True)
class _Job:
    """`losses` counts how often a process died with these trials in its batch; `lone_losses`, with one alone.

    `errors` counts how often they have ended in error.
    """

    trials: Trials
    inputs: tuple[Held, ...]
    losses: int = 0
    lone_losses: int = 0
    errors: int = 0


@dataclass
class _Pace:
    """How fast trials go, leaving out the slowest batch, which is likely to have paid for compilation."""

    seconds: float = 0
    trials: int = 0
    slowest: tuple[float, int] = (0, 0)

    def add(self, seconds: float, trials: int) -> None:
        (seconds, trials), self.slowest = sorted([(seconds, trials), self.slowest])
        self.seconds, self.trials = self.seconds + seconds, self.trials + trials

    def seconds_for(self, trials: int) -> float:
        """0 until enough has been seen to tell."""
        return self.seconds / self.trials * trials if self.trials and self.seconds > BATCH_SECONDS else 0


class Dispatcher:
    """`sink` gets each batch's rows, and `tick` now and then the number of preparations begun.

    With `upgrade`, the dispatcher moves to the backend that it returns once the work left is worth the start.
    Each `run` works off the groups that `preparations` has at the time.
    """

    def __init__(
        self,
        model: Model,
        study: Study,
        settings: Settings,
        preparations: Preparations,
        sink: Sink,
        tick: Callable[[int], None],
        backend: Backend,
        upgrade: Callable[[], Backend] | None = None,
    ) -> None:
        self._model, self._study, self._settings = model, study, settings
        self._preparations, self._sink, self._tick = preparations, sink, tick
        self._groups: deque[Group] = deque()
        self._queue: deque[_Job] = deque()
        self._flying: dict[Held, _Job] = {}
        self._steps: list[Held] = []
        self._steps_sent = self._unsent = 0
        self._recent: deque[tuple[int, float]] = deque(maxlen=16)
        self._guard_all = self._stopped = False
        self._folder = str(Path.cwd())
        self._backend, self._upgrade, self._pace = backend, upgrade, _Pace()
        if isinstance(backend, Inline):
            backend.tick = lambda: self._tick(self._steps_sent)

    def run(self, later: int = 0) -> bool:
        """`later` trials are yet to come. Returns whether all have run, and `run.fail_fast` has not stopped them."""
        self._groups.extend(self._preparations.groups)
        self._unsent = sum(len(group.trials) for group in self._groups)
        pace, hurry = self._pace, False
        try:
            while (self._unsent or self._flying) and not self._stopped:
                started, unsent = time.monotonic(), self._unsent
                while self._unsent and len(self._flying) < self._room() and not self._stopped:
                    self._send()
                self._collect([])
                pace.add(time.monotonic() - started, unsent - self._unsent)
                left = self._unsent + later
                if self._upgrade and left > 1 and pace.seconds_for(left) > RAY_START_SECONDS:
                    self._backend, self._upgrade = self._upgrade(), None
        except KeyboardInterrupt:
            hurry = True
            with contextlib.suppress(Exception):  # the signal may have ended Ray too
                self._collect([], timeout=0)
            raise
        finally:
            self._backend.cancel([*self._flying, *self._steps], hurry)
        return not self._stopped

    def _room(self) -> int:
        """More tasks than workers: none waits for the driver, and an autoscaler sees the demand."""
        return 1 if self._backend.name == "inline" else max(2 * self._backend.workers, 4)

    def _size(self, seconds: float) -> int:
        if not self._recent:
            return 1
        count, spent = (sum(column) for column in zip(*self._recent, strict=True))
        by_time = seconds * count / max(spent, 1e-6)
        share_of_rest = math.ceil(self._unsent / self._room())  # so that all workers finish together
        return max(1, min(int(by_time), 64 * count, share_of_rest, MAX_BATCH))

    def _send(self) -> None:
        if not self._queue:
            group = self._groups.popleft()
            inputs = tuple(self._preparations.take(node, self._submit_step) for node in group.needs)
            self._queue.append(_Job(group.trials, inputs))
        job = self._queue.popleft()
        seconds = max(BATCH_SECONDS, DRIVER_SECONDS_A_BATCH * self._backend.workers)
        size = self._size(seconds)
        if size < len(job.trials):
            self._queue.appendleft(replace(job, trials=job.trials[size:]))
            job = replace(job, trials=job.trials[:size])
        constants, varied = job.trials.block.arguments(self._study.parameter_fields, job.trials.points)
        guarded = self._guard_all or job.losses > 0
        settings = self._settings
        fail_fast = settings.fail_fast
        batch = Batch(
            len(job.trials), constants, varied, 2 * seconds, settings.timeout, guarded, fail_fast, self._folder
        )
        self._unsent -= len(job.trials)
        self._flying[self._backend.submit("run_batch", self._addressed(batch), job.inputs)] = job

    def _addressed(self, content: Any) -> Packed:
        return pack((self._model, pack(content)))

    def _submit_step(self, content: tuple[Any, ...], inputs: Sequence[Held]) -> Held:
        while len(self._steps) >= 2 * self._room():
            self._collect(self._steps)
        self._steps.append(self._backend.submit("run_step", self._addressed((content, self._settings.retries)), inputs))
        self._steps_sent += 1
        return self._steps[-1]

    def _collect(self, also: Sequence[Held], timeout: float = 0.5) -> None:
        for task in self._backend.finished([*self._flying, *also], timeout):
            if task not in self._flying:
                self._steps.remove(task)
                continue
            job = self._flying.pop(task)
            try:
                rows: Rows = unpack(self._backend.result(task))
            except Lost as loss:
                self._recover(job, str(loss))
            else:
                self._accept(job, rows)
        if self._steps and not also:
            ended = self._backend.finished(self._steps, timeout=0)
            self._steps = [task for task in self._steps if task not in ended]
        self._tick(self._steps_sent)

    def _accept(self, job: _Job, rows: Rows) -> None:
        count = len(rows.table)
        ended, table, details = job.trials[:count], rows.table, rows.details
        if job.errors < self._settings.retries:
            failed = pc.equal(table["status"], "error").to_numpy(zero_copy_only=False)
            if failed.any():
                self._requeue(replace(job, trials=ended[failed], lone_losses=0, errors=job.errors + 1))
                ended, table, places = ended[~failed], table.filter(~failed), pa.array(np.cumsum(~failed) - 1)
                details = {name: t.set_column(0, "_row", places.take(t["_row"])) for name, t in details.items()}
        with uninterrupted():
            self._sink(ended, table, details)
        if rows.interrupted and self._backend.name == "inline":
            raise KeyboardInterrupt
        if count < len(job.trials):
            self._requeue(replace(job, trials=job.trials[count:]))
            if len(table) < count:  # the retries come first, so that run.fail_fast stops where it would without
                self._queue.insert(1, self._queue.popleft())
        if count and rows.seconds:
            self._recent.append((count, rows.seconds))
        self._stopped |= self._settings.fail_fast and "error" in table["status"].unique().to_pylist()

    def _recover(self, job: _Job, reason: str) -> None:
        """First run the batch guarded. If even that dies, say with its node, close in on the trial by halves."""
        self._guard_all |= self._settings.timeout is not None  # more time-outs are likely; each would cost a worker
        if broken := self._broken_input(job):
            self._fail(job, f"its preparation failed: {broken}")
        elif job.lone_losses + 1 >= LONE_ATTEMPTS:
            self._fail(job, reason)
        elif len(job.trials) == 1 or not job.losses:
            self._requeue(replace(job, losses=job.losses + 1, lone_losses=job.lone_losses + (len(job.trials) == 1)))
        else:
            half = len(job.trials) // 2
            self._requeue(replace(job, trials=job.trials[half:]))
            self._requeue(replace(job, trials=job.trials[:half]))

    def _broken_input(self, job: _Job) -> str | None:
        try:
            for held in self._backend.finished([held for held in job.inputs if held.packed is None], timeout=0):
                self._backend.result(held)
        except Lost as loss:
            return str(loss)
        return None

    def _fail(self, job: _Job, reason: str) -> None:
        count = len(job.trials)
        self._accept(job, Rows(*tabulate(self._study, [Failure("error", reason)] * count, [0.0] * count)))

    def _requeue(self, job: _Job) -> None:
        self._queue.appendleft(job)
        self._unsent += len(job.trials)
