"""The designs that the page carries: all of them if they fit, or else the front and a sample of the rest."""

import base64
import contextlib
import json
import math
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
from sweeps.console.terminal import number, printable
from sweeps.report.explorer.commands import repeat_commands
from sweeps.schema.columns import note

MOST_DESIGNS = 20_000
MOST_BYTES = 5_000_000
_LONGEST_TEXT = 600
_PROBE = 2000  # so many designs are packed first, to learn how many will fit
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
    candidates = np.isin(design_of, ranking[:MOST_DESIGNS], kind="table")
    held, design_of = _only(whole, candidates), design_of[candidates]
    held.arrow(["trial_id", *held.swept, *held.metrics])  # read once, for every attempt below

    def encoded(count: int) -> str:
        chosen = np.sort(ranking[:count])
        part = _only(held, np.isin(design_of, chosen))
        content = _content(part, goal, required.columns if required else []) | {
            "requirement": printable(results.requirement),
            "meets": meets[chosen].astype(int).tolist(),
            "contends": contends[chosen].astype(int).tolist(),
        }
        return base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 4)).decode()

    count = min(total, MOST_DESIGNS)
    if count > 2 * _PROBE:
        count = max(2, min(count, int(0.95 * _PROBE * MOST_BYTES / len(encoded(_PROBE)))))
    while len(data := encoded(count)) > MOST_BYTES and count > 2:
        count = max(2, int(0.95 * count * MOST_BYTES / len(data)))
    return Packed(data, _left_out(count, total, front, bool(required)))


def _only(results: StoredResults, trials: Flags) -> StoredResults:
    """`trials` counts those that ended ok."""
    kept = np.zeros(sum(results.tally.values()), dtype=bool)
    kept[results.positions[trials]] = True
    return results.having(kept)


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
        "commands": repeat_commands(results),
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
