"""What `import sweeps` offers."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from core.errors import InputWarning
from core.fields import fields_of
from sweeps.analysis import queries
from sweeps.analysis.pareto import pareto
from sweeps.analysis.results import StoredResults, to_frame
from sweeps.config.recipe import Request
from sweeps.config.settings import NEWER_SETTINGS, Settings
from sweeps.console.progress import Progress
from sweeps.engine.sweep import Sweep
from sweeps.schema.where import requirement_of

__all__ = ["best", "load", "pareto", "report", "run"]


def run(
    study: str | Callable[..., Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    config_dir: str | Path | Sequence[str | Path] = (),
    quiet: bool = False,
    **values: Any,
) -> pd.DataFrame:
    """Run or resume a sweep, and return one row for each trial of its grid or search, in order.

    Args:
        study: a study's name, or an annotated function. Leave it out to give `experiment=` instead.
        overrides: values whose keys are no Python names, such as `{"drive.price": [300, 400]}`.
        config_dir: your own config folders.
        quiet: print no progress.
        values: a value, a list or range of values, or text as on the command line, for each parameter;
            `experiment`, `zip`, `where`, `sample`, `search`, `minimize`, `maximize` and `require`; and the settings
            without their `run.`, such as `out`.
            A requirement leaves the rows as they are: `best` and `report` apply it.

    Raises:
        InputError: for bad input, and if every trial is invalid. Trials that fail are rows, and a warning.
    """
    function = study if callable(study) else None
    settings = fields_of(Settings).keys() - set(NEWER_SETTINGS) - (fields_of(function).keys() if function else set())
    given = {f"run.{key}" if key in settings else key: value for key, value in values.items()}
    named = {"study": study} if isinstance(study, str) else {}
    folders = [config_dir] if isinstance(config_dir, str | Path) else config_dir
    request = Request({**named, **given, **(overrides or {})}, tuple(map(str, folders)), function)
    sweep = Sweep(request, lambda message: warnings.warn(message, InputWarning, stacklevel=2))
    sweep.run(Progress(quiet))
    results = StoredResults(sweep.recipe.out)
    results.require_some_valid()
    if failed := results.tally["error"]:
        warnings.warn(f"{failed:,} trials ended in error: {results.failures()['error'].iloc[0]}", stacklevel=2)
    ranked = results.meeting() if results.count else results
    if results.count and not ranked.count:
        warnings.warn(f"No design meets {ranked.requirement}. sweeps.best() names the nearest.", stacklevel=2)
    if sweep.recipe.settings.report and results.count:
        from sweeps.report.page import write_report

        write_report(ranked, sweep.recipe.study)
    return _trials(results)


def load(folder: str | Path, table: str = "trials", *, latest: bool = False) -> pd.DataFrame:
    """All trials in a result folder, or a detail table. With `latest`, only those of the latest launch's grid.

    `frame.attrs["units"]` has the unit of each column that has one.
    """
    results = StoredResults(folder, everything=not latest)
    return _trials(results) if table == "trials" else _with_units(results.table(table), results)


def best(
    folder: str | Path,
    *,
    require: str | Sequence[str] | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    by: str | Sequence[str] = (),
    where: str | None = None,
) -> pd.DataFrame:
    """What `sweeps best` prints: the Pareto front, or the top designs of one objective, as means over seeds.

    `require` replaces the run's requirement, and `""` lifts it. If no design meets it there are no rows, and a
    warning; `frame.attrs["nearest_misses"]` then lists those that come nearest.
    """
    results = StoredResults(folder).meeting(requirement_of(require))
    goal = queries.Goal.chosen(results, _listed(minimize), _listed(maximize))
    finding = queries.best(results, replace(goal, within=results.known(_listed(by), "by")) if by else goal, where)
    assert finding.rows is not None
    if not isinstance(finding, queries.Miss):
        return _with_units(finding.rows.reset_index(drop=True), results)
    warnings.warn(f"{finding.title}\n{finding.rows.to_string(index=False)}", stacklevel=2)
    frame = _with_units(finding.rows.head(0), results)
    frame.attrs["nearest_misses"] = finding.rows.to_dict("records")
    return frame


def report(
    folder: str | Path,
    *,
    require: str | Sequence[str] | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
) -> Path:
    """Write `report.html` into a result folder, and return its path."""
    from sweeps.report import report_folder

    return report_folder(folder, require, minimize, maximize)


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _trials(results: StoredResults) -> pd.DataFrame:
    return _with_units(to_frame(results.arrow(results.schema.names, only_ok=False)), results)


def _with_units(frame: pd.DataFrame, results: StoredResults) -> pd.DataFrame:
    frame.attrs["units"] = {name: unit for name, unit in results.units.items() if unit and name in frame}
    return frame
