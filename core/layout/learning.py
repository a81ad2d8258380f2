"""When groups are learnt: on the start of the log, and again when they stop predicting it."""

from collections.abc import Callable
from typing import NamedTuple

from core.arrays import Array, Floats, Ints
from core.errors import Invalid
from core.inputs.access import AccessLog
from core.layout.groups import Groups, use_of

Learner = Callable[[Floats, Array], Groups]

_CHECKS_IN_TRAINING = 10
_MOST_CHECKS = 100
_LEAST_CHECKED = 50  # accesses


class Epoch(NamedTuple):
    """`groups` were learnt on the accesses `taught`, and are in force for the accesses `span`.

    If they are the log's own projects, `named` has the project of each group. An `oracle` has read the scored part.
    """

    groups: Groups
    taught: slice
    span: slice
    named: Ints | None = None
    oracle: bool = False


def training_accesses(log: AccessLog, train_fraction: float) -> int:
    count = min(round(train_fraction * len(log)), len(log) - 1)
    if log.seconds[count] == log.seconds[-1]:
        raise Invalid("the accesses left to score all have one time. Lower train_fraction, or use a longer log.")
    return count


def learn(log: AccessLog, learner: Learner, training: int, window: float, drop: float | None) -> list[Epoch]:
    """With a `drop`, learn again on the latest `training` accesses when predictive power falls so far.

    Predictive power is the share of requests that follow another member of their group within `window`. Its
    running mean is held against the best it has been, and against half of what the first groups had in
    training. Groups last for at least half the length of the training.
    """
    if training < 2:
        raise Invalid("there are no accesses to learn groups from. Raise train_fraction, or use grouping=category.")

    def learnt_at(end: int) -> Epoch:
        taught = slice(end - training, end)
        return Epoch(learner(log.seconds[taught], log.objects[taught]), taught, slice(end, len(log)))

    def power(accesses: slice) -> float:
        use = use_of(epochs[-1].groups, log.seconds[accesses], log.objects[accesses], window)
        return float(use.predicted.mean())

    epochs = [learnt_at(training)]
    if drop is None:
        return epochs
    stride = max(training // _CHECKS_IN_TRAINING, (len(log) - training) // _MOST_CHECKS, _LEAST_CHECKED)
    best, running = power(epochs[0].taught) / 2, None
    for end in range(training + stride, len(log), stride):
        latest = power(slice(end - stride, end))
        running = latest if running is None else (running + latest) / 2
        best, start = max(best, running), epochs[-1].span.start
        if running < (1 - drop) * best and end - start >= training / 2:
            epochs[-1:] = [epochs[-1]._replace(span=slice(start, end)), learnt_at(end)]
            running = None
    return epochs
