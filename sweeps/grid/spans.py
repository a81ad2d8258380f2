"""`range`, `linspace`, `logspace` and `interval` as arrays, in the unit of their parameter."""

import math
import re
from fractions import Fraction

import numpy as np

from core.arrays import Array, Floats
from core.errors import InputError
from core.fields import About, Field
from sweeps.config.overrides import Span


def is_interval(item: object) -> bool:
    return isinstance(item, Span) and item.kind.endswith("interval")


def length(span: Span, field: Field) -> int:
    """How many values a span has, without making them."""
    if span.kind == "range":
        start, stop, step = _range(span, field)
        return math.ceil((stop - start) / step)
    return 1 if is_interval(span) else _spaced(span, field)[2]


def expand(span: Span, field: Field) -> Array:
    """The values, as exact as floats allow: `range(0.1,0.4,0.1)` is 0.1, 0.2 and 0.3."""
    count = length(span, field)
    if span.kind == "range":
        start, _, step = _range(span, field)
        return _progression(start, step, count)
    first, last, _ = _spaced(span, field)
    if span.kind == "linspace":
        values = _progression(first, (last - first) / max(count - 1, 1), count)
    else:
        values = _rounded(np.geomspace(float(first), float(last), count), 12)
        values[[-1, 0]] = float(last), float(first)
    return np.rint(values).astype(np.int64) if field.kind is int else values


def pick(span: Span, field: Field, shares: Floats) -> Array:
    """The values that lie `shares` of the way through a range, without making the others."""
    (start, _, step), count = _range(span, field), length(span, field)
    values = [start + min(int(share * count), count - 1) * step for share in shares.tolist()]
    whole = start.denominator == step.denominator == 1 and abs(start) + count * abs(step) < 2**62
    return np.array([int(value) if whole else float(value) for value in values])


def draw(span: Span, field: Field, shares: Floats) -> Array:
    """The points that lie `shares` of the way through an interval, to six digits. Whole numbers include both ends."""
    if len(span.arguments) != 2:
        raise InputError(f"{span} needs two ends.")
    low, high = (float(field.exact(argument)) for argument in span.arguments)
    if low >= high or (span.kind == "loginterval" and low <= 0):
        raise InputError(f"{span} must run upwards" + " from above 0" * (span.kind == "loginterval") + ".")
    for end in span.arguments:
        field.interpret(end)
    top = high + (field.kind is int)
    values = low * (top / low) ** shares if span.kind == "loginterval" else low + (top - low) * shares
    if field.kind is int:
        return np.floor(values).clip(low, high).astype(np.int64)
    digits = 6 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))
    return _rounded(values, digits).clip(low, high)


def _range(span: Span, field: Field) -> tuple[Fraction, Fraction, Fraction]:
    if not 1 <= len(span.arguments) <= 3:
        raise InputError(f"{span}: range takes stop, or start,stop, or start,stop,step.")
    numbers = [field.exact(argument) for argument in span.arguments]
    start, stop = (Fraction(0), numbers[0]) if len(numbers) == 1 else numbers[:2]
    if len(numbers) < 3 and not all(re.fullmatch(r"[-+]?\d[\d_]*(\.0*)?([eE]\d+|[kM])?", a) for a in span.arguments):
        raise InputError(f"{span} needs a step, as in range(1%,3%,0.5%).")
    # A step is a difference, which matters where a unit's zero is not the parameter's: 9F more is 5C more.
    step = Fraction(1) if len(numbers) < 3 else numbers[2]
    if len(numbers) == 3 and field.about.unit == "C":
        step -= field.exact(re.sub(r"^[-+\d.]+", "0", span.arguments[2]))
    if step == 0 or (stop - start) / step <= 0:
        raise InputError(
            f"{span} is empty. It runs from start up to, and not including, stop; a negative step counts down."
        )
    return start, stop, step


def _spaced(span: Span, field: Field) -> tuple[Fraction, Fraction, int]:
    if len(span.arguments) != 3:
        raise InputError(f"{span}: {span.kind} takes first,last,count.")
    first, last = (field.exact(argument) for argument in span.arguments[:2])
    if span.kind == "logspace" and min(first, last) <= 0:
        raise InputError(f"{span} takes the first and last value, both above 0, and not their exponents.")
    return first, last, Field(f"the count of {span}", int, About(ge=1)).parse(span.arguments[2])


def _progression(start: Fraction, step: Fraction, count: int) -> Array:
    denominator = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * denominator), int(step * denominator)
    largest = max(abs(first), abs(stride), abs(first + (count - 1) * stride), denominator)
    if largest < (2**62 if denominator == 1 else 2**53):
        numerators = first + stride * np.arange(count, dtype=np.int64)
        return numerators if denominator == 1 else numerators / denominator
    try:
        return np.array([(first + stride * index) / denominator for index in range(count)])
    except OverflowError:
        raise InputError("the range is too large for a number.") from None


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])
