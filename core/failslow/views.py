"""The fail-slow study's answer, and the paper's plots."""

import json
import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from core.errors import listing
from core.failslow.days import LEAST_DRIVES
from core.failslow.risk import DEPLOYED, DEPLOYED_DAYS
from core.views import Chart, Finding, Plot, Results, Series, curves, heatmap, setting

CONDITIONS = (
    *("telemetry", "labels", "direction", "inject_slowdown"),
    *("fleet_hosts", "fleet_drives", "fleet_days", "fleet_slow_fraction"),
)
MOST_SUSPECTS = 10
_SCORES = ["precision", "recall", "mcc"]
_METHOD = ("detector", "dbscan", "pca", "bound", "discount_host")
_PREFERRED = {"combined": 0, "perseus": 1}
_UNJUDGED = {
    "too few drives": f"too few drives to judge a mild fault (it takes {LEAST_DRIVES} busy ones)",
    "too few samples": "too short or too idle to judge (too few samples)",
    "too short": "too short to judge (a mild slowdown could not reach min_score)",
}


def findings(results: Results) -> Iterator[Finding]:
    trial = _telling_trial(results)
    drives = results.table("drives", trial["trial_id"])
    methods = _best_methods(results)
    if methods is not None:
        yield Finding("The best MCC of each method, over its settings on the grid.", methods, _caveats(trial))
    if methods is None or not pd.isna(trial["telemetry"]):
        yield _suspects(results, trial, drives)
    yield from _unjudged(drives)
    if trial["slow_hosts"]:
        hosts = results.table("slow_hosts", trial["trial_id"]).drop(columns="trial_id")
        yield Finding(
            f"{_count(len(hosts), 'host is', 'hosts are')} slow as a whole, which no drive's score can show.",
            hosts.sort_values("days_slow", ascending=False, kind="stable").head(MOST_SUSPECTS).round(2),
            "Check what its drives share, such as the controller. A slower drive model also shows here.",
        )


def plots(results: Results) -> Iterator[Plot | None]:
    methods = _best_methods(results)
    if methods is not None:
        keys = [name for name in _METHOD if name in methods]
        names = [_method_name(keys, row) for row in methods[keys].itertuples(index=False)]
        series = [Series(score, names, methods[score].to_numpy(), "bars") for score in _SCORES]
        yield Chart("Each method at its best", "method", "precision, recall and MCC", series)
    trial = _telling_trial(results)
    measures = ["flagged"] if pd.isna(trial["mcc"]) else _SCORES
    for measure in measures:
        yield heatmap(results, f"{measure} by min_score and days", "min_score", "days", measure)
    for name in ("inject_slowdown", "min_score", "days"):
        if name == "inject_slowdown" or not {"min_score", "days"} <= set(results.varied):
            yield curves(results, f"{measures[-1]} by {name}", name, measures[-1], ["detector"])
    for _, suspect in results.table("evidence", trial["trial_id"]).iterrows():
        yield from _evidence(_name(suspect, "cluster", "host", "disk"), json.loads(suspect["plotted"]))


def _telling_trial(results: Results) -> "pd.Series[Any]":
    """The one whose drives are shown: the best by MCC, and of equals the nearest to the deployed one."""
    shown = ("trial_id", "telemetry", "inject_slowdown", "seed", "labelled", "slow_hosts", *_SCORES)
    trials = results.trials(*shown, "detector", "min_score", "days")
    distance = (trials["min_score"] - min(DEPLOYED.values())).abs() + (trials["days"] - DEPLOYED_DAYS).abs()
    distance += 1e9 * trials["detector"].astype(str).map(_PREFERRED).fillna(len(_PREFERRED))
    best = trials["mcc"].fillna(-2) == trials["mcc"].fillna(-2).max()
    return trials.iloc[int(distance.where(best).argmin())]


def _best_methods(results: Results) -> pd.DataFrame | None:
    """Tables 5 and 7: a row for each method that the grid compares, averaged over seeds and conditions."""
    keys = [name for name in _METHOD if name in results.varied]
    designs = results.designs(*_SCORES).dropna(subset="mcc") if keys else pd.DataFrame()
    if designs.empty:
        return None
    chosen = [name for name in results.varied if name not in CONDITIONS]
    means = designs.groupby(chosen, dropna=False, observed=True, sort=False)[_SCORES].mean().reset_index()
    best = means.sort_values("mcc", ascending=False, kind="stable").drop_duplicates(keys).head(12)
    tuned = [name for name in chosen if name not in keys]
    if tuned:  # a setting is named where it varies for that method
        varies = means.groupby(keys, dropna=False, observed=True)[tuned].transform("nunique") > 1
        own = {row: [name for name in tuned if varies.at[row, name]] for row in best.index}
        best["at"] = [setting(names, [best.at[row, name] for name in names]) for row, names in own.items()]
    return best.drop(columns=tuned).round(dict.fromkeys(_SCORES, 3))


def _method_name(keys: list[str], values: tuple[Any, ...]) -> str:
    switches = [f"no {key}" for key, value in zip(keys, values, strict=True) if str(value) == "False"]
    words = [str(value) for value in values if str(value) not in ("True", "False")]
    words = [f"{float(word):g}% bound" if word[0].isdigit() else word for word in words]
    if switches and "deployed" in words:
        words.remove("deployed")
    return ", ".join(words + switches) or "all steps"


