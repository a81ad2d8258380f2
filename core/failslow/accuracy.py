"""Verdicts against labels (section 5.3)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Flags
from core.errors import Invalid
from core.inputs.telemetry import Label


class Truth(NamedTuple):
    """`absent` counts the labelled drives that are not in the data, though their host is. They are missed."""

    slow: Flags
    absent: int


class Accuracy(NamedTuple):
    labelled: int | None = None
    precision: float = math.nan
    recall: float = math.nan
    mcc: float = math.nan


def match(drives: Sequence[Label], labels: Sequence[Label], planted: Sequence[Label]) -> Truth:
    """Only labels of hosts that are in the data count. Clusters are compared where both sides name them."""
    clusters: dict[str, set[str]] = {}
    holders: dict[tuple[str, str], set[str]] = {}
    for drive in drives:
        clusters.setdefault(drive.host, set()).add(drive.cluster)
        holders.setdefault((drive.host, drive.disk), set()).add(drive.cluster)
    several = len({label.cluster for label in labels}) > 1
    wanted = set(planted)
    for label in labels:
        known = clusters.get(label.host, set())
        if not label.cluster:  # the pools of a ZFS host are clusters, and a drive is in one of them
            known = holders.get((label.host, label.disk), known)
        if label.cluster in known:
            wanted.add(label)
        elif (known and not label.cluster) or "" in known:
            if len(known) > 1 or (label.cluster and several):
                raise Invalid(
                    f"the label for {label.host} may mean a host of another cluster. "
                    f"Give the {'telemetry' if label.cluster else 'labels'} a column cluster."
                )
            wanted.add(label._replace(cluster=min(known)))
    return Truth(np.array([drive in wanted for drive in drives]), len(wanted - set(drives)))


def assess(flagged: Flags, truth: Truth) -> Accuracy:
    """Precision needs a flagged drive, the others a labelled one. Flagging none or all has an MCC of 0."""
    total, raised = len(flagged) + truth.absent, int(np.count_nonzero(flagged))
    slow, hits = int(np.count_nonzero(truth.slow)) + truth.absent, int(np.count_nonzero(flagged & truth.slow))
    precision = hits / raised if raised else math.nan
    if not slow:
        return Accuracy(0, precision)
    spread = math.sqrt(raised * slow * (total - raised) * (total - slow))
    return Accuracy(slow, precision, hits / slow, (hits * total - raised * slow) / spread if spread else 0.0)
