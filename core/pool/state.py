"""A group in mid-simulation, and its drives' failures."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats
from core.compiled import helper_kernel, scrambled
from core.mixing import STRIDE
from core.pool.group import Group, Lifetime

_COUNTS = np.dtype(
    [
        ("now", np.float64),
        ("originals", np.int64),  # drives that are up, and have been since the start
        ("replacements", np.int64),  # the other drives that are up
        ("jobs", np.int64),
        ("degraded", np.int64),  # fragments missing from the stripe that misses most
        ("bystander_failure", np.float64),  # when the next drive of another group fails
    ]
)


class State(NamedTuple):
    """A job is a failure that has yet to be found or, in a clustered pool, to be rebuilt.

    Attributes:
        counts: one record of `_COUNTS`.
        births: when each replacement was new.
        found, left, own: for each job, when it is found, its work left, and whether it is this group's.
        levels: a declustered pool's stripes by their fragments known to be missing, in drives' worth.
        bystander_luck: the random state of other groups, so that a copy meets the same failures there.
    """

    counts: Array
    births: Floats
    found: Floats
    left: Floats
    own: Flags
    levels: Floats
    bystander_luck: Array


def new_state(group: Group, life: Lifetime) -> State:
    jobs = group.width + 100 + int(10 * group.bystanders * life.afr * life.mission)
    return State(
        np.zeros(1, _COUNTS),
        np.zeros(group.members),
        np.zeros(jobs),
        np.zeros(jobs),
        np.zeros(jobs, np.bool_),
        np.zeros(group.parity + 2),
        np.zeros(1, np.uint64),
    )


@helper_kernel
def copy_state(source: State, target: State, life: Lifetime) -> None:
    target.counts[0] = source.counts[0]
    target.bystander_luck[0] = source.bystander_luck[0]
    for drive in range(source.counts[0].replacements if life.shape != 1 else 0):
        target.births[drive] = source.births[drive]
    for job in range(source.counts[0].jobs):
        target.found[job], target.left[job], target.own[job] = (
            source.found[job],
            source.left[job],
            source.own[job],
        )
    for level in range(len(source.levels)):
        target.levels[level] = source.levels[level]


@helper_kernel
def uniform(luck: Array) -> float:
    """SplitMix64: a number strictly between 0 and 1."""
    luck[0] += STRIDE
    return (float(scrambled(luck[0]) >> np.uint64(12)) + 0.5) / 2.0**52


@helper_kernel
def hazard_within(life: Lifetime, age: float, span: float) -> float:
    """What one drive of this age meets in the next `span`, without a difference of near-equal numbers."""
    if life.shape == 1:
        return life.scale * span
    if age <= 0:
        return life.scale * math.pow(span, life.shape)
    return life.scale * math.pow(age, life.shape) * math.expm1(life.shape * math.log1p(span / age))


@helper_kernel
def span_of_hazard(life: Lifetime, age: float, hazard: float) -> float:
    """The inverse of `hazard_within`."""
    if life.shape == 1:
        return hazard / life.scale
    met = life.scale * math.pow(age, life.shape)
    if met <= 0:
        return math.pow(hazard / life.scale, 1 / life.shape)
    return age * math.expm1(math.log1p(hazard / met) / life.shape)


# Drives come in cohorts of one age: cohort 0 is the originals, and each replacement is one more.


@helper_kernel
def cohort(state: State, life: Lifetime, number: int) -> tuple[int, float]:
    """Its size and age."""
    counts = state.counts[0]
    return (counts.originals, life.age + counts.now) if number == 0 else (1, counts.now - state.births[number - 1])


@helper_kernel
def group_hazard(state: State, life: Lifetime, span: float) -> float:
    total = 0.0
    for number in range(state.counts[0].replacements + 1):
        size, age = cohort(state, life, number)
        total += size * hazard_within(life, age, span)
    return total


@helper_kernel
def next_failure(state: State, life: Lifetime, luck: Array) -> tuple[float, int]:
    """How long until a drive fails, left to chance, and its cohort."""
    soonest, victim = math.inf, 0
    for number in range(state.counts[0].replacements + 1):
        size, age = cohort(state, life, number)
        span = span_of_hazard(life, age, -math.log(uniform(luck)) / size) if size else math.inf
        if span < soonest:
            soonest, victim = span, number
    return soonest, victim


@helper_kernel
def add_job(state: State, group: Group, own: bool) -> None:
    counts = state.counts[0]
    if counts.jobs < len(state.found):
        state.found[counts.jobs], state.left[counts.jobs] = counts.now + group.delay, group.work
        state.own[counts.jobs] = own
        counts.jobs += 1


@helper_kernel
def drop_job(state: State, job: int) -> None:
    """The others stay in the order of their failures."""
    state.counts[0].jobs -= 1
    for at in range(job, state.counts[0].jobs):
        state.found[at], state.left[at], state.own[at] = (
            state.found[at + 1],
            state.left[at + 1],
            state.own[at + 1],
        )


@helper_kernel
def fail(state: State, group: Group, victim: int) -> None:
    counts = state.counts[0]
    if victim == 0:
        counts.originals -= 1
    else:
        counts.replacements -= 1
        state.births[victim - 1] = state.births[counts.replacements]
    counts.degraded += 1
    add_job(state, group, True)


@helper_kernel
def replace(state: State, life: Lifetime) -> None:
    """Without ageing, a new drive is as good as an original."""
    counts = state.counts[0]
    if life.shape == 1:
        counts.originals += 1
    else:
        state.births[counts.replacements] = counts.now
        counts.replacements += 1
