from functools import cache

import yaml

from core.pool.study import run
from sweeps.config.catalog import SHIPPED
from tests.core.defaults import defaults_with

METHODS = ["analytic", "simulate"]
BARE = {"ure_rate": 0, "detect_delay": 0, "access_rate": 0, "fill": 1, "capacity": 1}


@cache
def preset(group, name):
    return yaml.safe_load((SHIPPED / group / f"{name}.yaml").read_text())


def parameters(site="ideal", drive="nearline_20tb", **values):
    """The defaults, with these values as a user would type them; `site_x` stands for `site.x`."""
    own = {name.removeprefix("site_"): values.pop(name) for name in list(values) if name.startswith("site_")}
    system = preset("system", values.get("system", "generic"))
    return defaults_with("pool", **system | values, site=preset("site", site) | own, drive=preset("drive", drive))


def pool(**values):
    """The metrics of one trial."""
    trial = parameters(**values)
    return run(trial, {}, trial.utility)


def bare_pool(days, **values):
    """No load, read errors or delay unless given, and full drives of 1 TB that rebuild in `days`."""
    return pool(**{**BARE, "rebuild_rate": 1e6 / (days * 86400), **values})
