"""`sweeps show`, `best` and `report`."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import pyarrow.compute as pc

from core.errors import InputError, quote
from core.views import Finding
from sweeps.analysis import queries
from sweeps.analysis.answers import tally_line
from sweeps.analysis.results import StoredResults
from sweeps.analysis.sheets import print_csv, print_finding, print_json, with_unit
from sweeps.console.terminal import errors, print_table, say
from sweeps.schema.columns import note
from sweeps.schema.where import all_of, requirement_of

_TABLE_ROWS = 40


def show_command(options: Namespace) -> int:
    results = StoredResults(options.out, options.all or bool(options.trial))
    if options.require:
        results = results.meeting(all_of(options.require))
    if options.trial:
        results = _one_trial(results, options.trial)
    if options.table:
        finding = _detail_table(results, options)
    elif options.trial:
        return _show_trial(results, options)
    elif options.errors:
        failures = results.failures()
        finding = Finding(
            "",
            failures,
            "Each row stands for a group: --trial ID has its example." if len(failures) else "None failed.",
        )
    else:
        by = results.known(options.by, "--by") or None
        metrics = _metrics(results, options) or (results.headline[:2] if options.baseline else results.headline)
        sorted_by = [key.removeprefix("-") for key in options.sort if key.removeprefix("-") in results.metrics]
        finding = queries.show(results, [*metrics, *sorted_by], by, all_of(options.where), options.baseline)
    return _print(finding, results, options)


def best_command(options: Namespace) -> int:
    results = StoredResults(options.out, options.all).meeting(requirement_of(options.require))
    goal = queries.Goal.chosen(results, options.min, options.max)
    if options.by:
        goal = replace(goal, within=results.known(options.by, "--by"))
    top = options.limit or queries.TOP_ROWS
    finding = queries.best(results, goal, all_of(options.where), _metrics(results, options), top)
    return _print(finding, results, options)


def report_command(options: Namespace) -> int:
    from sweeps.report.page import report_on

    results = StoredResults(options.out, options.all)
    say(str(report_on(results, options.min, options.max, requirement_of(options.require))))
    return 0


def print_trial(results: StoredResults, names: Sequence[str]) -> None:
    """The only trial of `results`, a value a line."""
    units = results.units
    rows = [
        (name, with_unit(name, value, units), note(results.column(name), "help"))
        for name, value in next(iter(results.arrow(names, only_ok=False).to_pylist()), {}).items()
        if value is not None and value == value
    ]
    helped = any(row[2] for row in rows) and max(len(row[1]) for row in rows) < 40
    print_table([""] * (2 + helped), [row[: 2 + helped] for row in rows], wrap_last=True)


def _metrics(results: StoredResults, options: Namespace) -> list[str]:
    return results.metrics if options.metrics == ["all"] else results.known(options.metrics, "--metrics")


def _one_trial(results: StoredResults, prefix: str) -> StoredResults:
    ids = results.arrow(["trial_id"], only_ok=False)["trial_id"]
    matches = pc.starts_with(ids, prefix.lower()).to_numpy(zero_copy_only=False)
    if matches.sum() != 1:
        raise InputError(f"--trial: {matches.sum() or 'no'} trial ids in {results.root} start with {quote(prefix)}.")
    return results.having(matches)


def _show_trial(results: StoredResults, options: Namespace) -> int:
    table = results.arrow(results.schema.names, only_ok=False)
    trial = table.to_pylist()[0]
    if options.json:
        print_json(trial | {"command": results.repeat_command(trial)})
    elif options.csv:
        print_csv(table.to_pandas())
    else:
        print_trial(results, results.schema.names)
        say(f"\nTo repeat it: {results.repeat_command(trial)}")
    return 0


def _detail_table(results: StoredResults, options: Namespace) -> Finding:
    if options.by or options.metrics or options.baseline or options.errors:
        raise InputError("--table goes with --trial, --where, --sort, --limit, --csv and --json only.")
    return Finding("", queries.detail_rows(results, options.table, all_of(options.where)))


def _print(finding: Finding, results: StoredResults, options: Namespace) -> int:
    assert finding.rows is not None
    if options.limit is not None and options.limit < 1:
        raise InputError("--limit must be at least 1.")
    rows = queries.sort(finding.rows, options.sort) if options.sort else finding.rows
    if options.csv or options.json:
        if isinstance(finding, queries.Miss):  # a script must not take a miss for an answer
            verdict = finding.title.removesuffix(" The nearest misses:")
            say(f"{verdict} Leave out --csv or --json to see the nearest misses.", errors)
            rows = rows.head(0)
        (print_csv if options.csv else print_json)(rows.head(options.limit or len(rows)))
        return 0
    say(f"{results.root}, {tally_line(results)}.\n", style="dim")
    advice = "Use --where, --sort, --limit or --csv."
    print_finding(replace(finding, rows=rows), results.units, options.limit or _TABLE_ROWS, advice)
    return 0
