"""The hybrid solver's moves, each on a whole dataset or a whole node.

In the paper's genes, a step such as 1/2/6 to 1/3/7, or giving up a node that several datasets share, takes
several mutations that each make things worse. Here it is one move.
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.compiled import bare_kernel, kernel, scrambled
from core.mixing import STRIDE
from core.provision.designs import NODES, Design, Designs, M, N

# How a dataset chooses nodes: any; the least loaded; the least loaded of those bought already; of one entry.
_ANY, _QUIET, _BOUGHT, _ENTRY = range(4)
_ONE_MORE_MOVE = 0.4
_REPAIRS = 2  # further rounds of moves for a design that does not fit
_LEAP_CELLS = 500  # for all attempts at one leap


class Limits(NamedTuple):
    """The datasets' gigabytes, each node's room and price, and the budget."""

    sizes: Floats
    capacities: Floats
    costs: Floats
    spendable: float


class _Draft(NamedTuple):
    """A design in the making. A node's `load` adds up 1 / l of each dataset on it."""

    design: Design
    entry: Ints
    load: Floats
    luck: Ints  # the state of a generator that is cheap to pass around


@kernel
def vary(children: Designs, entry: Ints, seeds: Ints, limits: Limits) -> Flags:
    """Make one or more random moves on each design, in place. Returns whether each fits.

    One that does not fit moves on: that is how two datasets get past each other where room is short.
    """
    load, fitting = np.empty(len(entry)), np.zeros(len(children), np.bool_)
    for p in range(len(children)):
        draft, left = _Draft(children[p], entry, load, seeds[p : p + 1]), _REPAIRS
        while left >= 0 and not fitting[p]:
            _move(draft)
            if _random(draft) >= _ONE_MORE_MOVE:
                fitting[p], left = _fits(draft, limits), left - 1
    return fitting


