import contextlib
import gzip
import warnings
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError, InputWarning
from core.inputs.files import InputFile
from core.inputs.inspection import inspect
from core.inputs.telemetry import Label, read_hosts, read_labels

DAY = '"ts","disk_id","throughput","latency"\n{0}15,"disk10",100.5,7\n{0}30,"disk10",NA,8\n{0}15,"disk9",0,0\n'
TABLE = "time,host,disk,throughput,latency\n15,b,sda,100,2.5\n0,b,sda,300,3.5\n0,a,sdb,200,1.5\n"
LABELS = "cluster,host_name,workload,disk_id,\r\nA,h1,block,disk9,\r\nA,h1,block,disk9,\r\nB,h2,log,disk1,"
OLD = "Device: rrqm/s wrqm/s r/s w/s rsec/s wsec/s avgrq-sz avgqu-sz await svctm %util"
NEW = "Device r/s rkB/s r_await w/s wkB/s w_await d/s dkB/s d_await %util"


def capture(stamps, header=NEW, rows=("sda 1.00 2.00 3.00 4.00 5.00 6.00 0.00 0.00 0.00 9.00",), date="06/13/2018"):
    cpu = "avg-cpu:  %user   %nice\n     0.47    0.00\n"
    reports = ("\n".join([stamp, cpu, header, *rows, ""]) for stamp in stamps)
    return "\n".join([f"Linux 5.4.0 (box) \t{date} \t_x86_64_\t(4 CPU)\n", *reports])


STAMPS = [f"06/13/2018 02:10:{second} PM" for second in (10, 25, 40)]


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def hosts(path, **options):
    return list(read_hosts(InputFile.parse(str(path)), **options))


def inspected(path):
    return inspect(InputFile.parse(str(path))).as_dict()


@pytest.fixture
def tree(tmp_path):
    for host in ("A/h10", "A/h9", "B/h9"):
        write(tmp_path / "t" / host / "2022-07-18.csv", DAY.format(16581492))
        write(tmp_path / "t" / host / "2022-07-19.csv.gz", gzip.compress(DAY.format(16582356).encode()))
    write(tmp_path / "t" / "0_slow.csv", LABELS)
    return tmp_path / "t"


@pytest.mark.parametrize(
    ("named", "expected"),
    [
        ("", [("A", "h9", 6), ("A", "h10", 6), ("B", "h9", 6)]),
        ("A", [("A", "h9", 6), ("A", "h10", 6)]),
        ("B/h9", [("B", "h9", 6)]),
        ("B/h9/../h9/2022-07-18.csv", [("B", "h9", 3)]),
        ("*/h9/*18.csv", [("A", "h9", 3), ("B", "h9", 3)]),
    ],
)
def test_any_part_of_a_tree_knows_its_cluster_and_host(tree, named, expected):
    with warnings.catch_warnings(action="error"):
        assert [(host.cluster, host.name, len(host.seconds)) for host in hosts(tree / named)] == expected


def test_missing_and_idle_samples_are_counted_and_are_not_broken_lines(tree):
    host = hosts(tree)[0]
    assert (host.disks, host.disk[:3].tolist()) == (("disk9", "disk10"), [0, 1, 1])
    assert host.throughput[:3] == pytest.approx([0, 100.5, np.nan], nan_ok=True)
    facts = inspected(tree)
    assert [facts[key] for key in ("records", "skipped", "missing_values", "idle_samples")] == [18, 0, 6, 6]


def test_odd_files_in_a_tree_are_left_out_with_a_warning(tree):
    write(tree / "A/h9/2022-07-20.csv", "")
    write(tree / "A/h9/2022-07-21.csv.gz", gzip.compress(DAY.encode())[:-9])
    write(tree / "A/h9/2022-07-18 (1).csv", DAY.format(16581492))
    write(tree / "A/h11/2022-07-18.csv", DAY.splitlines()[0])
    write(tree / "README.md", "Our fleet")
    assert (facts := inspected(tree))["hosts"] == 3
    for words in ("A/h11 has no samples", "left out A/h9/2022-07-20.csv", "3 samples repeat"):
        assert words in " ".join(facts["warnings"])


