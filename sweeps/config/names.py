"""Whose name is it? A config group or keyword that a release adds yields to a study that uses the name itself."""

from collections.abc import Mapping
from typing import Any

from core.fields import Field
from sweeps.config.catalog import SHIPPED, Catalog

# The groups of release 1.0. Any study may use these for a structured parameter, or in `${...}`, without choosing them.
OPEN_GROUPS = ("drive", "scenario")


def yield_groups(catalog: Catalog, parameters: Mapping[str, Field], chosen: Mapping[str, Any]) -> None:
    """Take out of `catalog` the options that are not meant for this study. Its defaults have `chosen` some."""
    for group in catalog.groups.keys() - {"study", "experiment"}:
        field, options = parameters.get(group), catalog.groups[group]
        own = {option: file for option, file in options.items() if not file.is_relative_to(SHIPPED)}
        plain = field is not None and _is_plain(field)
        is_our_preset = field is not None and not plain and getattr(field.kind, "__module__", "").startswith("core.")
        if is_our_preset or (group in chosen and chosen[group] not in own):
            continue
        if group in OPEN_GROUPS and (group in chosen or not plain):
            continue
        if plain and group not in chosen and not any(catalog.sets_other_keys(group, option) for option in own):
            own = {}  # the user's presets for some other study
        if own:
            catalog.groups[group] = own
        else:
            del catalog.groups[group]


def _is_plain(field: Field) -> bool:
    """Whether its values are single words or numbers, which no preset could be."""
    kind = field.kind
    return kind in (None, bool, int, float, str) or hasattr(kind, "parse") or hasattr(kind, "__members__")
