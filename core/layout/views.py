"""The layout study's answer, and the paper's plots."""

from collections.abc import Iterator

import pandas as pd

from core.views import Chart, Finding, Plot, Reshaped, Results, Series, curves, setting

CONDITIONS = (
    *("trace", "object_size", "speedup", "disks", "rebuild_rate", "afr", "score_by", "score_ungrouped"),
    *("session_gap", "train_fraction", "method", "failures", "wear", "correlation"),
    *("archive_accesses", "archive_objects", "archive_projects", "archive_overlap", "archive_duration"),
)
LEARNING = (  # these decide what the groups are, and so whose hours count when groups are scored
    *("grouping", "category_from", "regroup", "regroup_drop", "coaccess_window"),
    *("nnp_window", "nnp_space_weight", "nnp_mean_weight", "nnp_std_weight"),
)
_FEW_SESSIONS = 20
_MOST_ROWS = 12
_MOST_KEYS = 4
_AXES = {
    "disks": "disks",
    "max_imbalance": "the limit on imbalance",
    "min_group_size": "the least group size",
    "speedup": "time compression",
    "rebuild_rate": "the rebuild rate",
    "cache": "the size of the cache",
    "train_fraction": "the share used for training",
}


def findings(results: Results) -> Iterator[Finding]:
    designs = _designs(results, "grouping", "scored_by", "time_saved", "project_hours_lost", "load_imbalance")
    others = designs[designs["layout"] != "random"].dropna(subset="time_saved")
    note = _caveats(results, designs)
    if others.empty:
        low, high = (f"{hours:.3g}" for hours in designs["project_hours_lost"].agg(["min", "max"]))
        yield Finding(f"Failures cost {low if low == high else f'{low} to {high}'} project hours.", note=note)
        return

    chosen = [name for name in results.varied if name not in (*CONDITIONS, "layout", "grouping")]
    if (others["scored_by"] != "grouping").all():  # then the grouping means nothing to some layouts
        blind = others["layout"].isin(["temporal", "popularity"])
        others = others.assign(grouping=others["grouping"].astype(str).mask(blind, "any"))
    keys = ["layout", "grouping", *chosen][:_MOST_KEYS]
    by_design = others.assign(percent=100 * others["time_saved"]).groupby(keys, dropna=False, observed=True)
    rows = by_design.agg(
        saved_percent=("percent", "mean"),
        least=("percent", "min"),
        most=("percent", "max"),
        load_imbalance=("load_imbalance", "max"),
        oracle=("oracle", "max"),
    )
    rows = rows.sort_values("saved_percent", ascending=False, kind="stable").round(1).reset_index()
    feasible = rows[rows["oracle"] == 0]
    best = (rows if feasible.empty else feasible).iloc[0]
    saved, one_each = best["saved_percent"], bool((rows["least"] == rows["most"]).all())
    title = (
        f"{setting(keys, best[keys].tolist())} loses {abs(saved):.0f}% {'less' if saved >= 0 else 'more'} "
        f"project time than a random layout{'' if one_each else ', on average over the grid'}."
    )
    if best["oracle"]:
        title += " It is an oracle."
    if losing := int((others["time_saved"] < 0).sum()):
        note = f"A random layout does better in {losing:,} of {len(others):,} cases.\n{note}"
    shown = rows.drop(columns=["oracle", "least", "most"] if one_each else ["oracle"]).head(_MOST_ROWS)
    yield Finding(title, shown if len(others) > 1 else None, note.strip())


def plots(results: Results) -> Iterator[Plot | None]:
    others = _without_random(results)
    for x, words in _AXES.items():
        if x == "disks" or "disks" not in results.varied:
            yield curves(results, f"Project time lost, by {words}", x, "project_hours_lost", ["layout", "rebuild_rate"])
        yield curves(others, f"Time saved beside random, by {words}", x, "time_saved", ["grouping"])
    yield curves(results, "Project time lost, by layout", "layout", "project_hours_lost", ["grouping"])
    if "layout" not in results.varied:
        yield curves(others, "Time saved beside random, by grouping", "grouping", "time_saved")
    yield curves(results, "The price: load on the busiest disk", "disks", "load_imbalance", ["layout"])
    if "max_imbalance" in results.varied:
        rows = others.designs("load_imbalance", "time_saved")
        series = [
            Series(f"layout={layout}", part["load_imbalance"].to_numpy(), part["time_saved"].to_numpy(), "points")
            for layout, part in rows.groupby("layout", sort=False, observed=True)
        ]
        if series:
            yield Chart("Saving against balance", "load_imbalance", "time_saved", series, linear=True)


def _designs(results: Results, *columns: str) -> pd.DataFrame:
    """With `layout`, and with the columns that a folder of release 1.0 lacks."""
    newer = {"oracle": False, "max_imbalance": None, "scored_projects": _FEW_SESSIONS}
    rows = results.designs("layout", *columns, *(name for name in newer if name in results.columns))
    rows = rows.assign(**{name: value for name, value in newer.items() if name not in rows})
    return rows.assign(oracle=(rows["oracle"] > 0) | (rows["layout"] == "temporal"))


def _without_random(results: Results) -> Results:
    """For plots of `time_saved`, which would be flat if they held the layout at random."""
    return Reshaped(results, lambda *columns: results.designs("layout", *columns).query("layout != 'random'"))


def _caveats(results: Results, designs: pd.DataFrame) -> str:
    trials = results.trials("trace", "scored_by")
    caveats = {
        "The archive is synthetic; set trace= to use your own log.": trials["trace"].isna().any(),
        "Scoring by the groups found flatters them, and hours lost cannot be compared between groupings.": (
            trials["scored_by"] == "grouping"
        ).any(),
        "temporal knows the future, and cannot be built.": (designs["layout"] == "temporal").any(),
        "grouping=category has read the scored log's project column, so it is an oracle and cannot be built. "
        "Use category_from=auto with some training, or category_from=owner if each object belongs to one project.": (
            designs["oracle"] & (designs["layout"] != "temporal")
        ).any(),
        "The log has few pauses, so its sessions are few and long: lower session_gap.": (
            (designs["scored_by"] == "session") & (designs["scored_projects"] < _FEW_SESSIONS)
        ).any(),
        "load_imbalance is over max_imbalance in places: one object is too busy, or use changed after training.": (
            (designs["load_imbalance"] > 1.1 * designs["max_imbalance"].astype(float))
            & ~designs["layout"].isin(["random", "temporal"])
        ).any(),
    }
    return "\n".join(text for text, applies in caveats.items() if applies)
