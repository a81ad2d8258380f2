"""One sweep from request to result folder: config, grid, engine, store."""

import json
import platform
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from core.errors import InputError, suggest
from sweeps.config.recipe import Recipe, Request
from sweeps.console.interrupts import interruptible
from sweeps.console.progress import Progress
from sweeps.console.terminal import errors, say
from sweeps.engine import worker
from sweeps.engine.backend import Backend
from sweeps.engine.choice import choose_backend
from sweeps.engine.dispatch import Dispatcher, Sink
from sweeps.engine.inline import Inline
from sweeps.engine.machine import require_supported_system
from sweeps.engine.preparations import Preparations
from sweeps.engine.shipping import LIBRARIES, version_of
from sweeps.grid.block import Trials
from sweeps.grid.grid import Grid, Outline
from sweeps.grid.reads import Reads
from sweeps.schema.columns import BOOKKEEPING, arrow_field, widen
from sweeps.schema.ids import Hashes, locate, to_text
from sweeps.search.space import Space
from sweeps.store.folder import Writer, refusal, settled_ids, writing
from sweeps.store.manifest import Manifest
from sweeps.user_code import release_1
from sweeps.user_code.snapshot import digest_of

if TYPE_CHECKING:
    from sweeps.search.campaign import Campaign

_LARGE_INPUT_BYTES = 200e6  # preparing this much takes longer than starting Ray


@dataclass(frozen=True)
class Tally:
    """How many trials this launch ran, and how long it took."""

    ran: int
    seconds: float
    engine: str


