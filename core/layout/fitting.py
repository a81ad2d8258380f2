"""`layout=fitted`: the placement under which the training's own requests would have waited least. Ours."""

import numpy as np

from core.arrays import Array
from core.layout import layouts
from core.layout.balance import Terms, within_limit
from core.layout.growth import grown
from core.layout.stock import Stock
from core.layout.swaps import improved
from core.layout.training import Training, bursts_of

_MOST_GROWTH = 10**8  # steps; beyond them a sort by popularity stands in


def fitted(stock: Stock, training: Training, terms: Terms, rebuild: float) -> Array:
    """Three simpler layouts are improved, with ties in the order of names. `rebuild` is in the log's time."""
    by_name = np.arange(len(stock.sizes))
    grouped = layouts.grouped(stock, by_name, terms.disks)
    if not len(training.copies):
        return grouped
    bursts = bursts_of(training, stock, rebuild)
    if terms.disks * len(bursts.members) <= _MOST_GROWTH:
        dense = grown(bursts, terms)
    else:
        dense = layouts.by_popularity(training.asked / stock.sizes, stock.sizes, terms.disks)
    starts = (grouped, layouts.packed(stock, by_name, terms.disks), dense)
    return improved(bursts, terms, [within_limit(start, terms) for start in starts])
