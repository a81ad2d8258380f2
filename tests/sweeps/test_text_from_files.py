"""A name in a data file stays that name, wherever it goes."""

import csv
import io
import json
import shlex

import sweeps
from tests.sweeps.toys import stored, write_study

NAMED = """
import json
from dataclasses import dataclass
from typing import TypedDict
from core.inputs.files import InputFile
from core.steps import Read
from core.study import Study
from core.views import Finding, curves

@dataclass
class Parameters:
    source: InputFile
    name: str | None
    copy: str
    label: str
    chosen: str

class Metrics(TypedDict):
    length: int

STUDY = Study(
    version=1, parameters=Parameters, metrics=Metrics, run=lambda p: {"length": len(p.name)},
    steps=(Read("names", lambda source: json.loads(source.files[0].read_text())),),
    options={"name": lambda names: names}, minimize=("length",),
    findings=lambda results: [Finding(name, None, name) for name in results.trials("name")["name"]],
    plots=lambda results: [curves(results, "Lengths", "name", "length")],
)
"""
CONFIG = "source: n.json\nname: null\ncopy: ${name}\nlabel: a ${name}\nchosen: ${oc.select:copy}\n"
ODD = [
    *("${oc.env:SECRET}", "\\${oc.env:SECRET}", "${", "range(3)", "a,b", "it's \\", "[red]x[/]", "{0} %s"),
    *("<script>", "$\\frac{$", "=1+1", "\x1b[2J", "a\nb", "\u202eab", "null", "all"),
]


def write(here, names):
    write_study(here, NAMED, target="STUDY", config=CONFIG)
    (here / "n.json").write_text(json.dumps(names))


def test_odd_names_reach_every_output_as_text(toy, cli, here, monkeypatch):
    monkeypatch.setenv("SECRET", "leaked")
    write(here, ODD)
    ran = toy("name=glob(*)", "run.report=true")
    assert ran.status == 0, ran.err
    frame = sweeps.load("out", latest=True)
    assert list(frame["name"]) == list(frame["copy"]) == list(frame["chosen"]) == ODD
    assert list(frame["label"]) == [f"a {name}" for name in ODD]
    page, table = (here / "out" / "report.html").read_text(), cli("show", "out", "--csv").out
    for text in (ran.out, ran.err, cli("best", "out").out, page, table, (here / "out" / "sweep.yaml").read_text()):
        assert not any(bad in text for bad in ("leaked", "\x1b", "\u202e"))
    assert "<script>" not in page and "[red]x[/]" in ran.out
    assert {"'=1+1", "a\nb"} < {row["name"] for row in csv.DictReader(io.StringIO(table))}
    for trial in frame.head(8).itertuples():
        command = cli("show", "out", "--trial", trial.trial_id).out.split("To repeat it: ")[1]
        again = cli(*shlex.split(command)[1:])
        assert again.status == 0, (command, again.err)
        assert list(stored(f"results/trial-{trial.trial_id}")["name"]) == [trial.name]


def test_a_lone_name_and_a_files_name(toy, here):
    write(here, ODD[:1])
    (here / "n.json").rename(here / "${oc.env:HOME}.json")
    assert toy("name=all", "source=${oc.env:HOME}.json").status == 0
    assert list(stored()["chosen"]) == ODD[:1]
