from dataclasses import replace
from functools import cache

from core.pool.study import STUDY, run
from sweeps.config.recipe import Request
from sweeps.sweep import Sweep

BARE = {"ure_rate": 0, "detect_delay": 0, "access_rate": 0, "fill": 1, "capacity": 1}


@cache
def _defaults():
    part = Sweep(Request({"study": "pool"}), print).grid.parts[0]
    return STUDY.parameters(**part.block.arguments(STUDY.parameter_fields, part.points)[0])


def pool(**values):
    """The metrics of one trial: the defaults, with these values as a user would type them."""
    parameters = replace(_defaults(), **{name: STUDY.parameter_fields[name].parse(v) for name, v in values.items()})
    return run(parameters, {}, parameters.utility)


def bare_pool(days, **values):
    """No load, read errors or delay unless given, and full drives of 1 TB that rebuild in `days`."""
    return pool(**{**BARE, "rebuild_rate": 1e6 / (days * 86400), **values})
