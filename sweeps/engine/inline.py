"""Tasks in the driver's own process, which meanwhile shows progress, saves results and heeds Ctrl-C."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future

from sweeps.engine import worker
from sweeps.engine.backend import Held
from sweeps.engine.packing import Packed

TICK_SECONDS = 0.25
_STOP_SECONDS = 0.2


class Inline:
    """Runs each task as it is submitted, and calls `tick` now and then while it lasts.

    Python heeds a signal only between two of the main thread's instructions, so `compiled` code runs in another thread,
    which an interrupt leaves behind. Other code keeps the main thread, which it may need for signals or connections.
    """

    name = "inline"
    workers = 1

    def __init__(self, compiled: bool = False) -> None:
        self._compiled = compiled
        self.tick: Callable[[], None] = lambda: None

    def submit(self, function: str, argument: Packed, inputs: Sequence[Held]) -> Held:
        given = [argument, *map(self.result, inputs)]
        run = self._in_a_thread if self._compiled else self._with_a_ticker
        if function != "run_batch":
            steps: list[Packed] = []
            run(lambda: steps.append(worker.run_step(*given)))
            return Held(steps[0])
        batch = worker.BatchRun(*given)
        with batch.surroundings():
            try:
                run(batch.run)
            except KeyboardInterrupt:
                batch.interrupted = True
        return Held(batch.rows())

    def finished(self, tasks: Sequence[Held], timeout: float) -> list[Held]:
        return list(tasks)

    def result(self, task: Held) -> Packed:
        assert task.packed is not None
        return task.packed

    def cancel(self, tasks: Sequence[Held], hurry: bool = False) -> None:
        pass

    def _in_a_thread(self, work: Callable[[], None]) -> None:
        thread, outcome, ended = _begin(work)
        try:
            while not ended.wait(TICK_SECONDS):
                self.tick()
        except BaseException:
            if not ended.is_set():  # it ends as soon as it is back in Python
                identity, stop = ctypes.c_ulong(thread.ident or 0), ctypes.py_object(KeyboardInterrupt)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, stop)
                ended.wait(_STOP_SECONDS)
            raise
        outcome.result()

    def _with_a_ticker(self, work: Callable[[], None]) -> None:
        done = threading.Event()

        def keep_ticking() -> None:
            while not done.wait(TICK_SECONDS):
                self.tick()

        _, outcome, _ = _begin(keep_ticking)
        try:
            work()
        finally:
            done.set()
            outcome.result()


def _begin(work: Callable[[], None]) -> tuple[threading.Thread, Future[None], threading.Event]:
    outcome: Future[None] = Future()
    ended = threading.Event()

    def run() -> None:
        with contextlib.suppress(KeyboardInterrupt):  # one that comes as the work ends
            try:
                work()
                outcome.set_result(None)
            except BaseException as error:
                outcome.set_exception(error)
            finally:
                ended.set()

    thread = threading.Thread(target=run, daemon=True, name="sweeps-inline")
    thread.start()
    return thread, outcome, ended
