"""The formats of block traces: their columns, units and names for operations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from core.inputs.headers import Columns

TraceFormat = Literal[
    "auto",
    "msr",
    "spc",
    "alibaba",
    "tencent",
    "cloudphysics",
    "disksim",
    "blkparse",
    "fio",
    "csv",
    "parquet",
    "closed_loop",
]
AddressUnit = Literal["auto", "bytes", "sectors"]

UNKNOWN, READ, WRITE, OTHER = range(4)  # OTHER moves no data: a flush, a discard


def _named(word: str) -> int:
    """By a word, Linux's letters or a SCSI operation code."""
    return _NAMES.get(word.removeprefix("0x"), UNKNOWN)


def _by_letters(letters: str) -> int:
    return OTHER if "d" in letters else WRITE if "w" in letters else READ if "r" in letters else OTHER


def one_writes(word: str) -> int:
    return {"0": READ, "false": READ, "1": WRITE, "true": WRITE}.get(word) or _named(word)


def one_reads(word: str) -> int:
    return {"0": WRITE, "false": WRITE, "1": READ, "true": READ}.get(word) or _named(word)


def _odd_reads(flags: str) -> int:
    try:
        return READ if int(flags, 16) & 1 else WRITE
    except ValueError:
        return UNKNOWN


_NAMES = {
    name: op
    for names, op in (
        ("r rd read reads rs ra rm rsm 08 28 a8 88", READ),
        ("w wr write writes ws wm wsm wfs fws fwfs 0a 2a aa 8a", WRITE),
        ("d ds f n trim discard unmap flush sync datasync 35 42 91", OTHER),
    )
    for name in names.split()
}


@dataclass(frozen=True)
class Format:
    """A table is known by its `header`, or else by one of the `shapes` of its rows; a log by its `line`.

    Attributes:
        time_unit: `auto` where the header or the size of the stamps must tell.
        header: the columns by this format's names for them, which `ROLES` translates.
        shapes: a pattern for each column; those whose names start with `_` are not read.
        other_lines: lines of a log that are sound, and no request.
    """

    title: str
    time_unit: str
    offset_unit: AddressUnit = "bytes"
    size_unit: AddressUnit = "bytes"
    op_of: Callable[[str], int] = _named
    header: Columns | None = None
    shapes: tuple[Mapping[str, str], ...] = ()
    line: str = ""
    other_lines: str = ""


ROLES = {
    "timestamp": "time",
    "hostname": "host",
    **dict.fromkeys(("type", "opcode", "io_type"), "op"),
    **dict.fromkeys(("lbn", "lba"), "offset"),
    "length": "size",
    **dict.fromkeys(("disk_number", "device_id", "volume_id", "asu"), "volume"),
}
SECTOR_ADDRESSES = ("lbn", "lba", "sector", "start_sector", "start_lba", "sector_number", "blkno")
SECTOR_COUNTS = ("sectors", "nr_sectors", "num_sectors", "n_sectors", "sector_count", "bcount")
OP_FLAGS = {"is_write": one_writes, "write": one_writes, "is_read": one_reads, "read": one_reads}

_TIME = ("timestamp", "ts", "arrival", "arrival_time", "start_time", "datetime", "date", "seconds", "t")
_OP = ("operation", "opcode", "io_type", "op_type", "request_type", "type", "rw", "read_write", "direction")
_REQUEST = {
    "op": (*_OP, "action", *OP_FLAGS),
    "offset": ("byte_offset", "address", "addr", "position", *SECTOR_ADDRESSES),
    "size": ("length", "len", "bytes", "io_size", "request_size", *SECTOR_COUNTS),
}
_VOLUME = {"volume": ("volume_id", "device", "device_id", "dev", "disk", "disk_number", "lun", "asu")}


def _exactly(names: str) -> Columns:
    return Columns(dict.fromkeys(names.split(), ()))


