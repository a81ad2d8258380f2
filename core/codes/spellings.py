"""The ways in which people spell codes."""

import re
from typing import Literal, NamedTuple

from core.errors import InputError, quote

_RAID_PARITY = {"raid0": 0, "raid5": 1, "raid6": 2, "raidz": 1, "raidz1": 1, "raidz2": 2, "raidz3": 3}
_N = r"(\d{1,6})"
_MOST_LOCAL_PARITY = 32  # in all; counting the patterns takes its fifth power
_FORMS = (
    "Write 8+3 (data + parity), 8-of-11, k8m3, 3x (copies), raid6:8, lrc:12+2+2, lrc:k8m4l6, clay:8+4, "
    "10+2/17+3 (two levels), draid2:6d:24c:1s or EC:4."
)


class Spelled(NamedTuple):
    """A family of codes, and the numbers that its class takes. Two levels have k and m across hosts, then inside."""

    family: Literal["plain", "clay", "azure", "ceph", "two levels", "draid", "set"]
    numbers: tuple[int, ...]


def read(text: str) -> Spelled:
    spelling = re.sub(r"\s*([-+:,=()/])\s*", r"\1", text.strip().lower())
    if "/" in spelling:
        code = _two_level(spelling, text)
    elif spelling.startswith("lrc"):
        code = _local(spelling[3:], text)
    elif spelling.startswith("clay"):
        code = _clay(spelling[4:], text)
    elif spelling.startswith("draid"):
        code = _draid(spelling[5:], text)
    elif match := re.fullmatch(rf"ec:(?:{_N}|default)", spelling):
        code = Spelled("set", (0, int(match[1] or -1)))
    else:
        code = Spelled("plain", _plain(spelling, text))
    return code


def _plain(spelling: str, text: str) -> tuple[int, int]:
    k, m = _data_and_parity(spelling, text)
    if k < 1 or m < 0:
        raise InputError(f"the code {quote(text)} leaves {k} data and {m} parity fragments.")
    return k, m


def _data_and_parity(spelling: str, text: str) -> tuple[int, int]:
    for pattern in (rf"{_N}\+{_N}", rf"k=?{_N}[, ]?m=?{_N}", rf"(?:rs|rs-legacy|xor)-{_N}-{_N}-\d+k"):
        if match := re.fullmatch(pattern, spelling):
            return int(match[1]), int(match[2])
    if match := re.fullmatch(rf"{_N}[- ]?of[- ]?{_N}", spelling):
        return int(match[1]), int(match[2]) - int(match[1])
    if match := re.fullmatch(rf"{_N} ?[x×]", spelling):
        return 1, int(match[1]) - 1
    if match := re.fullmatch(rf"(?:mirror|raid[- ]?1)(?::{_N})?|raid[- ]?(?:10|1\+0)", spelling):
        return 1, int(match[1] or 2) - 1
    if match := re.fullmatch(rf"raid[- ]?(?:(1)|([56])\+?)0(?::{_N})?", spelling):
        group = f"raid{match[2]}:8, with the width of one group" if match[2] else "raid10"
        raise InputError(f"{quote(text)} is several groups. Write code={group}, and the drives of all in disks=.")
    if match := re.fullmatch(rf"raid[- ]?(z?\d?)(?::{_N})?", spelling):
        level = "raid" + match[1]
        if level in _RAID_PARITY and match[2]:
            return int(match[2]) - _RAID_PARITY[level], _RAID_PARITY[level]
        if level in _RAID_PARITY:
            raise InputError(f"{quote(text)} needs its width in disks, such as {level}:8.")
    if match := re.fullmatch(rf"rs[-(]?{_N}[-,]{_N}\)?", spelling):
        a, b = int(match[1]), int(match[2])
        low, high = sorted((a, b))
        raise InputError(
            f"{quote(text)} means different things in different tools: write {a}+{b} for {a} data and "
            f"{b} parity fragments, or {low}+{high - low} for {low} data fragments of {high} in all."
        )
    if match := re.fullmatch(rf"(?:[a-z]+:?)?{_N}\+{_N}\+{_N}", spelling):
        raise InputError(f"{quote(text)} is not a code. For a local one, write lrc:{'+'.join(match.groups())}.")
    raise InputError(f"{quote(text)} is not a code. {_FORMS}")


