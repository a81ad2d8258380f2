"""A name in a data file reaches the terminal, the manifest, CSV and the report as the text that it is."""

import csv
import html
import io
import json
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

SECRET = "the-value-of-a-variable"
PIECES = [
    *("${oc.env:ODD}", "${nothing}", "???", "\\${x}"),  # OmegaConf
    *("[bold]", "[/x]", ":smile:"),  # rich
    *("{0}", "{x.y}", "%s", "%(x)d", "\\1"),  # format strings and templates
    *("<script>odd()</script>", "&amp;", "$\\odd^$", "'", '"', ",", "#", "*", "é"),  # HTML, mathtext, CSV, globs
]


def delimited(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    Path("in").write_text(text.getvalue())


def drive_table(name):
    delimited([["model", "size_tb", "drive_days", "failures"], [name, 12, 10**6, 20], ["plain", 12, 10**6, 30]])


def drive_workbook(name):
    book = openpyxl.Workbook()
    book.active.title = "${x} {0} %s <b>"
    for row in [["serial_number", "model", "failure"], *([f"S{i}", name, int(i == 0)] for i in range(400))]:
        book.active.append(row)
    book.save("in")


def telemetry_table(name):
    rows = [[1.7e9 + 15 * i, name, disk, 5 + i % 7, 9] for i in range(40) for disk in (name, name.upper(), "a", "b")]
    pd.DataFrame(rows, columns=["time", "host", "disk", "throughput", "latency"]).to_parquet("in")


def iostat(name):
    disks = [{"disk_device": disk, "wkB/s": 5, "w_await": 1} for disk in (name, "a", "b")]
    reports = [{"timestamp": f"2024-03-14T10:{minute:02}:00", "disk": disks} for minute in range(20)]
    Path("in").write_text(json.dumps({"sysstat": {"hosts": [{"nodename": name, "statistics": reports}]}}))


def access_log(name):
    rows = [{"time": i, "object": [name, "b", "c"][i % 3], "size": 9, "project": name, "op": name} for i in range(60)]
    Path("in").write_text("\n".join(map(json.dumps, rows)))


def block_trace(name):
    """No result has the names of a trace, but the manifest has its header."""
    delimited(
        [["time", "op", "offset", "size", f"volume ({name})"[:90] + ")"], *([i, "R", 0, 512, name] for i in range(9))]
    )


def plan(name):
    content = {"hosts": [{"name": name, "count": 3, "drives": "2 x 2 TB"}], "pools": [{"name": name, "code": "3x"}]}
    Path("in").write_text(yaml.safe_dump(content))


# What writes the file; the run that reads it; and the options of `show` that list the name.
READERS = {
    "table by model": (drive_table, "study=pool drive_stats=in drive_model=all", ""),
    "workbook": (drive_workbook, "study=pool drive_stats=in drive_model=all code=8+2,8+3", "--by drive_model"),
    "telemetry": (telemetry_table, "study=failslow telemetry=in", "--table drives"),
    "iostat": (iostat, "study=failslow telemetry=in", "--table drives"),
    "access log": (access_log, "study=layout trace=in keep_placement=true grouping=category", "--table placement"),
    "block trace": (block_trace, "study=array trace=in", None),
    "topology": (plan, None, None),
}


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=2)
@given(pieces=st.lists(st.sampled_from(PIECES), min_size=1, max_size=3))
@example(pieces=PIECES)
def test_a_name_stays_text(reader, cli, monkeypatch, pieces):
    monkeypatch.setenv("ODD", SECRET)
    write, run, table = READERS[reader]
    name = "x" + "".join(pieces)
    write(name)
    shutil.rmtree("out", ignore_errors=True)

    def said(*arguments):
        ended = cli(*arguments)
        assert ended.status == 0, ended.err
        assert SECRET not in ended.out + ended.err
        return ended.out

    said("inspect", "in")
    account = json.loads(said("inspect", "in", "--json"))
    if run is None:
        assert json.dumps(name)[1:-1] in json.dumps(account)
        return
    said("run", *run.split(), "run.out=out", "run.engine=inline", "run.report=true")
    manifest, page = Path("out/sweep.yaml").read_text(), Path("out/report.html").read_text()
    assert yaml.safe_load(manifest)["launches"][0]["readings"][0].get("columns") == account.get("columns")
    assert SECRET not in manifest + page
    assert "<script>odd" not in page
    if table is not None:
        said("show", "out", *table.split())
        assert any(name in row for row in csv.reader(io.StringIO(said("show", "out", *table.split(), "--csv"))))
    if "drive_model" in run:
        assert name in html.unescape(page)
