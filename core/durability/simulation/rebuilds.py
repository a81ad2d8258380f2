"""What happens between incidents: waiting, and rebuilding at the speeds that drives and network allow."""

import math

from core.compiled import helper_kernel
from core.durability.causes import HOSTS, RACKS
from core.durability.simulation.fluid import promote
from core.durability.simulation.groups import mark, queue, refresh
from core.durability.simulation.world import State, World

_DONE = 1 + 1e-9


@helper_kernel
def rebuild(w: World, s: State, span: float) -> float:
    """Go on for `span`, or until a rebuild starts or ends. Returns the time that passed."""
    rules, head = w.rules[0], s.head[0]
    span = min(span, _set_speeds(w, s))
    found = ended = mended = False
    if head.top:
        drained = s.levels[0, head.top] <= head.drain * span * _DONE
        restored = s.levels[0, head.top] if drained else head.drain * span
        s.levels[0, head.top] -= restored
        s.levels[0, head.top - 1] += restored
        head.top -= drained
    for job in s.jobs[: head.jobs]:
        if job.wait >= 0:
            job.wait = -1.0 if job.wait <= span * _DONE else job.wait - span
            if job.wait < 0 and job.spreads and rules.urgent_first:
                job.urgent, job.serial, head.serial, found = 2, head.serial, head.serial + 1, True
        elif job.left <= job.speed * span * _DONE or (job.urgent and rules.fluid and not head.top):
            job.left, ended = 0.0, True
        else:
            job.left -= job.speed * span
    for row in s.rows[: head.rows]:
        row.left = 0.0 if row.left <= row.speed * span * _DONE else row.left - row.speed * span
        mended |= row.left == 0
    if mended or (ended and head.rows):
        _settle_rows(w, s)
    if ended:
        kept = 0
        for at in range(head.jobs):
            if s.jobs[at].left > 0:
                s.jobs[kept] = s.jobs[at]
                kept += 1
        head.jobs = kept
    if found and rules.fluid:
        promote(w, s)
    elif found:
        queue(w, s)
    return span


@helper_kernel
def _settle_rows(w: World, s: State) -> None:
    """A fragment that is restored ahead of its job is work that the job need not do.

    The jobs of one incident share that relief, so that they still end together, in one event.
    """
    head, first = s.head[0], s.head[0].serial
    mark(w, s, True)
    for job in s.jobs[: head.jobs]:
        if job.left == 0:
            w.drives[job.drive].job = -1
        elif job.urgent:
            first = min(first, job.serial)
    for at in range(head.rows):
        row = s.rows[at]
        if row.level > 1:
            level, done, row.left = row.level, row.left == 0, row.left or 1.0
            oldest = refresh(w, s, at)
            if done and row.level == level:
                job = s.jobs[oldest]
                job.relief, row.serial = job.relief + w.rules[0].share, job.serial + 1
            if done or row.level < level:
                row.left = 1.0
                refresh(w, s, at)
    mark(w, s, False)
    start, relief, size = 0, 0.0, 0.0
    for at in range(head.jobs):
        relief, size, s.jobs[at].relief = relief + s.jobs[at].relief, size + s.jobs[at].size, 0.0
        if at + 1 == head.jobs or s.jobs[at + 1].incident != s.jobs[at].incident:
            for job in s.jobs[start : at + 1]:
                job.size *= max(1 - relief / size, 1e-6)
            start, relief, size = at + 1, 0.0, 0.0
    kept = 0
    for at in range(head.rows):
        if s.rows[at].level > 1 or s.rows[at].serial > first:
            s.rows[kept] = s.rows[at]
            kept += 1
    head.rows = kept


@helper_kernel
def _set_speeds(w: World, s: State) -> float:
    """Urgent stripes come first, then other spread rebuilds, then those in place. Returns the time to an event."""
    rules, head = w.rules[0], s.head[0]
    survivors, soonest = max(rules.holders - head.jobs, 1), math.inf
    spread = spread_load = placed = placed_load = limits = 0.0
    for job in s.jobs[: head.jobs]:
        whole = (job.kind == HOSTS) | (job.kind == RACKS)
        load = 1 / (rules.cap_host if whole else rules.cap)
        job.speed = 1.0
        if job.wait >= 0:
            soonest = min(soonest, job.wait)
            continue
        if job.spreads:
            job.speed = rules.host_limit if whole else rules.drive_limit
            spread, spread_load, limits = spread + 1, spread_load + load, limits + job.speed
        else:
            placed, placed_load = placed + 1, placed_load + load
        if rules.shared:
            w.groups[w.groups_of[w.drives[job.drive].first]].active += 1

    drives = network = 1.0  # the shares that are still free
    level = head.top
    for row in s.rows[: head.rows]:
        level, row.speed = max(level, row.level), 0.0
    while level > 1:
        most = min(drives * survivors / (rules.reads_many + 1), network * rules.cap_many)
        if rules.fluid:
            used, level = min(most, limits), 0
            head.drain = used / rules.work / rules.stripes
        else:
            count = 0
            for row in s.rows[: head.rows]:
                count += row.level == level
            used = min(most, count)
            for row in s.rows[: head.rows]:
                if row.level == level and used > 0:
                    row.speed = used / count / rules.work / rules.share
                    soonest = min(soonest, row.left / row.speed)
            level -= 1
        drives = max(drives - used * (rules.reads_many + 1) / survivors, 0.0)
        network = max(network - used / rules.cap_many, 0.0)

    each = min(drives * survivors / (rules.reads + 1) / spread, network / spread_load) if network and spread else 0.0
    if rules.fluid and head.top == 1:
        head.drain = min(each * spread, limits) / rules.work / rules.stripes
    if head.top:
        soonest = min(soonest, s.levels[0, head.top] / head.drain)
    if spread and head.top < 2:
        network = max(network - min(each, limits / spread) * spread_load, 0.0)
    in_place = min(
        1.0,
        network / placed_load if placed_load else 1.0,
        math.inf if rules.clustered else survivors / rules.reads / placed,
    )
    for job in s.jobs[: head.jobs]:
        if job.wait >= 0:
            continue
        if rules.shared:
            job.speed /= w.groups[w.groups_of[w.drives[job.drive].first]].active
        speed = 0.0 if job.urgent and rules.fluid else min(job.speed, each if job.spreads else in_place)
        job.speed = 1 / rules.fixed if rules.fixed else speed / rules.work / job.size
        soonest = min(soonest, job.left / job.speed)
    for job in s.jobs[: head.jobs if rules.shared else 0]:
        w.groups[w.groups_of[w.drives[job.drive].first]].active = 0
    return soonest
