"""Reaching into a structured parameter: `drive.price=300,400`."""

import typing
from typing import Any

import pydantic

from core.errors import InputError, suggest
from core.fields import About, Field, fields_of


def is_preset(field: Field) -> bool:
    return isinstance(field.kind, type) and issubclass(field.kind, pydantic.BaseModel)


def inner_field(outer: Field, key: str) -> Field:
    """The field that a dotted key leads to, under that key's name."""
    field = outer
    for part in key.split(".")[1:]:
        if is_preset(field):
            fields = fields_of(field.kind)
            if part not in fields:
                raise InputError(f"{key}: there is no key {part}. {suggest(part, fields)}")
            field = fields[part]
        elif typing.get_origin(field.kind) in (dict, list, tuple):
            element = [argument for argument in typing.get_args(field.kind) if argument is not ...][-1]
            field = fields_of(typing.TypedDict("Element", {"element": element}))["element"]  # type: ignore[operator]
        elif field.kind in (int, float, str, bool, None) or hasattr(field.kind, "parse"):
            raise InputError(f"{key}: {field.name} has no keys of its own.")
        else:
            field = Field(key, object, About())
    return Field(key, field.annotation, field.about)


def with_value(container: Any, path: list[str], value: Any, key: str) -> Any:
    """A copy with `value` at `path`. An element of a list goes by its number or its `name`."""
    if not path:
        return value
    part, rest = path[0], path[1:]
    if isinstance(container, list):
        names = [str(item.get("name", at)) if isinstance(item, dict) else str(at) for at, item in enumerate(container)]
        if part not in names and not (part.isdigit() and int(part) < len(names)):
            raise InputError(f"{key}: there is no entry {part}. {suggest(part, names)}")
        at = names.index(part) if part in names else int(part)
        return [*container[:at], with_value(container[at], rest, value, key), *container[at + 1 :]]
    if not isinstance(container, dict) or (rest and part not in container):
        raise InputError(
            f"{key}: there is no entry {part}. {suggest(part, container if isinstance(container, dict) else ())}"
        )
    return {**container, part: with_value(container.get(part), rest, value, key)}
