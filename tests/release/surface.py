"""The public names, one a line. `python -m tests.release.surface` prints them."""

import importlib
import inspect

import sweeps
from core.fields import fields_of
from sweeps.cli import command_parsers
from sweeps.config.catalog import Catalog
from sweeps.config.presets import is_preset
from sweeps.config.recipe import Recipe, Request
from sweeps.config.settings import Settings

# What the docs tell the author of a study to import.
PYTHON = {
    "sweeps": sweeps.__all__,
    "core.errors": ["InputError", "Invalid"],
    "core.fields": ["About", "Preset"],
    "core.study": ["Outcome", "Study"],
    "core.steps": ["Gather", "Prepare", "Read", "Split"],
    "core.streams": ["stream"],
    "core.compiled": ["kernel"],
    "core.codes": ["Code"],
    "core.inputs.files": ["InputFile"],
    "core.views": ["Chart", "Finding", "Heatmap", "Series", "curves", "heatmap"],
    "core.provision": ["Model", "register_model"],
}


def names():
    for command, parser in command_parsers()[1].items():
        flags = sorted(flag for action in parser._actions for flag in action.option_strings)
        yield from (f"command {command} {flag}" for flag in flags)
    yield from (f"setting run.{name}" for name in fields_of(Settings))
    groups = Catalog().groups
    yield from (f"option {group}={option}" for group in sorted(groups) for option in sorted(groups[group]))
    presets = {}
    for name in sorted(groups["study"]):
        study = Recipe(Request({"study": name})).study
        records = {"parameter": study.parameter_fields, "metric": study.metric_fields}
        for kind, fields in (
            records | {f"table {table}": fields_of(row) for table, row in study.tables.items()}
        ).items():
            for field in fields.values():
                yield f"{name} {kind} {field.name} {field.about.unit}".rstrip()
                yield from (f"{name} {kind} {field.name}={word}" for word in field.words)
        presets |= {field.name: field.kind for field in study.parameter_fields.values() if is_preset(field)}
    yield from (f"preset {name}.{key}" for name, kind in presets.items() for key in fields_of(kind))
    for module, members in PYTHON.items():
        for member in members:
            value = getattr(importlib.import_module(module), member)
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            yield f"python {module}.{member}"
            yield from (
                f"python {module}.{member}({argument})"
                for argument in (() if is_error else inspect.signature(value).parameters)
            )


if __name__ == "__main__":
    import sys

    sys.stdout.write("\n".join(names()) + "\n")
