"""The text of `iostat -x -t` and of `sar -d`, from any version of sysstat for Linux and in any locale."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from core.inputs.telemetry.captures import Capture, Figures
from core.inputs.telemetry.clocks import is_stamp
from core.inputs.text import blocks

_BANNER = re.compile(r"Linux \S+ \((?P<host>[^)]*)\)\s*(?P<date>[^\t]*?)\s*(?:\t|_\w+_\s|$)")
_CPU_FIGURES = re.compile(r"[\d\s.,%]+")
_FIGURE = re.compile(r"\d+[.,]\d+")


def is_iostat(lines: Sequence[str]) -> bool:
    return any(_device_place(line.split()) is not None for line in lines[:300])


def is_sar(lines: Sequence[str]) -> bool:
    return any(_is_sar_header(line.split()) for line in lines)


def host_of(lines: Sequence[str]) -> str | None:
    return next((found["host"] for line in lines[:40] if (found := _BANNER.match(line.strip()[:300]))), None)


def parse_iostat(capture: Capture) -> None:
    """Each capture's first report is left out, as it is the mean since boot.

    With `-h` or `--pretty` the device comes last, and a report has several parts, of which one has the figures.
    """
    figures: Figures | None = None
    date = stamp = ""
    reports = width = place = 0
    for number, line in filled_lines(capture.path):
        cells = line.split()
        if figures and len(cells) == width and _FIGURE.fullmatch(cells[figures.latency]):
            if reports > 1:
                capture.row(number, cells[place], cells, figures)
        elif banner := _BANNER.match(line[:300]):
            capture.hosts.add(banner["host"])
            date, reports, figures, width = banner["date"], 0, None, 0
        elif (device := _device_place(cells)) is not None:
            figures, width, place = capture.figures(cells), len(cells), device
            if figures:
                capture.report(stamp)
                stamp, reports = "", reports + 1
        elif is_stamp(line) or re.fullmatch(r"\d{10}", line):
            stamp, figures, width = _with_date(line, date), None, 0
        elif line.startswith(("avg-cpu", "#")) or _CPU_FIGURES.fullmatch(line) or reports < 2:
            continue
        elif figures and len(cells) == width:
            capture.row(number, cells[place], cells, figures)
        elif len(cells) != width:
            capture.broken(number)
    if not capture.stamps:
        raise capture.lacks_figures()
    if reports == 1:
        capture.reading.warn(f"{capture.path.name} is too short: its only report is the mean since boot.")


def parse_sar(capture: Capture) -> None:
    """Each row starts with its time of day. The parts on other things than devices, and the averages, are left out."""
    figures: Figures | None = None
    date, lead, width, place, found = "", 0, 0, 0, False
    for number, line in filled_lines(capture.path):
        cells = line.split()
        if banner := _BANNER.match(line[:300]):
            capture.hosts.add(banner["host"])
            date, figures = banner["date"], None
        elif _is_sar_header(cells):
            figures, width, place = capture.figures(cells), len(cells), cells.index("DEV")
            lead, found = min(place, cells.index("tps")), found or figures is not None
        elif not figures or "RESTART" in cells or not re.search(r"\d", "".join(cells[:lead])):
            continue
        elif not any(map(_FIGURE.match, cells[lead:])):  # the header of another part
            figures = None
        elif len(cells) != width:
            capture.broken(number)
        else:
            if capture.stamps[-1:] != [stamp := " ".join([date, *cells[:lead]])]:
                capture.report(stamp)
            capture.row(number, cells[place], cells, figures)
    if not found:
        raise capture.lacks_figures()


def _with_date(stamp: str, date: str) -> str:
    """sysstat 7 prints `Time:`, or its translation, and leaves the date to the banner."""
    word = re.match(r"\D+[:：] ?", stamp)
    return f"{date} {stamp[word.end() :]}" if word else stamp


def _device_place(cells: list[str]) -> int | None:
    """Of a header of iostat: its first cell or its last."""
    if len(cells) > 1 and any(cell.endswith("/s") for cell in cells):
        return next((place for place in (0, -1) if cells[place].lower().rstrip(":") == "device"), None)
    return None


def _is_sar_header(cells: list[str]) -> bool:
    return "DEV" in cells and "tps" in cells


def filled_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank. Old versions put a long device name above its figures: it is joined."""
    lines = (line.strip() for block in blocks(path) for line in block.decode().split("\n")[:-1])
    name = ""
    for number, line in enumerate(lines, 1):
        if name and not (line and _CPU_FIGURES.fullmatch(line)):
            yield number - 1, name
            name = ""
        if line[:1].isalpha() and len(line.split(maxsplit=1)) == 1:
            name = line
        elif line:
            yield number, f"{name} {line}" if name else line
            name = ""
    if name:
        yield number, name
