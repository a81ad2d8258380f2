"""The paper's solver (section 4.3).

A candidate has a gene from 0 to 3 for each dataset and node: l counts a row's genes above 0, n those above 1,
m those above 2. The paper gives no rates. Here every pair is crossed, and every child mutated once.
"""

from typing import Literal

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel
from core.provision.designs import Designs, assemble
from core.provision.problem import Scores
from core.provision.search import Search
from core.provision.system import System

Selection = Literal["tournament", "roulette"]


def genetic(search: Search, population: int, selection: Selection, rng: np.random.Generator) -> None:
    genes = random_genes(search.problem.system, population, rng)
    while True:
        scores = search.generation(decode(genes[: search.left]))
        if search.over:
            return
        parents = select(fitness(scores), selection, population + population % 2, rng)
        genes = cross(genes[parents[::2]], genes[parents[1::2]], rng)[:population]
        mutate(genes, rng)


def random_genes(system: System, count: int, rng: np.random.Generator) -> Array:
    """A row without a 3 gets one."""
    genes = rng.integers(4, size=(count, len(system.datasets), len(system.nodes)), dtype=np.int8)
    candidates, rows = np.nonzero((genes < 3).all(axis=2))
    genes[candidates, rows, rng.integers(len(system.nodes), size=len(rows))] = 3
    return genes


def decode(genes: Array) -> Designs:
    return assemble((genes > 2).sum(axis=2), (genes > 1).sum(axis=2), genes > 0)


def fitness(scores: Scores) -> Floats:
    """Dollars over the budget count as over-committed megabytes do."""
    fitting = np.where(scores.utility >= 1, scores.utility, 1 / (2 - np.minimum(scores.utility, 1)))
    return np.where(scores.excess > 0, 1 / (1 + scores.excess), fitting)


def select(fitness: Floats, selection: Selection, count: int, rng: np.random.Generator) -> Ints:
    if selection == "roulette" and fitness.any():
        weights = fitness / fitness.max()
        return rng.choice(len(fitness), count, p=weights / weights.sum())
    one, other = rng.integers(len(fitness), size=(2, count))
    winners: Ints = np.where(fitness[one] >= fitness[other], one, other)
    return winners


def cross(mothers: Array, fathers: Array, rng: np.random.Generator) -> Array:
    """Uniform crossover of whole rows; each pair has two children."""
    swapped = rng.random((*mothers.shape[:2], 1)) < 0.5
    return np.concatenate([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])


@kernel
def mutate(genes: Array, rng: np.random.Generator) -> None:
    """Give one gene of each candidate another value, but never the only 3 of a row."""
    count, datasets, nodes = genes.shape
    for p in range(count if nodes > 1 else 0):
        while True:
            row, j = genes[p, int(rng.random() * datasets)], int(rng.random() * nodes)
            threes = 0
            for gene in row:
                threes += gene == 3
            if row[j] != 3 or threes > 1:
                row[j] = (row[j] + 1 + int(rng.random() * 3)) % 4
                break
