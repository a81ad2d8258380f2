"""The answer and the plots of `study=array`: what a cheaper small write saves (DACO, Fig. 8 and 9)."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from core.views import (
    MOST_SERIES,
    Chart,
    Finding,
    Plot,
    Reshaped,
    Results,
    Series,
    curves,
    mostly_alone,
    numbered,
    setting,
)

CONDITIONS = (
    *("trace", "access_rate", "write_fraction", "request_count", "request_size", "sequential_fraction", "speedup"),
    *("failed_disks", "fault_rate"),
)
_ROWS = 12
_MEAN = "mean_response_ms"
_SHOWN = (_MEAN, "p95_response_ms", "p99_response_ms", "utilization")
_AXES = {
    "trace": "by trace",
    "write_fraction": "by share of writes",
    "speedup": "by request rate",
    "access_rate": "by request rate",
    "code": "by code",
    "groups": "by number of groups",
    "request_size": "by request size",
    "stripe_unit": "by stripe unit",
    "scheduler": "by scheduler",
    "drive": "by drive",
    "failed_disks": "by failed disks",
    "rebuild_rate": "by rebuild rate",
    "fault_rate": "by fault rate",
}


def findings(results: Results) -> Iterator[Finding]:
    designs = results.designs(*_SHOWN, "saturated", "wrapped_requests", "requests", "rebuild_hours", "trace")
    designs = _with_short_traces(designs)
    steady = designs[designs["saturated"] == 0]
    note = _caveats(designs, steady)
    if steady.empty:
        cure = "Lower access_rate or speedup, or add disks."
        yield Finding(f"The array cannot keep up: its queues grow without bound. {cure}", note=note)
        return
    others = [name for name in results.varied if name != "small_write"]
    savings = _savings(steady, others) if "small_write" in results.varied else None
    if savings is not None:
        yield _saving_finding(savings, others, note)
    else:
        yield _quickest(designs, results.varied, note)


def _quickest(designs: pd.DataFrame, varied: tuple[str, ...], note: str) -> Finding:
    """Designs compete only under the same load. The title is of the hardest load that some design carries."""
    loads = [name for name in varied if name in CONDITIONS]
    keys = [name for name in varied if name not in loads]
    rows = designs.assign(load=numbered(designs, loads))
    alone = mostly_alone(rows["load"])
    rows = rows[rows["saturated"] == 0]
    rebuilds = bool(rows["rebuild_hours"].notna().any())
    # An array that is never rebuilt answers soonest, and is no choice.
    rows = rows.assign(unmended=rows["rebuild_hours"].isna()).sort_values(["load", "unmended", _MEAN], kind="stable")
    winners = rows.drop_duplicates("load")
    top = winners.iloc[int(winners[_MEAN].to_numpy().argmax())]
    times = f"{top[_MEAN]:,.1f} ms on average, and 95% within {top['p95_response_ms']:,.1f} ms"
    if not varied:
        rebuild = f" The rebuild takes {top['rebuild_hours']:,.3g} hours." if rebuilds else ""
        return Finding(f"Requests are answered in {times}.{rebuild}", note=note)
    hardest, quickest = (setting(names, [top[name] for name in names]) for names in (loads, keys))
    if not loads:
        title = f"The quickest is {quickest}: {times}."
    elif not keys:
        title = f"At the hardest load that it carries, {hardest}, the array answers in {times}."
    elif alone:
        title = "These designs met different loads, so none is called the quickest. Give the load as a list of values."
    else:
        title = f"At the hardest load carried, {hardest}, the quickest is {quickest}: {times}."
    if len(rows) > _ROWS and len(winners) > 1:
        rows = winners.nlargest(_ROWS, _MEAN).sort_values("load")
        note = f"The table has the quickest design of each of the {len(rows)} hardest loads. " * bool(keys) + note
    columns = [*loads, *keys, *_SHOWN[:2], "rebuild_hours" if rebuilds else "utilization"]
    return Finding(title, rows[columns].head(_ROWS), note.strip())


def plots(results: Results) -> Iterator[Plot | None]:
    steady = _steady(results)
    axes = [name for name in _AXES if name in results.varied]
    for axis in axes[:3]:
        by = ["small_write"] if "small_write" in results.varied else [a for a in axes if a != axis][:1]
        yield curves(steady, f"Mean response {_AXES[axis]}", axis, _MEAN, by)
        if "small_write" in results.varied:
            chart = curves(steady, f"Saved against rmw, {_AXES[axis]}", axis, "saved_percent", by)
            yield chart and replace(chart, y="mean response saved (%)")
    if not axes:
        yield curves(steady, "Mean response by small write", "small_write", _MEAN)
    yield curves(results, "Time to rebuild", "rebuild_rate", "rebuild_hours", ["access_rate", "speedup"])
    yield _percentiles(results)


def _steady(results: Results) -> Results:
    """The results without the saturated designs' figures, and with `saved_percent` as one more metric."""
    rows = _with_short_traces(results.designs(_MEAN, "saturated"))
    rows[_MEAN] = rows[_MEAN].where(rows["saturated"] == 0)
    if "small_write" in results.varied:
        others = [name for name in results.varied if name != "small_write"]
        rmw_ms = rows[_MEAN].where(rows["small_write"] == "rmw").groupby(numbered(rows, others)).transform("max")
        rows["saved_percent"] = 100 * (1 - rows[_MEAN] / rmw_ms)
    return Reshaped(results, lambda *columns: rows[[*results.varied, *columns]])


