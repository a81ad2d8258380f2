"""Typed, documented values: a study's parameters and metrics, and the entries of a YAML preset.

`Annotated[float, About("Speed of one rebuild.", "MB/s", gt=0)]` says all there is to say about one. It works
in a dataclass, a `TypedDict` and a `Preset` alike.
"""

import enum
import math
import numbers
import operator
import types
import typing
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Literal, Union

import pydantic
from pydantic_core import core_schema

from core.errors import InputError, quote, suggest
from core.units import parse_exact

_BOUNDS = {
    "gt": (operator.gt, "above"),
    "ge": (operator.ge, "at least"),
    "lt": (operator.lt, "below"),
    "le": (operator.le, "at most"),
}


@dataclass(frozen=True)
class About:
    """A line of help, the unit that the value is held in, and its range.

    Shares have the unit `fraction`. `added` marks a parameter that is newer than its study's model version:
    it stays out of `trial_id` while it has its default, so that older result folders still resume.
    """

    help: str = ""
    unit: str = ""
    gt: float | None = None
    ge: float | None = None
    lt: float | None = None
    le: float | None = None
    added: bool = False

    def __get_pydantic_core_schema__(
        self, source: Any, handler: pydantic.GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        field = Field("", source, self)
        if hasattr(field.kind, "parse"):
            return core_schema.no_info_plain_validator_function(field.interpret)
        return core_schema.no_info_before_validator_function(field.interpret, handler(source))

    @property
    def range(self) -> str:
        """The bounds in words."""
        limits = ((words, getattr(self, key)) for key, (_, words) in _BOUNDS.items())
        return " and ".join(f"{words} {limit:,.12g}" for words, limit in limits if limit is not None)

    def admits(self, value: float) -> bool:
        limits = ((holds, getattr(self, key)) for key, (holds, _) in _BOUNDS.items())
        return all(limit is None or holds(value, limit) for holds, limit in limits)


class Preset(pydantic.BaseModel):
    """A structured parameter, written as a YAML mapping and chosen as an option of a config group."""

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid")

    @pydantic.model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise InputError(f"unknown key {quote(key)}. {suggest(str(key), cls.model_fields)}")
        return data


@dataclass(frozen=True)
class Field:
    """One named value. A class with a `parse(text)` class method, such as `Code`, can be its type."""

    name: str
    annotation: Any
    about: About

    @cached_property
    def _members(self) -> tuple[Any, ...]:
        is_union = typing.get_origin(self.annotation) in (Union, types.UnionType)
        return typing.get_args(self.annotation) if is_union else (self.annotation,)

    @cached_property
    def optional(self) -> bool:
        return type(None) in self._members

    @cached_property
    def words(self) -> tuple[Any, ...]:
        """The fixed options, if the type has any."""
        literals = (member for member in self._members if typing.get_origin(member) is Literal)
        return tuple(word for member in literals for word in typing.get_args(member))

    @cached_property
    def kind(self) -> Any:
        """The type apart from `None` and fixed options; None if nothing else is allowed."""
        kinds = [m for m in self._members if m is not type(None) and typing.get_origin(m) is not Literal]
        if set(kinds) == {int, float}:
            return float
        return None if not kinds else kinds[0] if len(kinds) == 1 else object

    @cached_property
    def _adapter(self) -> pydantic.TypeAdapter[Any]:
        return pydantic.TypeAdapter(self.annotation)

    def parse(self, raw: Any) -> Any:
        """The checked value for what a user wrote, in the field's unit."""
        try:
            value = self.interpret(raw)
            if self.kind in (int, float, str, None) or hasattr(self.kind, "parse"):
                return value
            return self._adapter.validate_python(value)
        except pydantic.ValidationError as error:
            raise InputError(explain(error, self.name)) from None
        except pydantic.PydanticSchemaGenerationError:
            raise InputError(f"{self.name}: its type, {self.annotation}, cannot be set from YAML.") from None
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def interpret(self, raw: Any) -> Any:
        """Resolve units, spellings and options. Structured values pass unchanged."""
        spelled = str(raw).strip().lower() if isinstance(raw, str | numbers.Number) else None
        for word in self.words:
            if spelled == str(word).lower():
                return word
        if self.optional and (raw is None or spelled in ("none", "null")):
            return None
        if raw is None:
            raise InputError("a value is needed.")
        if self.kind is None:
            raise InputError(f"{quote(raw)} is not an option. {suggest(str(raw), map(str, self.words))}")
        if self.kind in (int, float):
            return self._number(raw)
        if isinstance(self.kind, enum.EnumType) and spelled is not None and not isinstance(raw, self.kind):
            return self._member(raw)
        if self.kind is str or hasattr(self.kind, "parse"):
            if isinstance(raw, list | dict):
                raise InputError(f"expected one value, not {quote(raw)}. To sweep it, put it under grid:.")
            return raw if isinstance(raw, self.kind) else getattr(self.kind, "parse", str)(str(raw))
        return raw

    def _member(self, raw: Any) -> Any:
        """Of an enum, by its value or else its name."""
        members = self.kind.__members__
        spellings = {name.lower(): member for name, member in members.items()} | dict(members)
        spellings |= {str(member.value): member for member in members.values()}
        for text in (str(raw), str(raw).removeprefix(f"{self.kind.__name__}.").lower()):
            if text in spellings:
                return spellings[text]
        try:
            return self.kind(raw)
        except ValueError:
            raise InputError(f"{quote(raw)} is not an option. {suggest(str(raw), members)}") from None

    def _number(self, raw: Any) -> float:
        exact = self.exact(raw)
        if self.kind is int and exact.denominator != 1:
            raise InputError(f"{quote(raw)} is not a whole number.")
        if abs(exact) >= (2**63 if self.kind is int else 1e300):
            raise InputError(f"{quote(raw)} is too large.")
        value: float = self.kind(exact)
        if self.about.admits(value):
            return value
        share = self.about.unit == "fraction"
        problem = f"{raw} is out of range: it must be {self.about.range}"
        if share and "%" not in str(raw) and self.about.admits(value / 100):
            raise InputError(f"{problem}. For {value:g} percent, write {value:g}%.")
        raise InputError(f"{problem}{'' if share else ' ' + self.about.unit}".rstrip() + ".")

    def exact(self, raw: Any) -> Fraction:
        """A number or quantity in the field's unit, neither rounded nor checked against the range."""
        if isinstance(raw, str):
            try:
                return parse_exact(raw, self.about.unit)
            except InputError as error:
                others = f" Or write {' or '.join(map(str, self.words))}." if self.words else ""
                raise InputError(f"{error}{others}") from None
        if isinstance(raw, bool) or not isinstance(raw, numbers.Real):
            advice = " To sweep it, write a,b or put it under grid:." if isinstance(raw, list) else ""
            raise InputError(f"{quote(raw)} is not a number.{advice}")
        if not isinstance(raw, numbers.Integral) and not math.isfinite(raw):
            raise InputError(f"{raw} is not a finite number.")
        return Fraction(str(raw))


def fields_of(record: Any) -> dict[str, Field]:
    """The fields of a dataclass, `TypedDict`, `Preset` or function, in their order."""
    if isinstance(record, type) and issubclass(record, pydantic.BaseModel):
        hints = {name: info.rebuild_annotation() for name, info in record.model_fields.items()}
    else:
        hints = typing.get_type_hints(record, include_extras=True)
    found = {}
    for name, hint in hints.items():
        if typing.get_origin(hint) in (typing.NotRequired, typing.Required):
            hint = typing.get_args(hint)[0]
        annotation, *extras = typing.get_args(hint) if typing.get_origin(hint) is Annotated else (hint,)
        about = next((extra for extra in extras if isinstance(extra, About)), About())
        found[name] = Field(name, annotation, about)
    return found


def explain(error: pydantic.ValidationError, within: str) -> str:
    """Pydantic's first complaint as one sentence that starts with the key's path."""
    first = error.errors(include_url=False)[0]
    path = ".".join(str(part) for part in (within, *first["loc"]) if part != "")
    if first["type"] == "missing":
        return f"{path} is missing."
    if first["type"] == "value_error":
        return f"{path}: {first['ctx']['error']}"
    return f"{path}: {first['msg'].lower()}, not {quote(first['input'])}."
