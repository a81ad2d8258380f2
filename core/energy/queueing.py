"""A disk as an M/G/1 queue that sleeps after a time-out and needs time to wake.

The paper's eq. 14 is garbled. With Poisson requests at rate λ and utilization ρ, idle periods come at rate
λ(1 - ρ), and a share exp(-λT) of them outlasts the time-out T. Waking is neither idle nor useful: if it adds
a mean of D to an idle period, there are 1 + λD times fewer of them.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.energy.power import Power


class Sleep(NamedTuple):
    """Spin-downs a second, the share of time in standby, and the seconds that waking adds to a request."""

    rate: Floats
    standby: Floats
    wait: Floats


def sleep(rate: Floats, utilization: Floats, timeout: float, power: Power) -> Sleep:
    """A request that comes during a spin-down waits for its end, and then for the spin-up."""
    rate = np.maximum(rate, 1e-12)
    up, down = power.spin_up_time, power.spin_down_time
    rest = down + np.expm1(-rate * down) / rate  # of the spin-down, at the next request
    rest_squared = np.clip(down**2 - 2 * rest / rate, 0, down * rest)
    outlasts = np.exp(-rate * timeout)
    delay, delay_squared = outlasts * (up + rest), outlasts * (up**2 + 2 * up * rest + rest_squared)
    past_timeout = np.maximum(1 - utilization, 0) * outlasts / (1 + rate * delay)
    return Sleep(
        rate * past_timeout,
        past_timeout * np.exp(-rate * down),
        (delay + rate * delay_squared / 2) / (1 + rate * delay),
    )


def queue_wait(utilization: Floats, squared_work: Floats) -> Floats:
    """Pollaczek and Khinchine's formula; `squared_work` is λE[S²]. NaN for a queue that grows without end."""
    spare: Floats = np.where(utilization < 1, 1 - utilization, np.nan)
    return squared_work / (2 * spare)
