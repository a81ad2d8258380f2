"""An axis, or several that are zipped, as numbered levels: in the order of their values, if they have one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from core.arrays import Floats, Ints
from core.codes import Code
from sweeps.config.overrides import Span
from sweeps.grid import spans
from sweeps.grid.member import Member
from sweeps.grid.values import Values
from sweeps.schema.columns import note
from sweeps.search.genes import Dimension

_FINEST = 1 << 48  # levels that a share can still tell apart
_INTERVAL_LEVELS = 1_000_001  # an interval's values have six digits


@dataclass(frozen=True)
class Ladder:
    """`size` counts the values, and `order` has the place on the axis of each level. `stored` has the listed axes.

    `whole` has the ends of a logarithmic interval of whole numbers, in which many levels come to one value.
    """

    dimension: Dimension
    size: float
    order: Ints | None = None
    stored: Mapping[str, pa.Array] = field(default_factory=dict)
    is_interval: bool = False
    whole: tuple[float, float] | None = None

    @property
    def levels(self) -> int:
        return self.dimension.levels

    def tidy(self, levels: Ints) -> Ints:
        """One level for each value."""
        if not self.whole:
            return levels
        low, width = self.whole[0], math.log((self.whole[1] + 1) / self.whole[0])
        middles = np.floor(low * np.exp(width * self.shares(levels))) + 0.5
        return np.asarray(np.log(middles / low) / width * self.levels, dtype=np.int64).clip(0, self.levels - 1)

    def shares(self, levels: Ints) -> Floats:
        """How far through the axis these levels lie."""
        if math.isinf(self.size):
            return levels / (self.levels - 1)
        return ((levels if self.order is None else self.order[levels]) + 0.5) / self.levels


def ladder_of(member: Member, names: Sequence[str]) -> Ladder:
    shown = {name: member.builder.shown[name] for name in names if name in member.builder.shown}
    listed = {name: axis for name, axis in shown.items() if isinstance(axis, Values)}
    if not listed:
        return _unlisted(member, names, shown.get(names[0]))
    count = len(next(iter(listed.values())))
    # A formula's column has what it comes to, and a study's options may differ from one input to the next.
    unsure = {*member.recipe.study.options, *(name for name in names if "${" in str(member.axes.items[name]))}
    stored = {name: values.stored for name, values in listed.items() if name not in unsure}
    numbers = [column for values in listed.values() for column in _numbers(values)]
    if not numbers:
        return Ladder(Dimension.of_names(count), count, None, stored)
    order = np.lexsort(numbers[::-1])
    if len(numbers) == 1:
        return Ladder(Dimension(count), count, order, stored)
    ranks = np.column_stack([np.unique(column[order], return_inverse=True)[1] for column in numbers])
    return Ladder(Dimension(count, traits=ranks / ranks.max(axis=0).clip(1)), count, order, stored)


def _unlisted(member: Member, names: Sequence[str], span: object) -> Ladder:
    if not isinstance(span, Span):
        return Ladder(Dimension(1), 1)
    about = member.axes.field(names[0])
    if not spans.is_interval(span):
        count = spans.length(span, about)
        return Ladder(Dimension(min(count, _FINEST)), count)
    if about.kind is int and len(names) == 1:
        low, high = (float(about.exact(end)) for end in span.arguments)
        count = int(high - low) + 1
        if span.kind == "interval":
            return Ladder(Dimension(min(count, _FINEST)), count, is_interval=True)
        return Ladder(Dimension(_INTERVAL_LEVELS), count, is_interval=True, whole=(low, high))
    return Ladder(Dimension(_INTERVAL_LEVELS), math.inf, is_interval=True)


def _numbers(values: Values) -> list[Floats]:
    """What can be measured of each value: a number itself, with null after all others, or a code's parts."""
    if note(values.column, "unit") == "code" and not values.stored.null_count:
        codes = [Code.parse(text) for text in values.stored.to_pylist()]
        return list(np.array([(code.m, code.k, code.k / code.width) for code in codes], dtype=float).T)
    if pa.types.is_integer(values.stored.type) or pa.types.is_floating(values.stored.type):
        return [values.stored.to_numpy(zero_copy_only=False).astype(float)]
    return []