def _two_level(spelling: str, text: str) -> Spelled:
    how = "Write the code across hosts, then the one inside each: 10+2/17+3."
    try:
        across, inside = (_plain(re.sub(r"^\((.*)\)$", r"\1", part), text) for part in spelling.split("/"))
    except ValueError:
        raise InputError(f"{quote(text)} is not two plain codes. {how}") from None
    if not inside[1] or not across[1]:
        raise InputError(f"{quote(text)} needs parity at both levels. {how}")
    return Spelled("two levels", (*across, *inside))


def _local(rest: str, text: str) -> Spelled:
    if match := re.fullmatch(rf":{_N}\+{_N}\+{_N}", rest):
        k, groups, shared = map(int, match.groups())
        if not k or not groups or k % groups:
            fit = min((g for g in range(1, k + 1) if k % g == 0), key=lambda g: (abs(g - groups), -g), default=2)
            raise InputError(
                f"{quote(text)}: {k} data fragments do not make {groups} equal groups. "
                f"Write data + local + global, such as lrc:{k or 12}+{fit}+{shared}."
            )
        code = Spelled("azure", (k, groups + shared, groups))
    elif match := re.fullmatch(rf":k=?{_N}[, ]?m=?{_N}[, ]?l=?{_N}", rest):
        k, m, size = map(int, match.groups())
        fits = [(k + m) // g for g in range(1, min(k, m) + 1) if k % g == m % g == 0]
        if size not in fits:
            example = f"k{k}m{m}l{min(fits, key=lambda fit: abs(fit - size))}" if fits else "k8m4l6"
            raise InputError(
                f"{quote(text)}: Ceph needs (k+m)/l to be a whole number that divides k and m, as in lrc:{example}."
            )
        code = Spelled("ceph", (k, m + (k + m) // size, (k + m) // size))
    else:
        raise InputError(
            f"{quote(text)} is not a local code. Write lrc:12+2+2 (Azure's: data + local + global parities) "
            "or lrc:k8m4l6 (Ceph's)."
        )
    if (parities := code.numbers[1]) > _MOST_LOCAL_PARITY:
        raise InputError(f"{quote(text)} has {parities} parities, and a local code may have {_MOST_LOCAL_PARITY}.")
    return code


def _clay(rest: str, text: str) -> Spelled:
    match = re.fullmatch(rf":{_N}\+{_N}", rest) or re.fullmatch(rf":k=?{_N}[, ]?m=?{_N}", rest)
    if not match or min(map(int, match.groups())) < 2:
        raise InputError(f"{quote(text)} is not a Clay code. Write clay:8+4, with at least two of data and of parity.")
    return Spelled("clay", (int(match[1]), int(match[2])))


def _draid(rest: str, text: str) -> Spelled:
    match = re.fullmatch(r"([123]?)((?::\d{1,6}[dcs])*)", rest)
    given = re.findall(r"(\d+)([dcs])", match[2]) if match else []
    counts = {letter: int(number) for number, letter in given}
    if not match or "c" not in counts or len(counts) < len(given):
        raise InputError(
            f"{quote(text)} is not a dRAID vdev. Write draid2:6d:24c:1s: parity (1 to 3), data, children, spares."
        )
    parity, children, spares = int(match[1] or 1), counts["c"], counts.get("s", 0)
    data = counts.get("d", min(children - spares - parity, 8))
    if data < 1 or data + parity + spares > children:
        least = max(data, 1) + parity + spares
        raise InputError(
            f"{quote(text)} needs a data drive, and children for data, parity and spares: "
            f"at least draid{parity}:{max(data, 1)}d:{least}c:{spares}s."
        )
    return Spelled("draid", (data, parity, children, spares))
