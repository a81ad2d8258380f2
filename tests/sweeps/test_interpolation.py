"""`${...}` and `hydra:`, against OmegaConf and Hydra themselves."""

import json
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf

import sweeps
from core.fields import About, Field
from sweeps.grid.block import Block, Column
from sweeps.grid.following import Followers
from sweeps.grid.values import check
from tests.sweeps.test_grids import rows
from tests.sweeps.toys import stored, write_study

OmegaConf.register_new_resolver("joined", lambda *parts: "_".join(map(str, parts)), replace=True)
AXES = {"a": [1, 2, 3], "kind": ["p", "q"], "b": [0.5, 2.0]}
TABLE = {"p": "${a}", "q": "${..b}", "r": "${.p}"}


def formulas(*names):
    references = [f"${{{name}}}" for name in ("a", "b", "kind", " a ", "table.r", "table[q]", "sizes.1", *names)]
    leaves = [*references, "${table.${kind}}", "${oc.select:a,5}", "${oc.select:none,${b}}", "${oc.env:NONE,${a}}"]
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: st.one_of(
            st.tuples(inner, st.sampled_from(["", "-", "x"]), inner).map("".join),
            st.tuples(inner, inner).map(lambda pair: f"${{joined:{pair[0]},{pair[1]}}}"),
        ),
        max_leaves=3,
    )


@settings(max_examples=25)
@given(formulas(), formulas("helper"), formulas("helper", "first", "oc.select:first"), st.sampled_from(["", "\\${a}"]))
def test_every_trial_gets_what_omegaconf_gives(helper, first, second, escape):
    raw = {"second": second + escape, "first": first}
    config = {name: values[0] for name, values in AXES.items()} | {"table": TABLE, "sizes": [0, "${a}"]}
    config |= {"helper": helper, **raw}

    def field(name):
        return Field(name, type(AXES[name][0]) if name in AXES else str, About())

    columns = {name: Column(check(field(name), AXES[name]), (axis,)) for axis, name in enumerate(AXES)}
    block = Block((3, 2, 2), columns)
    followers = Followers(raw, columns, block.shape, config, {}, field, {})
    for name in raw:
        followers.column(name)
    expected = OmegaConf.create(config)
    for trial in block.table(columns, np.arange(12)).to_pylist():
        expected.update({name: trial[name] for name in AXES})
        assert (trial["first"], trial["second"]) == (str(expected.first), str(expected.second))


def test_units_survive_helpers_and_resolvers():
    for words in (["h=${mission}", "detect_delay=${h}"], ["detect_delay=${oc.select:mission}"]):
        assert rows("mission=1y,2y", *words, columns=["detect_delay"]) == [(8766,), (17532,)]


def test_formulas_as_values_of_an_axis_and_ends_of_a_range(toy):
    assert toy("n=3", "a=range(1,${n})", "b=${a},${n}").status == 0
    assert sorted(stored()["y"]) == [1, 3, 4, 6]


def test_settings_follow_the_command_line(toy, here):
    assert toy("a=7", "run.out=out/a${a}-${now:%Y}-${hydra:runtime.choices.study}-06:30").status == 0
    assert list(sweeps.load(f"out/a7-{time.strftime('%Y')}-toy-06:30")["a"]) == [7]
    for words, cause in {
        ("a=1,2", "run.out=o${a}"): "cannot follow a, which is swept",
        ("run.out=s3://bucket/x",): "local folder",
        ("h={x:1}", "a=${h.x}", "h.xx=1,2"): "no entry xx",
        ("study=pool", "~drive"): "cannot be removed",
    }.items():
        ended = toy(*words)
        assert (ended.status, cause in ended.err) == (2, True), ended.err
    assert sorted(path.name for path in here.iterdir()) == ["myconf", "out", "toy.py"]


APPLICATION = """
import hydra, json
from omegaconf import OmegaConf

def simulate(a: int, b: float, name: str, disk: dict) -> dict:
    return {"seen": json.dumps([a, float(b), name, disk], sort_keys=True)}

if __name__ == "__main__":
    @hydra.main(config_path="myconf", config_name="config", version_base=None)
    def main(config):
        values = OmegaConf.to_container(config, resolve=True)
        print("seen", simulate(*(values[key] for key in ("a", "b", "name", "disk")))["seen"])
    main()
"""
SWEEPERS = {
    "lists": ("{a: '1,2', disk: 'glob(*)', name: \"'x,y',z\"}", []),
    "functions": ("{a: 'range(1,${n})', ++b: 'choice(0.5,2)', disk.size: '3'}", []),
    "replaced": ("{a: '1,2,3', b: 4}", ["a=5,6", "disk=big"]),
}


@pytest.mark.parametrize("name", SWEEPERS)
def test_an_experiment_for_hydras_sweeper_gives_the_trials_of_its_multirun(cli, here, name):
    params, words = SWEEPERS[name]
    write_study(here, APPLICATION, config="defaults: [{/disk: small}]\na: 1\nb: 2\nname: n${a}-${n}\nn: 3\n")
    files = {
        "config": "defaults: [_self_, {study: toy}, {experiment: null}]",
        "disk/small": "size: 1",
        "disk/big": "size: ${a}",
        "experiment/e": "# @package _global_\ndefaults: [{override /study: toy}, {override /hydra/launcher: basic}]\n"
        f"hydra:\n  mode: MULTIRUN\n  job: {{name: mine}}\n  sweep: {{dir: out}}\n  sweeper: {{params: {params}}}",
    }
    for file, text in files.items():
        (here / "myconf" / file).parent.mkdir(exist_ok=True)
        (here / "myconf" / f"{file}.yaml").write_text(text)
    command = [sys.executable, "toy.py", "--multirun", "experiment=e", "hydra.sweep.dir=theirs", *words]
    theirs = [line[5:] for line in subprocess.check_output(command, text=True).splitlines() if line[:5] == "seen "]
    ran = cli("run", "-cd", "myconf", "experiment=e", *words)
    assert (ran.status, "warning: ignored: hydra.job.name." in ran.err) == (0, True), ran.err
    assert len(theirs) > 1
    assert sorted(map(json.loads, stored()["seen"]), key=str) == sorted(map(json.loads, theirs), key=str)
