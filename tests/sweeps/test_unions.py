"""A list under `grid:` is a union of grids."""

import shlex

import pytest

from tests.sweeps.toys import stored


@pytest.fixture
def union(toy, here):
    def run(text, *words):
        (here / "myconf" / "experiment").mkdir(exist_ok=True)
        (here / "myconf" / "experiment" / "both.yaml").write_text(text)
        return toy("experiment=both", *words)

    return run


def pairs(out="out"):
    return sorted(zip(stored(out)["a"], stored(out)["b"], strict=True))


def test_each_trial_once_and_the_configs_value_where_a_grid_has_none(union):
    ended = union("grid: [{a: [1, 2], b: [1, 2]}, {a: 'range(2,5)'}, {b: 7}]")
    assert pairs() == [(1, 1), (1, 2), (1, 7), (2, 1), (2, 2), (3, 2), (4, 2)]
    assert "7 trials into" in ended.err and "grid 3" in ended.err


def test_a_trial_is_the_same_whatever_helper_key_led_to_it(union, cli):
    union("grid: [{a: [1, 2]}, {n: [2, 3], a: '${n}'}]")
    assert pairs() == [(1, 2), (2, 2), (3, 2)]
    for trial, a in zip(stored()["trial_id"], stored()["a"], strict=True):
        command = cli("show", "out", "--trial", trial).out.rpartition("To repeat it: sweeps ")[2]
        again = cli(*shlex.split(command))
        assert (again.status, pairs(f"results/trial-{trial}")) == (0, [(a, 2)]), again.err


def test_the_command_line_zip_and_where_hold_for_every_grid(union):
    text = "grid: [{a: [1, 2, 3], b: [4, 5, 6], zip: [a, b]}, {a: [7, 8, 9], where: a > 7}]\nwhere: a != 2"
    union(text)
    assert pairs() == [(1, 4), (3, 6), (8, 2), (9, 2)]
    union(text, "b=1", "--where", "a != 9", "run.out=other")
    assert pairs("other") == [(1, 1), (2, 1), (3, 1), (8, 1)]


def test_a_sample_draws_from_each_grid_by_its_size_and_grows(union):
    text = "grid: [{a: 'range(3000)', b: 1}, {a: 'range(1000)', b: 2}]"
    union(text, "--sample", 40)
    assert stored()["b"].value_counts().to_dict() == {1: 30, 2: 10}
    assert "Ran 40 " in union(text, "--sample", 80).out


def test_a_search_finds_the_best_of_all_grids(union):
    text = "grid: [{a: 'range(1000)', b: [1, 2]}, {a: 'range(500)', b: [2, 3, 9]}]"
    union(text, "--search", 100, "--max", "y")
    assert (stored()["y"].max(), len(set(pairs()))) == (499 * 9, 100)


def test_the_limit_counts_all_grids_and_an_entry_must_be_a_grid(union):
    assert "over the limit of 5" in union("grid: [{a: [1, 2, 3]}, {a: [4, 5, 6]}]", "run.max_trials=5").err
    assert "grid must hold `key: value` lines" in union("grid: [a, b]").err
