import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.codes import Code
from core.errors import InputError


@pytest.mark.parametrize(
    ("text", "k", "m"),
    [
        *(
            ("8+3", 8, 3),
            (" 8 + 3 ", 8, 3),
            ("8-of-11", 8, 3),
            ("8 of 11", 8, 3),
            ("K8M3", 8, 3),
            ("3x", 1, 2),
        ),
        *(("1+0", 1, 0), ("raid5:9", 8, 1), ("RAID6:8", 6, 2), ("raidz2:8", 6, 2), ("raidz3:11", 8, 3)),
    ],
)
def test_spellings(text, k, m):
    assert Code.parse(text) == Code(k, m)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("RS(9,6)", r"9\+6 for 9 data.* 6\+3 for 6 data"),
        ("raid6", "needs its width"),
        ("11-of-8", "-3 parity"),
        ("raid6:2", "0 data"),
        ("11", "not a code"),
        ("5000+2", "wider"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Code.parse(text)


@given(st.text("0123456789+-xkmofraidzRS():, ", max_size=10) | st.text(max_size=6))
def test_any_text_gives_a_code_that_prints_as_itself_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        code = Code.parse(text)
        assert code.k >= 1 and code.m >= 0
        assert Code.parse(str(code)) == code
