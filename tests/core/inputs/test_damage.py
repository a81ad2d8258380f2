"""Whatever happens to a file, every parser gives a result or a message."""

import contextlib
import gzip
import importlib
import io
import json
import warnings
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.inputs.inspection import inspect
from core.inputs.yaml_files import read_yaml

blocks, lookalikes, sysstat, workbooks = (
    importlib.import_module(f"tests.core.inputs.test_{name}")
    for name in ("block", "lookalikes", "sysstat", "workbooks")
)
TELEMETRY = "date,time,host,disk,throughput,latency\n" + "2024-03-14,10:00:00,h,sda,1,2\n14.03.2024,9:00,h,dm-0,1,2\n"
TEXTS = {
    "block": [
        *(text for _, text in blocks.SAMPLES),
        lookalikes.rows(lambda i, s, n: f"{i}.5 0 {s} {n} 1", 9),
        lookalikes.events(
            "8,0 0.0 D 8", "8,0 0.5 R 8", "8,0 0.2 A 8 <- (9,0) 8", "9,0 1266874889.7 Q 8", "8,0 1.0 D 8"
        ),
        "fio version 3 iolog\n5 /f read 0 512\n7 /f read 0 512\n9 /f close\n" * 2,
    ],
    "access": [
        *lookalikes.LOGS.values(),
        "".join(f'{site}:80 ::1 - - [14/Mar/2024:10:00:00 +0000] "GET /x/i HTTP/1.1" 200 9\n' for site in "ab"),
    ],
    "telemetry": [
        TELEMETRY,
        *sysstat.OUTPUTS.values(),
        *(
            sysstat.iostat([spell(sysstat.datetime(2024, 3, 14, hour)) for hour in (11, 12, 13)], ("sda",))
            for spell, _ in sysstat.LOCALES.values()
        ),
    ],
    "drives": [
        lookalikes.day("2024-07-01", 1)[:150],
        "MFG,Model,Size,Drive Days,Failures\nx,A,12TB,200,7\nx,B,8TB,42,4\nTotal,,,242,11\n",
    ],
}
PIECES = [
    *b'- , ; " \\ { ] : . 0 e300 1e999 nan 99999999999999999999 \\ud800 null []'.split(),
    b"\n",
    b" ",
    "²".encode(),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 6000), st.sampled_from([0, 1, 2, 9, 60, 9999]), st.binary(max_size=3) | st.sampled_from(PIECES)
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, edits):
    for place, cut, added in edits:
        at = place % (len(content) + 1)
        content = content[:at] + added + content[at + cut :]
    return content


def result_or_message(source):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="error"):
        reading = inspect(source)
        assert reading.records > 0
        json.dumps(reading.as_dict(), allow_nan=False, ensure_ascii=False).encode()


@pytest.mark.parametrize("kind", TEXTS)
@settings(max_examples=100)
@given(data=st.data(), edits=EDITS)
def test_text(kind, source, data, edits):
    result_or_message(source(damaged(data.draw(st.sampled_from(TEXTS[kind])).encode(), edits)))


BOOK = zipfile.ZipFile(io.BytesIO(workbooks.workbook(fleet=workbooks.DRIVES)))
PACKED = [
    pd.read_csv(io.StringIO(TELEMETRY)).to_parquet(),
    pd.DataFrame({"model": ["A"], "drive_days": [5], "failures": [1], "notes": [[1]]}).to_parquet(),
    gzip.compress(TELEMETRY.encode("utf-16"), mtime=0),
]


@given(st.sampled_from(PACKED), st.integers(0, 6000), st.binary(min_size=1, max_size=3))
def test_packed_files(source, content, place, noise):
    result_or_message(source(damaged(content, [(place, len(noise), noise)])))


@given(st.sampled_from(["xl/workbook.xml", "xl/worksheets/sheet1.xml", "[Content_Types].xml"]), EDITS)
@settings(max_examples=30)
def test_the_parts_of_a_workbook(source, part, edits):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        for name in BOOK.namelist():
            book.writestr(name, damaged(BOOK.read(name), edits if name == part else []))
    result_or_message(source(content.getvalue()))


@given(EDITS)
def test_yaml(source, edits):
    with contextlib.suppress(InputError):
        text = b"a: &x [1, 2.5, {b: 'c'}]\nd:\n  - *x\n  - !!str 5\n  - <<: {e: null}\n"
        assert isinstance(read_yaml(source(damaged(text, edits)).files[0]), dict)
