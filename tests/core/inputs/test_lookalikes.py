"""Files that have the shape of a known format, and mean something else."""

import re
import shutil
import unicodedata

import numpy as np
import pytest

from core.errors import InputError, InputWarning
from core.inputs.access import read_access_log
from core.inputs.block import read_block_trace
from core.inputs.drive_stats import ModelRecord, read_drive_stats
from core.inputs.files import InputFile

EPOCH = 1_600_000_000


def rows(line, count=30):
    """`line` gets the row's number, a first sector and a count of sectors."""
    return "".join(line(i, 8 * (i * 7919 % 100_003), 8 << i % 3) + "\n" for i in range(count))


@pytest.mark.parametrize(
    "line",
    [
        lambda i, s, n: f"{i * 1000}, {4_000_000 + s}, 1, 0, 0",
        lambda i, s, n: f"{i}, {s}, {i % 2}, 4096",
        lambda i, s, n: f"{i}, {s}, {i % 3}, 4096, {s * 512}, 0x4000",
        lambda i, s, n: f"{i}\t{s}\t0\t0\t0",
    ],
)
def test_a_log_of_fio_is_no_trace(line, source, understood):
    for read in (read_block_trace, understood):
        with pytest.raises(InputError, match=r"fio log of latency.*write_iolog"):
            read(source(rows(line)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("line", "options"),
    [
        (lambda i, s, n: f"{i * 5}.0 0 {s * 512} {n * 512} 1", {"offset_unit": "bytes", "size_unit": "bytes"}),
        (lambda i, s, n: f"{i * 5}.0 0 {s} {n * 512} 1", {"size_unit": "bytes"}),
        (lambda i, s, n: f"{i * 5}.0 0 {s * 512} {n} 1", {"offset_unit": "bytes"}),
        (lambda i, s, n: f"{i * 5_000_000} 0 {s} {n} 1", {"time_unit": "ns"}),
        (lambda i, s, n: f"{i * 5000} 0 {s} {n} 1", {"time_unit": "us"}),
        (lambda i, s, n: f"{i * 0.005:.3f} 0 {s} {n} 1", {"time_unit": "s"}),
        (lambda i, s, n: f"{EPOCH * 1000 + i * 5},{s},{n},0,7", {"time_unit": "ms"}),
        (lambda i, s, n: f"0,{s},{n * 512},r,{i * 5000}", {"time_unit": "us"}),
        (lambda i, s, n: f"0,R,{s},{n * 512},{EPOCH * 10**6 + i * 5000}", {"offset_unit": "sectors"}),
        (lambda i, s, n: f"0,R,{s * 512},{n * 512},{EPOCH * 10**9 + i * 5_000_000}", {"time_unit": "ns"}),
    ],
)
def test_other_units_stop_a_run_until_they_are_named(line, options, source, understood):
    with pytest.raises(InputError) as doubt:
        read_block_trace(source(rows(line)))
    assert all(name in str(doubt.value) and name in understood(rows(line))["warnings"] for name in options)
    trace = read_block_trace(source(rows(line)), **options)
    assert trace.time_s[-1] == pytest.approx(0.145, abs=1e-6)
    assert (list(trace.size[:3]), trace.offset[1]) == ([4096, 8192, 16384], 8 * 7919 * 512)


def test_a_named_format_or_a_header_turns_the_doubt_into_a_warning(source):
    with pytest.warns(InputWarning, match="time_unit"):
        read_block_trace(source(rows(lambda i, s, n: f"{i * 5_000_000} 0 {s} {n} 1")), trace_format="disksim")
    with pytest.warns(InputWarning, match="offset_unit"):
        read_block_trace(source("time,op,offset,size\n" + rows(lambda i, s, n: f"{i},R,{s},{n * 512}")))


def test_any_five_numbers_are_no_trace(source):
    with pytest.raises(InputError, match="may be no trace"):
        read_block_trace(source(rows(lambda i, s, n: f"{i},{s + i},{17 + i},{i % 2},3")))


def events(*lines):
    return "".join(
        f"{device} 0 {i} {time} 9 {event} W {sector} + 8 {tail[0] if tail else '[app]'}\n"
        for i, (device, time, event, sector, *tail) in enumerate(line.split(maxsplit=4) for line in lines)
    )


@pytest.mark.parametrize("stamp", ["1266874889.708551616", "18446744073.708551616"])
def test_a_stamp_that_wrapped_is_just_before_zero(stamp, source):
    trace = read_block_trace(source(events("8,0 0.0 D 8", "8,0 0.9 D 16", f"8,0 {stamp} D 24")))
    assert list(trace.time_s) == pytest.approx([0, 0.001, 0.901], abs=1e-5)
    assert trace.offset[0] == 24 * 512


def test_a_requeue_undoes_its_own_issue_only(source):
    text = events("8,0 0.0 D 8", "8,0 1.0 D 8", "8,0 1.5 D 16", "8,0 2.0 R 8", "8,0 3.0 D 8", "8,0 4.0 R 99")
    assert list(read_block_trace(source(text)).time_s) == [0, 1.5, 3]


def test_each_device_has_its_own_stage(understood):
    lines = ["9,0 0.0 Q 8", "9,0 0.1 Q 16", "9,0 0.2 C 16", "8,0 0.3 Q 8", "8,0 0.4 D 8", "8,16 0.5 C 8"]
    assert [understood(events(*lines))[key] for key in ("records", "warnings")] == [4, ""]
    assert "9,0 passes its requests on to 8,0" in understood(events(*lines, "8,0 0.2 A 8 <- (9,0) 8"))["warnings"]


def test_appended_runs_of_fio_are_played_end_to_end(source):
    run = "fio version 3 iolog\n0 /f add\n0 /f read 0 512\n400000 /f write 512 512\n1000000 /f close\n"
    with pytest.warns(InputWarning, match="3 runs"):
        trace = read_block_trace(source(run + run.replace("1000000 /f close\n", "") + run))
    assert list(trace.time_s) == pytest.approx([0, 0.4, 1, 1.4, 1.4, 1.8])


def test_a_copy_of_a_trace_counts_once(source, tmp_path, understood):
    for name in ("a.csv", "a (1).csv"):
        source("time,op,offset,size\n0,R,0,512\n", name)
    account = understood(InputFile.parse(str(tmp_path)))
    assert (account["records"], "copies" in account["warnings"]) == (1, True)


def accesses(line, header=""):
    return header + "".join(line(f"10:0{i}:00", f"maps/{i % 3}.tif", 404 if i > 5 else 200) + "\n" for i in range(9))


S3 = 'own b1 [14/Mar/2024:{} +0000] 192.0.2.1 - R0 REST.GET.{} {} "GET /b1/x HTTP/1.1" {} - 9 2048 1 1 "-" "cli" -'
LOGS = {
    "row numbers": accesses(
        lambda t, o, s: f"{t[4]},2024-03-14 {t},/{o},{s},2048", "id,timestamp,request_uri,status_code,bytes\n"
    ),
    "date and time": accesses(lambda t, o, s: f"14.03.2024;{t};{o};{s} x;2048", "Date;Time;Object;Status;Size\n"),
    "w3c": accesses(
        lambda t, o, s: f"2024-03-14 {t} GET /{o} {s} 2048",
        "#Version: 1.0\n#Fields: date time cs-method cs-uri-stem sc-status sc-bytes\n",
    ),
    "s3": accesses(lambda t, o, s: S3.format(t, "OBJECT", o, 200) if s == 200 else S3.format(t, "ACL", o, 200)),
    "squid": accesses(
        lambda t, o, s: f"{EPOCH + 60 * int(t[4])}.5 9 ::1 TCP_MISS/{s} 2048 GET http://h/{o} - NONE/- -"
    ),
    "nginx": accesses(
        lambda t, o, s: (
            f'{{"time_local": "14/Mar/2024:{t} +0000", "request": "GET /{o} HTTP/2.0", "status": "{s}", '
            '"body_bytes_sent": "2048"}'
        )
    ),
    "nested": accesses(
        lambda t, o, s: (
            f'{{"ts": {EPOCH + 60 * int(t[4])}.5, "request": {{"uri": "/{o}", "tls": [1]}}, '
            f'"status": {s}, "size": 2048}}'
        )
    ),
}


@pytest.mark.parametrize("name", LOGS)
def test_logs_of_many_servers_give_the_same_accesses(name, understood):
    account = understood(LOGS[name])
    keys = ("records", "other_replies", "objects", "bytes", "span_seconds", "skipped", "warnings")
    assert [account[key] for key in keys] == [6, 3, 3, 6144, 300, 0, ""]


def test_a_column_that_numbers_the_rows_is_no_object(source, understood):
    assert understood(LOGS["row numbers"])["columns"]["object"] == "request_uri"
    with pytest.raises(InputError, match="may number the rows"):
        read_access_log(source(LOGS["row numbers"].replace("request_uri", "what")))


def test_a_status_that_cannot_be_read_is_a_broken_line(understood):
    account = understood("time,url,status\n1,a,200.0\n2,a,２００\n3,a,2E+02\n4,a,0\n5,a,404\n6,a,#REF!\n")
    assert [account[key] for key in ("records", "other_replies", "skipped")] == [3, 2, 1]


def test_the_date_beside_the_time_counts(understood):
    days = "2024-03-14,10:00:00,h,sda,1,1\n2024-03-16,10:02:00,h,sda,1,1\n"
    assert understood("date,time,host,disk,throughput,latency\n" + days)["span_seconds"] == 172_920
    assert understood("date,time,user,object,size,n\n" + days)["span_seconds"] == 172_920
    assert understood("date,time,object\n45365,10:00,a\n2024-03-15 00:00:00,10:00,a\n")["span_seconds"] == 86400
    assert "time_unit" in understood("date,time,object\n2024-03-14,70,a\n2024-03-15,30,a\n")["warnings"]


@pytest.mark.parametrize(
    ("leads", "names"),
    [
        (["a.example:443 192.0.2.1 - -", "b.example:443 ::1 - bo"], ["a.example/x/i", "b.example/x/i"]),
        (["a.example:443 192.0.2.1 - -", "A.example:80 192.0.2.1 - -"], ["/x/i"]),
        (["192.0.2.1, 192.0.2.2 - -", "192.0.2.3, 192.0.2.2 - -"], ["/x/i"]),
        (["one.example - bo b", "two.example - -"], ["/x/i"]),
    ],
)
def test_the_site_is_part_of_the_name_and_the_client_is_not(leads, names, source):
    text = "".join(f'{lead} [14/Mar/2024:10:00:00 +0000] "GET /x/i HTTP/1.1" 200 9\n' for lead in leads)
    assert read_access_log(source(text)).names.to_pylist() == names


@pytest.mark.parametrize(("header", "objects"), [("host,user", 1), ("host,client_ip", 2), ("bucket,user", 2)])
def test_a_column_host_is_the_site_only_beside_a_client(header, objects, understood):
    assert understood(f"time,url,{header}\n1,/i,a,c\n2,/i,b,c\n")["objects"] == objects


def day(date, failed=0):
    return "date,serial_number,model,failure\n" + "".join(f"{date},S{i},A,{int(i < failed)}\n" for i in range(50))


@pytest.mark.parametrize(
    "copy", [day("2024-07-02", 1), day("7/2/24", 1), day("2024-07-02"), day("2024-07-02").split("2024-07-02,S9")[0]]
)
def test_a_day_counts_once(copy, source, tmp_path):
    source(day("2024-07-01"), "2024-07-01.csv"), source(day("2024-07-02", 1), "2024-07-02.csv")
    source(copy, "2024-07-02 (1).csv")
    with pytest.warns(InputWarning, match="counts once"):
        assert read_drive_stats(InputFile.parse(str(tmp_path))) == {"A": ModelRecord(100, 1)}


def test_a_copy_of_a_table_by_model_counts_once(source, tmp_path):
    shutil.copy(source("model,drive_days,failures\nA,100,1\n").files[0], tmp_path / "copy")
    with pytest.warns(InputWarning, match="copies"):
        assert read_drive_stats(InputFile.parse(str(tmp_path))) == {"A": ModelRecord(100, 1)}


@pytest.mark.parametrize(
    "lead", [",Totals:,", "Totals,,", ",,TOTAL", "x,Fleet total,", ",All models,", ",Gesamt,", ",,", "Total,-,", ",Σ,"]
)
def test_a_row_of_totals_is_no_model(lead, understood):
    account = understood(f"MFG,Model,Size (TB),Drive Days,Failures\nx,A,12,200,7\nx,B,18,42,4\n{lead},242,11\n")
    assert [account[key] for key in ("models", "drive_days", "skipped")] == [2, 242, 0]


@pytest.mark.parametrize("second", ["Drive Days,Failures", "Drive Days (lifetime),x", "Drive Days.1,Failures.1"])
def test_two_periods_get_a_warning(second, understood):
    account = understood(f"Model,Drive Days,Failures,{second}\nA,200,7,900,40\n")
    assert (account["drive_days"], "several columns are called Drive Days" in account["warnings"]) == (200, True)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("time,host,disk,throughput,latency\n1,{},d,1,1\n2,{},d,1,1\n", "hosts"),
        ("time,host,disk,throughput,latency\n1,h,{},1,1\n2,h,{},1,1\n", "drives"),
        ("model,drive_days,failures\n{},10,1\n{},20,1\n", "models"),
        ("time,object,project\n1,a,{}\n2,b,{}\n", "projects"),
    ],
)
def test_names_that_look_the_same(text, count, understood):
    for other in ("nœud\u00a0é", "nœud  é\u200b"):
        assert [understood(text.format("nœud é", other))[key] for key in (count, "warnings")] == [1, ""]
    for other in ("Nœud É", unicodedata.normalize("NFD", "nœud é")):
        account = understood(text.format("nœud é", other))
        assert (account[count], bool(re.search("differ only by case", account["warnings"]))) == (2, True)


def test_plausible_traces_of_any_pace_pass(source):
    random = np.random.default_rng(0)
    for rate in (2, 100, 10_000):
        times = np.cumsum(random.exponential(1000 / rate, 200))
        text = rows(lambda i, s, n, times=times: f"{times[i]:.6f} 0 {s} {n} {i % 2}", 200)
        assert read_block_trace(source(text)).time_s[-1] == pytest.approx(200 / rate, rel=0.3)