@kernel
def leap(children: Designs, entry: Ints, seeds: Ints, limits: Limits) -> Flags:
    """Draw up to three datasets of each design anew, until it fits. Returns whether each does.

    Where room or money is short, the designs that fit lie too far apart for moves.
    """
    load, fitting = np.empty(len(entry)), np.zeros(len(children), np.bool_)
    datasets = children.shape[1]
    for p in range(len(children)):
        draft = _Draft(children[p], entry, load, seeds[p : p + 1])
        first, count = _below(draft, datasets), min(1 + _below(draft, 3), datasets)
        for _ in range(max(_LEAP_CELLS // (datasets * len(entry)), 1)):
            for d in range(first, first + count):
                _redraw(draft, draft.design[d % datasets])
            if _fits(draft, limits):
                fitting[p] = True
                break
    return fitting


@bare_kernel
def _redraw(draft: _Draft, row: Design) -> None:
    """The first few nodes of each entry, or its last few, so that datasets either share nodes or keep apart."""
    nodes, start = len(draft.entry), 0
    for end in range(1, nodes + 1):
        if end == nodes or draft.entry[end] != draft.entry[start]:
            taken = _below(draft, end - start + 1) * (_random(draft) < 0.8)
            backwards = _random(draft) < 0.5
            for j in range(start, end):
                row[NODES + j] = (end - 1 - j if backwards else j - start) < taken
            start = end
    if _width(row) == 0:
        row[NODES + _below(draft, nodes)] = 1
    width = _width(row)
    spare = min(int(0.75 + 2 * _small(draft)), width - 1)
    row[M] = 1 + int((width - spare) * _small(draft))
    row[N] = row[M] + spare


@bare_kernel
def _fits(draft: _Draft, limits: Limits) -> bool:
    filled, cost = draft.load, 0.0
    for j in range(len(filled)):
        filled[j] = 0
    for d, row in enumerate(draft.design):
        share = limits.sizes[d] * row[N] / (row[M] * float(_width(row)))
        for j in range(len(filled)):
            filled[j] += share * row[NODES + j]
    for j in range(len(filled)):
        cost += limits.costs[j] * (filled[j] > 0) + (np.inf if filled[j] > limits.capacities[j] else 0)
    return cost <= limits.spendable and cost < np.inf


@bare_kernel
def _move(draft: _Draft) -> None:
    design, datasets, nodes = draft.design, len(draft.design), len(draft.entry)
    _weigh(draft)
    d, other = _below(draft, datasets), _below(draft, datasets)
    row, width = design[d], _width(design[d])
    policy, like = _below(draft, 4), _below(draft, nodes)
    mine = _member(draft, row)
    move = _random(draft)
    if move < 0.35:  # another encoding, on the same nodes or afresh
        m, n, wanted = _nearby(draft, row[M], row[N], width)
        _place(draft, row, m, n, wanted, 0 if move < 0.12 else width, policy, like)
    elif move < 0.43:  # the same for every dataset that is encoded like this one
        was_m, was_n = row[M], row[N]
        m, n, wanted = _nearby(draft, was_m, was_n, width)
        for each in design:
            if each[M] == was_m and each[N] == was_n and _width(each) == width:
                _place(draft, each, m, n, wanted, 0 if move < 0.37 else width, policy, like)
    elif move < 0.53:  # trade one node for another
        _place(draft, row, row[M], row[N], width, width - 1, policy, like)
    elif move < 0.63:  # imitate another dataset
        model = design[other]
        _place(draft, row, model[M], model[N], _width(model), 0 if move < 0.58 else width, policy, like)
    elif move < 0.70:  # hand a node to another dataset
        if width > 1:
            row[NODES + mine], design[other, NODES + mine] = 0, 1
    elif move < 0.78:  # give up a node; its datasets shrink, or move to another
        for each in design:
            if each[NODES + mine]:
                each[NODES + mine] = 0
                if move < 0.73 or _width(each) == 0:
                    each[NODES + like] = 1
    elif move < 0.82:  # take up a node for all of another's datasets
        for each in design:
            each[NODES + like] |= each[NODES + mine]
    elif move < 0.87:  # two nodes change places
        for each in design:
            each[NODES + mine], each[NODES + like] = each[NODES + like], each[NODES + mine]
    elif move < 0.94:  # two datasets change places, with or without their encodings
        for j in range(0 if move < 0.91 else NODES, len(row)):
            row[j], design[other, j] = design[other, j], row[j]
    elif move < 0.97:  # move in with another dataset
        for j in range(NODES, len(row)):
            row[j] = design[other, j]
    else:  # start this dataset anew
        wanted = int((nodes + 1) ** _random(draft))
        n = int((wanted + 1) ** _random(draft))
        _place(draft, row, int((n + 1) ** _random(draft)), n, wanted, 0, policy, like)
    for each in design:
        each[N] = min(each[N], _width(each))
        each[M] = min(each[M], each[N])


@bare_kernel
def _nearby(draft: _Draft, m: int, n: int, width: int) -> tuple[int, int, int]:
    """An encoding up to a step away in m and n, and a few in l."""
    new_m = max(m + (_below(draft, 3) - 1) * (_random(draft) < 0.5), 1)
    new_n = max(n + _below(draft, 3) - 1, new_m)
    if new_m != m and _random(draft) < 0.5:  # each node keeps about its share of the data
        width = round(width * (new_n * m) / (new_m * n))
    stride = 1 + _below(draft, 3) * (_random(draft) < 0.3)
    return new_m, new_n, min(max(width + (_below(draft, 3) - 1) * stride, new_n), len(draft.entry))


@bare_kernel
def _place(draft: _Draft, row: Design, m: int, n: int, wanted: int, kept: int, policy: int, like: int) -> None:
    """Give a dataset `wanted` nodes, up to `kept` of them its present ones. `like` names an entry's node."""
    width, load = _width(row), draft.load
    row[M], row[N] = m, n
    for _ in range(width - min(kept, wanted)):
        j = _extreme(draft, row, True, policy, like)
        row[NODES + j] = 0
        load[j] = max(load[j] - 1 / width, 1e-9)  # it stays among those bought
    for _ in range(wanted - _width(row)):
        j = _extreme(draft, row, False, policy, like)
        row[NODES + j] = 1
        load[j] += 1 / wanted


@bare_kernel
def _extreme(draft: _Draft, row: Design, leaving: bool, policy: int, like: int) -> int:
    """The node that the policy likes least among a dataset's own, or most among the others."""
    chosen, highest = 0, -np.inf
    for j in range(len(draft.entry)):
        if (row[NODES + j] == 1) == leaving:
            dislike = 0.0 if policy == _ANY else draft.load[j]
            if policy == _BOUGHT:  # leave a node that this frees, and take none that must be bought
                dislike = -dislike if leaving else dislike + 1e6 * (dislike == 0)
            elif policy == _ENTRY:
                dislike += 1e6 * (draft.entry[j] != draft.entry[like])
            urge = (dislike if leaving else -dislike) + 1e-6 * _random(draft)
            if urge > highest:
                chosen, highest = j, urge
    return chosen


@bare_kernel
def _member(draft: _Draft, row: Design) -> int:
    """One of a dataset's nodes, at random."""
    skipped, j = _below(draft, _width(row)), 0
    while skipped or not row[NODES + j]:
        skipped -= row[NODES + j]
        j += 1
    return j


@bare_kernel
def _weigh(draft: _Draft) -> None:
    load = draft.load
    for j in range(len(load)):
        load[j] = 0
    for d in range(len(draft.design)):
        placed = draft.design[d, NODES:]
        share = 1 / _width(draft.design[d])
        for j in range(len(load)):
            load[j] += share * placed[j]


@bare_kernel
def _width(row: Design) -> int:
    placed, width = row[NODES:], 0
    for j in range(len(placed)):
        width += placed[j]
    return width


@bare_kernel
def _small(draft: _Draft) -> float:
    """From 0 to 1, and likelier low."""
    chance = _random(draft)
    return chance * math.sqrt(chance)


@bare_kernel
def _below(draft: _Draft, limit: int) -> int:
    return int(_random(draft) * limit)


@bare_kernel
def _random(draft: _Draft) -> float:
    draft.luck[0] += 1
    return (_mix(draft.luck[0]) & (2**53 - 1)) / 2**53


@bare_kernel
def _mix(value: int) -> int:
    return np.int64(scrambled(np.uint64(value) * STRIDE))  # type: ignore[return-value]


@kernel
def fingerprints(designs: Designs, entry: Ints) -> Ints:
    """Equal for designs that differ only in which of an entry's identical nodes they use."""
    prints, columns = np.zeros(len(designs), np.int64), np.empty(len(entry), np.int64)
    for p in range(len(designs)):
        for j in range(len(entry)):
            columns[j] = entry[j]
        for d in range(designs.shape[1]):
            key, placed = _mix(d + 1), designs[p, d, NODES:]
            prints[p] ^= _mix(key - (designs[p, d, M] << 16) - designs[p, d, N])
            for j in range(len(entry)):
                columns[j] += key * placed[j]
        for j in range(len(entry)):
            prints[p] += _mix(columns[j])
    return prints


@kernel
def niches(designs: Designs, entry: Ints) -> Ints:
    """Equal if each dataset lies on the same kinds of node, and is alike in being copied or split."""
    keys = np.zeros(len(designs), np.int64)
    for p in range(len(designs)):
        for d in range(designs.shape[1]):
            last = -1
            for j in range(len(entry)):
                if designs[p, d, NODES + j] and entry[j] != last:
                    last = entry[j]
                    keys[p] += _mix((d << 16) + 2 * last + (designs[p, d, M] > 1))
    return keys
