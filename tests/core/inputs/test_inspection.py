"""Deciding on a format: quickly, in one look, and with the same words as a run."""

import gzip
from pathlib import Path

import pytest

from core.errors import InputError
from core.inputs import text, yaml_files
from core.inputs.inspection import inspect


@pytest.mark.parametrize(
    ("content", "arguments", "says"),
    [
        ("model,drive_days,failure_events\nA,9,1\n", "study=pool drive_model=A drive_stats", "no column failures"),
        ("drive_days,failures\n9,1\n", "study=pool drive_model=A drive_stats", "no column model"),
        ("date,serial_number,model\n2024-01-01,s,A\n", "study=pool drive_model=A drive_stats", "no column failure."),
        ("time,host,disk,throughput\n1,h,d,5\n", "study=failslow telemetry", "no column latency"),
        ("Device tps kB_read/s\nsda 1.00 2.00\n", "study=failslow telemetry", "iostat -x -t"),
        ("time,op,size\n0,R,512\n", "study=array trace", "no column offset"),
        ("op,lbn,think_ms\nR,0,5\n", "study=array trace", "no column size"),
        ("fio version 2 iolog\n/f add\n", "study=array trace", "version 2"),
        ("1000, 4474387, 1, 0, 0\n", "study=array trace", "fio log of latency"),
        ("time,thing,size,project\n1,a,5,p\n", "study=layout trace", "no column object"),
        ('{"when": 1, "uri": "/a", "status": 200}\n', "study=energy trace", "no column time"),
    ],
)
def test_a_near_miss_gets_the_same_message_from_inspect_and_run(content, arguments, says, cli):
    Path("f.csv").write_text(content)
    inspected, ran = cli("inspect", "f.csv"), cli("run", *f"{arguments}=f.csv".split())
    assert says in inspected.err
    assert inspected.err.removeprefix("error: ") in ran.err


def test_prose_is_no_near_miss(source):
    with pytest.raises(InputError, match="in a known format"):
        inspect(source("At that time the size of the project was not yet known\n"))


def test_a_run_says_what_it_took(cli):
    Path("t").write_text("timestamp,time,request_uri,bytes\n1700000000000,7,/a,1\n1700000060000,9,/a,1\n")
    said = cli("plan", "study=layout", "trace=t").err + cli("run", "study=layout", "trace=t", "run.engine=inline").err
    assert "t: access table, 2 records; time in ms; object from request_uri" in said


@pytest.mark.parametrize("start", [b"y", b'{"time":1,"object":"a b"},', b"1 ", b'"', b"a few words\n"])
def test_an_unknown_file_is_refused_after_one_look_at_its_start(start, source, monkeypatch):
    pieces, decoded = [], text._decoded
    monkeypatch.setattr(text, "_decoded", lambda *given: (pieces.append(len(p)) or p for p in decoded(*given)))
    with pytest.raises(InputError, match="a cluster's description in a known format"):
        inspect(source(gzip.compress(b"[" + start * (2_000_000 // len(start)), 1)))
    assert sum(pieces) <= 2 * 2**16


def test_too_many_values_are_refused_before_the_slow_parser_sees_them(monkeypatch):
    monkeypatch.setattr(yaml_files, "_Loader", None)
    with pytest.raises(InputError, match="200,000 values"):
        yaml_files.parse_yaml("seed: [" + "1, " * 210_000 + "]", "many.yaml")
