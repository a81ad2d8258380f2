"""What goes wrong at a site besides lone drives, and how soon it is put right. The presets are in `conf/site/`."""

from typing import Annotated, Self

import pydantic

from core.errors import InputError
from core.fields import About, Preset
from core.units import HOURS_PER_YEAR


class Site(Preset):
    """What a file leaves out is as at the ideal site."""

    replace_delay: Annotated[float, About("Until a dead drive or host is swapped.", "h", ge=0, le=1e6)] = 0
    host_loss_rate: Annotated[
        float, About("How often a year a host's data is gone, on all its drives.", "fraction", ge=0, lt=1)
    ] = 0
    rack_loss_rate: Annotated[float, About("Likewise for a rack.", "fraction", ge=0, lt=1)] = 0
    host_outage_rate: Annotated[float, About("How often a year a host is out of reach, but intact.", ge=0)] = 0
    host_outage_time: Annotated[float, About("For how long.", "h", ge=0)] = 6
    rack_outage_rate: Annotated[float, About("How often a year a rack is out of reach, but intact.", ge=0)] = 0
    rack_outage_time: Annotated[float, About("For how long.", "h", ge=0)] = 3.5
    burst_share: Annotated[
        float, About("Share of incidents that take several drives of a rack at once.", "fraction", ge=0, le=1)
    ] = 0
    burst_exponent: Annotated[float, About("A burst has s drives with a chance as s^-exponent.", ge=0, le=20)] = 2.9
    burst_spread: Annotated[
        float, About("Chance that a burst's next drive is on a new host.", "fraction", ge=0, le=1)
    ] = 0.24

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        for unit, share in (("host", self.host_outage_share), ("rack", self.rack_outage_share)):
            if share >= 1:
                raise InputError(f"{unit}_outage_rate x {unit}_outage_time is more than the whole year.")
        return self

    @property
    def host_outage_share(self) -> float:
        return self.host_outage_rate * self.host_outage_time / HOURS_PER_YEAR

    @property
    def rack_outage_share(self) -> float:
        return self.rack_outage_rate * self.rack_outage_time / HOURS_PER_YEAR


IDEAL = Site()
