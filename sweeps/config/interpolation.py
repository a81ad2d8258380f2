"""`${...}`, evaluated by OmegaConf itself, over a config in which some keys are looked up as they are asked for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from hydra.core.utils import setup_globals
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from core.errors import InputError

_RESOLVER = "storage_sweeps.value"
_look_up: ContextVar[Callable[[str], Any]] = ContextVar("look_up")


class Verbatim(str):
    """Text that came from a data file, or is a file's name. Whatever it spells, it is not evaluated."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Verbatim({super().__repr__()})"


def interpolations(raw: Any) -> Iterator[str]:
    """The texts in a value that have `${`."""
    if isinstance(raw, Mapping | list | tuple):
        for item in raw.values() if isinstance(raw, Mapping) else raw:
            yield from interpolations(item)
    elif isinstance(raw, str) and not isinstance(raw, Verbatim) and "${" in raw:
        yield raw


def follows(raw: Any) -> bool:
    return any(interpolations(raw))


def mentions(raw: Any, name: str) -> bool:
    """Whether some `${...}` in a value could lead to the key `name`, be it through a resolver."""
    word = re.compile(rf"\$\{{.*(?<![\w-]){re.escape(name)}(?![\w-]).*\}}", re.DOTALL)
    return any(map(word.search, interpolations(raw)))


def escaped(text: str) -> str:
    """What to write so that interpolation gives `text`."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


class Scope:
    """`values` as a config. The keys in `asked_for` get theirs from `look_up`, and those are never evaluated.

    Scopes that share a `cache` agree on what resolvers such as `now` give.
    """

    def __init__(
        self,
        values: Mapping[str, Any],
        asked_for: Collection[str],
        look_up: Callable[[str], Any],
        cache: dict[str, Any],
    ) -> None:
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        if not OmegaConf.has_resolver(_RESOLVER):
            OmegaConf.register_new_resolver(_RESOLVER, lambda place: _look_up.get()(place))
        self._names, self._look_up, self._cache = list(asked_for), look_up, cache
        self._failure: Exception | None = None
        lazy = {name: f"${{{_RESOLVER}:{place}}}" for place, name in enumerate(self._names)}
        self._texts: dict[str, str] = {}
        try:
            self._config = OmegaConf.create(_local({**values, **lazy}), flags={"allow_objects": True})
        except OmegaConfBaseException as error:
            raise InputError(f"cannot resolve {error.full_key}: {str(error).splitlines()[0]}.") from None
        OmegaConf.set_cache(self._config, defaultdict(dict, cache))

    def value(self, raw: Any, key: str | None = None) -> Any:
        """What `raw` comes to at the top of the config, or at `key` if it stands there."""
        token = _look_up.set(self._answer)
        try:
            if key is None and (key := self._texts.get(repr(raw))) is None:
                key = f"_asked_{len(self._texts)}"
                self._config[key] = _local(raw)
                self._texts[repr(raw)] = key
            found = OmegaConf.select(self._config, key, throw_on_missing=True)
            if OmegaConf.is_config(found):
                found = OmegaConf.to_container(found, resolve=True, throw_on_missing=True)
        except (OmegaConfBaseException, RecursionError) as error:
            text = next(interpolations(raw), raw)
            raise self._failure or InputError(f"cannot resolve {text}: {str(error).splitlines()[0]}.") from None
        finally:
            _look_up.reset(token)
            self._failure = None
        self._cache.update(OmegaConf.get_cache(self._config))
        return found

    def _answer(self, place: Any) -> Any:
        try:
            found = self._look_up(self._names[place])
        except InputError as error:
            self._failure = error  # OmegaConf would wrap it in words of its own
            raise
        if isinstance(found, dict | list):
            return OmegaConf.create(_each_text(found, escaped), flags={"allow_objects": True})
        return found


def _local(raw: Any) -> Any:
    """Hydra's own resolver reads a global that only its launchers set. Here `hydra` is a key of the config."""
    return _each_text(raw, lambda text: text.replace("${hydra:", "${hydra."))


def _each_text(raw: Any, change: Callable[[str], str]) -> Any:
    if isinstance(raw, Mapping):
        return {key: _each_text(item, change) for key, item in raw.items()}
    if isinstance(raw, list | tuple):
        return [_each_text(item, change) for item in raw]
    return escaped(str(raw)) if isinstance(raw, Verbatim) else change(raw) if type(raw) is str else raw
