"""What runs on a worker, or in the driver when there is no Ray: one batch of trials, or one step."""

import contextlib
import copy
import enum
import itertools
import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from functools import lru_cache
from pathlib import Path, PurePath
from typing import IO, Any, NoReturn

from core.arrays import Array
from core.errors import InputError
from core.inputs.files import InputFile
from core.study import Outcome, Study
from sweeps.engine import guard
from sweeps.engine.packing import Packed, pack, unpack
from sweeps.engine.rows import Failure, Rows, tabulate
from sweeps.studies import copies
from sweeps.studies.models import Model, describe_exception

_UNCHANGEABLE = (type(None), int, float, str, bytes, enum.Enum, PurePath, InputFile)


@dataclass(frozen=True)
class Batch:
    """`count` trials. The worker hands back what it has after `budget` seconds, and the rest is sent again.

    A `guarded` batch runs in a child process, so that a trial that kills it can be told from the others.
    Each trial of a user's study starts in `folder`, if this node has it.
    """

    count: int
    constants: Mapping[str, Any]
    varied: Mapping[str, Array]
    budget: float
    timeout: float | None = None
    guarded: bool = False
    fail_fast: bool = False
    folder: str = "."


@lru_cache(maxsize=4)
def _study(model: Model) -> Study:
    return model.load()


def forget_studies() -> None:
    """A notebook may have edited and reloaded its module since the last sweep."""
    _study.cache_clear()


class BatchRun:
    """One batch under way. `inputs` are the results of the steps that the study's `run` takes."""

    def __init__(self, packed: Packed, *inputs: Packed) -> None:
        self._task = packed, *inputs
        self._model, content = unpack(packed)
        self._study = _study(self._model)  # first, because the batch may hold objects of the study's own classes
        self._started = time.perf_counter()
        self._batch: Batch = unpack(content)
        self._inputs = dict(zip(self._study.prepared, inputs, strict=True))
        self._prepared = {name: unpack(value) for name, value in self._inputs.items()}
        self._results: list[Any] = []
        self._seconds: list[float] = []
        self.deadline = self._started + self._batch.budget
        self.interrupted = False

    @contextlib.contextmanager
    def surroundings(self) -> Iterator[None]:
        """What trials need around them, and leave behind."""
        with working_folder_kept(), copies.for_one_batch():
            yield

    def run(self) -> None:
        batch, results, seconds = self._batch, self._results, self._seconds
        if failure := next((value for value in self._prepared.values() if isinstance(value, Failure)), None):
            trials: guard.Trials = itertools.repeat((failure, 0.0), batch.count)
        else:
            trials = (
                guard.in_child(self._task, self.deadline, batch.timeout, self.trials)
                if batch.guarded
                else self.trials(0)
            )
        for result, took in trials:
            results.append(result)
            seconds.append(took)

    def rows(self) -> Packed:
        """`Rows` of the trials that have ended. Another thread may still be adding to them."""
        seconds = self._seconds[: self._batch.count]
        table, details = tabulate(self._study, self._results[: len(seconds)], seconds)
        return pack(Rows(table, details, time.perf_counter() - self._started, self.interrupted))

    def trials(self, first: int) -> Iterator[tuple[Any, float]]:
        """The result and duration of each trial from the `first` on."""
        batch, prepared, clock = self._batch, self._prepared, time.perf_counter
        run, parameters, deadline, users = (
            self._study.run,
            self._study.parameters,
            self.deadline,
            not self._model.shipped,
        )
        values, names = dict(batch.constants), list(batch.varied)
        columns = [column[first:].tolist() for column in batch.varied.values()]
        # A user's trial meets the current folder, its arguments and its steps' results as no earlier one left them.
        folder = os.fsencode(batch.folder if Path(batch.folder).is_dir() else Path.cwd())
        changeable = self._changeable() if users else []
        shared = {name: self._inputs[name] for name, value in prepared.items() if users and not _is_files(value)}
        limit = guard.time_limit(batch.timeout) if batch.timeout else None
        for row in zip(*columns, strict=True) if names else itertools.repeat((), batch.count - first):
            values.update(zip(names, row, strict=False))
            started = clock()
            try:
                if users:
                    os.chdir(folder)
                if shared:
                    prepared = prepared | {name: unpack(packed) for name, packed in shared.items()}
                if limit:
                    limit.start()
                own = values | {name: copy.deepcopy(values[name]) for name in changeable} if changeable else values
                result = run(parameters(**own), **prepared)
                # A function may return one object again and again, changed in between.
                result = result.copy() if type(result) is dict else _kept(result) if users else result
            except (Exception, SystemExit) as error:
                result = _failure(error)
            finally:
                if limit:
                    limit.stop()
            ended = clock()
            if self.interrupted:
                return
            yield result, ended - started
            if ended > deadline or (batch.fail_fast and type(result) is Failure and result.status == "error"):
                return

    def _changeable(self) -> list[str]:
        """The parameters of which each trial needs a copy of its own."""
        columns = {name: column for name, column in self._batch.varied.items() if column.dtype == object}
        samples = {name: [value] for name, value in self._batch.constants.items()} | columns
        return [name for name, items in samples.items() if not all(isinstance(i, _UNCHANGEABLE) for i in items)]


@contextlib.contextmanager
def working_folder_kept() -> Iterator[None]:
    try:
        before = Path.cwd()
    except FileNotFoundError:  # a worker outlives the folder that it was started in
        os.chdir(before := Path(os.sep))
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            os.chdir(before)


def run_batch(packed: Packed, *inputs: Packed) -> Packed:
    """Returns `Rows`."""
    with working_folder_kept():
        batch = BatchRun(packed, *inputs)
        with batch.surroundings():
            try:
                batch.run()
            except KeyboardInterrupt:
                batch.interrupted = True
    return batch.rows()


def serve(requests: IO[bytes], answers: IO[bytes]) -> NoReturn:
    """Be the child process in which guarded batches run."""

    def prepare(task: tuple[Packed, ...], first: int, budget: float) -> guard.Trials:
        batch = BatchRun(*task)
        batch.deadline = time.perf_counter() + budget

        def trials() -> guard.Trials:
            with batch.surroundings():
                yield from batch.trials(first)

        return trials()

    guard.serve(prepare, requests, answers)


def run_step(packed: Packed, *inputs: Packed) -> Packed:
    """`sources` names the step that each input comes from, and says whether it is one of a list of shards."""
    model, content = unpack(packed)
    study = _study(model)
    (name, arguments, sources), retries = unpack(content)
    for (source, gathered), value in zip(sources, map(unpack, inputs), strict=True):
        if isinstance(value, Failure):
            return pack(value)
        if gathered:
            arguments[source].append(value)
        else:
            arguments[source] = value
    for _ in range(retries + 1):
        with working_folder_kept():
            result = _attempt(lambda: study.step_named[name].function(**arguments))
        if not isinstance(result, Failure) or result.status != "error":
            break
    return pack(result)


def _is_files(prepared: Any) -> bool:
    return isinstance(prepared, dict) and all(isinstance(item, copies.Content) for item in prepared.values())


def _kept(result: Any) -> Any:
    if isinstance(result, Mapping):
        return dict(result)
    return copy.deepcopy(result) if isinstance(result, Outcome) or is_dataclass(result) else result


def _attempt(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except (Exception, SystemExit) as error:
        return _failure(error)


def _failure(error: BaseException) -> Failure:
    return (
        Failure("invalid", str(error)) if isinstance(error, InputError) else Failure("error", describe_exception(error))
    )