def test_files_named_after_hosts_are_not_merged(tmp_path):
    for name in ("db1.csv", "db2_2022-07-18.csv"):
        write(tmp_path / name, DAY.format(16581492))
    assert [(host.cluster, host.name) for host in hosts(tmp_path)] == [("", "db1"), ("", "db2")]


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"),
        "Export\n\nNode,Device,Latency (ms),Throughput (kB/s),Timestamp\n"
        "b,sda,0.0025,0.1,1970-01-01 00:00:15\nb,sda,0.0035,0.3,1970-01-01 00:00:00\n"
        "a,sdb,0.0015,0.2,1970-01-01 00:00:00\n",
        None,
    ],
)
def test_a_table_however_it_is_saved(tmp_path, text):
    path = write(tmp_path / "t", text or TABLE)
    if text is None:
        pd.read_csv(path).to_parquet(path)
    a, b = hosts(path)
    assert (a.name, a.disks, b.name, b.disks, b.seconds.tolist()) == ("a", ("sdb",), "b", ("sda",), [0, 15])
    assert [*b.throughput, *b.latency] == pytest.approx([300, 100, 3.5, 2.5])


def test_a_host_may_be_spread_over_tables(tmp_path):
    write(tmp_path / "1.csv", TABLE)
    write(tmp_path / "2.csv", "time,host,disk,throughput,latency\n5,b,sdc,1,9\n")
    b = hosts(tmp_path)[1]
    assert (b.disks, b.disk.tolist(), b.latency.tolist()) == (("sda", "sdc"), [0, 1, 0], [3.5, 9, 2.5])


