import io
from datetime import datetime, time

import openpyxl
import pytest

from core.errors import InputError
from core.inputs.drive_stats import ModelRecord, read_drive_stats

DRIVES = [
    ["Our fleet"],
    [],
    [None, "Model", "Size (TB)", "Drive Days", "Failures"],
    [None, 'A, 3.5"\nSAS', 1.125, 900, 7],
]
NOTES = [["Read me"], ["Failures are counted by model"]]


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_the_sheet_that_fits_is_read(source, understood):
    book = workbook(["old"], notes=NOTES, empty=[], old=DRIVES, fleet=[*DRIVES, ["Total", None, None, "=D4", "=E4"]])
    assert read_drive_stats(source(book)) == {'A, 3.5" SAS': ModelRecord(900, 7, 1.125)}
    assert understood(book)["sheet"] == "fleet"


@pytest.mark.parametrize(
    ("rows", "facts"),
    [
        ([["time", "op", "offset", "size"], [0, "R", 0, 512], [1.125, "W", 2**40, 512]], {"time_span_s": 1.125}),
        ([[1, "R", 0, 4096, 16 * 10**14], [1, "W", 0, 4096, 16 * 10**14 + 5]], {"format": "Alibaba"}),
        (
            [["time", "object", "size"], [datetime(2024, 1, 2), "a", 5], [datetime(2024, 1, 2, 0, 1), 7]],
            {"span_seconds": 60, "objects": 2},
        ),
        (
            [["Date", "Time", "Host", "Disk", "Throughput", "Latency"]]
            + [[datetime(2024, 1, day), time(10, day), "h", "sda", 1, 2.5] for day in (2, 3)],
            {"span_seconds": 86460},
        ),
        ([["time,object"], ["1,a"], ["2,b"]], {"objects": 2}),
    ],
)
def test_every_kind_of_table(rows, facts, understood):
    account = understood(workbook(notes=NOTES, data=rows))
    assert account | facts | {"records": 2, "skipped": 0} == account


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (workbook(q1=DRIVES, q2=DRIVES), "2 sheets that fit: q1, q2"),
        (workbook(notes=NOTES, q1=[["Model", "Drive Days"], ["A", 1]]), "no column failures.*sheet, q1"),
        (workbook(q1=[*DRIVES, [None, "B", 1, "=1+1", 0]]), "without drive_days .first: line 5"),
        (workbook(q1=[]), "is empty"),
        (workbook(q1=DRIVES)[:-200], "damaged"),
    ],
    ids=["two", "none", "unsaved formula", "empty", "cut"],
)
def test_refusals(content, says, source):
    with pytest.raises(InputError, match=says):
        read_drive_stats(source(content))
