from core.pool.study import run
from tests.core.defaults import defaults_with

BARE = {"ure_rate": 0, "detect_delay": 0, "access_rate": 0, "fill": 1, "capacity": 1}


def pool(**values):
    """The metrics of one trial: the defaults, with these values as a user would type them."""
    parameters = defaults_with("pool", **values)
    return run(parameters, {}, parameters.utility)


def bare_pool(days, **values):
    """No load, read errors or delay unless given, and full drives of 1 TB that rebuild in `days`."""
    return pool(**{**BARE, "rebuild_rate": 1e6 / (days * 86400), **values})
