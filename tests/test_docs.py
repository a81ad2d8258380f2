"""Every command and program in the README and docs/ runs, page by page in an empty folder, or says why not.

A comment on the line above a fence says `not run: REASON`, or `file: PATH` for a file that later commands use.
Long sweeps are shrunk as the contract suite shrinks them. Where nothing is shrunk, the printed output must be true.
"""

import re
import shlex
import sys
from pathlib import Path

import pytest

from core.inputs.yaml_files import read_yaml
from core.provision import metrics
from sweeps.config.overrides import split_override
from sweeps.config.recipe import Recipe, Request

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"(?:<!-- (not run|file): (.+?) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)


def page_id(page):
    return str(page.relative_to(ROOT))


def shrunk(words):
    folders = tuple(words[at + 1] for at, word in enumerate(words) if word == "--config-dir")
    chosen = dict(split_override(word) for word in words if word.startswith(("study=", "experiment=", "method=")))
    recipe = Recipe(Request(chosen, folders))
    contract = ROOT / "tests" / "contract" / f"{recipe.model.name}.yaml"
    quick = recipe.model.name == "pool" and recipe.axes.get("method", [recipe.base.values["method"]]) == ["analytic"]
    return [] if quick or not contract.exists() else read_yaml(contract)["shrink"]


def plain(text):
    return [" ".join(line.split()) for line in re.sub(r" Ran .*", "", text).splitlines() if line.strip("─ .")]


@pytest.fixture(autouse=True)
def _forget_registered_models():
    yield
    metrics.MODELS[:] = metrics.BUILT_IN


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_what_a_page_shows_works(page, cli, here, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    namespace, exact = {}, page.parent.name != "studies" or page.stem == "pool"
    inexact_folders = set()
    for mark, argument, language, body in FENCE.findall(page.read_text()):
        if mark == "file":
            (here / argument).parent.mkdir(parents=True, exist_ok=True)
            (here / argument).write_text(body)
            sys.modules.pop(Path(argument).stem, None)
        elif language == "python" and not mark:
            exec(body, namespace)
        elif language in ("console", "sh", "bash") and not mark:
            for step in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:] or ["no prompt\n"]:
                command, _, shown = step.partition("\n")
                program, *words = shlex.split(command, comments=True)
                assert program == "sweeps", f"say why this is not run: {command}"
                extra = shrunk(words) if words[0] == "run" else []
                ended = cli(*words, *extra, *(["run.engine=inline"] if words[0] == "run" else []))
                assert ended.status == (2 if shown.startswith("error:") else 0), f"{command}\n{ended.err}"
                inexact_folders |= set(re.findall(r" into (\S+)", ended.err) if extra else ())
                if exact and not extra and not inexact_folders & set(words):
                    assert [line for line in plain(shown) if line not in plain(ended.err + ended.out)] == [], command


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
