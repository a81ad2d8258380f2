"""Schweitzer's mean value analysis of a closed network with several classes.

A request of class c stays R = D (1 + Q - Qc / Nc) at a centre, where Qc = X R of the Q requests there are its
own. Solved for R, that is D (1 + Q) / (1 + X D / Nc): the unknowns are one X a class and one 1 + Q a centre.
Plain iteration crawls when centres are saturated, and is sped up by squared extrapolation (SQUAREM).
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.compiled import bare_kernel, kernel

TOLERANCE = 1e-9
_EXTRAPOLATED_ROUNDS = 500
_MOST_ROUNDS = 100_000


class Network(NamedTuple):
    """Class c has the visits `first[c]` to `first[c + 1]`, each with a `centre` and a `demand` in time."""

    population: Floats
    think: Floats
    first: Array
    centre: Array
    demand: Floats
    stay: Floats  # scratch, a value for each visit
    states: Floats  # scratch: three vectors of the throughputs, followed by 1 + Q for each centre


@kernel
def empty_network(classes: int, centres: int, visits: int) -> Network:
    return Network(
        np.empty(classes),
        np.empty(classes),
        np.zeros(classes + 1, np.uint32),
        np.empty(visits, np.uint32),
        np.empty(visits),
        np.empty(visits),
        np.empty((3, classes + centres)),
    )


@bare_kernel
def solve(network: Network, throughput: Floats) -> None:
    """Fill in the throughput of each class; NaN if the iteration does not converge."""
    classes = len(network.population)
    start, once, twice = network.states[0], network.states[1], network.states[2]
    for k in range(len(start)):
        start[k] = 0.0 if k < classes else 1.0
    longest = 4.0
    for rounds in range(_MOST_ROUNDS):
        _iterate(network, start, once)
        _iterate(network, once, twice)
        change, step, bend = 0.0, 0.0, 0.0
        for k in range(len(start)):
            scale = 1 / twice[k]
            before, after = (once[k] - start[k]) * scale, (twice[k] - once[k]) * scale
            change = max(change, abs(after))
            step += before * before
            bend += (after - before) ** 2
        if change < TOLERANCE:
            break
        length = min(max(math.sqrt(step / bend), 1.0), longest) if 0 < rounds < _EXTRAPOLATED_ROUNDS else 1.0
        if length == longest:
            longest *= 2
        for k in range(len(start)):
            leap = start[k] + length * (2 * (once[k] - start[k]) + length * (twice[k] - 2 * once[k] + start[k]))
            once[k] = min(max(leap, twice[k] / 2), twice[k] * 2)
        _iterate(network, once, start)
    for c in range(classes):
        throughput[c] = twice[c] if change < TOLERANCE else math.nan


@bare_kernel
def _iterate(network: Network, old: Floats, new: Floats) -> None:
    population, think, first, centre, demand, stay, _ = network
    classes = len(population)
    crowd, next_crowd = old[classes:], new[classes:]
    for k in range(len(crowd)):
        next_crowd[k] = 1.0
    for c in range(classes):
        own, cycle = old[c] / population[c], think[c]
        for v in range(first[c], first[c + 1]):
            stay[v] = demand[v] * crowd[centre[v]] / (1 + own * demand[v])
            cycle += stay[v]
        throughput = new[c] = population[c] / cycle
        for v in range(first[c], first[c + 1]):
            next_crowd[centre[v]] += throughput * stay[v]
