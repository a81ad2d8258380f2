"""The energy study's answer, and the paper's plots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from core.units import SECONDS_PER_MONTH
from core.views import Chart, Finding, Plot, Reshaped, Results, curves, numbered, setting

CONDITIONS = (
    *("trace", "object_size", "access_rate", "write_fraction", "warm_up", "disks", "drive", "temperature"),
    *("age", "curves", "curves_file", "alpha", "beta", "energy_price", "service_life", "method", "arrivals"),
    *("archive_objects", "archive_rate", "archive_duration", "archive_skew", "archive_shift"),
)
_NET = "net_saving_per_year"
_WORN = "worn_out_per_year"
_TRADE = {
    "energy_saved": "Energy saved",
    "added_failures_per_year": "Added failures",
    "added_wait_ms": "Added wait",
    _NET: "Energy saved, less the drives replaced",
}
_BY_LOAD = {
    "utilization": "Utilization of the mean data disk",
    "max_utilization": "Utilization of the busiest data disk",
    "afr": "AFR of the mean data disk",
    "busiest_disk_afr": "AFR of the busiest data disk",
    "transitions_per_month": "Transitions of the mean data disk",
    "energy_saved": "Energy saved",
}
_COMPARED = ("utilization", "transitions_per_month", "afr", "energy_kwh")
_MOST_ROWS = 26
_MOST_KEYS = 3


def findings(results: Results) -> Iterator[Finding]:
    named = _named(results)
    if "method" in results.varied:
        yield from _methods(named)
    rows = named.designs(*_TRADE, *_BY_LOAD, *_present(results, _WORN))
    rows = rows.assign(worn_out=rows[_WORN].astype(float) if _WORN in rows else np.nan)
    by_load = "access_rate" in results.varied and rows["access_rate"].notna().all()
    free = ("access_rate", "disks") if by_load else ()
    held = [name for name in named.varied if name in CONDITIONS and name not in free]
    scope = ""
    if held:
        number = numbered(rows, held)
        rows = rows[number == number.max()]
        scope = f"At {setting(held, rows[held].iloc[0].tolist())}: "
    keys = ["policy", *(name for name in named.varied if name not in (*held, "policy", "access_rate"))]
    if "idle_timeout" in keys:
        rows = rows.assign(idle_timeout=rows["idle_timeout"].mask(rows["policy"] == "always_on"))
    finding = _by_load(rows, keys) if by_load else _trade_off(rows.drop_duplicates(keys), keys)
    yield replace(finding, title=scope + finding.title, note=f"{finding.note}\n{_caveats(results)}".strip())


def plots(results: Results) -> Iterator[Plot | None]:
    named = _named(results)
    by = ["policy", "disks"]
    for metric, title in _BY_LOAD.items():
        yield _monthly(curves(named, f"{title}, by load", "access_rate", metric, [*by, "method"]))
    for metric, title in _TRADE.items():
        yield curves(named, f"{title}, by time-out", "idle_timeout", metric, by)
    yield curves(named, "AFR by temperature", "temperature", "afr", by)
    if not {"access_rate", "idle_timeout"} & set(results.varied):
        for metric, title in _TRADE.items():
            yield curves(named, f"{title}, by policy", "policy", metric, ["method"])


def _present(results: Results, *names: str) -> list[str]:
    """A folder of release 1.0 lacks some columns."""
    return [name for name in names if name in results.columns]


def _named(results: Results) -> Results:
    """Only MAID has cache disks, so they become a part of its name, and the other policies stand once."""
    varied = tuple(dict.fromkeys("policy" if name == "cache_disks" else name for name in results.varied))

    def designs(*columns: str) -> pd.DataFrame:
        rows = results.designs("policy", "cache_disks", *columns)
        if "cache_disks" not in results.varied:
            return rows
        maids = {disks: f"maid ({disks} cache)" for disks in rows["cache_disks"].unique()}
        names = rows["policy"].astype(str).mask(rows["policy"] == "maid", rows["cache_disks"].map(maids))
        return rows.assign(policy=names).drop_duplicates(list(varied))

    return Reshaped(results, designs, varied)


def _trade_off(rows: pd.DataFrame, keys: list[str]) -> Finding:
    """Every design, or the best if they are many; by money where the drive has a price."""
    priced = rows[_NET].notna().all()
    order = [_NET] if priced else ["lasts", "energy_saved"]
    ranked = rows.assign(lasts=~(rows["worn_out"] > 0)).sort_values(order, ascending=False, kind="stable")
    sleepers = ranked[ranked["policy"] != "always_on"]
    if sleepers.empty:
        return Finding("Disks that are always on save nothing. Try policy=spindown,maid,pdc.")
    best = sleepers.iloc[0]
    title = (
        f"{setting(keys, best[keys].tolist())} saves {best['energy_saved']:.0%} of the energy, for "
        f"{best['added_failures_per_year']:+.2f} failures a year and "
        f"{best['added_wait_ms'] / 1000:+.1f} s a request."
    )
    if best["worn_out"] > 0:
        title += f"\nStarting and stopping also wears out {best['worn_out']:.2g} drives a year."
    if priced:
        paying, verb = int(_pays(sleepers).sum()), "gains" if best[_NET] >= 0 else "loses"
        title += f"\nAfter replacing drives it {verb} ${abs(best[_NET]):,.0f} a year."
        if len(sleepers) > 1:
            title += f" It is the best of {len(sleepers):,} designs that sleep; {paying or 'none'} of them pay."
        if not paying:
            title += " Leave the disks on."
    columns = ["energy_saved", "added_failures_per_year", "worn_out", "added_wait_ms", _NET]
    shown = (rows if len(rows) <= _MOST_ROWS else ranked.head(_MOST_ROWS // 2))[[*keys[:_MOST_KEYS], *columns]]
    shown = shown.rename(columns={"added_failures_per_year": "added_failures"})
    return Finding(title, shown if len(rows) > 1 else None)


def _pays(rows: pd.DataFrame) -> "pd.Series[bool]":
    """It saves energy, and that is worth more than the drives that it costs. Without a price, it must wear none out."""
    net = rows[_NET].astype(float)
    return (rows["energy_saved"] > 0) & ((net > 0) | (net.isna() & ~(rows["worn_out"] > 0)))


def _by_load(rows: pd.DataFrame, keys: list[str]) -> Finding:
    """For each design, how far it pays, and the ends of the paper's curves."""
    rows = rows.sort_values("access_rate", kind="stable")
    rows = rows.assign(design=numbered(rows, keys))
    pays_so_far = _pays(rows).groupby(rows["design"]).cummin()
    monthly = (rows["access_rate"] * SECONDS_PER_MONTH).round()
    table = rows.drop_duplicates("design", keep="last").set_index("design").sort_index()
    table["top_rate"] = monthly.groupby(rows["design"]).max()
    table["pays_up_to"] = monthly.where(pays_so_far).groupby(rows["design"]).max()
    table = table.sort_values("pays_up_to", ascending=False, kind="stable").head(_MOST_ROWS // 2)
    best = table.iloc[0]
    title = "No design pays, even at the lowest rate."
    if not np.isnan(best["pays_up_to"]):
        title = f"{setting(keys, best[keys].tolist())} pays up to {best['pays_up_to']:,.0f} requests a month."
    shown = [
        *keys[:_MOST_KEYS],
        "pays_up_to",
        "top_rate",
        "utilization",
        "max_utilization",
        "afr",
        "energy_saved",
    ]
    return Finding(title, table[shown], "Rates are a month, and the other figures are at the top rate.")


def _methods(named: Results) -> Iterator[Finding]:
    rows = named.designs(*_COMPARED)
    keys = list(dict.fromkeys(["policy", *(name for name in named.varied if name != "method")]))
    pairs = rows[rows["method"] == "analytic"].merge(rows[rows["method"] == "simulate"], on=keys)
    if pairs.empty:
        return
    by = [name for name in ("policy", "disks") if name in keys]
    ratios = pd.DataFrame({name: pairs[f"{name}_x"] / pairs[f"{name}_y"].replace(0, np.nan) for name in _COMPARED})
    ends = ratios.groupby([pairs[name] for name in by], sort=False, observed=True).agg(["min", "max"])
    table = pd.DataFrame({name: ends[name].apply(_span, axis=1) for name in _COMPARED})
    yield Finding(
        "The model's figures over the simulator's, from the least to the most.",
        table.head(_MOST_ROWS).reset_index(),
    )


def _span(ends: "pd.Series[float]") -> str:
    return "-" if ends.isna().any() else " to ".join(dict.fromkeys(f"{end:.2f}" for end in ends))


def _monthly(chart: Chart | None) -> Chart | None:
    """The paper's unit."""
    if chart is None:
        return None
    series = [replace(one, x=one.x.astype(float) * SECONDS_PER_MONTH) for one in chart.series]
    return replace(chart, x="requests a month", series=series)


def _caveats(results: Results) -> str:
    columns = ("trace", "method", "policy", "phases", "extrapolated", "rated_cycles_per_year")
    trials = results.trials(*columns, *_present(results, "arrivals"))
    poisson = trials["arrivals"] == "poisson" if "arrivals" in trials else True
    outside, cycles = int(trials["extrapolated"].sum()), trials["rated_cycles_per_year"].astype(float).max()
    real = trials["trace"].notna()
    caveats = {
        f"{outside:,} of {len(trials):,} trials are extrapolated beyond the range of a failure curve\n"
        "(the paper's: up to 500 transitions a month, from 25 C). Their added failures are rough.": outside,
        f"At worst, a disk uses {cycles:.0%} of its rated start-stop cycles in a year.": cycles > 0.2,
        "The drive has no start_stop_cycles, so its wear is not charged.": np.isnan(cycles),
        "analytic took requests to come at random, so its spin-ups may be far off: use method=simulate.": (
            real & poisson & (trials["method"] == "analytic")
        ).any(),
        "In a run of one phase, pdc moves nothing: lower phase_length.": (
            (trials["policy"] == "pdc") & (trials["phases"] == 1)
        ).any(),
        "Savings are beside as many disks that are always on.": "disks" in results.varied,
        "The archive is synthetic; set trace= to use your own log.": not real.all(),
    }
    return "\n".join(text for text, applies in caveats.items() if applies)