def test_direction_chooses_columns(tmp_path):
    header = "time,host,disk,read_throughput,read_latency_ms,write_throughput,write_latency_ms"
    path = write(tmp_path / "t.csv", f"{header}\n0,a,b,1,2,3,4\n")
    assert [hosts(path, direction=way)[0].latency[0] for way in ("read", "write")] == [2000, 4000]
    with pytest.warns(InputWarning, match="no column read_latency"):
        hosts(write(path, TABLE), direction="read")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TABLE.replace("latency", "colour"), "no column latency"),
        (LABELS, "no column time"),
        (TABLE + "30,b,sda,-1,2\n", "with a negative value .first: line 5"),
        (capture(STAMPS[:1]), "too short to judge"),
        (capture(["", "", ""]), "no time stamps"),
        (capture(STAMPS, "Device tps kB_read/s kB_wrtn/s", ["sda 1 2 3"]), "iostat -x -t"),
        (capture(STAMPS) + capture(STAMPS).replace("box", "other"), "captures of 2 hosts"),
        (capture(["01/02/18 23:59:58", "01/02/18 23:59:59", "01/03/18 00:00:00"]), "date_order"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        hosts(write(tmp_path / "t.txt", text))


@pytest.mark.parametrize(
    "stamps",
    [
        STAMPS,
        [f"13.06.2018 14:10:{second}" for second in (10, 25, 40)],
        [f"2018-06-13T16:10:{second}+0200" for second in (10, 25, 40)],
        [f"Time: 02:10:{second} PM" for second in (10, 25, 40)],
    ],
)
def test_iostat_without_its_first_report(tmp_path, stamps):
    path = write(tmp_path / "t.txt", capture(stamps).replace(".00", ",00" if "." in stamps[0] else ".00"))
    (writes,), (reads,) = hosts(path), hosts(path, direction="read")
    start = datetime(2018, 6, 13, 14, 10, 25, tzinfo=UTC).timestamp()
    assert (writes.name, writes.seconds.tolist()) == ("box", [start, start + 15])
    assert [writes.throughput[0], writes.latency[0], reads.throughput[0], reads.latency[0]] == [
        5120,
        6000,
        2048,
        3000,
    ]


def test_old_iostat_has_sectors_one_latency_wrapped_names_and_no_date(tmp_path):
    stamps = ["Time: 23:59:30", "Time: 23:59:45", "Time: 00:00:00"]
    path = write(tmp_path / "t.txt", capture(stamps, OLD, ["cciss/c0d0\n   0 0 1 1 8 16 12 0.1 2.5 1 1"]))
    with pytest.warns(InputWarning, match="one latency"):
        (host,) = hosts(path)
    assert (host.disks, host.throughput[0], host.latency[0]) == (("cciss/c0d0",), 8192, 2500)
    assert np.diff(host.seconds).tolist() == [15]


def test_iostat_leaves_out_volumes_partitions_restarts_and_a_cut_line(tmp_path):
    rows = [f"{name} 1 2 3 4 5 6 0 0 0 9" for name in ("sda", "sda1", "dm-0", "loop3", "sdb")]
    again = capture([stamp.replace(":10:", ":20:") for stamp in STAMPS], rows=rows)
    facts = inspected(write(tmp_path / "t.txt", capture(STAMPS, rows=rows) + again[:-8]))
    assert [facts[key] for key in ("format", "drives", "records", "skipped")] == ["iostat", 2, 7, 1]


def test_a_single_ambiguous_date_cannot_matter(tmp_path):
    path = write(tmp_path / "t.txt", capture([stamp.replace("13", "05") for stamp in STAMPS]))
    with pytest.warns(InputWarning, match="day first or month first"):
        assert len(hosts(path)[0].seconds) == 2


def test_labels(tmp_path):
    def labels(text):
        return read_labels(InputFile.parse(str(write(tmp_path / "l.csv", text))))

    assert labels(LABELS) == [Label("A", "h1", "disk9"), Label("B", "h2", "disk1")]
    assert labels("Host;Drive;Slow\na;sda;no\na;sdb;yes\n") == [Label("", "a", "sdb")]
    with pytest.raises(InputError, match="not a table of labels"):
        labels(TABLE)


@given(
    st.sampled_from([TABLE, DAY.format(16581492), LABELS, capture(STAMPS)]),
    st.lists(
        st.tuples(st.integers(0, 500), st.integers(0, 9), st.binary(max_size=3) | st.sampled_from([b"\n", b"9e99"]))
    ),
)
def test_a_mutated_file_gives_a_result_or_a_message(tmp_path, text, edits):
    content = bytearray(text.encode())
    for place, length, inserted in edits[:4]:
        start = place % (len(content) + 1)
        content[start : start + length] = inserted
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        for host in hosts(write(tmp_path / "t.txt", bytes(content))):
            assert np.isfinite(host.seconds).all()
            assert (np.diff(host.seconds) >= 0).all()
            assert not (host.latency < 0).any()


@pytest.mark.parametrize(
    ("name", "reports", "drives", "bytes_each"),
    [
        ("decimal_comma.txt", 10, 1, 2**20),
        ("el6_multi_disk_MB.txt", 318, 11, 2**20),
        ("el6_sectors.txt", 5, 11, 512),
        ("el8_11.7.3.txt", 82, 1, 2**20),
    ],
)
def test_real_captures_agree_with_a_plain_split(real_data, name, reports, drives, bytes_each):
    path = real_data / "iostat" / name
    lines = [line.replace(",", ".").split() for line in path.read_text().splitlines()]
    header = next(cells for cells in lines if cells[:1] in (["Device"], ["Device:"]))
    rows = pd.DataFrame([cells for cells in lines if cells and cells[0].startswith("sd")][drives:], columns=header)
    for way in ("read", "write"):
        (host,) = hosts(path, direction=way)
        assert (len(host.seconds), len(host.disks)) == ((reports - 1) * drives, drives)
        for place, disk in enumerate(host.disks):
            own = rows[rows[header[0]] == disk]
            throughput = own.filter(regex=f"^{way[0]}(MB|sec)/s").astype(float).to_numpy().ravel() * bytes_each
            assert host.throughput[host.disk == place] == pytest.approx(throughput)
            assert host.latency[host.disk == place] == pytest.approx(
                1000 * own[f"{way[0]}_await"].astype(float).to_numpy()
            )


def test_the_real_tree_agrees_with_pandas(real_data):
    folder = real_data / "telemetry" / "cluster_A" / "host_2"
    rows = pd.concat(map(pd.read_csv, folder.iterdir()))
    (host,) = hosts(folder)
    assert (host.cluster, host.name, len(host.seconds)) == ("cluster_A", "host_2", len(rows))
    assert np.nansum(host.latency[host.disk == 10]) == pytest.approx(rows.query("disk_id == 'disk11'")["latency"].sum())
