"""Losses by lone drives and read errors: a birth-death chain on the most fragments that any stripe lacks."""

import math
from functools import lru_cache
from typing import NamedTuple

from core.codes import TwoLevel
from core.durability.analytic.lifetimes import exposure
from core.durability.analytic.timing import Timing
from core.durability.placement import Placement


class Chain(NamedTuple):
    """The hazards of the mission from a last failure and from a read error, and the data lost in drives' worth."""

    by_failure: float
    by_error: float
    lost: float


class _Steps(NamedTuple):
    """The pool is taken as `copies` independent neighbourhoods of a drive and its peers.

    Attributes:
        onward: for each number of drives down, how many more there are whose failure makes it worse.
        critical: the share of the last state's sets in which a read error can lose data.
        reads: the drives' worth that must then be read without one.
        lost: the drives' worth of data that a fatal set takes.
    """

    copies: float
    onward: list[float]
    critical: float
    reads: float
    lost: float


def lone_losses(timing: Timing) -> Chain:
    placement, causes, _ = timing.system
    life, rate, terms = causes.life, timing.rate, timing.drives
    copies, onward, critical, reads, lost = _steps(placement)
    most = len(onward) - 1
    if most == 0:
        hazard = placement.drives * rate * life.mission
        return Chain(hazard, 0.0, hazard * lost)
    down = [sum(row) for row in terms]
    if not (down[most] and onward[most]):
        return Chain(0.0, 0.0, 0.0)

    unreadable = 0.0
    for share, errors in timing.levels:
        for rebuilding, term in enumerate(terms[most - 1] if errors else ()):
            unreadable += share * term * error_in_rest(errors * reads, rebuilding)
    unreadable *= critical / down[most - 1]
    last, mending = onward[most] * rate, most * rate * down[most - 1] / down[most]
    fatal = unreadable + (1 - unreadable) * last / (last + mending)  # for a stripe that has just lost its redundancy

    climb = years = 0.0  # the mean time from one state to the next, and from the first
    for count in range(most):
        climb = (1 + (count and count * rate * down[count - 1] / down[count] * climb)) / (onward[count] * rate)
        years += climb
    years += (climb * (1 - fatal) + (1 - unreadable) / (last + mending)) / fatal

    window = (down[most] / down[0]) ** (1 / most) / rate
    by_error = copies * unreadable / fatal * exposure(life, window, most - 1) / years
    by_failure = copies * (1 - unreadable / fatal) * exposure(life, window, most) / years
    return Chain(
        by_failure,
        by_error,
        copies * lost * timing.unrestored(0, most) * last * down[most] * _sets(onward) * life.mission,
    )


def _sets(onward: list[float]) -> float:
    return math.prod(more / (count + 1) for count, more in enumerate(onward[:-1]))


def error_in_rest(errors: float, rebuilding: int) -> float:
    """The chance of a read error in what the most advanced of some rebuilds has left.

    Errors and rebuilds stand at uniform places, so with i errors one of them is last with chance i / (i + b).
    """
    if not rebuilding or not errors:
        return -math.expm1(-errors)
    if errors > rebuilding:  # where this recurrence is stable
        clean = math.exp(-errors)
        for count in range(1, rebuilding + 1):
            clean = count * (1 - clean) / errors
        return 1 - clean
    total, term, count = 0.0, -1.0, rebuilding
    while abs(term) > 1e-14 * total:
        count += 1
        term *= -errors / count
        total += term
    return total


@lru_cache(maxsize=4096)
def _steps(placement: Placement) -> _Steps:
    code, drives = placement.code, placement.drives
    most, width = code.tolerance, code.width
    if isinstance(code, TwoLevel):  # the states on the way only refine the first order
        members = width if placement.clustered else drives
        copies = drives / members
        sets: list[float] = [copies * math.comb(members, count) for count in range(most + 1)]
    else:
        copies, sets = drives / (1 + placement.peers), placement.sharing
    fatal, patterns = placement.fatal_sets, math.comb(width, most + 1)
    if not fatal:
        return _Steps(copies, [0.0] * (most + 1), 0.0, 0.0, 0.0)
    onward = [
        (count + 1) * (more / fewer) for count, (fewer, more) in enumerate(zip(sets, [*sets[1:], fatal], strict=True))
    ]
    onward[0] = (sets[1] if most else fatal) / copies
    held = drives / width * code.structure.fatal_share(most + 1) * (patterns / fatal)  # by the stripes of a fatal set
    if isinstance(code, TwoLevel):
        completions = code.inside.k if placement.groups < math.inf else drives / placement.hosts - code.inside.m
        critical = onward[most] / completions
    else:
        critical = 1.0
        if most and (share := code.structure.critical_share) < 1:
            critical -= (1 - share) ** (placement.groups * (math.comb(width, most) / sets[most]))
    return _Steps(copies, onward, critical, held * onward[most] / critical, held * code.k)
