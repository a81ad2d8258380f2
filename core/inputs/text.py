"""Any text file as clean UTF-8 with `\\n` line ends, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from core.errors import InputError
from core.inputs import workbooks

BLOCK_BYTES = 1 << 23
_HEAD_BYTES = 1 << 16
_STARTS_KEPT = 8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, or a workbook that is damaged or no .xlsx. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx without a password, or as CSV",
    b"PAR1": "a Parquet file, where text is needed",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows_1252", _as_windows_1252)


class _Start(NamedTuple):
    parquet: bool
    sheets: dict[str, list[str]]


_starts: ContextVar[dict[Path, _Start] | None] = ContextVar("starts", default=None)


@contextmanager
def looking_once() -> Iterator[None]:
    """In this block, all the readers that try a file share one look at its start."""
    known = _starts.get()
    token = _starts.set({} if known is None else known)
    try:
        yield
    finally:
        _starts.reset(token)


def blocks(
    path: Path, warn: Callable[[str], None] | None = None, size: int = BLOCK_BYTES, sheet: str = ""
) -> Iterator[bytes]:
    """The text in pieces of about `size` bytes, each of whole lines. Bytes that are no UTF-8 are Windows-1252.

    Of a workbook, the rows of `sheet` or else of the first. A smaller `size` is for a look at the start, and cuts
    a line of over 64 KiB where it would have to read on.
    """
    if _is_workbook(path):
        if sheet := sheet or next(iter(heads(path))):
            yield from workbooks.sheet_blocks(path, sheet)
        return
    rest = b""
    for piece in _decoded(path, size, warn):
        rest += piece
        if len(rest) > 8 * BLOCK_BYTES:
            raise InputError(f"{path} has a line of over {8 * BLOCK_BYTES >> 20} MiB: it is no table or log.")
        end = max(rest.rfind(b"\n"), rest.rfind(b"\r", 0, -1)) + 1  # a last \r may be half of \r\n
        if not end and size < BLOCK_BYTES and len(rest) >= _HEAD_BYTES:
            end = len(rest)
        if end:
            yield _tidy(rest[:end])
            rest = rest[end:]
    if rest := rest.rstrip(b"\x1a"):  # the end-of-file mark of DOS
        yield _tidy(rest).removesuffix(b"\n") + b"\n"


def read_text(path: Path, most_bytes: int) -> str:
    """All of a file that is no table. It may be one long line."""
    content = bytearray()
    for piece in _decoded(path, BLOCK_BYTES, None):
        content += piece
        if len(content) > most_bytes:
            raise InputError(f"{path} is larger than the limit of {most_bytes >> 20} MiB for such a file.")
    text = _tidy(bytes(content).rstrip(b"\x1a")).decode()
    return text and text.removesuffix("\n") + "\n"


def head(path: Path) -> list[str]:
    """The first lines, 64 KiB of them at most, to tell a format by. A long last one is cut. A Parquet file has none."""
    return list(next(iter(heads(path).values())))


def heads(path: Path) -> dict[str, list[str]]:
    """The `head` of each sheet. A file that is no workbook has one, without a name."""
    return _start(path).sheets


def is_parquet(path: Path) -> bool:
    known = (_starts.get() or {}).get(path)
    return known.parquet if known else _magic(path).startswith(b"PAR1")


def _is_workbook(path: Path) -> bool:
    return _magic(path).startswith(b"PK\x03\x04") and workbooks.is_workbook(path)


def _start(path: Path) -> _Start:
    known = _starts.get()
    if known is None:
        return _look(path)
    if path not in known:
        if len(known) >= _STARTS_KEPT:
            del known[next(iter(known))]
        known[path] = _look(path)
    return known[path]


def _look(path: Path) -> _Start:
    if is_parquet(path):
        return _Start(True, {"": []})
    if _is_workbook(path):
        sheets = workbooks.first_lines(path) or {"": []}
    else:
        with closing(_decoded(path, _HEAD_BYTES, None)) as pieces:  # type: ignore[type-var]
            start, more = next(pieces, b""), next(pieces, b"")
        lines = _tidy(start.rstrip(b"\x1a")).decode().split("\n")
        cut_short = bool(more) and len(lines[-1]) < _HEAD_BYTES / 8
        sheets = {"": lines[:-1] if cut_short or not lines[-1] else lines}
    return _Start(False, {name: [line[:_HEAD_BYTES] for line in lines] for name, lines in sheets.items()})


def _tidy(block: bytes) -> bytes:
    """Without the padding of fixed-width exports and a terminal's colours, and with one kind of line end."""
    if b"\0" in block or b"\x1b" in block:
        block = re.sub(rb"\0+|\x1b\[[\d;]*[mK]", b"", block)
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block


def _magic(path: Path) -> bytes:
    try:
        with path.open("rb") as handle:
            return handle.read(10)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None


def _open(path: Path) -> Any:
    magic = _magic(path)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY":
        return bz2.open(path)
    if magic.startswith(b"\xfd7zXZ"):
        return lzma.open(path)
    if magic.startswith(b"\x28\xb5\x2f\xfd"):
        import pyarrow as pa

        return pa.input_stream(str(path), compression="zstd")
    return path.open("rb")


def _decoded(path: Path, size: int, warn: Callable[[str], None] | None) -> Iterator[bytes]:
    try:
        with _open(path) as handle:
            piece = handle.read(size)
            encoding = _encoding(piece, path)
            decoder = codecs.getincrementaldecoder(encoding)("windows_1252" if encoding == "utf-8" else "replace")
            while piece:
                plain = encoding == "utf-8" and piece.isascii() and not decoder.getstate()[0]
                text = piece if plain else decoder.decode(piece).replace("\ufeff", "").encode()  # joined files
                if warn and not plain and encoding == "utf-8" and _has_foreign_words(piece):
                    warn(
                        f"{path.name} is not UTF-8, and is read as Windows-1252. If names look wrong, save it as UTF-8."
                    )
                yield text
                piece = handle.read(size)
            yield decoder.decode(b"", final=True).encode()
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"cannot read {path}, which is damaged or cut short: {error}") from None


def _has_foreign_words(piece: bytes) -> bool:
    """Western text has accents here and there. Other code pages have runs of bytes that are no UTF-8."""
    return bool(re.search("[\udc80-\udcff]{2}[^ ,;\n]?[\udc80-\udcff]", piece[4:-4].decode(errors="surrogateescape")))


def _encoding(start: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for magic, what in _NOT_TEXT.items():
        if start.startswith(magic):
            raise InputError(f"{path} is {what}.")
    sample = start[:2048]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if sum(byte < 9 for byte in sample) > len(sample) / 50:
        raise InputError(f"{path} is not a text file. Unpack an archive; convert a binary trace to text.")
    return "utf-8"
