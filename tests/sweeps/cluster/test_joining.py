"""Ray's own `init` is replaced here, so nothing is connected to."""

import pytest
import ray

from core.errors import InputError
from sweeps.engine import ray_session

FLAKY = "Starting Ray client server failed. See ray_client_server_23000.err for detailed logs."


@pytest.fixture
def join(monkeypatch):
    """`join(*messages)` joins a cluster whose first attempts fail so, and returns how many it took."""
    monkeypatch.setattr(ray_session, "_check_reachable", lambda address: None)
    monkeypatch.setattr(ray, "shutdown", lambda: None)

    def call(*messages):
        attempts = []

        def init(**options):
            attempts.append(options)
            if len(attempts) <= len(messages):
                raise ConnectionError(messages[len(attempts) - 1])

        monkeypatch.setattr(ray, "init", init)
        with ray_session.cluster("ray://127.0.0.1:10001"):
            return len(attempts)

    return call


def test_a_client_server_that_fails_to_start_gets_one_more_try(join):
    assert (join(), join(FLAKY)) == (1, 2)
    with pytest.raises(InputError, match="cannot join the cluster: Starting Ray client server failed"):
        join(FLAKY, FLAKY)


def test_other_failures_get_none(join):
    with pytest.raises(InputError, match="refused the token"):
        join("Authentication failed")
