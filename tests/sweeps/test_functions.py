"""What a user's function is given and what it returns: nothing is shared, dropped or converted."""

import dataclasses
import enum
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np
import pydantic
import pytest

import sweeps
from core.fields import About, Field
from sweeps.grid.values import check
from tests.sweeps.toys import stored, write_study

MEDDLING = """
import os, tempfile
from pathlib import Path
def simulate(a: int, sizes: list[int], nested: dict, data: Path, others: list[Path]):
    seen = {"y": sum(sizes) + len(nested["x"]), "text": data.read_text() + others[0].read_text(), "cwd": os.getcwd()}
    sizes.append(a); nested["x"].append(a); data.write_text("new"); os.chdir("/")
    return seen | {"copy": str(data)}
"""


@pytest.mark.parametrize("engine", [["run.engine=inline"], ["run.engine=ray"], ["run.timeout=1min"]])
def test_no_trial_sees_what_another_did_and_no_copy_is_left(toy, here, shared_ray, engine):
    write_study(here, MEDDLING, config="a: 1\nsizes: [1, 2]\nnested: {x: []}\ndata: t.txt\nothers: [t.txt]")
    (here / "t.txt").write_text("old")
    assert toy("a=range(40)", *engine).status == 0
    frame = stored()
    assert (len(frame), set(zip(frame["y"], frame["text"], frame["cwd"], strict=True))) == (
        40,
        {(3, "oldold", str(here))},
    )
    assert Path.cwd() == here and not any(Path(copy).parent.exists() for copy in frame["copy"])


@dataclasses.dataclass(frozen=True)
class Disk:
    size: float = 1
    log: Path | None = None


class Pair(NamedTuple):
    name: str
    log: str | Path


class Shelf(pydantic.BaseModel):
    disks: list[Disk]


@pytest.mark.parametrize(
    ("annotation", "raw"),
    [
        (list[Path], ["t.txt"]),
        (str | Path, "t.txt"),
        (dict[str, list[str | Path]] | None, {"a": ["t.txt", "no file"]}),
        (tuple[int, Path], [1, "t.txt"]),
        (Disk, {"log": "t.txt"}),
        (Pair, ["x", "t.txt"]),
        (Shelf, {"disks": [{"log": "t.txt"}]}),
    ],
)
def test_any_annotation_that_holds_a_path_is_an_input(here, annotation, raw):
    hashes = set()
    for content in ("one", "two"):
        (here / "t.txt").write_text(content)
        values = check(Field("x", annotation, About()), [raw])
        hashes.add(values.hashes[0])
    assert (len(hashes), [source.name for source in values.inputs]) == (2, ["t.txt"])


def test_such_an_input_is_refused_once_edited(toy, here):
    write_study(here, "from pathlib import Path\ndef simulate(a: str | Path):\n    return 1", config="a: t.txt")
    for content, status in (("one", 0), ("two", 2)):
        (here / "t.txt").write_text(content)
        assert toy().status == status


@pytest.mark.parametrize(
    ("annotation", "raw"),
    [(Disk, {"sizee": 1}), (list[Disk] | None, [{"sizee": 1}]), (Shelf, {"disks": [{"sizee": 1}]})],
)
def test_a_mistyped_key_is_refused(annotation, raw):
    with pytest.raises(sweeps.InputError, match="Did you mean size"):
        check(Field("x", annotation, About()), [raw])


def test_text_that_yaml_takes_for_a_number_and_two_conditions(toy, here):
    write_study(here, "def simulate(a: int, firmware: str):\n    return a", config="a: 1\nfirmware: 1.10")
    assert "read as the number 1.1" in toy("a=1,2,3", "where=a>1", "--where", "a<3").err
    assert list(stored()["a"]) == [2]


def test_enums_by_value_or_name(here):
    class Mode(enum.Enum):
        FAST = 1
        SLOW = 2

    def speed(mode: Mode):
        return {"y": np.where(mode is Mode.FAST, 1.5, 0.0), "same": mode}

    for spelling in ("1,2", "FAST,slow", "all", list(Mode)):
        frame = sweeps.run(speed, mode=spelling, quiet=True)
        assert (list(frame["y"]), list(frame["same"]), len(sweeps.load("results/speed"))) == ([1.5, 0], [1, 2], 2)


def test_a_metric_is_never_converted_to_another_value(here):
    class Metrics(TypedDict):
        disks: int
        fits: bool
        cost: float

    cases = [{"disks": 2.0, "fits": 1, "cost": np.float32(3)}, {"disks": 2.5}, {"fits": 0.5}, {"cost": "3"}]

    def typed(case: int) -> Metrics:
        return cases[case]

    with pytest.warns(UserWarning, match="3 trials ended in error"):
        frame = sweeps.run(typed, case=range(4), quiet=True)
    assert list(frame.loc[0, ["disks", "fits", "cost"]]) == [2, True, 3]
    assert all(f"metric {name} " in error for name, error in zip(cases[0], frame["error"][1:], strict=True))


def test_workers_run_with_what_the_notebook_has_set(here, shared_ray):
    write_study(here, "FEE = 0\nclass Tax:\n    rate = 1\ndef simulate(a: int, b: float):\n    return FEE * Tax.rate")

    def cost(**settings):
        return sweeps.run("toy", config_dir="myconf", quiet=True, **settings)["value"][0]

    assert cost(engine="ray") == 0
    import toy

    toy.FEE, toy.Tax.rate = 5, 2
    with pytest.raises(sweeps.InputError, match=r"toy\.FEE"):
        cost()
    assert cost(engine="ray", fresh=True) == cost(engine="inline", fresh=True) == 10


FLAKY = """
import os
def simulate(a: int, b: float):
    with open(f"tries{a}", "a") as log:
        log.write("x")
    if os.path.getsize(f"tries{a}") <= a % 4:
        raise OSError("not yet")
    return a
"""


@pytest.mark.parametrize("engine", ["inline", "ray"])
def test_retries(toy, here, shared_ray, engine):
    write_study(here, FLAKY)
    assert toy("a=range(40)", "run.retries=2", f"run.engine={engine}").status == 1
    frame = stored().sort_values("a")
    assert list(frame["status"]) == ["ok", "ok", "ok", "error"] * 10
    assert (frame["value"].dropna() == frame["a"][frame["status"] == "ok"]).all()
    assert [(here / f"tries{a}").stat().st_size for a in range(40)] == [1, 2, 3, 3] * 10
