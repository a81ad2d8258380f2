"""A user's plain annotated function as a `Study`."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypedDict, is_typeddict

from core.errors import InputError
from core.fields import Field, fields_of
from core.inputs.files import InputFile
from core.steps import Read
from core.study import Study
from sweeps.studies.copies import Content, path_of
from sweeps.studies.paths import holds_path, inputs_in, with_paths


def declared_version(function: Callable[..., Any]) -> int | None:
    version: int | None = getattr(inspect.unwrap(function), "__globals__", {}).get("MODEL_VERSION")
    return version


def function_study(function: Callable[..., Any], target: str) -> Study:
    try:
        annotated = fields_of(inspect.unwrap(function))
    except (NameError, TypeError) as error:
        raise InputError(f"model: cannot read the annotations of {target}: {error}.") from None
    fields: dict[str, Field] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        if name not in annotated:
            raise InputError(f"model: the argument {name} of {target} needs a type, as in `{name}: float`.")
        fields[name] = annotated[name]
    paths = [name for name, field in fields.items() if field.kind is Path]
    holders = [name for name, field in fields.items() if name not in paths and holds_path(field.annotation)]
    types = {
        name: Annotated[InputFile | None if name in paths else field.annotation, field.about]
        for name, field in fields.items()
    }
    returned = annotated["return"].annotation if "return" in annotated else None

    def contents_of(**given: Any) -> dict[str, Content]:
        ((name, value),) = given.items()
        sources = [value] if name in paths else inputs_in(fields[name].annotation, value)
        return {source.name: Content.of(source) for source in sources if source}

    steps = tuple(Read(f"{name}_content", _taking(contents_of, name)) for name in (*paths, *holders))

    def run_with_files(values: dict[str, Any], **contents: dict[str, Content]) -> Any:
        for name in paths:
            values[name] = next(map(path_of, contents[f"{name}_content"].values()), None)
        for name in holders:
            reachable = functools.partial(_reachable, contents[f"{name}_content"])
            values[name] = with_paths(fields[name].annotation, values[name], reachable)
        return function(**values)

    return Study(
        version=declared_version(function) or 1,
        parameters=TypedDict("Parameters", types),  # type: ignore[operator]
        metrics=returned if is_typeddict(returned) else None,
        run=_taking(run_with_files, "values", *(step.name for step in steps))
        if steps
        else lambda values: function(**values),
        steps=steps,
    )


def _taking(function: Callable[..., Any], *names: str) -> Callable[..., Any]:
    """`function` with a signature of these names."""
    taking = functools.partial(function)
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    taking.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in names])  # type: ignore[attr-defined]
    return taking


def _reachable(contents: dict[str, Content], path: Any) -> Any:
    """A path within a larger value stays the user's own where this machine has it, and is a copy elsewhere."""
    content = contents.get(str(path))
    if content is None or (content.is_at_hand and Path(path).absolute() == content.origin):
        return path
    return type(path)(content.origin if content.is_at_hand else path_of(content))