class Sweep:
    """Making one checks everything that can be checked without running it."""

    def __init__(self, request: Request, warn: Callable[[str], None]) -> None:
        self.recipe = recipe = Recipe(request)
        self._warn = warn
        if recipe.hydra.warning:
            warn(recipe.hydra.warning)
        self._reads = Reads(recipe.settings.max_skipped, warn)
        self.grid: Outline = (Space if recipe.search else Grid)(recipe, self._reads)
        self.planned = len(self.grid)  # for a search, the most
        metrics = pa.schema([arrow_field(field, "metric") for field in recipe.study.metric_fields.values()])
        for name in set(self.grid.schema.names) & set(BOOKKEEPING.names):
            raise InputError(f"a parameter cannot be named {name}: every result has a column of that name.")
        self.schema = widen(widen(BOOKKEEPING, self.grid.schema), metrics)
        for name in {*recipe.minimize, *recipe.maximize} - set(self.schema.names) if recipe.study.metrics else ():
            raise InputError(f"the objective {name} is no metric or parameter. {suggest(name, self.schema.names)}")
        if recipe.require:
            from sweeps.analysis.requirements import check_requirement

            check_requirement(recipe.require, self.schema, recipe.study.metrics is not None)
        if recipe.study.advice:
            for message in recipe.study.advice({name: [one] for name, one in recipe.base.values.items()} | recipe.axes):
                warn(message)
        self._ours = {*self.grid.shipped_presets, *([recipe.model.target] if recipe.model.shipped else [])}

    def config(self) -> dict[str, Any]:
        """The composed config with the command line laid over it, in plain types."""
        recipe = self.recipe
        values = {key: value for key, value in recipe.base.values.items() if key not in recipe.sweep_keys}
        constant = {name: items[0] for name, items in recipe.axes.items() if name in self.grid.fixed}
        newer = {"require": recipe.require, "search": recipe.search}
        config = {
            "study": recipe.model.name,
            "model": recipe.model.target,
            **values,
            **{name: option for name, option in recipe.base.choices.items() if name in values},
            **constant,
            "grid": {name: items for name, items in recipe.axes.items() if name not in constant},
            **({"union": [_written(member) for member in recipe.members]} if len(recipe.members) > 1 else {}),
            "zip": self.grid.zips,
            "where": recipe.where,
            "sample": recipe.sample,
            **{key: value for key, value in newer.items() if value and key in recipe.sweep_keys},
            "run": vars(recipe.settings) | {"out": str(recipe.out)},
        }
        plain: dict[str, Any] = json.loads(json.dumps(config, default=str))
        return {key: value for key, value in plain.items() if key not in plain["grid"]}

    def outdated(self) -> str | None:
        """Why a run would move the folder's results aside, though it was not asked to."""
        old = None if self.recipe.settings.fresh else Manifest.read(self.recipe.out)
        return old.outdated(self._manifest(), self._ours) if old else None

    def already_done(self) -> int:
        """How many trials need not run, without touching the folder."""
        old = None if self.recipe.settings.fresh else Manifest.read(self.recipe.out)
        if old is None or self.outdated():
            return 0
        settled, ok, _ = settled_ids(self.recipe.out)
        conflict = old.conflict(self._manifest())
        if conflict and ok:
            raise refusal(self.recipe.out, conflict)
        if conflict:
            return 0
        campaign = self._campaign()
        missing = sum(map(len, campaign.next_round() if campaign else self._missing(settled)))
        return len(campaign.ids if campaign else self.grid) - missing

    def run(self, progress: Progress) -> Tally:
        """Run what is missing. After `KeyboardInterrupt` or an error, what had ended is saved."""
        recipe, started = self.recipe, time.monotonic()
        require_supported_system()
        worker.forget_studies()
        with interruptible(), recipe.code.pinned(), ExitStack() as stack:
            # Bad input must show before `run.fresh` moves anything, and before a new folder is made.
            from_scratch = recipe.settings.fresh or not recipe.out.exists() or self.outdated()
            preparations = self._prepare(self.grid.parts) if from_scratch else None
            manifest = self._manifest()
            writer = stack.enter_context(writing(recipe.out, manifest, recipe.settings.fresh, self._ours))
            if writer.outdated:  # even when quiet
                say(f"{writer.outdated}: the old results are now in {writer.moved_to}.", errors)
            elif writer.moved_to:
                progress.say(f"The old results are now in {writer.moved_to}.")
            if manifest.code:
                self._adopt(manifest, bool(len(writer.settled)))
                stack.callback(recipe.code.trials_have_run)
            if (campaign := self._campaign()) and len(writer.settled):
                progress.say("Retracing the search through the trials that are done.")
            missing = campaign.next_round() if campaign else self._missing(writer.settled)
            if preparations is None or len(writer.settled) or campaign:
                preparations = self._prepare(missing, preparations if campaign else None)
            count = sum(map(len, missing)) + (campaign.left if campaign and missing else 0)
            # If the last launch died, a trial may have taken it down; on Ray that costs one row.
            crashed = bool(writer.manifest.launches) and writer.manifest.launches[-1]["ended"] is None
            prefer_ray = crashed or self._input_bytes() > _LARGE_INPUT_BYTES
            backend, upgrade = (
                choose_backend(recipe.settings, recipe.code, prefer_ray, stack, progress.say)
                if count
                else (Inline(), None)
            )
            launch = self._launch()
            ids = campaign.ids if campaign else self.grid.ids
            writer.begin(launch, ids, self.schema, self.grid.newer_defaults(), retry=not campaign)
            launch["engine"] = backend.name

            def upgraded() -> Backend:
                assert upgrade is not None
                writer.flush()
                launch["engine"] = "ray"
                return upgrade()

            with self._finishing(writer, launch), progress.running(count), interruptible():
                sink, tick = self._listeners(writer, progress, launch, campaign)
                about = recipe.model, recipe.study, recipe.settings
                dispatcher = Dispatcher(*about, preparations, sink, tick, backend, upgrade and upgraded)
                while dispatcher.run(campaign.left if campaign else 0) and campaign:
                    if not (missing := campaign.next_round()):
                        launch["trials"], launch["search"]["exhausted"] = len(campaign.ids), campaign.exhausted
                    writer.extend(campaign.ids, self.grid.digests)
                    if not missing:
                        break
                    self._prepare(missing, preparations)
        return Tally(launch["ran"], time.monotonic() - started, launch["engine"])

    def _campaign(self) -> "Campaign | None":
        if not isinstance(self.grid, Space):
            return None
        from sweeps.search.campaign import Campaign

        return Campaign(self.recipe, self.grid, self.schema)

    def _prepare(self, parts: list[Trials], preparations: Preparations | None = None) -> Preparations:
        if preparations:
            preparations.take_on(parts)
        else:
            preparations = Preparations(self.recipe.study, parts, self._reads, lasting=bool(self.recipe.search))
        preparations.read_inputs()
        return preparations

    def _missing(self, settled: Hashes) -> list[Trials]:
        if not len(settled):
            return self.grid.parts
        masks = np.split(locate(self.grid.ids, settled) < 0, np.cumsum([len(part) for part in self.grid.parts])[:-1])
        return [part[mask] for part, mask in zip(self.grid.parts, masks, strict=True) if mask.any()]

    def _listeners(
        self, writer: Writer, progress: Progress, launch: dict[str, Any], campaign: "Campaign | None"
    ) -> tuple[Sink, Callable[[int], None]]:
        def sink(trials: Trials, rows: pa.Table, details: Mapping[str, pa.Table]) -> None:
            ids = to_text(trials.ids)
            parameters = trials.block.table(trials.block.columns, trials.points)
            schema = pa.schema([BOOKKEEPING[0], *rows.schema, *parameters.schema])
            keyed = {name: t.set_column(0, "trial_id", ids.take(t["_row"])) for name, t in details.items()}
            writer.add(pa.Table.from_arrays([ids, *rows.columns, *parameters.columns], schema=schema), keyed)
            launch["ran"] += len(trials)
            if campaign:
                campaign.note(trials.ids, rows)

        def tick(preparations: int) -> None:
            writer.flush_if_due()
            progress.update(launch["ran"], preparations)

        return sink, tick

    @contextmanager
    def _finishing(self, writer: Writer, launch: dict[str, Any]) -> Iterator[None]:
        complete = False
        try:
            yield
            complete = True
        finally:
            launch["ended"] = _now()
            writer.finish(merge=complete)

    def _input_bytes(self) -> int:
        columns = (column for part in self.grid.parts for column in part.block.columns.values())
        sources = {source for column in columns for source in column.values.inputs[:1]}
        return sum(file.stat().st_size for source in sources for file in source.files) if len(self.grid) > 1 else 0

    def _manifest(self) -> Manifest:
        model, study = self.recipe.model, self.recipe.study
        manifest = Manifest(model.name, model.target, study.version, None, list(study.tables), dict(self.grid.digests))
        if model.declared_version is None:
            old = None if self.recipe.settings.fresh else Manifest.read(self.recipe.out)
            if old and old.code and not old.reach:
                manifest.code = release_1.code_digest(model)
            else:
                manifest.reach = self.recipe.code.fingerprint
                manifest.code = digest_of(manifest.reach)
        return manifest

    def _adopt(self, manifest: Manifest, reusing: bool) -> None:
        """The folder takes the function's fingerprint. Say what that cannot vouch for."""
        if reusing and not manifest.reach:
            self._warn(
                f"{self.recipe.out} was filled by release 1.0, which did not notice changes to the arrays, objects and "
                f"default arguments that {manifest.model} uses. If any has changed since, use run.fresh=true."
            )
        manifest.reach = self.recipe.code.fingerprint
        manifest.code = digest_of(manifest.reach)
        if spots := self.recipe.code.blind_spots(reusing):
            self._warn(spots)

    def _launch(self) -> dict[str, Any]:
        recipe = self.recipe
        versions = {name: version_of(name) for name in ("storage-sweeps", "ray", "hydra-core", *LIBRARIES)}
        optimised = [*recipe.minimize, *recipe.maximize] if recipe.search else []
        return {
            "command": recipe.request.command,
            "name": recipe.name,
            "started": _now(),
            "ended": None,
            "engine": None,
            "trials": self.planned,
            **({"search": {"most": recipe.search, "exhausted": False}} if recipe.search else {}),
            "ran": 0,
            "varied": self.grid.varied,
            "fixed": self.grid.fixed,
            "given": recipe.given,
            "require": recipe.require,
            "minimize": recipe.minimize,
            "maximize": recipe.maximize,
            "conditions": [name for name in recipe.study.conditions if name not in optimised],
            "conditions_if": {where: list(names) for where, names in recipe.study.conditions_if.items()},
            "contenders": recipe.study.contenders,
            "headline": list(recipe.study.headline),
            "config_dirs": list(recipe.request.config_dirs),
            "overrides": {**recipe.choices, **recipe.request.words},
            "config": self.config(),
            "versions": {"python": platform.python_version(), **versions},
            "inputs": dict(self.grid.digests),
            "readings": self._reads.readings,
        }


def _written(member: Recipe) -> dict[str, Any]:
    rules = {"zip": [names for names in member.zips if names], "where": member.where}
    return member.axes | {key: rule for key, rule in rules.items() if rule}


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
