"""What an assessment says: each pool's figures, what is wrong, and which change buys most."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from core.assess.parameters import WHAT_IFS, FindingRow
from core.assess.reading import ASSUMED
from core.errors import listing
from core.operation import telling
from core.views import Box, Chart, Finding, Floor, Plot, Results, Series, Slot, curves, is_condition, numbered, setting

if TYPE_CHECKING:
    import pandas as pd

CONDITIONS = ("topology", "pool_name", "capacity", "full_ratio", *telling.CONDITIONS)
HEADLINE = ("code_used", "nines", "host_losses_survived", "host_losses_writable", "safe_tb", "stored_tb")
_CHANGES = ("nines_gained", "added_usable_tb", "added_cost_per_year")
_MOST_ROWS = 24
_MOST_POOLS = 3  # for which the what-ifs are listed


def findings(results: Results) -> Iterator[Finding]:
    rows = _rows(results)
    what_ifs = [name for name in WHAT_IFS if name in results.varied or results.fixed.get(name) is not None]
    if any(name in what_ifs for name in results.varied):
        yield from _problems(results, rows, True)
        yield from _changes(results, rows)
    else:
        shown = [name for name in (*HEADLINE, *_CHANGES[::2], "main_cause") if rows[name].notna().any()]
        if not rows["host_losses_survived"].any():
            shown.insert(2, "nines_drives_only")
        changed = f", with {setting(what_ifs, [results.fixed[name] for name in what_ifs])}" if what_ifs else ""
        if len(rows) <= 4 * _MOST_ROWS:
            table = rows[list(dict.fromkeys(["pool_name", *results.varied, *shown]))]
            yield Finding(f"Each pool{changed}", table, telling.CAVEAT)
        yield from _problems(results, rows, not any(results.fixed.get(name) for name in WHAT_IFS[:-1]))
    rate = "rebuild_rate=20 MB/s for Ceph and 100 for ZFS"
    yield from telling.assumed(results, {"rebuild_rate": rate})
    yield from telling.doubts(results)


def plots(results: Results) -> Iterator[Plot | None]:
    rows = _rows(results)
    first = rows[rows["topology"] == rows["topology"].iloc[0]].drop_duplicates("pool_name")
    drives = results.table("drives")
    drives = drives[drives["trial_id"].isin(first["trial_id"])].sort_values(
        "box_mark", key=lambda marks: marks.map(_weight), kind="stable"
    )
    marks = {(within, box): mark for within, box, mark in drives[["within", "box", "box_mark"]].to_numpy().tolist()}
    boxes = [
        Box(
            str(box),
            [Slot(*row) for row in part[["name", "size_tb", "mark"]].to_numpy().tolist()],
            str(within),
            str(marks[within, box]),
        )
        for (within, box), part in drives.sort_index().drop_duplicates("name").groupby(["within", "box"], sort=False)
    ]
    yield Floor("Hosts and drives, with the weak spots marked", boxes)
    if len(first) == len(rows) > 1:
        bars = [
            Series(name, first["pool_name"].to_numpy(), first[name].to_numpy(), "bars")
            for name in ("nines", "nines_drives_only")
        ]
        yield Chart("Durability of each pool", "pool_name", "nines", bars, linear=True)
    for name in results.varied:
        if name not in ("pool_name", "topology"):
            yield curves(
                results,
                f"Durability by {name}",
                name,
                "nines",
                ["code" if name != "code" and "code" in results.varied else "pool_name"],
            )


def _weight(mark: str) -> int:
    return bool(mark) + mark.startswith("its loss")


def _rows(results: Results) -> pd.DataFrame:
    more = "trial_id", "pool_name", "topology", "main_cause", "nines_drives_only"
    return results.designs(*HEADLINE, *_CHANGES, *more)


def _problems(results: Results, rows: pd.DataFrame, as_it_is: bool) -> Iterator[Finding]:
    """Worst first. Pools that have the same one share a line."""
    chosen = rows.drop_duplicates(["topology", "pool_name"])[["trial_id", "topology", "pool_name"]]
    table = chosen.merge(
        results.table("findings").reindex(columns=["trial_id", *FindingRow.__annotations__]), on="trial_id"
    )
    table = table[table["after_change"].astype(bool) != as_it_is]
    notes = table.loc[table["severity"] == ASSUMED, "finding"].unique()
    wrong = table[table["severity"] < ASSUMED].sort_values("severity", kind="stable")
    for number, ((topology, text, cure), part) in enumerate(
        wrong.groupby(["topology", "finding", "cure"], sort=False), 1
    ):
        names = [str(name) for name in part["pool_name"]]
        where = [str(topology)] * ("topology" in results.varied)
        where += [f"Pool{'s' * (len(names) > 1)} {listing(names)}"] * bool(part["of_pool"].iloc[0])
        said = re.sub(r"^[A-Z](?=[a-z ])", lambda first: first[0].lower(), str(text)) if where else str(text)
        yield Finding(f"{number}. {': '.join([*where, said])}", None, f"   {cure}")
    if wrong.empty:
        yield Finding("No weak spot was found.")
    if len(notes):
        yield Finding("Assumed:", None, "\n".join(notes))


def _changes(results: Results, rows: pd.DataFrame) -> Iterator[Finding]:
    conditions = [name for name in results.varied if is_condition(name, CONDITIONS)]
    levers = [name for name in results.varied if name not in conditions]
    rows = rows.assign(**{name: rows[name].astype(float).fillna(0) for name in _CHANGES})
    number = numbered(rows, conditions)
    for which in range(min(number.max() + 1, _MOST_POOLS)):
        part = rows[number == which].sort_values(["nines", "added_cost_per_year"], ascending=[False, True])
        scope = setting(
            [*dict.fromkeys(["pool_name", *conditions])],
            [part[name].iloc[0] for name in dict.fromkeys(["pool_name", *conditions])],
        )
        columns = [*levers, "nines", "nines_gained", "host_losses_survived", "safe_tb", *_CHANGES[1:]]
        part = part.assign(rank=-part["nines"].round(1)).sort_values(["rank", "added_cost_per_year"], kind="stable")
        lines = [_sentence("The change that buys most", part.iloc[0], levers)]
        free = part[(part["added_cost_per_year"] <= 1) & (part["nines_gained"] > 0.05)]
        if len(free) and free.index[0] != part.index[0]:
            lines.append(_sentence("The best that needs no new hardware", free.iloc[0], levers))
        if part["nines_gained"].iloc[0] <= 0.05:
            lines = ["None of these changes makes it safer than it is."]
        yield Finding(f"What each change buys, at {scope}", part[columns].head(_MOST_ROWS // 2), "\n".join(lines))
    if number.max() >= _MOST_POOLS:
        yield Finding(
            f"{number.max() + 1 - _MOST_POOLS:,} more such tables are left out. Pick one with pool_name=NAME."
        )


def _sentence(which: str, row: pd.Series[float], levers: list[str]) -> str:
    cost, space = row["added_cost_per_year"], row["added_usable_tb"]
    price = f"${cost:,.0f} a year more" if cost > 1 else "no more money"
    room = f" and with {abs(space):,.4g} TB {'more' if space > 0 else 'less'} usable space" if abs(space) > 1e-6 else ""
    return (
        f"{which} is {setting(levers, [row[name] for name in levers])}: {row['nines_gained']:+.1f} nines, "
        f"for {price}{room}."
    )
