"""The detectors that the paper tried first (sections 3 and 5.2). Each has a bound of its own."""

import math

import numpy as np

from core.arrays import Flags, Floats
from core.failslow.days import Day, medians_by

# The paper does not repeat IASO's constants, so these are ours.
_IASO_TOP = 100.0
_IASO_FULL_SHARE = 0.1
_IASO_RECOVERY_SECONDS = 120
_IASO_WINDOW_SECONDS = 600
_IASO_PERCENTILE = 30
_IASO_EPS = 10


def threshold_ratios(day: Day, latency_limit: float) -> Floats:
    """Section 3.2: a fixed limit, in µs."""
    return np.asarray(np.exp(day.log_latency) / latency_limit)


def threshold_stat_ratios(day: Day, percentile: float | str) -> Floats:
    """Section 5.2.1: the drive's daily median, over a percentile of its host's samples or Tukey's fence."""
    latency = np.exp(day.log_latency)
    if isinstance(percentile, str):
        lower, upper = np.percentile(latency, [25, 75])
        bound = upper + 1.5 * (upper - lower)
    else:
        bound = np.percentile(latency, percentile)
    return np.asarray(np.round(np.exp(medians_by(day.disk, day.log_latency)[0]) / bound, 9)[day.disk])


def peer_ratios(day: Day, peer_factor: float) -> Floats:
    """Section 3.3: a multiple of the host's median at each moment. A drive with no busy peers is not slow."""
    return np.asarray(np.exp(np.nan_to_num(day.log_latency - day.host_median(day.log_latency))) / peer_factor)


def iaso_host_score(day: Day, slow: Flags) -> float:
    """Section 5.2.3: slow drives stand for time-outs, which multiply a score of 1 to 100; quiet lowers it.

    The result is the highest level that the score kept for most of ten minutes.
    """
    shares = np.bincount(day.moment, slow) / np.bincount(day.moment)
    score, scores = 1.0, []
    for share in shares.tolist():
        if share:
            score = min(score * (1 + min(share / _IASO_FULL_SHARE, 1)), _IASO_TOP)
        else:
            score = max(score - _IASO_TOP * day.interval / _IASO_RECOVERY_SECONDS, 1)
        scores.append(score)
    size = min(math.ceil(_IASO_WINDOW_SECONDS / day.interval), len(scores))
    windows = np.reshape(scores[: len(scores) // size * size], (-1, size))
    return float(np.percentile(windows, _IASO_PERCENTILE, axis=1).max())


def iaso_outliers(scores: Floats) -> Flags:
    """The hosts' scores that DBSCAN sets apart from the lowest, and above them."""
    from sklearn.cluster import DBSCAN

    if not len(scores):
        return np.zeros(0, dtype=bool)
    distinct, place, weights = np.unique(np.rint(scores), return_inverse=True, return_counts=True)
    core = max(len(scores) // 10, 2)
    labels = DBSCAN(eps=_IASO_EPS, min_samples=core).fit(distinct[:, None], sample_weight=weights).labels_
    return np.asarray(labels[place] != 0)  # clusters are numbered from the lowest score up
