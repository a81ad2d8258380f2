"""The tables behind `sweeps show` and `sweeps best`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, listing
from core.views import Finding, is_condition, mostly_alone, setting
from sweeps.analysis.averages import INTERVAL, against_baseline, average, groups_of
from sweeps.analysis.pareto import cost_matrix, ordered_front
from sweeps.analysis.requirements import holds, misses, nearest, parse_requirement
from sweeps.analysis.results import StoredResults
from sweeps.schema.where import Where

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
        results = results.unrestricted
        launch = results.launch
        conditions = [name for name in results.varied if is_condition(name, launch["conditions"])]
        if conditions and mostly_alone(groups_of(results.designs(), conditions)[0]):
            conditions = []
        for where, names in launch.get("conditions_if", {}).items():
            condition = _if_known(where, results)
            if condition and condition.holds(results.arrow(condition.columns), results.count).any():
                conditions += [name for name in names if name in results.varied and name not in conditions]
        objectives = results.filled(launch["minimize"]), results.filled(launch["maximize"])
        contenders = launch.get("contenders", "")
        if not contenders and "given" not in launch and results.study:  # release 1.0 ruled out less
            contenders = results.study.contenders
        return cls(*objectives, conditions, contenders)

    @classmethod
    def chosen(cls, results: StoredResults, minimize: Sequence[str], maximize: Sequence[str]) -> "Goal":
        """The user's objectives, under which all conditions compete; or else the study's."""
        goal = cls.default(results)
        if not minimize and not maximize:
            return goal
        return cls(results.known(minimize, "--min"), results.known(maximize, "--max"), (), goal.contenders)

    def contending(self, results: StoredResults, among: Flags) -> tuple[Flags, str]:
        """Those of the designs `among` that may be called best, and a sentence if that needs saying."""
        condition = _if_known(self.contenders, results)
        if not condition:
            return among, ""
        admitted = among & holds(condition, results.designs(*condition.columns))
        if not admitted.any():
            return among, f"None of these designs has {self.contenders}, which the best should have."
        return admitted, f"Only designs with {self.contenders} compete." * bool(admitted.sum() < among.sum())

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
    if results.requirement and not results.count:
        return unmet(results, Goal.default(results))
    results, condition = _narrowed(results, where)
    metrics = [*(metrics or results.headline), *_required(results), *(condition.columns if condition else ())]
    rows = _compared(results, metrics, by, baseline) if baseline else averaged(results, metrics, by)
    if condition:
        rows = rows[holds(condition, rows)]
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
    if results.requirement and not results.count:
        return unmet(results, goal)
    whole = results
    results, condition = _narrowed(results, where)
    wanted = [
        *goal.within,
        *goal.objectives,
        *_required(results),
        *(condition.columns if condition else ()),
        *(metrics or whole.headline),
    ]
    rows = averaged(results, wanted)
    met = holds(condition, rows) if condition else np.ones(len(rows), dtype=bool)
    among = f" among the designs with {results.requirement}" if results.requirement else ""
    if condition and not met.any():
        closest = rows.iloc[nearest(condition, rows, NEAREST_MISSES)]
        return Miss(f"Nothing{among} meets {where}. The nearest misses:", closest)
    contending, note = goal.contending(results, met)
    rows = rows if contending.all() else rows[contending]
    if not goal.objectives:
        extremes = _extremes(rows, [name for name in wanted if name in rows])
        return replace(extremes, title=extremes.title + among)
    costs = cost_matrix(rows, goal.minimize, goal.maximize)
    if np.isnan(costs).any(axis=1).all():
        raise InputError(f"no trial has a value for each of {listing(goal.objectives)}.")
    group, firsts = groups_of(rows, goal.within)
    members = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    chosen = [part[_best_of(costs[part], max(1, top // len(firsts)))] for part in members]
    kind = "The Pareto front" if len(goal.objectives) > 1 else "The best designs"
    scope = (f", for each {listing(goal.within)}" if goal.within else "") + (f", where {where}" if where else "")
    return Finding(f"{kind} ({goal}){among}{scope}", rows.iloc[np.concatenate(chosen)], note)


def unmet(results: StoredResults, goal: Goal) -> "Miss":
    """What to say if no design meets the requirement. Of designs that miss alike, the better comes first."""
    whole = results.unrestricted
    whole.require_ok()
    condition = parse_requirement(results.requirement, whole.schema)
    rows = averaged(whole, [*condition.columns, *goal.objectives])
    contending, note = goal.contending(whole, np.ones(len(rows), dtype=bool))
    rows = rows[contending]
    if goal.objectives:
        rows = rows.iloc[np.lexsort(cost_matrix(rows, goal.minimize, goal.maximize).T[::-1])]
    rows = rows.iloc[nearest(condition, rows, NEAREST_MISSES)].copy()
    rows.insert(len(rows.columns), "misses" + "_" * ("misses" in rows), misses(condition, rows))
    return Miss(f"No design meets {results.requirement}. The nearest misses:", rows, note)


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
        rows = rows[holds(condition, rows)]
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


def _required(results: StoredResults) -> list[str]:
    """The columns that show how a design meets the requirement."""
    columns = parse_requirement(results.requirement, results.schema).columns if results.requirement else []
    return [name for name in columns if name not in results.fixed]


def _if_known(where: str, results: StoredResults) -> Where | None:
    """A study's own condition, unless the folder is older than a column in it."""
    try:
        return Where(where, results.schema) if where else None
    except InputError:
        return None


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
    is_base = holds(condition, frame)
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
