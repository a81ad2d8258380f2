"""The designs that the page carries: all of them if they fit, or else the front and a sample of the rest."""

import base64
import contextlib
import json
import math
import shlex
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from core.arrays import Flags, Ints
from core.errors import InputError
from sweeps.analysis.averages import INTERVAL, groups_of
from sweeps.analysis.queries import Goal, best
from sweeps.analysis.requirements import holds, parse_requirement
from sweeps.analysis.results import StoredResults
from sweeps.analysis.sheets import shown_unit, unit_of
from sweeps.columns import note
from sweeps.terminal import number, printable

MOST_DESIGNS = 25_000
MOST_BYTES = 5_000_000
_LONGEST_TEXT = 600
_FAVOUR = 10  # how much likelier a sample is to hold a design that meets the requirement


@dataclass(frozen=True)
class Packed:
    """`data` is JSON, deflated and in base 64. `left_out` is a sentence, or empty if every design is in it."""

    data: str
    left_out: str


def pack(results: StoredResults, goal: Goal) -> Packed | None:
    """Designs that miss the requirement go in too, so that the reader can lift it. None for a single design."""
    whole = results.unrestricted
    design_of, firsts = groups_of(whole.trials(), whole.varied)
    total = len(firsts)
    if total < 2:
        return None
    required = parse_requirement(results.requirement, whole.schema) if results.requirement else None
    meets = holds(required, whole.designs(*required.columns)) if required else np.ones(total, dtype=bool)
    ranking, front = _ranking(results, goal, meets)
    contends = _contends(whole, goal, total)
    count = min(total, MOST_DESIGNS)
    while True:
        chosen = np.sort(ranking[:count])
        kept = np.zeros(sum(whole.tally.values()), dtype=bool)
        kept[whole.positions[np.isin(design_of, chosen, kind="table")]] = True
        content = _content(whole.having(kept), goal, required.columns if required else []) | {
            "requirement": printable(results.requirement),
            "meets": meets[chosen].astype(int).tolist(),
            "contends": contends[chosen].astype(int).tolist(),
        }
        data = base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 5)).decode()
        if len(data) <= MOST_BYTES or count <= 2:
            return Packed(data, _left_out(count, total, front, bool(required)))
        count = max(2, int(0.95 * count * MOST_BYTES / len(data)))


def _ranking(results: StoredResults, goal: Goal, meets: Flags) -> tuple[Ints, int]:
    """The designs in the order of their claim to a place, and how many at its start are on the front."""
    claim = np.random.default_rng(0).random(len(meets)) / np.where(meets, _FAVOUR, 1)
    if results.requirement:
        claim[_front(results.unrestricted, goal)] -= 1
    front = np.flatnonzero(meets)[_front(results, goal)]
    claim[front] -= 2
    return np.argsort(claim), len(front)


def _front(results: StoredResults, goal: Goal) -> Ints:
    with contextlib.suppress(InputError):  # no design has every objective
        if goal.objectives and results.count:
            rows = best(results, goal, metrics=goal.objectives).rows
            assert rows is not None
            return rows.index.to_numpy()
    return np.zeros(0, dtype=np.int64)


def _contends(whole: StoredResults, goal: Goal, total: int) -> Flags:
    """No design does, if the study rules out every one."""
    admitted, remark = goal.contending(whole, np.ones(total, dtype=bool))
    return ~admitted if remark and admitted.all() else admitted


def _left_out(count: int, total: int, front: int, required: bool) -> str:
    if count == total:
        return ""
    if front > count:
        held = f"a random part of the {front:,} on the front"
    else:
        held = f"the {front:,} best, and a random sample of the others" if front else "a random sample"
        held += " that favours those that meet the requirement" * required
    return (
        f"To stay small, this page holds {count:,} of {total:,} designs: {held}. Once you narrow them or change the "
        "goal, a design that was left out may be better than those shown. `sweeps best --where` ranks them all."
    )


def _content(results: StoredResults, goal: Goal, required: list[str]) -> dict[str, Any]:
    first = [name for name in (*goal.objectives, *required) if name not in results.fixed]
    main = list(dict.fromkeys([*results.varied, *first, *results.headline]))
    names = list(dict.fromkeys([*main, *goal.objectives, *results.filled(results.metrics)]))
    rows = results.designs(*names, intervals=True)
    units = results.units
    return {
        "columns": [_column(rows, results.column(name), unit_of(name, units), name in main) for name in names],
        "parameters": len(results.varied),
        "goal": [[names.index(name), 1 if name in goal.minimize else -1] for name in goal.objectives],
        "conditions": [names.index(name) for name in goal.within],
        "contenders": printable(goal.contenders),
        "seeded": "seed" in results.swept,
        "commands": _commands(results),
    }


def _column(rows: pd.DataFrame, field: pa.Field, unit: str, main: bool) -> dict[str, Any]:
    """Each distinct value once, and for each design its place among them, or -1. Numbers keep every digit."""
    name, column = field.name, rows[field.name]
    numeric = pd.api.types.is_numeric_dtype(column)
    codes, distinct = pd.factorize(column, sort=numeric)
    if numeric:
        values = [value if math.isfinite(value) else f"{'-' * (value < 0)}Infinity" for value in map(float, distinct)]
    else:
        values = [printable(number(value)[:_LONGEST_TEXT]) for value in distinct]
    widths = rows.get(name + INTERVAL, pd.Series(dtype=float)).to_numpy()
    return {
        "name": printable(name),
        "unit": printable(shown_unit(name, unit)),
        "help": printable(note(field, "help")),
        "kind": "flag" if pd.api.types.is_bool_dtype(column) else "number" if numeric else "text",
        "percent": unit == "fraction",
        "main": main,
        "values": values,
        "codes": codes.tolist(),
        "widths": [float(f"{width:.2g}") if 0 < width < math.inf else 0 for width in widths] if widths.any() else [],
    }


def _commands(results: StoredResults) -> list[str]:
    """For each design, the command that runs it again with all of its seeds."""
    design_of, firsts = groups_of(results.trials(), results.varied)
    table = results.arrow(["trial_id", *results.swept])
    trials = table.take(firsts).to_pylist()
    commands = [results.repeat_command(results.launch["fixed"] | trial) for trial in trials]
    if "seed" in results.swept:
        seeds: list[list[Any]] = [[] for _ in trials]
        for design, seed in zip(design_of.tolist(), table["seed"].to_pylist(), strict=True):
            seeds[design].append(seed)
        commands = [_with_seeds(command, own) for command, own in zip(commands, seeds, strict=True)]
    return [printable(command) for command in commands]


def _with_seeds(command: str, seeds: list[Any]) -> str:
    first = seeds[0]
    if len(seeds) == 1:
        return command
    counted = isinstance(first, int) and len(seeds) > 3 and seeds == list(range(first, first + len(seeds)))
    word = f"seed=range({first},{first + len(seeds)})" if counted else "seed=" + ",".join(map(str, seeds))
    head, _, out = command.replace(f" seed={first} ", " ", 1).rpartition(" ")
    return f"{head} {shlex.quote(word)} {out}"
