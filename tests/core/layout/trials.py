"""One trial without the platform around it."""

from core.layout.study import STUDY
from tests.core.defaults import defaults_with


def prepared(**changes):
    """The parameters, and what each step made of them."""
    p = defaults_with("layout", **changes)
    known = dict(vars(p))
    for step in STUDY.steps:
        known[step.name] = step.function(*(known[name] for name in step.arguments))
    return p, known
