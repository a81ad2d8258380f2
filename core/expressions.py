"""Users' formulas (`--where`, utility terms): parsed to a whitelisted syntax tree, and never given to `eval`.

The language has numbers, quoted text, names (dots allowed), `+ - * / // % **`, comparisons, `in (a, b)`,
`and or not`, `a if condition else b`, and a few functions.
"""

import ast
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from core.errors import InputError, listing, quote, suggest

MAX_LENGTH = 4000
MAX_DEPTH = 60

# Name: the implementation, and the fewest and most arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int, int]] = {
    "min": (lambda *values: reduce(np.minimum, values), 2, MAX_LENGTH),
    "max": (lambda *values: reduce(np.maximum, values), 2, MAX_LENGTH),
    "abs": (np.abs, 1, 1),
    "sqrt": (np.sqrt, 1, 1),
    "exp": (np.exp, 1, 1),
    "log": (np.log, 1, 1),
    "log10": (np.log10, 1, 1),
    "floor": (np.floor, 1, 1),
    "ceil": (np.ceil, 1, 1),
}
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
}
_ORDER: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_CONSTANTS = {"true": True, "false": False, "null": None, "none": None}
_ALLOWED = (
    *(ast.Name, ast.Constant, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.Load),
    *(ast.UAdd, ast.USub, ast.Not, ast.And, ast.Or, ast.Eq, ast.NotEq, ast.In, ast.NotIn),
    *_ARITHMETIC,
    *_ORDER,
)


@dataclass(frozen=True)
class Expression:
    """A checked formula. In `tree`, a dotted name is one `ast.Name`, and every number is a float."""

    text: str
    tree: ast.expr
    names: tuple[str, ...]

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """The value for scalars, or row by row for arrays. A missing value (nan, None) fails `<` and `>`."""
        try:
            with np.errstate(all="ignore"):
                return _evaluate(self.tree, values)
        except InputError as error:
            raise InputError(f"in {quote(self.text)}: {error}") from None


