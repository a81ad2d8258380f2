"""Listed groups: what each lacks, and which of them are restored ahead of the rest."""

from core.compiled import helper_kernel
from core.durability.simulation.world import CEPH, NESTED, State, World


@helper_kernel
def mark(w: World, s: State, on: bool) -> None:
    """Let drives name their jobs and groups their rows, for as long as neither list changes."""
    for at in range(s.head[0].jobs):
        w.drives[s.jobs[at].drive].job = at if on else -1
    for at in range(s.head[0].rows):
        w.groups[s.rows[at].group].row = at if on else -1


@helper_kernel
def tally(w: World, s: State) -> int:
    """Count each group's jobs, from a zero that is above all earlier counts. Returns that zero."""
    w.rules[0].zero += w.rules[0].width
    zero: int = w.rules[0].zero
    for job in s.jobs[: s.head[0].jobs]:
        for at in range(w.drives[job.drive].first, w.drives[job.drive].last):
            group = w.groups[w.groups_of[at]]
            group.tally = max(group.tally, zero) + 1
    return zero


@helper_kernel
def inspect(w: World, s: State, group: int) -> tuple[int, float, float, bool]:
    """The fragments whose loss would now be fatal, or -1 if the group is lost; the share of its stripes that lack all
    that it lacks; that share as far as it is urgent; and whether all of those were planted."""
    rules, row = w.rules[0], w.groups[group].row
    for part in range(2 * rules.parts):
        w.parts[part] = 0
    loose, standing, urgent, planted = 0, 1.0, 1.0, True
    for place in range(rules.width):
        at = w.drives[w.members[group, place]].job
        if at < 0:
            continue
        job = s.jobs[at]
        if job.urgent and row >= 0 and job.serial < s.rows[row].serial:
            continue
        planted &= job.incident < 0
        if job.urgent:
            urgent = min(urgent, job.left, s.rows[row].left if row >= 0 else 1.0)
        else:
            standing = min(standing, job.left)
        if place >= rules.parts * rules.size:
            loose += 1
        else:
            w.parts[2 * (place // rules.size) + (place % rules.size == rules.size - 1)] += 1
    spare = rules.budget - loose
    for part in range(rules.parts):
        spare -= _burden(w, w.parts[2 * part], w.parts[2 * part + 1])
    vital = (rules.loose - loose) * (spare == 0)
    for part in range(rules.parts):
        others, last = w.parts[2 * part], w.parts[2 * part + 1]
        most = spare + _burden(w, others, last)
        vital += (rules.size - 1 - others) * (_burden(w, others + 1, last) > most)
        vital += (1 - last) * (_burden(w, others, 1) > most)
    return vital if spare >= 0 else -1, standing * urgent, urgent, planted


@helper_kernel
def _burden(w: World, others: int, last: int) -> int:
    """As `Structure.burden`."""
    if w.rules[0].rule == NESTED:
        return int(others + last > w.rules[0].inner)
    if w.rules[0].rule == CEPH:
        return others * (others + last > 1)
    return max(others + last - 1, 0)


@helper_kernel
def queue(w: World, s: State) -> None:
    """Give a row to each group in which a job that was just found meets another."""
    head = s.head[0]
    mark(w, s, True)
    zero = tally(w, s)
    for job in s.jobs[: head.jobs]:
        for at in range(w.drives[job.drive].first, w.drives[job.drive].last if job.urgent == 2 else 0):
            group = w.groups[w.groups_of[at]]
            if group.tally > zero + 1:
                if group.row < 0:
                    row = s.rows[head.rows]
                    row.group, row.serial, row.left = w.groups_of[at], 0, 1.0
                    group.row, head.rows = head.rows, head.rows + 1
                group.tally = 0
                refresh(w, s, group.row)
    mark(w, s, False)
    for job in s.jobs[: head.jobs]:
        job.urgent = job.urgent > 0


@helper_kernel
def refresh(w: World, s: State, number: int) -> int:
    """Find a row's level, and return the job of its oldest urgent fragment, or -1."""
    row, oldest = s.rows[number], -1
    row.level = 0
    for place in range(w.rules[0].width):
        at = w.drives[w.members[row.group, place]].job
        if at >= 0 and s.jobs[at].urgent and s.jobs[at].serial >= row.serial:
            row.level += 1
            if oldest < 0 or s.jobs[at].serial < s.jobs[oldest].serial:
                oldest = at
    if oldest >= 0:
        row.left = min(row.left, s.jobs[oldest].left)
    return oldest
