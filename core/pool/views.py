"""What a pool sweep says, and draws."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from core.operation.telling import CAUSES, CAVEAT, ageing_advice, assumed, doubts
from core.pool.verdict import CONDITIONS, COST, FEW_DESIGNS, Choice
from core.views import Finding, Plot, Results, curves, heatmap, is_condition, setting

if TYPE_CHECKING:
    import pandas as pd

HEADLINE = (
    *("nines", "usable_tb", COST, "response_ms", "host_losses_survived"),
    *("rebuild_hours", "wear_out_years", "utility_per_year"),
)
_MORE = (
    *("afr_used", "afr_is_upper_bound", "rebuild_traffic_mb_s"),
    *("main_cause", "nines_drives_only", "usable_tib", "safe_tb"),
)
_AXES = (
    *("drive_model", "hosts", "rebuild_rate", "disks", "access_rate", "afr", "capacity", "age", "weibull_shape"),
    *("ure_rate", "scrub_interval", "spares", "placement_groups", "racks", "detect_delay", "network_rate"),
    *("site.host_loss_rate", "site.replace_delay", "fail_slow_detection", "fail_slow_factor", "temperature"),
    *("mission", "fill"),
)
_MOST_COLUMNS = 8


def findings(results: Results) -> Iterator[Finding]:
    rows = results.designs(*(name for name in (*HEADLINE, *_MORE) if name in results.columns))
    metrics = [name for name in HEADLINE if name in rows and rows[name].notna().any()]
    if "safe_tb" in results.requirement:
        metrics.insert(2, "safe_tb")
    if "usable_tib" in rows and results.fixed.get("system") != "generic":
        metrics.insert(2, "usable_tib")
    if not all(is_condition(name, CONDITIONS) for name in results.varied):  # there are designs to choose from
        choice = Choice(results, rows, [name for name in metrics if name not in HEADLINE[5:]])
        if len(rows) <= FEW_DESIGNS:
            yield Finding("Every design", rows[[*results.varied, *metrics]])
        if "drive_model" in results.varied:
            yield _by_model(rows, results.varied)
        elif choice.designs == ["code"] and 0 < len(rows) // rows["code"].nunique() - 1 < _MOST_COLUMNS < len(rows):
            yield _by_code(rows, choice.conditions)
        if "utility_per_year" in metrics:
            yield choice.most_valuable()
        yield from choice.cheapest()
        if "disks" in results.varied and len(rows) > FEW_DESIGNS and "_tb" not in results.requirement:
            yield from choice.by_size()
    else:
        yield from _one_design(rows)
    hosts = results.fixed.get("hosts")
    yield from assumed(results, {"hosts": f"hosts={hosts}", "spares": f"spares={results.fixed.get('spares')}"})
    yield from doubts(results)


def advice(values: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    yield from ageing_advice(values)
    raidz = [str(code) for code in values.get("code", ()) if re.match(r"\s*raid[- ]?z", str(code).lower())]
    if raidz and "zfs" not in values.get("system", ()):
        yield f"{raidz[0]} is taken as a plain code. For ZFS's space and its slower random reads, add system=zfs."


def _one_design(rows: pd.DataFrame) -> Iterator[Finding]:
    causes = [CAUSES[cause] for cause in rows["main_cause"].unique()] if "main_cause" in rows else []
    said = [f"The main cause of loss is {', or '.join(causes)}."] if causes else []
    if not rows["host_losses_survived"].any():
        said.append("It does not survive the loss of a host.")
    yield Finding(" ".join(said), None, CAVEAT) if said else Finding(CAVEAT)


def plots(results: Results) -> Iterator[Plot | None]:
    """Around the recommended design, and with the designs that miss the requirement too."""
    at = Choice(results, results.designs("nines", COST, "host_losses_survived"), []).recommended()
    lines, cells = partial(curves, results.unrestricted, at=at), partial(heatmap, results.unrestricted, at=at)
    by = ["code"] if "code" in results.varied else ["placement"]
    for name in [name for name in _AXES if name in results.varied][:4] or ["code"]:
        yield lines(f"Durability by {name}", name, "nines", by)
    yield lines("Durability by site", "site", "nines", by)
    yield lines("Cost by disks", "disks", COST, by)
    load_by = ["small_write"] if "small_write" in results.varied else by
    yield lines("Response time under load", "access_rate", "response_ms", load_by)
    yield cells("Faster rebuild, or more parity?", "rebuild_rate", "code", "nines")
    yield cells("Codes under a network cap", "network_rate", "code", "nines")
    yield lines("What slow drives cost", "fail_slow_detection", "response_ms", load_by)
    yield lines("Utility under load", "access_rate", "utility_per_year", load_by)


def _by_code(rows: pd.DataFrame, conditions: list[str]) -> Finding:
    """One row a code, and a column of nines for each condition."""
    table = rows.groupby("code", sort=False)[[COST, "response_ms", "rebuild_hours"]].last()
    for values, part in rows.groupby(conditions, sort=False, dropna=False):
        label = " ".join(
            setting([name], [value]).partition("=")[2] for name, value in zip(conditions, values, strict=True)
        )
        table[label] = part.set_index("code")["nines"].round(1)
    note = "The other figures are for the last column."
    return Finding(f"Each code's nines, by {' and '.join(conditions)}", table.reset_index(), note)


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
