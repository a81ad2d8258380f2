"""The utility language: that of `core.expressions`, with aggregates over a system's components."""

import ast
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeGuard

import numpy as np

from core.expressions import MAX_LENGTH, Expression, parse_expression

AGGREGATES: dict[str, Callable[..., Any]] = {"sum": np.sum, "mean": np.mean, "min": np.min, "max": np.max}
_ARGUMENTS = {"sum": (1, 1), "mean": (1, 1), "min": (1, MAX_LENGTH), "max": (1, MAX_LENGTH)}


def parse_term(text: str, names: Collection[str] | None) -> Expression:
    return parse_expression(text, names, _ARGUMENTS)


def is_aggregate(node: ast.AST) -> TypeGuard[ast.Call]:
    """`min` and `max` are aggregates with one argument, and plain functions with more."""
    return isinstance(node, ast.Call) and len(node.args) == 1 and ast.unparse(node.func) in AGGREGATES


def scalar_utility(text: str, names: Collection[str]) -> Callable[[Mapping[str, Any]], float]:
    """Check a utility over the scalar metrics `names`, and return the function that gives its value.

    The check raises `InputError`, and is cached. An aggregate of a scalar is that scalar. A value that is
    not finite comes back as NaN, so that it cannot win.
    """
    return _scalar_utility(text, tuple(names))


@lru_cache(maxsize=256)
def _scalar_utility(text: str, names: tuple[str, ...]) -> Callable[[Mapping[str, Any]], float]:
    parsed = parse_term(text, names)
    as_number = ast.UnaryOp(ast.UAdd(), _WithoutAggregates().visit(parsed.tree))
    expression = replace(parsed, tree=as_number)

    def value(metrics: Mapping[str, Any]) -> float:
        utility = float(expression.evaluate(metrics))
        return utility if math.isfinite(utility) else math.nan

    return value


class _WithoutAggregates(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        return node.args[0] if is_aggregate(node) else node
