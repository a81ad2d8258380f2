"""The plots that any sweep gets: its Pareto front and, if its study has no plots, metrics by parameter."""

from collections.abc import Iterator

import pandas as pd

from core.views import Chart, Plot, Series, curves
from sweeps.analysis.pareto import pareto
from sweeps.analysis.queries import Goal, last_condition
from sweeps.analysis.results import StoredResults

_MOST_METRICS = 3
_MOST_PARAMETERS = 3


def front_chart(results: StoredResults, goal: Goal) -> Chart | None:
    if len(goal.objectives) < 2 or not results.varied:
        return None
    rows = results.designs(*goal.objectives)
    rows = rows[goal.contending(results, rows[goal.objectives].notna().all(axis=1).to_numpy())[0]]
    if rows.empty:
        return None
    caption = f"No design beats one on the front in every objective: {goal}."
    caption += f" Only designs with {results.requirement} are shown." * bool(results.requirement)
    if goal.within:
        chosen, condition = last_condition(rows, goal.within)
        rows, caption = rows[chosen], f"At {condition}. {caption}"
    if len(rows) < 3:
        return None
    x, y = goal.objectives[:2]
    front = pareto(rows, goal.minimize, goal.maximize)
    series = [
        Series("every design", rows[x], rows[y], "backdrop"),
        Series("Pareto front", front[x], front[y], "points"),
    ]
    return Chart("The Pareto front", x, y, series, caption)


def telling_metrics(results: StoredResults, goal: Goal) -> list[str]:
    """The objectives, or else the first metrics; numbers only."""
    names = [name for name in goal.objectives or results.headline if name not in results.varied]
    frame = results.trials(*names)
    return [name for name in names if pd.api.types.is_numeric_dtype(frame[name])][:_MOST_METRICS]


def plain_charts(results: StoredResults, metrics: list[str]) -> Iterator[Plot | None]:
    counts = results.trials().nunique().sort_values(ascending=False, kind="stable")
    for metric in metrics:
        for name in map(str, counts.index[:_MOST_PARAMETERS]):
            by = [str(other) for other in counts.index if other != name][-1:]
            yield curves(results, f"{metric} by {name}", name, metric, by)
