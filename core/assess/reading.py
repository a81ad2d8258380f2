"""What a description comes to for one pool, before any risk is worked out."""

from typing import NamedTuple

from core.assess.parameters import DriveRow, Facts, FindingRow
from core.codes import Code
from core.operation.build import Build

NOW, FATAL, WEAK, REMARK, ASSUMED = range(5)
TB = 1e12


class Question(NamedTuple):
    """The parameters that shape a pool. `fallback_tb` is for drives whose size neither the file nor the user gives."""

    pool_name: str
    code: Code | None
    failure_domain: str | None
    min_size: int | None
    placement_groups: int | None
    add_hosts: int
    capacity: float | None
    fallback_tb: float
    fill: float
    full_ratio: float | None
    seed: int

    def unchanged(self) -> "Question":
        return self._replace(code=None, failure_domain=None, min_size=None, placement_groups=None, add_hosts=0)


class Survey(NamedTuple):
    """The pool is lost with any of its `builds`, which share no drive. Each has the whole pool's space."""

    builds: list[Build]
    facts: Facts
    rebuild_rate: float
    findings: list[FindingRow]
    drives: list[DriveRow]


def finding(severity: int, text: str, cure: str = "", of_pool: bool = True) -> FindingRow:
    return {"severity": severity, "of_pool": of_pool, "after_change": False, "finding": text, "cure": cure}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
