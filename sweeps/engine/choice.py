"""Which backend a sweep starts on, and which it may move to."""

import os
from collections.abc import Callable
from contextlib import ExitStack

from threadpoolctl import threadpool_limits

from sweeps.config.settings import Settings
from sweeps.console.interrupts import interruptible
from sweeps.engine.backend import Backend
from sweeps.engine.inline import Inline
from sweeps.engine.shipping import package_code
from sweeps.user_code.snapshot import Snapshot


def choose_backend(
    settings: Settings, snapshot: Snapshot, prefer_ray: bool, stack: ExitStack, say: Callable[[str], None]
) -> tuple[Backend, Callable[[], Backend] | None]:
    """The backend and, for `auto`, how to get a better one. Closing `stack` ends a Ray that was started for this."""
    address = settings.address or os.environ.get("RAY_ADDRESS") or "local"

    def start_ray() -> Backend:
        from sweeps.engine import ray_session

        borrowed = ray_session.caller_has_ray()
        local = address == "local" and not borrowed
        code = package_code(snapshot, local)
        if borrowed:
            ray_session.require_same_cluster(settings.address)
            if settings.cpus:
                say("run.cpus has no effect on the Ray that you have started.")
        else:
            say("Starting Ray." if local else f"Joining Ray at {address}.")
            stack.enter_context(ray_session.local_ray(settings.cpus) if local else ray_session.cluster(address))
        stack.enter_context(interruptible())  # Ray has put in its own handler
        from sweeps.engine.ray_backend import RayBackend

        return RayBackend(code, borrowed, say)

    needs_ray = prefer_ray or settings.timeout or address != "local"
    if settings.engine == "ray" or (settings.engine == "auto" and needs_ray):
        return start_ray(), None
    stack.enter_context(threadpool_limits(1))  # as on a worker, so that sums are taken in the same order
    return Inline(snapshot.model.shipped or snapshot.reach.compiled), start_ray if settings.engine == "auto" else None
