"""Which samples show normal behaviour? PCA, then DBSCAN (section 4.2). The paper gives no settings."""

from collections.abc import Callable

import numpy as np

from core.arrays import Flags, Floats, Ints

EPS = 0.3  # in standard deviations
_CORE_SHARE = 0.01
_LEAST_CORE = 5
_FLAT = 1e-9

Clustering = Callable[[Floats, int], Ints]


def cluster_cells(points: Floats, min_samples: int) -> Ints:
    """DBSCAN on the occupied cells of a grid, each weighted by its points. Its cost hardly grows."""
    from sklearn.cluster import DBSCAN

    across, down = np.floor((points - points.min(axis=0)) / (EPS / 2)).astype(np.int64).T
    _, cell, weights = np.unique(across * (down.max() + 1) + down, return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(cell, axis) / weights for axis in points.T])
    found = DBSCAN(eps=EPS, min_samples=min_samples).fit(centres, sample_weight=weights)
    return np.asarray(found.labels_[cell])


def inliers(load: Floats, log_latency: Floats, pca: bool, cluster: Clustering = cluster_cells) -> Flags:
    """The largest cluster. Outliers are a minority, so if it holds under half, the next ones join it."""
    labels = cluster(_scaled(load, log_latency, pca), max(round(_CORE_SHARE * len(load)), _LEAST_CORE))
    sizes = np.bincount(labels[labels >= 0])
    largest_first = np.argsort(-sizes, kind="stable")
    enough = np.flatnonzero(np.cumsum(sizes[largest_first]) >= len(load) / 2)
    if not len(enough):
        return np.ones(len(load), dtype=bool)
    return np.isin(labels, largest_first[: enough[0] + 1])


def _scaled(load: Floats, log_latency: Floats, pca: bool) -> Floats:
    """Each axis has unit variance. After PCA, a step across the trend counts more than one along it."""
    from sklearn.decomposition import PCA

    axes = np.array([load - load.mean(), log_latency - log_latency.mean()])
    if pca and axes.std() > _FLAT:
        axes = PCA(svd_solver="covariance_eigh").fit(axes.T).components_ @ axes
    return np.asarray((axes / np.maximum(axes.std(axis=1, keepdims=True), _FLAT)).T)
