"""`${...}` in what a whole sweep has one of, such as `run.out`: it sees the command line's values."""

import json
from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from sweeps.config.interpolation import Scope
from sweeps.config.overrides import Glob, Span
from sweeps.config.presets import with_value

_SWEPT = "_swept_"


def single_values(axes: Mapping[str, list[Any]]) -> dict[str, Any]:
    """The axes that have one value."""
    single = {name: items[0] for name, items in axes.items() if len(items) == 1}
    return {name: item for name, item in single.items() if not isinstance(item, Span | Glob) and str(item) != "all"}


def resolved(
    key: str, raw: Any, config: Mapping[str, Any], axes: Mapping[str, list[Any]], cache: dict[str, Any]
) -> Any:
    """What `raw` comes to with the `axes` laid over `config`. It may not follow one that has several values."""
    values, single = dict(config), single_values(axes)
    swept: dict[str, str] = {}
    for name in sorted(axes):
        if name not in single:
            swept[stand_in := f"{_SWEPT}{len(swept)}"] = name
        value = _number_or_text(single[name]) if name in single else f"${{{stand_in}}}"
        values = with_value(values, name.split("."), value, name)

    def refuse(stand_in: str) -> None:
        raise InputError(f"a sweep has only one, so it cannot follow {swept[stand_in]}, which is swept.")

    try:
        return Scope(values, swept, refuse, cache).value(raw)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _number_or_text(item: Any) -> Any:
    """As Hydra reads a value on the command line."""
    try:
        return json.loads(item) if type(item) is str else item
    except (ValueError, RecursionError):
        return item
