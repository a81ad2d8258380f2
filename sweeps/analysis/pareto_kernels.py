"""Large fronts of three or more objectives. The rows are distinct and in lexical order; they lack the first one."""

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.compiled import kernel


@kernel
def scan_three(second: Ints, third: Ints) -> Flags:
    """The objectives are ranks. A Fenwick tree has the least `third` so far for each range of `second`."""
    count = len(second)
    least = np.full(count + 1, count)
    keep = np.ones(count, np.bool_)
    for row in range(count):
        node = second[row] + 1
        while node > 0 and keep[row]:
            keep[row] = least[node] > third[row]
            node -= node & -node
        node = second[row] + 1
        while node <= count and keep[row]:
            least[node] = min(least[node], third[row])
            node += node & -node
    return keep


@kernel
def scan_many(costs: Floats) -> Flags:
    """Each row meets the front so far. A member that wins moves forward, since it is likely to win again."""
    front = np.empty(len(costs), np.int64)
    keep = np.ones(len(costs), np.bool_)
    size = 0
    for row in range(len(costs)):
        for place in range(size):
            column = 0
            while column < costs.shape[1] and costs[front[place], column] <= costs[row, column]:
                column += 1
            if column == costs.shape[1]:
                keep[row] = False
                front[place], front[place // 2] = front[place // 2], front[place]
                break
        if keep[row]:
            front[size] = row
            size += 1
    return keep
