"""An incident: the jobs that it makes, and the data that it loses."""

import math

from core.arrays import Array
from core.compiled import helper_kernel
from core.durability.causes import BURSTS, DRIVES, HOSTS, RACKS
from core.durability.simulation.chance import draw_burst
from core.durability.simulation.fluid import amount, cover
from core.durability.simulation.groups import inspect, mark, tally
from core.durability.simulation.rebuilds import rebuild
from core.durability.simulation.world import NESTED, State, World


@helper_kernel
def step(w: World, s: State, log: Array, spare_luck: Array, span: float) -> float:
    """Go on for `span`, or until something happens. Returns the time that passed."""
    head = s.head[0]
    due = max(log[head.cursor].time - head.now, 0.0) if head.cursor < head.end else math.inf
    passed = rebuild(w, s, min(span, due)) if head.jobs else min(span, due)
    head.now += passed
    if passed == due:
        incident = log[head.cursor]
        if incident.kind == BURSTS:
            spare_luck[0] = incident.seed
            draw_burst(w, spare_luck, incident.unit, incident.size, 0)
        head.cursor += 1
        strike(w, s, incident.kind, incident.unit, incident.size, head.cursor)
    return passed


@helper_kernel
def strike(w: World, s: State, kind: int, unit: int, count: int, incident: int) -> float:
    """A burst's `count` drives are in `victims`. Returns the read errors to expect in stripes that it leaves bare."""
    rules, head = w.rules[0], s.head[0]
    whole = (kind == HOSTS) | (kind == RACKS)
    if whole:
        units = w.hosts if kind == HOSTS else w.racks
        unit, count = units[unit].first, units[unit].last - units[unit].first
    for at in range(0 if kind == BURSTS else count):
        w.victims[at] = unit + at
    bare = _bare_share(w, s) if rules.fluid and head.jobs >= rules.tolerance else 0.0
    expired = 0
    while expired < head.taken and s.returns[expired] <= head.now:
        expired += 1
    head.taken -= expired
    for at in range(head.taken if expired else 0):
        s.returns[at] = s.returns[at + expired]

    mark(w, s, True)
    fresh = 0
    for drive in w.victims[:count]:
        fresh += w.drives[drive].size > 0 and w.drives[drive].job < 0
    fits = (rules.host_heals if kind == HOSTS else rules.rack_heals) > 0 and rules.room - head.taken >= max(fresh, 1)
    for drive in w.victims[:count]:
        victim = w.drives[drive]
        if not victim.size or (victim.job >= 0 and (kind == DRIVES or s.jobs[victim.job].spreads)):
            continue
        roomy = fits if whole else rules.room - head.taken >= 1 and rules.drive_limit > 0
        if roomy and rules.swap and head.taken < len(s.returns):
            s.returns[head.taken] = head.now + rules.swap
            head.taken += 1
        if victim.job < 0:
            victim.job, head.jobs = head.jobs, head.jobs + 1
        job = s.jobs[victim.job]
        job.drive, job.incident, job.kind, job.place, job.urgent, job.dropped = drive, incident, kind, -1, 0, 0
        job.spreads, job.left, job.size = roomy and rules.spreads > 0, 1.0, victim.size
        job.wait = rules.delay if roomy else rules.delay + rules.swap
    head.struck += count

    reads = 0.0
    if head.jobs >= rules.tolerance and rules.fluid:
        most = cover(w, s)
        head.lost_groups = most > rules.tolerance
        if most == rules.tolerance:
            vital = rules.size - rules.inner if rules.rule == NESTED else rules.share * (rules.width - most)
            reads = max(_bare_share(w, s) - bare, 0.0) * rules.stripes * vital
    elif head.jobs >= rules.tolerance:
        zero = tally(w, s)
        for job in s.jobs[: head.jobs]:
            for at in range(w.drives[job.drive].first, w.drives[job.drive].last if job.incident == incident else 0):
                if w.groups[w.groups_of[at]].tally >= zero + rules.tolerance:
                    w.groups[w.groups_of[at]].tally = 0
                    vital, left, _, _ = inspect(w, s, w.groups_of[at])
                    head.lost_groups += vital < 0
                    reads += max(vital, 0) * left * rules.share
    mark(w, s, False)
    errors = reads * errors_now(w, s)
    head.errors += errors
    return errors


@helper_kernel
def errors_now(w: World, s: State) -> float:
    """In one drive's data."""
    rules, now = w.rules[0], s.head[0].now
    return float(
        rules.steady + rules.growth * (rules.error_age + now if math.isinf(rules.period) else now % rules.period)
    )


@helper_kernel
def _bare_share(w: World, s: State) -> float:
    """Rebuilds go through their drives in one order, so the most advanced bounds what lacks them all."""
    left = 1.0
    for job in s.jobs[: s.head[0].jobs]:
        left = left if job.urgent else min(left, job.left)
    return left * amount(w, s, w.rules[0].tolerance) if w.rules[0].steady or w.rules[0].growth else 0.0
