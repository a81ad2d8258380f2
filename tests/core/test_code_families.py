import math
from itertools import combinations

import pytest

from core.codes import Code
from core.errors import InputError
from tests.core.decoders import by_layers, by_rank, decodes


@pytest.mark.parametrize(
    ("text", "any_of", "counts", "reads"),
    [
        ("lrc:6+2+2", 3, {4: 180}, 3.6),
        ("lrc:12+2+2", 3, {4: 1568}, 6.75),
        ("lrc:k4m2l3", 2, {3: 54, 4: 33}, 3),
        ("lrc:k8m4l6", 4, {5: 1390}, 6),
        ("clay:8+4", 4, {5: 0}, 2.75),
        ("clay:16+4", 4, {5: 0}, 4.75),
        ("8+3", 3, {4: 0}, 8),
    ],
)
def test_reference_counts(text, any_of, counts, reads):
    code = Code.parse(text)
    assert (code.tolerance, code.repair_reads, str(code)) == (any_of, pytest.approx(reads), text)
    assert code.structure.decodable(any_of) == math.comb(code.width, any_of)
    assert {lost: code.structure.decodable(lost) for lost in counts} == counts


@pytest.mark.parametrize(
    "text", ["lrc:4+2+1", "lrc:6+2+2", "lrc:6+3+1", "lrc:k4m2l3", "lrc:k4m4l4", "2+1/2+1", "2x/3+2"]
)
def test_every_pattern_and_every_count_agrees_with_a_decoder(text):
    code = Code.parse(text)
    for size in range(code.m + 2):
        patterns = [frozenset(pattern) for pattern in combinations(range(code.width), size)]
        assert [code.structure.decodes(one) for one in patterns] == [decodes(code, one) for one in patterns]
        assert code.structure.decodable(size) == sum(decodes(code, one) for one in patterns)
        if size == code.tolerance:
            critical = [any(not decodes(code, one | {more}) for more in range(code.width)) for one in patterns]
            assert code.structure.critical_share == pytest.approx(sum(critical) / len(patterns))


def test_for_cephs_codes_rank_is_only_an_upper_bound():
    code = Code.parse("lrc:k4m2l3")
    verdicts = {(by_layers(code, lost), by_rank(code, lost)) for lost in combinations(range(8), 3)}
    assert verdicts == {(True, True), (False, True)}


def test_a_wide_code_is_counted():
    code = Code.parse("17+4/3+2")
    assert (code.width, code.k, code.tolerance) == (105, 51, 14)
    assert math.comb(105, 15) - code.structure.decodable(15) == math.comb(21, 5) * math.comb(5, 3) ** 5


@pytest.mark.parametrize(
    ("text", "same"),
    [("mirror", "2x"), ("raid1:3", "3x"), ("raid10", "2x"), ("RS-6-3-1024k", "6+3"), ("raidz2:8", "6+2")],
)
def test_other_spellings(text, same):
    assert Code.parse(text) == Code.parse(same)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("raid50", "code=raid5:8"),
        ("raid60", "code=raid6:8"),
        ("12+2+2", "lrc:12+2+2"),
        ("lcr:12+2+2", "lrc:12+2+2"),
        ("lrc:12+5+2", "lrc:12+6+2"),
        ("lrc:k8m4l5", "lrc:k8m4l6"),
        ("lrc:12+2", "lrc:12+2+2"),
        ("clay:8", "clay:8+4"),
        ("10+2/17", "10+2/17+3"),
        ("draid2:6d", "draid2:6d:24c:1s"),
        ("draid2:8d:9c:1s", "draid2:8d:11c:1s"),
    ],
)
def test_a_wrong_code_is_shown_a_right_one(text, cure):
    with pytest.raises(InputError) as refusal:
        Code.parse(text)
    assert cure in str(refusal.value)
    Code.parse(cure.removeprefix("code="))
