"""Columns of text as numbers, with decimal commas, thousands separators and spreadsheets' notation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.arrays import Array, Flags

MISSING = ("", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none")
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


class Numbers(NamedTuple):
    """`values` is 0 (whole numbers) or nan wherever a cell is missing or broken."""

    values: Array
    missing: Flags
    broken: Flags
    rounded: Flags  # whole numbers that were written as 1.82083E+11


def to_numbers(cells: pa.ChunkedArray, whole: bool, comma_is_decimal: Callable[[str], bool]) -> Numbers:
    """`comma_is_decimal(example)` is asked only if the column itself leaves open what its commas are."""
    none = np.zeros(len(cells), dtype=bool)
    plain = _cast(cells, whole)
    if plain is None and pa.types.is_string(cells.type):
        plain = _cast(pc.if_else(is_missing(cells), None, cells), whole)
    if plain is None:
        return _from_messy(pc.cast(cells, pa.string()), whole, comma_is_decimal)
    values = (plain.fill_null(0) if whole else plain).to_numpy()
    if whole:
        return Numbers(values, flags(plain.is_null()), none, none)
    infinite = np.isinf(values)
    return Numbers(np.where(infinite, np.nan, values) if infinite.any() else values, np.isnan(values), infinite, none)


def flags(column: pa.ChunkedArray) -> Flags:
    return np.asarray(column.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def is_missing(cells: pa.ChunkedArray) -> Flags:
    return flags(pc.or_kleene(cells.is_null(), pc.is_in(pc.utf8_lower(cells), pa.array(MISSING))))


def _cast(cells: pa.ChunkedArray, whole: bool) -> pa.ChunkedArray | None:
    try:
        return pc.cast(cells, pa.int64() if whole else pa.float64())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def _from_messy(cells: pa.ChunkedArray, whole: bool, comma_is_decimal: Callable[[str], bool]) -> Numbers:
    cells = pc.utf8_trim_whitespace(cells)
    missing = is_missing(cells)
    sound = flags(pc.match_substring_regex(cells, r"^[-+]?\d+$" if whole else _NUMBER))
    if not (sound | missing).all():
        cells = pc.replace_substring_regex(cells, '^="|"$|[\'’\u00a0\u202f]', "")
        if flags(pc.match_substring_regex(cells, "[０-９]")).any():
            for sign in "0123456789.,-":  # as East Asian keyboards type them
                cells = pc.replace_substring(cells, chr(ord(sign) + 0xFEE0), sign)
        for _ in range(2):  # matches do not overlap
            cells = pc.replace_substring_regex(cells, r"(\d) (\d{3})\b", r"\1\2")
        cells = _with_decimal_point(pc.replace_substring(cells, "−", "-"), whole, comma_is_decimal)
        sound = flags(pc.match_substring_regex(cells, _NUMBER))
    values = pc.cast(pc.if_else(sound, cells, "nan"), pa.float64()).to_numpy()
    sound = np.isfinite(values)
    if not whole:
        return Numbers(np.where(sound, values, np.nan), missing, ~sound & ~missing, np.zeros_like(sound))
    sound &= (values == np.floor(values)) & (np.abs(values) < 9e18)
    digits = sound & flags(pc.match_substring_regex(cells, r"^-?\d+$"))
    exact = pc.cast(pc.if_else(digits, cells, "0"), pa.int64()).to_numpy()  # beyond 2**53, too
    rounded = sound & (np.abs(values) >= 1e11) & flags(pc.match_substring_regex(cells, r"^[^eE]{1,12}[eE]"))
    return Numbers(
        np.where(digits, exact, np.where(sound, values, 0).astype(np.int64)),
        missing,
        ~sound & ~missing,
        rounded,
    )


def _with_decimal_point(
    cells: pa.ChunkedArray, whole: bool, comma_is_decimal: Callable[[str], bool]
) -> pa.ChunkedArray:
    def matching(pattern: str) -> pa.ChunkedArray:
        return cells.filter(pc.match_substring_regex(cells, f"^[-+]?({pattern})([eE][-+]?\\d+)?$"))

    english, continental = r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?"
    either_comma, either_point = matching(r"[1-9]\d{0,2},\d{3}"), matching(r"[1-9]\d{0,2}\.\d{3}")
    for_comma = len(matching(rf"\d*,\d+|{continental}")) - len(either_comma) - len(either_point)
    for_point = len(matching(rf"\d*\.\d+|{english}")) - len(either_comma) - len(either_point)
    if for_comma != for_point:
        decimal_comma = for_comma > for_point
    elif whole:  # a count has no fraction, so three digits after a mark are thousands
        decimal_comma = len(either_point) > len(either_comma)
    else:
        decimal_comma = len(either_comma) > 0 and comma_is_decimal(either_comma[0].as_py())
    grouped = pc.match_substring_regex(cells, f"^[-+]?{continental if decimal_comma else english}$")
    cells = pc.if_else(grouped, pc.replace_substring(cells, "." if decimal_comma else ",", ""), cells)
    return pc.replace_substring(cells, ",", ".") if decimal_comma else cells
