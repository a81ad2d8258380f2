"""Python's search for cyclic garbage, which would take a third of a short command: what imports make is no garbage."""

import atexit
import gc

_OBJECTS_BETWEEN_SEARCHES = 5_000
_paused = False


def pause() -> None:
    """For a process that runs one command and ends. It also spares the last search, at the exit."""
    global _paused
    _paused = True
    gc.disable()
    atexit.register(gc.freeze)


def resume() -> None:
    """Call it before the work begins. What exists by then is never searched."""
    global _paused
    if _paused:
        _paused = False
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
        gc.enable()
