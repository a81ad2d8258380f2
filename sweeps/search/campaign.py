"""A search from its first trial to its last: one optimizer for each condition, and the rounds that they share.

Rounds depend on the seed and the results alone, never on the budget, the engine or what the folder holds. So a search
resumes, or goes on with a larger budget, by retracing its steps: it looks up the trials that have already run.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from threadpoolctl import ThreadpoolController

from core.arrays import Ints
from sweeps.config.recipe import Recipe
from sweeps.grid.block import Trials
from sweeps.schema.columns import conform
from sweeps.schema.ids import Hashes
from sweeps.search.optimizer import Optimizer, round_size
from sweeps.search.outcomes import Outcomes
from sweeps.search.space import Space, Spelled

_MOST_BARREN = 20  # rounds in a row, ever larger, whose designs are all other spellings of earlier trials


@dataclass(frozen=True)
class _Asked:
    optimizer: Optimizer
    genes: Ints
    spelled: list[Spelled]


class Campaign:
    """`ids` has the trials so far, in the order in which they were chosen."""

    def __init__(self, recipe: Recipe, space: Space, schema: pa.Schema) -> None:
        self._space, self._most, self._outcomes = space, len(space), Outcomes(recipe, schema)
        self._parameters = pa.schema([schema.field(name) for name in self._outcomes.parameters])
        self._searches = [
            (region, Optimizer(region, np.random.default_rng([recipe.settings.sample_seed, number])))
            for number, region in enumerate(space.regions)
        ]
        self._id_of: dict[int, int] = {}  # by the key of a trial's arguments
        self._asked: list[_Asked] = []
        self._designs, self._barren, self._spent = 0, 0, False
        self._threads = ThreadpoolController()
        self.ids: Hashes = np.zeros(0, np.uint64)
        self.exhausted = False  # whether every trial of the grid has run
        self.note = self._outcomes.note

    @property
    def left(self) -> int:
        return 0 if self._spent else self._most - len(self.ids)

    def next_round(self) -> list[Trials]:
        """The next trials to run, once all earlier ones have been noted. None at the end."""
        with self._threads.limit(limits=1):  # sums are then taken in one order, on any machine's cores
            while True:
                self._tell()
                if not self.left or self._barren > _MOST_BARREN or not self._ask():
                    break
                if missing := [part for part in self._within_budget() if len(part)]:
                    return missing
        self._outcomes.require_understood()
        if not len(self.ids):
            raise self._space.nothing_meets_where()
        self.exhausted |= len(self.ids) == self._space.size
        return []

    def _ask(self) -> bool:
        size = round_size(self._designs << self._barren, len(self._searches) * self._space.seeds)
        self._designs += size
        for region, optimizer in self._searches:
            if len(genes := optimizer.ask(size)):
                self._asked.append(_Asked(optimizer, genes, region.spell(genes)))
        self.exhausted = not self._asked and all(optimizer.listed_all for _, optimizer in self._searches)
        return bool(self._asked)

    def _within_budget(self) -> list[Trials]:
        """Take the round's designs in turn, each with all its seeds, while they fit. Returns what has yet to run."""
        spelled = [each for asked in self._asked for each in asked.spelled]
        turns = np.concatenate(
            [each.designs * len(self._asked) + at for at, asked in enumerate(self._asked) for each in asked.spelled]
        )
        ids, keys = np.concatenate([each.trials.ids for each in spelled]), np.concatenate([e.keys for e in spelled])
        new = []
        for row in np.argsort(turns, kind="stable").tolist():
            if (key := keys.item(row)) not in self._id_of:
                self._id_of[key] = ids.item(row)
                new.append(row)
        self._barren = 0 if new else self._barren + 1
        taken = np.array(new, dtype=np.int64)
        if len(taken) > self.left:
            taken, self._spent = taken[turns[taken] < turns[taken[self.left]]], True
        self.ids = np.concatenate([self.ids, ids[taken]])
        to_run = np.zeros(len(ids), dtype=bool)
        to_run[taken[self._outcomes.recall(ids[taken])]] = True
        masks = np.split(to_run, np.cumsum([len(each.trials) for each in spelled])[:-1])
        return [each.trials[mask] for each, mask in zip(spelled, masks, strict=True)]

    def _tell(self) -> None:
        asked_for, self._asked = self._asked, []
        for asked in asked_for:
            keys = np.concatenate([each.keys for each in asked.spelled]).tolist()
            ids = [self._id_of[key] for key in keys]
            ran = np.array([self._outcomes.has(each) for each in ids])  # all, unless the budget cut the round short
            if not ran.any():
                continue
            tables = [conform(self._given(each.trials), self._parameters) for each in asked.spelled]
            parameters = pa.concat_tables(tables).filter(ran) if len(self._parameters) else tables[0]
            designs = np.concatenate([each.designs for each in asked.spelled])[ran]
            evidence = self._outcomes.evidence(asked.genes, designs, np.array(ids, np.uint64)[ran].tolist(), parameters)
            if evidence is not None:
                asked.optimizer.tell(evidence)

    def _given(self, trials: Trials) -> pa.Table:
        """The parameters that the objectives and the requirement name, and a column that counts the rows."""
        names = [name for name in self._parameters.names if name in trials.block.columns]
        given = trials.block.table(names, trials.points)
        return pa.table({"": trials.points} | {name: given[name] for name in names})
