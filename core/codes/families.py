"""The families of codes. In each, `k` counts the data fragments of a stripe and `m` all the others."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from core.codes import spellings
from core.codes.patterns import Structure
from core.errors import InputError, Invalid, quote

MAX_WIDTH = 1024


@dataclass(frozen=True, order=True)
class Code:
    """`k` data and `m` parity fragments, of which any `k` restore the data. With `k` = 1 they are copies."""

    k: int
    m: int

    @classmethod
    def parse(cls, text: str) -> "Code":
        """Read any spelling, such as `8+3`, `8-of-11`, `3x`, `raid6:8`, `lrc:12+2+2` or `10+2/17+3`."""
        return _parse(text)

    def __str__(self) -> str:
        return f"{self.width}x" if self.k == 1 and self.m else f"{self.k}+{self.m}"

    @cached_property
    def width(self) -> int:
        return self.k + self.m

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.width, self.m)

    @cached_property
    def tolerance(self) -> int:
        """The most fragments that may be lost, whichever they are."""
        return self.structure.tolerance

    @property
    def outer(self) -> "Code":
        """The code whose fragments are spread over hosts."""
        return self

    @cached_property
    def repair_reads(self) -> float:
        """The mean number of fragments read to restore one."""
        return self.k

    @cached_property
    def repair_sources(self) -> float:
        """The mean number of drives that they are read from."""
        return self.repair_reads

    @cached_property
    def degraded_reads(self) -> int:
        """The small reads that stand in for one of a lost data fragment."""
        return self.k

    @cached_property
    def parities_written(self) -> int:
        """The other fragments that change with one of data."""
        return self.m

    def require_plain(self, user: str) -> None:
        """For models that know only codes which any k fragments restore, from k reads."""
        if type(self) is not Code:
            raise Invalid(f"{user} cannot use the code {self}: it takes only plain ones, such as 8+3 or 3x.")


@dataclass(frozen=True)
class Clay(Code):
    """A regenerating code: one lost fragment takes a share 1/m of each of the others."""

    def __str__(self) -> str:
        return f"clay:{self.k}+{self.m}"

    @cached_property
    def repair_reads(self) -> float:
        return (self.width - 1) / self.m

    @cached_property
    def repair_sources(self) -> float:
        return self.width - 1


@dataclass(frozen=True)
class AzureLrc(Code):
    """The data in `groups` equal groups, each with a local parity; the other parities cover all of it."""

    groups: int

    def __str__(self) -> str:
        return f"lrc:{self.k}+{self.groups}+{self.m - self.groups}"

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.m - self.groups, self.m - self.groups, self.groups, self.k // self.groups + 1, "azure")

    @cached_property
    def repair_reads(self) -> float:
        return ((self.k + self.groups) * self.degraded_reads + (self.m - self.groups) * self.k) / self.width

    @cached_property
    def degraded_reads(self) -> int:
        return self.k // self.groups

    @cached_property
    def parities_written(self) -> int:
        return self.m - self.groups + 1


@dataclass(frozen=True)
class CephLrc(Code):
    """Data and global parities together in `groups` equal groups, each with a local parity."""

    groups: int

    def __str__(self) -> str:
        return f"lrc:k{self.k}m{self.m - self.groups}l{self.degraded_reads}"

    @cached_property
    def structure(self) -> Structure:
        return Structure(0, self.m - self.groups, self.groups, self.width // self.groups, "ceph")

    @cached_property
    def repair_reads(self) -> float:
        return self.degraded_reads

    @cached_property
    def degraded_reads(self) -> int:
        return self.width // self.groups - 1


@dataclass(frozen=True)
class TwoLevel(Code):
    """Each fragment of the code `across` hosts is stored by the code `inside` its host."""

    across: Code
    inside: Code

    @classmethod
    def of(cls, across: Code, inside: Code) -> "TwoLevel":
        k = across.k * inside.k
        return cls(k, across.width * inside.width - k, across, inside)

    def __str__(self) -> str:
        return f"{self.across}/{self.inside}"

    @cached_property
    def structure(self) -> Structure:
        return Structure(0, self.across.m, self.across.width, self.inside.width, "nested", self.inside.m)

    @property
    def outer(self) -> Code:
        return self.across

    @cached_property
    def repair_reads(self) -> float:
        return self.inside.k

    @cached_property
    def degraded_reads(self) -> int:
        return self.inside.k

    @cached_property
    def parities_written(self) -> int:
        return (self.across.m + 1) * (self.inside.m + 1) - 1


@dataclass(frozen=True)
class Draid(Code):
    """A ZFS dRAID vdev: stripes of k+m over `children` drives, with `spares` drives' worth of room among them."""

    children: int
    spares: int

    def __str__(self) -> str:
        return f"draid{self.m}:{self.k}d:{self.children}c:{self.spares}s"


@dataclass(frozen=True)
class SetParity(Code):
    """MinIO's `EC:4`: that parity, on whatever size its sets have. So `k` is not known, and is 0.

    `EC:default` leaves the parity to MinIO too, and has an `m` of -1.
    """

    def __str__(self) -> str:
        return f"EC:{self.m}" if self.m >= 0 else "EC:default"


_FAMILIES = {"plain": Code, "clay": Clay, "azure": AzureLrc, "ceph": CephLrc, "draid": Draid, "set": SetParity}


@lru_cache(maxsize=4096)
def _parse(text: str) -> Code:
    family, numbers = spellings.read(text)
    code: Code
    if family == "two levels":
        code = TwoLevel.of(Code(*numbers[:2]), Code(*numbers[2:]))
    else:
        code = _FAMILIES[family](*numbers)
    if code.width > MAX_WIDTH:
        raise InputError(f"the code {quote(text)} is wider than {MAX_WIDTH} fragments.")
    return code
