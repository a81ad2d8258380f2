"""Erasure codes, and the ways in which people spell them."""

import re
from dataclasses import dataclass

from core.errors import InputError, quote

MAX_WIDTH = 1024
_RAID_PARITY = {"raid0": 0, "raid5": 1, "raid6": 2, "raidz": 1, "raidz1": 1, "raidz2": 2, "raidz3": 3}
_N = r"(\d{1,6})"


@dataclass(frozen=True, order=True)
class Code:
    """`k` data and `m` parity fragments, of which any `k` restore the data. With `k` = 1 they are copies."""

    k: int
    m: int

    @property
    def width(self) -> int:
        return self.k + self.m

    def __str__(self) -> str:
        return f"{self.width}x" if self.k == 1 and self.m else f"{self.k}+{self.m}"

    @classmethod
    def parse(cls, text: str) -> "Code":
        """Read `8+3`, `8-of-11`, `3x`, `k8m3`, `raid5:9`, `raid6:8` or `raidz2:8`."""
        k, m = _data_and_parity(re.sub(r"\s*([-+:,=()])\s*", r"\1", text.strip().lower()), text)
        if k < 1 or m < 0:
            raise InputError(f"the code {quote(text)} leaves {k} data and {m} parity fragments.")
        if k + m > MAX_WIDTH:
            raise InputError(f"the code {quote(text)} is wider than {MAX_WIDTH} fragments.")
        return cls(k, m)


def _data_and_parity(spelling: str, text: str) -> tuple[int, int]:
    if match := re.fullmatch(rf"{_N}\+{_N}", spelling) or re.fullmatch(rf"k=?{_N}[, ]?m=?{_N}", spelling):
        return int(match[1]), int(match[2])
    if match := re.fullmatch(rf"{_N}[- ]?of[- ]?{_N}", spelling):
        return int(match[1]), int(match[2]) - int(match[1])
    if match := re.fullmatch(rf"{_N} ?[x×]", spelling):
        return 1, int(match[1]) - 1
    if match := re.fullmatch(rf"raid[- ]?(z?\d?)(?::{_N})?", spelling):
        level = "raid" + match[1]
        if level in _RAID_PARITY and match[2]:
            return int(match[2]) - _RAID_PARITY[level], _RAID_PARITY[level]
        if level in _RAID_PARITY:
            raise InputError(f"{quote(text)} needs its width in disks, such as {level}:8.")
    if match := re.fullmatch(rf"rs\(?{_N},{_N}\)?", spelling):
        a, b = int(match[1]), int(match[2])
        low, high = sorted((a, b))
        raise InputError(
            f"{quote(text)} means different things in different tools: write {a}+{b} for {a} data and "
            f"{b} parity fragments, or {low}+{high - low} for {low} data fragments of {high} in all."
        )
    raise InputError(f"{quote(text)} is not a code. Write 8+3 (data + parity), 8-of-11, k8m3, 3x (copies) or raid6:8.")
