"""Designs as arrays, and as people write them: `1/2/6` is 1-of-2, spread over 6 nodes."""

import re

import numpy as np
from numpy.typing import NDArray

from core.arrays import Array
from core.errors import Invalid, quote, suggest
from core.provision.system import System

# One design has a row for each dataset: its m, its n, then for each node 1 if the dataset is on it, else 0.
# A population is a stack of them.
Design = NDArray[np.int16]
Designs = NDArray[np.int16]
M, N, NODES = 0, 1, 2

_WRITTEN = re.compile(r"(\d{1,4})/(\d{1,4})/(\d{1,4})(?:@(\S+))?")


def assemble(m: Array, n: Array, placed: Array) -> Designs:
    designs = np.empty((*placed.shape[:-1], NODES + placed.shape[-1]), np.int16)
    designs[..., M], designs[..., N], designs[..., NODES:] = m, n, placed
    return designs


def tidied(design: Design, system: System) -> Design:
    """The same design on the first nodes of each entry, in the order of the datasets."""
    placed = design[:, NODES:]
    order = np.lexsort((*-placed[::-1], system.nodes["entry"]))
    return assemble(design[:, M], design[:, N], placed[:, order])


def spell(design: Design) -> list[str]:
    return [f"{row[M]}/{row[N]}/{row[NODES:].sum()}" for row in design]


def read_design(text: str, system: System) -> Design:
    """`m/n/l` for all datasets, or one for each. A dataset gets nodes of its own, unless `@` names them.

    `1/2/3@fast` takes them from one entry of `nodes`; `1/2/2@fast.1+slow.4` gives them one by one.
    """
    words, count = text.split(), len(system.datasets)
    if len(words) not in (1, count):
        raise Invalid(f"fixed_design has {len(words)} parts for {count} datasets. Give one for all, or one each.")
    parts = [_read_part(word) for word in words] * (count // len(words))
    labels = system.labels("node")
    design = np.zeros((count, NODES + len(labels)), np.int16)
    placed = design[:, NODES:]
    # Named nodes go first and free choices last, so that neither takes what another part asks for.
    for at in sorted(range(count), key=lambda at: (not parts[at][3], parts[at][3] in system.scenario.nodes)):
        design[at, M], design[at, N], width, where = parts[at]
        if where and (where in labels or where not in system.scenario.nodes):
            chosen = _named_nodes(where, width, labels)
        else:
            offered = system.members("node", where) if where else np.arange(len(labels))
            chosen = offered[~placed[:, offered].any(axis=0)][:width].tolist()
            if len(chosen) < width:
                raise Invalid(
                    f"fixed_design={text} gives each dataset nodes of its own, and {len(offered)} "
                    f"{where + ' ' if where else ''}nodes are too few. "
                    "Raise their count, or name nodes after @."
                )
        placed[at, chosen] = 1
    return design


def _read_part(word: str) -> tuple[int, int, int, str]:
    match = _WRITTEN.fullmatch(word)
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= int(match[3]):
        raise Invalid(f"fixed_design: {quote(word)} is not m/n/l with 1 <= m <= n <= l, such as 1/2/6.")
    return int(match[1]), int(match[2]), int(match[3]), match[4] or ""


def _named_nodes(where: str, width: int, labels: list[str]) -> list[int]:
    names = set(where.split("+"))
    for name in sorted(names - set(labels)):
        raise Invalid(f"fixed_design: there is no node {quote(name)}. {suggest(name, labels)}")
    if len(names) != width:
        raise Invalid(f"fixed_design: l is {width}, but @{where} names {len(names)}.")
    return [labels.index(name) for name in names]
