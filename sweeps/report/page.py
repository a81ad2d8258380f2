"""The report's HTML. Every text is escaped, and the page may load nothing and run only its own scripts."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from core.errors import InputError
from core.study import Study
from core.views import Finding, Floor, Plot
from sweeps.analysis.answers import answers, tally_line
from sweeps.analysis.queries import Goal, averaged
from sweeps.analysis.results import StoredResults
from sweeps.analysis.sheets import thinned, to_sheet, with_unit
from sweeps.report.charts import front_chart, plain_charts, telling_metrics
from sweeps.report.drawing import draw, left_out
from sweeps.report.explorer.section import explorer
from sweeps.report.floor import floor_figure
from sweeps.report.importance import importance
from sweeps.report.markup import escaped, note
from sweeps.report.search_chart import search_chart
from sweeps.schema.columns import note as column_note
from sweeps.store.manifest import REPORT

TABLE_ROWS = 200
_FINDING_ROWS = 40
_FAILURE_ROWS = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(results: StoredResults, study: Study | None) -> Path:
    path = results.root / REPORT
    page = _page(results, study)
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
    return path


def report_on(results: StoredResults, minimize: Sequence[str], maximize: Sequence[str], require: str | None) -> Path:
    """The report of a folder, with other objectives or another requirement if they are given."""
    results.require_ok()
    goal = Goal.chosen(results, minimize, maximize)
    results.launch = results.launch | {"minimize": goal.minimize, "maximize": goal.maximize}
    return write_report(results.meeting(require), results.study)


def _page(results: StoredResults, study: Study | None) -> str:
    units, goal, launch = results.units, Goal.default(results), results.launch
    findings = answers(results, study)
    whole = results.unrestricted
    shown = results if results.count else whole
    metrics = telling_metrics(whole, goal)
    own = [plot for plot in (shown.told(study.plots, study) if study else ()) if plot]
    front = front_chart(results, goal) if results.count else None
    plots = [search_chart(results, goal), *(own or plain_charts(shown, metrics))]
    if study and study.version != results.manifest.model_version:
        age = f"These results are of version {results.manifest.model_version}; the study is now at {study.version}."
        findings.insert(0, Finding(age, note="Run the sweep again for today's numbers."))
    live = explorer(results, goal)
    sections = [
        *(_finding(finding, units) for finding in findings),
        live.html,
        _figures("Plots", plots, units, _still(_figure(front, units)) if front else ""),
        _figures("Which parameters matter", (importance(whole, metric) for metric in metrics), units),
        _still(_finding(_all_designs(shown), units, TABLE_ROWS)),
        _failures(results),
        _origin(results),
    ]
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_policy(live.scripts.values())}">'
        f"<title>{escaped(launch['name'])} · Storage Sweeps</title><style>{style}</style></head><body><main>\n"
        f"<header><h1>{escaped(launch['name'])}</h1>"
        f"{note(f'Study {results.manifest.study}. {tally_line(results)}.')}</header>\n"
        + "\n".join(section for section in sections if section)
        + "\n</main>"
        + "".join(f'<script id="{name}">{script}</script>' for name, script in live.scripts.items())
        + "</body></html>\n"
    )


def _policy(scripts: Iterable[str]) -> str:
    digests = [f"'sha256-{base64.b64encode(hashlib.sha256(one.encode()).digest()).decode()}'" for one in scripts]
    return _POLICY + f"; script-src {' '.join(digests)}" * bool(digests)


def _still(content: str) -> str:
    """What the explorer replaces, where it runs."""
    return f'<div class="still">{content}</div>'


def _all_designs(results: StoredResults) -> Finding:
    if results.unrestricted.count == 1:
        values = {name: results.arrow([name])[name][0].as_py() for name in results.filled(results.metrics)}
        rows = [
            (name, with_unit(name, value, results.units), column_note(results.column(name), "help"))
            for name, value in values.items()
        ]
        return Finding("Metrics", pd.DataFrame(rows, columns=["metric", "value", "meaning"]))
    designs = averaged(results, results.headline)
    notes = [f"{TABLE_ROWS} of {len(designs):,} designs, evenly spaced; `sweeps show --csv` has all."] * (
        len(designs) > TABLE_ROWS
    )
    notes += ["Means over seeds; ± is the 95% interval."] * ("seed" in results.swept)
    title = "All designs" + f" with {results.requirement}" * bool(results.requirement)
    return Finding(title, thinned(designs, TABLE_ROWS), " ".join(notes))


def _failures(results: StoredResults) -> str:
    failures = results.failures().rename(columns={"trial_id": "example"})
    hint = "An invalid trial is a combination that cannot exist. Running the sweep again retries errors."
    return _finding(Finding("Invalid and failed trials", failures, hint), {}, _FAILURE_ROWS) if len(failures) else ""


def _origin(results: StoredResults) -> str:
    launch = results.launch
    readings = {reading["input"]: reading for one in results.manifest.launches for reading in one["readings"]}
    fixed = (
        f"{name}={with_unit(name, value, results.units)}"
        for name, value in launch["fixed"].items()
        if value is not None
    )
    facts = [
        ("Started", launch["started"]),
        ("Required", results.requirement),
        ("Held fixed", ", ".join(fixed)),
        *(
            (
                "Input",
                " ".join(
                    [
                        f"{name}: {r['format']}, {r['records']:,} records, {r['skipped']:,} lines skipped.",
                        *r["warnings"],
                    ]
                ),
            )
            for name, r in readings.items()
        ),
        ("Model", f"{results.manifest.model}, version {results.manifest.model_version}"),
        ("Versions", ", ".join(f"{name} {version}" for name, version in launch["versions"].items())),
    ]
    entries = "".join(f"<dt>{term}</dt><dd>{escaped(text)}</dd>" for term, text in facts if text)
    command = escaped(launch["command"][:5000])
    return f"<section><h2>How this was made</h2><pre>{command}</pre><dl>{entries}</dl></section>"


def _finding(finding: Finding, units: Mapping[str, str], most: int = _FINDING_ROWS) -> str:
    rows = finding.rows if finding.rows is not None else pd.DataFrame()
    rest = note(f"... and {len(rows) - most:,} more rows.") if len(rows) > most else ""
    table = _table(rows.head(most), units) if len(rows) else ""
    return f"<section><h2>{escaped(finding.title)}</h2>{table}{rest}{note(finding.note)}</section>"


def _table(rows: pd.DataFrame, units: Mapping[str, str]) -> str:
    sheet = to_sheet(rows, units)
    kinds = [' class="number"' if numeric else "" for numeric in sheet.numeric]
    head = "".join(
        f"<th{kind}>{escaped(name).replace('_', '_<wbr>')}<small>{escaped(unit)}</small></th>"
        for name, unit, kind in zip(sheet.names, sheet.units, kinds, strict=True)
    )

    def cell(text: str, kind: str) -> str:
        return f"<td{' class=long' if len(text) > 40 else kind}>{escaped(text[:600])}</td>"

    body = "\n".join(f"<tr>{''.join(map(cell, row, kinds))}</tr>" for row in sheet.rows)
    tall = " tall" * (len(rows) > _FINDING_ROWS)
    return f'<div class="table{tall}"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _figures(title: str, plots: Iterable[Plot | None], units: Mapping[str, str], first: str = "") -> str:
    figures = first + "\n".join(_figure(plot, units) for plot in plots if plot)
    return f'<section><h2>{title}</h2><div class="figures">{figures}</div></section>' if figures else ""


def _figure(plot: Plot, units: Mapping[str, str]) -> str:
    if isinstance(plot, Floor):
        return floor_figure(plot)
    drawing = draw(plot, units)
    legend = "".join(
        f'<li><span style="color:{colour}">{symbol}</span> {escaped(label)}</li>'
        for colour, symbol, label in drawing.legend
        if label
    )
    image = (
        f'<img alt="{escaped(plot.title)}" src="data:image/svg+xml;base64,{base64.b64encode(drawing.svg).decode()}">'
    )
    caption = f"<figcaption>{escaped(f'{plot.caption} {left_out(plot)}'.strip())}</figcaption>"
    return f"<figure><h3>{escaped(plot.title)}</h3>{image}<ul>{legend}</ul>{caption}</figure>"
