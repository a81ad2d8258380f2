"""How a study tells its results: findings and plots, as data. The platform prints and draws them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

MOST_SERIES = 10


class Results(Protocol):
    """The trials that ended `ok`, of the designs that meet the requirement. At least one; there may be millions."""

    @property
    def requirement(self) -> str:
        """What `--require` asked of a design, or nothing."""
        return ""

    @property
    def unrestricted(self) -> Results:
        """The whole sweep, with no requirement."""
        return self

    @property
    def given(self) -> frozenset[str]:
        """The keys, dotted ones too, that the user or the experiment set or swept. The others have their defaults."""
        return frozenset(self.varied)

    @property
    def fixed(self) -> Mapping[str, Any]:
        """The value of each parameter that does not vary, in its unit; a preset by the name of its option."""
        return {}

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all parameters and metrics. A folder of an earlier release lacks the newer ones."""
        return self.varied

    @property
    def varied(self) -> tuple[str, ...]:
        """The parameters that differ between the trials of the whole sweep, except `seed`."""

    @property
    def count(self) -> int:
        """How many trials there are."""

    def trials(self, *columns: str) -> pd.DataFrame:
        """One row a trial, in the order of the grid: the varied parameters and `columns`."""

    def designs(self, *columns: str) -> pd.DataFrame:
        """As `trials`, with one row for all seeds: the mean of a number or flag, the commonest of a text."""

    def table(self, name: str, trial_id: str | None = None) -> pd.DataFrame:
        """A detail table, of one trial or of all. Empty if there are no such rows."""


class Reshaped:
    """`results` with other `designs`, so that a study can leave some out of its plots, or rename them."""

    def __init__(
        self, results: Results, designs: Callable[..., pd.DataFrame], varied: tuple[str, ...] | None = None
    ) -> None:
        self.varied, self.count = results.varied if varied is None else varied, results.count
        self.trials, self.designs, self.table = results.trials, designs, results.table
        # A `Results` of the user's own making may have only the members above.
        self.requirement: str = getattr(results, "requirement", "")
        self.unrestricted: Results = getattr(results, "unrestricted", results)
        self.given: frozenset[str] = getattr(results, "given", frozenset(results.varied))
        self.fixed: Mapping[str, Any] = getattr(results, "fixed", {})
        self.columns: tuple[str, ...] = getattr(results, "columns", results.varied)


@dataclass(frozen=True)
class Finding:
    """A sentence, a few rows that bear it out, and what to keep in mind when reading them."""

    title: str
    rows: pd.DataFrame | None = None
    note: str = ""


@dataclass(frozen=True)
class Series:
    """One line, cloud of points or set of bars; a `backdrop` is grey points. `x` may hold text."""

    label: str
    x: Any
    y: Any
    style: Literal["line", "dashed", "steps", "points", "backdrop", "bars"] = "line"


@dataclass(frozen=True)
class Chart:
    """`x` and `y` are column names, which get their units, or labels. Unless `linear`, they may be log."""

    title: str
    x: str
    y: str
    series: Sequence[Series]
    caption: str = ""
    linear: bool = False


@dataclass(frozen=True)
class Heatmap:
    """`cells` has the values of `y` as its index and those of `x` as its columns."""

    title: str
    x: str
    y: str
    value: str
    cells: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True)
class Slot:
    """A drive, drawn as wide as its `size`. A `mark` names a weak spot in a few words, such as "down"."""

    name: str
    size: float = 1.0
    mark: str = ""


@dataclass(frozen=True)
class Box:
    """A host or a vdev. `within` is its rack or pool."""

    name: str
    slots: Sequence[Slot]
    within: str = ""
    mark: str = ""


@dataclass(frozen=True)
class Floor:
    """A system's drives in their boxes. Each different mark gets a colour and a pattern."""

    title: str
    boxes: Sequence[Box]
    caption: str = ""


Plot = Chart | Heatmap | Floor


