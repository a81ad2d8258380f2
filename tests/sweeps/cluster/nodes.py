"""A cluster started by hand, in a network namespace that has only loopback.

Its workers run in mount namespaces that hide the driver's folder and this project's source.
"""

import os
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import psutil

from tests.sweeps.toys import kill_tree, start, wait_until

ROOT = Path(__file__).parents[3]
RAY = str(Path(sys.executable).with_name("ray"))
HOST = "127.0.0.2"  # Ray would replace 127.0.0.1 by looking up a route to the outside
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def can_isolate():
    tools = all(map(shutil.which, ("unshare", "nsenter", "ip")))
    return tools and subprocess.run([*ISOLATED, "unshare", "--mount", "true"], capture_output=True).returncode == 0


class Cluster:
    address = f"{HOST}:6379"

    def __init__(self, scratch, hidden):
        self.scratch, self._hidden = scratch, [hidden, ROOT / "core", ROOT / "sweeps", ROOT / "conf"]
        (scratch / "ray_bootstrap_config.yaml").write_text("{}\n")  # no probing of cloud metadata
        self.environment = os.environ | {
            "RAY_TMPDIR": str(scratch),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "disabled://",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
            "GRPC_ENABLE_FORK_SUPPORT": "0",  # Ray forks a server for each client, and only to exec it
            # A dead node is noticed in 4 s and not in 25.
            "RAY_health_check_initial_delay_ms": "0",
            "RAY_health_check_period_ms": "1000",
            "RAY_health_check_failure_threshold": "4",
        }
        self.nodes = []
        head = ["--head", "--num-cpus=0", f"--dashboard-host={HOST}", "--ray-client-server-port=10001"]
        self._start(ISOLATED, head)
        self.inside = [
            "nsenter",
            f"--target={self.nodes[0].pid}",
            "--user",
            "--net",
            "--preserve-credentials",
        ]

    def add_worker(self):
        # Each node unpacks a job's folder afresh, and would pull it from under the others if they shared the place.
        unpacked = self.scratch / "ray" / "session_latest" / "runtime_resources"
        hide = "".join(f"mount -t tmpfs x '{folder}' && " for folder in (*self._hidden, unpacked))
        blind = [*self.inside, "unshare", "--mount", "sh", "-c", hide + 'exec "$@"', "sh"]
        agent = f"--dashboard-agent-listen-port={52400 + len(self.nodes)}"
        ports = [
            f"--min-worker-port={20000 + 500 * len(self.nodes)}",
            f"--max-worker-port={20499 + 500 * len(self.nodes)}",
        ]
        return self._start(blind, [f"--address={self.address}", "--num-cpus=1", agent, *ports])

    def sweeps(self, *arguments, **variables):
        """Start the command on the head."""
        return start(*arguments, prefix=self.inside, env=self.environment | variables)

    def run(self, *command):
        return subprocess.run(
            [*self.inside, *command], env=self.environment, capture_output=True, text=True, timeout=600
        )

    def stop(self):
        for node in reversed(self.nodes):
            kill_tree(node)

    def _start(self, prefix, options):
        log = self.scratch / f"node-{len(self.nodes)}.log"
        common = [
            "--block",
            f"--node-ip-address={HOST}",
            "--object-store-memory=300000000",
            "--disable-usage-stats",
        ]
        variables = {
            "HOME": str(self.scratch),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
            "PYTHONUNBUFFERED": "1",
        }
        with log.open("w") as output:
            node = psutil.Popen(
                [*prefix, RAY, "start", *common, *options],
                env=self.environment | variables,
                cwd=self.scratch,
                stdout=output,
                stderr=output,
            )
        self.nodes.append(node)
        wait_until(lambda: "block forever" in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node
