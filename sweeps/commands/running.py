"""`sweeps run` and `sweeps plan`."""

import math
import shlex
from argparse import Namespace
from dataclasses import replace
from typing import Any

import yaml
from rich.console import Console

from core.errors import InputError
from sweeps.commands import garbage
from sweeps.config.overrides import as_typed, split_override
from sweeps.config.recipe import Recipe, Request
from sweeps.console.progress import Progress
from sweeps.console.terminal import duration, errors, output, say, warn
from sweeps.engine.sweep import Sweep, Tally
from sweeps.grid.member import Member
from sweeps.grid.values import Values
from sweeps.schema.columns import note
from sweeps.schema.where import all_of, requirement_of

_SHOWN_VALUES = 10
_SHOWN_FAILURES = 3


def plan_command(options: Namespace) -> int:
    sweep = Sweep(_request(options), warn)
    _print_axes(sweep, output)
    done = sweep.already_done()
    if outdated := sweep.outdated():
        say(f"{outdated}: a run moves the old results to {sweep.recipe.out / 'previous'}.")
    say(f"{done:,} done, {'at most ' * bool(sweep.recipe.search)}{sweep.planned - done:,} to run.\n")
    say(
        yaml.safe_dump(sweep.config(), sort_keys=False, allow_unicode=True, default_flow_style=None, width=110).rstrip()
    )
    return 0


def run_command(options: Namespace) -> int:
    request = _request(options)
    sweep = Sweep(request, warn)
    garbage.resume()
    _print_axes(sweep, errors)
    try:
        tally = sweep.run(Progress())
    except KeyboardInterrupt:
        kept = {key: value for key, value in request.overrides.items() if key != "run.fresh"}
        dated = {"run.out": str(sweep.recipe.out)} if sweep.recipe.resolver_cache.get("now") else {}
        again = replace(request, overrides=kept | dated)
        say(f"\nInterrupted. What was done is saved in {sweep.recipe.out}. To resume: {again.command}", errors)
        return 130
    recipe = sweep.recipe
    del sweep  # the grid of ten million trials is large
    return _conclude(recipe, tally)


def _request(options: Namespace) -> Request:
    overrides: dict[str, Any] = dict(map(split_override, options.overrides))
    if options.where and overrides.get("where", "null") != "null":
        options.where.insert(0, overrides["where"])
    if options.zip and overrides.get("zip", "null") != "null":
        options.zip.insert(0, overrides["zip"])
    flags = {"zip": options.zip and ";".join(options.zip), "where": all_of(options.where), "sample": options.sample}
    overrides |= {key: value for key, value in flags.items() if value}
    if options.min or options.max:
        overrides |= {"minimize": ",".join(options.min) or "null", "maximize": ",".join(options.max) or "null"}
    return Request(overrides, tuple(options.config_dir), require=requirement_of(options.require), search=options.search)


def _print_axes(sweep: Sweep, console: Console) -> None:
    """As they were understood, so that a value that was split or misread shows before the run."""
    recipe, grid = sweep.recipe, sweep.grid
    name = recipe.name + (f" (study {recipe.model.name})" if recipe.name != recipe.model.name else "")
    count = f"{sweep.planned:,} trial{'s' * (sweep.planned != 1)}"
    if recipe.search:
        among = "endlessly many" if math.isinf(grid.size) else f"{grid.size:,}"
        count = f"a search of at most {count} among {among},"
    say(f"{name}: {count} into {recipe.out}", console, "bold")
    lines = []
    for number, member in enumerate(grid.members, 1):
        indent = "  " * (len(grid.members) > 1)
        lines += [(f"grid {number}", "")] * bool(indent)
        lines += [(indent + key, line) for key, line in _axis_lines(member).items()]
    options = {"sample": recipe.sample, "--" * ("require" in recipe.axes) + "require": recipe.require}
    if recipe.search:
        options |= {"minimize": ", ".join(recipe.minimize), "maximize": ", ".join(recipe.maximize)}
    lines += [(key, str(value)) for key, value in options.items() if value]
    for key, line in lines:
        say(f"  {key:<{max(len(key) for key, _ in lines)}}  {line}".rstrip(), console)


def _axis_lines(member: Member) -> dict[str, str]:
    lines = {}
    for key in member.recipe.axes:
        axis = member.shown(key)
        lines[key] = _spelled(axis) if isinstance(axis, Values) else str(axis)
    lines |= {f"zip {number}".removesuffix(" 1"): ", ".join(names) for number, names in enumerate(member.zips, 1)}
    return lines | ({"where": member.recipe.where} if member.recipe.where else {})


def _spelled(values: Values) -> str:
    unit = note(values.column, "unit")

    def spell(cell: Any) -> str:
        if isinstance(cell, float):
            return f"{cell * 100:.6g}%" if unit == "fraction" else f"{cell:.10g}"
        return as_typed(cell) if cell is None or isinstance(cell, bool) else str(cell).replace("\n", "\\n")

    many = len(values) > _SHOWN_VALUES
    cells = [*map(spell, values.stored[: 4 if many else None].to_pylist())]
    cells += ["...", spell(values.stored[-1].as_py())] * many
    suffix = f" {unit}" if unit not in ("", "fraction", "code") else ""
    return ", ".join(cells) + suffix + f" ({len(values):,} values)" * many


def _conclude(recipe: Recipe, tally: Tally) -> int:
    from sweeps.analysis.answers import answers, tally_line
    from sweeps.analysis.results import StoredResults
    from sweeps.analysis.sheets import print_finding
    from sweeps.commands.reading import print_trial

    results = StoredResults(recipe.out)
    results.require_some_valid()
    folder, failures = shlex.quote(str(results.root)), results.failures()
    work = (
        f"Ran {tally.ran:,} in {duration(tally.seconds)} ({tally.engine})."
        if tally.ran
        else "Nothing to run: all were done."
    )
    say(f"\n{tally_line(results)}. {work}")
    for row in failures.head(_SHOWN_FAILURES).itertuples():
        say(
            f"  {row.trials:,} {row.status}{', such as' * (row.trials != 1)}: {row.error}",
            style="red" if row.status == "error" else "dim",
        )
    if results.launch["trials"] == results.count == 1:
        say()
        print_trial(results, results.metrics)
    try:
        ranked = results.meeting() if results.count else results
    except InputError as error:  # a function's metrics are known only now
        raise InputError(f"{error} The results are saved: sweeps best {folder} --require ...") from None
    for finding in answers(ranked, recipe.study) if results.count else ():
        say()
        print_finding(finding, results.units)
    say()
    if results.tally["error"]:
        cure = "A search keeps them; run.fresh=true starts over" if recipe.search else "Running again retries them"
        say(f"Failures: sweeps show {folder} --errors. {cure}.")
    if results.count and recipe.settings.report:
        from sweeps.report.page import write_report

        say(f"Next: sweeps show {folder}, or sweeps best {folder}")
        say(f"Report: {write_report(ranked, recipe.study)}")
    elif results.count:
        say(f"Next: sweeps report {folder}" + f", sweeps show {folder}, or sweeps best {folder}" * (results.count > 1))
    return 1 if results.tally["error"] else 0
