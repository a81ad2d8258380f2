import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.units import parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("16TB", "TB", 16),
        ("16 TiB", "B", 16 * 2**40),
        ("16tb", "GB", 16_000),
        ("32KiB", "B", 32_768),
        ("4kb", "B", 4000),
        ("50MB/s", "MB/s", 50),
        ("50 mb / sec", "MB/s", 50),
        ("50MBps", "MB/s", 50),
        ("25s/GB", "MB/s", 40),
        ("10Gb/s", "MB/s", 1250),
        ("10 Gbps", "MB/s", 1250),
        ("5.5ms", "s", 0.0055),
        ("250 µs", "ms", 0.25),
        ("6.5d", "h", 156),
        ("10y", "h", 87_660),
        ("1.5%", "fraction", 0.015),
        ("1,5 %", "fraction", 0.015),
        ("2%/year", "fraction", 0.02),
        ("5e5/month", "/s", 5e5 / (730.5 * 3600)),
        ("120 per minute", "/s", 2),
        ("2k/s", "/s", 2000),
        ("500 IOPS", "/s", 500),
        ("35C", "C", 35),
        ("95 °F", "C", 35),
        ("$30k", "$", 30_000),
        ("0.1¢", "$", 0.001),
        ("$0.15/kWh", "$/kWh", 0.15),
        ("1,000,000", "", 1e6),
        ("1_000", "", 1000),
        ("7", "h", 7),
    ],
)
def test_spellings(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("50MB", "MB/s", "wrong unit"),
        ("3d", "TB", "wrong unit"),
        ("5%", "h", "wrong unit"),
        ("$5", "ms", "wrong unit"),
        ("16Tb", "TB", "bits or bytes"),
        ("32K", "B", "unknown"),
        ("5m", "s", "unknown"),
        ("30,000", "$", "two ways"),
        ("1.2.3", "", "not a number"),
        ("nan", "", "not a number"),
        ("1e999", "", "too large"),
        ("0s/GB", "MB/s", "wrong unit"),
    ],
)
def test_refusals_name_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, unit)


@given(st.integers(0, 10**9))
def test_two_spellings_give_the_same_float(number):
    assert parse_quantity(f"{number}kB/s", "MB/s") == parse_quantity(f"{number}e-6GB/s", "MB/s") == number / 1000


@given(
    st.text("0123456789.,e-+ /%$_kKMGTiBbsmhdy°C", max_size=12) | st.text(max_size=8),
    st.sampled_from(["", "fraction", "TB", "MB/s", "h", "/s", "C", "$"]),
)
def test_any_text_gives_a_number_or_a_clear_error(text, unit):
    with contextlib.suppress(InputError):
        assert math.isfinite(parse_quantity(text, unit))
