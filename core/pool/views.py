"""What a pool sweep says: the cheapest designs that are durable enough, not the most durable."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from core.views import Finding, Plot, Results, curves, heatmap, mostly_alone, numbered, setting

if TYPE_CHECKING:
    import pandas as pd

TARGET_NINES = (9, 11, 13)
COST = "cost_per_usable_tb_year"
HEADLINE = (
    "nines",
    "usable_tb",
    COST,
    "response_ms",
    "host_losses_survived",
    "rebuild_hours",
    "utility_per_year",
)
CONDITIONS = (
    *(
        "access_rate",
        "write_fraction",
        "request_size",
        "fill",
        "afr",
        "weibull_shape",
        "age",
        "ure_rate",
        "mission",
    ),
    *("fail_slow_rate", "fail_slow_factor", "wear", "temperature", "energy_price", "utility", "method"),
)
CAVEAT = "Nines are per year, for drives that fail independently. Real pools also lose data to shared causes."
_MOST_CONDITIONS = 4
_FEW_DESIGNS = 8
_ORDINARY_NETWORK = 3125  # MB/s; 25 Gb/s
_AXES = (
    "rebuild_rate",
    "disks",
    "access_rate",
    "afr",
    "capacity",
    "age",
    "weibull_shape",
    "ure_rate",
    "detect_delay",
)
_MORE_AXES = ("network_rate", "fail_slow_detection", "fail_slow_factor", "temperature", "mission", "fill")


def findings(results: Results) -> Iterator[Finding]:
    if set(results.varied) - set(CONDITIONS):  # there are designs to choose from
        rows = results.designs(*HEADLINE, "afr_used", "afr_is_upper_bound", "rebuild_traffic_mb_s")
        if len(rows) <= _FEW_DESIGNS:
            shown = [name for name in HEADLINE if rows[name].notna().any()]
            yield Finding("Every design", rows[[*results.varied, *shown]])
        if "drive_model" in results.varied:
            yield _by_model(rows, results.varied)
        if rows["utility_per_year"].notna().any():
            yield _most_valuable(rows, results.varied)
        yield _cheapest(rows, results.varied)
        if "disks" in results.varied and len(rows) > _FEW_DESIGNS:
            yield from _by_size(rows, results.varied)
    elif results.count > 1:
        yield Finding(CAVEAT)
    if rough := int(results.trials("p_loss_is_rough")["p_loss_is_rough"].sum()):
        advice = "Use method=simulate for these, or raise max_failures. To list them: --where p_loss_is_rough"
        yield Finding(f"p_loss is only rough in {rough:,} of {results.count:,} trials.", None, advice)


def plots(results: Results) -> Iterator[Plot | None]:
    by = ["code"] if "code" in results.varied else ["placement"]
    for name in [name for name in ("drive_model", *_AXES, *_MORE_AXES) if name in results.varied][:4] or ["code"]:
        yield curves(results, f"Durability by {name}", name, "nines", by)
    yield curves(results, "Cost by disks", "disks", COST, by)
    load_by = ["small_write"] if "small_write" in results.varied else by
    yield curves(results, "Response time under load", "access_rate", "response_ms", load_by)
    yield heatmap(results, "Faster rebuild, or more parity?", "rebuild_rate", "code", "nines")
    yield curves(results, "What slow drives cost", "fail_slow_detection", "response_ms", load_by)
    yield curves(results, "Utility under load", "access_rate", "utility_per_year", load_by)


def _cheapest(rows: pd.DataFrame, varied: tuple[str, ...]) -> Finding:
    import pandas as pd

    conditions = [name for name in varied if name in CONDITIONS]
    designs = [name for name in varied if name not in CONDITIONS]
    parts, scope = _by_condition(rows, varied)
    tables = [pd.concat([_cheapest_with(part, target) for target in TARGET_NINES]) for part in parts]
    choices = {repr(table[["target", *designs]].to_numpy().tolist()) for table in tables}
    if len(tables) > 1 and len(choices) == 1:
        tables, scope = tables[-1:], f"{_scope(parts[-1], conditions)} (the same at every other)"
    table = pd.concat(tables)
    if table.empty:
        most = max(part["nines"].max() for part in parts)
        return Finding(f"No design reaches {TARGET_NINES[0]} nines: the most is {most:.1f}.", None, CAVEAT)
    notes = [CAVEAT]
    if len(table) < len(tables) * len(TARGET_NINES):
        notes.append("A target that is not listed is reached by no design.")
    if (traffic := table["rebuild_traffic_mb_s"].max()) > _ORDINARY_NETWORK:
        notes.append(f"These rebuilds move up to {traffic / 1000:.1f} GB/s: set network_rate if yours cannot.")
    shown = [*(() if scope else conditions), "target", *designs, *HEADLINE[:5]]
    return Finding(f"The cheapest designs that reach 9, 11 and 13 nines{scope}", table[shown], "\n".join(notes))


def _cheapest_with(rows: pd.DataFrame, nines: int) -> pd.DataFrame:
    """At most one row. Among designs of one cost, that with the gentlest rebuild."""
    enough = rows[rows["nines"] >= nines]
    cheapest = enough[~(enough[COST] > enough[COST].min() * (1 + 1e-9))]
    order = {**({"rebuild_rate": True} if "rebuild_rate" in rows else {}), "nines": False}
    first: pd.DataFrame = cheapest.sort_values(list(order), ascending=list(order.values())).head(1)
    return first.assign(target=nines)


def _by_size(rows: pd.DataFrame, varied: tuple[str, ...]) -> Iterator[Finding]:
    """The largest pool is nearly always the cheapest a TB, but the size is seldom free to choose."""
    import pandas as pd

    conditions, target = [name for name in varied if name in CONDITIONS], TARGET_NINES[1]
    last = _by_condition(rows, varied)[0][-1]
    sizes = last["disks"].unique()
    chosen = sorted({*sizes[:: -(-len(sizes) // _FEW_DESIGNS)], sizes[-1]})
    table = pd.concat([_cheapest_with(last[last["disks"] == size], target) for size in chosen])
    designs = [name for name in varied if name not in CONDITIONS]
    if len(table) > 1 and len(designs) > 1:
        scope = _scope(last, conditions) if len(last) < len(rows) else ""
        yield Finding(
            f"For each size, the cheapest with {target} nines{scope}",
            table[[*(designs if scope else varied), *HEADLINE[:5]]],
        )


def _most_valuable(rows: pd.DataFrame, varied: tuple[str, ...]) -> Finding:
    import pandas as pd

    parts, scope = _by_condition(rows, varied)
    table = pd.concat([part.nlargest(3 if len(parts) == 1 else 1, "utility_per_year") for part in parts])
    shown = [name for name in varied if not (scope and name in CONDITIONS)]
    return Finding(
        f"The designs of the highest utility{scope}",
        table[[*shown, "utility_per_year", "nines", "response_ms"]],
    )


def _by_model(rows: pd.DataFrame, varied: tuple[str, ...]) -> Finding:
    """One row a model; a column of nines for each code, or else the range over whatever else varies."""
    models = rows.groupby("drive_model", sort=False)
    table = models.agg(afr_used=("afr_used", "mean"), afr_is_upper_bound=("afr_is_upper_bound", "first"))
    if set(varied) == {"drive_model", "code"} and rows["code"].nunique() <= 6:
        table = table.join(
            rows.pivot(index="drive_model", columns="code", values="nines")[rows["code"].unique()].add_prefix("nines ")
        )
    elif len(varied) > 1:
        table = table.join(models.agg(least_nines=("nines", "min"), most_nines=("nines", "max")))
    else:
        table = table.join(models[["nines", "usable_tb"]].first())
    note = "Where a model has no failure on record, its 95% upper bound is used. Prices are the preset's, per TB."
    return Finding(f"{len(table)} drive models, by failure rate", table.sort_values("afr_used").reset_index(), note)


def _by_condition(rows: pd.DataFrame, varied: tuple[str, ...]) -> tuple[list[pd.DataFrame], str]:
    """The rows of each condition if there are few; else those of the grid's last, and words that say so."""
    conditions = [name for name in varied if name in CONDITIONS]
    if not conditions:
        return [rows], ""
    number = numbered(rows, conditions)
    if mostly_alone(number):
        return [rows], ""
    if number.max() < _MOST_CONDITIONS:
        return [rows[number == which] for which in range(number.max() + 1)], ""
    last = rows[number == number.max()]
    return [last], _scope(last, conditions)


def _scope(rows: pd.DataFrame, conditions: list[str]) -> str:
    return f" at {setting(conditions, [rows[name].iloc[0] for name in conditions])}"
