"""What every study must do. A study joins with `tests/contract/NAME.yaml`:

grid:        overrides for a few quick trials that are all ok
needs:       the inputs that it cannot do without, as files beside this one
shrink:      a list of command-line words that make each of its experiments quick
"""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest

import sweeps
from core.fields import fields_of
from core.inputs.yaml_files import read_yaml
from core.steps import Read, Split
from sweeps.config.catalog import Catalog
from sweeps.config.recipe import SWEEP_KEYS, Recipe, Request

CATALOG = Catalog()
STUDIES = sorted(CATALOG.groups["study"])
EXPERIMENTS = sorted(CATALOG.groups["experiment"])


def contract(study):
    return read_yaml(Path(__file__).with_name(f"{study}.yaml"))


def needs(study):
    return {key: str(Path(__file__).with_name(file)) for key, file in contract(study).get("needs", {}).items()}


@pytest.mark.parametrize("name", STUDIES)
def test_defaults_stand_in_yaml_and_help_in_code(name):
    recipe = Recipe(Request({"study": name}))
    study = recipe.study
    assert recipe.base.values.keys() - set(SWEEP_KEYS) == study.parameter_fields.keys()
    for field in dataclasses.fields(study.parameters):  # newer ones have a default in code too, for older programs
        if field.default is not dataclasses.MISSING and (name, field.name) != ("assess", "site"):
            assert field.default == study.parameter_fields[field.name].parse(recipe.base.values[field.name])
    described = [study.parameter_fields, study.metric_fields, *map(fields_of, study.tables.values())]
    assert [field.name for fields in described for field in fields.values() if not field.about.help] == []
    assert CATALOG.description("study", name)


@pytest.mark.parametrize("name", STUDIES)
def test_names_fit_together(name):
    study = Recipe(Request({"study": name})).study
    parameters, metrics = study.parameter_fields.keys(), study.metric_fields.keys()
    assert not parameters & metrics
    assert not parameters & study.step_named.keys()
    assert study.minimize or study.maximize
    assert {*study.minimize, *study.maximize, *study.headline} <= parameters | metrics
    assert set(study.conditions).union(*study.conditions_if.values()) <= parameters
    assert set(study.prepared) <= study.step_named.keys()
    for place, step in enumerate(study.steps):
        in_driver = isinstance(step, Read | Split)
        earlier = {other.name for other in study.steps[:place] if isinstance(other, Read) or not in_driver}
        assert set(step.arguments) <= parameters | earlier


@pytest.mark.parametrize("name", STUDIES)
def test_results_depend_on_neither_engine_nor_order(name, here, shared_ray):
    grid = contract(name)["grid"] | needs(name)
    backwards = {key: value[::-1] if isinstance(value, list) else value for key, value in reversed(grid.items())}
    frames = [
        sweeps.run(name, overrides, engine=engine, out=engine, quiet=True).set_index("trial_id").sort_index()
        for engine, overrides in (("inline", grid), ("ray", backwards))
    ]
    assert len(frames[0]) > 1
    assert set(frames[0]["status"]) == {"ok"}
    pd.testing.assert_frame_equal(*(frame.drop(columns="seconds") for frame in frames), check_exact=True)
    for table in Recipe(Request({"study": name})).study.tables:
        one, other = (sweeps.load(engine, table) for engine in ("inline", "ray"))
        if len(one) or len(other):
            one, other = (rows.sort_values("trial_id", kind="stable", ignore_index=True) for rows in (one, other))
            pd.testing.assert_frame_equal(one, other, check_exact=True)


@pytest.mark.parametrize("name", STUDIES)
def test_the_defaults_alone_give_one_trial_and_a_report(name, cli):
    ran = cli("run", f"study={name}", "run.out=out", *(f"{key}={path}" for key, path in needs(name).items()))
    assert (ran.status, "1 trial: 1 ok" in ran.out) == (0, True), ran.err
    assert cli("describe", name).status == cli("report", "out").status == 0


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_an_experiment_runs_and_can_be_read_without_flags(name, cli, here):
    assert CATALOG.description("experiment", name)
    assert cli("plan", f"experiment={name}").status == 0
    shrink = contract(Recipe(Request({"experiment": name})).model.name)["shrink"]
    ran = cli("run", f"experiment={name}", *shrink, "run.engine=inline", "run.report=false", "run.out=out")
    assert ran.status == 0, ran.out + ran.err
    for command in ("show", "best", "report"):
        read = cli(command, "out")
        assert read.status == 0, read.err
    assert "<figure>" in (here / "out" / "report.html").read_text()
