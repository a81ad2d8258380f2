"""`sweeps collect`, against a real Prometheus and against a stand-in that fails on request. Both are on 127.0.0.1."""

import json
import shutil
import socket
import subprocess
import threading
import time
import tracemalloc
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

import sweeps
from core.errors import InputError
from sweeps.collect import api, disks
from sweeps.commands.collecting import selector_of

END = int(time.time()) // 7200 * 7200 - 4 * 3600 - 1
SCRAPES = np.arange(END - 4 * 3600 + 8, END, 30)
TOKEN = "s3cr3t-t0ken"


def increases(host, disk):
    """Between scrapes: requests, bytes and seconds, of reads and then of writes. One drive reads 6 times slower."""
    rng = np.random.default_rng([host, disk])
    columns = []
    for milliseconds in (4 * (6 if (host, disk) == (1, 2) else 1), 2):
        requests = rng.integers(2000, 4000, len(SCRAPES))
        columns += [requests, requests * 4096, requests * milliseconds / 1000 * rng.lognormal(0, 0.05, len(SCRAPES))]
    return np.array(columns)


def exposition():
    """Host 0 reboots at scrape 100. Host 2 is of another job, and is not scraped for half an hour."""
    for place, metric in enumerate(disks.METRICS):
        yield f"# TYPE {metric.removesuffix('_total')} counter"
        for host, disk in np.ndindex(3, 4):
            totals = 1e6 + increases(host, disk)[place].cumsum()
            totals[100:] -= totals[99] * (host == 0)
            labels = f'instance="n{host}:9100",job="{"other" if host == 2 else "node"}",device="sd{"abcd"[disk]}"'
            for scrape, (stamp, total) in enumerate(zip(SCRAPES, totals, strict=True)):
                if host != 2 or not 200 <= scrape < 260:
                    yield f"{metric}{{{labels}}} {total:.6f} {stamp}"
    yield "# EOF\n"


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    if not (shutil.which("prometheus") and shutil.which("promtool")):
        pytest.skip("needs prometheus and promtool, which .ci/run installs")
    folder = tmp_path_factory.mktemp("prometheus")
    (folder / "fleet.om").write_text("\n".join(exposition()))
    (folder / "prometheus.yml").write_text("scrape_configs: []\n")
    fill = ["promtool", "tsdb", "create-blocks-from", "openmetrics", "fleet.om", "data"]
    subprocess.run(fill, cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", f"--web.listen-address={address}"]
    # So few samples that a page of all the drives must be halved.
    flags.append("--query.max-samples=2000")
    with subprocess.Popen(["prometheus", *flags], cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert any("ready to receive web requests" in line for line in server.stderr)
            yield f"http://{address}"
        finally:
            server.kill()


@pytest.fixture
def collect(cli, monkeypatch):
    monkeypatch.setattr(api, "PAUSES", (0, 0, 0))
    monkeypatch.delenv("PROMETHEUS_TOKEN", raising=False)
    return lambda url, *flags: cli("collect", "prometheus", url, "--out", "t.parquet", "--end", END, *flags)


def test_the_slow_drive_of_a_real_prometheus_is_found(prometheus, collect, cli):
    saved = collect(prometheus, "--days", 8)  # 11,520 points a series
    assert "Hosts: 3. Devices: 12." in saved.out, saved.err
    assert "reset (4) or a gap (4)" in saved.out and "only 0.165 of the 8 days" in saved.err
    assert "1 of 12 drives flagged" in cli("run", "study=failslow", "telemetry=t.parquet", "run.out=out").out
    top = sweeps.load("out", "drives").iloc[0]
    assert top[["host", "disk", "flagged_by", "slow_on"]].tolist() == ["n1:9100", "sdc", "perseus+gross", "read"]


@pytest.mark.parametrize("step", [30, 7])
def test_each_sample_is_the_change_between_two_scrapes(prometheus, collect, step):
    assert collect(prometheus, "--days", "5h", "--step", step).status == 0
    rows = pd.read_parquet("t.parquet").query("disk == 'sdb'")
    for host, lost in enumerate(([0, 100], [0], [0, *range(200, 261)])):
        own, true = rows[rows["host"] == f"n{host}:9100"], np.delete(increases(host, 1), lost, axis=1)
        assert [stamp.timestamp() for stamp in own["time"]] == np.delete(SCRAPES, lost).tolist()
        expected = [true[1] / 30, 1e6 * true[2] / true[0], true[4] / 30, 1e6 * true[5] / true[3]]
        np.testing.assert_allclose(own.iloc[:, 4:].T, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--selector", '{job="node"}'], 0, "Hosts: 2. Devices: 8."),
        (["--selector", r"instance=~n[02]:\d+,device!=sda"], 0, "Hosts: 2. Devices: 6."),
        (["--selector", "job=none"], 2, "has no series node_disk_reads_completed_total{job=`none`}"),
        (["--selector", 'job=~"("'], 2, "answered 400"),
        (["--host-label", "job"], 2, "at once, which differ in instance"),
        (["--host-label", "node"], 2, "no label node"),
    ],
)
def test_selectors_and_labels(prometheus, collect, flags, status, words):
    ended = collect(prometheus, "--days", "1h", *flags)
    assert (ended.status, words in ended.out + ended.err, Path("t.parquet").exists()) == (status, True, not status)


@contextmanager
def stand_in(fault=lambda number, fields: None):
    """Two drives, scraped at each step. `fault` may give a status, a body and headers instead."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fields = dict(parse_qsl(urlsplit(self.path).query))
            asked.append(self.headers["Authorization"])
            status, body, headers = fault(len(asked), fields) or (200, matrix(fields), {})
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # a client that has timed out is gone
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def matrix(fields, **more):
    values = [[stamp, str(stamp)] for stamp in range(int(fields["start"]), int(fields["end"]) + 1, int(fields["step"]))]
    result = [{"metric": {"instance": "h", "device": disk}, "values": values} for disk in ("sda", "sdb")]
    return {"status": "success", "data": {"resultType": "matrix", "result": result}, **more}


def failure(status, kind, text):
    return status, {"status": "error", "errorType": kind, "error": text}, {}


def long(fields):
    return int(fields["end"]) - int(fields["start"]) > 1800


@pytest.mark.parametrize(
    "fault",
    [
        lambda number, fields: failure(503, "unavailable", "starting") if number in (2, 3, 4) else None,
        lambda number, fields: (429, "slow down", {"Retry-After": "0"}) if number == 3 else None,
        lambda number, fields: (200, '{"status": "succ', {"Content-Length": "999"}) if number == 3 else None,
        lambda number, fields: failure(503, "timeout", "query timed out") if long(fields) else None,
        lambda number, fields: time.sleep(1) if number == 1 else None,
        lambda number, fields: None if "moved" in fields else (307, "", {"Location": f"?moved=1&{query(fields)}"}),
    ],
)
def test_a_passing_fault_loses_nothing(collect, fault):
    with stand_in(fault) as (url, _):
        assert "Saved 240 samples" in collect(url, "--days", "2h", "--timeout", 0.5).out


def query(fields):
    return "&".join(f"{name}={value}" for name, value in fields.items())


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (failure(401, "", f"bad token {TOKEN}"), "bad token [token]. It refused the token"),
        (failure(422, "execution", "no way"), "answered 422: no way."),
        (failure(503, "timeout", "query timed out"), "Raise --timeout"),
        ((502, "<html>", {}), "tried 4 times"),
        ((404, "", {}), "Give the URL that"),
        ((200, "<html>Log in", {}), "does not answer as Prometheus"),
        ((302, "", {"Location": "/again"}), "in a circle"),
    ],
)
def test_a_lasting_fault_is_named_and_keeps_the_old_file(collect, here, monkeypatch, reply, words):
    monkeypatch.setenv("PROMETHEUS_TOKEN", TOKEN)
    Path("t.parquet").write_text("old")
    with stand_in(lambda number, fields: reply if number > 7 else None) as (url, _):
        ended = collect(url)
    assert (ended.status, words in ended.err, TOKEN in ended.err) == (2, True, False), ended.err
    assert [path.read_text() for path in here.iterdir()] == ["old"]


def test_the_token_goes_to_the_server_and_nowhere_else(collect, monkeypatch):
    monkeypatch.setenv("MINE", TOKEN + "\n")
    with stand_in() as (other, strayed):
        monkeypatch.setenv("http_proxy", other)
        with stand_in(lambda _, fields: (200, matrix(fields, warnings=[f"no store {TOKEN}"]), {})) as (url, asked):
            ended = collect(url, "--days", "1h", "--token-env", "MINE")
        with stand_in(lambda *_: (302, "", {"Location": other})) as (url, _):
            assert "redirects to another server" in collect(url, "--token-env", "MINE").err
    assert (set(asked), strayed, ended.err.count("no store [token]")) == ({f"Bearer {TOKEN}"}, [], 1)
    assert TOKEN not in ended.out + ended.err + Path("t.parquet").read_text("latin-1")


def test_bad_arguments_ask_the_server_nothing(collect):
    with stand_in() as (url, asked):
        for arguments, words in [
            ([url.replace("//", f"//me:{TOKEN}@")], "user name or password"),
            ([url, "--token-env", TOKEN], "empty or not set"),
            ([url.replace("http", "ftp")], "must be like"),
            ([url, "--days", "0"], "--days must be above 0"),
            ([url, "--step", "5MB"], "--step"),
            ([url, "--end", "noon"], "--end"),
            ([url, "--out", "t.csv"], ".parquet"),
        ]:
            ended = collect(*arguments)
            assert (ended.status, words in ended.err, TOKEN in ended.err) == (2, True, False)
        assert asked == []
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "cannot connect" in collect(f"127.0.0.1:{deaf.getsockname()[1]}").err
    with pytest.raises(InputError, match="is not like"):
        selector_of(['a="b"} or up{c="d"'])


def test_memory_does_not_grow_with_the_days(collect, monkeypatch):
    monkeypatch.setattr(disks, "_MOST_POINTS", 240)

    def peak(url, days):
        tracemalloc.start()
        assert collect(url, "--days", days, "--step", "5m").status == 0
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    with stand_in() as (url, _):
        assert peak(url, 3) * 1.5 > peak(url, 12)
