"""Columns of time stamps as seconds, however the dates are spelled."""

import re
from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Floats, Ints
from core.fields import About
from core.inputs.numbers import flags

TimeUnit = Annotated[
    Literal["auto", "s", "ms", "us", "ns", "d"],
    About("Unit of the input's numeric time stamps, where neither format nor header gives it."),
]
DateOrder = Annotated[
    Literal["auto", "dmy", "mdy"],
    About("Whether 01/02/2024 in the input is day first or month first, where its dates leave that open."),
]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_STAMP = (
    r"^(?:[a-z]{3,9},? )??(?P<date>\d{8}|(?:\d{1,4}|[a-z]{3,9})[-/., ]+(?:\d{1,2}|[a-z]{3,9})[-/., ]+\d{1,4})"
    r"(?:(?:[t:_]|,? +)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)?(?:(?P<zone_hour>[-+]\d\d):?(?P<zone_minute>\d\d)?)?)?$"
)


def epoch_unit(typical: float) -> str | None:
    """The unit in which a number is a Unix time between 1990 and 2100, if there is one."""
    units = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
    return next((unit for unit, scale in units.items() if 6.3e8 < typical / scale < 4.1e9), None)


def guess_unit(values: Floats, name: str, doubt: Callable[[str], None]) -> str:
    """The unit of numeric stamps that name none. `doubt` hears of it where seconds are not the clear reading."""
    if not len(values):
        return "s"
    typical = float(np.median(values[:10_000]))
    if typical > 6.3e8 and epoch_unit(typical) is None:
        doubt(
            f"the unit of {name} is unknown: {typical:g} would be over 20 years in seconds, and is no "
            "Unix time. Set time_unit=s, ms, us or ns."
        )
    if 32_000 < values.min() <= values.max() < 55_000:
        doubt(f"{name} may be in seconds, or hold a spreadsheet's dates, which count days. Set time_unit=s or d.")
    return epoch_unit(typical) or "s"


def dates_to_seconds(cells: pa.ChunkedArray, date_order: str, doubt: Callable[[str], None]) -> Floats:
    """Unix time for each cell, or nan. A stamp without a zone counts as UTC.

    `doubt` hears of it if both day-first and month-first fit; if it returns, month-first is taken.
    """
    for zone in (None, "UTC"):
        try:
            return np.asarray(pc.cast(pc.cast(cells, pa.timestamp("us", zone)), pa.int64()).to_numpy() / 1e6)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
    distinct, codes = encode(pc.cast(cells, pa.string()))
    spelled = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_trim_whitespace(distinct)), "[\u00a0\u202f]", " ")
    parts = pc.extract_regex(spelled, _STAMP)

    def part(name: str) -> pa.Array:
        return pc.struct_field(parts, name).fill_null("")

    def number(name: str) -> Floats:
        text = pc.replace_substring(pc.utf8_ltrim(part(name), "+"), ",", ".")
        return np.asarray(pc.cast(pc.if_else(pc.equal(text, ""), "0", text), pa.float64()).to_numpy())

    dates, date_codes = encode(part("date"))
    day = _days(dates.to_pylist(), date_order, doubt)[date_codes]
    hour, minute, second = number("hour"), number("minute"), number("second")
    sound = (hour <= 24) & (minute < 60) & (second < 61)
    twelve = flags(pc.not_equal(part("half"), ""))
    hour = np.where(twelve, hour % 12 + 12 * flags(pc.equal(part("half"), "pm")), hour)
    zone_minutes = 60 * number("zone_hour") + np.copysign(number("zone_minute"), number("zone_hour"))
    seconds = 86400 * day + 3600 * hour + 60 * (minute - zone_minutes) + second
    return np.asarray(np.where(sound, seconds, np.nan)[codes])


def plain_day(text: str) -> str:
    """A cell that is known to be a day, without the midnight or the serial number that a spreadsheet makes of it."""
    if re.fullmatch(r"[345][0-9]{4}", text):
        return str(np.datetime64("1899-12-30") + int(text))
    return re.sub(r"[ T]00:00(:00)?(\.0+)?Z?$", "", text)


def encode(cells: pa.ChunkedArray | pa.Array) -> tuple[pa.Array, Ints]:
    """The distinct texts in order of appearance, and each cell's place among them."""
    cells = cells.fill_null("")
    distinct = pc.unique(cells)
    return distinct, pc.index_in(cells, distinct).to_numpy().astype(np.int64)


def _days(dates: list[str], date_order: str, doubt: Callable[[str], None]) -> Floats:
    day_first, month_first = (np.array([_day(date, order) for date in dates]) for order in ("dmy", "mdy"))
    if date_order != "auto":
        return day_first if date_order == "dmy" else month_first
    lost = np.isnan(day_first).sum() - np.isnan(month_first).sum()
    differing = np.flatnonzero(np.abs(day_first - month_first) > 0)
    if not lost and len(differing):
        doubt(f"the date {dates[differing[0]]} may be day first or month first. Set date_order=dmy or date_order=mdy.")
    return day_first if lost < 0 else month_first


def _day(date: str, order: str) -> float:
    """Days since 1970. `order` matters only to all-numeric dates that end with the year and have no dots."""
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", date))
    if len(parts) != 3:
        return np.nan
    if parts[0].isdigit() and len(parts[0]) == 4:
        year, month, day = parts
    elif parts[0].isalpha() or (order == "mdy" and parts[1].isdigit() and "." not in date):
        month, day, year = parts
    else:
        day, month, year = parts
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
        return float(np.datetime64(f"{full_year:04}-{number:02}-{int(day):02}", "D").astype(np.int64))
    except ValueError:
        return np.nan
