"""How lost fragments come back, as both estimators see it.

Times are in years, amounts in the data of a mean drive, and speeds in multiples of what one drive gives to rebuilding.
"""

import math
from typing import NamedTuple


class Repair(NamedTuple):
    """A lost drive is found after `delay`. If there is room, it takes some for `swap`, until its replacement has come,
    and is rebuilt at once: onto a spare, or if the pool `spreads`, onto many drives. Without room it waits for that
    replacement, and is rebuilt onto it. A lost host or rack takes room only if all of its drives fit.

    Attributes:
        room: in drives.
        work: how long one drive's data takes at speed 1.
        fixed: if not 0, how long any rebuild takes instead, whatever else goes on.
        urgent_first: whether spreading starts with the stripes that lack most.
        shared: whether the rebuilds within a clustered group share one drive's speed.
        reads, reads_many: the fragments read to restore one, of a stripe that lacks one or more than one.
        cap, cap_many, cap_host: the speed that the network allows in all, for those two and for a lost host's.
        drive_limit, host_limit: the most speed at which the data of a lone drive is spread, and of each of a host's.
        host_heals, rack_heals: whether the placement lets a lost one's fragments go elsewhere.
    """

    delay: float
    work: float
    reads: float
    reads_many: float
    swap: float = 0.0
    room: float = 0.0
    fixed: float = 0.0
    spreads: bool = False
    urgent_first: bool = False
    shared: bool = False
    cap: float = math.inf
    cap_many: float = math.inf
    cap_host: float = math.inf
    drive_limit: float = math.inf
    host_limit: float = math.inf
    host_heals: bool = False
    rack_heals: bool = False

    @property
    def has_room(self) -> bool:
        """For a lone failed drive."""
        return self.room >= 1 and self.drive_limit > 0

    def slowed(self, stretch: float) -> "Repair":
        """With drives that take so many times longer. The network is no slower, so it carries more rebuilds at once."""
        caps = {name: getattr(self, name) * stretch for name in ("cap", "cap_many", "cap_host")}
        return self._replace(work=self.work * stretch, **caps)

    def lone_speed(self, drives: int) -> float:
        """Of one failed drive's rebuild, in a pool of this many."""
        if self.spreads and self.has_room:
            return min((drives - 1) / (self.reads + 1), self.drive_limit, self.cap)
        return min(1.0, self.cap)

    def lone_time(self, drives: int) -> float:
        """From the start of that rebuild to its end."""
        return self.fixed or self.work / self.lone_speed(drives)

    @property
    def lone_wait(self) -> float:
        return self.delay if self.has_room else self.delay + self.swap
