"""Starting a Ray that touches nothing but loopback, or joining a cluster."""

import importlib
import logging
import os
import secrets
import site
import socket
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from core.errors import InputError
from sweeps.engine.machine import home, usable_cpus
from sweeps.engine.shipping import ONE_THREAD
from sweeps.studies.copies import SCRATCH

CONNECT_SECONDS = 5
_HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0"
_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled://",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or `uv run` would upload the folder and rebuild the environment
}
_CLUSTER_SWITCH = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"
_LOOPBACK = {
    _CLUSTER_SWITCH: "0",
    "RAY_AUTH_MODE": "token",
    "RAY_AUTH_TOKEN": secrets.token_hex(32),
}


def caller_has_ray() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def require_same_cluster(address: str | None) -> None:
    """A process has one Ray at a time."""
    import ray

    client: Any = importlib.import_module("ray.util.client").ray
    if address in (None, "auto", "local"):
        return
    joined = [ray.get_runtime_context().gcs_address]
    joined += [f"ray://{client.get_context().client_worker._conn_str}"] if client.is_connected() else []
    if _endpoint(str(address)) not in map(_endpoint, joined):
        raise InputError(
            f"run.address={address}: this process is already connected to the Ray at {joined[-1]}. "
            "Leave out the address, or call ray.shutdown() first."
        )


def _endpoint(address: str) -> tuple[str, str]:
    """All names and addresses of this machine are one."""
    host, _, port = address.removeprefix("ray://").rpartition(":")
    with suppress(OSError, UnicodeError):
        host = socket.gethostbyname(host)
    own = {entry.address for entries in psutil.net_if_addrs().values() for entry in entries}
    return "" if host in own else host, port


def _read_settings_anew() -> None:
    """Ray keeps the first token and settings that it finds in the environment, through any `shutdown`."""
    from ray._raylet import AuthenticationTokenLoader, Config  # type: ignore[attr-defined]

    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def environment(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _scratch_folder() -> Iterator[str]:
    short = len(tempfile.gettempdir()) < 20 or not os.access("/tmp", os.W_OK)  # socket paths have 107 bytes
    folder = tempfile.mkdtemp(prefix="sweeps-", dir=None if short else "/tmp")
    command = [sys.executable, "-P", str(Path(__file__).with_name("reaper.py")), folder]
    reaper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)
    try:
        yield folder
    finally:
        reaper.communicate(b"done")


@contextmanager
def local_ray(cpus: int | None) -> Iterator[None]:
    """A default Ray listens on all interfaces, looks up a route to a public address, and probes cloud metadata.

    The only switch for that probe is a `ray_bootstrap_config.yaml` in `HOME`, so Ray starts with a `HOME` of its own.
    """
    try:
        with _scratch_folder() as folder, environment(_QUIET | _LOOPBACK), _started_in(folder, cpus or usable_cpus()):
            yield
    finally:
        if "ray" in sys.modules:  # the caller's next Ray is theirs to set up
            constants: Any = importlib.import_module("ray._private.ray_constants")
            constants.ENABLE_RAY_CLUSTER = constants.env_bool(_CLUSTER_SWITCH, not constants.IS_WINDOWS_OR_OSX)
            _read_settings_anew()


@contextmanager
def _started_in(folder: str, cpus: int) -> Iterator[None]:
    import ray
    from ray._private import ray_constants, worker

    # Both were read from the environment when Ray was imported, which the caller may have done.
    ray_constants.ENABLE_RAY_CLUSTER = ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
    Path(folder, "ray_bootstrap_config.yaml").write_text("{}\n")
    at_start = {
        "HOME": folder,
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or str((home() or Path(folder)) / ".cache"),
        SCRATCH: folder,
        **ONE_THREAD,  # Accelerate, on macOS, reads its own only as it loads
    }
    worker._worker_logs_enabled = False  # a dead worker gets a row that says so, and no page of Ray's
    try:
        with environment(at_start):
            _init(
                address="local",
                num_cpus=cpus,
                include_dashboard=False,
                _node_ip_address="127.0.0.1",
                _temp_dir=folder,
            )
        yield
    except KeyboardInterrupt:  # Ray would wait a second for workers that are in the middle of a trial
        if node := worker._global_node:
            end_all = node.kill_all_processes
            node.kill_all_processes = lambda **options: end_all(**options | {"allow_graceful": False})
        raise
    finally:
        ray.shutdown()
        worker._worker_logs_enabled = True


@contextmanager
def cluster(address: str) -> Iterator[None]:
    with environment(_QUIET):
        import ray

        try:
            try:
                _check_reachable(_nearby_cluster() if address == "auto" else address)
                _join(address)
            except Exception as error:
                raise InputError(f"run.address={address}: {_why(error)}") from None
            yield
        finally:
            ray.shutdown()
            _read_settings_anew()


def _join(address: str) -> None:
    """The server that a cluster starts for a `ray://` client now and then fails to come up."""
    import ray

    try:
        _init(address=address)
    except ConnectionError as error:
        if "Starting Ray client server failed" not in str(error):
            raise
        ray.shutdown()
        _init(address=address)


def _nearby_cluster() -> str:
    from ray._private.services import canonicalize_bootstrap_address

    try:
        return str(canonicalize_bootstrap_address("auto"))
    except ConnectionError:
        raise InputError("no Ray is running on this machine. Start one, or give its host:port.") from None


def _init(**options: Any) -> None:
    import ray

    _read_settings_anew()
    with warnings.catch_warnings(action="ignore"):
        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)


def _check_reachable(address: str) -> None:
    """Ray itself would go on trying for minutes. Its servers speak gRPC, and answer HTTP/2's greeting in kind."""
    host, _, port = address.removeprefix("ray://").rpartition(":")
    if not host or not port.isdigit() or int(port) > 65535 or "://" in host:
        raise InputError("an address is auto, host:port or ray://host:port.")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS) as connection:
            connection.sendall(_HTTP2_GREETING)
            speaks_grpc = connection.recv(9)[3:4] == b"\x04" or os.environ.get("RAY_USE_TLS", "0") != "0"
    except OSError as error:
        raise InputError(f"nothing answers at {address} ({error.strerror or error}). Is the cluster running?") from None
    if not speaks_grpc:
        raise InputError("what answers there is not Ray. Its head has port 6379; 8265 is for `ray job submit`.")


def _why(error: Exception) -> str:
    text = " ".join(str(error).split())[:400]
    if isinstance(error, InputError):
        return text
    if "token" in text.lower() or "authenticat" in text.lower():
        return "the cluster refused the token. Set RAY_AUTH_MODE=token, and RAY_AUTH_TOKEN to the cluster's."
    if "version mismatch" in text.lower():
        return f"{text}. Install the same versions on every node."
    return f"cannot join the cluster: {text} From a machine that is no node of it, use ray://host:10001."
