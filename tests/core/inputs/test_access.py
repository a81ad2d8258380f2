import gzip
import pickle
import re
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.inputs.access import read_access_log
from core.inputs.files import InputFile
from core.inputs.inspection import inspect
from core.inputs.reading import auditing

WEB = """\
a - - [01/Dec/1994:00:00:10 -0700] "GET /docs/10.html HTTP/1.0" 200 300
a - bo b [01/Dec/1994:00:00:09 -0700] "GET /docs/9.html HTTP/1.1" 206 50 "http://x/ \\" 500 1" "Agent [1]"
a - - [01/Dec/1994:08:00:10 +0100] "PUT /img/a.gif" 201 -
a - - [01/Dec/1994:00:00:12 -0700] "GET /gone HTTP/1.0" 404 99
a - - [01/Dec/1994:00:00:13 -0700] "-" 408 -
a      index.html
a - - [01/Dec/1994:00:00:14 -0700] "GET /docs/9.html and words HTTP/1.0" 200 100
a - - [01/Dec/1994:00:00:15 -0700] "GET /top.html?to=a/b HTTP/1.0" 304 0
"""
COS = """\
1000 REST.PUT.OBJECT 8d4f 1056
1500 REST.GET.OBJECT 39d1 528 0 99
3000 REST.HEAD.OBJECT 8d4f 1056
4000 REST.DELETE.OBJECT 39d1
"""
TABLE = "time,object,size,project\n0.5,10,2048,a\n2,9,1024,b\n1.5,10,,b\n4,11,512,\n"


def read(path, content=None, **options):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with auditing(max_skipped=0.2) as readings:
        log = read_access_log(InputFile.parse(str(path)), **options)
    return log, readings[0].as_dict()


def rows(log):
    names, projects = log.names.to_pylist(), [*log.project_names.to_pylist(), None]
    return [
        (time, names[number], log.sizes[number], projects[project])
        for time, number, project in zip(log.seconds, log.objects, log.projects, strict=True)
    ]


def test_a_web_log(tmp_path):
    log, account = read(tmp_path / "log", WEB)
    assert rows(log) == [
        (0, "/docs/9.html", 100, "docs"),
        (1, "/docs/10.html", 300, "docs"),
        (1, "/img/a.gif", 0, "img"),
        (5, "/docs/9.html", 100, "docs"),
        (6, "/top.html?to=a/b", 0, None),
    ]
    assert log.objects.tolist() == [0, 1, 2, 0, 3]
    assert log.writes.tolist() == [False, False, True, False, False]
    assert log.object_bytes(None).tolist() == [100, 300, 200, 200]
    counts = ("records", "skipped", "other_replies", "backward_stamps", "objects_without_size")
    assert [account[name] for name in counts] == [5, 1, 2, 1, 2]
    assert "line 6" in account["warnings"][0]
    assert rows(pickle.loads(pickle.dumps(log))) == rows(log)


def test_too_many_broken_lines_stop_a_run(tmp_path):
    (tmp_path / "log").write_text(WEB)
    with pytest.raises(InputError, match="max_skipped"):
        read_access_log(InputFile.parse(str(tmp_path / "log")))


def test_ibm_cos(tmp_path):
    log, account = read(tmp_path / "trace", COS)
    assert [row[:3] for row in rows(log)] == [
        (0, "8d4f", 1056),
        (0.5, "39d1", 528),
        (2, "8d4f", 1056),
        (3, "39d1", 528),
    ]
    assert (account["format"], log.writes.tolist()) == ("IBM COS", [True, False, False, True])


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        gzip.compress(TABLE.encode(), mtime=0),
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ","),
        "Export\n\nCategory\tKey\tNote\tTime (ms)\tSize (KiB)\n"
        "a\t10\tx\t500\t2\nb\t9\tx\t2000\t1\n\nb\t10\tx\t1500\t\nNA\t11\tx\t4000\t0.5\n",
        None,
    ],
)
def test_a_table_however_it_is_saved(tmp_path, content):
    if content is None:
        (tmp_path / "plain").write_text(TABLE)
        pd.read_csv(tmp_path / "plain").to_parquet(tmp_path / "table")
    log, _ = read(tmp_path / "table", content)
    assert rows(log) == [
        (0, "10", 2048, "a"),
        (1, "10", 2048, "b"),
        (1.5, "9", 1024, "b"),
        (3.5, "11", 512, None),
    ]
    assert log.writes is None


def test_ambiguous_dates_name_their_option(tmp_path):
    content = "time,object\n01/02/2024 00:00,a\n02/02/2024 00:00,b\n"
    with pytest.raises(InputError, match="date_order"):
        read(tmp_path / "table", content)
    assert read(tmp_path / "table", date_order="dmy")[0].seconds[-1] == 86400


def test_a_folder_is_one_log_and_copies_are_noticed(tmp_path):
    (tmp_path / "a").write_text("time,object\n5,x\n6,y\n")
    (tmp_path / "b").write_text("time,object\n1,y\n7,z\n")
    (tmp_path / "rotated").touch()
    log, account = read(tmp_path)
    assert ([row[1] for row in rows(log)], account["warnings"]) == (["y", "x", "y", "z"], [])
    (tmp_path / "c").write_text("time,object\n5,x\n6,y\n")
    assert "repeats 2 accesses" in read(tmp_path)[1]["warnings"][0]
    (tmp_path / "d").write_text(COS)
    with pytest.raises(InputError, match="mixes"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "no records"), ("time,object\n", "no records"), ("a,b\n1,2\n", "not an access")],
)
def test_what_is_no_log_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "file", content)


@given(st.sampled_from([WEB, COS, TABLE]), st.integers(0, 400), st.integers(0, 60), st.binary(max_size=12))
def test_a_damaged_file_gives_a_log_or_a_message(tmp_path, text, place, cut, noise):
    place %= len(text)
    with suppress(InputError):
        log, _ = read(tmp_path / "file", text[:place].encode() + noise + text[place + cut :].encode())
        assert log.seconds.tolist() == sorted(log.seconds)
        assert set(log.objects) == set(range(len(log.names)))


@pytest.mark.parametrize("name", ["Nov1994", "Dec1994", "Jan1995", "raw_head"])
def test_the_calgary_logs_against_a_count_line_by_line(real_data, name):
    path = real_data / "access" / f"calgary_{name}.log"
    lines = path.read_text().splitlines()
    whole = [m[1] for line in lines if (m := re.fullmatch(r'\S+ - - \[.+\] ".*" (\d{3}) (\d+|-)', line))]
    account = inspect(InputFile.parse(str(path))).as_dict()
    assert account["records"] == sum(status[0] == "2" or status == "304" for status in whole)
    assert account["skipped"] == len(lines) - len(whole) > 0
