import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.inputs.yaml_files import parse_yaml, read_yaml

CLEAN = 'name: "Zoë"\ngrid:\n  code: [8+3, raid6:8]\n  ure_rate: 1e-15\n'
LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 8}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace('"Zoë"', "“Zoë”").replace("  ", "\u00a0\u00a0").encode(),
        CLEAN.replace(": ", ":\t").encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, content):
    (tmp_path / "x.yaml").write_bytes(content)
    assert read_yaml(tmp_path / "x.yaml") == {
        "name": "Zoë",
        "grid": {"code": ["8+3", "raid6:8"], "ure_rate": 1e-15},
    }


def test_old_yaml_surprises_stay_text():
    assert parse_yaml("a: [no, 1:30, 010, 2024-01-02]", "x") == {"a": ["no", "1:30", "010", "2024-01-02"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key a stands twice"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ("budget: [30,000, 20,000]", "30,000 is two values"),
        ("afr: [0,5%]", "0,5% is two values"),
        ("a:1", "space after the colon"),
        ("a: !!python/object:os.system x", "not valid YAML"),
        ("a: &a [*a]", "limit"),
        (LAUGHS, "aliases, beyond the limit"),
        ("a: " + "[" * 5000, "not valid YAML"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_yaml(text, "x.yaml")


@given(st.lists(st.sampled_from([*"a1:-[]{},&*!|>'\"#?\n\t ", "  ", ": ", "<<", "!!int ", "!!bool ", "\x01"])))
def test_any_text_gives_a_mapping_or_a_clear_error(pieces):
    with contextlib.suppress(InputError):
        assert isinstance(parse_yaml("".join(pieces), "x"), dict)
