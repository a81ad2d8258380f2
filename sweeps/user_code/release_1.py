"""The digest that release 1.0 kept of a user's code. It missed much, and serves only to recognise its folders."""

import hashlib
import inspect
import types
from typing import Any

from sweeps.studies.models import Model
from sweeps.user_code.files import read_sources, without_layout


def code_digest(model: Model) -> str:
    found = model.find()
    if model.pickled and found.__module__ == "__main__":
        modules = [name for value in getattr(found, "__globals__", {}).values() if (name := _module_of(value))]
    else:
        modules = [found.__module__ if model.pickled else model.target]
    digest = hashlib.sha256(_fingerprint(found, set()).encode() if model.pickled else b"")
    for name, (_, source) in sorted(read_sources(modules).items()):
        digest.update((name + without_layout(source)).encode())
    return digest.hexdigest()


def _fingerprint(value: Any, seen: set[int]) -> str:
    """A notebook's function has no file: take its byte code, and the functions and plain values that it names."""
    if isinstance(value, types.CodeType):
        return repr((value.co_code, value.co_names, [_fingerprint(const, seen) for const in value.co_consts]))
    if inspect.isfunction(value) and id(value) not in seen:
        seen.add(id(value))
        named = inspect.getclosurevars(value)
        own = {**named.nonlocals, **(named.globals if value.__module__ == "__main__" else {})}
        return repr([_fingerprint(item, seen) for item in (value.__code__, *own.values())])
    plain = isinstance(value, int | float | str | bytes | tuple | list | dict) and " at 0x" not in repr(value)
    return repr(value) if plain else ""


def _module_of(value: Any) -> str | None:
    return value.__name__ if inspect.ismodule(value) else value.__module__ if inspect.isfunction(value) else None
