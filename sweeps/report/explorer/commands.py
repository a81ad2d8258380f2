"""For each design, the command that runs it again with all of its seeds."""

import shlex
from typing import Any

from sweeps.analysis.averages import groups_of
from sweeps.analysis.results import StoredResults
from sweeps.console.terminal import printable
from sweeps.studies.models import Model


def repeat_commands(results: StoredResults) -> list[str]:
    design_of, firsts = groups_of(results.trials(), results.varied)
    table = results.arrow(["trial_id", *results.swept])
    trials = table.take(firsts).to_pylist()
    commands = [results.repeat_command(results.launch["fixed"] | trial) for trial in trials]
    if "seed" in results.swept:
        seeds: list[list[Any]] = [[] for _ in trials]
        for design, seed in zip(design_of.tolist(), table["seed"].to_pylist(), strict=True):
            seeds[design].append(seed)
        commands = [_with_seeds(command, own) for command, own in zip(commands, seeds, strict=True)]
    if _of_function(results):
        commands = [_in_python(command, results.manifest.study) for command in commands]
    return [printable(command) for command in commands]


def _with_seeds(command: str, seeds: list[Any]) -> str:
    first = seeds[0]
    if len(seeds) == 1:
        return command
    counted = isinstance(first, int) and len(seeds) > 3 and seeds == list(range(first, first + len(seeds)))
    word = f"seed=range({first},{first + len(seeds)})" if counted else "seed=" + ",".join(map(str, seeds))
    head, _, out = command.replace(f" seed={first} ", " ", 1).rpartition(" ")
    return f"{head} {shlex.quote(word)} {out}"


def _of_function(results: StoredResults) -> bool:
    """Whether a function was handed to `sweeps.run`. No command line can name it."""
    named = results.launch["config_dirs"] or {"study", "experiment", "model"} & results.launch["overrides"].keys()
    return not named and not Model(results.manifest.study, results.manifest.model).shipped


def _in_python(command: str, function: str) -> str:
    words = shlex.split(command) if "'" in command else command.split()
    return f"sweeps.run({function}, {dict(word.partition('=')[::2] for word in words[2:])})"
