import gzip
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError, InputWarning
from core.inputs import block
from core.inputs.files import InputFile
from core.inputs.inspection import inspect

# seconds, write, first sector, sectors
REQUESTS = [(0, False, 2048, 8), (1, True, 7_000_000_000, 16), (3, True, 64, 1), (10, False, 123_457, 128)]
EPOCH = 1_600_000_000


def lines(row, header=""):
    """`row` gets seconds, 1 for a write, sector and sectors, and the last two in bytes."""
    return header + "".join(row(t, int(w), s, n, s * 512, n * 512) + "\n" for t, w, s, n in REQUESTS)


def events(letters):
    def row(t, w, s, n, _o, _b):
        stages = [f"  8,0  1  {t}  {t}.00000{i}000  42  {e}  {'RW'[w]}S {s} + {n} [a b]" for i, e in enumerate(letters)]
        return "\n".join([*stages, f"  8,0  1  9  {t}.5  42  U   N [a b] 1"])

    return lines(row)


WORD = ("Read", "Write")
MSR = lines(lambda t, w, s, n, o, b: f"{128166372000000001 + t * 10**7},web,0,{WORD[w]},{o},{b},9")
ALIBABA = lines(lambda t, w, s, n, o, b: f"3,{'RW'[w]},{o},{b},{(EPOCH + t) * 10**6}")
TENCENT = lines(lambda t, w, s, n, o, b: f"{EPOCH + t},{s},{n},{w},1283")
CSV = lines(lambda t, w, s, n, o, b: f"{t},{WORD[w]},{o},{b}", "time,op,offset,size\n")
SAMPLES = [
    ("msr", MSR),
    ("msr", "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n" + MSR),
    ("spc", lines(lambda t, w, s, n, o, b: f"0,{s},{b},{'rw'[w]},{t}.000000")),
    ("alibaba", ALIBABA),
    ("alibaba", "device_id,opcode,offset,length,timestamp\n" + ALIBABA),
    ("tencent", TENCENT),
    ("tencent", "Timestamp,Offset,Size,IOType,VolumeID\n" + TENCENT),
    (
        "cloudphysics",
        lines(lambda t, w, s, n, o, b: f"1,{t + 5},2{'8a'[w]},{b},{s}", "version,time,op,size,lbn\n"),
    ),
    ("disksim", lines(lambda t, w, s, n, o, b: f"{t * 1000}.0 0 {s} {n} {1 - w}")),
    *(("blkparse", events(letters)) for letters in ("QGIDC", "QC", "C")),
    (
        "fio",
        lines(
            lambda t, w, s, n, o, b: f"{t * 10**6 + 9} /my file {WORD[w].lower()} {o} {b}",
            "fio version 3 iolog\n1 /my file add\n2 /my file open\n3 /my file trim 0 4096\n",
        ),
    ),
    ("csv", CSV),
    ("csv", lines(lambda t, w, s, n, o, b: f"{n};{s};{t * 1000},0;{w}", "Sectors;LBA;Time (ms);is_write\n")),
    (
        "csv",
        lines(
            lambda t, w, s, n, o, b: f"2024-03-01 12:00:{t:02},{1 - w},{o},{b / 1024}",
            "ts,is_read,offset,size_kib\n",
        ),
    ),
]


def read(path, **options):
    return block.read_block_trace(InputFile.parse(str(path)), **options)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="trace"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def assert_is_the_sample(trace):
    time, write, sector, sectors = map(np.array, zip(*REQUESTS, strict=True))
    assert trace.time_s == pytest.approx(time, abs=1e-9)
    assert (list(trace.write), list(trace.offset)) == (list(write), list(sector * 512))
    assert list(trace.size) == list(sectors * 512)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "text"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_every_format_gives_the_same_requests(name, text, saved):
    assert_is_the_sample(read(saved(text)))
    assert_is_the_sample(read(saved(text), trace_format=name))
    assert_is_the_sample(read(saved(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))))
    reading = inspect(InputFile.parse(str(saved(text))))
    assert (reading.kind, reading.records, reading.skipped, reading.facts["writes"]) == (
        "block trace",
        4,
        0,
        2,
    )


def test_parquet(saved, tmp_path):
    pd.read_csv(saved(CSV)).to_parquet(tmp_path / "t.parquet")
    assert_is_the_sample(read(tmp_path / "t.parquet"))


def test_msr_ticks_are_exact_and_ties_keep_their_order(saved):
    rows = [(3, 512), (1, 1024), (1, 1536), (0, 2048)]
    trace = read(saved("".join(f"12816637200000000{t},a,0,Read,{o},512,1\n" for t, o in rows)))
    assert trace.time_s == pytest.approx([0, 1e-7, 1e-7, 3e-7], abs=1e-15)
    assert list(trace.offset) == [2048, 1024, 1536, 512]


def test_blkparse_takes_issues_and_leaves_out_what_moves_no_data(saved):
    text = (
        "8,0 1 1 0.1 4 Q W 80 + 8 [x]\n8,0 1 2 0.2 4 D W 80 + 16 [x]\n8,0 1 3 0.3 4 D DS 0 + 99 [x]\n"
        "8,0 1 4 0.4 4 D FN [x]\n8,0 1 5 0.5 4 D R 36 (12 00 ..) [x]\n8,0 1 0 0.5 0 m N cfq1 insert\n"
        "8,0 1 6 0.6 4 A R 8 + 8 <- (8,1) 0\n8,0 1 7 0.7 4 D RA 8 + 8 [x]\nTotal (8,0):\n Reads Queued: 0\n"
    )
    with warnings.catch_warnings(action="error"):
        trace = read(saved(text))
    assert (list(trace.size), list(trace.time_s)) == ([8192, 4096], pytest.approx([0, 0.5]))


