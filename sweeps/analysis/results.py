"""A result folder as its readers see it, while it is being written or afterwards. Columns are read on demand."""

import contextlib
import copy
import json
import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from core.arrays import Array, Flags, Ints
from core.errors import InputError, listing, suggest
from core.study import Study
from sweeps.analysis.averages import Groups, average, groups_of
from sweeps.analysis.requirements import holds, parse_requirement
from sweeps.config.overrides import as_literal
from sweeps.schema.columns import conform, note
from sweeps.schema.ids import Hashes, from_text, locate
from sweeps.store.manifest import LATEST, NAME, Manifest
from sweeps.store.previous import latest_moved, move_was_cut_short
from sweeps.store.table import StoredTable
from sweeps.studies.models import Model

_Told = TypeVar("_Told")
_ATTEMPTS = 5
_STATUSES = ("ok", "invalid", "error")


class StoredResults:
    """The trials of the latest launch's grid, in its order; or `everything` in the folder.

    This is the `core.views.Results` that studies get.
    """

    def __init__(self, folder: str | Path, everything: bool = False) -> None:
        self.root = Path(folder).expanduser()
        if self.root.name in ("trials", NAME) and (self.root.parent / NAME).is_file():
            self.root = self.root.parent
        self.root = latest_moved(self.root) or self.root
        if move_was_cut_short(self.root):
            raise InputError(
                f"{self.root} was being moved to previous/. Nothing is lost: run the sweep again to finish."
            )
        manifest = Manifest.read(self.root)
        if manifest is None or not manifest.launches or StoredTable(self.root, "trials").schema is None:
            raise InputError(_why_no_sweep(self.root))
        self.manifest, self.launch, self.everything = manifest, manifest.launches[-1], everything
        self.schema: pa.Schema = StoredTable(self.root, "trials").schema
        stored_ids, status, self._files = self._snapshot()
        if not everything and (self.root / LATEST).is_file():
            places = locate(np.load(self.root / LATEST, mmap_mode="r"), stored_ids)
            self._rows = places[places >= 0]
        else:
            self._rows = np.arange(len(stored_ids))
        self.waiting = 0 if everything else max(self.launch["trials"] - len(self._rows), 0)
        self._ids, self._status = stored_ids[self._rows], status[self._rows]
        self._columns: dict[str, pa.Array] = {}
        self._groups: Groups | None = None
        self.requirement = ""
        self._whole: StoredResults | None = None

    def meeting(self, requirement: str | None = None) -> "StoredResults":
        """Only the designs that meet a requirement, by default the latest launch's. There may be none."""
        text = (self.launch.get("require") or "") if requirement is None else requirement.strip()
        if text.lower() in ("", "null", "none"):
            return self
        condition = parse_requirement(text, self.schema)
        met = holds(condition, self.designs(*condition.columns))
        rows = self._status != 0
        rows[self._status == 0] = met[self._groups[0]] if self._groups else met
        narrowed = self.having(rows)
        narrowed.requirement, narrowed._whole = text, self
        return narrowed

    @property
    def unrestricted(self) -> "StoredResults":
        return self._whole or self

    @property
    def given(self) -> frozenset[str]:
        """Release 1.0 did not record what an experiment set beside its grid."""
        typed = (key for key in self.launch["overrides"] if key in self.schema.names)
        return frozenset([*self.launch.get("given", typed), *self.swept])

    @property
    def fixed(self) -> Mapping[str, Any]:
        return {name: value for name, value in self.launch["fixed"].items() if name not in self.swept}

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.schema.names)

    def having(self, rows: Flags) -> "StoredResults":
        """Only these of the trials, counted as in `arrow(..., only_ok=False)`."""
        narrowed = copy.copy(self)
        narrowed._groups = None
        narrowed._rows, narrowed._ids, narrowed._status = (
            self._rows[rows],
            self._ids[rows],
            self._status[rows],
        )
        narrowed._columns = {name: column.filter(rows) for name, column in self._columns.items()}
        return narrowed

    @property
    def positions(self) -> Ints:
        """Where each of `trials` stands among all trials of the sweep."""
        return locate(self._ids[self._status == 0], self.unrestricted._ids)

    @property
    def tally(self) -> dict[str, int]:
        return {status: int(np.count_nonzero(self._status == code)) for code, status in enumerate(_STATUSES)}

    @property
    def count(self) -> int:
        return self.tally["ok"]

    @cached_property
    def swept(self) -> tuple[str, ...]:
        """The parameters that differ between trials, `seed` too."""
        launches = self.manifest.launches if self.everything else [self.launch]
        names = [name for launch in reversed(launches) for name in launch["varied"]]
        fixed = [launch["fixed"] for launch in launches]
        names += [name for one in fixed for name in one if any(other.get(name) != one[name] for other in fixed)]
        return tuple(name for name in dict.fromkeys(names) if name in self.schema.names)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(name for name in self.swept if name != "seed")

    @property
    def metrics(self) -> list[str]:
        return [column.name for column in self.schema if note(column, "role") == "metric"]

    @property
    def headline(self) -> list[str]:
        """The metrics to show by default."""
        return self.filled(self.launch["headline"]) or self.filled(self.metrics[:8])

    @cached_property
    def _all_columns(self) -> dict[str, pa.Field]:
        schemas = [*(StoredTable(self.root, name).schema or () for name in self.manifest.tables), self.schema]
        return {column.name: column for schema in schemas for column in schema}

    def column(self, name: str) -> pa.Field:
        """A column of any table."""
        return self._all_columns[name]

    @property
    def units(self) -> dict[str, str]:
        return {
            name: note(column, "unit") for name, column in self._all_columns.items() if note(column, "unit") != "code"
        }

    @cached_property
    def study(self) -> Study | None:
        """Only a shipped study is looked up: opening a folder never imports code that the folder names."""
        model = Model(self.manifest.study, self.manifest.model)
        try:
            found = model.find() if model.shipped and model.target.endswith(".STUDY") else None
        except InputError:
            return None
        return found if isinstance(found, Study) and found.version >= self.manifest.model_version else None

    def told(self, view: Callable[["StoredResults"], Iterable[_Told]] | None, study: Study) -> list[_Told]:
        """A study's findings or plots. None, if they need a column or table that its earlier version lacked."""
        try:
            return list(view(self)) if view else []
        except (KeyError, InputError):
            if study.version == self.manifest.model_version:
                raise
            return []

    def known(self, names: Iterable[str], option: str) -> list[str]:
        """`names`, if all are columns."""
        names = list(dict.fromkeys(names))
        for name in names:
            if name not in self.schema.names:
                raise InputError(f"{option}: there is no column {name}. {suggest(name, self.schema.names)}")
        return names

    def filled(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that are columns with a value in some trial."""
        table = self.arrow([name for name in names if name in self.schema.names])
        return [name for name in table.column_names if not pc.all(pc.is_null(table[name], nan_is_null=True)).as_py()]

    def arrow(self, names: Sequence[str], only_ok: bool = True) -> pa.Table:
        names = list(dict.fromkeys(names))
        if unread := [name for name in names if name not in self._columns]:
            self._columns |= self._read(unread)
        table = pa.table({name: self._columns[name] for name in names})
        return table.filter(self._status == 0) if only_ok and names and self._status.any() else table

    def trials(self, *columns: str) -> pd.DataFrame:
        names = list(dict.fromkeys([*self.varied, *columns]))
        return to_frame(self.arrow(names)) if names else pd.DataFrame(index=range(self.count))

    def designs(self, *columns: str, intervals: bool = False) -> pd.DataFrame:
        frame = self.trials(*columns)
        if "seed" not in self.swept:
            return frame
        self._groups = self._groups or groups_of(frame, self.varied)
        return average(frame, self.varied, intervals, self._groups)

    def table(self, name: str, trial_id: str | None = None) -> pd.DataFrame:
        if name not in self.manifest.tables:
            raise InputError(f"{self.root} has no table {name}. {suggest(name, ['trials', *self.manifest.tables])}")
        wanted = [trial_id] if trial_id else self.arrow(["trial_id"])["trial_id"].combine_chunks()
        for _ in range(_ATTEMPTS):
            files = [str(file) for file in StoredTable(self.root, name).files()]
            try:
                return (
                    to_frame(pq.read_table(files, filters=pc.field("trial_id").isin(wanted)))
                    if files
                    else pd.DataFrame()
                )
            except FileNotFoundError:
                continue
        raise InputError(f"{self.root} keeps changing. Try again.")

    def failures(self) -> pd.DataFrame:
        """The trials that are not `ok`, grouped by their reason with its figures ignored."""
        failed = self.having(self._status != 0)
        if not len(failed._rows):
            return pd.DataFrame(columns=["status", "trials", "trial_id", "error"])
        frame = to_frame(failed.arrow(["status", "error", "trial_id"], only_ok=False))
        codes, reasons = pd.factorize(frame["error"].fillna(""))
        frame["kind"] = pd.factorize(pd.Series(reasons).str.replace(r"-?\d[\d.,+%ex-]*", "", regex=True))[0][codes]
        groups = frame.groupby(["status", "kind"], sort=False).agg(
            trials=("trial_id", "size"), trial_id=("trial_id", "first"), error=("error", "first")
        )
        return groups.reset_index().drop(columns="kind").sort_values(["status", "trials"], ascending=[True, False])

    def require_some_valid(self) -> None:
        """A grid in which nothing can exist is bad usage."""
        if (planned := self.launch["trials"]) == self.tally["invalid"]:
            raise InputError("every trial is invalid: " * (planned > 1) + self.failures()["error"].iloc[0])

    def require_ok(self) -> None:
        if self.count:
            return
        failures = self.failures()
        if failures.empty:
            raise InputError(f"{self.root} has no finished trial yet. Resume it: {self.launch['command']}")
        raise InputError(
            f"no trial in {self.root} ended ok. The commonest reason: {failures['error'].iloc[0]}\n"
            f"All reasons: sweeps show {shlex.quote(str(self.root))} --errors"
        )

    def repeat_command(self, trial: dict[str, Any]) -> str:
        """The command that runs this one trial again, into a folder of its own."""
        fitting = (
            launch
            for launch in reversed(self.manifest.launches)
            if all(trial.get(name) == value for name, value in launch["fixed"].items())
        )
        launch = next(fitting, self.launch)
        dropped = ("zip", "where", "sample")
        kept = {k: v for k, v in launch["overrides"].items() if k not in dropped and not k.startswith("run.")}
        for key in {"require", "search"} - set(self.schema.names):
            kept.pop(key, None)
        grid, union = launch["config"]["grid"], launch["config"].get("union")
        swept = [name for name in launch["varied"] if grid.get(name) and not (union and trial[name] is None)]
        pinned = {name: self._as_override(name, trial[name]) for name in swept}
        cleared = {key: "null" for key in dropped[1:] if launch["config"][key] and key not in launch["overrides"]}
        if "search" not in self.schema.names and launch["config"].get("search") and "experiment" in kept:
            cleared["search"] = "null"
        if union:
            cleared["grid"] = "null"
        words = [f"{key}={value}" for key, value in (kept | pinned | cleared).items()]
        folders = [word for folder in launch["config_dirs"] for word in ("--config-dir", folder)]
        return shlex.join(["sweeps", "run", *folders, *words, f"run.out=results/trial-{trial['trial_id']}"])

    def _as_override(self, name: str, value: Any) -> str:
        """A list or mapping is stored as JSON, which must stay one."""
        with contextlib.suppress(ValueError, TypeError):
            if isinstance(json.loads(value), list | dict):
                return re.sub(r'"(\w+)": ', r"\1: ", value)
        return as_literal(value)

    def _snapshot(self) -> tuple[Hashes, Array, list[Path]]:
        """The id and status of every stored row, and the files that they are in."""
        for _ in range(_ATTEMPTS):
            table = StoredTable(self.root, "trials")
            files, ids, statuses = table.files(), [np.zeros(0, np.uint64)], [np.zeros(0, np.int8)]
            with contextlib.suppress(FileNotFoundError):
                for piece in table.read(["trial_id", "status"], files):
                    ids.append(from_text(piece["trial_id"]))
                    statuses.append(pc.index_in(piece["status"], pa.array(_STATUSES)).to_numpy().astype(np.int8))
                return np.concatenate(ids), np.concatenate(statuses), files
        raise InputError(f"{self.root} keeps changing. Try again.")

    def _read(self, names: list[str]) -> dict[str, pa.Array]:
        schema = pa.schema([self.schema.field(name) for name in names])
        for _ in range(_ATTEMPTS):
            try:
                pieces = [conform(piece, schema) for piece in StoredTable(self.root, "trials").read(names, self._files)]
            except FileNotFoundError:  # the writer has merged the files since, and may have dropped failed trials
                stored_ids, _, self._files = self._snapshot()
                self._rows = locate(self._ids, stored_ids)
                continue
            stored, rows = (
                pa.concat_tables([schema.empty_table(), *pieces]),
                pa.array(self._rows, mask=self._rows < 0),
            )
            return {name: stored[name].combine_chunks().take(rows) for name in names}
        raise InputError(f"{self.root} keeps changing. Try again.")


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Flags with gaps become pandas' own, since plain objects would pass for text."""
    gappy = any(pa.types.is_boolean(column.type) and column.null_count for column in table.columns)
    frame: pd.DataFrame = table.to_pandas(types_mapper={pa.bool_(): pd.BooleanDtype()}.get if gappy else None)
    return frame


def _why_no_sweep(root: Path) -> str:
    if not root.exists():
        siblings = [str(path.parent) for path in root.parent.glob(f"*/{NAME}")]
        return f"there is no folder {root}. {suggest(str(root), siblings) if siblings else ''}".rstrip()
    below = sorted(str(path.parent) for path in root.glob(f"*/{NAME}")) if root.is_dir() else []
    return f"{root} holds no sweep. " + (f"These do: {listing(below)}." if below else "`sweeps run` makes one.")
