"""`sweeps collect`."""

import argparse
import math
import os
import re
import shlex
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import pyarrow.parquet as pq
from rich.progress import Progress

from core.errors import InputError, quote
from core.units import parse_quantity
from sweeps.collect.api import Prometheus
from sweeps.collect.disks import METRICS, SCHEMA, Collector
from sweeps.console.terminal import errors, say, warn

_TOKEN = "PROMETHEUS_TOKEN"
_MATCHER = r"""\s*([A-Za-z_]\w*)\s*(=~|!~|!=|=)\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|[^,"'`{}]*?)\s*(?:,|$)"""


def collect_command(options: argparse.Namespace) -> int:
    out, step = Path(options.out), math.ceil(_positive("--step", options.step, "s", 86400))
    if out.suffix != ".parquet" or out.is_dir():
        raise InputError(f"--out must name a file that ends in .parquet, and not {quote(out)}.")
    span, end = 86400 * _positive("--days", options.days, "d", 36500), _end(options.end)
    warn_once: Callable[[str], None] = cache(warn)
    server = Prometheus(
        options.url, _token(options.token_env), _positive("--timeout", options.timeout, "s", 86400), warn_once
    )
    collector = Collector(server, selector_of(options.selector), options.host_label, step)
    start = end - math.ceil(span / step) * step
    first, last = _save(collector, start, end, out)

    counts, hosts = collector.counts, {drive[:2] for drive in collector.drives}
    say(f"Saved {counts['samples']:,} samples to {out}. Hosts: {len(hosts):,}. Devices: {len(collector.drives):,}.")
    say(f"From {_date(first)} to {_date(last)}.")
    if counts["resets"] or counts["gaps"]:
        say(f"No sample spans a counter reset ({counts['resets']:,}) or a gap ({counts['gaps']:,}).")
    if counts["partial"]:
        warn("some devices lack one of the six counters, and are left out for that time.")
    if last - first < 0.9 * span - 2 * step:
        warn(f"the server has only {(last - first) / 86400:.3g} of the {span / 86400:.3g} days.")
    say(f"\nNext: sweeps run study=failslow {shlex.quote(f'telemetry={out}')}")
    return 0


def selector_of(texts: list[str]) -> str:
    """PromQL's braces. They and the quotes, which a shell eats, may be left out."""
    matchers = []
    for text in texts:
        rest = (
            text.strip().removeprefix("{").removesuffix("}").strip() if text.strip().startswith("{") else text.strip()
        )
        while rest:
            if not (found := re.match(_MATCHER, rest)):
                raise InputError(f"""--selector {quote(text)} is not like 'job="node",instance=~"osd.*"'.""")
            name, operator, value = found.groups()
            matchers.append(name + operator + (value if value[:1] in ('"', "'", "`") else f"`{value}`"))
            rest = rest[found.end() :]
    return f"{{{','.join(matchers)}}}" if matchers else ""


def _save(collector: Collector, start: int, end: int, out: Path) -> tuple[float, float]:
    """The first and last sample's time. `out` is replaced only by a whole file."""
    first, last = math.inf, -math.inf
    unfinished = out.with_name(f".{out.name}.{os.getpid()}.part")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with (
            unfinished.open("wb") as file,
            pq.ParquetWriter(file, SCHEMA, compression="zstd", use_dictionary=["cluster", "host", "disk"]) as writer,
            Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress,
        ):
            task = progress.add_task("Collecting", total=end - start)
            for reached, page in collector.pages(start, end):
                progress.update(task, completed=reached - start)
                if len(page):
                    writer.write_table(page)
                    seconds = page["time"].cast("int64").to_numpy() / 1000
                    first, last = min(first, seconds.min()), max(last, seconds.max())
        if not collector.counts["samples"]:
            raise InputError(_nothing(collector, start, end))
        unfinished.replace(out)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror or error}.") from None
    finally:
        if unfinished.exists():
            unfinished.unlink()
    return first, last


def _nothing(collector: Collector, start: int, end: int) -> str:
    where = f"from {_date(start)} to {_date(end)}"
    if collector.counts["partial"]:
        return f"no device has all of {', '.join(METRICS)} {where}."
    if collector.drives:
        return f"no device has two scrapes in a row {where}. Wait, or lower --step."
    return (
        f"{collector.server.name} has no series {METRICS[0]}{collector.selector} {where}. "
        "Check --selector and --days, and that it scrapes node_exporter 0.16 or later."
    )


def _token(variable: str | None) -> str:
    """No message repeats `variable`, in case the token itself was given."""
    token = os.environ.get(variable or _TOKEN, "").strip().removeprefix("Bearer ")
    if variable and not token:
        raise InputError("--token-env takes the name of an environment variable, and that one is empty or not set.")
    if not re.fullmatch(r"[!-~]*", token):
        raise InputError("the token has a space, a line break or a character that is not ASCII.")
    return token


def _positive(flag: str, text: str, unit: str, most: float) -> float:
    try:
        value = parse_quantity(re.sub(r"(?<=\d)m$", "min", text), unit)  # Prometheus writes minutes as 5m
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if not 0 < value <= most:
        raise InputError(f"{flag} must be above 0 and at most {most:,} {unit}.")
    return value


def _end(text: str | None) -> int:
    if text is None:
        return int(time.time())
    if re.fullmatch(r"[0-9]{9,10}(\.[0-9]*)?", text):
        return int(float(text))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"--end {quote(text)} is neither a Unix time nor like 2024-03-01T12:00.") from None
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())


def _date(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(seconds))
