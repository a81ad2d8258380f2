"""What follows from spreading a stripe as evenly as it can be: over zones, and in each zone over its cells.

Zones are racks and cells are hosts; a level that the placement ignores is one zone, or one cell. A cell's size is the
most fragments of one stripe that it has places for.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

Zones = tuple[tuple[int, ...], ...]
Polynomial = list[int]


def split(fragments: int, sizes: Sequence[int]) -> tuple[int, int]:
    """Each place gets `level` fragments, or all that it can take; `extras` of those with room get one more."""
    level, extras = divmod(fragments, len(sizes))
    if min(sizes) <= level:
        left = len(sizes)
        for size in sorted(sizes):
            if size > level or left == 1:
                break
            fragments, left = fragments - size, left - 1
            level, extras = divmod(fragments, left)
    return level, extras


def dealt(fragments: int, sizes: Sequence[int], order: Iterable[int] | None = None) -> list[int]:
    """One even split, with the extras on the first places in `order` that have room."""
    level, extras = split(fragments, sizes)
    counts = [min(size, level) for size in sizes]
    for place in range(len(sizes)) if order is None else order:
        if not extras:
            break
        if sizes[place] > level:
            counts[place] += 1
            extras -= 1
    return counts


def crowded(fragments: int, zones: Zones) -> list[list[int]]:
    """The split that puts the most fragments in the fewest cells."""
    order = sorted(range(len(zones)), key=lambda zone: len(zones[zone]))
    totals = dealt(fragments, [sum(zone) for zone in zones], order)
    return [dealt(total, zone) for total, zone in zip(totals, zones, strict=True)]


def losses_survived(counts: Iterable[int], tolerance: int) -> int:
    """How many of the fullest places hold at most `tolerance` fragments between them."""
    return sum(lost <= tolerance for lost in accumulate(sorted(counts, reverse=True)))


def stripes_held(fragments: int, zones: Zones, room: Sequence[Sequence[float]]) -> float:
    """How much of each fragment fits, if each cell has this much `room`."""
    sizes = [sum(zone) for zone in zones]
    if sum(sizes) < fragments:
        return 0.0
    if len(zones) == 1:
        return _held(fragments, zones[0], room[0])
    level = max(split(fragments, sizes)[0], 1)
    each = [min(level, size) for size in sizes]
    usable = [
        count * _held(count, zone, has) if count else 0.0 for count, zone, has in zip(each, zones, room, strict=True)
    ]
    return _held(fragments, sizes, usable)


def _held(fragments: int, sizes: Sequence[int], room: Sequence[float]) -> float:
    level, extras = split(fragments, sizes)
    kinds = Counter(kind for kind in zip(sizes, room, strict=True) if kind[0])
    most = min((space / min(size, level) for size, space in kinds if level), default=math.inf)
    total, top = sum(room), level + (extras > 0)
    for size, space in sorted(kinds, key=lambda kind: -kind[1] / min(kind[0], top)):
        if fragments > 0:  # the larger places take all that they may, and the others must hold the rest
            most = min(most, total / fragments)
        total -= space * kinds[size, space]
        fragments -= min(size, top) * kinds[size, space]
    return most


@lru_cache(maxsize=8192)
def sharing_sets(fragments: int, zones: Zones, most: int) -> tuple[int, ...]:
    """For 0 to `most` places, the number of sets of that many that some allowed stripe covers."""
    if len(zones) == 1:
        return tuple(_within_zone(fragments, zones[0], most))
    level, extras = split(fragments, [sum(zone) for zone in zones])
    kinds = []
    for zone, count in Counter(zones).items():
        thin, fat = (_within_zone(min(total, sum(zone)), zone, most) for total in (level, level + 1))
        kinds.append((count, thin, [more - less for more, less in zip(fat, thin, strict=True)]))
    return tuple(_with_extras(kinds, extras, most))


def _within_zone(fragments: int, sizes: Sequence[int], most: int) -> Polynomial:
    level, extras = split(fragments, sizes)
    if level + (extras > 0) >= most:
        return [math.comb(sum(sizes), count) for count in range(most + 1)]
    if extras >= min(most // (level + 1), len(sizes)):  # they cannot run out
        level, extras = level + 1, 0
    kinds = []
    for size, count in Counter(sizes).items():
        ways = [math.comb(size, taken) for taken in range(level + 2)]
        kinds.append((count, ways[:-1], [0] * (level + 1) + ways[-1:]))
    return _with_extras(kinds, extras, most)


def _with_extras(kinds: list[tuple[int, Polynomial, Polynomial]], extras: int, most: int) -> Polynomial:
    """The product, over places of several kinds, of `thin` or for at most `extras` of them of `fat`."""
    by_extras: list[Polynomial] = []
    for count, thin, fat in kinds:
        own, fats = [_power(thin, count, most)], [1]
        for used in range(1, min(extras, count, most) + 1):
            fats = times(fats, fat, most)
            own.append([math.comb(count, used) * c for c in times(fats, _power(thin, count - used, most), most)])
        by_extras = own if not by_extras else _joined(by_extras, own, extras, most)
    return [sum(column) for column in zip(*by_extras, strict=True)]


def _joined(one: list[Polynomial], other: list[Polynomial], extras: int, most: int) -> list[Polynomial]:
    joined = [[0] * (most + 1) for _ in range(min(extras + 1, len(one) + len(other) - 1))]
    for used, left in enumerate(one):
        for more, right in enumerate(other[: len(joined) - used]):
            for degree, value in enumerate(times(left, right, most)):
                joined[used + more][degree] += value
    return joined


def times(one: Polynomial, other: Polynomial, most: int) -> Polynomial:
    product = [0] * (most + 1)
    for degree, factor in enumerate(one[: most + 1]):
        if factor:
            for more, value in enumerate(other[: most + 1 - degree]):
                product[degree + more] += factor * value
    return product


def _power(base: Polynomial, exponent: int, most: int) -> Polynomial:
    """By Miller's recurrence, for a base that starts with 1."""
    power = [1]
    for degree in range(1, most + 1):
        total = 0
        for at in range(1, min(degree + 1, len(base))):
            total += ((exponent + 1) * at - degree) * base[at] * power[degree - at]
        power.append(total // degree)
    return power
