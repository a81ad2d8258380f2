"""A drive, by the figures on its data sheet. The presets are in `conf/drive/`."""

from typing import Annotated

from core.fields import About, Preset
from core.mechanics import Mechanics


class Drive(Preset):
    """Power figures and the price may be absent; a study that needs them says so."""

    name: Annotated[str, About("What to call the drive in messages.")] = "this drive"
    capacity: Annotated[float, About("Formatted capacity.", "TB", gt=0)]
    rpm: Annotated[float, About("Spindle speed.", "rpm", gt=0)]
    seek: Annotated[float, About("Mean seek time between random places.", "ms", ge=0)]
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

    @property
    def revolution_ms(self) -> float:
        return 60_000 / self.rpm

    def access_ms(self, size_bytes: float, write_fraction: float = 0) -> float:
        """Mean time of one access at a random place: a seek, half a revolution, and the transfer.

        Measured mechanics add the controller's time, the settling before a write, and a slow bus.
        """
        transfer = size_bytes / (self.transfer_rate * 1000)
        if known := self.mechanics:
            read = known.read_miss.after_read + max(transfer, size_bytes / 512 * known.bus_sector_time)
            write = known.write_miss.after_read + known.write_settle + transfer
            transfer = read + write_fraction * (write - read)
        return self.seek + self.revolution_ms / 2 + transfer
