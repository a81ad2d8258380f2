"""Ways to put data on disks. Each gives the disk of every copy, and fills the disks to equal shares."""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel
from core.layout.groups import NO_GROUP
from core.layout.stock import Stock


@kernel
def in_turn(order: Ints, sizes: Floats, disks: int) -> Array:
    """Fill one disk after another. A copy goes to the disk that its middle falls on."""
    placed = np.empty(len(sizes), np.int32)
    filled, total = 0.0, sizes.sum()
    for copy in order:
        placed[copy] = min(int((filled + sizes[copy] / 2) * disks / total), disks - 1)
        filled += sizes[copy]
    return placed


def by_popularity(requests: Array, sizes: Floats, disks: int) -> Array:
    """The most requested first, and equals in the order of their names."""
    return in_turn(np.argsort(-requests, kind="stable"), sizes, disks)


def grouped(stock: Stock, shuffled: Ints, disks: int) -> Array:
    """The smallest group first, and then ungrouped data in the order `shuffled`."""
    return in_turn(np.concatenate([stock.members, _ungrouped(stock, shuffled)]), stock.sizes, disks)


def packed(stock: Stock, shuffled: Ints, disks: int) -> Array:
    """The busiest group first, each whole on the first disk with room for it.

    A group that fits nowhere, and at the end the ungrouped data, goes to the emptiest disks.
    """
    members = np.concatenate([stock.members, _ungrouped(stock, shuffled)])
    order = np.append(stock.busiest, len(stock.busiest))
    return _first_fit(order, np.append(stock.starts, len(members)), members, stock.sizes, disks)


def moved_bytes(stocks: list[Stock], placements: list[Array], disks: int) -> float:
    """What has to be written to a disk that did not hold it before, over all regroupings."""
    moved = 0.0
    for later in range(1, len(stocks)):
        before, after = (stocks[i].objects * np.int64(disks) + placements[i] for i in (later - 1, later))
        moved += stocks[later].sizes[~np.isin(after, before)].sum()
    return moved


def _ungrouped(stock: Stock, shuffled: Ints) -> Ints:
    return np.asarray(shuffled[(stock.groups == NO_GROUP)[shuffled]])


@kernel
def _first_fit(order: Ints, starts: Ints, members: Ints, sizes: Floats, disks: int) -> Array:
    leaves, share = 1, sizes.sum() / disks
    while leaves < disks:
        leaves *= 2
    room = np.full(2 * leaves, -np.inf)  # a binary tree: disks are its leaves, a node has its children's most
    for disk in range(disks):
        _set_room(room, leaves + disk, share)
    placed = np.empty(len(sizes), np.int32)
    for group in order:
        space = 0.0
        for place in range(starts[group], starts[group + 1]):
            space += sizes[members[place]]
        leaf = _first_with(room, min(space, room[1]))
        left = room[leaf]
        for place in range(starts[group], starts[group + 1]):
            copy = members[place]
            if left < sizes[copy]:
                _set_room(room, leaf, left)
                leaf = _first_with(room, room[1])
                left = room[leaf]
            placed[copy] = leaf - leaves
            left -= sizes[copy]
        _set_room(room, leaf, left)
    return placed


@kernel
def _first_with(room: Floats, space: float) -> int:
    node = 1
    while 2 * node < len(room):
        node = 2 * node + (room[2 * node] < space)
    return node


@kernel
def _set_room(room: Floats, node: int, space: float) -> None:
    room[node] = space
    while node > 1:
        node //= 2
        room[node] = max(room[2 * node], room[2 * node + 1])
