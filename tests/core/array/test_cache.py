"""Each figure of a drive's cache, on the toy drive. Sector s of the first track starts to pass at s/10 ms."""

import pytest

from tests.core.array.trials import toy, trial

HIT = pytest.approx(0.1)  # ten sectors over the bus
FAR, FARTHER = 100_000, 150_000  # tracks that start at angle 0, as the first does


def times(requests, mechanics=None, **cache):
    return list(trial(requests, drive=toy(cache, **(mechanics or {})), code="1+0")["each"])


def is_hit(*requests, **cache):
    """Whether the last of these, given 100 ms apart, comes from the buffer."""
    return times([(100 * i, op, block, 10) for i, (op, block) in enumerate(requests)], **cache)[-1] == HIT


def test_read_ahead_goes_to_the_end_of_the_track():
    assert is_hit(("R", 20), ("R", 90))
    assert not is_hit(("R", 20), ("R", 100))
    assert not is_hit(("R", 20), ("R", 90), read_ahead="none")
    assert not is_hit(("R", 20), ("R", 90), most_read_ahead=69)
    assert is_hit(("R", 20), ("R", 290), read_ahead="continuous")


def test_a_run_that_crosses_a_track_gets_one_track_more():
    assert is_hit(("R", 95), ("R", 290))
    assert not is_hit(("R", 95), ("R", 300))


def test_read_ahead_takes_time():
    assert times([(0, "R", 0, 10), (2, "R", 15, 15)])[1] == pytest.approx(1.01)  # the rest is read by 3 ms


def test_a_command_stops_read_ahead_unless_the_least_is_not_yet_read():
    requests = [(0, "R", 0, 10), (2, "R", FAR + 50, 10), (100, "R", 80, 10)]
    assert times(requests)[1:] == pytest.approx([4.01, 19.01 - 10])
    assert times(requests, least_read_ahead=80)[1:] == pytest.approx([14.01, 0.1])


def test_read_ahead_may_overwrite_the_request_or_stop_short():
    for overwrites in (False, True):
        small = {"segment_sectors": 50, "overwrites_request": overwrites}
        assert is_hit(("R", 0), ("R", 0), **small) != overwrites
        assert is_hit(("R", 0), ("R", 50), **small) == overwrites


def test_sectors_that_pass_before_the_wanted_one():
    # The seek ends at 2 ms, over sector 20.
    first, passing = ("R", FAR + 60), {"keeps_passing_sectors": True}
    assert not is_hit(first, ("R", FAR + 30))
    assert is_hit(first, ("R", FAR + 30), **passing)
    assert not is_hit(first, ("R", FAR + 5), **passing)
    assert is_hit(first, ("R", FAR + 5), zero_latency_read=True, **passing)


def test_the_segment_unused_for_longest_is_replaced():
    reads = [("R", 0), ("R", FAR), ("R", 0), ("R", FARTHER)]
    assert is_hit(*reads, ("R", 0))
    assert not is_hit(*reads, ("R", FAR))


def test_writes_keep_to_their_segments():
    requests = [("R", 0), ("W", FAR), ("W", FARTHER), ("R", 0)]
    assert is_hit(*requests, write_segments=1)
    assert not is_hit(*requests, write_segments=2)


def test_written_data_serves_reads_and_makes_older_data_stale():
    assert is_hit(("W", 20), ("R", 20))
    assert not is_hit(("W", 20), ("R", 20), hits_on_writes=False)
    assert not is_hit(("R", 0), ("W", 20), ("R", 50))


def test_write_back_answers_at_once_and_holds_up_the_next_command():
    requests = [(0, "W", 50, 10), (1, "W", FAR + 90, 10)]
    assert times(requests) == pytest.approx([0.1, 5.1])  # the first is on the media at 6 ms
    assert times(requests, write_back=False) == pytest.approx([6, 9])


def test_a_write_joins_the_one_before():
    requests = [(0, "W", 50, 10), (1, "W", 60, 10), (2, "R", 80, 10)]
    assert times(requests) == pytest.approx([0.1, 0.1, 7.01])
    assert times(requests, combines_writes=False) == pytest.approx([0.1, 5.1, 17.01])


def test_a_write_larger_than_a_segment_waits_for_room():
    assert times([(0, "W", 10, 80)], segment_sectors=30) == pytest.approx([6])


def test_zero_latency_access_takes_a_track_in_one_revolution():
    read, write = ([(5, op, 0, 100)] for op in "RW")
    assert times(read) == pytest.approx([15.01])
    assert times(read, zero_latency_read=True) == pytest.approx([10.01])
    assert times(write, write_back=False) == pytest.approx([15])
    assert times(write, write_back=False, zero_latency_write=True) == pytest.approx([11])


def test_overheads_depend_on_the_command_before():
    overheads = {
        "read_hit": {"after_read": 0.2, "after_write": 0.3},
        "write_hit": {"after_read": 0.4, "after_write": 0.5},
    }
    requests = [(100 * i, op, 20, 10) for i, op in enumerate("WWRRW")]
    assert times(requests, overheads) == pytest.approx([0.5, 0.6, 0.4, 0.3, 0.5])
