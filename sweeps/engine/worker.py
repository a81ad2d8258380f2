"""What runs on a worker, or in the driver when there is no Ray: one batch of trials, or one step."""

import itertools
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from core.arrays import Array
from core.errors import InputError
from core.study import Study
from sweeps.engine import guard
from sweeps.engine.packing import Packed, pack, unpack
from sweeps.engine.rows import Failure, Rows, tabulate
from sweeps.models import Model, describe_exception


@dataclass(frozen=True)
class Batch:
    """`count` trials. The worker hands back what it has after `budget` seconds, and the rest is sent again.

    A `guarded` batch runs in a child process, so that a trial that kills it can be told from the others.
    """

    count: int
    constants: Mapping[str, Any]
    varied: Mapping[str, Array]
    budget: float
    timeout: float | None = None
    guarded: bool = False
    fail_fast: bool = False


@lru_cache(maxsize=4)
def _study(model: Model) -> Study:
    return model.load()


def forget_studies() -> None:
    """A notebook may have edited and reloaded its module since the last sweep."""
    _study.cache_clear()


def run_batch(packed: Packed, *inputs: Packed) -> Packed:
    """`inputs` are the results of the steps that the study's `run` takes. Returns `Rows`."""
    model, content = unpack(packed)
    study = _study(model)  # first, because the batch may hold objects of the study's own classes
    started = time.perf_counter()
    batch: Batch = unpack(content)
    prepared = dict(zip(study.prepared, map(unpack, inputs), strict=True))
    results: list[Any] = []
    seconds: list[float] = []
    interrupted = False
    if failure := _first_failure(prepared):
        results, seconds = [failure] * batch.count, [0.0] * batch.count
    else:
        deadline = started + batch.budget

        def run_from(first: int) -> Iterator[tuple[Any, float]]:
            return _trials(study, batch, prepared, first, deadline)

        try:
            for result, took in guard.in_child(run_from, deadline, batch.timeout) if batch.guarded else run_from(0):
                results.append(result)
                seconds.append(took)
        except KeyboardInterrupt:
            interrupted = True
    table, details = tabulate(study, results[: len(seconds)], seconds)
    return pack(Rows(table, details, time.perf_counter() - started, interrupted))


def run_step(packed: Packed, *inputs: Packed) -> Packed:
    """`sources` names the step that each input comes from, and says whether it is one of a list of shards."""
    model, content = unpack(packed)
    study = _study(model)
    name, arguments, sources = unpack(content)
    for (source, gathered), value in zip(sources, map(unpack, inputs), strict=True):
        if isinstance(value, Failure):
            return pack(value)
        if gathered:
            arguments[source].append(value)
        else:
            arguments[source] = value
    return pack(_attempt(lambda: study.step_named[name].function(**arguments)))


def _first_failure(prepared: Mapping[str, Any]) -> Failure | None:
    return next((value for value in prepared.values() if isinstance(value, Failure)), None)


def _attempt(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except (Exception, SystemExit) as error:
        return _failure(error)


def _failure(error: BaseException) -> Failure:
    return (
        Failure("invalid", str(error)) if isinstance(error, InputError) else Failure("error", describe_exception(error))
    )


def _trials(
    study: Study, batch: Batch, prepared: Mapping[str, Any], first: int, deadline: float
) -> Iterator[tuple[Any, float]]:
    """The result and duration of each trial from the `first` on."""
    run, parameters, clock = study.run, study.parameters, time.perf_counter
    values, names = dict(batch.constants), list(batch.varied)
    columns = [column[first:].tolist() for column in batch.varied.values()]
    limit = guard.time_limit(batch.timeout) if batch.timeout else None
    for row in zip(*columns, strict=True) if names else itertools.repeat((), batch.count - first):
        values.update(zip(names, row, strict=False))
        started = clock()
        try:
            if limit:
                limit.start()
            result = run(parameters(**values), **prepared)
        except (Exception, SystemExit) as error:
            result = _failure(error)
        finally:
            if limit:
                limit.stop()
        ended = clock()
        # A function may return one dict again and again, changed in between.
        yield (result.copy() if type(result) is dict else result), ended - started
        if ended > deadline or (batch.fail_fast and type(result) is Failure and result.status == "error"):
            return
