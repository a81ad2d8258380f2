"""Work that trials share: reading an input, learning groups, fitting a model.

A step is a plain function. Each of its arguments is named after a parameter of the study or an earlier step,
so it can depend on nothing that it does not declare, and the engine runs it once for each distinct set of
arguments. Results are pickled on their way, and the NumPy arrays in them arrive read-only.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Step:
    """`ignores` looks at the trial's values for the step's parameters, and names those that cannot matter.

    They are passed as None. So a step that needs `seed` only to make a synthetic trace runs once, and not
    once a seed, when a real trace is given.
    """

    name: str
    function: Callable[..., Any]
    ignores: Callable[[Mapping[str, Any]], Iterable[str]] | None = None

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.function).parameters)


class Read(Step):
    """Runs where the user's files are, before any trial. An `InputError` here stops the sweep."""


class Split(Step):
    """As `Read`, but a generator of shards (a host, a day), of which only a few are in memory at a time."""


class Prepare(Step):
    """Runs on a worker; once for each shard if an argument is sharded. `Invalid` passes on to its trials."""


class Gather(Step):
    """Runs on a worker, and gets its sharded argument as a list, in the order of the shards."""
