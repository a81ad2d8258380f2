"""A declustered pool with every stripe that its rule allows, as shares of them that lack so many fragments."""

from core.arrays import Floats
from core.compiled import helper_kernel
from core.durability.simulation.world import NESTED, State, World

# Which jobs: all, those that are urgent, the others, or those that are about to be. Never the dropped ones.
ALL, URGENT, STANDING, FOUND = range(4)
_THIN, _FAT, _ZONE, _BATCH, _WHOLE, _ROWS = 0, 1, 2, 4, 5, 7  # rows of `World.work`; the last of each takes all above


@helper_kernel
def cover(w: World, s: State) -> int:
    """The most fragments that any stripe lacks, up to the fatal number."""
    if w.rules[0].rule == NESTED:
        return _nested(w, s)[0]
    most: int = _spectrum(w, s, ALL, w.work[_WHOLE])
    if s.head[0].top and most > s.head[0].top:
        most = min(most, s.head[0].top + _spectrum(w, s, STANDING, w.work[_BATCH]))
    return most


@helper_kernel
def amount(w: World, s: State, level: int) -> float:
    """The share of the stripes that lack so many fragments, if nothing but the urgent ones had been restored."""
    if w.rules[0].rule == NESTED:
        progress, share = _nested(w, s)
        return share if progress == level else 0.0
    _spectrum(w, s, ALL, w.work[_WHOLE])
    if not s.head[0].top:
        return float(w.work[_WHOLE, level])
    _spectrum(w, s, STANDING, w.work[_BATCH])
    return _after(w, s, level)


@helper_kernel
def promote(w: World, s: State) -> None:
    """The jobs that were just found hit the stripes of each level."""
    head = s.head[0]
    if head.top:
        _spectrum(w, s, FOUND, w.work[_BATCH])
    for job in s.jobs[: head.jobs]:
        job.urgent = job.urgent > 0
    _spectrum(w, s, URGENT, w.work[_WHOLE])
    top = 0
    for level in range(s.levels.shape[1] - 1, -1, -1):
        s.levels[0, level] = _after(w, s, level) if head.top else w.work[_WHOLE, level]
        s.levels[1, level] = w.work[_WHOLE, level]
        top = max(top, level * (s.levels[0, level] > 0))
    head.top = top


@helper_kernel
def _after(w: World, s: State, level: int) -> float:
    """What the level would have without repair, less the share that repair has taken from those that feed it."""
    left = whole = 0.0
    for lower in range(level + 1):
        for more in range(level - lower, level + 1 if level == s.levels.shape[1] - 1 else level - lower + 1):
            left += s.levels[0, lower] * w.work[_BATCH, more]
            whole += s.levels[1, lower] * w.work[_BATCH, more]
    return float(w.work[_WHOLE, level] * left / whole) if whole else 0.0


@helper_kernel
def _count_cells(w: World, s: State, which: int) -> int:
    """Fill in each cell's lost drives, and `touched` with those cells in order."""
    count = 0
    for job in s.jobs[: s.head[0].jobs]:
        if job.dropped or (which != ALL and job.urgent != (1 if which == URGENT else 0 if which == STANDING else 2)):
            continue
        cell = w.drives[job.drive].cell
        w.cells[cell].lost += 1
        if w.cells[cell].lost == 1:
            at = count
            while at and w.touched[at - 1] > cell:
                w.touched[at] = w.touched[at - 1]
                at -= 1
            w.touched[at], count = cell, count + 1
    return count


