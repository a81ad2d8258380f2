import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.expressions import parse_expression

VALUES = {
    "x": np.array([1.0, 2.0, np.nan]),
    "name": np.array(["a", "b", None], dtype=object),
    "drive.rpm": 7200,
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 < x <= 2", [False, True, False]),
        ("name == 'a' or x > 1", [True, True, False]),
        ("name not in ('a', 'c')", [False, True, True]),
        ("x == null", [False, False, True]),
        ("min(x, 1.5) * 2 if x > 0 else drive.rpm // 1000", [2, 3, 7]),
        ("9 ** 9 ** 9 ** 9 > x", [True, True, False]),
    ],
)
def test_rows(text, expected):
    assert list(parse_expression(text, VALUES).evaluate(VALUES)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open('f')", "calling open is not allowed"),
        ("x.__class__", "not allowed"),
        ("[y for y in x]", "not allowed"),
        ("x[0]", "not allowed"),
        ("x ^ 2", r"write \*\*"),
        ("x = 2", "write =="),
        ("nmae == 'a'", "Did you mean name"),
        ("name * 9", "text is used as a number"),
        ("sqrt(1, 2)", "takes 1 argument"),
        ("-" * 100 + "x", "nested"),
        ("x+" * 3000 + "x", "characters long"),
        ("(" * 1000 + "x" + ")" * 1000, "cannot read"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_expression(text, VALUES).evaluate(VALUES)


TERMS = st.recursive(
    st.integers(1, 9).map(lambda n: (str(n), float(n))),
    lambda terms: st.one_of(
        st.builds(lambda a, b: (f"({a[0]} + {b[0]})", a[1] + b[1]), terms, terms),
        st.builds(lambda a, b: (f"({a[0]} * -{b[0]})", a[1] * -b[1]), terms, terms),
        st.builds(lambda a, b: (f"max({a[0]}, {b[0]})", max(a[1], b[1])), terms, terms),
        st.builds(lambda a, b: (f"({a[0]} if {a[0]} < {b[0]} else 0)", a[1] if a[1] < b[1] else 0), terms, terms),
    ),
    max_leaves=8,
)


@given(TERMS)
def test_values_are_pythons(term):
    assert math.isclose(parse_expression(term[0], ()).evaluate({}), term[1])


@given(
    st.lists(
        st.sampled_from(
            [*"()+-*/<,.[]'1x", "==", "name", " in ", " if ", " else ", " and ", "not ", "min", "null", "\0"]
        )
    )
)
def test_any_text_gives_a_value_or_a_clear_error(pieces):
    with contextlib.suppress(InputError):
        assert np.shape(parse_expression("".join(pieces), VALUES).evaluate(VALUES)) in ((), (3,))
