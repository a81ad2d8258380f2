import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.layout import nnp
from core.layout.archive import synthetic_archive
from core.layout.coaccess import coaccess_groups
from core.layout.groups import Groups, use_of
from core.layout.merging import Merger, Partition
from tests.core.layout import twin


def as_sets(members, owners):
    return {frozenset(members[owners == group].tolist()) for group in set(owners)}


def merged(*groupings):
    merger = Merger(10)
    for groups in groupings:
        members = np.array([number for group in groups for number in group], dtype=np.int32)
        merger.add(Partition(np.cumsum([0, *map(len, groups)]), members, np.ones(len(groups))))
    return as_sets(*merger.result()[:2])


def test_the_papers_merge_example():
    assert merged([(1, 4, 7), (1, 5), (8, 7)], [(1, 3, 7), (1, 5), (2, 9)]) == {
        frozenset({1, 5}),
        frozenset({2, 9}),
    }


@given(st.lists(st.lists(st.frozensets(st.integers(0, 7), min_size=2, max_size=3), max_size=5), max_size=8))
def test_merging_agrees_with_sets(groupings):
    expected = set()
    for groups in groupings:
        expected = twin.merge(expected, set(groups))
    assert merged(*groupings) == expected


def random_log(seed, count):
    random = np.random.default_rng(seed)
    return np.cumsum(random.exponential(30, 150)), random.integers(count, size=150, dtype=np.int32)


def test_distances_agree_with_the_papers_formula():
    seconds, objects = random_log(0, 12)
    found = nnp.distances(seconds, objects, 0.5, np.zeros((12, 2)))
    assert found == pytest.approx(twin.distances(seconds.tolist(), objects.tolist(), 0.5))


@pytest.mark.parametrize("window", [7, 40, 1000])
@pytest.mark.parametrize("count", [15, 400])
def test_nnp_agrees_with_its_twin(window, count):
    seconds, objects = random_log(window, count)
    settings = nnp.Settings(window, 0.3, 0.5, 0.2)
    found = nnp.nnp_groups(seconds, objects, count, settings, 50.0)
    assert as_sets(found.objects(), found.groups) == twin.nnp(seconds.tolist(), objects.tolist(), settings)
    assert found.total


@pytest.mark.parametrize(("gaps", "partner"), [((10, 60), 1), ((60, 10), 2)])
def test_an_object_belongs_where_it_was_used_within_50_seconds(gaps, partner):
    # Object 0 is used once with 1 and once with 2; object 3, far away in space, parts the pairs.
    seconds = np.array([0, gaps[0], 500, 1000, 1000 + gaps[1]], dtype=float)
    objects = np.array([0, 1, 900, 0, 2], dtype=np.int32)
    found = nnp.nnp_groups(seconds, objects, 901, nnp.Settings(100, 10, 1, 0), 50.0)
    assert as_sets(found.objects(), found.groups) == {frozenset({0, 1}), frozenset({0, 2})}
    assert found.groups[found.starts[0]] == found.groups[found.starts[partner]]


def test_a_request_is_made_for_the_group_that_is_in_use():
    # Object 0 is in group 0, with object 1, and less likely in group 1, with object 2.
    groups = Groups.of(np.array([0, 0, 1, 2], np.int32), np.array([0, 1, 0, 1]), np.array([2, 1, 2, 1]), 4)
    use = use_of(groups, np.array([0.0, 1, 100, 101, 300]), np.array([0, 0, 2, 0, 3], np.int32), 50.0)
    assert groups.groups[use.entries[:4]].tolist() == [0, 0, 1, 1]
    assert use.entries[4] == -1
    assert use.predicted.tolist() == [False, False, False, True, False]


def test_coaccess_parts_projects_that_a_shared_object_links():
    projects = [[*range(6 * project, 6 * project + 6)] for project in range(8)]
    projects[0][5] = projects[1][5]
    seconds = np.array([1000.0 * turn + step for turn in range(80) for step in range(6)])
    found = coaccess_groups(seconds, np.array(projects * 10, np.int32).ravel(), 48, 50.0)
    assert as_sets(found.objects(), found.groups) == set(map(frozenset, projects))


def test_coaccess_puts_a_rare_object_with_the_project_that_was_always_about():
    """Object 64 has 12 links to project 1, all from one moment, and 3 to project 0 from each of three."""
    projects = [[*range(8 * project, 8 * project + 8)] for project in range(8)]
    moments = [*projects * 30, [8, 9, 10, 11, 12, 0, 1, 2, 64, 13, 14, 15, 8, 9, 10, 11], [3, 4, 5, 64], [6, 7, 0, 64]]
    seconds = np.array([1000.0 * turn + step for turn, moment in enumerate(moments) for step in range(len(moment))])
    found = coaccess_groups(seconds, np.concatenate(moments).astype(np.int32), 65, 50.0)
    likeliest = found.groups[found.firsts()]
    assert likeliest[64] == likeliest[0] != likeliest[8]


def test_the_archives_bursts_overlap_and_its_numbers_say_nothing():
    log = synthetic_archive(50_000, 2000, 50, 3, 1e8, seed=1)
    assert np.mean(log.projects[1:] == log.projects[:-1]) < 0.5
    project = np.zeros(len(log.names))
    project[log.objects] = log.projects
    assert np.mean(project[1:] == project[:-1]) < 2 * np.mean(project == np.roll(project, 1000))
