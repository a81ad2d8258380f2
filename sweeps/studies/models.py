"""From `model: module.name` to a `Study`, in any process."""

import importlib
import inspect
import pickle
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.errors import InputError, suggest
from core.study import Study
from sweeps.studies.function_study import declared_version, function_study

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
        try:
            pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(
                f"{name} uses something that cannot be sent to a worker: {error}. Make that inside the function."
            ) from None
        return cls(name, f"{function.__module__}.{name}", (str(Path.cwd()),), pickled)

    @property
    def shipped(self) -> bool:
        return self.target.partition(".")[0] in OUR_PACKAGES and not self.pickled

    def extend_path(self) -> None:
        sys.path.extend(folder for folder in self.folders if folder not in sys.path and not self.shipped)

    def find(self) -> Any:
        """The function or `Study` itself."""
        self.extend_path()
        return pickle.loads(self.pickled) if self.pickled else _import(self)

    def load(self) -> Study:
        found = self.find()
        if isinstance(found, Study):
            return found
        if not callable(found):
            raise InputError(f"model: {self.target} is neither a function nor a Study.")
        return function_study(found, self.target)

    def python_defaults(self) -> dict[str, Any]:
        """The defaults in a function's signature, for parameters that its YAML file leaves out."""
        found = self.find()
        parameters = {} if isinstance(found, Study) else inspect.signature(found).parameters
        return {name: p.default for name, p in parameters.items() if p.default is not inspect.Parameter.empty}

    @property
    def declared_version(self) -> int | None:
        """A function's module may say `MODEL_VERSION = 2`, and so take charge of when old results go stale."""
        found = self.find()
        return found.version if isinstance(found, Study) else declared_version(found)


def _import(model: Model) -> Any:
    module_name, _, name = model.target.replace(":", ".").rpartition(".")
    if not module_name:
        raise InputError(f"model: {model.target} must have the form module.function.")
    clash = " core and sweeps are this tool's own packages: rename your module." if model.shipped else ""
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name)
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


def describe_exception(error: BaseException) -> str:
    """One line: what was raised, and where."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith("<frozen")]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}"[:2000].removesuffix(": ") + where