def parse_expression(
    text: str, names: Collection[str] | None, more_functions: Mapping[str, tuple[int, int]] | None = None
) -> Expression:
    """Check `text` against the whitelist and, unless None, the known `names`.

    `more_functions` gives the fewest and most arguments of functions that the caller evaluates itself.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression may be {MAX_LENGTH:,} characters long; this has {len(text):,}.")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.splitlines()).strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = getattr(error, "msg", "it is nested too deeply")
        advice = " To compare, write ==." if re.search(r"(?<![<>=!])=(?!=)", text) else ""
        raise InputError(f"cannot read the expression {quote(text)}: {reason}.{advice}") from None
    arities = {name: entry[1:] for name, entry in FUNCTIONS.items()} | dict(more_functions or {})
    checker = _Checker(names, arities)
    try:
        return Expression(text, checker.visit(tree), tuple(checker.used))
    except InputError as error:
        raise InputError(f"in {quote(text)}: {error}") from None


class _Checker(ast.NodeTransformer):
    def __init__(self, names: Collection[str] | None, arities: Mapping[str, tuple[int, int]]) -> None:
        self.names, self.arities = names, arities
        self.used: dict[str, None] = {}
        self.depth = 0

    def visit(self, node: ast.AST) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"an expression may be nested {MAX_DEPTH} deep.")
        if isinstance(node, ast.BitXor | ast.BitAnd | ast.BitOr):
            raise InputError("^, & and | are not allowed: write **, and, or.")
        if not isinstance(node, (*_ALLOWED, ast.Attribute)):
            what = quote(ast.unparse(node)) if isinstance(node, ast.expr) else "this operator"
            raise InputError(f"{what} is not allowed in an expression.")
        checked = super().visit(node)
        self.depth -= 1
        return checked

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if node.value is None or isinstance(node.value, bool | str):
            return node
        if isinstance(node.value, int | float) and abs(node.value) < 1e308:
            return ast.Constant(float(node.value))
        raise InputError("only finite numbers and quoted text are allowed as constants.")

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        parts: list[str] = []
        inner: ast.expr = node
        while isinstance(inner, ast.Attribute):
            parts.insert(0, inner.attr)
            inner = inner.value
        if not isinstance(inner, ast.Name) or any(part.startswith("_") for part in parts):
            raise InputError(f"{quote('.' + parts[-1])} is not allowed in an expression.")
        return self.visit_Name(ast.Name(".".join([inner.id, *parts]), ast.Load()))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in _CONSTANTS:
            return ast.Constant(_CONSTANTS[node.id])
        if self.names is not None and node.id not in self.names:
            raise InputError(f"the name {node.id} is unknown. {suggest(node.id, self.names)}")
        self.used[node.id] = None
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = node.func.id if isinstance(node.func, ast.Name) else "this function"
        if name not in self.arities or node.keywords:
            raise InputError(f"calling {name} is not allowed. Functions: {listing(self.arities, 20)}.")
        fewest, most = self.arities[name]
        if not fewest <= len(node.args) <= most:
            count = f"{fewest}" if fewest == most else f"{fewest} or more"
            raise InputError(f"{name} takes {count} argument{'' if count == '1' else 's'}.")
        node.args = [self.visit(argument) for argument in node.args]
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        first = node.comparators[0]
        if isinstance(node.ops[0], ast.In | ast.NotIn) and len(node.ops) == 1:
            items = first.elts if isinstance(first, ast.Tuple | ast.List | ast.Set) else [first]
            left = self.visit(node.left)
            tests: list[ast.expr] = [ast.Compare(left, [ast.Eq()], [self.visit(item)]) for item in items]
            found = ast.BoolOp(ast.Or(), [*tests, ast.Constant(False)])
            return found if isinstance(node.ops[0], ast.In) else ast.UnaryOp(ast.Not(), found)
        if any(isinstance(operator, ast.In | ast.NotIn) for operator in node.ops):
            raise InputError("`in` cannot be part of a chain of comparisons.")
        self.generic_visit(node)
        return node


def _evaluate(node: ast.expr, values: Mapping[str, Any]) -> Any:
    def number(operand: ast.expr) -> Any:
        return _as_number(_evaluate(operand, values))

    def truth(operand: ast.expr) -> Any:
        return np.abs(number(operand)) > 0

    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return values[name]
        case ast.BinOp(left, operator, right):
            return _ARITHMETIC[type(operator)](number(left), number(right))
        case ast.UnaryOp(ast.Not(), operand):
            return np.logical_not(truth(operand))
        case ast.UnaryOp(sign, operand):
            return -number(operand) if isinstance(sign, ast.USub) else number(operand)
        case ast.BoolOp(joint, operands):
            return reduce(np.logical_and if isinstance(joint, ast.And) else np.logical_or, map(truth, operands))
        case ast.IfExp(test, body, otherwise):
            return np.where(truth(test), number(body), number(otherwise))
        case ast.Call(ast.Name(name), arguments):
            return FUNCTIONS[name][0](*map(number, arguments))
        case ast.Compare(left, operators, others):
            sides = [_evaluate(side, values) for side in (left, *others)]
            return reduce(np.logical_and, map(_compare, operators, sides, sides[1:]))
    raise AssertionError(f"unchecked node {node}")


def _is_text(value: Any) -> bool:
    return value is not None and np.asarray(value).dtype.kind in "OUT"


def _as_number(value: Any) -> Any:
    if _is_text(value):
        raise InputError("text is used as a number. Compare text with == and quotes: code == '8+3'.")
    return np.asarray(np.nan if value is None else value, dtype=float)


def _compare(operator: ast.cmpop, left: Any, right: Any) -> Any:
    if type(operator) in _ORDER:
        return _ORDER[type(operator)](_as_number(left), _as_number(right))
    if left is None or right is None:
        other = np.asarray(right if left is None else left)
        equal = (other != other) | np.equal(other.astype(object), np.asarray(None))
    elif _is_text(left) and _is_text(right):
        equal = np.asarray(left, dtype=object) == np.asarray(right, dtype=object)
    else:
        equal = _as_number(left) == _as_number(right)
    return equal if isinstance(operator, ast.Eq) else np.logical_not(equal)
