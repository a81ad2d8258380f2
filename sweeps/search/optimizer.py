"""One search: `ask` for designs, run them, `tell` what they came to. The same seed and answers give the same designs.

A round breeds children from the best designs so far, and lets a model of the results pick among them. A few designs
of each round bypass the model, in case it is wrong. Models see a bounded number of designs, so rounds do not slow down.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr

from core.arrays import Floats, Ints
from sweeps.search.choice import Forecast, choose
from sweeps.search.evidence import Evidence
from sweeps.search.genes import Dimension, Genome
from sweeps.search.scales import Scale, in_decades, thresholds, without_gaps
from sweeps.search.surrogate import Surrogate

_ROUND, _SMALLEST_ROUND, _LARGEST_ROUND = 16, 8, 1000
_CHILDREN, _GENERATIONS = 500, 3
_PARENTS, _MOST_PARENTS = 20, 100
_CHAMPIONS = 15
_UNGUIDED = 0.1  # of a round
_LEARNED, _LEARNED_BEST = 200, 100  # designs that the models see, and how many of those are the best
_KEPT, _KEPT_BEST = 2000, 1000
_FEWEST_TO_LEARN = 5
_CAUTION = 2  # where trials fail, nothing corrects the model's hopes, so the chance to be valid counts this many times
_DRAWS, _FRUITLESS_DRAWS = 4096, 256
_HOPE = 0.5  # of a model's standard deviation, as the doubt that makes a design worth a try
_VETO = 1e7  # puts a design that is expected to be invalid behind all that are not
_HUGE = 1e150


def round_size(asked: int, trials_each: int) -> int:
    """The designs of the next round. They grow with those `asked` for so far, so a long search has few rounds."""
    return min(max(asked // 16, _ROUND // trials_each, _SMALLEST_ROUND), _LARGEST_ROUND)


class Region(Protocol):
    """The designs that one search may choose from."""

    @property
    def dimensions(self) -> Sequence[Dimension]: ...

    def admit(self, genes: Ints) -> Ints:
        """Those of the rows that are designs, each in its one spelling."""

    def listing(self) -> Iterator[Ints] | None:
        """All rows, in pieces; None if they are too many."""


class Optimizer:
    def __init__(self, region: Region, rng: np.random.Generator) -> None:
        self._region, self._rng, self._genome = region, rng, Genome(region.dimensions)
        self._asked: set[int] = set()
        self._listing = region.listing()
        self._spare = self._genome.random(0, rng)
        self._kept: Evidence | None = None  # oldest first
        self._models: dict[str, tuple[Surrogate, Callable[[Evidence], tuple[Floats, Floats]]]] = {}
        self.exhausted = False

    @property
    def listed_all(self) -> bool:
        """Whether it is certain that no design is left."""
        return self.exhausted and self._listing is not None

    def ask(self, count: int) -> Ints:
        """New designs, the most promising first. Fewer than `count` only if no more can be found."""
        parts = []
        results = 0 if self._kept is None else int(np.count_nonzero(self._kept.ok))
        if self._kept is not None and 0 < results < _FEWEST_TO_LEARN:  # valid designs are rare: look near them
            near = self._genome.breed(self._kept.genes[self._kept.ok], 20 * count, self._rng)
            parts.append(self._taken(self._new(near)[: count // 2]))
        elif self._kept is not None and results:
            order, on_front = self._kept.ranked(self._rng)
            elite = int(np.clip(on_front, _PARENTS, _MOST_PARENTS))
            # The best with each value of each axis stay in play, lest the search settle on one island of the front.
            champions = self._genome.champions(self._kept.genes[order[:results]])
            champions = self._rng.permutation(champions[champions >= elite])[:_CHAMPIONS]
            first = np.append(np.arange(min(max(elite, on_front), len(order))), champions[champions >= on_front])
            order = np.append(order[first], np.delete(order, first))
            parents = self._kept.genes[np.append(order[:elite], order[max(elite, on_front) : len(first)])]
            unguided = round(_UNGUIDED * count)
            parts.append(self._taken(self._guided(self._kept, order, on_front, parents, count - unguided)))
            wanted = count - len(parts[0]) - unguided // 2
            parts.append(self._taken(self._new(self._genome.breed(parents, 20 * wanted, self._rng))[:wanted]))
        parts.append(self._drawn(count - sum(map(len, parts))))
        return np.concatenate(parts)

    def tell(self, news: Evidence) -> None:
        news = replace(news, costs=news.costs.clip(-_HUGE, _HUGE))
        for model, lesson in self._models.values():
            model.judge(*lesson(news))
        self._kept = news if self._kept is None else self._kept + news
        if len(self._kept) > _KEPT:
            self._kept = self._kept[self._some(self._kept.ranked(self._rng)[0], _KEPT, _KEPT_BEST)]

    def _guided(self, kept: Evidence, order: Ints, on_front: int, parents: Ints, count: int) -> Ints:
        seen = kept[self._some(order[kept.ok[order]], _LEARNED, _LEARNED_BEST)]
        foresee, front = self._learn(kept, order, on_front, seen)
        known = self._genome.features(seen.genes)
        pool: Forecast | None = None
        chosen = parents[:0]
        for _ in range(_GENERATIONS):
            size = max(_CHILDREN, 2 * count)
            stock = np.concatenate([chosen, self._rng.permutation(parents)[: len(chosen)]]) if len(chosen) else parents
            brood = [self._genome.breed(stock, size, self._rng), self._genome.random(size // 20, self._rng)]
            children = self._new(np.concatenate(brood), None if pool is None else pool.genes)
            if len(children):
                pool = foresee(children) if pool is None else pool + foresee(children)
                chosen = pool.genes[choose(pool, front, known, count)]
        return chosen

    def _learn(
        self, kept: Evidence, order: Ints, on_front: int, seen: Evidence
    ) -> tuple[Callable[[Ints], Forecast], Floats]:
        """Fit the models. Returns what forecasts with them, and the front in its units."""
        features, objectives = self._genome.features, kept.costs.shape[1]
        good = kept.costs[order[: max(on_front, min(_PARENTS, len(seen)))]]
        decades = in_decades(kept.costs[kept.ok], good)
        sign = np.where(good.sum(axis=0) < 0, -1, 1)
        least = np.min(np.abs(good), axis=0, where=good != 0, initial=_HUGE) / 1e3

        def plain(costs: Floats) -> Floats:
            return np.where(decades, sign * np.log(np.abs(costs) + least), costs)

        def columns(some: Evidence) -> Floats:
            return np.column_stack([plain(some.costs), without_gaps(some.margins)])

        good, values = plain(good), columns(seen)
        centre = np.append(np.median(good, axis=0), thresholds(values[:, objectives:], seen.met))
        scale = Scale.around(centre, values)
        results = self._fit(
            "results", seen, lambda some: (features(some.genes[some.ok]), scale.to(columns(some[some.ok])))
        )
        doubtful = np.flatnonzero(~seen.met.all(axis=0)) + objectives
        validity = None
        if not kept.valid.all():
            anyone = np.array_equal(kept.valid, kept.ok)
            lately = kept[self._some(order, _LEARNED, _LEARNED_BEST // 2)]
            validity = self._fit(
                "validity",
                lately,
                lambda some: (features(some.genes), np.where(some.ok & (some.favoured | anyone), 0.5, -0.5)[:, None]),
            )

        front = good[:on_front]
        extent = np.ptp(front if on_front > 2 else good, axis=0)
        extent = np.where(extent > 0, extent, scale.width[:objectives])

        def foresee(genes: Ints) -> Forecast:
            x = features(genes)
            mean, spread = results.predict(x)
            chance = log_ndtr(-mean[:, doubtful] / spread[:, doubtful]).sum(axis=1)
            if validity:
                valid, doubt = (each[:, 0] for each in validity.predict(x))
                chance += _CAUTION * log_ndtr(valid / doubt) + _VETO * np.minimum(valid, 0)
            costs, hoped = (scale.back(each)[:, :objectives] / extent for each in (mean, mean - _HOPE * spread))
            return Forecast(genes, x, costs, np.maximum(costs - hoped, 1e-12), chance)

        return foresee, front[: 4 * _MOST_PARENTS] / extent

    def _fit(self, name: str, seen: Evidence, lesson: Callable[[Evidence], tuple[Floats, Floats]]) -> Surrogate:
        x, y = lesson(seen)
        model = self._models[name][0] if name in self._models else Surrogate(x.shape[1], y.shape[1])
        model.fit(x, y, self._rng)
        self._models[name] = model, lesson
        return model

    def _some(self, order: Ints, count: int, best: int) -> Ints:
        """At most `count` of these rows, oldest first: the `best`, then the newest and a random few, half and half."""
        others, half = np.sort(order[best:])[::-1], (count - best) // 2
        return np.sort(np.concatenate([order[:best], others[:half], self._rng.permutation(others[half:])[:half]]))

    def _drawn(self, count: int) -> Ints:
        """Designs at random. When those run short, what is left of the region's listing."""
        self._spare, fruitless = self._unasked(self._spare), 0
        while len(self._spare) < count and not self.exhausted:
            more = self._new(self._genome.random(_DRAWS if fruitless else 8 * count, self._rng), self._spare)
            if not len(more) and fruitless and self._listing is not None:
                piece = next(self._listing, None)
                self.exhausted = piece is None
                more = more if piece is None else self._new(self._rng.permutation(piece), self._spare)
            fruitless = 0 if len(more) else fruitless + 1
            self.exhausted |= fruitless > _FRUITLESS_DRAWS and self._listing is None
            self._spare = np.concatenate([self._spare, more])
        return self._taken(self._spare[:count])

    def _new(self, genes: Ints, besides: Ints | None = None) -> Ints:
        return self._unasked(self._region.admit(genes) if len(genes) else genes, besides)

    def _unasked(self, genes: Ints, besides: Ints | None = None) -> Ints:
        """Each row once, in order, without those that were asked for or are among `besides`."""
        keys = self._genome.keys(genes)
        rows = np.sort(np.unique(keys, return_index=True)[1])
        if besides is not None:
            rows = rows[~np.isin(keys[rows], self._genome.keys(besides))]
        unasked: Ints = rows[np.array([key not in self._asked for key in keys[rows].tolist()], dtype=bool)]
        return genes[unasked]

    def _taken(self, genes: Ints) -> Ints:
        self._asked.update(self._genome.keys(genes).tolist())
        return genes
