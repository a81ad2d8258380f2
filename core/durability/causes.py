"""What destroys fragments, or hides them. Times are in years, and rates per year."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.durability.site import Site

LARGEST_BURST = 96
# A loss is put down to the widest kind of incident that had a part in it.
DRIVES, READ_ERRORS, HOSTS, BURSTS, RACKS = range(5)
CAUSE_NAMES = ("drive_failures", "read_errors", "host_loss", "bursts", "rack_loss")
_GAUSS = (
    (0.0694318442, 0.1739274226),
    (0.3300094782, 0.3260725774),
    (0.6699905218, 0.3260725774),
    (0.9305681558, 0.1739274226),
)


class Lifetime(NamedTuple):
    """Weibull lifetimes. The drives are `age` old at time 0, and one that fails by itself is followed by a new one.

    The hazard that a drive meets up to age t is `scale` x t^`shape`. Shape 1 is the exponential distribution.
    `afr` is the mean hazard of the first drives over the mission.
    """

    afr: float
    shape: float
    age: float
    mission: float
    scale: float

    @classmethod
    def averaging(cls, afr: float, shape: float, age: float, mission: float) -> "Lifetime":
        """The one whose hazard is `afr` on average over the mission."""
        if shape == 1:
            return cls(afr, 1.0, 0.0, mission, afr)
        return cls(afr, shape, age, mission, afr * mission / ((age + mission) ** shape - age**shape))

    @classmethod
    def pinned(cls, afr: float, afr_age: float, shape: float, age: float, mission: float) -> "Lifetime":
        """The one whose hazard is `afr` at `afr_age`, which is above 0."""
        scale = afr / (shape * afr_age ** (shape - 1))
        return cls.averaging(scale * ((age + mission) ** shape - age**shape) / mission, shape, age, mission)


class Bursts(NamedTuple):
    """Of all incidents, `share` take s drives of a rack at once, with a chance as s^-`exponent`."""

    share: float = 0.0
    exponent: float = 0.0
    spread: float = 0.0

    def sizes(self, rack_drives: int) -> Floats:
        """The chance of each size from 0 on."""
        return _sizes(self.exponent, min(rack_drives, LARGEST_BURST))

    def incidents(self, rack_drives: int) -> tuple[float, float]:
        """Lone failures and bursts for each failed drive, in a rack of this many."""
        if not self.share or rack_drives < 2:
            return 1.0, 0.0
        drives = 1 - self.share + self.share * _mean_size(self.exponent, min(rack_drives, LARGEST_BURST))
        return (1 - self.share) / drives, self.share / drives


class ReadErrors(NamedTuple):
    """Those met in reading one drive's data: `steady`, plus `growth` for each year since the last scrub.

    All drives are scrubbed together, each `period` from time 0. If that is infinite, they were last clean `age` before.
    """

    steady: float = 0.0
    growth: float = 0.0
    period: float = np.inf
    age: float = 0.0

    def levels(self, mission: float) -> list[tuple[float, float]]:
        """Shares of the mission, each with its errors: a quadrature."""
        if not self.growth:
            return [(1.0, self.steady)]
        if self.period == np.inf:
            ramps = [(1.0, self.age, mission)]
        else:
            rest = mission % self.period
            ramps = [(1 - rest / mission, 0.0, self.period), (rest / mission, 0.0, rest)]
            ramps = [(1.0, 0.0, self.period)] if rest < 0.02 * mission else ramps
        return [
            (share * weight, self.steady + self.growth * (start + length * node))
            for share, start, length in ramps
            for node, weight in _GAUSS
            if share
        ]


class Causes(NamedTuple):
    """An outage is given as the share of the time that a host or rack is out."""

    life: Lifetime
    errors: ReadErrors
    host_loss: float = 0.0
    rack_loss: float = 0.0
    bursts: Bursts = Bursts()
    host_outage: float = 0.0
    rack_outage: float = 0.0

    @classmethod
    def at(cls, site: Site, life: Lifetime, errors: ReadErrors) -> "Causes":
        bursts = Bursts(site.burst_share, site.burst_exponent, site.burst_spread) if site.burst_share else NO_BURSTS
        losses = site.host_loss_rate, site.rack_loss_rate
        return cls(life, errors, *losses, bursts, site.host_outage_share, site.rack_outage_share)

    @property
    def shared(self) -> bool:
        """Whether anything destroys several drives at once."""
        return bool(self.host_loss or self.rack_loss or self.bursts.share)


NO_BURSTS = Bursts()


@lru_cache(maxsize=1024)
def _sizes(exponent: float, largest: int) -> Floats:
    chances = np.concatenate([[0, 0], np.arange(2.0, largest + 1) ** -exponent])
    return np.asarray(chances / chances.sum())


@lru_cache(maxsize=1024)
def _mean_size(exponent: float, largest: int) -> float:
    return float(_sizes(exponent, largest) @ np.arange(largest + 1))
