"""Choosing an incident to plant. Each choice returns its true rate over the chance that it was drawn with."""

import math

from core.arrays import Array, Floats
from core.compiled import helper_kernel
from core.durability.causes import BURSTS, DRIVES, HOSTS, LARGEST_BURST
from core.durability.simulation.chance import draw_burst, uniform
from core.durability.simulation.world import NESTED, State, World


@helper_kernel
def choose(chances: Floats, luck: Array) -> tuple[int, float]:
    """An index, and its share of the weights."""
    total = 0.0
    for chance in chances:
        total += chance
    rest, picked = uniform(luck) * total, 0
    for at in range(len(chances)):
        if chances[at] > 0 and rest >= 0:
            rest, picked = rest - chances[at], at
    return picked, chances[picked] / total


@helper_kernel
def aim(
    w: World, s: State, log: Array, start: int, luck: Array, kind: int, wanted: int, sizes: Floats
) -> tuple[int, int, float]:
    """The unit, the number of drives if it is a burst, and the weight. `start` is the mission's place in `log`."""
    rules, tag = w.rules[0], s.head[0].tag
    candidates = len(w.drives) if rules.fluid else rules.width
    place = int(uniform(luck) * candidates)
    if kind == DRIVES:
        chance = 1 / candidates
        if rules.parts and (rules.rule == NESTED or not rules.fluid):
            place, chance = _in_hurt_part(w, s, luck, place, wanted)
        drive = place if rules.fluid else w.members[tag, place]
        return drive, 1, _hazard(w, s, log, start, drive) / chance

    lean = 1.0
    if kind == BURSTS and not rules.fluid and len(w.racks) > 1:  # towards the racks that hold most of the group
        for one in range(rules.width):
            rack, same = w.racks[w.hosts[w.drives[w.members[tag, one]].host].rack], 0
            for other in range(rules.width):
                same += rack.first <= w.members[tag, other] < rack.last
            w.free[one] = same * same
        place, chance = choose(w.free[: rules.width], luck)
        lean = chance * candidates
    host = w.drives[place if rules.fluid else w.members[tag, place]].host
    unit = host if kind == HOSTS else w.hosts[host].rack
    bounds = w.hosts[unit] if kind == HOSTS else w.racks[unit]
    inside = bounds.last - bounds.first if rules.fluid else 0
    for place in range(0 if rules.fluid else rules.width):
        inside += bounds.first <= w.members[tag, place] < bounds.last
    weight = candidates / inside / lean
    if kind != BURSTS:
        return unit, 1, weight * (rules.host_loss if kind == HOSTS else rules.rack_loss)
    if not bounds.bursts:
        return unit, 1, 0.0
    size, chance = choose(sizes[: min(bounds.last - bounds.first, LARGEST_BURST) + 1], luck)
    weight *= bounds.bursts * math.pow(size, -rules.exponent) / bounds.sizes_sum / chance
    for change in (1, -1):
        for place in range(0 if rules.fluid else rules.width):
            w.tagged[w.members[tag, place]] += change
            w.tagged[len(w.drives) + w.drives[w.members[tag, place]].host] += change
        if change > 0:
            weight *= draw_burst(w, luck, unit, size, wanted)
    return unit, size, weight


@helper_kernel
def _hazard(w: World, s: State, log: Array, start: int, drive: int) -> float:
    rules, head = w.rules[0], s.head[0]
    age = rules.age + head.now
    for at in range(start, start if rules.shape == 1 else head.cursor):
        if log[at].kind == DRIVES and log[at].unit == drive:
            age = head.now - log[at].time
    return float(w.drives[drive].lone * rules.scale * rules.shape * math.pow(age, rules.shape - 1))


@helper_kernel
def _in_hurt_part(w: World, s: State, luck: Array, place: int, wanted: int) -> tuple[int, float]:
    """A code with parts is lost by failures that keep to a few of them, so mostly stay with the planted ones."""
    rules, jobs = w.rules[0], s.jobs[: s.head[0].jobs]
    total = 0.0
    for at in range(len(jobs)):  # `free` has each job's pull
        first, last = _part(w, s, at)
        same = 0
        for other in range(len(jobs)):
            same += _part(w, s, other)[0] == first
        w.free[at] = 0.0 if first == last else max(rules.inner + 1 - same, 0) / same if rules.rule == NESTED else 1.0
        total += w.free[at]
    leaning = min(total / wanted, 0.97) if rules.rule == NESTED else 0.5 * (total > 0)
    if uniform(luck) < leaning:
        first, last = _part(w, s, choose(w.free[: len(jobs)], luck)[0])
        place = first + int(uniform(luck) * (last - first))
    chance = (1 - leaning) / (len(w.drives) if rules.fluid else rules.width)
    for at in range(len(jobs)):
        first, last = _part(w, s, at)
        if first <= place < last and w.free[at]:
            chance += leaning * w.free[at] / total / (last - first)
    return place, chance


@helper_kernel
def _part(w: World, s: State, at: int) -> tuple[int, int]:
    """The places of a planted job's part."""
    rules, job = w.rules[0], s.jobs[at]
    if job.incident >= 0 or not (rules.fluid or 0 <= job.place < rules.parts * rules.size):
        return -1, -1
    if rules.fluid:
        return w.hosts[w.drives[job.drive].host].first, w.hosts[w.drives[job.drive].host].last
    return job.place // rules.size * rules.size, (job.place // rules.size + 1) * rules.size
