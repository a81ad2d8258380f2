"""What the trials of a search came to, from this launch or an earlier one, as the evidence that an optimizer takes."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from core.arrays import Ints
from core.errors import InputError, suggest
from sweeps.analysis.averages import average
from sweeps.analysis.pareto import cost_matrix
from sweeps.analysis.requirements import holds, margins, parse_requirement
from sweeps.config.recipe import Recipe
from sweeps.schema.columns import BOOKKEEPING, conform, note
from sweeps.schema.ids import Hashes, from_text
from sweeps.schema.where import Where
from sweeps.search.evidence import Evidence
from sweeps.store.table import StoredTable

_PATIENCE = 100  # trials that a function may return without a metric that the search needs
_DESIGN = "the design"  # no parameter can have this name


class Outcomes:
    """Of each trial, only the status and the metrics that the objectives and the requirement name."""

    def __init__(self, recipe: Recipe, schema: pa.Schema) -> None:
        self._recipe, self._schema = recipe, schema
        self._objectives = [*recipe.minimize, *recipe.maximize]
        words = re.findall(r"[^\W\d][\w.]*", f"{recipe.require or ''} {recipe.study.contenders}")
        names = dict.fromkeys([*self._objectives, *words, *(word.rpartition(".")[0] for word in words)])
        given = {column.name for column in schema if note(column, "role") == "parameter"}
        self.parameters = [name for name in names if name in given]
        self._metrics = [name for name in dict.fromkeys(["status", *names]) if name and name not in given]
        if "seconds" in self._objectives:
            raise InputError("seconds differs from run to run, and cannot steer a search. Return a time as a metric.")
        self._rows: dict[int, tuple[Any, ...]] = {}
        self._returned: dict[str, None] = {}
        self._conditions: tuple[Where | None, Where | None] | None = None
        self._lacking = 0
        self._stored_ids, self._stored = self._read(StoredTable(recipe.out, "trials"))
        if recipe.study.metrics:
            self._understand()

    def note(self, ids: Hashes, rows: pa.Table) -> None:
        self._returned |= dict.fromkeys(rows.column_names)
        cells = [rows[name].to_pylist() if name in rows.column_names else [None] * len(ids) for name in self._metrics]
        self._rows.update(zip(ids.tolist(), zip(*cells, strict=True), strict=True))

    def has(self, trial: int) -> bool:
        return trial in self._rows

    def recall(self, ids: Hashes) -> Ints:
        """Look these trials up in the folder. Returns the places of those that have yet to run."""
        places = self._stored_ids.get_indexer(pd.Index(ids))
        if (places >= 0).any():
            self.note(ids[places >= 0], self._stored.take(places[places >= 0]))
        return np.flatnonzero(places < 0)

    def evidence(self, genes: Ints, designs: Ints, ids: Sequence[int], parameters: pa.Table) -> Evidence | None:
        """`designs` says for each trial which row of `genes` it has. None while a function has yet to return a metric.

        As in `sweeps best`, a design has the means of those of its trials that are ok.
        """
        cells = dict(zip(self._metrics, zip(*(self._rows[each] for each in ids), strict=True), strict=True))
        ok = np.array(cells["status"]) == "ok"
        if not self._conditions and not self._learn_types(cells, int(ok.sum())):
            return None
        assert self._conditions is not None
        columns = {name: parameters[name].to_pylist() for name in self.parameters} | cells
        needed = dict.fromkeys([*self._objectives, *(n for each in self._conditions if each for n in each.columns)])
        frame = pd.DataFrame({_DESIGN: designs} | {name: self._typed(name, columns[name]) for name in needed})[ok]
        if not frame[_DESIGN].is_unique:
            frame = average(frame, [_DESIGN], intervals=False)
        required, contenders = self._conditions
        nothing = np.zeros((len(frame), 0))
        gaps, met = margins(required, frame) if required else (nothing, nothing.astype(bool))
        costs = cost_matrix(frame, self._recipe.minimize, self._recipe.maximize)
        favoured = holds(contenders, frame) if contenders else np.ones(len(frame), dtype=bool)

        def spread(values: Any, otherwise: Any) -> Any:
            whole = np.full((len(genes), *values.shape[1:]), otherwise)
            whole[frame[_DESIGN].to_numpy()] = values
            return whole

        return Evidence(genes, spread(costs, np.nan), spread(gaps, np.nan), spread(met, False), spread(favoured, False))

    def require_understood(self) -> None:
        """At the end: no trial has returned some metric that the search was to use."""
        if self._lacking and not self._conditions:
            self._understand()

    def _typed(self, name: str, cells: Sequence[Any]) -> Any:
        if pa.types.is_string(self._schema.field(name).type):
            return pd.Series([None if cell is None else str(cell) for cell in cells], dtype=object)
        return np.array([np.nan if cell is None or isinstance(cell, str) else cell for cell in cells], dtype=float)

    def _learn_types(self, cells: dict[str, Any], ok: int) -> bool:
        """A function's metrics are known only from what it has returned so far."""
        for name in [name for name in self._metrics if name not in self._schema.names]:
            if (cell := next((cell for cell in cells[name] if cell is not None), None)) is not None:
                kind = {str: pa.string(), bool: pa.bool_()}.get(type(cell), pa.float64())
                self._schema = self._schema.append(pa.field(name, kind))
        try:
            self._understand()
        except InputError as error:
            self._lacking += ok
            if self._lacking >= _PATIENCE or (self._lacking and "Did you mean" in str(error)):
                raise
        return self._conditions is not None

    def _understand(self) -> None:
        schema, recipe = self._schema, self._recipe
        others = [name for name in self._returned if name not in (*schema.names, *self._metrics)]
        for name in self._objectives:
            if name not in schema.names:
                known = [other for other in (*others, *schema.names) if other not in BOOKKEEPING.names]
                raise InputError(f"no trial has a value for the objective {name}. {suggest(name, known)}")
            if pa.types.is_string(schema.field(name).type):
                raise InputError(f"{name} is not a number, and cannot be an objective.")
        schema = pa.schema([*schema, *(pa.field(name, pa.float64()) for name in others)])  # for the suggestions
        self._conditions = (
            parse_requirement(recipe.require, schema) if recipe.require else None,
            Where(recipe.study.contenders, schema) if recipe.study.contenders else None,
        )

    def _read(self, table: StoredTable) -> tuple["pd.Index[Any]", pa.Table]:
        stored = table.schema or BOOKKEEPING
        self._returned |= dict.fromkeys(stored.names)
        schema = pa.schema([stored.field(name) for name in {"trial_id", *self._metrics} & set(stored.names)])
        rows = pa.concat_tables([schema.empty_table(), *(conform(each, schema) for each in table.read(schema.names))])
        ids = pd.Index(from_text(rows["trial_id"]))
        return ids[~ids.duplicated()], rows.filter(~ids.duplicated()).combine_chunks()
