import contextlib
import itertools

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from sweeps.config.overrides import split_override
from sweeps.config.recipe import Request
from sweeps.engine.sweep import Sweep
from tests.sweeps.toys import write_study


def grid_of(*words, folders=()):
    study = {} if any(word.startswith("experiment=") for word in words) else {"study": "pool"}
    return Sweep(Request(study | dict(map(split_override, words)), folders), print).grid


def rows(*words, columns=None, folders=()):
    grid = grid_of(*words, folders=folders)
    table = pa.concat_tables(part.block.table(columns or grid.varied, part.points) for part in grid.parts)
    return list(zip(*table.to_pydict().values(), strict=True))


@pytest.mark.parametrize(
    ("word", "values"),
    [
        ("fill=range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("afr=range(1%,3%,0.5%)", [0.01, 0.015, 0.02, 0.025]),
        ("disks=range(30,10,-10)", [30, 20]),
        ("disks=range(start=12,stop=14)", [12, 13]),
        ("disks=12,range(20,22),1e2", [12, 20, 21, 100]),
        ("disks=choice(12,24)", [12, 24]),
        ("disks=sort(24,12)", [12, 24]),
        ("disks=[12,24]", [12, 24]),
        ("+disks=logspace(10,1000,3)", [10, 100, 1000]),
        ("ure_rate=logspace(1e-16,1e-14,3)", [1e-16, 1e-15, 1e-14]),
        ("rebuild_rate=linspace(50MB/s,0.2GB/s,4)", [50, 100, 150, 200]),
        ("rebuild_rate=50 MB/s, 25s/GB", [50, 40]),
        ("network_rate=null,10Gb/s", [None, 1250]),
        ("code=8+3,k8m3,3x,raid6:8", ["8+3", "3x", "6+2"]),
        ("placement=all", ["clustered", "declustered"]),
        ("drive=glob(nearline*)", ["nearline_20tb", "nearline_8tb"]),
        ("drive.price=$300,0.5k", [300, 500]),
        ("utility=min(nines,11)*5,max(nines,1)", ["min(nines,11)*5", "max(nines,1)"]),
    ],
)
def test_what_an_axis_comes_to(word, values):
    assert rows(word) == [(value,) for value in values]


@pytest.mark.parametrize("name", ["a b.csv", "[2024] (copy).csv", "données, mars.csv", "it's.csv"])
def test_awkward_paths(here, monkeypatch, name):
    monkeypatch.setenv("HOME", str(here))
    (here / name).write_text("model,drive_days,failures\nA,1000,1\n")
    assert rows(f"drive_stats=~/{name}", "drive_model=all", columns=["drive_model"]) == [("A",)]


def test_the_last_axis_is_the_fastest_and_zip_and_where_narrow():
    assert rows("disks=12,24", "hosts=1,2") == [(12, 1), (12, 2), (24, 1), (24, 2)]
    assert rows("disks=12,24", "hosts=1,2", "zip=disks,hosts") == [(12, 1), (24, 2)]
    assert rows("drive=nearline_8tb,nearline_20tb", "hosts=1,2", "zip=drive,hosts") == [
        ("nearline_8tb", 1),
        ("nearline_20tb", 2),
    ]
    assert rows("disks=12,24", "code=8+3,17+3", "where=code.width <= disks and code != 8-of-11") == [(24, "17+3")]
    assert rows("afr=1%,3%", "placement=all", "where=afr<2% and placement==clustered") == [(0.01, "clustered")]


def test_a_value_follows_a_swept_one_in_its_own_unit():
    assert rows("disks=12,24", "hosts=${disks}", columns=["disks", "hosts"]) == [(12, 12), (24, 24)]
    assert rows("mission=1y,2y", "detect_delay=${mission}", columns=["detect_delay"]) == [(8766,), (17532,)]
    assert rows("hosts=2,3", "disks=${hosts}0", "code=8+${hosts}", columns=["disks", "code"]) == [
        (20, "8+2"),
        (30, "8+3"),
    ]
    assert rows("drive=nearline_8tb,nearline_20tb", "capacity=${drive.capacity}", columns=["capacity"]) == [
        (8,),
        (20,),
    ]


def test_a_sample_is_seeded_spread_distinct_and_grows():
    words = [
        "afr=interval(1%,3%)",
        "disks=interval(20,23)",
        "drive=nearline_8tb,nearline_20tb",
        "where=disks != 21",
    ]
    small, large = (rows(*words, f"sample={count}") for count in (30, 100))
    assert (len(set(small)), len(set(large)), set(small) < set(large)) == (30, 100, True)
    assert {row[1:] for row in large} == set(itertools.product((20, 22, 23), ("nearline_8tb", "nearline_20tb")))
    assert 45 <= sum(0.01 <= row[0] < 0.02 for row in large) <= 55
    assert rows(*words, "sample=30", "run.sample_seed=1") != small
    assert len(grid_of("disks=12,24", "sample=50")) == 2
    assert len(grid_of("disks=range(20,900000)", "seed=range(1e6)", "sample=10")) == 10


def test_an_id_depends_on_values_and_not_on_their_spelling_or_company():
    one = set(grid_of("rebuild_rate=50,100", "disks=24", "code=8+3").ids)
    other = set(grid_of("code=k8m3,4+2", "disks=range(24,26)", "rebuild_rate=0.1GB/s,20s/GB,7").ids)
    assert (len(one), len(other), one < other) == (2, 12, True)


def test_an_experiment_of_ones_own_with_the_command_line_over_it(here):
    (here / "mine" / "experiment").mkdir(parents=True)
    (here / "mine" / "experiment" / "e.yml").write_bytes(
        "study: pool\ndrive: nearline_8tb\ngrid:\n  disks: range(12,15)\n  hosts: [1, 2, 3]\n  fill: 50%,100%\n"
        "zip: [disks, hosts]\nwhere: disks > 12\n".encode("utf-16")
    )
    columns = ["drive", "disks", "hosts", "fill"]
    assert rows("experiment=e", "fill=1", columns=columns, folders=("mine",)) == [
        ("nearline_8tb", 13, 2, 1),
        ("nearline_8tb", 14, 3, 1),
    ]
    assert len(grid_of("experiment=e", "hosts=9", "drive=nearline_20tb", "where=null", folders=("mine",))) == 6


def test_a_users_function_may_have_lists_and_config_groups(here):
    source = "def simulate(a: list[int], b: dict, c: bool = True) -> dict: ..."
    write_study(here, source, config="defaults: [{/b: one}]\na: [1, 2]\n")
    (here / "myconf" / "b").mkdir()
    for name in ("one", "two"):
        (here / "myconf" / "b" / f"{name}.yaml").write_text(f"x: {name}")
    found = rows("study=toy", "a=[1],[2,3]", "b=one,two", "c=false", columns=["a", "b", "c"], folders=("myconf",))
    assert found == [(a, b, False) for b in ("one", "two") for a in ("[1]", "[2, 3]")]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["disk=12,24"], "no parameter disk. Did you mean disks?"),
        (["rebuild_rate=50MB"], "rebuild_rate: '50MB' has the wrong unit"),
        (["afr=2"], "write 2%"),
        (["afr=range(1,3)"], "write 1%"),
        (["disks=range(5,1)"], "disks: range(5,1) is empty"),
        (["disks=range(10,20,2.5)"], "not a whole number"),
        (["detect_delay=range(1d,4d)"], "needs a step"),
        (["drive_stats=nowhere.csv"], "there is no file 'nowhere.csv'"),
        (["host_price=30,000"], "Write 30000"),
        (["afr=0,5%"], "Write 0.5%"),
        (["code=RS(9,6)"], "6+3"),
        (["placement=declusterd"], "Did you mean declustered?"),
        (["drive=nearline"], "Did you mean nearline_8tb?"),
        (["drive.prize=3"], "Did you mean price?"),
        (["run.engin=ray"], "Did you mean run.engine?"),
        (["run.engine=inline", "run.timeout=5"], "needs Ray"),
        (["disks"], "key=value"),
        (["disks="], "a value is needed"),
        (["disks=12,24", "hosts=1,2,3", "--zip", "disks,hosts"], "disks has 2, hosts has 3"),
        (["disks=12,24", "--where", "disks>99"], "no trial of the grid meets"),
        (["afr=interval(1%,2%)"], "Add --sample"),
        (["disks=${hosts}", "hosts=${disks}"], "in a circle"),
        (["disks=${nothing}"], "cannot resolve"),
        (["seed=range(1e6)", "disks=range(20,1020)"], "run.max_trials"),
        (["seed=range(1e15)"], "run.max_trials"),
        (["study=pool,array"], "one study"),
        (["study=pol"], "Did you mean pool?"),
        (["hydra/launcher=ray"], "Hydra's own launchers"),
        (["--frobnicate"], "unrecognized"),
    ],
)
def test_a_mistake_gets_one_message_and_nothing_is_written(cli, here, words, cause):
    ended = cli("run", "study=pool", *words)
    assert (ended.status, ended.out, ended.err.count("\n")) == (2, "", 1)
    assert cause in ended.err
    assert not any(here.iterdir())


PIECES = [
    *"0129.,-()[]{}'\"%$= ",
    "range(",
    "linspace(",
    "logspace(",
    "choice(",
    "glob(",
    "interval(",
    "int(",
    "${",
    "hosts",
    "null",
    "e9",
]


@given(
    st.sampled_from(["disks", "afr", "code", "drive", "utility", "drive.rpm", "zip", "where", "sample"]),
    st.lists(st.sampled_from(PIECES), max_size=8),
)
def test_any_override_gives_a_grid_or_a_clear_error(key, pieces):
    with contextlib.suppress(InputError):
        assert len(grid_of(f"{key}={''.join(pieces)}", "run.max_trials=1e5")) > 0
