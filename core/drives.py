"""A drive, by the figures on its data sheet. The presets are in `conf/drive/`."""

from typing import Annotated, NamedTuple, Self

import pydantic

from core.errors import InputError, Invalid, listing
from core.fields import About, Preset
from core.mechanics import Mechanics

_FLASH_FIGURES = ("read_latency", "write_latency", "read_iops", "write_iops", "endurance")


class Flash(NamedTuple):
    read_latency: float
    write_latency: float
    read_iops: float
    write_iops: float
    endurance: float


class Drive(Preset):
    """A drive without `rpm` is flash. Power figures and the price may be absent; a study that needs them says so."""

    name: Annotated[str, About("What to call the drive in messages.")] = "this drive"
    capacity: Annotated[float, About("Formatted capacity.", "TB", gt=0)]
    rpm: Annotated[float | None, About("Spindle speed. Flash has none.", "rpm", gt=0)] = None
    seek: Annotated[float | None, About("Mean seek time between random places.", "ms", ge=0)] = None
    transfer_rate: Annotated[float, About("Sustained media rate, mean over the surface.", "MB/s", gt=0)]
    price: Annotated[float | None, About("Purchase price.", "$", ge=0)] = None
    active_power: Annotated[float | None, About("Power while serving requests.", "W", ge=0)] = None
    idle_power: Annotated[float | None, About("Power while spinning and idle.", "W", ge=0)] = None
    standby_power: Annotated[float | None, About("Power while spun down.", "W", ge=0)] = None
    spin_up_time: Annotated[float | None, About("From standby to ready.", "s", ge=0)] = None
    spin_up_energy: Annotated[float | None, About("Energy of one spin-up.", "J", ge=0)] = None
    spin_down_time: Annotated[float | None, About("From idle to standby.", "s", ge=0)] = None
    spin_down_energy: Annotated[float | None, About("Energy of one spin-down.", "J", ge=0)] = None
    start_stop_cycles: Annotated[int | None, About("Rated start-stop cycles.", gt=0)] = None
    mechanics: Annotated[Mechanics | None, About("Measured zones, seeks and cache, for simulation.")] = None
    read_latency: Annotated[float | None, About("Flash: one 4 KiB random read, when idle.", "ms", gt=0)] = None
    write_latency: Annotated[float | None, About("Flash: one 4 KiB random write, when idle.", "ms", gt=0)] = None
    read_iops: Annotated[float | None, About("Flash: most 4 KiB random reads.", "/s", gt=0)] = None
    write_iops: Annotated[float | None, About("Flash: most 4 KiB random writes, sustained.", "/s", gt=0)] = None
    endurance: Annotated[float | None, About("Flash: drive writes a day, over five years.", gt=0)] = None

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in _FLASH_FIGURES if getattr(self, name) is not None]
        if self.rpm is not None:
            if self.seek is None:
                raise InputError("seek is missing.")
            if given:
                raise InputError(f"{given[0]} is for flash, and a drive with rpm is a disk.")
        elif self.seek is not None or self.mechanics is not None:
            raise InputError("rpm is missing. Only flash has none, and then no seek either.")
        elif missing := [name for name in _FLASH_FIGURES if name not in given]:
            raise InputError(f"a disk needs rpm and seek. A drive without rpm is flash, and needs {listing(missing)}.")
        return self

    def __hash__(self) -> int:
        """Quicker than by all fields, for caches that every trial asks."""
        return hash((self.name, self.capacity, self.seek, self.transfer_rate, self.price))

    @property
    def flash(self) -> Flash | None:
        return None if self.rpm is not None else Flash(*(getattr(self, name) for name in _FLASH_FIGURES))

    def require_disk(self, user: str) -> tuple[float, float]:
        """`rpm` and `seek`, for models of spinning platters and a moving arm."""
        if self.rpm is None or self.seek is None:
            raise Invalid(f"{user} models spinning disks, and {self.name} is flash: it has no rpm. Use study=pool.")
        return self.rpm, self.seek

    @property
    def revolution_ms(self) -> float:
        return 60_000 / self.require_disk("this study")[0]

    def access_ms(self, size_bytes: float, write_fraction: float = 0) -> float:
        """Mean time that one access at a random place takes of the drive: a seek, half a revolution, and the transfer.

        Measured mechanics add the controller's time, the settling before a write, and a slow bus. Flash serves many
        at once, and each takes its share of the rated operations or of the transfer rate, whichever is more.
        """
        transfer = size_bytes / (self.transfer_rate * 1000)
        if flash := self.flash:
            read, write = (max(1000 / iops, transfer) for iops in (flash.read_iops, flash.write_iops))
            return read + write_fraction * (write - read)
        if known := self.mechanics:
            read = known.read_miss.after_read + max(transfer, size_bytes / 512 * known.bus_sector_time)
            write = known.write_miss.after_read + known.write_settle + transfer
            transfer = read + write_fraction * (write - read)
        rpm, seek = self.require_disk("this study")
        return seek + 60_000 / rpm / 2 + transfer
