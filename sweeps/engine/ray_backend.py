"""Tasks on Ray. Import this only once a session exists: see `ray_session`."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import OutOfMemoryError, RayError, RayTaskError

from core.errors import InputError
from sweeps.engine import bootstrap
from sweeps.engine.backend import Held, Lost
from sweeps.engine.packing import Packed

GRACE_SECONDS, HURRIED_SECONDS = 3, 1
STEP_RETRIES = 3  # also lets Ray make a step's result again when the node that held it is gone


class RayBackend:
    """A `borrowed` Ray is the caller's, and outlives the sweep."""

    name = "ray"

    def __init__(self, code: dict[str, Any], borrowed: bool, say: Callable[[str], None]) -> None:
        self._borrowed = borrowed
        cloudpickle.register_pickle_by_value(bootstrap)  # type: ignore[no-untyped-call]
        self._tasks = {
            "run_batch": ray.remote(num_cpus=1, max_retries=0)(bootstrap.call),
            "run_step": ray.remote(num_cpus=1, max_retries=STEP_RETRIES)(bootstrap.call),
        }
        self._code, self._say = ray.put(code), say
        self._workers, self._counted = -1, float("-inf")

    @property
    def workers(self) -> int:
        """The cluster's CPUs, counted anew every second, since nodes come and go."""
        if time.monotonic() - self._counted > 1:
            count = int(ray.cluster_resources().get("CPU", 0))
            if count != self._workers:
                self._say(
                    f"Ray has {count} worker{'s' * (count != 1)}." if count else "Ray has no workers; waiting for some."
                )
            self._workers, self._counted = count, time.monotonic()
        return self._workers

    def submit(self, function: str, argument: Packed, inputs: Sequence[Held]) -> Held:
        for held in inputs:
            if held.reference is None:
                held.reference, held.packed = ray.put(held.packed), None
        task: Any = self._tasks[function]
        return Held(reference=task.remote(self._code, function, argument, *(held.reference for held in inputs)))

    def finished(self, tasks: Sequence[Held], timeout: float) -> list[Held]:
        by_reference = {task.reference: task for task in tasks}
        references = list(by_reference)
        if not references:
            return []
        if timeout:
            ray.wait(references, timeout=timeout, fetch_local=False)
        ready, _ = ray.wait(references, num_returns=len(references), timeout=0, fetch_local=False)
        return [by_reference[reference] for reference in ready]

    def result(self, task: Held) -> Packed:
        try:
            result: Packed | str = ray.get(task.reference)
        except RayError as error:
            cause = error.cause if isinstance(error, RayTaskError) else error
            if isinstance(cause, OutOfMemoryError):
                raise Lost("it ran out of memory, and Ray stopped it") from None
            if isinstance(cause, RayError | SystemExit | MemoryError):
                raise Lost(f"its worker died ({type(cause).__name__})") from None
            raise InputError(f"a worker cannot run the study: {cause}") from None
        if isinstance(result, str):
            raise InputError(f"{result}. Install the same versions on every node, as constraints.txt pins them.")
        return result

    def cancel(self, tasks: Sequence[Held], hurry: bool = False) -> None:
        """Cancelling a task just as it ends can abort the driver, so only long ones are, and only if Ray stays."""
        references = [task.reference for task in tasks if task.reference is not None]
        if references and self._borrowed:
            grace = HURRIED_SECONDS if hurry else GRACE_SECONDS
            for reference in ray.wait(references, num_returns=len(references), timeout=grace)[1]:
                ray.cancel(reference, force=True)
