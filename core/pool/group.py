"""The drives that share stripes, as both methods see them. Times are in years."""

from typing import NamedTuple

LEAST_PROBABILITY = 1e-300


class Lifetime(NamedTuple):
    """Weibull lifetimes. The drives are `age` old at time 0, and replacements are new.

    The hazard that a drive meets up to age t is `scale` x t^`shape`. Shape 1 is the exponential distribution.
    """

    afr: float
    shape: float
    age: float
    mission: float
    scale: float

    @classmethod
    def averaging(cls, afr: float, shape: float, age: float, mission: float) -> "Lifetime":
        """The one whose hazard is `afr` on average over the mission."""
        age = age if shape != 1 else 0.0
        return cls(afr, shape, age, mission, afr * mission / ((age + mission) ** shape - age**shape))


class Group(NamedTuple):
    """One group of a clustered pool, or all of a declustered one.

    Attributes:
        members: its drives.
        delay: from a failure until its rebuild starts.
        work: how long one drive's data takes at one rebuild's full rate.
        cap: how many such rebuilds the network carries at once; may be a fraction, or infinite.
        bystanders: the drives of other groups, whose rebuilds compete for that network.
        read_errors: the expected number in restoring one drive's worth of data.
    """

    members: int
    width: int
    parity: int
    declustered: bool
    shared: bool
    delay: float
    work: float
    cap: float
    bystanders: int
    read_errors: float

    def speed(self, failed: int) -> float:
        """How fast a declustered pool restores data, in rebuilds' worth: each byte is k read and one written."""
        return min((self.members - failed) / (self.width - self.parity + 1), self.cap)

    @property
    def restore_time(self) -> float:
        """Of a lone failed drive's data, once the failure is found."""
        return self.work / (self.speed(1) if self.declustered and self.members > 1 else min(1, self.cap))


class Risk(NamedTuple):
    """-log(1 - p) for a loss within the mission, which adds over groups and keeps its digits; and its error."""

    hazard: float
    stderr: float = 0.0
    failures: int = 0
    rough: bool = False
