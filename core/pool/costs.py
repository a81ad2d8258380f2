"""Power, money and hosts."""

from core.codes import Code
from core.pool.parameters import Parameters
from core.units import HOURS_PER_YEAR


def host_losses_survived(code: Code, hosts: int) -> int:
    """How many of the fullest hosts hold at most m fragments of a stripe between them."""
    few, fuller_hosts = divmod(code.width, hosts)
    if code.m < fuller_hosts * (few + 1):
        return code.m // (few + 1)
    return fuller_hosts + (code.m - fuller_hosts * (few + 1)) // few


def watts(p: Parameters, hosts: int, busy_disks: float) -> float | None:
    """Spares spin idle."""
    idle, active = p.drive.idle_power, p.drive.active_power
    if idle is None or active is None:
        return None
    return hosts * p.host_power + p.disks * idle + busy_disks * (active - idle)


def cost_per_year(
    p: Parameters, hosts: int, capacity_tb: float, replacements: float, power: float | None
) -> float | None:
    """`replacements` is in drives a year. None if the price or the power is unknown."""
    listed = None if p.drive.price is None else p.drive.price * capacity_tb / p.drive.capacity
    price = listed if p.drive_price is None else p.drive_price
    if price is None or power is None:
        return None
    purchases = (p.disks * price + hosts * p.host_price) / p.service_life
    return purchases + replacements * price + power / 1000 * HOURS_PER_YEAR * p.energy_price