_N = r"\d[\d.,' ]*(e[-+]?\d+)?"  # a number, also as a spreadsheet may have left it
_ID = r"\d{1,9}"
_TICKS = r"1\d{17}|1[.,]\d+e\+?17|1\d\d([.,' ]\d{3}){5}"
_MSR = {"op": "read|write", "offset": _N, "size": _N}
_SPC = {"volume": _ID, "offset": _N, "size": _N, "op": "[rw]", "time": _N}
_EVENT = r"^\s*(?P<volume>\d+,\d+)\s+\d+\s+\d+\s+(?P<time>\d+\.\d+)\s+\d+\s+(?P<event>[A-Za-z]{1,2})\s+"

# In the order in which they are tried: the more a header must hold, the earlier.
FORMATS = {
    "blkparse": Format(
        "blkparse",
        "s",
        "sectors",
        "sectors",
        _by_letters,
        line=_EVENT + r"(?P<op>[A-Z]+)\s+(?P<offset>\d+)\s+\+\s+(?P<size>\d+)\s+"
        r"(?:<-\s*\(\s*(?P<origin>\d+,\d+)|[(\[<])",
        other_lines=_EVENT + r"([A-Z]*N[A-Z]*(\s|$)|[A-Z]+\s+(\d+\s+)?[(\[/])"  # events that name no sectors
        r"|^\s*(#|maj|CPU\d|Total|(PC|Reads?|Writes?|IO)\s|Throughput|Events|Skips|Input file)",
    ),
    "fio": Format(
        "fio iolog v3",
        "us",
        line=r"^\s*(?P<time>\d+)\s+(?P<volume>\S.*?)\s+(?P<op>read|write|trim|sync|datasync)"
        r"\s+(?P<offset>\d+)\s+(?P<size>\d+)\s*$",
        other_lines=r"^\s*fio version|\s(add|open|close|sync|datasync)\s*$",
    ),
    "closed_loop": Format(
        "closed-loop CSV",
        "auto",
        header=Columns({**_REQUEST, "think": ("think_time",)}, {"service": ("service_time",), **_VOLUME}),
    ),
    "msr": Format(
        "MSR Cambridge",
        "100ns",
        header=_exactly("timestamp hostname disk_number type offset size"),
        shapes=(
            {"time": _N, "host": ".+", "volume": _ID, **_MSR, "_response": ".*"},
            {"time": _TICKS, "host": ".+", "volume": _ID, **_MSR},
            {"time": _TICKS, **_MSR},
        ),
    ),
    "cloudphysics": Format(
        "CloudPhysics",
        "s",
        "sectors",
        header=_exactly("version time op size lbn"),
        shapes=({"_version": "[12]", "time": _N, "op": "[28a][8a]", "size": r"\d{3,}", "offset": _N},),
    ),
    "alibaba": Format(
        "Alibaba",
        "us",
        header=_exactly("device_id opcode offset length timestamp"),
        shapes=({"volume": _ID, "op": "[rw]", "offset": _N, "size": _N, "time": _N},),
    ),
    "spc": Format(
        "SPC",
        "s",
        "sectors",
        header=_exactly("asu lba size opcode timestamp"),
        shapes=(_SPC, {**_SPC, "_optional": ".*"}),
    ),
    "tencent": Format(
        "Tencent",
        "s",
        "sectors",
        "sectors",
        one_writes,
        header=_exactly("timestamp offset size io_type volume_id"),
        shapes=({"time": _N, "offset": _N, "size": _N, "op": "[01]", "volume": _N},),
    ),
    "disksim": Format(
        "DiskSim ASCII",
        "ms",
        "sectors",
        "sectors",
        _odd_reads,
        shapes=({"time": _N, "volume": r"\d{1,4}", "offset": _N, "size": _N, "op": "(0x)?1?[0-9a-f]"},),
    ),
    "csv": Format("CSV", "auto", header=Columns({"time": _TIME, **_REQUEST}, _VOLUME)),
}
