"""The risk of loss by discrete-event simulation, run until it is known well enough."""

import math

import numpy as np

from core.arrays import Floats
from core.pool.episodes import Record, missions
from core.pool.group import Group, Lifetime, Risk
from core.pool.state import new_state

_FEWEST_MISSIONS = 40
_PILOT_FAILURES = 1000
_FEWEST_FAILURES = 3000
_COMMON = 0.05  # a degradation that this share of visits to the one below leads to is left to chance
_MARGIN = 1.5


def risk(group: Group, life: Lifetime, random: np.random.Generator, relative_error: float, max_failures: int) -> Risk:
    """Pilot runs choose the estimator and the number of missions, and are then discarded.

    So the result does not depend on a decision to stop, except where the pilot was too hopeful and more are added.
    """
    expected = group.members * life.afr * life.mission
    if group.parity == 0:  # the first failure loses data, and its chance is known
        return Risk(expected)
    any_failure = -math.expm1(-expected)
    states = new_state(group, life), new_state(group, life), new_state(group, life)
    luck = random.integers(0, 2**64, 1, dtype=np.uint64)

    def sample(count: float, entry: int) -> Record:
        size = max(math.ceil(count), _FEWEST_MISSIONS)
        record = Record(np.zeros(size), np.zeros(size), np.zeros(group.parity + 2, np.int64))
        missions(group, life, entry, states, luck, record)
        return record

    reached = sample(_PILOT_FAILURES * any_failure / expected, 0).reached
    entry = 1
    while entry < group.parity and reached[entry + 1] >= _COMMON * max(reached[entry], reached[1]):
        entry += 1
    pilot = sample(_PILOT_FAILURES * any_failure / expected, entry)
    each = pilot.reached.sum() / len(pilot.lost)
    counting = bool(pilot.lost.mean() > 0.1 and pilot.lost.var() < pilot.weighted.var())  # where losses are common
    error = _mean_and_relative_error(pilot.lost if counting else pilot.weighted)[1]
    wanted = max(_MARGIN * len(pilot.lost) * (error / relative_error) ** 2, _FEWEST_FAILURES / each)

    values, failures = np.zeros(0), 0
    while True:
        record = sample(min(wanted, max_failures / each) - len(values), entry)
        values = np.concatenate([values, record.lost if counting else record.weighted])
        failures += int(record.reached.sum())
        mean, error = _mean_and_relative_error(values)
        if error <= relative_error or len(values) >= max_failures / each:
            break
        wanted = len(values) * min(_MARGIN * (error / relative_error) ** 2, 10)
    # If every mission lost data, the truth is still only within about one mission of that.
    chance = min(any_failure * mean, 1 - 0.5 / len(values))
    stderr = chance * max(error, counting / len(values)) / (1 - chance)
    return Risk(-math.log1p(-chance), stderr, failures, rough=error > relative_error)


def _mean_and_relative_error(values: Floats) -> tuple[float, float]:
    mean = float(values.mean())
    return mean, float((values / mean).std(ddof=1)) / math.sqrt(len(values)) if mean else 1.0
