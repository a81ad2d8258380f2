"""One trial without the platform around it."""

from functools import cache

from core.energy.parameters import Parameters
from core.energy.study import STUDY
from sweeps.config.recipe import Recipe, Request


@cache
def _defaults():
    return Recipe(Request({"study": "energy"})).base.values


def parameters(drive=None, **changes):
    """`drive` has changes to the default drive."""
    raw = _defaults() | changes | {"drive": _defaults()["drive"] | (drive or {})}
    return Parameters(**{name: field.parse(raw[name]) for name, field in STUDY.parameter_fields.items()})


def prepared(**changes):
    p = parameters(**changes)
    known = dict(vars(p))
    for step in STUDY.steps:
        known[step.name] = step.function(*(known[name] for name in step.arguments))
    return p, known["workload"]


def trial(**changes):
    return STUDY.run(*prepared(**changes))


def metrics(**changes):
    return trial(**changes).metrics
