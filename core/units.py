"""Quantities as people type them: `16 TiB`, `50MB/s`, `30s/GB`, `1.5%`, `5e5/month`, `35C`, `$30k`.

Arithmetic is exact until the end, so that two spellings of one quantity give the same float.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from core.errors import InputError, quote

HOURS_PER_YEAR = 8766
SECONDS_PER_YEAR = HOURS_PER_YEAR * 3600
SECONDS_PER_MONTH = SECONDS_PER_YEAR // 12


class _Unit(NamedTuple):
    scale: Fraction
    measures: str  # "" for a pure number
    per: str = ""


_SIMPLE = {
    name: _Unit(Fraction(str(scale)), measures)
    for names, scale, measures in [
        ("ns nsec nanosecond nanoseconds", "1e-9", "time"),
        ("us µs μs usec microsecond microseconds", "1e-6", "time"),
        ("ms msec millis millisecond milliseconds", "1e-3", "time"),
        ("s sec secs second seconds", 1, "time"),
        ("min mins minute minutes", 60, "time"),
        ("h hr hrs hour hours", 3600, "time"),
        ("d day days", 86400, "time"),
        ("wk week weeks", 7 * 86400, "time"),
        ("mo month months", SECONDS_PER_MONTH, "time"),
        ("y yr yrs year years", SECONDS_PER_YEAR, "time"),
        ("sector sectors", 512, "size"),
        ("$ usd", 1, "money"),
        ("¢ cent cents", "0.01", "money"),
        ("w watt watts", 1, "power"),
        ("kw", 1000, "power"),
        ("j joule joules", 1, "energy"),
        ("kj", 1000, "energy"),
        ("wh", 3600, "energy"),
        ("kwh", 3_600_000, "energy"),
        ("rpm", 1, "rotation"),
        ("io ios op ops req request requests access accesses fraction", 1, ""),
        ("% percent pct", "0.01", ""),
    ]
    for name in names.split()
}
_ALIASES = {"iops": "/s", "hz": "/s", "%/y": "%", "%/yr": "%", "%/year": "%"}
_MULTIPLES = {"k": 10**3, "K": 10**3, "M": 10**6}
_SIZE = re.compile(r"(?:([kmgtpe])(i?))?(b|bytes?|bits?)", re.IGNORECASE)
_QUANTITY = re.compile(
    r"(?P<sign>[-+]?)(?P<dollar>\$?)\s*(?P<digits>[.,]?\d[\d_.,]{0,60})"
    r"(?P<exponent>[eE][-+]?\d{1,3})?\s*(?P<unit>\D*)",
    re.ASCII,
)
_TO_CELSIUS = {"": ("0", "1"), "c": ("0", "1"), "f": ("32", "5/9"), "k": ("273.15", "1")}  # zero and degree


def parse_quantity(text: str, unit: str = "") -> float:
    """The value of `text` in `unit`. A bare number is in `unit` already."""
    try:
        return float(parse_exact(text, unit))
    except OverflowError:
        raise InputError(f"{quote(text)} is too large.") from None


def parse_exact(text: str, unit: str = "") -> Fraction:
    """As `parse_quantity`, without rounding."""
    match = _QUANTITY.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match:
        raise InputError(f"{quote(text)} is not a number{_wanted(unit)}.")
    value = _number(match["digits"], match["exponent"] or "", text) * (-1 if match["sign"] == "-" else 1)
    given = match["unit"].replace(" per ", "/").removeprefix("per ").replace(" ", "")
    if match["unit"].startswith("per "):
        given = "/" + given
    if unit == "C":
        return _celsius(value, given, text)
    head, slash, tail = given.partition("/")
    if head in _MULTIPLES and _unit(unit).measures in ("", "money", "rotation"):
        value *= _MULTIPLES[head]
        given = (unit.partition("/")[0] if slash else "") + slash + tail
    if match["dollar"] and not given.startswith("$") and (given or not unit.startswith("$")):
        given = "$" + given
    return _convert(value, given, unit, text) if given else value


def factor(given: str, unit: str) -> float:
    """What a number in the unit `given` is multiplied by to be in `unit`."""
    source, target = _unit(given), _unit(unit)
    if source[1:] != target[1:]:
        raise InputError(f"{quote(given)} cannot be converted to {unit}.")
    return float(source.scale / target.scale)


def _convert(value: Fraction, given: str, unit: str, text: str) -> Fraction:
    try:
        source = _unit(given)
    except InputError as error:
        raise InputError(f"{quote(text)}: {error} Expected a number{_wanted(unit)}.") from None
    target = _unit(unit)
    if source[1:] == target[1:] and (given != "%" or unit in ("", "fraction", "%")):
        return value * source.scale / target.scale
    if (source.measures, source.per) == ("time", "size") == (target.per, target.measures) and value:
        return 1 / (value * source.scale * target.scale)
    raise InputError(f"{quote(text)} has the wrong unit: expected a number{_wanted(unit)}.")


def _number(digits: str, exponent: str, text: str) -> Fraction:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{quote(text)} can be read in two ways: write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    grouped = re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", digits) and not digits.startswith("0")
    try:
        return Fraction(digits.replace(",", "" if grouped else ".") + exponent)
    except ValueError:
        raise InputError(f"{quote(text)} is not a number.") from None


def _celsius(value: Fraction, given: str, text: str) -> Fraction:
    scale = given.lower().removeprefix("deg").lstrip("°º")
    if scale not in _TO_CELSIUS:
        raise InputError(f"{quote(text)} has the wrong unit: expected a temperature such as 35C.")
    zero, degree = map(Fraction, _TO_CELSIUS[scale])
    return (value - zero) * degree


@lru_cache(maxsize=512)
def _unit(name: str) -> _Unit:
    name = _ALIASES.get(name.lower(), name)
    if rate := re.fullmatch(r"([kmgt]i?)?(b)ps", name, re.IGNORECASE):
        name = (rate[1] or "") + ("B/s" if rate[2] == "B" else "bit/s")
    head, slash, tail = name.partition("/")
    top = _simple(head, in_rate=bool(slash)) if head else _Unit(Fraction(1), "")
    if not slash:
        return top
    bottom = _simple(tail, in_rate=True)
    return _Unit(top.scale / bottom.scale, top.measures, bottom.measures)


def _simple(name: str, in_rate: bool) -> _Unit:
    if name.lower() in _SIMPLE:
        return _SIMPLE[name.lower()]
    size = _SIZE.fullmatch(name)
    if not size:
        raise InputError(f"the unit {quote(name)} is unknown.")
    prefix, binary, base = size[1] or "", size[2], size[3]
    # `Gb` is gigabits, by convention; `gb` is somebody who does not press shift.
    bits = base.lower().startswith("bit") or (base == "b" and prefix.isupper())
    if bits and base == "b" and not in_rate:
        raise InputError(f"{name} may mean bits or bytes: write {name[:-1]}B or {name}it.")
    power = "kmgtpe".index(prefix.lower()) + 1 if prefix else 0
    return _Unit(Fraction((1024 if binary else 1000) ** power, 8 if bits else 1), "size")


def _wanted(unit: str) -> str:
    if unit == "fraction":
        return " such as 0.015 or 1.5%"
    if not unit:
        return " without a unit"
    examples = {
        ("size", ""): "16TB or 32KiB",
        ("size", "time"): "50MB/s, 10Gb/s or 30s/GB",
        ("time", ""): "5.5ms, 30min, 6.5d or 10y",
        ("", "time"): "200/s or 5e5/month",
    }
    example = examples.get(_unit(unit)[1:]) if unit != "C" else None
    return f" in {unit}" + (f", or with its unit, such as {example}" if example else "")
