"""Missions, and the probes that branch off them."""

import math
from typing import NamedTuple

from core.arrays import Array, Floats, Ints
from core.compiled import helper_kernel, kernel
from core.durability.causes import BURSTS, DRIVES, READ_ERRORS
from core.durability.simulation.borrowing import borrow
from core.durability.simulation.chance import uniform
from core.durability.simulation.fluid import amount, cover
from core.durability.simulation.groups import inspect, mark
from core.durability.simulation.incidents import errors_now, step, strike
from core.durability.simulation.plan import Plan
from core.durability.simulation.planting import aim, choose
from core.durability.simulation.world import NESTED, State, World

# These decide only how quickly the estimate settles, not what it settles on.
_EVEN_SHARE = 0.4  # of planted incidents are spread evenly; the others come early, which leaves time for more
_WORST_SHARE = 0.85  # come while the stripe is at its worst
_GOING_ON = 0.3  # of the chains that are longer than the shortest fatal one


class Batch(NamedTuple):
    """Missions, each with its incidents in `log` from its place in `starts`, and its probes likewise.

    Attributes:
        found: for each mission, what its probes found for each cause, and the data that they lost.
        played: for each mission, its chance of loss as it went, the time that it lasted, the drives that it lost,
            and the time that it lasted if read errors do not count.
    """

    log: Array
    starts: Ints
    times: Floats
    weights: Floats
    first_probes: Ints
    found: Floats
    played: Floats


@kernel
def play(world: World, states: tuple[State, State, State], choices: Plan, missions: Batch, luck: Array) -> None:
    s, branch, ahead = borrow(states[0]), borrow(states[1]), borrow(states[2])
    _missions(borrow(world), s, branch, ahead, borrow(choices), borrow(missions), luck)


@helper_kernel
def _missions(w: World, s: State, branch: State, ahead: State, plan: Plan, batch: Batch, luck: Array) -> None:
    head = s.head[0]
    for mission in range(len(batch.found)):
        head.jobs = head.rows = head.taken = head.top = head.serial = head.lost_groups = 0
        head.cursor, head.end, head.now, head.errors = batch.starts[mission], batch.starts[mission + 1], 0.0, 0.0
        head.struck = 0.0
        for probe in range(batch.first_probes[mission], batch.first_probes[mission + 1] + 1):
            probing = probe < batch.first_probes[mission + 1]
            rest = (batch.times[probe] if probing else w.rules[0].mission) - head.now
            while rest > 0 and not head.lost_groups:
                survival = math.exp(-head.errors)
                passed = step(w, s, batch.log, luck[1:], rest)
                batch.played[mission, 1] += survival * passed
                batch.played[mission, 3] += passed
                rest -= passed
            if probing and not head.lost_groups:
                _copy(s, branch)
                _probe(w, branch, ahead, plan, batch, mission, batch.weights[probe], luck)
                head.struck = branch.head[0].struck
        batch.played[mission, 0] = 1.0 if head.lost_groups else -math.expm1(-head.errors)
        batch.played[mission, 2] = head.struck


@helper_kernel
def _copy(source: State, target: State) -> None:
    head = source.head[0]
    target.head[0] = head
    for at in range(head.jobs):
        target.jobs[at] = source.jobs[at]
    for at in range(head.rows):
        target.rows[at] = source.rows[at]
    for at in range(head.taken):
        target.returns[at] = source.returns[at]
    for level in range(source.levels.shape[1] if head.top else 0):
        target.levels[0, level], target.levels[1, level] = source.levels[0, level], source.levels[1, level]


@helper_kernel
def _probe(
    w: World, s: State, ahead: State, plan: Plan, batch: Batch, mission: int, weight: float, luck: Array
) -> None:
    rules, head = w.rules[0], s.head[0]
    sort, chance = choose(plan.sorts, luck)
    if not rules.fluid:
        first, count = plan.sort_starts[sort], plan.sort_starts[sort + 1] - plan.sort_starts[sort]
        head.tag, weight = plan.by_sort[first + int(uniform(luck) * count)], weight * count / chance
    hits, widest = 0, DRIVES
    for depth in range(1, len(plan.path) + 1):
        kind, chance = choose(plan.kinds[hits], luck)
        wanted = rules.tolerance + 1 - hits
        unit, size, rate = aim(w, s, batch.log, batch.starts[mission], luck, kind, wanted, plan.sizes)
        weight *= rate / chance
        if not weight > 0:
            return
        plan.path[depth - 1, 0], plan.path[depth - 1, 1], plan.path[depth - 1, 2] = hits, kind, size
        survival, widest = math.exp(-head.errors), max(widest, kind)
        errors = strike(w, s, kind, unit, size, -depth)
        for job in s.jobs[: head.jobs]:
            for place in range(rules.width if job.incident == -depth and not rules.fluid else 0):
                job.place = place if w.members[head.tag, place] == job.drive else job.place
        hits = _planted_hits(w, s, plan, depth)
        if not hits:
            return
        if head.lost_groups or errors:
            share, data = _own_share(w, s, depth, errors)
            gain = weight * survival * share
            batch.found[mission, widest if widest != DRIVES or head.lost_groups else READ_ERRORS] += gain
            batch.found[mission, -1] += weight * data
            plan.sort_gains[sort] += gain
            for before in range(depth):
                plan.kind_gains[plan.path[before, 0], plan.path[before, 1]] += gain
                plan.going[1 + min(before, 1)] += gain * (before < 2)
                plan.size_gains[plan.path[before, 2]] += gain * (plan.path[before, 1] == BURSTS)
        going = plan.going[0] if depth == 1 else 1.0 if depth <= rules.tolerance else _GOING_ON * (not rules.fluid)
        if head.lost_groups or uniform(luck) > going:
            return
        weight /= going

        _copy(s, ahead)
        rest, spread = _next_time(w, ahead, plan, batch.log, depth, min(hits, rules.tolerance), luck)
        weight *= spread
        while rest > 0 and not head.lost_groups:
            rest -= step(w, s, batch.log, luck[1:], rest)
        hits = min(_planted_hits(w, s, plan, depth), rules.tolerance)
        if head.lost_groups or not spread or not hits:
            return


