"""Failure curves that users give as points, for ages that the paper leaves out or drives of their own."""

from bisect import bisect_right
from functools import partial
from itertools import pairwise
from typing import Annotated, Self

import pydantic

from core.errors import InputError, Invalid, listing
from core.failure_curves import PAPER_AGE, PAPER_MODEL, Estimate, FailureModel
from core.fields import About, Preset

_Utilization = Annotated[float, About(unit="fraction", ge=0, le=1)]
_Afr = Annotated[float, About(unit="fraction", ge=0, lt=1)]
_Celsius = Annotated[float, About(unit="C")]
_Factor = Annotated[float, About(gt=0)]
_Transitions = Annotated[float, About(unit="/month", ge=0)]


class AgeCurves(Preset):
    """Straight lines join the points. Beyond them a curve keeps its last value, or goes on rising."""

    age: Annotated[float, About("The age that these curves are for.", "y", ge=0)]
    utilization: Annotated[tuple[tuple[_Utilization, _Afr], ...], About("Pairs of utilization and AFR.")]
    temperature: Annotated[tuple[tuple[_Celsius, _Factor], ...], About("Pairs of temperature and factor.")]
    transitions: Annotated[tuple[tuple[_Transitions, _Afr], ...], About("Pairs of transitions a month and added AFR.")]

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("utilization", "temperature", "transitions"):
            points = getattr(self, name)
            if len(points) < 2 or any(a >= b for (a, _), (b, _) in pairwise(points)):
                raise InputError(f"{name} needs two points or more, in rising order of their first values.")
        return self


class Curves(Preset):
    """Curves for the age of three replace the paper's."""

    ages: Annotated[tuple[AgeCurves, ...], About("The curves of each age.")]

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        if len({entry.age for entry in self.ages}) < len(self.ages):
            raise InputError("an age stands twice.")
        return self


def failure_model(age: float, curves: Curves | None) -> FailureModel:
    given = {entry.age: entry for entry in curves.ages} if curves else {}
    if own := given.get(age):
        return FailureModel(
            partial(_read, own.utilization), partial(_read, own.temperature), partial(_read, own.transitions)
        )
    if age == PAPER_AGE:
        return PAPER_MODEL
    known = listing(f"{years:g}" for years in sorted({PAPER_AGE, *given}))
    raise Invalid(
        f"There are no failure curves for age={age:g} years, only for {known}. "
        "Give that age's points in curves_file=, or choose another age."
    )


def _read(points: tuple[tuple[float, float], ...], x: float) -> Estimate:
    if x < points[0][0]:
        return Estimate(points[0][1], True)
    after = min(bisect_right(points, x, key=lambda point: point[0]), len(points) - 1)
    (x0, y0), (x1, y1) = points[after - 1], points[after]
    y = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return Estimate(max(y, y1), True) if x > x1 else Estimate(y, False)
