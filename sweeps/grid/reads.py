"""The steps that open users' files. They run in the driver, once, and what they skip is recorded."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from core.errors import InputError
from core.inputs.reading import auditing
from core.steps import Step
from sweeps.console import terminal
from sweeps.grid.values import canonical


class Reads:
    def __init__(self, max_skipped: float, warn: Callable[[str], None]) -> None:
        self._max_skipped, self.warn = max_skipped, warn
        self._results: dict[tuple[str, ...], Any] = {}
        self.readings: list[dict[str, Any]] = []

    def result(self, step: Step, arguments: Mapping[str, Any]) -> Any:
        """What a `Read` step returns."""
        key = (step.name, *(canonical(arguments[name]) for name in step.arguments))
        if key not in self._results:
            with self._audited():
                self._results[key] = step.function(**arguments)
        return self._results[key]

    def shards(self, step: Step, arguments: Mapping[str, Any]) -> Iterator[Any]:
        """What a `Split` step yields. Nothing is kept."""
        end = object()
        with self._audited():
            pieces = iter(step.function(**arguments))
        while True:
            with self._audited():
                piece = next(pieces, end)
            if piece is end:
                return
            yield piece

    def forget(self) -> None:
        self._results.clear()

    @contextmanager
    def _audited(self) -> Iterator[None]:
        try:
            with auditing(self._max_skipped) as readings:
                yield
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}.") from None
        for reading in readings:
            if (account := reading.as_dict()) not in self.readings:
                self.readings.append(account)
                if self.warn is terminal.warn:  # a program finds the same in `sweep.yaml`
                    terminal.say(f"{reading.name}: {reading.summary()}", terminal.errors)
                for message in reading.warnings:
                    self.warn(f"{reading.name}: {message}")
