"""What happens between a group's failures: detection and rebuilding, event by event."""

import math

from core.compiled import helper_kernel
from core.pool.group import Group, Lifetime
from core.pool.state import State, add_job, drop_job, replace, span_of_hazard, uniform


@helper_kernel
def advance(state: State, group: Group, life: Lifetime, span: float) -> tuple[float, float]:
    """Go on for `span`, or until the group is less degraded.

    Returns the time that passed, and the expected read errors in stripes that had no redundancy left.
    """
    if group.declustered:
        return _advance_declustered(state, group, life, span)
    return _advance_clustered(state, group, life, span)


@helper_kernel
def await_bystander(state: State, group: Group, life: Lifetime) -> None:
    """Other groups' drives fail as a Poisson stream, at the rate of drives that have been there from the start."""
    counts = state.counts[0]
    counts.bystander_failure = math.inf
    if group.bystanders:
        hazard = -math.log(uniform(state.bystander_luck)) / group.bystanders
        counts.bystander_failure = counts.now + span_of_hazard(life, life.age + counts.now, hazard)


@helper_kernel
def _advance_clustered(state: State, group: Group, life: Lifetime, span: float) -> tuple[float, float]:
    """Rebuilds go through their drive in one order, so only the most advanced reads stripes that all of them lack."""
    counts = state.counts[0]
    passed = errors = 0.0
    while True:
        active = mine = 0
        while active < counts.jobs and state.found[active] <= counts.now:
            mine += state.own[active]
            active += 1
        other_speed = min(1.0, group.cap / max(active, 1))
        own_speed = min(other_speed, 1 / max(mine, 1)) if group.shared else other_speed

        event = min(counts.bystander_failure, state.found[active] if active < counts.jobs else math.inf)
        step, ending = min(span - passed, event - counts.now), -1
        for job in range(active):
            rest = state.left[job] / (own_speed if state.own[job] else other_speed)
            if rest <= step:
                step, ending = rest, job
        for job in range(active):
            state.left[job] = max(state.left[job] - step * (own_speed if state.own[job] else other_speed), 0.0)
        if mine and counts.degraded == group.parity:
            errors += group.read_errors * step * own_speed / group.work
        at_event = ending < 0 and event - counts.now <= span - passed
        counts.now = event if at_event else counts.now + step
        passed += step

        if ending >= 0:
            own = state.own[ending]
            drop_job(state, ending)
            if own:
                counts.degraded -= 1
                replace(state, life)
                return passed, errors
        elif not at_event:
            return span, errors
        elif event == counts.bystander_failure:
            add_job(state, group, False)
            await_bystander(state, group, life)


@helper_kernel
def _advance_declustered(state: State, group: Group, life: Lifetime, span: float) -> tuple[float, float]:
    """Stripes are a fluid. Those known to be most degraded go first; undetected failures still count against them."""
    counts = state.counts[0]
    passed = errors = 0.0
    while counts.degraded:
        top = counts.degraded - counts.jobs
        up = counts.originals + counts.replacements
        known = up + counts.jobs  # the survivors, as far as anyone knows
        speed = min(known / (group.width - group.parity + 1), group.cap) / group.work
        drained = state.levels[top] / speed if top else math.inf
        detected = max(state.found[0] - counts.now, 0.0) if counts.jobs else math.inf
        step = min(span - passed, drained, detected)
        if top:
            restored = state.levels[top] if step == drained else step * speed
            state.levels[top] -= restored
            state.levels[top - 1] += restored
            if counts.degraded == group.parity:
                for unknown in range(counts.jobs):
                    restored *= min(1.0, (group.width - top - unknown) / (known - unknown))
                errors += group.read_errors * restored
        counts.now += step
        passed += step
        if step == drained:
            counts.degraded -= 1
            # Failed drives are replaced once the pool is whole; sooner only if stripes need somewhere to go.
            for _ in range((group.width - counts.degraded if counts.degraded else group.members) - up):
                replace(state, life)
            return passed, errors
        if step != detected:
            return span, errors
        for level in range(top, -1, -1):
            hit = state.levels[level] * min(1.0, (group.width - level) / known)
            state.levels[level] -= hit
            state.levels[level + 1] += hit
        drop_job(state, 0)
    counts.now += span
    return span, 0.0
