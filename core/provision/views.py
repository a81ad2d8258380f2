"""Findings and plots: what to buy and why, and how the solvers compare."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from core.provision.parameters import SEARCH_EVALUATIONS
from core.views import MOST_SERIES, Chart, Finding, Plot, Results, Series, curves, numbered, setting

if TYPE_CHECKING:
    import pandas as pd

CONDITIONS = (
    "scenario",
    "scenario_file",
    "datasets",
    "node_cost",
    "disk_latency",
    "revenue_per_io",
    "budget",
)
_SEARCH = ("solver", "fixed_design", "selection", "population", "patience", "max_evaluations")
_MOST_ROWS = 12
_MOST_COLUMNS = 7
_MOST_HISTORIES = 2000
_NEAR = 1e-3
_CAVEAT = "Failures are taken to be independent, which flatters availability and reliability."


def findings(results: Results) -> Iterator[Finding]:
    conditions = _conditions(results)
    if conditions:
        yield _best_by_condition(results, conditions)
    else:
        yield from _explained(results)
    if results.count > len(results.designs()):
        yield _agreement(results, conditions)
    yield from _warnings(results)


def plots(results: Results) -> Iterator[Plot | None]:
    yield _terms(results)
    yield _convergence(results)
    by_solver = [name for name in results.varied if name in _SEARCH][:1]
    yield curves(results, "Work to find the best design", "datasets", "evaluations_to_best", by_solver)
    for name in [name for name in results.varied if name not in _SEARCH][:3]:
        yield curves(results, f"Utility by {name}", name, "utility", by_solver)


def _conditions(results: Results) -> list[str]:
    """What varies and changes the problem. A scenario's file is left out, since `scenario` has its name."""
    names = [name for name in results.varied if name not in _SEARCH]
    return [name for name in names if name != "scenario_file" or "scenario" not in names]


def _winners(results: Results, conditions: list[str], most: int) -> tuple[pd.DataFrame, int]:
    """The best trial of up to `most` evenly spaced settings, and how many settings there are."""
    trials = results.trials("trial_id", "utility", "design", "cost", "nodes_used")
    group = numbered(trials, conditions).to_numpy()
    order = np.lexsort((trials["cost"], -trials["utility"], group))
    best = order[np.diff(group[order], prepend=-1) > 0]
    shown = np.linspace(0, len(best) - 1, min(most, len(best))).round().astype(int)
    return trials.iloc[best[shown]], len(best)


def _short(design: str) -> str:
    """Many datasets' encodings, counted."""
    parts = design.split()
    if len(parts) <= 4:
        return design
    counted = Counter(parts).most_common()
    return ", ".join(f"{count} x {part}" for part, count in counted[:3]) + ", ..." * (len(counted) > 3)


def _explained(results: Results) -> Iterator[Finding]:
    (best,) = _winners(results, [], 1)[0].to_dict("records")
    placement = results.table("placement", best["trial_id"])
    rows = placement[["dataset", "nines", "afr", "iops", "nodes"]].copy()
    rows.insert(1, "design", best["design"].split())
    yield Finding(
        f"{'Of all trials, the best' if results.count > 1 else 'The'} design is {_short(best['design'])}, "
        f"on {best['nodes_used']} node{'s' * (best['nodes_used'] != 1)} for ${best['cost']:,.0f}.",
        rows.head(_MOST_ROWS),
        f"{_MOST_ROWS} of {len(rows)} datasets; the table placement has all. " * (len(rows) > _MOST_ROWS) + _CAVEAT,
    )
    terms = results.table("terms", best["trial_id"])[["term", "value"]]
    utility = f"{best['utility']:,.0f}" if abs(best["utility"]) >= 1000 else f"{best['utility']:.4g}"
    yield Finding(f"Its utility is {utility}, from these terms.", terms)


def _best_by_condition(results: Results, conditions: list[str]) -> Finding:
    """The paper's Tables 5 to 7, with a column for each term if they fit."""
    import pandas as pd

    best, count = _winners(results, conditions, _MOST_ROWS)
    rows = best[[*conditions, "utility"]].reset_index(drop=True)
    tables = (results.table("terms", trial) for trial in best["trial_id"])
    terms = pd.DataFrame([dict(zip(table["term"], table["value"], strict=True)) for table in tables])
    if 1 < terms.shape[1] <= _MOST_COLUMNS - len(conditions):
        rows = pd.concat([rows, terms.add_prefix("+")], axis=1)
    rows["design"] = [_short(design) for design in best["design"]]
    thinned = f"{len(rows)} of {count:,} settings, evenly spaced. " * (count > len(rows))
    return Finding(f"The best design found for each {' and '.join(conditions)}.", rows, thinned + _CAVEAT)


