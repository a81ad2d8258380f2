"""Missions left to chance, with an importance-sampled look at each episode.

An episode lasts from the failure that makes a group `entry` fragments short until it is less degraded again. The
chance of loss in a mission is the expected sum, over the episodes that start before any loss, of the chance that
the episode ends in one. That holds for any lifetimes, mission and `entry` up to the code's parity, and each of those
chances is estimated without bias on a copy of the state.
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import helper_kernel, kernel
from core.pool.group import Group, Lifetime
from core.pool.rebuilds import advance, await_bystander
from core.pool.state import (
    State,
    cohort,
    copy_state,
    fail,
    group_hazard,
    hazard_within,
    next_failure,
    span_of_hazard,
    uniform,
)

# These decide only how quickly the estimate settles, not what it settles on.
_LEAST_SPARED = 0.1  # of the steps in which no failure is forced
_EVEN_SHARE = 0.25  # of forced failures are spread evenly; the others come early, which leaves room for more


class Record(NamedTuple):
    """Two estimates for each mission, given that it has a failure; and how often each degradation was reached."""

    weighted: Floats
    lost: Floats
    reached: Ints


@kernel
def missions(
    group: Group, life: Lifetime, entry: int, states: tuple[State, State, State], luck: Array, record: Record
) -> None:
    """Fill in `record`, which starts at zero."""
    state, branch, ahead = states
    counts = state.counts[0]
    any_failure = -math.expm1(-group.members * hazard_within(life, life.age, life.mission))
    for mission in range(len(record.lost)):
        _start(state, group, life, luck)
        span, victim = (
            span_of_hazard(life, life.age, -math.log1p(-uniform(luck) * any_failure) / group.members),
            0,
        )
        lost = False
        while not lost:
            rest = life.mission - counts.now
            passed, errors = advance(state, group, life, min(span, rest))
            lost = errors > 0 and uniform(luck) < -math.expm1(-errors)
            if lost or passed >= rest:
                break
            if passed >= span:
                fail(state, group, victim)
                record.reached[counts.degraded] += 1
                if counts.degraded == entry:
                    copy_state(state, branch, life)
                    record.weighted[mission] += _chance_of_loss(branch, ahead, group, life, luck)
                lost = counts.degraded > group.parity
            span, victim = next_failure(state, life, luck)
        record.lost[mission] = lost


@helper_kernel
def _start(state: State, group: Group, life: Lifetime, luck: Array) -> None:
    counts = state.counts[0]
    counts.now, counts.originals, counts.replacements, counts.jobs, counts.degraded = (
        0.0,
        group.members,
        0,
        0,
        0,
    )
    for level in range(len(state.levels)):
        state.levels[level] = 0.0 if level else group.members / group.width
    state.bystander_luck[0] = np.uint64(uniform(luck) * 2.0**63)
    await_bystander(state, group, life)


@helper_kernel
def _chance_of_loss(state: State, ahead: State, group: Group, life: Lifetime, luck: Array) -> float:
    """Each step lasts until the group would be less degraded. A failure within it is made likely, and weighted."""
    counts = state.counts[0]
    chance, weight, entry = 0.0, 1.0, counts.degraded
    while entry <= counts.degraded <= group.parity:
        rest = life.mission - counts.now
        copy_state(state, ahead, life)
        span, errors = advance(ahead, group, life, rest)
        hazard = group_hazard(state, life, span)
        last = span >= rest or ahead.counts[0].degraded < entry
        likely = -math.expm1(-hazard)
        going_on = min(1.0, max(_LEAST_SPARED, 2 * likely))
        if counts.degraded == group.parity:  # any failure or read error loses data
            chance += weight * -math.expm1(-hazard - errors)
            weight *= math.exp(-hazard - errors) * (uniform(luck) < going_on) / going_on
        elif likely >= 0.5:
            until, victim = next_failure(state, life, luck)
            if until < span:
                _fail_after(state, group, life, until, victim)
                continue
        else:
            spared = 0.0 if last else (1 - likely) * going_on
            if uniform(luck) >= spared:
                weight *= _force_failure(state, group, life, span, hazard, luck) / (1 - spared)
                continue
            weight *= (1 - likely) / spared
        if last or weight == 0:
            return chance
        copy_state(ahead, state, life)
    return chance + (weight if counts.degraded > group.parity else 0.0)


@helper_kernel
def _force_failure(state: State, group: Group, life: Lifetime, span: float, hazard: float, luck: Array) -> float:
    """Fail a drive within `span`, and return the true density of that event over the one that it was drawn from."""
    power = group.parity - state.counts[0].degraded + 1
    share = uniform(luck) if uniform(luck) < _EVEN_SHARE else 1 - math.pow(uniform(luck), 1 / power)
    density = _EVEN_SHARE + (1 - _EVEN_SHARE) * power * math.pow(1 - share, power - 1)
    pick, victim, until = uniform(luck) * hazard, 0, 0.0
    for number in range(state.counts[0].replacements + 1):
        size, age = cohort(state, life, number)
        own = hazard_within(life, age, span)
        if size and pick >= 0:
            victim, until = number, span_of_hazard(life, age, share * own)
        pick -= size * own
    weight: float = hazard * math.exp(-group_hazard(state, life, until)) / density
    _fail_after(state, group, life, until, victim)
    return weight


@helper_kernel
def _fail_after(state: State, group: Group, life: Lifetime, span: float, victim: int) -> None:
    advance(state, group, life, span)
    fail(state, group, victim)
