"""`--require`: what a design must offer before it is ranked, and by how much the others miss."""

import ast
import itertools
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from core.arrays import Flags, Floats, Ints
from core.errors import InputError
from core.expressions import Expression
from sweeps.console.terminal import number
from sweeps.schema.columns import note
from sweeps.schema.where import Where

_NO_MEASURE = 2.0  # the gap of a clause that is not about numbers; a relative gap is at most this


def parse_requirement(text: str, schema: pa.Schema) -> Where:
    condition = Where(text, schema, "require")
    if "seed" in condition.columns:
        raise InputError("require: a requirement is about designs, which are means over seeds. Use --where for seed.")
    condition.holds(schema.empty_table(), 0)
    return condition


def check_requirement(text: str, schema: pa.Schema, all_known: bool) -> None:
    """Before a run. Unless a function declares its metrics, any name might be one, and only the form is checked."""
    unknown = set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", text)) - set(schema.names)
    try:
        parse_requirement(text, schema)
    except InputError as error:
        if all_known or "is unknown" not in str(error):
            raise
        Where(text, pa.schema([*schema, *(pa.field(name, pa.float64()) for name in unknown)]), "require")


def holds(condition: Where, rows: pd.DataFrame) -> Flags:
    return condition.holds(_arrow(condition, rows), len(rows))


def nearest(condition: Where, rows: pd.DataFrame, count: int) -> Ints:
    """The rows that come nearest to meeting a condition, the nearest first."""
    distance = _shortfall(condition.expression.tree, condition.values(_arrow(condition, rows)))
    return np.argsort(np.broadcast_to(distance, len(rows)), kind="stable")[:count]


def misses(condition: Where, rows: pd.DataFrame) -> list[str]:
    """For each row, the clauses that it fails, as in `nines >= 8 by 0.8`."""
    values = condition.values(_arrow(condition, rows))
    failed: list[list[str]] = [[] for _ in range(len(rows))]
    for clause in _clauses(condition.expression.tree):
        text = re.sub(r"(?<=\d)\.0\b", "", ast.unparse(clause))
        name = next((node.id for node in ast.walk(clause) if isinstance(node, ast.Name)), "")
        unit = note(condition.schema.field(name), "unit") if name in condition.schema.names else ""
        sides = _sides(clause, values)
        gaps = np.broadcast_to(np.abs(sides[0] - sides[1]) if sides else 0.0, len(rows))
        for row in np.flatnonzero(~np.broadcast_to(_value(clause, values).astype(bool), len(rows))):
            gap = float(gaps[row])
            failed[row].append(text + (f" by {number(gap, unit)}" if gap > 0 else " (no value)" * (gap != gap)))
    return ["; ".join(clauses) for clauses in failed]


def margins(condition: Where, rows: pd.DataFrame) -> tuple[Floats, Flags]:
    """A column for each clause: a number that falls through 0 as a row comes to meet it, and whether the row does."""
    values, clauses = condition.values(_arrow(condition, rows)), _clauses(condition.expression.tree)
    with np.errstate(all="ignore"):
        gaps = [np.broadcast_to(_margin(clause, values), len(rows)) for clause in clauses]
    met = [np.broadcast_to(np.abs(_value(clause, values).astype(float)) > 0, len(rows)) for clause in clauses]
    return np.column_stack(gaps), np.column_stack(met)


def _margin(node: ast.expr, values: dict[str, object]) -> Floats:
    """Against a constant it is relative, and grows with the logarithm, since p_loss may miss by ten decades."""
    parts = node.values if isinstance(node, ast.BoolOp) else _clauses(node)
    if len(parts) > 1:
        either = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.Or)
        gaps = np.broadcast_arrays(*(_margin(part, values) for part in parts))
        return np.asarray((np.fmin if either else np.maximum).reduce(gaps, axis=0))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return -_margin(node.operand, values)
    sign, sides = node.ops[0] if isinstance(node, ast.Compare) else None, _sides(node, values)
    if not sides or isinstance(sign, ast.NotEq):
        return np.where(_value(node, values), -1.0, 1.0)
    if unit := next((abs(float(side)) for side in sides if not side.ndim), 0):
        sides = [np.arcsinh(side / unit) for side in sides]
    gap = sides[0] - sides[1]
    return np.abs(gap) if isinstance(sign, ast.Eq) else gap if isinstance(sign, ast.Lt | ast.LtE) else -gap


def _arrow(condition: Where, rows: pd.DataFrame) -> pa.Table:
    texts = {column.name for column in condition.schema if pa.types.is_string(column.type)}
    return pa.table({name: pa.array(rows[name], pa.string() if name in texts else None) for name in condition.columns})


def _clauses(node: ast.expr) -> list[ast.expr]:
    """The parts that must all hold."""
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        return [clause for part in node.values for clause in _clauses(part)]
    if isinstance(node, ast.Compare):
        pairs = itertools.pairwise([node.left, *node.comparators])
        return [ast.Compare(left, [sign], [right]) for sign, (left, right) in zip(node.ops, pairs, strict=True)]
    return [node]


def _value(node: ast.expr, values: dict[str, object]) -> np.ndarray:
    return np.asarray(Expression("", node, ()).evaluate(values))


def _sides(clause: ast.expr, values: dict[str, object]) -> list[Floats]:
    """The two sides of a comparison of numbers, and none of any other clause."""
    nodes = [clause.left, *clause.comparators] if isinstance(clause, ast.Compare) else []
    sides = [_value(node, values) for node in nodes]
    return sides if all(side.dtype.kind == "f" for side in sides) else []


def _shortfall(node: ast.expr, values: dict[str, object]) -> Floats:
    """How far each row is from meeting a condition: relative gaps, added over `and`, the least over `or`."""
    either = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.Or)
    parts = node.values if isinstance(node, ast.BoolOp) else _clauses(node)
    if len(parts) > 1:
        gaps = np.broadcast_arrays(*(_shortfall(part, values) for part in parts))
        return np.asarray(np.min(gaps, axis=0) if either else np.sum(gaps, axis=0))
    gap = np.asarray(_NO_MEASURE)
    if sides := _sides(node, values):
        with np.errstate(all="ignore"):
            gap = np.nan_to_num(np.abs(sides[0] - sides[1]) / np.maximum(*map(np.abs, sides)), nan=_NO_MEASURE)
    return np.where(_value(node, values), 0, gap)
