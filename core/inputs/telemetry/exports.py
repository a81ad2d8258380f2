"""sysstat's outputs for programs: `iostat -o JSON`, `sadf -j` and `sadf -d`."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from core.inputs.headers import split
from core.inputs.telemetry.captures import Capture, Figures
from core.inputs.text import blocks, read_text

_MOST_JSON_BYTES = 1 << 30
_NODE = re.compile(r'"nodename"\s*:\s*"([^"\n]*)"')
_REPORTS = re.compile(r'"statistics"\s*:\s*\[')
_BETWEEN = re.compile(r"[\s,]*")
_SADF_KEYS = ("hostname", "interval", "timestamp")


def is_json(lines: Sequence[str]) -> bool:
    return bool(re.search(r'\{\s*"sysstat"\s*:\s*\{', "".join(lines[:10])))


def is_sadf(lines: Sequence[str]) -> bool:
    return any(map(_sadf_header, lines[:40]))


def host_of_json(lines: Sequence[str]) -> str | None:
    return next((found[1] for line in lines if (found := _NODE.search(line))), None)


def parse_json(capture: Capture) -> None:
    """Report by report, as a capture that was killed lacks its end, and captures are appended to each other."""
    text = read_text(capture.path, _MOST_JSON_BYTES)
    text = re.sub(r'(":\s*\d+),(\d+)', r"\1.\2", text)  # some versions write the locale's decimal comma
    capture.hosts |= set(_NODE.findall(text))
    known: dict[tuple[str, ...], Figures | None] = {}
    for line, first, report in _reports(text, capture):
        stamp, rows = report.get("timestamp", ""), report.get("disk")
        if isinstance(stamp, dict):  # sadf's, whose first report is one like the others
            stamp, first = f"{stamp.get('date')} {stamp.get('time')}", False
        capture.report(_text(stamp))
        for row in rows if isinstance(rows, list) else ():
            keys = tuple(row) if isinstance(row, dict) else ()
            if keys not in known:
                known[keys] = capture.figures(keys)
            if not (figures := known[keys]):
                capture.broken(line)
            elif not first:
                disk = row.get("disk_device", row.get("disk-device", ""))
                capture.row(line, _text(disk), [*map(_text, row.values())], figures)
    if not any(known.values()):
        raise capture.lacks_figures()


def parse_sadf(capture: Capture) -> None:
    """Each part has a header of its own; those on other things than devices are left out. Hosts may be many."""
    figures: Figures | None = None
    delimiter, found = ";", False
    names: list[str] = []
    lines = (line for block in blocks(capture.path) for line in block.decode().split("\n")[:-1])
    for number, line in enumerate(lines, 1):
        if header := _sadf_header(line):
            delimiter, cells = header
            names = [cell.lower() for cell in cells]
            figures = capture.figures(cells) if "dev" in names else None
            found |= figures is not None
        elif figures and line.strip(delimiter + " `"):
            cells = split(line, delimiter)
            row = dict(zip(names, cells, strict=False))
            if row.get("interval") == "-1":  # a restart or a comment
                continue
            if len(cells) < len(names) or any(cells[len(names) :]) or not (row["hostname"] and row["timestamp"]):
                capture.broken(number)
                continue
            own = capture.of_host(row["hostname"])
            if own.stamps[-1:] != [row["timestamp"]]:
                own.report(row["timestamp"])
            own.row(number, row["dev"], cells, figures)
    if not found:
        raise capture.lacks_figures()


def _sadf_header(line: str) -> tuple[str, list[str]] | None:
    """Its delimiter and cells. A table of the user's own may have the same keys, but has no rates such as `tps`."""
    lower = line.lower()
    if "interval" in lower and (line.lstrip('" ').startswith("#") or "tps" in lower):
        for delimiter in ";,\t|":
            cells = [cell.lstrip("# ") for cell in split(line.rstrip(delimiter), delimiter)]
            if {cell.lower() for cell in cells}.issuperset(_SADF_KEYS):
                return delimiter, cells
    return None


def _text(value: object) -> str:
    return str(value).encode(errors="replace").decode()


def _reports(text: str, capture: Capture) -> Iterator[tuple[int, bool, dict[str, Any]]]:
    """Each with its line, and whether it is the first of its capture."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, strict=False)
    starts = [found.end() for found in _REPORTS.finditer(text)]
    line, counted = 1, 0
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        place, first = start, True
        while (place := _BETWEEN.match(text, place).end()) < end and text[place] != "]":  # type: ignore[union-attr]
            line, counted = line + text.count("\n", counted, place), place
            try:
                report, place = decoder.raw_decode(text, place)
            except (ValueError, RecursionError):
                capture.reading.warn(
                    f"{capture.path.name} is cut short or damaged in the report on line {line:,}. "
                    "The rest of that capture is left out."
                )
                break
            if isinstance(report, dict):
                yield line, first, report
            first = False
