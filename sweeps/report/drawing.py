"""Charts as SVG. They are drawn small, so that their text stays legible on a phone; legends are left to the page."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from core.arrays import Floats
from core.views import Chart, Heatmap, Series
from sweeps.analysis.sheets import shown_unit, unit_of
from sweeps.console.terminal import number, printable

# Okabe and Ito's palette for colour-blind readers, and three colours more. The markers differ too.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#882255",
    "#999933",
    "#777777",
)
BACKDROP = "#b4bcc4"
_MARKERS = {
    "o": "●",
    "s": "■",
    "^": "▲",
    "D": "◆",
    "v": "▼",
    "P": "✚",
    "X": "✖",
    "*": "★",
    "<": "◀",
    ">": "▶",
}
_MOST_POINTS = 20_000
_MOST_VERTICES = 1500
_MOST_CATEGORIES = 40
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,
    "svg.hashsalt": "sweeps",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e7ea",
}


@dataclass(frozen=True)
class Drawing:
    """`legend` has a colour, a symbol and a label for each series."""

    svg: bytes
    legend: Sequence[tuple[str, str, str]]


def draw(plot: Chart | Heatmap, units: Mapping[str, str]) -> Drawing:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # such as of missing glyphs
        figure = Figure(figsize=(4.6, 3.3), layout="constrained")
        axes = figure.subplots()
        legend = _chart(axes, plot, units) if isinstance(plot, Chart) else _heatmap(axes, plot, units)
        buffer = io.BytesIO()
        figure.savefig(
            buffer,
            format="svg",
            dpi=170,
            metadata={"Date": None, "Creator": None, "Type": None, "Format": None},
        )
    return Drawing(buffer.getvalue(), legend)


def left_out(plot: Chart | Heatmap) -> str:
    series = plot.series if isinstance(plot, Chart) else ()
    most = max((len(one.x) for one in series if one.style in ("points", "backdrop")), default=0)
    return f"{_MOST_POINTS:,} of {most:,} points are drawn." * (most > _MOST_POINTS)


def spans_decades(values: Floats) -> bool:
    """Whether a log scale suits: all positive, over a factor of 50, and not merely an even scale that starts low."""
    finite = values[np.isfinite(values)]
    if not len(finite) or finite.min() <= 0 or finite.max() < 50 * finite.min():
        return False
    distinct = np.unique(finite[:: len(finite) // 10_000 + 1])
    return bool(len(distinct) < 5 or np.median(distinct) < 0.2 * finite.max())


def _chart(axes: Axes, chart: Chart, units: Mapping[str, str]) -> list[tuple[str, str, str]]:
    series = [one for one in chart.series if len(one.x)]
    if not series:
        return []
    if any(
        one.style == "bars" or not pd.api.types.is_numeric_dtype(pd.Series(one.x).infer_objects()) for one in series
    ):
        return _categories(axes, chart, series, units)
    legend, coloured = [], 0
    for one in series:
        x, y = _floats(one.x), _floats(one.y)
        colour, marker = (BACKDROP, "o") if one.style == "backdrop" else _look(coloured)
        coloured += one.style != "backdrop"
        if one.style in ("points", "backdrop"):
            some = np.random.default_rng(0).permutation(len(x))[:_MOST_POINTS]
            size = 5 if len(x) < 150 else 3 if len(x) < 2000 else 1.5
            axes.plot(
                x[some],
                y[some],
                marker,
                color=colour,
                markersize=size,
                markeredgewidth=0,
                rasterized=len(x) > 300,
            )
            legend.append((colour, _MARKERS[marker], one.label))
        else:
            marked = len(x) <= 30 and one.style != "dashed"
            axes.plot(
                x,
                y,
                color=colour,
                linewidth=1.6,
                linestyle="--" if one.style == "dashed" else "-",
                marker=marker if marked else "",
                markersize=4.5,
                rasterized=len(x) > _MOST_VERTICES,
                drawstyle="steps-post" if one.style == "steps" else "default",
            )
            legend.append((colour, "╍╍" if one.style == "dashed" else f"━{_MARKERS[marker] * marked}━", one.label))
    _scale(axes.xaxis, chart.x, np.concatenate([_floats(one.x) for one in series]), units, not chart.linear)
    _scale(axes.yaxis, chart.y, np.concatenate([_floats(one.y) for one in series]), units, not chart.linear)
    axes.grid(True)
    return legend


def _categories(axes: Axes, chart: Chart, series: list[Series], units: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """Names run down the side, where they have room. Bars start at zero, so on a log scale they become points."""
    names = list(dict.fromkeys(name for one in series for name in _names(one.x, unit_of(chart.x, units))))
    places = {name: place for place, name in enumerate(names[:_MOST_CATEGORIES])}
    values = np.concatenate([_floats(one.y) for one in series])
    bars = all(one.style == "bars" for one in series) and (chart.linear or not spans_decades(values))
    height = 0.8 / len(series)
    legend = []
    for index, one in enumerate(series):
        at = np.array([places.get(name, np.nan) for name in _names(one.x, unit_of(chart.x, units))])
        at, y = at + (index - (len(series) - 1) / 2) * height, _floats(one.y)
        colour, marker = _look(index)
        if bars:
            axes.barh(at[~np.isnan(at)], y[~np.isnan(at)], height * 0.92, color=colour)
        else:
            axes.plot(
                y[:_MOST_POINTS],
                at[:_MOST_POINTS],
                marker,
                color=colour,
                markersize=5,
                markeredgewidth=0,
                rasterized=len(y) > 300,
            )
        legend.append((colour, "■" if bars else _MARKERS[marker], one.label))
    axes.set_yticks(range(len(places)), [_short(name) for name in places])
    axes.set_ylim(len(places) - 0.4, -0.6)
    cut = f" (first {len(places)} of {len(names)})" if len(names) > len(places) else ""
    axes.set_ylabel(_label(chart.x, units) + cut)
    _scale(axes.xaxis, chart.y, values, units, not bars and not chart.linear)
    axes.grid(True, axis="x")
    figure: Any = axes.figure
    figure.set_figheight(min(max(1.9, 0.9 + len(places) * max(0.2, 0.1 * len(series) + 0.08)), 11))
    return legend


def _heatmap(axes: Axes, plot: Heatmap, units: Mapping[str, str]) -> list[tuple[str, str, str]]:
    cells = plot.cells.to_numpy(float, na_value=np.nan)
    finite = cells[np.isfinite(cells)]
    norm = (LogNorm if spans_decades(finite) else Normalize)(*((finite.min(), finite.max()) if len(finite) else (0, 1)))
    image = axes.imshow(cells, origin="lower", aspect="auto", cmap="cividis", norm=norm, interpolation="nearest")
    for axis, name, values in (
        (axes.xaxis, plot.x, plot.cells.columns),
        (axes.yaxis, plot.y, plot.cells.index),
    ):
        labels = [_short(label) for label in _names(values, unit_of(name, units))]
        room = 12 if axis is axes.yaxis else max(2, 34 // (max(map(len, labels)) + 2))
        step = -(-len(labels) // room)
        axis.set_ticks(range(0, len(labels), step), labels[::step])
        axis.set_label_text(_label(name, units))
    unit = unit_of(plot.value, units)
    if cells.shape[1] <= 6 and cells.shape[0] <= 12:
        for (row, column), value in np.ndenumerate(cells):
            if np.isfinite(value):
                colour = "white" if norm(value) < 0.55 else "black"
                axes.text(
                    column,
                    row,
                    _tick(float(f"{value:.3g}"), unit),
                    ha="center",
                    va="center",
                    color=colour,
                    size=8,
                )
    bar = axes.figure.colorbar(
        image, label=_label(plot.value, units), format=ticker.FuncFormatter(lambda v, _: _tick(v, unit))
    )
    bar.minorticks_off()
    return []


def _scale(axis: Axis, name: str, values: Floats, units: Mapping[str, str], may_log: bool) -> None:
    axes: Any = axis.axes
    across = axis is axes.xaxis
    if may_log and spans_decades(values):
        (axes.set_xscale if across else axes.set_yscale)("log")
        decades = np.ptp(np.log10(values[np.isfinite(values)]))
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if decades < 2.2 else (1,), numticks=6 if across else 8))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        whole = bool(np.all(np.isnan(values) | (values == np.round(values)))) and unit_of(name, units) != "fraction"
        axis.set_major_locator(
            ticker.MaxNLocator(5 if across else 6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
        )
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(value, unit_of(name, units))))
    axis.set_label_text(_label(name, units))


def _tick(value: float, unit: str) -> str:
    if unit == "fraction" and (value == 0 or abs(value) >= 1e-5):
        return f"{value * 100:.7g}%"
    for size, suffix in ((1e12, ""), (1e9, "G"), (1e6, "M"), (1e4, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if suffix == 'k' else size):.6g}{suffix}" if suffix else f"{value:.4g}"
    return f"{value:.6g}".replace("e-0", "e-")


def _look(index: int) -> tuple[str, str]:
    return COLOURS[index % len(COLOURS)], list(_MARKERS)[(index + index // len(COLOURS)) % len(_MARKERS)]


def _label(name: str, units: Mapping[str, str]) -> str:
    unit = shown_unit(name, unit_of(name, units))
    return textwrap.fill(printable(f"{name} ({unit})" if unit else name), 40)


def _names(values: Any, unit: str) -> list[str]:
    return ["none" if (text := number(value, unit)) == "-" else text for value in pd.Series(values).tolist()]


def _short(name: str) -> str:
    return printable(name if len(name) <= 26 else "…" + name[-25:])


def _floats(values: Any) -> Floats:
    return np.asarray(pd.Series(values).to_numpy(float, na_value=np.nan))
