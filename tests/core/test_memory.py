import pytest

from core import memory


@pytest.fixture
def gigabyte(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**9)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("study=layout archive_accesses=1e9", "archive_accesses=1,000,000,000"),
        ("study=layout archive_objects=1e9", "archive_objects=1,000,000,000"),
        ("study=array request_count=1e8", "request_count=100,000,000"),
        ("study=energy archive_objects=1e8 archive_duration=1wk", "archive_objects=100,000,000"),
        ("study=failslow fleet_hosts=1e6", "roughly 36 hours"),
        ("study=failslow fleet_hosts=1 fleet_drives=1000 fleet_days=300", "fleet_drives=1,000"),
    ],
)
def test_a_size_that_cannot_fit_is_refused(arguments, named, gigabyte, cli):
    ended = cli("run", *arguments.split(), "run.engine=inline")
    assert ended.status
    assert named in ended.err
    assert "this machine has 1.0 GB" in ended.err


def test_so_is_a_file_after_its_first_block(gigabyte, cli, here):
    with (here / "huge.csv").open("wb") as file:
        file.write(b"time,object\n" + b"1,a_long_name_of_an_object\n" * 400_000)
        file.truncate(10**9)  # a hole, which takes no space
    assert "Give a part of it" in cli("inspect", "huge.csv").err
