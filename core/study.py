"""What a study is: typed parameters in, flat metrics out, and optional detail tables."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from core.fields import Field, fields_of
from core.steps import Step
from core.views import Finding, Plot, Results


class Outcome(NamedTuple):
    """A trial's metrics together with detail tables, each a mapping from column name to a sequence."""

    metrics: Mapping[str, Any]
    tables: Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Study:
    """A deterministic model, and how to read its results. `conf/study/NAME.yaml` names it and has its defaults.

    Attributes:
        version: raised whenever the same parameters come to give other numbers.
        parameters: a dataclass whose fields are annotated with `About`.
        metrics: a `TypedDict`, annotated likewise; None if they are known only from what `run` returns.
        run: takes the parameters, then any steps' results by name. Returns the metrics or an `Outcome`, or
            raises `Invalid`.
        steps: shared work, each after the steps that it needs.
        tables: a `TypedDict` for one row of each detail table.
        options: for a parameter that accepts `all` and `glob()`, a function that lists its values. Its
            arguments are named after `Read` steps.
        minimize, maximize: the objectives, which `sweeps best` and the report use by default.
        conditions: parameters that describe the world and not the design, such as the load. By default,
            designs compete only under equal conditions. A preset stands for its keys too.
        conditions_if: further conditions, which count if some trial meets the `--where` that is their key.
        contenders: a `--where` that a design must meet to be called best, unless none does.
        headline: the metrics that a table of results shows by default.
        findings: the answer to the study's question, shown at the end of a run and on top of the report.
            It gets only the designs that meet `--require`, and is not called if none does.
        advice: warnings before a run, from the values that each parameter is given, as they were written.
        plots: the report's plots. Those that do not apply to a sweep are None.
    """

    version: int
    parameters: type
    metrics: type | None
    run: Callable[..., Any]
    steps: tuple[Step, ...] = ()
    tables: Mapping[str, type] = field(default_factory=dict)
    options: Mapping[str, Callable[..., Iterable[str]]] = field(default_factory=dict)
    minimize: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    conditions_if: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    contenders: str = ""
    headline: tuple[str, ...] = ()
    findings: Callable[[Results], Iterable[Finding]] | None = None
    plots: Callable[[Results], Iterable[Plot | None]] | None = None
    advice: Callable[[Mapping[str, Sequence[Any]]], Iterable[str]] | None = None

    @cached_property
    def parameter_fields(self) -> dict[str, Field]:
        return fields_of(self.parameters)

    @cached_property
    def metric_fields(self) -> dict[str, Field]:
        return fields_of(self.metrics) if self.metrics else {}

    @cached_property
    def step_named(self) -> dict[str, Step]:
        return {step.name: step for step in self.steps}

    @cached_property
    def prepared(self) -> tuple[str, ...]:
        """The steps whose results `run` takes."""
        return tuple(inspect.signature(self.run).parameters)[1:]
