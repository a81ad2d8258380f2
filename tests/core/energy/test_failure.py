"""The failure model. Reference values are the paper's equations, worked out apart from this code."""

import math
import subprocess
import sys

import numpy as np
import pytest

from core.energy import relative_afr
from core.energy.curves import Curves, failure_model
from core.errors import InputError, Invalid
from core.failure_curves import PAPER_MODEL, base_afr, frequency_adder, p_any_failure, temperature_factor
from core.fields import About, Field

FIVE = {
    "age": "5y",
    "utilization": [["10%", "4%"], ["50%", "2%"], ["90%", "6%"]],
    "temperature": [["20C", 1], ["40C", 2]],
    "transitions": [[0, 0], ["1000/month", "1%"]],
}


def curves(*ages):
    return Field("curves", Curves, About()).parse({"ages": list(ages)})


@pytest.mark.parametrize(("utilization", "percent"), [(0, 9.3), (0.3, 5.259), (0.5, 4.574), (0.8, 5.563)])
def test_equation_1(utilization, percent):
    assert base_afr(utilization) == (pytest.approx(percent / 100, abs=5e-6), False)


def test_equation_1_is_lowest_at_56_8_percent():
    assert min(np.arange(0, 1, 0.001), key=lambda u: base_afr(u).value) == pytest.approx(0.568)


def test_equation_2_and_its_tangent():
    assert frequency_adder(300) == (pytest.approx(0.1465e-2, abs=5e-7), False)
    assert frequency_adder(500) == (pytest.approx(0.38595e-2), False)
    assert frequency_adder(50_000) == (pytest.approx((0.38595 + 0.0014991 * 49_500) / 100), True)


@pytest.mark.parametrize(
    ("celsius", "factor"),
    [(20, 1), (25, 1), (30, 1.1), (35, 1.2), (37.5, 1.675), (40, 2.15), (45, 2.15), (46, 3)],
)
def test_temperature_factor(celsius, factor):
    assert temperature_factor(celsius) == (pytest.approx(factor), celsius < 25)


def test_equation_3():
    afr = PAPER_MODEL.afr(0.5, 42, 300, alpha=2, beta=3)
    assert afr == (pytest.approx((2 * 4.574 * 2.15 + 3 * 0.1465) / 100, rel=1e-4), False)
    assert all(PAPER_MODEL.afr(*at).extrapolated for at in [(1.1, 30, 0), (0.5, 24, 0), (0.5, 30, 501)])


def test_equations_17_to_19():
    afrs = [0.02, 0.05, 1.5]
    assert p_any_failure(afrs) == pytest.approx(1 - math.prod(math.exp(-afr) for afr in afrs))


def test_relative_afr():
    assert relative_afr(0.5, 25) == (1, False)
    assert relative_afr(0.8, 50) == (pytest.approx((5.563 * 3 + 0.0139) / (4.574 + 0.0139), rel=2e-4), False)
    assert relative_afr(0.5, 18) == (1, True)


def test_other_studies_import_it_cheaply():
    code = "import sys, core.energy; sys.exit(bool({'numba', 'numpy', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_users_points_are_joined_by_lines_and_flagged_beyond():
    model = failure_model(5, curves(FIVE))
    assert model.afr(0.7, 30, 500) == (pytest.approx(0.04 * 1.5 + 0.005), False)
    assert model.base(0.9) == (pytest.approx(0.06), False)
    assert model.base(0) == (0.04, True)
    assert model.adder(3000) == (pytest.approx(0.03), True)
    assert failure_model(3, curves(FIVE)) is PAPER_MODEL
    with pytest.raises(Invalid, match="age=4 years, only for 3, 5"):
        failure_model(4, curves(FIVE))


@pytest.mark.parametrize(
    ("ages", "message"),
    [
        ([FIVE, FIVE], "twice"),
        ([FIVE | {"temperature": [[40, 2], [20, 1]]}], "temperature needs two points"),
        ([FIVE | {"utilization": [[10, 4], [50, 2]]}], "write 10%"),
        ([{"age": 5}], "utilization is missing"),
    ],
)
def test_bad_curves_are_refused(ages, message):
    with pytest.raises(InputError, match=message):
        curves(*ages)
