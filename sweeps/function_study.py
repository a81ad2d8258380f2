"""A user's plain annotated function as a `Study`."""

import atexit
import dataclasses
import inspect
import shutil
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypedDict, is_typeddict

from core.errors import InputError
from core.fields import Field, fields_of
from core.inputs.files import InputFile
from core.steps import Read
from core.study import Study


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
    types = {
        name: Annotated[InputFile | None if name in paths else field.annotation, field.about]
        for name, field in fields.items()
    }
    returned = annotated["return"].annotation if "return" in annotated else None
    steps = tuple(Read(f"{name}_content", _taking(lambda **given: _content(*given.values()), name)) for name in paths)

    def run_with_files(values: dict[str, Any], **contents: Any) -> Any:
        return function(**values | {name: _unpacked(contents[f"{name}_content"]) for name in paths})

    return Study(
        version=declared_version(function) or 1,
        parameters=TypedDict("Parameters", types),  # type: ignore[operator]
        metrics=returned if is_typeddict(returned) else None,
        run=_taking(run_with_files, "values", *(step.name for step in steps))
        if paths
        else lambda values: function(**values),
        steps=steps,
    )


def _taking(function: Callable[..., Any], *names: str) -> Callable[..., Any]:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    function.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in names])  # type: ignore[attr-defined]
    return function


@dataclass(frozen=True)
class _Content:
    """The files behind a `Path` argument, on their way to a worker that may not see them."""

    digest: str
    files: Mapping[str, bytes] = dataclasses.field(compare=False)
    lone_name: str | None = None


def _content(source: InputFile | None) -> _Content | None:
    if source is None:
        return None
    named = Path(source.name).expanduser().absolute()
    root = named if named.is_dir() else source.root
    files = {file.relative_to(root).as_posix(): file.read_bytes() for file in source.files}
    return _Content(source.digest, files, source.files[0].name if len(files) == 1 and not named.is_dir() else None)


@cache
def _unpacked(content: _Content | None) -> Path | None:
    if content is None:
        return None
    folder = Path(tempfile.mkdtemp(prefix="sweeps-input-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, data in content.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder / (content.lone_name or "")