def _suspects(results: Results, trial: "pd.Series[Any]", drives: pd.DataFrame) -> Finding:
    flagged, judged = drives[drives["flagged"]], ~drives["verdict"].isin(list(_UNJUDGED))
    if len(flagged):
        names = listing((_name(row, "host", "disk") for _, row in flagged.head(3).iterrows()), 3)
        title = f"{len(flagged):,} of {len(drives):,} drives flagged as fail-slow: {names}"
        title += " and more." if len(flagged) > 3 else "."
    elif judged.any():
        title = f"None of the {_count(int(judged.sum()), 'drive', 'drives')} that could be judged is flagged."
    else:
        title = "No drive can be judged on this data."
    measured = drives[drives["relative_latency"].notna() | drives["flagged"]]
    compared = measured[measured.duplicated(["cluster", "host"], keep=False) | measured["flagged"]]
    rows = compared.head(min(len(flagged) + (2 if len(flagged) else 5), MOST_SUSPECTS))
    title += " The ranked suspects:" if len(rows) and not len(flagged) else ""
    varied = [*results.varied, *["seed"] * (results.trials("seed")["seed"].nunique() > 1)]
    where = f"At {setting(varied, [trial[name] for name in varied])}. " if varied else ""
    if trial["labelled"] > 0:
        where += f"Labelled: {int(flagged['has_label'].sum()):,} of them, and {int(trial['labelled']):,} in all. "
    shown = pd.DataFrame(
        {
            "drive": [_name(row, "cluster", "host", "disk") for _, row in rows.iterrows()],
            "verdict": [_verdict(row) for _, row in rows.iterrows()],
            "score": rows["score"].round(1).to_numpy(),
            **{name: rows[name].to_numpy() for name in ("flagged_by", "slow_on") if name in rows and rows[name].any()},
            "minutes": rows["minutes_slow"].round().to_numpy(),
            "relative_latency": rows["relative_latency"].round(2).to_numpy(),
        }
    )
    return Finding(title, shown if len(shown) else None, (where + _caveats(trial)).strip())


def _verdict(row: "pd.Series[Any]") -> str:
    for column, unit in (("more_minutes", "min"), ("more_days", "d")):
        if row["verdict"] == "too short" and row.get(column, 0) > 0:
            return f"too short by {math.ceil(row[column]):,} {unit}"
    return str(row["verdict"])


def _unjudged(drives: pd.DataFrame) -> Iterator[Finding]:
    for verdict, words in _UNJUDGED.items():
        rows = drives[drives["verdict"] == verdict]
        if len(rows):
            hosts = rows[["cluster", "host"]].drop_duplicates().sort_values(["cluster", "host"])
            names = listing((_name(row, "cluster", "host") for _, row in hosts.iterrows()), 4)
            yield Finding(f"{names}: {words}, for {_count(len(rows), 'drive', 'drives')}.", note=_cure(rows))


def _cure(rows: pd.DataFrame) -> str:
    """For the median drive. Folders of release 1.0 lack the columns."""
    minutes, days = (rows.reindex(columns=[name])[name].dropna() for name in ("more_minutes", "more_days"))
    needs = []
    if (minutes > 0).any():
        more = _count(math.ceil(minutes[minutes > 0].median()), "more minute", "more minutes")
        needs.append(f"{more} to show a gross fault")
    if (days > 0).any():
        more = _count(math.ceil(days[days > 0].median()), "more day", "more days")
        needs.append(f"three busy hours on {more} to show a mild {'one' if needs else 'fault'}")
    done = "A gross fault would have shown. " if len(minutes) == len(rows) and not minutes.any() else ""
    return done + (f"Capture {', and '.join(needs)}." if needs else "")


def _caveats(trial: "pd.Series[Any]") -> str:
    caveats = {
        "The fleet is synthetic; set telemetry= to use your own.": pd.isna(trial["telemetry"]),
        "One drive of each host was slowed on purpose.": trial["inject_slowdown"] > 1,
        "No label names a host of this data.": trial["labelled"] == 0,
    }
    return " ".join(text for text, applies in caveats.items() if applies)


def _evidence(name: str, plotted: dict[str, Any]) -> Iterator[Chart]:
    name += f", {plotted['direction']}s" if plotted.get("direction") else ""
    series = [
        Series("its peers", plotted["peers"][0], plotted["peers"][1], "backdrop"),
        Series("the suspect", plotted["suspect"][0], plotted["suspect"][1], "points"),
        *(Series(f"{percent}% bound", x, y, "dashed") for percent, (x, y) in plotted["bounds"].items()),
    ]
    caption = f"Some of the samples of its worst day, {plotted['date']}."
    yield Chart(f"{name}: latency against throughput", "throughput (MB/s)", "latency (µs)", series, caption)
    percentiles = [f"p{percent:g}" for percent in plotted["percentiles"]]
    tails = [Series(f"{word} it", percentiles, plotted[f"tail_{word}"], "bars") for word in ("with", "without")]
    caption = "Percentiles of all the host's samples, each of which is a mean over its interval."
    yield Chart(f"{name}: its host's tail latency", "percentile of samples", "latency (µs)", tails, caption)


def _name(row: "pd.Series[Any]", *parts: str) -> str:
    return "/".join(row[part] for part in parts if row[part])


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