@helper_kernel
def _spectrum(w: World, s: State, which: int, out: Floats) -> int:
    """The share of all stripes with 0, 1, ... fragments on these jobs' drives; returns the most."""
    rules, work, count = w.rules[0], w.work, _count_cells(w, s, which)
    inner, outer = _ROWS, _ROWS + rules.width + 2
    _sure(work[outer])
    start = zones_seen = 0
    while start < count:
        zone, end = w.cells[w.touched[start]].zone, start
        while end < count and w.cells[w.touched[end]].zone == zone:
            end += 1
        roomy_zone = rules.zone_extras > 0 and w.zones[zone, 0, 2] > 0
        for extra in range(1 + roomy_zone):
            level, extras, roomy = w.zones[zone, extra, 0], w.zones[zone, extra, 1], w.zones[zone, extra, 2]
            _sure(work[inner])
            seen = 0
            for at in range(start, end):
                cell = w.cells[w.touched[at]]
                can = extras > 0 and cell.places > level
                for fat in range(1 + can):
                    _drawn(work[_THIN + fat], cell.size, cell.lost, min(level + fat, cell.places))
                _fold(work, inner, _THIN, seen, extras, roomy * can)
                seen += can
            _close(work, inner, min(seen, extras), work[_ZONE + extra])
        _fold(work, outer, _ZONE, zones_seen, rules.zone_extras, rules.zones_roomy * roomy_zone)
        start, zones_seen = end, zones_seen + roomy_zone
    _close(work, outer, min(zones_seen, rules.zone_extras), out)
    for at in range(count):
        w.cells[w.touched[at]].lost = 0
    most = len(out) - 1
    while most and not out[most] > 0:
        most -= 1
    return most


@helper_kernel
def _sure(chances: Floats) -> None:
    for hits in range(len(chances)):
        chances[hits] = hits == 0


@helper_kernel
def _drawn(chances: Floats, drives: int, lost: int, fragments: int) -> None:
    """Hypergeometric."""
    _sure(chances)
    few, many = min(lost, fragments), max(lost, fragments)
    for seen in range(few):
        for hits in range(min(seen, len(chances) - 2), -1, -1):
            moved = chances[hits] * min((many - hits) / (drives - seen), 1.0)
            chances[hits] -= moved
            chances[hits + 1] += moved


@helper_kernel
def _fold(work: Floats, table: int, thin: int, seen: int, extras: int, roomy: int) -> None:
    """Add a place to a table by extra fragments met and by hits. `roomy` is 0 if it cannot have an extra one."""
    last, rows = work.shape[1] - 1, min(seen, extras)
    for hits in range(last + 1):
        work[table + rows + 1, hits] = 0.0
    for used in range(rows, -1, -1):
        fat = min((extras - used) / (roomy - seen), 1.0) if roomy else 0.0
        for hits in range(last, -1, -1):
            chance = work[table + used, hits]
            work[table + used, hits] = 0.0
            for more in range(last + 1 if chance else 0):
                total = min(hits + more, last)
                work[table + used, total] += chance * (1 - fat) * work[thin, more]
                work[table + used + 1, total] += chance * fat * work[thin + 1, more]


@helper_kernel
def _close(work: Floats, table: int, rows: int, out: Floats) -> None:
    for hits in range(len(out)):
        total = 0.0
        for used in range(rows + 1):
            total += work[table + used, hits]
        out[hits] = total


@helper_kernel
def _nested(w: World, s: State) -> tuple[int, float]:
    """With two levels: the lost drives that bring a stripe nearest to its loss, and the share of stripes on those."""
    rules, count = w.rules[0], _count_cells(w, s, ALL)
    progress, share, chances = 0, 1.0, w.work[_THIN]
    for taken in range(min(count, rules.budget + 1)):
        worst = w.cells[w.touched[0]]
        for at in range(count):
            if w.cells[w.touched[at]].lost > worst.lost:
                worst = w.cells[w.touched[at]]
        lacking = min(worst.lost, rules.inner + 1)
        _drawn(chances[: lacking + 1], worst.size, worst.lost, rules.size)
        progress, share = progress + lacking, share * chances[lacking] * (rules.parts - taken) / (len(w.cells) - taken)
        worst.lost = 0
    for at in range(count):
        w.cells[w.touched[at]].lost = 0
    return progress, share
