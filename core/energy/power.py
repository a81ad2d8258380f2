"""A drive's power states, and the energy that a disk's activity takes. The paper leaves this out."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.drives import Drive
from core.errors import Invalid, listing

_SPINNING = ("active_power", "idle_power")
_SLEEPING = ("standby_power", "spin_up_time", "spin_up_energy", "spin_down_time", "spin_down_energy")


class Activity(NamedTuple):
    """What each disk does in the scored time, and totals over its requests. Times are in seconds."""

    busy: Floats
    standby: Floats
    spin_ups: Floats
    spin_downs: Floats
    requests: float
    hits: float
    response: float


class Power(NamedTuple):
    """Watts, seconds and joules, under the names that `Drive` has for them."""

    active_power: float
    idle_power: float
    standby_power: float = 0.0
    spin_up_time: float = 0.0
    spin_up_energy: float = 0.0
    spin_down_time: float = 0.0
    spin_down_energy: float = 0.0

    @classmethod
    def of(cls, drive: Drive, sleeps: bool) -> "Power":
        figures = {name: getattr(drive, name) for name in _SPINNING + (_SLEEPING if sleeps else ())}
        if missing := [name for name, value in figures.items() if value is None]:
            raise Invalid(
                f"The power figures of {drive.name} lack {listing(missing)}. "
                f"Set drive.{missing[0]}= and so on, or choose another drive."
            )
        return cls(**figures)

    def break_even(self) -> float:
        """The shortest gap that takes no more energy asleep than idle."""
        if self.standby_power >= self.idle_power:
            raise Invalid(
                "The drive has no break-even time, as its standby_power is not below its idle_power. "
                "Correct them, or set idle_timeout."
            )
        switching = self.spin_up_time + self.spin_down_time
        extra = self.spin_up_energy + self.spin_down_energy - self.standby_power * switching
        return max(extra / (self.idle_power - self.standby_power), switching)

    def joules(self, activity: Activity, seconds: float) -> Floats:
        busy, standby, ups, downs = activity[:4]
        idle = seconds - busy - standby - ups * self.spin_up_time - downs * self.spin_down_time
        return (
            self.active_power * busy
            + self.idle_power * np.maximum(idle, 0)
            + self.standby_power * standby
            + self.spin_up_energy * ups
            + self.spin_down_energy * downs
        )