@helper_kernel
def _planted_hits(w: World, s: State, plan: Plan, depth: int) -> int:
    """The planted fragments that are lacking, or 0 if one of the planted incidents no longer has a part in that."""
    rules, head = w.rules[0], s.head[0]
    restored = 0
    for row in s.rows[: head.rows]:
        restored = row.serial if row.group == head.tag else restored
    for before in range(depth):
        plan.path[before, 3] = 0
    for job in s.jobs[: head.jobs]:
        job.dropped = job.incident >= 0
        if job.incident < 0 and (rules.fluid or (job.place >= 0 and not (job.urgent and job.serial < restored))):
            plan.path[-1 - job.incident, 3] += 1
    hits, alive = 0, True
    for before in range(depth):
        alive &= plan.path[before, 3] > 0
        hits += min(plan.path[before, 3], rules.inner + 1) if rules.rule == NESTED else plan.path[before, 3]
    if alive and rules.fluid and hits > 1:
        hits = cover(w, s)
    for job in s.jobs[: head.jobs]:
        job.dropped = 0
    return hits if alive and hits >= depth else 0


@helper_kernel
def _own_share(w: World, s: State, depth: int, errors: float) -> tuple[float, float]:
    """The chance of a loss now that counts for the planted chain, and the data lost."""
    rules, head = w.rules[0], s.head[0]
    if rules.fluid:
        fatal = rules.tolerance + 1
        if not _planted_is_witness(w, s, depth, fatal if head.lost_groups else fatal - 1):
            return 0.0, 0.0
        if not head.lost_groups:
            return -math.expm1(-errors), 0.0
        return 1.0, amount(w, s, fatal) * rules.stripes * rules.data * (1.0 if rules.rule == NESTED else rules.share)
    mark(w, s, True)
    vital, left, urgent, planted = inspect(w, s, head.tag)
    mark(w, s, False)
    if not planted or (head.lost_groups and vital >= 0):
        return 0.0, 0.0
    if head.lost_groups:
        return 1 / head.lost_groups, urgent * rules.share * rules.data
    return -math.expm1(-errors) / errors * vital * left * rules.share * errors_now(w, s), 0.0


@helper_kernel
def _planted_is_witness(w: World, s: State, depth: int, level: int) -> bool:
    """The witness of a loss is what is left after dropping, oldest first, each incident that it can do without."""
    jobs, witness = s.jobs[: s.head[0].jobs], True
    for at in range(len(jobs) if len(jobs) > depth or depth > level else 0):
        incident = jobs[at].incident
        if witness and not (at and jobs[at - 1].incident == incident):
            for job in jobs:
                job.dropped |= job.incident == incident
            needed = cover(w, s) < level
            witness = needed == (incident < 0)
            for job in jobs:
                job.dropped &= not (needed and job.incident == incident)
    for job in jobs:
        job.dropped = 0
    return witness


@helper_kernel
def _next_time(w: World, s: State, plan: Plan, log: Array, depth: int, hits: int, luck: Array) -> tuple[float, float]:
    """Play `s` on until the chain breaks, and draw a time before that. Returns it, and one over its density."""
    rules, ends, worst, passed = w.rules[0], plan.ends, hits, 0.0
    horizon = rules.mission - s.head[0].now
    for level in range(len(ends)):
        ends[level] = 0.0
    while hits and passed < horizon and not s.head[0].lost_groups:
        passed += step(w, s, log, luck[1:], horizon - passed)
        for level in range(1, min(hits, worst) + 1):
            ends[level] = passed
        if passed >= horizon * (1 - 1e-12):
            break
        hits = _planted_hits(w, s, plan, depth)
    chance = 1.0
    for level in range(worst, 0, -1):
        start, length = ends[level + 1], ends[level] - ends[level + 1]
        if not length:
            continue
        if ends[1] > ends[level]:
            if uniform(luck) >= _WORST_SHARE:
                chance *= 1 - _WORST_SHARE
                continue
            chance *= _WORST_SHARE
        power = rules.tolerance + 1 - level
        share = uniform(luck) if uniform(luck) < _EVEN_SHARE else 1 - math.pow(uniform(luck), 1 / power)
        density = _EVEN_SHARE + (1 - _EVEN_SHARE) * power * math.pow(1 - share, power - 1)
        return start + share * length, length / chance / density
    return 0.0, 0.0
