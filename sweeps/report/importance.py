"""Which parameters matter most: permutation importance in a random forest, scored on designs that it has not seen."""

import numpy as np
import pandas as pd

from core.views import Chart, Series
from sweeps.analysis.results import StoredResults
from sweeps.report.drawing import spans_decades

FEWEST_DESIGNS = 20
MOST_DESIGNS = 4000
_POOR_FIT = 0.5


def importance(results: StoredResults, metric: str) -> Chart | None:
    """None if there are too few designs or parameters to tell, or the metric does not move."""
    if len(results.varied) < 2 or metric in results.varied:
        return None
    rows = results.designs(metric)
    target = rows[metric].to_numpy(float, na_value=np.nan)
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(np.isfinite(target)))[:MOST_DESIGNS]
    rows, target = rows.iloc[chosen], target[chosen]
    cut = len(rows) * 3 // 4
    if len(rows) < FEWEST_DESIGNS or np.ptp(target[cut:]) == 0:
        return None
    from sklearn.ensemble import ExtraTreesRegressor
    from sklearn.inspection import permutation_importance

    logarithmic = spans_decades(target)
    target = np.log10(target) if logarithmic else target / np.abs(target).max()
    features = np.column_stack([_ranks(rows[name], target, cut) for name in results.varied])
    forest = ExtraTreesRegressor(40, random_state=0).fit(features[:cut], target[:cut])
    score = forest.score(features[cut:], target[cut:])
    drops = permutation_importance(forest, features[cut:], target[cut:], n_repeats=4, random_state=0).importances_mean
    order = np.argsort(-drops)
    caption = (
        f"How much worse a forest predicts {'the logarithm of ' * logarithmic}{metric} when one parameter is shuffled. "
        f"Fitted to {cut:,} designs; R² = {score:.2f} on {len(rows) - cut:,} others."
        + " That fit is poor, so do not rely on this ranking."
        * (score < _POOR_FIT)
    )
    bars = Series("", np.array(results.varied)[order], np.round(drops[order].clip(min=0), 4), "bars")
    return Chart(f"What moves {metric}", "", "loss of R²", [bars], caption, linear=True)


def _ranks(column: pd.Series, target: np.ndarray, cut: int) -> np.ndarray:
    """Numbers by their order; texts by the mean of the target in the training rows, so that trees can split them."""
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.astype(float).rank(method="dense", na_option="top"))
    codes, _ = pd.factorize(column, use_na_sentinel=False)
    means = pd.Series(target[:cut]).groupby(codes[:cut]).mean()
    return np.asarray(means.rank().reindex(codes).fillna(len(means) / 2))
