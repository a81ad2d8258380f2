"""Printing. Text from users and their files stays text: no markup, and no control characters."""

import math
import numbers
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_PLAIN: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False}
output = Console(**_PLAIN)
errors = Console(stderr=True, **_PLAIN)
_ROOM_IN_A_FILE = 120
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    return _CONTROL.sub(lambda hit: hit[0] if hit[0] in keep else hit[0].encode("unicode_escape").decode(), text)


def say(text: str = "", console: Console = output, style: str = "") -> None:
    """Lines are not broken, so that commands and paths can be copied."""
    console.print(Text(printable(text), style), soft_wrap=True)


def warn(text: str) -> None:
    say(f"warning: {text}", errors, "yellow")


def number(value: Any, unit: str = "") -> str:
    """A cell, to the digits that a reader can use."""
    if value is None or type(value).__name__ == "NAType" or value != value:
        return "-"
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return str(value)
    size = abs(float(value))
    if unit == "fraction" and (size == 0 or 1e-4 <= size < 1e3):
        return f"{float(value) * 100:.3g}%" if size < 0.995 or size == 1 else f"{float(value) * 100:.5g}%"
    if isinstance(value, numbers.Integral) or (1000 <= size < 1e12 and math.isfinite(size)):
        return f"{value:,.0f}" if size >= 10_000 else f"{value:.0f}"
    return f"{value:.4g}" if 1e-3 <= size < 1000 else f"{value:.3g}"


def duration(seconds: float) -> str:
    for limit, size, unit in ((100, 1, "s"), (6000, 60, "min"), (172_800, 3600, "h")):
        if seconds < limit:
            return f"{seconds / size:.{1 if seconds / size < 10 else 0}f} {unit}"
    return f"{seconds / 86400:.0f} d"


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[bool] = (), wrap_last: bool = False
) -> None:
    """No cell is ever cut. On a narrow terminal headers break at their underscores; then last columns are left out."""
    body = [[printable(cell).replace("\n", "\\n") for cell in row] for row in rows]
    cells = [max((len(row[at]) for row in body), default=0) for at in range(len(header))]
    titles = [printable(title) for title in header]

    def widths() -> list[int]:
        return [2 + max(width, *map(len, title.split("\n"))) for width, title in zip(cells, titles, strict=False)]

    room = output.width if sys.stdout.isatty() else _ROOM_IN_A_FILE
    for at in sorted(range(len(titles)), key=lambda at: cells[at] - widths()[at]):
        if sum(widths()) - 2 > room and not wrap_last:
            titles[at] = _broken(titles[at], max(cells[at], 6))
    while sys.stdout.isatty() and not wrap_last and sum(widths()) - 2 > room and 3 * len(titles) > 2 * len(header) + 2:
        titles.pop()

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1), show_header=any(header))
    for at, title in enumerate(titles):
        wraps = wrap_last and at == len(titles) - 1
        table.add_column(
            Text(title),
            justify="right" if right and right[at] else "left",
            no_wrap=not wraps,
            overflow="fold",
        )
    for row in body:
        table.add_row(*map(Text, row[: len(titles)]))
    needed = sum(widths()[:-1]) + (min(widths()[-1], 30) if wrap_last else widths()[-1])
    console = Console(width=max(room, needed), **_PLAIN)
    for segments in console.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)
    if left_out := [title.partition("\n")[0] for title in header[len(titles) :]]:
        say(f"A wider terminal also shows {', '.join(left_out)}.", style="dim")


def _broken(title: str, width: int) -> str:
    name, _, unit = title.partition("\n")
    lines = [""]
    for word in re.findall(r"[^_. ]*[_. ]|[^_. ]+", name):
        if lines[-1] and len(lines[-1] + word) > width:
            lines.append("")
        lines[-1] += word
    return "\n".join([*lines, unit] if unit else lines)
