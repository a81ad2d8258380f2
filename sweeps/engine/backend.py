"""Where tasks run. A task is a function of `worker` by name, a packed argument, and other tasks' results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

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

    def cancel(self, tasks: Sequence[Held], hurry: bool = False) -> None: ...
