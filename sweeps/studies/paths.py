"""The files that a value names, by its annotation: `list[Path]`, `str | Path`, a dataclass with a `Path`."""

import copy
import dataclasses
import os
import types
import typing
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from typing import Any

import pydantic

from core.errors import InputError
from core.fields import fields_of
from core.inputs.files import InputFile


def holds_path(annotation: Any, within: tuple[Any, ...] = ()) -> bool:
    if _is_path(annotation):
        return True
    parts = [*typing.get_args(annotation), *_members(annotation).values()]
    return annotation not in within and any(holds_path(part, (*within, annotation)) for part in parts)


def inputs_in(annotation: Any, value: Any) -> list[InputFile]:
    """Those of its paths that lead to files. The current folder and those above it are no inputs."""
    found = []

    def note(path: Any) -> Any:
        try:
            if Path(path).expanduser().exists() and not Path.cwd().is_relative_to(Path(path).expanduser().resolve()):
                found.append(InputFile.parse(str(path)))
        except (InputError, OSError, RuntimeError, ValueError):
            pass  # a text that is no path, an empty folder or a device: the function gets it as it is
        return path

    with_paths(annotation, value, note)
    return found


def with_paths(annotation: Any, value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of `value` in which each path has gone through `change`."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return with_paths(parts[0], value, change)
    if isinstance(value, str | PurePath):
        alternatives = parts if origin in (typing.Union, types.UnionType) else (annotation,)
        return change(value) if isinstance(value, PurePath) or any(map(_is_path, alternatives)) else value
    if origin in (typing.Union, types.UnionType):
        fitting = (part for part in parts if holds_path(part) and not _is_path(part))
        return with_paths(next(fitting, Any), value, change)
    members = _members(annotation) or _members(type(value))
    if isinstance(value, Mapping):
        element = parts[-1] if parts else Any
        return {key: with_paths(members.get(key, element), item, change) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        kinds = list(members.values()) or [part for part in parts if part is not ...] or [Any]
        ordered = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        items = [with_paths(kinds[min(at, len(kinds) - 1)], item, change) for at, item in enumerate(ordered)]
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    changed = copy.copy(value) if members else value
    for name, member in members.items():
        if hasattr(value, name):
            object.__setattr__(changed, name, with_paths(member, getattr(value, name), change))
    return changed


def is_record(kind: Any) -> bool:
    """A class with named, typed members."""
    return isinstance(kind, type) and (
        dataclasses.is_dataclass(kind)
        or typing.is_typeddict(kind)
        or hasattr(kind, "__required_keys__")
        or hasattr(kind, "_fields")
        or issubclass(kind, pydantic.BaseModel)
    )


def _is_path(annotation: Any) -> bool:
    kind = typing.get_origin(annotation) or annotation
    return isinstance(kind, type) and issubclass(kind, os.PathLike)


def _members(kind: Any) -> dict[str, Any]:
    if not is_record(kind) or hasattr(kind, "parse"):
        return {}
    try:
        return {name: field.annotation for name, field in fields_of(kind).items()}
    except NameError:
        return {}
