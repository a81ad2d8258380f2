"""Which patterns of lost fragments a code decodes, and how many of them there are."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations
from typing import Literal, NamedTuple


class Structure(NamedTuple):
    """A stripe is `parts` runs of `size` fragments, each ending in a local parity, and then `loose` fragments.

    What a part cannot mend by itself is its burden, and a lost loose fragment is a burden of one. A pattern decodes
    while the burdens sum to at most `budget`. A plain code has only loose fragments.

    Attributes:
        rule: `azure`: a part forgives one loss. `ceph`: it mends a lone loss, and of more, all but its local parity
            count. `nested`: it forgives `inner` losses, and beyond that counts as one.
    """

    loose: int
    budget: int
    parts: int = 0
    size: int = 0
    rule: Literal["azure", "ceph", "nested"] = "azure"
    inner: int = 0

    @property
    def width(self) -> int:
        return self.parts * self.size + self.loose

    def burden(self, lost: int, last_is_lost: bool) -> int:
        """Of a part that lacks `lost` fragments in all."""
        if self.rule == "nested":
            return int(lost > self.inner)
        if self.rule == "ceph":
            return lost - last_is_lost if lost > 1 else 0
        return max(lost - 1, 0)

    def decodes(self, lost: Iterable[int]) -> bool:
        """`lost` has the places of the missing fragments in the stripe."""
        places = set(lost)
        parts = Counter(place // self.size for place in places if place < self.parts * self.size)
        local = sum(self.burden(count, (part + 1) * self.size - 1 in places) for part, count in parts.items())
        return local + len(places) - parts.total() <= self.budget

    def decodable(self, lost: int) -> int:
        """How many of the patterns of `lost` fragments decode."""
        return _decodable(self, lost)

    def fatal_share(self, lost: int) -> float:
        if not self.parts or lost > self.width:
            return float(lost > self.budget)
        patterns = math.comb(self.width, lost)
        return (patterns - self.decodable(lost)) / patterns

    @property
    def critical_share(self) -> float:
        """Of the patterns of `tolerance` losses, the share that one more loss can make fatal."""
        return _critical_share(self) if self.parts else 1.0

    @property
    def tolerance(self) -> int:
        """The most fragments that may be lost, whichever they are."""
        if self.rule == "nested":
            return (self.budget + 1) * (self.inner + 1) - 1
        return _tolerance(self) if self.parts else self.budget


@lru_cache(maxsize=4096)
def _tolerance(structure: Structure) -> int:
    lost = structure.budget
    while not structure.fatal_share(lost + 1):
        lost += 1
    return lost


@lru_cache(maxsize=4096)
def _critical_share(structure: Structure) -> float:
    """Each has the same number of fatal extensions, but in Ceph's codes. Wide ones of those are taken as Azure's."""
    lost, places = structure.tolerance, range(structure.width)
    if structure.rule == "ceph" and math.comb(structure.width, lost) <= 5000:
        patterns = list(combinations(places, lost))
        return sum(any(not structure.decodes((*one, more)) for more in places) for one in patterns) / len(patterns)
    extensions = structure.size + structure.loose - (structure.inner if structure.rule == "nested" else lost)
    return min(structure.fatal_share(lost + 1) * (structure.width - lost) / max(extensions, 1), 1.0)


@lru_cache(maxsize=4096)
def _decodable(structure: Structure, lost: int) -> int:
    """Part by part, the number of ways to have lost so many fragments at such a burden."""
    one: Counter[tuple[int, int]] = Counter()
    for others in range(min(structure.size - 1, lost) + 1):
        for last in (False, True):
            one[others + last, structure.burden(others + last, last)] += math.comb(structure.size - 1, others)
    ways = Counter({(count, count): math.comb(structure.loose, count) for count in range(structure.budget + 1)})
    for _ in range(structure.parts):
        before, ways = ways, Counter()
        for (count, burden), number in before.items():
            for (more, heavier), factor in one.items():
                if count + more <= lost and burden + heavier <= structure.budget:
                    ways[count + more, burden + heavier] += number * factor
    return sum(number for (count, _), number in ways.items() if count == lost)
