"""Users' YAML, read without YAML 1.1's surprises: `no` and `1:30` stay text, `010` is ten, no key stands twice."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from core.errors import InputError
from core.inputs.text import read_text

MAX_BYTES = 4 << 20
MAX_NODES = 200_000
MAX_DEPTH = 40


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]{0,30})",
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping that a YAML file holds."""
    return parse_yaml(read_text(path, MAX_BYTES), str(path))


def parse_yaml(text: str, name: str) -> dict[str, Any]:
    text = _plain_typography(text)
    try:
        _count_quickly(text, name)
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return {}
        _check(root, name, text, 0, [MAX_NODES])
        content = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        advice = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise InputError(f"{name}{line}: not valid YAML: {error.problem}.{advice}") from None
    except (yaml.YAMLError, RecursionError, ValueError, LookupError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name}: not valid YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(content, dict):
        raise InputError(f"{name} must hold `key: value` lines, each with a space after the colon.")
    return content


def _plain_typography(text: str) -> str:
    """Undo what word processors and web pages do to pasted text."""
    text = text.translate({0xA0: " ", 0x202F: " ", 0x200B: None})
    text = re.sub(r"(?m)(^|[\s\[,])[“„]([^“”\n\"]*)[”“](?=[\s\],:]|$)", r'\1"\2"', text)
    text = re.sub(r"(?m)(^|[\s\[,])‘([^‘’\n']*)’(?=[\s\],:]|$)", r"\1'\2'", text)
    return re.sub(r"(?m)(?<=\S) *+\t[ \t]*|(?<![ \t])[ \t]++$", " ", text)


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} expands, with its aliases, beyond the limit of {MAX_NODES:,} values "
        f"or {MAX_DEPTH} levels. Write long axes as range()."
    )


def _count_quickly(text: str, name: str) -> None:
    """The parser in C finds a long file to be over the limits far sooner than the one in Python."""
    if len(text) < 10_000:
        return
    nodes = depth = 0
    with suppress(yaml.YAMLError):  # which the other parser words better
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            nodes += isinstance(event, yaml.NodeEvent)
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if nodes > MAX_NODES or depth > MAX_DEPTH + 1:
                raise _too_large(name)


def _check(node: yaml.Node, name: str, text: str, depth: int, budget: list[int]) -> None:
    """Walk the tree as its aliases would expand it, before anything is built."""
    budget[0] -= 1
    if budget[0] < 0 or depth > MAX_DEPTH:
        raise _too_large(name)
    where = f"{name}, line {node.start_mark.line + 1}"
    if isinstance(node, yaml.SequenceNode):
        written = text[node.start_mark.index : node.end_mark.index] if node.flow_style else ""
        if split := re.search(r"[\[ ](\d{1,3},0\d\d|\d+,\d+%)(?=[,\] ])", written[:10_000]):
            raise InputError(
                f"{where}: in a list, {split[1]} is two values. Write a number with a decimal point and "
                "without a thousands separator, and put a space between two numbers."
            )
        for item in node.value:
            _check(item, name, text, depth + 1, budget)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                problem = f"{key.value} stands twice" if isinstance(key, yaml.ScalarNode) else "must be text"
                raise InputError(f"{name}, line {key.start_mark.line + 1}: the key {problem}.")
            seen.add(key.value)
            _check(value, name, text, depth + 1, budget)
