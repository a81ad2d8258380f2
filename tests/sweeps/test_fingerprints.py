"""A result is reused only if nothing that the function can reach has changed."""

import importlib
import os
import subprocess
import sys

import pytest

import sweeps
from core.errors import InputWarning
from sweeps.user_code.reach import Reach
from tests.sweeps.toys import write_study

IMPORTS = "import dataclasses, enum, functools, numpy as np, pandas as pd, pydantic, re, types\n"
WAYS = {
    "an array": ("V = np.arange(5000.0); V[2500] = K", "V[2500]"),
    "a frame": ("V = pd.DataFrame({'p': [K], 't': ['x']})", "V.p[0]"),
    "an object": ("V = types.SimpleNamespace(p=[{'q': K}])", "V.p[0]['q']"),
    "a generator's global": ("V = K", "sum(V for _ in 'x')"),
    "a default": ("def g(*, p=K): return p", "g()"),
    "a closure": ("g = (lambda p: lambda: p)(K)", "g()"),
    "a partial": ("g = functools.partial(max, K)", "g(0)"),
    "a cached helper": ("V = K\n@functools.cache\ndef g(): return V", "g()"),
    "a class attribute": ("class C:\n    p = K", "C.p"),
    "a property": ("class C:\n    @property\n    def p(self): return K", "C().p"),
    "a dataclass's default": ("@dataclasses.dataclass\nclass C:\n    p: int = K", "C().p"),
    "a model's default": ("class C(pydantic.BaseModel):\n    p: int = K", "C().p"),
    "an enum": ("class C(enum.Enum):\n    P = K", "C.P.value"),
    "a set": ("V = {K, 'a', 'b'}", "len(V)"),
    "a pattern": ("V = re.compile('a' * K)", "len(V.pattern)"),
    "a shared generator": ("from random import uniform as u; V = (np.random.rand, K)", "u(0, V[1])"),
    "a cycle": ("V = [K]; V.append(V)", "V[0]"),
}


def notebook(setup, value, k=1):
    cells = {"__name__": "__main__"}
    exec(f"{IMPORTS}K = {k}\n{setup}\ndef f(n: int): return {{'y': n * {value}}}", cells)
    return cells["f"]


@pytest.mark.parametrize("way", WAYS)
def test_a_change_is_noticed_and_no_change_is_none(here, way):
    first, same, other = (Reach(notebook(*WAYS[way], k)) for k in (1, 1, 2))
    assert (first.digests == same.digests != other.digests, first.opaque) == (True, {})


def test_a_fingerprint_is_the_same_in_another_process(here):
    setups = "\n".join(
        f"{setup}\ndef f{at}(): return {value}".replace("V", f"V{at}")
        for at, (setup, value) in enumerate(WAYS.values())
    )
    script = f"{IMPORTS}K = 1\n{setups}\nfrom sweeps.user_code.reach import Reach\n"
    script += f"print(Reach([globals()[f'f{{at}}'] for at in range({len(WAYS)})]).digests)"
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(outputs) == 1


def test_the_refusal_names_what_changed(here):
    for _ in range(2):
        assert list(sweeps.run(notebook(*WAYS["an array"]), n=3, quiet=True)["y"]) == [3]
    with pytest.raises(sweeps.InputError, match=r"changed \(V\)"):
        sweeps.run(notebook(*WAYS["an array"], 2), n=3)


@pytest.fixture
def costs(here):
    write_study(
        here,
        "from prices import PRICE\nimport prices\ndef simulate(a: int):\n    return a * (PRICE + prices.FEE)",
        config="a: 1",
    )
    (here / "prices.py").write_text("PRICE = 100\nFEE = 0")
    sys.modules.pop("prices", None)
    sys.path.insert(0, str(here))
    return lambda study="toy", **options: list(
        sweeps.run(study, config_dir="myconf", a=2, quiet=True, **options)["value"]
    )


@pytest.mark.parametrize("by_name", [True, False])
def test_an_edited_helper_is_what_runs(costs, here, monkeypatch, by_name):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)  # an edit in the same second fools Python's own cache
    study = "toy" if by_name else importlib.import_module("toy").simulate
    assert costs(study) == [200]
    (here / "prices.py").write_text("PRICE = 300\nFEE = 0")
    with pytest.raises(sweeps.InputError, match=r"prices\.py"):
        costs(study)
    assert costs(study, fresh=True) == [600]


def test_an_edit_during_the_run_does_not_join_it(toy, here):
    source = "import pathlib\ndef simulate(a: int, b: float):\n    pathlib.Path('late.py').write_text('Y = 2')\n"
    write_study(here, source + "    import late\n    return late.Y")
    (here / "late.py").write_text("Y = 1")
    toy()
    assert list(sweeps.load("out")["value"]) == [1]


def test_a_cache_that_trials_fill_is_no_change(toy, here):
    write_study(here, "SEEN = {}\ndef simulate(a: int, b: float):\n    return SEEN.setdefault(a, a * b)")
    assert [toy(grid).status for grid in ("a=1", "a=1,2", "a=1,2,3")] == [0, 0, 0]


def test_what_cannot_be_fingerprinted_is_named(here):
    source = "import os, sqlite3\nDB = sqlite3.connect(':memory:')\ndef simulate(a: int):\n"
    write_study(
        here,
        source + "    return DB.execute('select 1').fetchone()[0] + len(open('t.txt').read() + os.getenv('X', ''))",
        config="a: 1",
    )
    (here / "t.txt").write_text("abc")
    for spots in (r"toy.DB \(a Connection\)\.", "the file t.txt, what it gets through getenv"):
        with pytest.warns(InputWarning, match=spots):
            assert list(sweeps.run("toy", config_dir="myconf", quiet=True)["value"]) == [4]
