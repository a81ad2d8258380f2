"""The time of each report of sysstat, which prints it in the way of the machine's locale."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from core.arrays import Floats
from core.inputs.times import dates_to_seconds

_DAY, _HALF_DAY, _HOUR = 86400, 43200, 3600
_SIGN = r"[^\x00-\x7f\d]{1,12} ?"  # such as 時 and 分, in any encoding
_CLOCK = re.compile(
    r"(?P<date>.*)(?<![\d:+-])(?:"
    r"(\d\d?):(\d\d?):(\d\d?)(?!\d)|(\d\d?)\.(\d\d)\.(\d\d)(?!\d)"
    rf"|(\d\d?){_SIGN}(\d\d?){_SIGN}(\d\d?)(?!\d)[^\x00-\x7f\d]*"
    r")(?P<rest>(?:\D*(?:[-+][\d:]+)?){0,2})"
)
_MINUTES = re.compile(r"(?P<date>.*\d\s)(?:kl\. (\d\d)\.|(\d\d):)(\d\d)(?P<rest>(?: [-+]\d{4})?)")
_DATE_COMMAND = re.compile(
    r"\w+ +(?P<month>[^\W\d]+) +(?P<day>\d\d?) +(?P<clock>[\d:]{7,8}(?: [AP]M)?)(?: +\S+)? +(?P<year>\d{4})"
)
_ZONE = re.compile(r"(?<!\S)(?:[A-Z]{3,5}|[-+]\d\d(?:\d\d)?)(?!\S)")
_HALVES = {"am": r"上午|午前|오전|πμ|ص", "pm": r"下午|午後|오후|μμ|م"}
_NUMERALS = re.compile("[〇一二三四五六七八九十廿卅]+")


class _Clock(NamedTuple):
    date: str
    hour: int
    minute: int
    second: int | None
    rest: str


def is_stamp(line: str) -> bool:
    return _split(line) is not None


def plain_date(line: str) -> str:
    """`date` prints its year last, as in Mon Mar  4 10:00:00 UTC 2024. Other lines stay as they are."""
    found = _DATE_COMMAND.fullmatch(line[:120])
    return f"{found['day']} {found['month']} {found['year']} {found['clock']}" if found else line


def to_seconds(
    stamps: Sequence[str], date_order: str, doubt: Callable[[str], None], warn: Callable[[str], None]
) -> Floats:
    """Unix time of stamps in the order in which they were printed, or nan.

    Where the words of the locale are unknown, the order tells mornings from afternoons and one day from the next.
    """
    clocks = [_split(stamp) for stamp in stamps]
    texts = [_plain(clock) if clock else stamp for stamp, clock in zip(stamps, clocks, strict=True)]
    doubts: list[str] = []
    seconds = dates_to_seconds(pa.chunked_array([texts], pa.string()), date_order, doubts.append).copy()
    known = np.flatnonzero(~np.isnan(seconds))
    if len(np.unique(seconds[known] // _DAY)) == 1:  # perhaps the banner's date, which stands still at midnight
        seconds[known[1:]] += _DAY * np.cumsum(np.diff(seconds[known]) < -_HALF_DAY)
    readable = [place for place, clock in enumerate(clocks) if clock]
    found = [clock for clock in clocks if clock]
    counted = _by_order(found) if found else np.zeros(0)
    leaps = not doubts and _leaps(counted, seconds[readable])
    if leaps or np.isnan(seconds[readable]).sum() > 0.05 * len(readable) + (len(readable) > 20):
        days = dates_to_seconds(pa.chunked_array([[*map(_date, found)]], pa.string()), date_order, doubts.append)
        dated = not (leaps or doubts or np.isnan(days).any() or _leaps(counted, days + counted % _DAY))
        seconds[readable] = days + counted % _DAY if dated else counted
        lost = "may be 12 hours early" if dated else "count from the first report's day"
        warn(
            f"the time stamps are in a form that is not known here, so their order is used, and the times of events "
            f"{lost}. To avoid that, capture with S_TIME_FORMAT=ISO."
        )
    else:
        for message in doubts:
            doubt(message)
    if found and all(clock.second is None for clock in found):
        seconds[readable] += _within_minutes(seconds[readable])
        warn("the time stamps have no seconds, so the reports of a minute are spread evenly over it.")
    return seconds


def _leaps(counted: Floats, parsed: Floats) -> bool:
    """Reports that follow each other closely are far apart as parsed: the locale has its year or its noon elsewhere."""
    steps = np.diff(counted)
    return bool(((steps >= 0) & (steps < _HOUR) & (np.abs(np.diff(parsed) - steps) > 2 * _HOUR)).any())


def _split(stamp: str) -> _Clock | None:
    if len(stamp) > 120:
        return None
    if not stamp.isascii():
        stamp = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), stamp)
        if not re.search(r"\d", stamp):
            stamp = _NUMERALS.sub(_numeral, stamp)
    if found := _CLOCK.fullmatch(stamp):
        hour, minute, second = (int(part) for part in found.groups()[1:-1] if part)
        return _Clock(found["date"], hour, minute, second, found["rest"]) if hour < 25 and minute < 60 else None
    if found := _MINUTES.fullmatch(stamp):
        return _Clock(found["date"], int(found[2] or found[3]), int(found[4]), None, found["rest"])
    return None


def _numeral(run: re.Match[str]) -> str:
    value = 0
    for number in (int(unicodedata.numeric(sign)) for sign in run[0]):
        value = value * 10 if number == 10 and value else value + number
    return str(value)


def _date(clock: _Clock) -> str:
    date = re.sub(r"(\d+)\s?[年년]\s?(\d+)\s?[月월]\s?(\d+)\s?[日일號].*", r"\1-\2-\3", clock.date)
    return re.sub(r"(?<=\d)T$|\s[A-Z]{3,5}\s*$", "", date).strip(" .")


def _plain(clock: _Clock) -> str:
    """As `dates_to_seconds` takes it. A zone's name is dropped, as it is the same throughout."""
    words = f"{clock.date} {clock.rest}"
    half = next((name for name, signs in _HALVES.items() if re.search(rf"(?<!\S)({signs})(?!\S)", words)), "")
    rest = half or re.sub(r"\b[A-Z]{3,5}\b", "", clock.rest).strip()
    return f"{_date(clock)} {clock.hour:02}:{clock.minute:02}:{clock.second or 0:02} {rest}".strip()


