"""From `model: module.name` to a `Study`, also where the name is a user's plain function."""

import atexit
import dataclasses
import importlib
import inspect
import pickle
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, TypedDict, is_typeddict

from core.errors import InputError, suggest
from core.fields import Field, fields_of
from core.inputs.files import InputFile
from core.steps import Read
from core.study import Study

OUR_PACKAGES = ("core", "sweeps")


@dataclass(frozen=True)
class Model:
    """How any process finds a study. `pickled` holds a function that has no module, such as a notebook's."""

    name: str
    target: str
    folders: tuple[str, ...] = ()
    pickled: bytes | None = None

    @classmethod
    def of_function(cls, function: Callable[..., Any]) -> "Model":
        import cloudpickle

        name = getattr(function, "__name__", "function")
        return cls(name, f"{function.__module__}.{name}", (str(Path.cwd()),), cloudpickle.dumps(function))

    @property
    def shipped(self) -> bool:
        return self.target.partition(".")[0] in OUR_PACKAGES and not self.pickled

    def find(self) -> Any:
        """The function or `Study` itself."""
        sys.path.extend(folder for folder in self.folders if folder not in sys.path and not self.shipped)
        return pickle.loads(self.pickled) if self.pickled else _import(self)

    def load(self) -> Study:
        found = self.find()
        if isinstance(found, Study):
            return found
        if not callable(found):
            raise InputError(f"model: {self.target} is neither a function nor a Study.")
        return _function_study(found, self.target)

    def python_defaults(self) -> dict[str, Any]:
        """The defaults in a function's signature, for parameters that its YAML file leaves out."""
        found = self.find()
        parameters = {} if isinstance(found, Study) else inspect.signature(found).parameters
        return {name: p.default for name, p in parameters.items() if p.default is not inspect.Parameter.empty}

    @property
    def declared_version(self) -> int | None:
        """A function's module may say `MODEL_VERSION = 2`, and so take charge of when old results go stale."""
        found = self.find()
        return found.version if isinstance(found, Study) else _declared_version(found)


def _declared_version(function: Callable[..., Any]) -> int | None:
    version: int | None = getattr(inspect.unwrap(function), "__globals__", {}).get("MODEL_VERSION")
    return version


def _import(model: Model) -> Any:
    module_name, _, name = model.target.replace(":", ".").rpartition(".")
    if not module_name:
        raise InputError(f"model: {model.target} must have the form module.function.")
    clash = " core and sweeps are this tool's own packages: rename your module." if model.shipped else ""
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name)
        if not model.shipped:
            module = _up_to_date(module)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            raise InputError(f"model: there is no module {module_name} in the current folder.{clash}") from None
        if model.shipped:
            raise
        raise InputError(f"model: importing {module_name} failed: {describe_exception(error)}") from None
    if not hasattr(module, name):
        public = (other for other, value in vars(module).items() if inspect.isfunction(value))
        raise InputError(f"model: {module_name} has no {name}.{clash or ' ' + suggest(name, public)}")
    return getattr(module, name)


def _up_to_date(module: ModuleType) -> ModuleType:
    """A notebook outlives edits to its study. Old code must not give results in the name of the new."""
    file = Path(module.__file__ or "")
    source = file.read_bytes() if file.is_file() else b""
    if vars(module).setdefault("__sweeps_source__", source) == source:
        return module
    del sys.modules[module.__name__]
    return _up_to_date(importlib.import_module(module.__name__))


def describe_exception(error: BaseException) -> str:
    """One line: what was raised, and where."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith("<frozen")]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}"[:2000].removesuffix(": ") + where


def _function_study(function: Callable[..., Any], target: str) -> Study:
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
        version=_declared_version(function) or 1,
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