def _agreement(results: Results, conditions: list[str]) -> Finding:
    """How far one run can be trusted."""
    runs = results.trials("utility", "evaluations_to_best")
    best = runs["utility"].groupby(numbered(runs, conditions)).transform("max")
    runs["near"] = runs["utility"] >= best - _NEAR * best.abs()
    title = f"{runs['near'].sum():,} of {len(runs):,} runs came within {_NEAR:.1%} of the best that any found."
    names = [name for name in results.varied if name in (*_SEARCH, *conditions)]
    if numbered(runs, names).max() >= _MOST_ROWS:
        names = [name for name in names if name in _SEARCH]
    if not names:
        return Finding(title)
    rows = runs.groupby(names, sort=False, dropna=False, observed=True).agg(
        runs=("near", "size"), near_best=("near", "sum"), evaluations_to_best=("evaluations_to_best", "mean")
    )
    return Finding(title, rows.reset_index().head(_MOST_ROWS))


def _warnings(results: Results) -> Iterator[Finding]:
    solvers = results.trials("solver", "fixed_design", "evaluations", "max_evaluations")
    limited = solvers["evaluations"] >= solvers["max_evaluations"].fillna(SEARCH_EVALUATIONS)
    if cut := (limited & solvers["solver"].isin(["hybrid", "genetic"])).sum():
        runs = f"{cut:,} of {len(solvers):,} runs" if len(solvers) > 1 else "The search"
        yield Finding(f"{runs} stopped at max_evaluations. Raising it may find better designs.")
    if solvers["fixed_design"].notna().any() and not (solvers["solver"] == "fixed").any():
        yield Finding("fixed_design was not used: it needs solver=fixed.")


def _terms(results: Results) -> Chart | None:
    conditions = _conditions(results)
    rows, count = _winners(results, conditions, 4)
    series = []
    for best in rows.to_dict("records"):
        terms = results.table("terms", best["trial_id"])
        label = f"{setting(conditions, [best[name] for name in conditions])}: " * bool(conditions)
        series.append(Series(label + _short(best["design"]), terms["term"], terms["value"], "bars"))
    if all(len(one.x) == 1 for one in series):
        return None
    caption = f"{len(rows)} of {count:,} settings." if count > len(rows) else ""
    return Chart("What each term contributes to the best design", "term", "contribution to utility", series, caption)


def _convergence(results: Results) -> Chart | None:
    """The paper's Figure 4, at the last setting. A run that has stopped keeps its last value."""
    trials, conditions = results.trials("trial_id", "utility", "solver"), _conditions(results)
    caption = ""
    if conditions:
        group = numbered(trials, conditions).to_numpy()
        trials = trials[group == group[-1]]
        caption = f"At {setting(conditions, trials[conditions].iloc[0].tolist())}. "
    optimum = trials.loc[trials["solver"] == "exhaustive", "utility"]
    searched = trials[trials["solver"].isin(["hybrid", "genetic"])]
    if searched.empty:
        return None
    if results.count > _MOST_HISTORIES:
        searched, caption = searched.head(1), caption + "One run."
    history = results.table("history", searched["trial_id"].iloc[0] if len(searched) == 1 else None)
    searches = [name for name in results.varied if name in _SEARCH] or ["solver"]
    groups = list(searched.groupby(searches, sort=False, dropna=False, observed=True))[: MOST_SERIES - 1]
    series = []
    for key, runs in groups:
        rows = history[history["trial_id"].isin(runs["trial_id"])].fillna({"utility": -np.inf})
        table = rows.pivot(index="generation", columns="trial_id", values="utility").ffill()
        lines = {"median": 0.5, "5th percentile": 0.05} if len(runs) > 1 and len(groups) < 4 else {"": 0.5}
        for name, share in lines.items():
            best = np.quantile(table.to_numpy(), share, axis=1, method="lower")
            label = setting(searches, key) + f", {name}" * bool(name)
            found = np.isfinite(best)
            series.append(Series(label, table.index[found], best[found], "line" if share == 0.5 else "dashed"))
    if len(optimum):
        series.append(Series("optimum", [1, history["generation"].max()], [optimum.iloc[0]] * 2, "dashed"))
    return Chart("Best utility by generation", "generation", "utility", series, caption.strip())