def _by_order(clocks: list[_Clock]) -> Floats:
    """Seconds from the first day's midnight. Each new date is taken for the day after."""
    dates = [re.findall(r"\d+", _ZONE.sub("", clock.date)) for clock in clocks]
    day = np.cumsum([False, *(one != other for one, other in itertools.pairwise(dates))])
    seconds = np.array([_HOUR * clock.hour + 60 * clock.minute + (clock.second or 0) for clock in clocks], float)
    if any(not 1 <= clock.hour <= 12 for clock in clocks):
        return np.asarray(seconds + _DAY * day)
    seconds %= _HALF_DAY
    for own in np.split(np.arange(len(day)), np.flatnonzero(np.diff(day)) + 1):
        afternoon = np.cumsum(np.diff(seconds[own], prepend=0) < -_HOUR) > 0
        runs_into_next_day = own[-1] + 1 < len(day) and seconds[own[-1] + 1] + _HALF_DAY - seconds[own[-1]] < _HOUR
        seconds[own] += _HALF_DAY * (afternoon if afternoon.any() else runs_into_next_day)
    return np.asarray(seconds + _DAY * day)


def _within_minutes(minutes: Floats) -> Floats:
    runs = np.split(np.arange(len(minutes)), np.flatnonzero(np.diff(minutes)) + 1)
    most = max(map(len, runs))
    ranks = [run - run[0] for run in runs]
    ranks[0] += most - len(runs[0])  # a capture starts late in its first minute
    return np.asarray(np.concatenate(ranks) * (60 / most))
