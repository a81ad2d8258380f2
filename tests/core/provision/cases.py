"""Scenarios and parameters without the platform, which takes longer than most solver runs."""

from functools import cache
from pathlib import Path

import numpy as np

from core.inputs.yaml_files import read_yaml
from core.provision.genetic import decode, random_genes
from core.provision.parameters import adjusted
from core.provision.problem import Problem
from core.provision.study import run
from tests.core.defaults import defaults_with

CONF = Path(__file__).parents[3] / "conf"
SHOP = Path(__file__).with_name("shop.yaml")


@cache
def content(name):
    """Shared between tests: copy it to change it."""
    return read_yaml(SHOP if name == "shop" else CONF / "scenario" / f"{name}.yaml")


def parameters(scenario="oltp", **overrides):
    given = content(scenario) if isinstance(scenario, str) else scenario
    return defaults_with("provision", scenario=given, **overrides)


def problem(scenario="oltp", **overrides):
    return Problem(adjusted(parameters(scenario, **overrides)))


def solved(scenario="oltp", **overrides):
    return run(parameters(scenario, **overrides))


def random_designs(of, count, seed=0):
    """The paper's first generation."""
    return decode(random_genes(of.system, count, np.random.default_rng(seed)))
