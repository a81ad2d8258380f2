"""Power and money."""

from core.operation.build import Build
from core.operation.parameters import Operation
from core.units import HOURS_PER_YEAR


def watts(p: Operation, build: Build, busy_disks: float) -> float | None:
    """Spares are idle."""
    idle, active = p.drive.idle_power, p.drive.active_power
    if idle is None or active is None:
        return None
    return build.hosts * p.host_power + build.disks * idle + busy_disks * (active - idle)


def cost_per_year(p: Operation, build: Build, replacements: float, power: float | None) -> float | None:
    """`replacements` is in drives a year. None if the price or the power is unknown."""
    listed = None if p.drive.price is None else p.drive.price * build.capacity_tb / p.drive.capacity
    price = listed if p.drive_price is None else p.drive_price
    if price is None or power is None:
        return None
    purchases = (build.disks * price + build.hosts * p.host_price) / p.service_life
    lost_hosts = build.hosts * p.site.host_loss_rate * p.host_price
    return purchases + replacements * price + lost_hosts + power / 1000 * HOURS_PER_YEAR * p.energy_price
