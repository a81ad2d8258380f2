"""Which design to build: the cheapest that is durable enough and survives a host, and what would make it safer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from core.operation import telling
from core.operation.telling import CAUSES, CAVEAT
from core.views import Finding, Results, is_condition, mostly_alone, numbered, setting

if TYPE_CHECKING:
    import pandas as pd

CONDITIONS = (*telling.CONDITIONS, "utility")
TARGET_NINES = (9, 11, 13)
COST = "cost_per_usable_tb_year"
FEW_DESIGNS = 8
_MOST_CONDITIONS = 4
_RANKED = 5
_ORDINARY_NETWORK = 3125  # MB/s; 25 Gb/s


class Choice:
    """The designs that may be recommended, under each condition if there are few, and else under the grid's last.

    Of several sites, the typical one decides.
    """

    def __init__(self, results: Results, rows: pd.DataFrame, metrics: list[str]) -> None:
        self.results, self.metrics = results, metrics
        self.conditions = [name for name in results.varied if is_condition(name, CONDITIONS)]
        self.designs = [name for name in results.varied if name not in self.conditions]
        self.held = []
        if "site" in self.conditions and (rows["site"] == "typical").any():
            rows, self.held = rows[rows["site"] == "typical"], ["site"]
        parts = [rows]
        if self.conditions and not mostly_alone(number := numbered(rows, self.conditions)):
            parts = [rows[number == which] for which in range(number.max() + 1)[-_MOST_CONDITIONS - 1 :]]
            if len(parts) > _MOST_CONDITIONS:
                parts, self.held = parts[-1:], self.conditions
        self.parts = [safe if len(safe := part[part["host_losses_survived"] > 0]) else part for part in parts]
        self.passed_over = sum(map(len, parts)) - sum(map(len, self.parts))

    def scope(self, names: list[str]) -> str:
        return f" at {setting(names, [self.parts[-1][name].iloc[0] for name in names])}" if names else ""

    def shown(self, held: list[str], *first: str) -> list[str]:
        return [*(name for name in self.conditions if name not in held), *first, *self.designs]

    def recommended(self) -> dict[str, Any]:
        """Its conditions first, then its design."""
        last = self.parts[-1]
        rows = _cheapest_with(last, TARGET_NINES[0])
        row = (rows if len(rows) else _front(last)).iloc[0]
        return {name: row[name] for name in (*self.conditions, *self.designs)}

    def most_valuable(self) -> Finding:
        import pandas as pd

        table = pd.concat([part.nlargest(3 if len(self.parts) == 1 else 1, "utility_per_year") for part in self.parts])
        columns = [name for name in self.results.varied if name not in self.held]
        title = f"The designs of the highest utility{self.scope(self.held)}"
        return Finding(title, table[[*columns, "utility_per_year", "nines", "response_ms"]])

    def cheapest(self) -> Iterator[Finding]:
        import pandas as pd

        tables = [pd.concat([_cheapest_with(part, target) for target in TARGET_NINES]) for part in self.parts]
        held, scope = self.held, self.scope(self.held)
        if len(tables) > 1 and len({repr(one[["target", *self.designs]].to_numpy().tolist()) for one in tables}) == 1:
            tables, held = tables[-1:], self.conditions
            scope = (
                f"{self.scope(held)} (the same at every other {' and '.join(n for n in held if n not in self.held)})"
            )
        notes = [CAVEAT]
        if all(table.empty for table in tables):
            tables, held, scope = [_front(part) for part in self.parts], self.held, self.scope(self.held)
            title = f"No design reaches {TARGET_NINES[0]} nines{scope}. The most durable, and what each saving costs"
            columns = self.shown(held)
        else:
            title, columns = f"The cheapest designs that reach 9, 11 and 13 nines{scope}", self.shown(held, "target")
            if sum(map(len, tables)) < len(tables) * len(TARGET_NINES):
                notes.append("A target that is not listed is reached by no design.")
        table = pd.concat(tables)
        if self.passed_over:
            notes.append("Designs that survive no host's loss are left out.")
        if (
            traffic := table["rebuild_traffic_mb_s"].max()
        ) > _ORDINARY_NETWORK and "network_rate" not in self.results.given:
            notes.append(f"These rebuilds move up to {traffic / 1000:.1f} GB/s: set network_rate if yours cannot.")
        yield Finding(title, table[[*columns, *self.metrics]], "\n".join(notes))
        if not table["host_losses_survived"].all():
            where = "" if not table["host_losses_survived"].any() else " under some conditions"
            yield Finding(f"No design survives the loss of a host{where}: keep a copy of the data elsewhere.")
        if "main_cause" in table:
            yield self._explained(next(one for one in reversed(tables) if len(one)).iloc[0])

    def by_size(self) -> Iterator[Finding]:
        """The largest pool is nearly always the cheapest a TB, but the size is seldom free to choose."""
        import pandas as pd

        last, target = self.parts[-1], TARGET_NINES[1]
        sizes = last["disks"].unique()
        chosen = sorted({*sizes[:: -(-len(sizes) // FEW_DESIGNS)], sizes[-1]})
        table = pd.concat([_cheapest_with(last[last["disks"] == size], target) for size in chosen])
        if len(table) > 1 and len(self.designs) > 1:
            held = self.conditions if len(self.parts) > 1 else self.held
            title = f"For each size, the cheapest with {target} nines{self.scope(held)}"
            yield Finding(title, table[[*self.shown(held), *self.metrics]])

    def _explained(self, winner: pd.Series[Any]) -> Finding:
        named = setting(self.designs, [winner[name] for name in self.designs])
        lines = [f"Its main cause of loss is {CAUSES[winner['main_cause']]}."]
        rows = self.results.designs("nines", COST, "host_losses_survived")
        rows = rows[rows["host_losses_survived"] >= min(winner["host_losses_survived"], 1)]
        others = _alike(rows, winner, self.conditions)
        differing = sum(~_same(others[name], winner[name]) for name in self.designs)
        better = others[(differing == 1) & (others["nines"] > winner["nines"] + 0.05)]
        if len(better):
            best = better.loc[better["nines"].idxmax()]
            (name,) = (name for name in self.designs if not _same(better[name], winner[name])[best.name])
            price = (
                f", for {best[COST] / winner[COST] - 1:+.1%} a usable TB"
                if best[COST] and best[COST] == best[COST] and winner[COST]
                else ""
            )
            lines.append(
                f"The one change that helps most is {setting([name], [best[name]])}: {best['nines']:.1f} nines{price}."
            )
        if "site" in self.conditions:
            rest = [name for name in self.results.varied if name != "site"]
            sites = _alike(self.results.unrestricted.designs("nines"), winner, rest).sort_values(
                "nines", ascending=False
            )
            each = ", ".join(
                f"{nines:.1f} at {site}" for site, nines in zip(sites["site"], sites["nines"], strict=True)
            )
            lines.append(f"Its nines by site: {each}{' (a stress test)' * each.endswith('bursty')}.")
        elif winner["nines_drives_only"] > winner["nines"] + 0.05:
            lines.append(
                f"If only drives failed, and independently, it would have {winner['nines_drives_only']:.1f} nines."
            )
        which = f"The cheapest with {winner['target']} nines" if "target" in winner else "The most durable"
        return Finding(f"{which} is {named}.", None, "\n".join(lines))


def _cheapest_with(rows: pd.DataFrame, nines: int) -> pd.DataFrame:
    """At most one row. Among designs of one cost, that with the gentlest rebuild."""
    enough = rows[rows["nines"] >= nines]
    cheapest = enough[~(enough[COST] > enough[COST].min() * (1 + 1e-9))]
    order = {**({"rebuild_rate": True} if "rebuild_rate" in rows else {}), "nines": False}
    first: pd.DataFrame = cheapest.sort_values(list(order), ascending=list(order.values())).head(1)
    return first.assign(target=nines)


def _front(rows: pd.DataFrame) -> pd.DataFrame:
    """The most durable, and after it those that are cheaper than all before them. Tenths of a nine count."""
    ordered = rows.assign(rank=-rows["nines"].round(1)).sort_values(
        ["rank", COST, "nines"], ascending=[True, True, False]
    )
    cost = ordered[COST].astype(float)
    return ordered[~(cost >= cost.cummin().shift() * (1 - 1e-9))].head(_RANKED)


def _same(column: pd.Series[Any], value: Any) -> pd.Series[bool]:
    return column.isna() if value is None or value != value else column == value


def _alike(rows: pd.DataFrame, one: pd.Series[Any], names: list[str]) -> pd.DataFrame:
    for name in names:
        rows = rows[_same(rows[name], one[name])]
    return rows
