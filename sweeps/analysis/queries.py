"""The tables behind `sweeps show` and `sweeps best`."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, listing
from core.expressions import Expression
from core.views import Finding, mostly_alone, setting
from sweeps.analysis.averages import INTERVAL, against_baseline, average, groups_of
from sweeps.analysis.pareto import cost_matrix, ordered_front
from sweeps.analysis.results import StoredResults
from sweeps.where import Where

NEAREST_MISSES = 5
TOP_ROWS = 10


@dataclass(frozen=True)
class Goal:
    """The objectives, the parameters for each of whose values the best is sought anew, and who may compete."""

    minimize: Sequence[str]
    maximize: Sequence[str]
    within: Sequence[str] = ()
    contenders: str = ""

    @classmethod
    def default(cls, results: StoredResults) -> "Goal":
        launch = results.launch
        conditions = [name for name in launch["conditions"] if name in results.varied]
        if conditions and mostly_alone(groups_of(results.designs(), conditions)[0]):
            conditions = []
        for where, names in launch.get("conditions_if", {}).items():
            condition = Where(where, results.schema)
            if condition.holds(results.arrow(condition.columns), results.count).any():
                conditions += [name for name in names if name in results.varied and name not in conditions]
        objectives = results.filled(launch["minimize"]), results.filled(launch["maximize"])
        return cls(*objectives, conditions, launch.get("contenders", ""))

    def contending(self, results: StoredResults, among: Flags) -> Flags:
        """Those of the designs `among` that may be called best."""
        if not self.contenders:
            return among
        condition = Where(self.contenders, results.schema)
        admitted = among & _holds(condition, results.designs(*condition.columns), results)
        return admitted if admitted.any() else among

    @property
    def objectives(self) -> list[str]:
        return [*self.minimize, *self.maximize]

    def __str__(self) -> str:
        return ", ".join([*(f"least {name}" for name in self.minimize), *(f"most {name}" for name in self.maximize)])


def averaged(results: StoredResults, metrics: Sequence[str], by: Sequence[str] | None = None) -> pd.DataFrame:
    """`metrics` for each value of `by` (by default all that varies), as the mean over seeds with its interval."""
    if by is None:
        return results.designs(*metrics, intervals=True)
    metrics = [name for name in dict.fromkeys(metrics) if name not in by]
    seed = ["seed"] if "seed" in results.swept and "seed" not in by else []
    frame = results.trials(*by, *seed, *metrics)[[*by, *seed, *metrics]]
    if set(results.varied) - set(by):
        frame = average(frame, [*by, *seed], intervals=False)  # only seeds are repeats, not other designs
    return average(frame.drop(columns=seed), by) if seed else frame


def show(
    results: StoredResults,
    metrics: Sequence[str],
    by: Sequence[str] | None,
    where: str | None,
    baseline: Sequence[str],
) -> Finding:
    results, condition = _narrowed(results, where)
    metrics = [*(metrics or results.headline), *(condition.columns if condition else ())]
    rows = _compared(results, metrics, by, baseline) if baseline else averaged(results, metrics, by)
    if condition:
        rows = rows[_holds(condition, rows, results)]
    if rows.empty:
        raise InputError(f"where: no row meets {where!r}.")
    over = [name for name in results.swept if name not in rows]
    notes = (
        [f"Means over {listing(over)}" + ("; ± is the 95% interval over seeds." if "seed" in over else ".")]
        if over
        else []
    )
    if baseline:
        notes.append(
            f"_diff and _ratio are against {' '.join(baseline)}" + (", paired by seed." if "seed" in over else ".")
        )
    return Finding("", rows, " ".join(notes))


def best(
    results: StoredResults,
    goal: Goal,
    where: str | None = None,
    metrics: Sequence[str] = (),
    top: int = TOP_ROWS,
) -> Finding:
    """The Pareto front, or the top rows of a single objective. If nothing meets `where`, what comes nearest."""
    whole = results
    results, condition = _narrowed(results, where)
    wanted = [
        *goal.within,
        *goal.objectives,
        *(condition.columns if condition else ()),
        *(metrics or whole.headline),
    ]
    rows = averaged(results, wanted)
    holds = _holds(condition, rows, results) if condition else np.ones(len(rows), dtype=bool)
    if condition and not holds.any():
        distance = _shortfall(condition, _arrow(condition, rows, results), condition.expression.tree)
        nearest = rows.iloc[np.argsort(np.broadcast_to(distance, len(rows)), kind="stable")[:NEAREST_MISSES]]
        return Miss(f"Nothing meets {where}. The nearest misses:", nearest)
    contending = goal.contending(results, holds)
    note = f"Only designs with {goal.contenders} compete." if contending.sum() < holds.sum() else ""
    rows = rows if contending.all() else rows[contending]
    if not goal.objectives:
        return _extremes(rows, [name for name in wanted if name in rows])
    costs = cost_matrix(rows, goal.minimize, goal.maximize)
    if np.isnan(costs).any(axis=1).all():
        raise InputError(f"no trial has a value for each of {listing(goal.objectives)}.")
    group, firsts = groups_of(rows, goal.within)
    members = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    chosen = [part[_best_of(costs[part], max(1, top // len(firsts)))] for part in members]
    kind = "The Pareto front" if len(goal.objectives) > 1 else "The best designs"
    scope = (f", for each {listing(goal.within)}" if goal.within else "") + (f", where {where}" if where else "")
    return Finding(f"{kind} ({goal}){scope}", rows.iloc[np.concatenate(chosen)], note)


def detail_rows(results: StoredResults, name: str, where: str | None) -> pd.DataFrame:
    """A detail table. If it is of several trials, each row also has its trial's swept parameters."""
    rows = results.table(name)
    if rows.empty:
        raise InputError(
            f"the table {name} has no rows. `sweeps describe {results.manifest.study}` says what fills it."
        )
    if results.count > 1:
        swept = [parameter for parameter in results.swept if parameter not in rows]
        rows = results.trials("trial_id", *swept)[["trial_id", *swept]].merge(rows, on="trial_id")
    else:
        rows = rows.drop(columns="trial_id")
    if where:
        condition = Where(where, pa.schema([results.column(column) for column in rows.columns]))
        rows = rows[_holds(condition, rows, results)]
    return rows