def test_a_closed_loop_keeps_its_order_and_the_pause_after_each_request(saved):
    trace = read(saved("op,lbn,sectors,service_ms,think_ms\nW,8,4,0.6,40\nR,0,2,6.5,10\nR,9,1,1,\n"))
    assert trace.closed
    assert list(trace.time_s) == pytest.approx([0, 0.04, 0.05])
    assert (list(trace.offset), list(trace.measured_ms)) == ([4096, 0, 4608], [0.6, 6.5, 1])


def test_files_merge_by_time_and_volumes_lie_end_to_end(saved, tmp_path):
    saved("10,R,0,4096,1600000000000003\n", "a")
    saved("9,W,1048576,4096,1600000000000001\n10,R,512,512,1600000000000002\n", "b")
    assert list(read(tmp_path).offset) == [2**20, 2**21 + 512, 2**21]
    saved(CSV, "c")
    with pytest.raises(InputError, match="mixes formats"):
        read(tmp_path)


def test_options_override_units(saved):
    path = saved(lines(lambda t, w, s, n, o, b: f"{t * 1000},{WORD[w]},{s},{n}", "time,op,offset,size\n"))
    with pytest.raises(InputError, match="size_unit"):
        read(path)
    assert_is_the_sample(read(path, time_unit="ms", offset_unit="sectors", size_unit="sectors"))


def test_five_numbers_that_fit_two_formats_go_by_their_separator(saved):
    assert not read(saved("5 0 64 1 1\n")).write[0]
    assert read(saved("5,0,64,1,1\n")).write[0]
    with pytest.raises(InputError, match="trace_format"):
        read(saved("5;0;64;1;1\n"))


@pytest.mark.parametrize("broken", ["7,Read,-512,512", "7,Rread,0,512", "7,Read,0", "x,Read,0,512", "7,R,0,9000000000"])
def test_broken_lines_are_counted_and_too_many_refused(broken, saved):
    with pytest.warns(InputWarning, match="skipped 1 line .*line 106"):
        assert len(read(saved(CSV + "11,Read,0,512\n" * 100 + broken)).size) == 104
    with pytest.raises(InputError, match="max_skipped"):
        read(saved(CSV + broken))


def test_a_spreadsheets_damage_is_named(saved):
    rows = "".join(f"128166465299{i:03}000 \tRead\t{'1.82083E+11' if i == 3 else 512}\t4096\n" for i in range(20))
    said = " ".join(inspect(InputFile.parse(str(saved(rows)))).warnings)
    assert "15 digits" in said
    assert "1.82083E+11 on line 4" in said


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("time,op,offset,size\n0,1,0,512\n", {}, "is_write or is_read"),
        ("time,op,size\n0,R,512\n", {}, "no column offset"),
        ("op,lbn,sectors,think\nR,0,8,5\n", {}, "think_ms"),
        ("fio version 2 iolog\n/f read 0 512\n", {}, "version 2"),
        ("time,op,offset,size\n", {}, "no records"),
        ("", {}, "empty"),
        ("Dear diary\n", {}, "not a block trace"),
        (CSV, {"trace_format": "msr"}, "not in the format MSR"),
    ],
)
def test_refusals_name_the_cause(text, options, says, saved):
    with pytest.raises(InputError, match=says):
        read(saved(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "time,object,size\n1,a,512\n",
        "time,object,op,offset,size\n1,a,read,0,512\n",
        "time,host,disk,throughput,latency\n1,h,d,5,6\n",
        "1219008 REST.GET.OBJECT 8d4fcda3d675bac9 1056 0 1055\n",
        'h - - [24/Oct/1994:13:41:41 -0600] "GET index.html HTTP/1.0" 200 150\n',
    ],
)
def test_other_kinds_of_input_are_not_claimed(text, saved):
    assert not block.recognises(saved(text))


@given(
    st.sampled_from([text.encode() for _, text in SAMPLES] + [b"op,lbn,sectors,think_ms\nW,8,4,40\nR,0,2,1\n"]),
    st.lists(
        st.tuples(
            st.integers(0, 400),
            st.integers(0, 12),
            st.binary(max_size=4) | st.sampled_from([b"-", b",", b"\n", b'"', b"9" * 20, b"e300", b" "]),
        ),
        max_size=4,
    ),
)
def test_a_mutated_file_gives_requests_or_a_message(tmp_path_factory, content, edits):
    for place, cut, added in edits:
        at = place % (len(content) + 1)
        content = content[:at] + added + content[at + cut :]
    path = tmp_path_factory.getbasetemp() / "mutated"
    path.write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            trace = read(path)
    except InputError:
        return
    assert trace.time_s[0] == 0
    assert (np.diff(trace.time_s) >= 0).all()
    assert trace.offset.min() >= 0 < trace.size.min()


@pytest.mark.parametrize(
    ("name", "form", "records"),
    [  # counted with wc and awk; the second's own summary has 724 reads
        ("blkparse_nvme.txt", "blkparse", 1694),
        ("blkparse_with_summary.txt", "blkparse", 724),
        ("cloudPhysicsIO.csv", "CloudPhysics", 113_872),
        ("disksim_postmark.trace", "DiskSim ASCII", 62_257),
        ("msr_hm_0_slice.csv", "MSR Cambridge", 7016),
        ("msr_rsrch_1.csv", "MSR Cambridge", 13_780),
        ("msr_web_3_spreadsheet_damaged.txt", "MSR Cambridge", 31_380),
    ],
)
def test_public_traces_are_recognised(name, form, records, real_data):
    reading = inspect(InputFile.parse(str(real_data / "block" / name)))
    assert (reading.format, reading.records, reading.skipped) == (form, records, 0)
    assert bool(reading.warnings) == ("damaged" in name)
