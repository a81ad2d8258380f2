"""`sweeps list`, `describe`, `inspect` and `--version`."""

import importlib.metadata
import json
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from sweeps.config.catalog import Catalog
from sweeps.console.terminal import number, print_table, say, warn

if TYPE_CHECKING:
    from core.fields import Field


def version_command(options: Namespace) -> int:
    say(f"storage-sweeps {importlib.metadata.version('storage-sweeps')}")
    return 0


def list_command(options: Namespace) -> int:
    catalog = Catalog(options.config_dir)
    for group in sorted(catalog.groups, key=lambda group: (group != "study", group != "experiment", group)):
        rows = [(option, catalog.description(group, option)) for option in sorted(catalog.groups[group])]
        print_table([f"{group}=", ""], rows, wrap_last=True)
        say()
    say("Next: sweeps describe STUDY, or sweeps run experiment=NAME")
    return 0


def describe_command(options: Namespace) -> int:
    from core.fields import fields_of
    from sweeps.config.presets import is_preset
    from sweeps.config.recipe import Recipe, Request

    name = options.study.removeprefix("study=")
    recipe = Recipe(Request({"study": name}, tuple(options.config_dir)))
    study = recipe.study
    defaults = {**recipe.fallbacks, **recipe.base.values, **recipe.base.choices}
    say(f"{name}: {recipe.catalog.description('study', name)}".removesuffix(": ") + "\n", style="bold")
    rows = []
    for key, field in study.parameter_fields.items():
        text = _help(field)
        if key in recipe.catalog.groups:
            text += f" One of: {', '.join(sorted(recipe.catalog.groups[key]))}."
        if is_preset(field):
            text += f" Its keys can be set and swept as {key}.KEY: {', '.join(fields_of(field.kind))}."
        rows.append((key, _default(defaults.get(key, "(needed)")), field.about.unit, text.strip()))
    print_table(["parameter", "default", "unit", ""], rows, wrap_last=True)
    records = {"metric": study.metric_fields} | {f"table {key}": fields_of(row) for key, row in study.tables.items()}
    for title, fields in records.items():
        say()
        if fields:
            print_table(
                [title, "unit", ""],
                [(key, f.about.unit, f.about.help) for key, f in fields.items()],
                wrap_last=True,
            )
        else:
            say("Its metrics are whatever the function returns.")
    goals = [*(f"least {key}" for key in recipe.minimize), *(f"most {key}" for key in recipe.maximize)]
    if goals:
        say(f"\nObjectives: {', '.join(goals)}.")
    return 0


def inspect_command(options: Namespace) -> int:
    from core.inputs.files import InputFile
    from core.inputs.inspection import inspect

    source = InputFile.parse(options.file)
    reading = inspect(source)
    account = {**reading.as_dict(), "files": len(source.files)}
    if options.json:
        say(json.dumps(account, indent=2, default=str))
        return 0
    rows = [(key, _fact(value)) for key, value in account.items() if key not in ("warnings", "skipped_why")]
    print_table(["", ""], rows, wrap_last=True)
    for message in reading.warnings:
        warn(message)
    return 0


def _help(field: "Field") -> str:
    words = ", ".join(str(word) for word in field.words)
    options = f" {'Or' if field.kind else 'One of'}: {words}." if words else ""
    return field.about.help + options + (f" ({field.about.range.capitalize()}.)" if field.about.range else "")


def _default(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _fact(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_fact(item)}" for key, item in value.items())
    return ", ".join(map(_fact, value)) if isinstance(value, list | tuple) else number(value)