def curves(
    results: Results, title: str, x: str, y: str, by: Sequence[str] = (), *, at: Mapping[str, Any] | None = None
) -> Chart | None:
    """The metric `y` against the parameter `x`, a series for each value of `by`; None if `x` does not vary.

    The other parameters are held still: at their values in `at`, such as a recommended design, where that leaves a
    curve to draw.
    """
    if x not in results.varied:
        return None
    by = [name for name in by if name in results.varied and name != x]
    rows = results.designs(y).dropna(subset=[y])
    if rows.empty:
        return None
    section, caption = _section(rows, [name for name in results.varied if name not in (x, *by)], [x], at)
    style: Literal["line", "points", "bars"] = "line" if rows[x].dtype.kind in "iuf" else "bars"
    if section[x].nunique(dropna=False) < 2:  # zipped or sampled: nothing can be held still
        section, caption, style = rows, "Every design; other parameters vary too.", "points"
    groups = list(section.groupby(by, sort=False, dropna=False, observed=True)) if by else [((), section)]
    if len(groups) > MOST_SERIES:
        caption += f" {MOST_SERIES} of {len(groups)} series."
        groups = [groups[i * (len(groups) - 1) // (MOST_SERIES - 1)] for i in range(MOST_SERIES)]
    series = []
    for key, group in groups:
        ordered = group.sort_values(x) if style == "line" else group
        series.append(Series(setting(by, key), ordered[x].to_numpy(), ordered[y].to_numpy(), style))
    return Chart(title, x, y, series, caption.strip())


def heatmap(
    results: Results, title: str, x: str, y: str, value: str, *, at: Mapping[str, Any] | None = None
) -> Heatmap | None:
    """The metric `value` over two parameters; None unless both vary, and on a grid. `at` is as in `curves`."""
    if not {x, y} <= set(results.varied):
        return None
    rows = results.designs(value).dropna(subset=[value, x, y])
    if rows.empty:
        return None
    section, caption = _section(rows, [name for name in results.varied if name not in (x, y)], [x, y], at)
    across, down = section[x].nunique(), section[y].nunique()
    if min(across, down) < 2 or across * down > 4 * len(section):
        return None
    cells = section.pivot(index=y, columns=x, values=value)
    # Numbers are sorted; names keep the order of the grid.
    order = {name: section[name].unique() for name in (x, y) if section[name].dtype.kind not in "iuf"}
    return Heatmap(title, x, y, value, cells.reindex(index=order.get(y), columns=order.get(x)), caption)


def setting(names: Sequence[str], values: Sequence[Any]) -> str:
    """`disks=24, code=8+3`."""
    texts = ("none" if v is None or v != v else f"{v:g}" if isinstance(v, float) else v for v in values)
    return ", ".join(f"{name}={text}" for name, text in zip(names, texts, strict=True))


def is_condition(name: str, conditions: Collection[str]) -> bool:
    """A key inside a preset, such as `site.host_loss_rate`, is a condition if the preset is one."""
    return name in conditions or name.partition(".")[0] in conditions


def numbered(rows: pd.DataFrame, names: Sequence[str]) -> pd.Series[int]:
    """Rows that agree in `names` get the same number, counted in the order of the grid."""
    if not names:
        return rows.assign(number=0)["number"]
    return rows.groupby(list(names), sort=False, dropna=False, observed=True).ngroup()


def mostly_alone(numbers: Any) -> bool:
    """Whether most rows share their number with no other, as the conditions of a sample's designs do."""
    return bool(2 * np.count_nonzero(np.bincount(numbers) == 1) > len(numbers))


def _section(
    rows: pd.DataFrame, held: list[str], axes: list[str], at: Mapping[str, Any] | None
) -> tuple[pd.DataFrame, str]:
    """Hold the other parameters as in `at`, or else at the middle one of their best-filled settings."""
    if not held:
        return rows, ""
    for name, value in (at or {}).items():
        if name in held and (near := rows[rows[name].isin([value])])[axes].nunique().min() > 1:
            rows = near
    group = numbered(rows, held)
    sizes = group.value_counts().sort_index()
    fullest = sizes.index[sizes == sizes.max()]
    section = rows[group == fullest[len(fullest) // 2]]
    return section, f"At {setting(held, [section[name].iloc[0] for name in held])}."
