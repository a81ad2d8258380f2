import math
import subprocess
import sys

import pytest

from core.errors import InputError
from core.provision import scalar_utility

METRICS = {"nines": 12.5, "cost": 20.0, "usable_tb": 100, "response_ms": None, "code": "8+3"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("min(nines,11)*5000 - cost*usable_tb", 53_000),
        ("sum(cost) + mean(max(nines))", 32.5),
        ("1e6 - cost if nines >= 11 else nines", 999_980),
        ("code == '8+3'", 1),
    ],
)
def test_a_scalar_utility_has_its_value(text, expected):
    assert scalar_utility(text, METRICS)(METRICS) == expected


@pytest.mark.parametrize("text", ["1/0", "-1/0", "log(-cost)", "cost**1000", "-response_ms"])
def test_what_is_not_finite_is_nan(text):
    assert math.isnan(scalar_utility(text, METRICS)(METRICS))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("nine", "Did you mean nines"), ("open('x')", "not allowed"), ("code", "text is used as a number")],
)
def test_a_bad_scalar_utility_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        scalar_utility(text, METRICS)(METRICS)


def test_the_package_imports_without_numba():
    program = "import sys, core.provision; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
