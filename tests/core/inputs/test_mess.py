"""The ordinary mess, which all table readers get from the shared modules."""

import bz2
import contextlib
import gzip
import lzma
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.inputs import text
from core.inputs.files import InputFile
from core.inputs.headers import Columns, require_header
from core.inputs.inspection import inspect
from core.inputs.reading import Reading, auditing
from core.inputs.tables import read_table

COLUMNS = Columns({"time": ("timestamp",), "name": (), "size": ("bytes",), "share": ()})
CLEAN = "time,name,size,share\n2024-03-13 10:00:00,Zoë,1200,0.5\n2024-03-14 22:30:15,b c,1234567,12.25\n"
EXPECTED = ([1710324000, 1710455415], ["Zoë", "b c"], [1200, 1234567], [0.5, 12.25])


def read(folder, content, date_order="auto", max_skipped=0.05):
    path = folder / "table"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    reading = Reading("table", "a test's table", "CSV")
    table = read_table(path, require_header(path, COLUMNS), reading)
    names, codes = table.labels("name")
    columns = [
        table.seconds("time", "auto", date_order),
        np.array(names)[codes],
        table.integers("size", "B"),
        table.numbers("share"),
    ]
    keep = table.sound()
    reading.records = int(keep.sum())
    with auditing(max_skipped):
        reading.finish()
    return tuple(column[keep].tolist() for column in columns), reading


def with_times(first, second):
    return CLEAN.replace("2024-03-13 10:00:00", first).replace("2024-03-14 22:30:15", second)


FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "continental thousands": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .replace("1234567", "1.234.567"),
    "english thousands": CLEAN.replace("1200", '"1,200"').replace("1234567", '"1,234,567"'),
    "spaced thousands": CLEAN.replace("1234567", "1\u00a0234 567"),
    "padded": CLEAN.replace(",", " , "),
    "header": CLEAN.replace("time,name,size,share", " Time Stamp ,NAME,Bytes,Share"),
    "unit in the header": CLEAN.replace("size", "Size (kB)").replace("1200", "1.2").replace("1234567", "1234.567"),
    "title": "sep=,\nExport of March,,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing delimiter": CLEAN.replace("5\n", "5,\n"),
    "two files joined": CLEAN.replace("0.5\n", "0.5\n\ufefftime,name,size,share\n"),
    "reordered": "x,share,size,name,time\n1,0.5,1200,Zoë,2024-03-13T10:00:00Z\n"
    "2,12.25,1234567,b c,2024-03-14T23:30:15+01:00\n",
    "american dates": with_times("3/13/2024 10:00 AM", "3/14/24 10:30:15 PM"),
    "european dates": with_times("13.03.2024 10:00", "14/03/2024 22:30:15"),
    "named months": with_times("13/Mar/2024:03:00:00 -0700", '"March 14, 2024 22:30:15"'),
    "unix milliseconds": with_times("1710324000000", "1710455415000"),
    "a line break in a cell": CLEAN.replace("b c", '"b\nc"'),
    "padding and colours": CLEAN.replace("b c", "\x1b[32mb c\x1b[0m\0\0"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "parquet": pd.DataFrame(dict(zip(COLUMNS.required, EXPECTED, strict=True))).astype({"time": "M8[s]"}).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, form):
    values, reading = read(tmp_path, FORMS[form])
    assert (values, reading.skipped) == (EXPECTED, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_times("03/04/2024 10:00", "03/05/2024 10:00"), "date_order=dmy"),
        (with_times("91710324000", "91710455415"), "time_unit"),
        (with_times("45364.4167", "45365.9377"), "spreadsheet's dates"),
        (
            CLEAN.replace("0.5", '"1,500"').replace("12.25", '"2,250"'),
            "decimal comma or a thousands separator",
        ),
        (CLEAN.replace("size", "girth"), "no column size"),
        (CLEAN.replace("size", "size (ms)"), "cannot be converted to B"),
        (CLEAN.replace("1200", "many"), "50.0% of the lines.*line 2.*run.max_skipped"),
        (CLEAN.splitlines()[0], "no records"),
        ("", "is empty"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04" + bytes(40), "zip archive"),
    ],
)
def test_what_cannot_be_read_in_one_way_only_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_another_code_page_gets_a_warning_and_western_accents_do_not(tmp_path):
    assert "save it as UTF-8" in read(tmp_path, CLEAN.replace("Zoë", "Зоя").encode("cp1251"))[1].warnings[0]
    assert read(tmp_path, FORMS["windows"])[1].warnings == []


def test_an_option_settles_day_and_month(tmp_path):
    content = with_times("03/04/2024", "03/05/2024")
    steps = [np.diff(read(tmp_path, content, order)[0][0])[0] / 86400 for order in ("dmy", "mdy")]
    assert steps == [30, 1]


def test_broken_lines_are_counted_with_their_numbers_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text.blocks, "__defaults__", (None, 256, ""))
    lines = ["title", "time,name,size,share", *(f"{i},n,{i},1" for i in range(200))]
    lines[50], lines[90], lines[120], lines[150] = "", "3,n", '4,"n,1,1', "5,n,x,1"
    values, reading = read(tmp_path, "\r\n".join(lines))
    assert len(values[0]) == 197  # the line with the stray quote is mended
    assert {reason: skip.line for reason, skip in reading.skips.items()} == {
        "without 4 cells": 91,
        "whose size is not a whole number": 151,
    }
    assert len(reading.warnings) == 1


def test_whole_numbers_keep_every_digit_and_a_spreadsheets_loss_is_told(tmp_path):
    values, reading = read(tmp_path, CLEAN.replace("1200", "1.82083E+11").replace("1234567", "128166372003061629"))
    assert values[2] == [182083000000, 128166372003061629]
    assert "lost digits to a spreadsheet, such as 1.82083E+11 on line 2" in reading.warnings[0]


def test_a_folder_or_glob_is_one_input_without_hidden_files(tmp_path):
    for name in ("b.csv", "a.csv", ".DS_Store", "sub/c.csv", ".git/x"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    assert [file.name for file in InputFile.parse(str(tmp_path)).files] == ["a.csv", "b.csv", "c.csv"]
    assert [file.name for file in InputFile.parse(f"{tmp_path}/*.csv").files] == ["a.csv", "b.csv"]
    with pytest.raises(InputError, match=r"no file.*Did you mean a\.csv"):
        InputFile.parse(f"{tmp_path}/aa.csv")


STATS = b"model,size_tb,drive_days,failures\nA,12,36525,3\nB,8,100,0\n"


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(STATS)),
            st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"-", b"e99"]),
        ),
        max_size=4,
    )
)
def test_a_mutated_file_is_read_or_refused(tmp_path, edits):
    content = STATS
    for place, piece in edits:
        content = content[:place] + piece + content[place + 1 :]
    (tmp_path / "file").write_bytes(content)
    with contextlib.suppress(InputError), warnings.catch_warnings(action="error"):
        assert inspect(InputFile.parse(str(tmp_path / "file"))).records > 0