def _savings(steady: pd.DataFrame, others: list[str]) -> pd.DataFrame | None:
    """A row for each setting of `others`: each scheme's mean, and the share that the last saves on `rmw`."""
    group = numbered(steady, others)
    means = pd.DataFrame(
        {
            f"{scheme}_ms": steady[_MEAN][chosen].set_axis(group[chosen])
            for scheme in ("rmw", "xor", "composite")
            if (chosen := steady["small_write"] == scheme).any()
        }
    )
    if "rmw_ms" not in means or len(means.columns) < 2:
        return None
    means["saved_percent"] = 100 * (1 - means.iloc[:, -1] / means["rmw_ms"])
    settings = steady[others].set_axis(group)[~group.duplicated().to_numpy()]
    rows = settings.join(means).dropna(subset=["saved_percent"])
    return None if rows.empty else rows


def _saving_finding(savings: pd.DataFrame, others: list[str], note: str) -> Finding:
    scheme = str(savings.columns[-2]).removesuffix("_ms")
    saved = savings["saved_percent"]
    top = savings.iloc[int(saved.to_numpy().argmax())]
    if saved.max() <= 0:
        title = f"{scheme} answers no sooner than rmw."
    elif others:
        where = setting(others, [top[name] for name in others])
        title = f"{scheme} cuts the mean response of rmw by up to {saved.max():.1f}%, at {where}."
    else:
        title = f"{scheme} cuts the mean response of rmw by {saved.max():.1f}%."
    rows = savings if len(savings) <= _ROWS else savings.nlargest(_ROWS, "saved_percent")
    return Finding(title, rows.round({"saved_percent": 1}), note)


def _caveats(designs: pd.DataFrame, steady: pd.DataFrame) -> str:
    notes = []
    if designs["trace"].isna().all():
        notes.append("The workload is synthetic: give yours with trace=FILE.")
    if len(designs) > 1 and (saturated := len(designs) - len(steady)):
        notes.append(f"{saturated:,} of {len(designs):,} designs are saturated, and left out.")
    if (steady["p99_response_ms"] > 1000).any():
        notes.append("Responses of over a second measure the backlog of bursts that overload the array.")
    if (wrapped := (steady["wrapped_requests"] / steady["requests"]).max()) > 0:
        notes.append(f"Up to {100 * wrapped:.3g}% of the requests lay beyond the array, and wrapped.")
    return " ".join(notes)


def _with_short_traces(rows: pd.DataFrame) -> pd.DataFrame:
    """Traces go by their file names, where those tell them apart."""
    if "trace" not in rows:
        return rows.copy()
    names = {path: PurePath(path).name for path in rows["trace"].dropna().unique()}
    distinct = len(set(names.values())) == len(names)
    return rows.assign(trace=rows["trace"].astype(object).map(names) if distinct else rows["trace"])


def _percentiles(results: Results) -> Chart | None:
    """For a few designs, the median and the tail."""
    columns = ["p50_response_ms", "p95_response_ms", "p99_response_ms"]
    rows = _with_short_traces(results.designs(*columns, "saturated"))
    rows = rows[rows["saturated"] == 0]
    if not 0 < len(rows) <= MOST_SERIES:
        return None
    series = [
        Series(
            setting(results.varied, [row[name] for name in results.varied]),
            np.array(["50%", "95%", "99%"]),
            row[columns].to_numpy(dtype=float),
            "bars",
        )
        for _, row in rows.iterrows()
    ]
    return Chart("Median and tail", "share of the requests", "answered within (ms)", series)
