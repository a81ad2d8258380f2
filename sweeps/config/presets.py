"""Reaching into a structured parameter: `drive.price=300,400`."""

import types
import typing
from typing import Any

import pydantic

from core.errors import InputError, suggest
from core.fields import About, Field, fields_of
from sweeps.studies.paths import is_record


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


def refuse_unknown_keys(annotation: Any, raw: Any, key: str) -> None:
    """Pydantic would drop a key that a dataclass, a `TypedDict` or a model does not have."""
    if not isinstance(raw, dict | list | tuple):
        return None
    origin, parts = typing.get_origin(annotation), [part for part in typing.get_args(annotation) if part is not ...]
    if origin in (typing.Union, types.UnionType, typing.Annotated):
        complaints = []
        for part in parts[:1] if origin is typing.Annotated else parts:
            try:
                if part not in (type(None), str, int, float, bool):
                    return refuse_unknown_keys(part, raw, key)
            except InputError as error:
                complaints.append(error)
        if complaints:
            raise complaints[0]
    elif is_record(annotation) and isinstance(raw, dict):
        settings = getattr(annotation, "model_config", None) or getattr(annotation, "__pydantic_config__", {})
        models = getattr(annotation, "model_fields", {}).values()
        rewrites = getattr(getattr(annotation, "__pydantic_decorators__", None), "model_validators", {}).values()
        if (
            "extra" in settings
            or any(m.validation_alias for m in models)
            or any(r.info.mode != "after" for r in rewrites)
        ):
            return None  # the class has its own rules for keys
        fields = fields_of(annotation)
        for name, item in raw.items():
            if name not in fields:
                raise InputError(f"{key}.{name}: there is no key {name}. {suggest(str(name), fields)}")
            refuse_unknown_keys(fields[name].annotation, item, f"{key}.{name}")
    elif parts:
        for at, item in raw.items() if isinstance(raw, dict) else enumerate(raw):
            by_place = origin is tuple and at < len(parts)
            refuse_unknown_keys(parts[at if by_place else -1], item, f"{key}.{at}")
    return None


def require_entry(container: Any, path: list[str], key: str) -> None:
    """To set a key that a helper's mapping lacks, and that nothing follows, would change nothing."""
    for part in path:
        if isinstance(container, dict) and part not in container:
            raise InputError(f"{key}: there is no entry {part}. {suggest(part, map(str, container))}")
        container = container[part] if isinstance(container, dict) else None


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
