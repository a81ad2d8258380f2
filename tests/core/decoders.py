"""Whether a pattern of lost fragments decodes, by doing it: each family in its own way, and with no counting."""

import random
from functools import cache

from core.codes import AzureLrc, CephLrc, TwoLevel

PRIME = 2**31 - 1


def rank(rows):
    rows, found = [list(row) for row in rows], 0
    while rows:
        row = rows.pop()
        if (pivot := next((at for at, value in enumerate(row) if value), None)) is not None:
            inverse = pow(row[pivot], -1, PRIME)
            rows = [
                [(a - other[pivot] * inverse * b) % PRIME for a, b in zip(other, row, strict=True)] for other in rows
            ]
            found += 1
    return found


@cache
def generator(code):
    """A row for each fragment. Parities have random coefficients in a large field, and so are as good as any can be."""
    rng = random.Random(0)

    def mixed(rows):
        factors = [rng.randrange(1, PRIME) for _ in rows]
        return [
            sum(f * value for f, value in zip(factors, column, strict=True)) % PRIME
            for column in zip(*rows, strict=True)
        ]

    data = [[int(row == column) for column in range(code.k)] for row in range(code.k)]
    shared = [mixed(data) for _ in range(code.m - code.groups)]
    covered, loose = (data, shared) if isinstance(code, AzureLrc) else (data + shared, [])
    size = len(covered) // code.groups
    parts = [covered[start : start + size] for start in range(0, len(covered), size)]
    return [row for part in parts for row in (*part, mixed(part))] + loose


def by_rank(code, lost):
    return rank(row for place, row in enumerate(generator(code)) if place not in lost) == code.k


def by_layers(code, lost):
    """As Ceph does: each local layer that lacks one fragment mends it, and then the global layer tries."""
    size, lost = code.width // code.groups, set(lost)
    for start in range(0, code.width, size):
        if len(lost & (layer := set(range(start, start + size)))) == 1:
            lost -= layer
    return sum(place % size != size - 1 for place in lost) <= code.m - code.groups


@cache
def decodes(code, lost):
    """`lost` is a frozenset of places."""
    if isinstance(code, TwoLevel):
        hosts = [place // code.inside.width for place in lost]
        return sum(hosts.count(host) > code.inside.m for host in set(hosts)) <= code.across.m
    if isinstance(code, AzureLrc | CephLrc):
        return by_rank(code, lost) if isinstance(code, AzureLrc) else by_layers(code, lost)
    return len(lost) <= code.m
