"""Which samples show normal behaviour? PCA, then DBSCAN (section 4.2). The paper gives no settings."""

from collections.abc import Callable

import numpy as np

from core.arrays import Flags, Floats, Ints

EPS = 0.3  # in standard deviations
_CELLS_IN_EPS = 2
_CORE_SHARE = 0.01
_LEAST_CORE = 5
_FLAT = 1e-9

Clustering = Callable[[Floats, int], Ints]


def cluster_cells(points: Floats, min_samples: int) -> Ints:
    """DBSCAN on the cells of a grid, each weighted by its points, so that its cost hardly grows with them.

    Cells with too few points anywhere near them are noise, and are not handed to it.
    """
    from scipy.ndimage import uniform_filter
    from sklearn.cluster import DBSCAN

    places = [((axis - axis.min()) * (_CELLS_IN_EPS / EPS)).astype(np.int64) for axis in points.T]
    shape = [int(place.max()) + 1 for place in places]
    cell = places[0] * shape[1] + places[1]
    weights = np.bincount(cell, minlength=shape[0] * shape[1])
    side = 2 * _CELLS_IN_EPS + 1
    nearby = side**2 * uniform_filter(weights.reshape(shape).astype(float), side, mode="constant").ravel()
    dense = np.flatnonzero((weights > 0) & (nearby > min_samples - 0.5))
    labels = np.full(len(weights), -1)
    if len(dense):
        centres = np.column_stack([np.bincount(cell, axis)[dense] / weights[dense] for axis in points.T])
        dbscan = DBSCAN(eps=EPS, min_samples=min_samples, leaf_size=10)
        labels[dense] = dbscan.fit_predict(centres, sample_weight=weights[dense])
    return np.asarray(labels[cell])


def inliers(load: Floats, log_latency: Floats, pca: bool, cluster: Clustering = cluster_cells) -> Flags:
    """The largest cluster. Outliers are a minority, so if it holds under half, the next ones join it."""
    from sklearn import config_context

    with config_context(assume_finite=True, skip_parameter_validation=True):
        labels = cluster(_scaled(load, log_latency, pca), max(round(_CORE_SHARE * len(load)), _LEAST_CORE))
    sizes = np.bincount(labels[labels >= 0])
    largest_first = np.argsort(-sizes, kind="stable")
    enough = np.flatnonzero(np.cumsum(sizes[largest_first]) >= len(load) / 2)
    if not len(enough):
        return np.ones(len(load), dtype=bool)
    return np.isin(labels, largest_first[: enough[0] + 1], kind="sort")


def _scaled(load: Floats, log_latency: Floats, pca: bool) -> Floats:
    """Each axis has unit variance. After PCA, a step across the trend counts more than one along it."""
    from sklearn.decomposition import PCA

    axes = np.array([load - load.mean(), log_latency - log_latency.mean()])
    if pca and axes.std() > _FLAT:
        axes = PCA(svd_solver="covariance_eigh").fit(axes.T).components_ @ axes
    return np.asarray((axes / np.maximum(axes.std(axis=1, keepdims=True), _FLAT)).T)
