"""A scenario's utility: its terms bound to a system's metrics, and evaluated for a whole population at once.

`dataset.nines` has a value for each dataset, and an aggregate makes one number of them. An aggregate that
names a workload runs over workloads; in it, `dataset.` and `client.` are that workload's own. An entry's
name, as in `dataset.orders.nines`, narrows the aggregate to that entry. Outside an aggregate, a name must
have a single value.
"""

import ast
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.errors import InputError, quote, suggest
from core.expressions import Expression
from core.provision.metrics import COMPONENTS, Values, metric_names
from core.provision.system import System
from core.units import HOURS_PER_YEAR, SECONDS_PER_YEAR
from core.utility import AGGREGATES, is_aggregate, parse_term

_CONSTANTS = {"hours_per_year": HOURS_PER_YEAR, "seconds_per_year": SECONDS_PER_YEAR}

_Source = Callable[[Values], Array]  # gives a row for each design, or one for all


class _Reference(NamedTuple):
    of: str
    entry: str | None
    metric: str


class Utility:
    """Raises `InputError` for a term that cannot be evaluated. `needs` has the metrics that they name."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._constants = _CONSTANTS | system.scenario.constants
        self.needs: set[str] = set()
        self._terms = {}
        for name, text in system.scenario.utility.items():
            try:
                self._terms[name] = self._bind(parse_term(text, None).tree, text, None)
            except InputError as error:
                raise InputError(f"the utility's term {name}: {error}") from None

    def terms(self, values: Values, count: int) -> Floats:
        """A row for each term, with a column for each of `count` designs."""
        terms = np.empty((len(self._terms), count, 1))
        with np.errstate(all="ignore"):
            for row, term in zip(terms, self._terms.values(), strict=True):
                row[:] = term(values)
        return terms[:, :, 0]

    def _bind(self, tree: ast.expr, text: str, aggregate: str | None) -> _Source:
        level = _Level(self._constants)
        expression = Expression(text, level.visit(tree), ())
        references = {name: self._resolve(name) for name in level.names}
        if aggregate:
            rows = self._rows(references, aggregate)
            sources = {name: self._source(ref, rows.get(ref.of)) for name, ref in references.items()}
        else:
            sources = {name: self._source(ref, self._only(name, ref)) for name, ref in references.items()}
        for name, call in level.aggregates.items():
            sources[name] = self._bind(call.args[0], text, ast.unparse(call.func))

        def evaluate(values: Values) -> Array:
            result = expression.evaluate({name: source(values) for name, source in sources.items()})
            result = np.asarray(result, dtype=float)
            return AGGREGATES[aggregate](result, axis=-1, keepdims=True) if aggregate and result.ndim else result

        return evaluate

    def _resolve(self, name: str) -> _Reference:
        entries = self._system.scenario.entries
        own = [f"{of}.{key}" for of in COMPONENTS for entry in entries[of].values() for key in entry.constants]
        known = [*metric_names(), *own]
        of, *middle, metric = name.split(".") if "." in name else ("", name)
        if f"{of}.{metric}" not in known or len(middle) > (of in COMPONENTS):
            same = [other for other in known if other.endswith(f".{metric.lower()}")]
            advice = f"Did you mean {' or '.join(same)}?" if same else suggest(name, [*known, *self._constants])
            raise InputError(f"{name} is neither a metric nor a constant. {advice}")
        if middle and middle[0] not in entries[of]:
            raise InputError(f"{name}: there is no {of} {middle[0]}. {suggest(middle[0], entries[of])}")
        return _Reference(of, middle[0] if middle else None, f"{of}.{metric}")

    def _members(self, of: str, entry: str | None) -> Ints:
        return self._system.members(of, entry) if entry else np.arange(len(self._system.records[of]))

    def _only(self, name: str, reference: _Reference) -> Ints | None:
        if reference.of == "system":
            return None
        members = self._members(reference.of, reference.entry)
        if len(members) != 1:
            raise InputError(
                f"{name} has a value for each of {len(members)} {reference.of}s. "
                "Put it inside sum(), mean(), min() or max()."
            )
        return members

    def _rows(self, references: Mapping[str, _Reference], aggregate: str) -> dict[str, Ints]:
        """For each sort of component that an aggregate names, which one stands in each of its rows."""
        entry_of: dict[str, str | None] = {}
        for name, (of, entry, _) in references.items():
            if of != "system" and entry_of.setdefault(of, entry) != entry:
                other = next(other for other, ref in references.items() if ref.of == of)
                raise InputError(f"one {aggregate}() cannot run over both {other} and {name}. Use one for each.")
        if len(entry_of) > 1 and ("workload" not in entry_of or "node" in entry_of):
            raise InputError(
                f"one {aggregate}() cannot run over {' and '.join(f'{of}s' for of in entry_of)}: "
                "only a workload has a dataset and a client of its own. Use one for each."
            )
        rows = {of: self._members(of, entry) for of, entry in entry_of.items()}
        if "workload" in rows:
            workloads, targets = rows["workload"], self._system.of_workload
            for of in rows.keys() & targets.keys():
                workloads = workloads[np.isin(targets[of][workloads], rows[of])]
            rows = {"workload": workloads, **{of: target[workloads] for of, target in targets.items()}}
        # A sum over a kind of node whose count was swept to 0 is 0. Anything else over nothing is a mistake.
        if any(not len(members) for members in rows.values()) and (aggregate != "sum" or "node" not in rows):
            raise InputError(f"{aggregate}() has nothing to run over in {', '.join(references)}.")
        return rows

    def _source(self, reference: _Reference, members: Ints | None) -> _Source:
        of, _, metric = reference
        if metric in metric_names():
            self.needs.add(metric)
            return lambda values: values[metric] if members is None else values[metric].take(members, axis=1)
        constant = self._system.constant(of, metric.partition(".")[2])
        if lacking := [self._system.labels(of)[at] for at in np.asarray(members) if np.isnan(constant[at])]:
            raise InputError(f"{metric} is not among the constants of the {of} {lacking[0]}.")
        return lambda _: constant[members][np.newaxis]


class _Level(ast.NodeTransformer):
    """Fills in constants, and puts a name in the place of each aggregate, which is a level of its own."""

    def __init__(self, constants: Mapping[str, float]) -> None:
        self.constants = constants
        self.names: dict[str, None] = {}
        self.aggregates: dict[str, ast.Call] = {}

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, float | bool):
            raise InputError(f"{quote(node.value)} is not allowed: a term is made of numbers.")
        return node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self.constants:
            return ast.Constant(float(self.constants[node.id]))
        self.names[node.id] = None
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        if is_aggregate(node):
            name = f"#{len(self.aggregates)}"
            self.aggregates[name] = node
            return ast.Name(name, ast.Load())
        return ast.Call(node.func, [self.visit(argument) for argument in node.args], [])
