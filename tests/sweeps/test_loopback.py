import ipaddress
import re
import shutil

import pytest

from tests.sweeps.cluster.nodes import ISOLATED, can_isolate
from tests.sweeps.toys import RUN_TOY, assert_undisturbed, finish, start, write_study

pytestmark = pytest.mark.skipif(
    not (shutil.which("strace") and can_isolate()), reason="needs strace and a network namespace"
)


def test_a_local_sweep_binds_and_connects_to_loopback_only(here):
    """Also from a folder with a `core` and a `conf` of the user's own. The namespace would stop whatever got out."""
    write_study(here)
    (here / "core.py").write_text("raise RuntimeError('the wrong core')")
    (here / "conf").mkdir()
    (here / "conf" / "config.yaml").write_text("not: ours")
    traced = [
        "strace",
        "--follow-forks",
        "--seccomp-bpf",
        "-qq",
        "--trace=bind,connect,sendto,sendmsg,sendmmsg",
        "-o",
        "calls",
    ]
    words = [*RUN_TOY, "run.out=out", "a=range(40)", "pause=0.1", "run.engine=ray"]
    status, output = finish(start(*words, prefix=[*ISOLATED, *traced]))
    assert status == 0, output
    assert_undisturbed(40)
    calls = re.findall(
        r'(\w+)\(\d+, .*?inet_(?:addr|pton)\((?:AF_INET6, )?"([^"]+)"',
        (here / "calls").read_text(errors="replace"),
    )
    assert {"bind", "connect"} <= {call for call, _ in calls}
    assert {
        (call, to) for call, to in calls if not ipaddress.ip_address(to.removeprefix("::ffff:")).is_loopback
    } == set()