class Miss(Finding):
    """Rows that do not meet what was asked for."""


def last_condition(rows: pd.DataFrame, within: Sequence[str]) -> tuple[Flags, str]:
    """The rows of the grid's last condition, for where there is room for one front only, and its name."""
    group, firsts = groups_of(rows, within)
    return group == len(firsts) - 1, setting(within, [rows[name].iloc[firsts[-1]] for name in within])


def sort(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """By each key; `-name` for the largest first."""
    names = [key.removeprefix("-") for key in keys]
    for name in set(names) - set(rows.columns):
        raise InputError(f"--sort: the table has no column {name}. It has {listing(rows.columns, 20)}.")
    return rows.sort_values(names, ascending=[not key.startswith("-") for key in keys], kind="stable")


def _best_of(costs: Floats, top: int) -> Ints:
    if costs.shape[1] == 1:
        present = np.flatnonzero(~np.isnan(costs[:, 0]))
        return present[np.argsort(costs[present, 0], kind="stable")[:top]]
    return ordered_front(costs)


def _extremes(rows: pd.DataFrame, metrics: Sequence[str]) -> Finding:
    labels, places = [], []
    for name in dict.fromkeys(metrics):
        if pd.api.types.is_numeric_dtype(rows[name]) and rows[name].notna().any():
            values = rows[name].to_numpy(float, na_value=np.nan)
            labels += [f"least {name}", f"most {name}"]
            places += [int(np.nanargmin(values)), int(np.nanargmax(values))]
    chosen = rows.iloc[places].copy() if places else rows.head(TOP_ROWS)
    if places:
        chosen.insert(0, "extreme", labels, allow_duplicates=True)
    advice = "Say which way is better with --min and --max, or with minimize: and maximize: in the study's YAML."
    return Finding("The extremes of each metric" if places else "The first designs", chosen, advice)


def _narrowed(results: StoredResults, where: str | None) -> tuple[StoredResults, Where | None]:
    """A condition on parameters picks trials. One on metrics is left for the means: picking trials would bias them."""
    results.require_ok()
    if not where:
        return results, None
    condition = Where(where, results.schema)
    if set(condition.columns) & set(results.metrics) and "seed" not in condition.columns:
        return results, condition
    narrowed = results.having(
        condition.holds(results.arrow(condition.columns, only_ok=False), sum(results.tally.values()))
    )
    return (narrowed, None) if narrowed.count else (results, condition)


def _arrow(condition: Where, rows: pd.DataFrame, results: StoredResults) -> pa.Table:
    return pa.table(
        {
            name: pa.array(rows[name], pa.string() if pa.types.is_string(results.column(name).type) else None)
            for name in condition.columns
        }
    )


def _holds(condition: Where, rows: pd.DataFrame, results: StoredResults) -> Flags:
    return condition.holds(_arrow(condition, rows, results), len(rows))


def _shortfall(condition: Where, table: pa.Table, node: ast.expr) -> Floats:
    """How far each row is from meeting a condition: relative gaps, added over `and`, the least over `or`."""
    if isinstance(node, ast.BoolOp):
        parts = np.broadcast_arrays(*(_shortfall(condition, table, part) for part in node.values))
        return np.asarray(np.sum(parts, axis=0) if isinstance(node.op, ast.And) else np.min(parts, axis=0))
    values = condition.values(table)
    holds, *sides = (
        np.asarray(Expression(condition.text, part, ()).evaluate(values))
        for part in ([node, node.left, *node.comparators] if isinstance(node, ast.Compare) else [node])
    )
    gap = np.asarray(2.0)
    if len(sides) == 2 and all(side.dtype.kind == "f" for side in sides):
        with np.errstate(all="ignore"):
            gap = np.nan_to_num(np.abs(sides[0] - sides[1]) / np.maximum(*map(np.abs, sides)), nan=2)
    return np.where(holds, 0, gap)


def _compared(
    results: StoredResults, metrics: Sequence[str], by: Sequence[str] | None, baseline: Sequence[str]
) -> pd.DataFrame:
    settings = dict(entry.partition("=")[::2] for entry in baseline)
    for name, value in settings.items():
        if name not in results.varied or not value:
            raise InputError(
                f"--baseline takes name=value for a parameter that varies: {listing(results.varied) or 'none does'}."
            )
    seed = ["seed"] if "seed" in results.swept else []
    frame = results.trials(*seed, *metrics)
    condition = Where(
        " and ".join(f"{name} == {value.replace(' ', '')}" for name, value in settings.items()),
        results.schema,
    )
    is_base = _holds(condition, frame, results)
    if not is_base.any():
        values = "; ".join(f"{name}: {listing(frame[name].unique())}" for name in settings)
        raise InputError(f"--baseline: no trial that is ok has {' '.join(baseline)}. The values are {values}.")
    numeric = [
        name
        for name in dict.fromkeys(metrics)
        if name not in results.swept and pd.api.types.is_numeric_dtype(frame[name])
    ]
    shared = [name for name in results.swept if name not in settings]
    group, _ = groups_of(frame, shared)
    partner = np.full(group.max() + 1, -1)
    partner[group[is_base]] = np.flatnonzero(is_base)
    paired = ~is_base & (partner[group] >= 0)
    if not paired.any():
        same = listing(shared) or "grid"
        raise InputError(f"--baseline: no other trial shares its {same} with one that has {' '.join(baseline)}.")
    pairs = frame[paired].assign(**{f"{n}_baseline": frame[n].iloc[partner[group[paired]]].array for n in numeric})
    keys = list(results.varied if by is None else dict.fromkeys([*by, *settings]))
    if set(results.varied) - set(keys):
        pairs = average(pairs, [*keys, *seed], intervals=False)
    compared = against_baseline(pairs, keys, numeric)
    return compared if seed else compared.drop(columns=[name for name in compared.columns if name.endswith(INTERVAL)])
