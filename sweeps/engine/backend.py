"""Where tasks run. A task is a function of `worker` by name, a packed argument, and other tasks' results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from sweeps.engine import worker
from sweeps.engine.packing import Packed


@dataclass(eq=False)
class Held:
    """A value that is here, or in Ray's object store, or on its way there."""

    packed: Packed | None = None
    reference: Any = None


class Lost(Exception):
    """A task's process or node died."""


class Backend(Protocol):
    name: str

    @property
    def workers(self) -> int: ...

    def submit(self, function: str, argument: Packed, inputs: Sequence[Held]) -> Held: ...

    def finished(self, tasks: Sequence[Held], timeout: float) -> list[Held]:
        """Those of `tasks` that have ended, waiting up to `timeout` for the first."""

    def result(self, task: Held) -> Packed:
        """Raises `Lost`."""

    def cancel(self, tasks: Sequence[Held]) -> None: ...


class Inline:
    """Runs each task as it is submitted."""

    name = "inline"
    workers = 1

    def submit(self, function: str, argument: Packed, inputs: Sequence[Held]) -> Held:
        return Held(getattr(worker, function)(argument, *map(self.result, inputs)))

    def finished(self, tasks: Sequence[Held], timeout: float) -> list[Held]:
        return list(tasks)

    def result(self, task: Held) -> Packed:
        assert task.packed is not None
        return task.packed

    def cancel(self, tasks: Sequence[Held]) -> None:
        pass
