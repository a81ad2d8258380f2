"""Every command and program in the README and docs/ runs, page by page in an empty folder, or says why not.

Where a page shows a command's output, the command runs as written, and must print those lines one after another. A
line of `...` stands for lines left out. A sweep whose output nothing shows is shrunk as the contract suite shrinks it.

A comment on the line above a fence may say:

    not run: REASON
    file: PATH        the fence is a file that later commands use
    slow: REASON      the quick test shrinks these sweeps, and only the slow test compares their output
"""

import re
import shlex
import sys
from pathlib import Path

import pytest

from core.inputs.yaml_files import read_yaml
from core.provision import metrics
from sweeps.config.catalog import Catalog
from sweeps.config.overrides import split_override
from sweeps.config.recipe import Recipe, Request

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"(?:<!-- (not run|file|slow): (.+?) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
SHELLS = ("console", "sh", "bash")


def page_id(page):
    return str(page.relative_to(ROOT))


def steps(body):
    """Each command's words, and the output shown for it."""
    for step in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:] or ["no prompt\n"]:
        command, _, shown = step.partition("\n")
        program, *words = shlex.split(command, comments=True)
        assert program == "sweeps", f"say why this is not run: {command}"
        yield words, shown.strip()


def compared_steps(page, marks):
    fences = FENCE.findall(page.read_text())
    chosen = [body for mark, _, language, body in fences if mark in marks and language in SHELLS]
    return [words for body in chosen for words, shown in steps(body) if shown]


def shrinking(words, read_later):
    """The words that make a sweep quick; none if its folder is among those whose content the page shows."""
    folders = tuple(words[at + 1] for at, word in enumerate(words) if word == "--config-dir")
    chosen = dict(split_override(word) for word in words if word.startswith(("study=", "experiment=", "method=")))
    recipe = Recipe(Request(chosen, folders))
    names = {f"results/{name}" for name in (*chosen.values(), recipe.model.name, *("pool_default",) * (not chosen))}
    outs = {word.removeprefix("run.out=") for word in words if word.startswith("run.out=")}
    contract = ROOT / "tests" / "contract" / f"{recipe.model.name}.yaml"
    quick = recipe.model.name == "pool" and recipe.axes.get("method", [recipe.base.values["method"]]) == ["analytic"]
    return [] if quick or (outs or names) & read_later or not contract.exists() else read_yaml(contract)["shrink"]


def plain(text):
    lines = [" ".join(line.split()) for line in re.sub(r" Ran .*", "", text).splitlines()]
    return [line for line in lines if line.strip("─ ")]


def is_shown_by(shown, printed):
    pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in plain(shown))
    return bool(re.search("^" + pattern, "".join(line + "\n" for line in plain(printed)), re.MULTILINE))


@pytest.fixture
def follow(cli, here, monkeypatch):
    """Do what a page says, and compare the output of the fences that have one of `marks`."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def call(page, marks):
        namespace = {}
        read_later = {word for words in compared_steps(page, marks) if words[0] != "run" for word in words}
        for mark, argument, language, body in FENCE.findall(page.read_text()):
            if mark == "file":
                (here / argument).parent.mkdir(parents=True, exist_ok=True)
                (here / argument).write_text(body)
                sys.modules.pop(Path(argument).stem, None)
            elif language == "python" and mark in marks:
                exec(body, namespace)
            elif language in SHELLS and mark != "not run":
                for words, shown in steps(body):
                    compared = shown and mark in marks
                    if words[0] == "run":
                        words += [*([] if compared else shrinking(words, read_later)), "run.engine=inline"]
                    ended = cli(*words)
                    said = f"$ sweeps {shlex.join(words)}\n{ended.err}{ended.out}"
                    assert ended.status == (2 if shown.startswith("error:") else 0), said
                    assert not compared or is_shown_by(shown, ended.err + ended.out), said

    yield call
    metrics.MODELS[:] = metrics.BUILT_IN


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_what_a_page_shows_works(page, follow):
    follow(page, {""})


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if "<!-- slow: " in page.read_text()], ids=page_id)
def test_what_a_page_shows_of_long_sweeps_is_true(page, follow):
    follow(page, {"", "slow"})


@pytest.mark.parametrize("study", sorted(Catalog().groups["study"]))
def test_each_study_has_a_page_whose_output_is_compared(study):
    assert compared_steps(ROOT / "docs" / "studies" / f"{study}.md", {""})


def test_a_wrong_missing_or_misplaced_line_is_noticed():
    printed = "Ready.\n\nx  y\n────\n1  2.5\n2  3.5\n3  4.5\n"
    assert is_shown_by("x y\n1 2.5\n...\n3 4.5", printed)
    for shown in ("x y\n1 2.6", "x y\n1 2", "x y\n1 2.5\n3 4.5", "2 3.5\n...\n1 2.5"):
        assert not is_shown_by(shown, printed)


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
