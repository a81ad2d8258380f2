"""One trial without the platform around it."""

from core.energy.study import STUDY
from tests.core.defaults import defaults_with, recipe


def parameters(drive=None, **changes):
    """`drive` has changes to the default drive."""
    return defaults_with("energy", drive=recipe("energy").base.values["drive"] | (drive or {}), **changes)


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
