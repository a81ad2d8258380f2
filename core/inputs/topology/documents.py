"""A saved terminal session as JSON documents and lines of text, and the checked values in them."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.errors import InputError, quote
from core.inputs.text import head, read_text

MAX_BYTES = 256 << 20
MAX_NAME = 256
_LINE_CHARS = 4096  # only lists of removed snapshots are longer

Line = tuple[int, str]

_JSON_START = re.compile(r'(?m)^[ \t]*(?:report \d+|dumped [a-z_]+)?(\{\s*"|\[\s*\{\s*")')
_NOT_A_NUMBER = re.compile(r'(?<=":)(\s*)-?(?:nan|inf)\b')  # Ceph prints these bare
_SIZE = re.compile(r"(\d{1,20}(?:[.,]\d{1,9})?) ?([kKMGTPE]?)(?:i?B|i)?")


class Damaged(ValueError):
    """What is wrong with a file, as a clause. `reading_file` adds the file's name."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


def unreadable(line: Line, what: str) -> Damaged:
    return Damaged(f"{quote(' '.join(line[1].split()))} is no whole {what}", line[0])


@contextmanager
def reading_file(name: object) -> Iterator[None]:
    """Whatever is of the wrong shape inside this block becomes one message."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        where = f", line {error.line}," if isinstance(error, Damaged) and error.line else ""
        problem = str(error) if isinstance(error, Damaged) else "a value is of the wrong kind"
        if isinstance(error, KeyError):
            problem = f"it lacks {quote(error.args[0])}"
        raise InputError(
            f"{name}{where} is damaged or cut short: {problem}. Save the command's whole output again, with `>`."
        ) from None


def tidy(text: str) -> str:
    """Undo what web pages and mail do to pasted output."""
    text = text.replace("\xa0", " ").replace("\u202f", " ").replace("\u200b", "")
    if text.lstrip().startswith(">") and not re.search(r"(?m)^[^>\n]", text):
        return re.sub(r"(?m)^>+ ?", "", text)
    return text


def start_of(path: Path) -> str:
    """The first 64 KiB without blank lines, to tell a format by. JSON may be all one line, after an empty one."""
    lines = tidy("\n".join(head(path))).split("\n")
    return "\n".join(line.rstrip() for line in lines if line.strip())


def split(path: Path) -> tuple[list[Any], list[Line]]:
    """The JSON documents of a file, and the numbered lines around them: tables, prompts, standard error."""
    text = tidy(read_text(path, MAX_BYTES))
    if "nan" in text or "inf" in text:
        text = _NOT_A_NUMBER.sub(r"\1null", text)
    documents: list[Any] = []
    lines: list[Line] = []
    at, number = 0, 1
    while True:
        start = _JSON_START.search(text, at)
        around = text[at : start.start() if start else None].split("\n")
        lines += enumerate((line[:_LINE_CHARS].expandtabs().rstrip() for line in around), number)
        if not start:
            return documents, lines
        try:
            document, end = json.JSONDecoder().raw_decode(text, start.start(1))
        except json.JSONDecodeError as error:
            at_end = "\n" not in text[error.pos :].strip()
            raise Damaged("its JSON breaks off" if at_end else "its JSON is not valid", error.lineno) from None
        except RecursionError:
            raise InputError(f"{path} is nested far deeper than any output of Ceph or ZFS.") from None
        if re.match(r"\s*[,\]}]", text[end : end + 200]):
            raise Damaged("it holds only a part of a JSON document")
        documents.append(document)
        number += text.count("\n", at, end)
        at = end


def name(value: object) -> str:
    """A name as it is written, but for characters that would steer a terminal."""
    if not isinstance(value, str) or not value or len(value) > MAX_NAME:
        raise Damaged(f"{quote(value)} is no name of 1 to {MAX_NAME} characters")
    return value if value.isprintable() else "".join(c if c.isprintable() else "?" for c in value)


def amount(value: Any, what: str, most: float = 2.0**70) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number <= most:
        raise Damaged(f"{quote(value)} cannot be {what}")
    return number


def whole(value: Any, what: str, least: int = 0, most: int = 1 << 70) -> int:
    if isinstance(value, str) and re.fullmatch(r"-?\d{1,22}", value):
        value = int(value)
    if type(value) is not int or not least <= value <= most:
        limit = f", which is from {least:,} to {most:,}" if most < 1 << 30 else ""
        raise Damaged(f"{quote(value)} cannot be {what}{limit}")
    return value


def size(value: object) -> int | None:
    """Bytes from 1862G, 4.5 TiB or a plain number. Ceph's and ZFS's units are all binary. A dash is unknown."""
    if value is None or value == "-":
        return None
    found = _SIZE.fullmatch(str(value))
    if not found:
        raise Damaged(f"{quote(value)} is no size")
    if not found[2] and found[1].isdecimal():
        return int(found[1])
    return round(float(found[1].replace(",", ".")) * (1 << 10 * " KMGTPE".index(found[2].upper() or " ")))
