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
_SADF_HEADER = re.compile(r'"?#?\s*hostname"?([;,\t])"?interval"?\1"?timestamp')


def is_json(lines: Sequence[str]) -> bool:
    return bool(re.match(r'\s*\{\s*"sysstat"\s*:', "".join(lines[:5])))


def is_sadf(lines: Sequence[str]) -> bool:
    return any(map(_SADF_HEADER.match, lines[:40]))


def host_of_json(lines: Sequence[str]) -> str | None:
    return next((found[1] for line in lines if (found := _NODE.search(line))), None)


def host_of_sadf(lines: Sequence[str]) -> str | None:
    for place, line in enumerate(lines[:-1]):
        if (header := _SADF_HEADER.match(line)) and (cells := split(lines[place + 1], header[1])):
            return cells[0]
    return None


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
    """Each part has a header of its own; those on other things than devices are left out."""
    figures: Figures | None = None
    delimiter, width, found = ";", 0, False
    lines = (line for block in blocks(capture.path) for line in block.decode().split("\n")[:-1])
    for number, line in enumerate(lines, 1):
        if header := _SADF_HEADER.match(line):
            delimiter, cells = header[1], split(line.rstrip(header[1]), header[1])
            figures, width = capture.figures(cells) if cells[3:4] == ["DEV"] else None, len(cells)
            found |= figures is not None
        elif figures and line.strip(delimiter + " "):
            cells = split(line, delimiter)
            if len(cells) >= width and not any(cells[width:]) and cells[1] != "-1":
                capture.hosts.add(cells[0])
                if capture.stamps[-1:] != [cells[2]]:
                    capture.report(cells[2])
                capture.row(number, cells[3], cells, figures)
            elif cells[1:2] != ["-1"]:  # which marks a restart or a comment
                capture.broken(number)
    if not found:
        raise capture.lacks_figures()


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
