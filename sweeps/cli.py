"""The `sweeps` command. Nothing heavy is imported until a command needs it."""

import argparse
import importlib
import io
import os
import sys
import threading
from collections.abc import Sequence
from typing import Any, NoReturn

from core.errors import InputError, suggest
from sweeps.collect.options import add_collect_options
from sweeps.commands import garbage

_EXAMPLES = """examples:
  sweeps run                      the default experiment
  sweeps list                     what else there is
  sweeps run study=NAME key=1,2,3 'other=range(0,100,10)'
  sweeps best results/NAME
"""
_OVERRIDES = """values:
  a,b,c   range(start,stop,step)   linspace(first,last,count)   logspace(first,last,count)
  glob(pattern) or all, for options   interval(low,high), with --sample or --search   ${other}
  Quantities may carry units: 16TB, 50MB/s, 1.5%, 6.5d. Quote brackets and $ for the shell.

settings:
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def format_help(self) -> str:
        if self.epilog != _OVERRIDES:
            return super().format_help()
        from core.fields import fields_of
        from sweeps.config.settings import Settings

        lines = (f"  run.{name:<12} {field.about.help}\n" for name, field in fields_of(Settings).items())
        return super().format_help() + "".join(lines)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 some trial ended in error, 2 bad usage or input, 130 interrupted."""
    if arguments is None:  # the process is ours
        garbage.pause()
    status = _status(list(sys.argv[1:] if arguments is None else arguments))
    if status == 130 and arguments is None and any(t.name == "sweeps-inline" for t in threading.enumerate()):
        sys.stderr.flush()
        os._exit(status)  # all is saved, and a kernel that is still running must not see Python taken down around it
    return status


def _status(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the locale cannot spell is no reason to stop
    if sys.platform == "darwin":  # as on a worker; Accelerate reads this as it loads, and has no other switch
        os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    try:
        options = _parse(arguments)
        module = importlib.import_module(f"sweeps.commands.{options.module}")
        if options.command != "run":  # which has its study to import first
            garbage.resume()
        status: int = getattr(module, f"{options.command}_command")(options)
        sys.stdout.flush()
    except InputError as error:
        from sweeps.console.terminal import errors, say

        say(f"error: {error}", errors)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # `| head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def command_parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    top = _Parser(
        prog="sweeps",
        description="Sweep storage designs, and get a decision back.",
        epilog=_EXAMPLES,
        **style,
    )
    top.add_argument("--version", action="store_true", help="print the version")
    commands = top.add_subparsers(metavar="COMMAND")

    def command(name: str, module: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", epilog=epilog, **style)
        parser.set_defaults(command=name, module=module)
        return parser

    run = command("run", "running", "run or resume a sweep", _OVERRIDES)
    plan = command("plan", "running", "print a sweep's axes, size and config, and run nothing", _OVERRIDES)
    listing = command("list", "browsing", "list the studies, experiments, drives and scenarios")
    describe = command("describe", "browsing", "print a study's parameters and metrics")
    inspect = command("inspect", "browsing", "print what is understood of an input file")
    add_collect_options(command("collect", "collecting", "save disk telemetry from Prometheus, for study=failslow"))
    show = command("show", "reading", "print a sweep's results, averaged over seeds")
    best = command("best", "reading", "print the Pareto front, or the top rows for one objective")
    report = command("report", "reading", "write report.html into the result folder")

    for parser in (run, plan):
        parser.add_argument(
            "overrides", nargs="*", metavar="KEY=VALUES", help="study=, experiment=, parameters, settings"
        )
        parser.add_argument("--zip", action="append", metavar="A,B", help="move these axes together")
        parser.add_argument("--where", action="append", metavar="EXPR", help="run only the trials that meet this")
        parser.add_argument("--sample", metavar="N", help="run a Sobol sample of the grid")
        parser.add_argument("--search", metavar="N", help="run at most N trials, chosen to find the best designs")
        parser.add_argument("-m", "--multirun", action="store_true", help="accepted, as in Hydra; it is always on")
    for parser in (run, plan, listing, describe):
        parser.add_argument("--config-dir", "-cd", action="append", default=[], metavar="DIR", help="your own configs")
    for parser, effect in (
        *((parser, "rank only the designs that meet this; a search looks for them") for parser in (run, plan)),
        *(
            (parser, "rank only the designs that meet this; by default the run's, and '' for none")
            for parser in (best, report)
        ),
        (show, "only the designs that meet this"),
    ):
        parser.add_argument("--require", action="append", metavar="EXPR", help=effect)
    describe.add_argument("study", metavar="STUDY")
    inspect.add_argument("file", metavar="FILE", help="a file, a folder or a glob")
    inspect.add_argument("--json", action="store_true", help="print JSON")
    for parser in (show, best, report):
        parser.add_argument("out", metavar="OUT", help="a result folder")
        parser.add_argument("--all", action="store_true", help="every trial in the folder, not only the latest grid")
    names: dict[str, Any] = {
        "action": "extend",
        "type": lambda text: text.replace(",", " ").split(),
        "default": [],
    }
    for parser in (run, plan, best, report):
        parser.add_argument("--min", metavar="A,B", help="objectives to lower; by default the study's", **names)
        parser.add_argument("--max", metavar="A,B", help="objectives to raise", **names)
    show.add_argument("--by", metavar="A,B", help="a row for each value of these, averaged over the rest", **names)
    best.add_argument("--by", metavar="A,B", help="the best for each value of these", **names)
    for parser in (show, best):
        parser.add_argument("--metrics", metavar="A,B", help="the metrics to print, or all", **names)
        parser.add_argument("--where", action="append", metavar="EXPR", help="only the rows that meet this")
        parser.add_argument("--sort", metavar="A,-B", help="sort by these; a minus puts the largest first", **names)
        parser.add_argument("--limit", type=int, metavar="N", help="print at most N rows; by default 40 in a table")
        form = parser.add_mutually_exclusive_group()
        form.add_argument("--csv", action="store_true", help="print CSV")
        form.add_argument("--json", action="store_true", help="print JSON")
    view = show.add_mutually_exclusive_group()
    view.add_argument(
        "--baseline",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="compare with this, paired by seed",
    )
    view.add_argument("--errors", action="store_true", help="group the invalid and failed trials by reason")
    view.add_argument("--trial", metavar="ID", help="one trial, and the command that repeats it")
    show.add_argument("--table", metavar="NAME", help="a detail table, of all trials or of --trial")
    return top, dict(commands.choices)


def _parse(arguments: list[str]) -> argparse.Namespace:
    top, commands = command_parsers()
    if not arguments or arguments[0] in ("help", "-h", "--help"):
        top.print_help()
        raise SystemExit(0)
    if arguments[0] == "--version":
        return argparse.Namespace(module="browsing", command="version")
    if arguments[0] not in commands:
        advice = "Put `run` before the overrides." if "=" in arguments[0] else suggest(arguments[0], commands)
        raise InputError(f"there is no command {arguments[0]}. {advice}")
    while "--sort" in arguments[:-1]:  # argparse would take `-nines` for an option
        at = arguments.index("--sort")
        arguments[at : at + 2] = [f"--sort={arguments[at + 1]}"]
    return commands[arguments[0]].parse_intermixed_args(arguments[1:])
