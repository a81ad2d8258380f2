"""Our config groups and keywords yield to a user's names."""

import shutil

import pytest

import sweeps
from sweeps.config import catalog, compose, names
from tests.sweeps.toys import stored, write_study

NAMES = ["require", "site", "system", "search", "retries", "climate", "drive"]


@pytest.fixture(autouse=True)
def _a_later_release(tmp_path_factory, monkeypatch):
    """It ships one more group."""
    shipped = shutil.copytree(catalog.SHIPPED, tmp_path_factory.mktemp("release") / "conf")
    (shipped / "climate").mkdir()
    for option in ("typical", "wet"):
        (shipped / "climate" / f"{option}.yaml").write_text(f"rain: {len(option)}")
    for module in (catalog, compose, names):
        monkeypatch.setattr(module, "SHIPPED", shipped)
    monkeypatch.setattr(compose, "_SHIPPED_COMPOSITIONS", {})


def write_group(here, group, **options):
    (here / "myconf" / group).mkdir(exist_ok=True)
    for option, text in options.items():
        (here / "myconf" / group / f"{option}.yaml").write_text(text)


def test_parameters_from_yaml_the_command_line_and_python(toy, here):
    source = f"def simulate({', '.join(f'{name}: str' for name in NAMES)}):\n    return {{'y': {' + '.join(NAMES)}}}"
    write_study(here, source, config="".join(f"{name}: typical\n" for name in NAMES))
    write_group(here, "site", mine="hosts: 3")  # meant for another study
    assert toy().status == 0
    assert toy(*(f"{name}=a" for name in NAMES), "--require", "require==a").status == 0
    assert sorted(stored()["y"]) == ["a" * 7, "typical" * 7]
    import toy as module

    for study in ("toy", module.simulate):
        frame = sweeps.run(study, config_dir="myconf", quiet=True, **{name: ["b", "wet"] for name in NAMES})
        assert (len(frame), frame["y"][0]) == (128, "b" * 7)


@pytest.mark.parametrize("name", ["require", "retries", "climate"])
def test_helper_keys(toy, here, name):
    write_study(here, config=f"{name}: 3\na: ${{{name}}}\nb: 1\n")
    assert toy(f"{name}=4,5").status == 0
    assert sorted(stored()["y"]) == [4, 5]


def test_a_users_group_of_the_same_name_has_only_their_options(toy, here):
    write_study(here, "def simulate(climate: dict):\n    return climate", config="defaults: [{/climate: dry}]\n")
    write_group(here, "climate", dry="rain: 0", damp="rain: 1")
    assert toy("climate=all").status == 0
    assert sorted(stored()["climate"]) == ["damp", "dry"]


def test_a_users_group_that_sets_other_keys(toy, here):
    write_group(here, "climate", dry="# @package _global_\na: 5")
    assert (toy("climate=dry").status, list(stored()["y"])) == (0, [10])


def test_a_study_that_chooses_our_group_gets_it(toy, here):
    write_study(here, "def simulate(climate: dict):\n    return climate", config="defaults: [{/climate: wet}]\n")
    assert toy("climate=all").status == 0
    assert sorted(stored()["rain"]) == [3, 7]


def test_a_function_still_gets_our_drives(here):
    def size(drive: dict):
        return {"size": drive["capacity"]}

    assert list(sweeps.run(size, drive="nearline_8tb", quiet=True)["size"]) == ["8TB"]
