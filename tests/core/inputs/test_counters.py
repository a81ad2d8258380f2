"""Series of /proc/diskstats and zpool iostat, and inputs with both directions."""

import re
import warnings

import numpy as np
import pytest

import sweeps
from core.errors import InputError, InputWarning
from core.inputs.files import InputFile
from core.inputs.telemetry import inspect, read_hosts

T0 = 1_700_000_000  # Tue Nov 14 22:13:20 UTC 2023
HEADER = """\
              capacity     operations     bandwidth    total_wait     disk_wait    syncq_wait    asyncq_wait  scrub
pool        alloc   free   read  write   read  write   read  write   read  write   read  write   read  write   wait
----------  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----  -----
"""
TREE = ["tank", "  mirror-0", "    sda", "    spare-1", "      sdb", "      sdc", "logs", "  nvme0n1", "boot", "  sdd2"]


def hosts(path, text=None, **options):
    if text is not None:
        path.write_text(text)
    return list(read_hosts(InputFile.parse(str(path)), "both", **options))


def figures(host):
    return [[side.throughput.tolist(), side.latency.tolist()] for side in host.sides]


def copy(stamp, n, more="", write_ms=0):
    """After `n` steps, each of 10 reads of 80 sectors in 50 ms, and of 4 writes of 40 sectors in 2 ms."""
    row = f"{10 * n} 7 {80 * n} {50 * n} {4 * n} 7 {40 * n} {(write_ms + 2 * n) % 2**32} 3 9 9{more}"
    return f"{stamp}\n   8  0 sda {row}\n   8  1 sda1 {row}\n   8  2 sda2 1 2 3 4\n 253  0 dm-0 {row}\n"


@pytest.mark.parametrize("more", ["", " 1 2 3 4", " 1 2 3 4 5 6"])
@pytest.mark.parametrize(
    "stamps",
    [
        [f"TS {T0}.000000000 2023-11-14 22:13:20", f"TS {T0 + 10}.000000000 2023-11-14 22:13:30"],
        [T0, T0 + 10],
        ["Tue Nov 14 22:13:20 UTC 2023", "Tue Nov 14 22:13:30 UTC 2023"],
        ["2023-11-14T22:13:20+00:00", "2023-11-14T22:13:30+00:00"],
    ],
)
def test_diskstats_gives_the_change_between_copies(tmp_path, stamps, more):
    (host,) = hosts(tmp_path / "db1.txt", copy(stamps[0], 5, more) + copy(stamps[1], 6, more))
    assert (host.name, host.disks, host.seconds.tolist()) == ("db1", ("sda",), [T0 + 10])
    assert figures(host) == [[[2048], [500]], [[4096], [5000]]]


def test_diskstats_survives_a_wrap_and_has_no_sample_over_a_reboot_or_a_gap(tmp_path):
    steps = [(0, 5), (10, 6), (20, 7), (30, 1), (40, 2), (900, 50), (910, 51)]
    text = "".join(copy(f"TS {T0 + at}", n, write_ms=(2**32 - 13) * (at < 30)) for at, n in steps)
    (host,) = hosts(tmp_path / "h.txt", text)
    assert ((host.seconds - T0).tolist(), set(host.latency)) == ([10, 20, 40, 910], {500})


def test_a_cut_line_of_diskstats_is_counted_and_not_misread(tmp_path):
    text = "".join(copy(f"TS {T0 + n}", n) for n in range(30)) + f"TS {T0 + 30}\n 8 0 sda 300 7 2400 1500 120 7 12"
    with pytest.warns(InputWarning, match="skipped 1 line"):
        assert len(hosts(tmp_path / "h.txt", text)[0].seconds) == 29


def report(stamp, cells="1.50M 2K 9ms 9ms 3ms 250us", header=HEADER, slow=""):
    rows = [f"{name}  - - 1 1 {slow if slow and 'sdb' in name else cells} - - - - -\n" for name in TREE]
    return f"{stamp}\n{header}{''.join(rows)}{HEADER.splitlines()[-1]}\n"


@pytest.mark.parametrize("cells", ["1.50M 2K 9ms 9ms 3ms 250us", "1572864 2048 9 9 3000000 250000"])
@pytest.mark.parametrize("header", [HEADER, ""])
@pytest.mark.parametrize("stamps", [(T0, T0 + 5), ("Tue Nov 14 22:13:20 2023", "Tue 14 Nov 2023 10:13:25 PM UTC")])
def test_zpool_iostat_gives_the_leaves_of_each_group(tmp_path, stamps, header, cells):
    found = hosts(tmp_path / "nas.txt", report(stamps[0]) + report(stamps[1], cells, header))
    assert [(host.cluster, host.name, host.disks) for host in found] == [
        ("tank", "nas", ("sda", "sdb", "sdc")),
        ("tank logs", "nas", ("nvme0n1",)),
        ("boot", "nas", ("sdd2",)),
    ]
    assert (found[1].seconds.tolist(), figures(found[1])) == ([T0 + 5], [[[2048], [250]], [[1572864], [3000]]])


def test_zpool_iostat_without_stamps_says_what_it_assumes(tmp_path):
    with pytest.warns(InputWarning, match="1 s apart. Set report_interval"):
        assert hosts(tmp_path / "h.txt", report("") * 3)[1].seconds.tolist() == [1, 2]
    assert hosts(tmp_path / "h.txt", report("", header=HEADER) + report("", header="") * 2, report_interval=15)[
        1
    ].seconds.tolist() == [15, 30]


def test_each_capture_of_zpool_iostat_loses_its_first_report(tmp_path):
    text = "".join(report(T0 + at) for at in (0, 5, 10, 86400, 86405))
    assert (hosts(tmp_path / "h.txt", text)[1].seconds - T0).tolist() == [5, 10, 86405]


def test_ten_minutes_of_zpool_iostat_show_a_drive_that_reads_slowly(cli, here):
    (here / "nas.txt").write_text("".join(report(T0 + 60 * n, slow="1M 2K 9ms 9ms 15ms 250us") for n in range(10)))
    (here / "slow.csv").write_text("host,disk\nnas,sdb\n")
    assert cli("run", "study=failslow", "telemetry=nas.txt", "labels=slow.csv", "run.out=out").status == 0
    assert (sweeps.load("out")["mcc"].item(), sweeps.load("out", "drives")["slow_on"][0]) == (1, "read")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (copy("", 1) * 2, "at no two known times"),
        (report(T0), "no report after the first"),
        (re.sub(" +total_wait.*", "", report(T0)), "has no latencies"),
        (re.sub(r"(?m)^ +\S+  - .*\n", "", report(T0)), "pools and no drives"),
        ('node_disk_io_now{device="sda"} 0\n', "sweeps collect prometheus"),
    ],
)
def test_what_cannot_show_latency_says_how_to_capture(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        hosts(tmp_path / "h.txt", text)


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("rkB/s wkB/s r_await w_await", "1.00 2.00 3.00 4.00", [[[2048], [4000]], [[1024], [3000]]]),
        ("rkB/s wkB/s await", "1.00 2.00 3.00", [[[3072], [3000]]]),
        ("kB/s await", "1.00 3.00", [[[1024], [3000]]]),
        ("rkB/s r_await", "1.00 3.00", [[[1024], [3000]]]),
    ],
)
def test_both_directions_of_iostat(tmp_path, header, row, expected):
    text = "".join(f"{T0 + at}\nDevice {header}\nsda {row}\n\n" for at in (0, 5))
    with warnings.catch_warnings(action="ignore"):
        assert figures(hosts(tmp_path / "h.txt", text)[0]) == expected


def test_real_diskstats_agree_with_the_totals(real_data):
    path = real_data / "counters" / "pt_bug-1035311.txt"
    (host,) = hosts(path)
    rows = np.array([line.split()[3:] for line in path.read_text().splitlines() if " xvdb " in line], float)
    assert host.disks == ("xvda", "xvdb")
    assert host.latency[host.disk == 1] @ np.diff(rows[:, 4]) == pytest.approx(1000 * np.ptp(rows[:, 7]))


@pytest.mark.filterwarnings("ignore:.*no time stamps")
@pytest.mark.parametrize(
    ("name", "records"),
    [("pt_diskstats-002.txt", 505), ("pt_diskstats-003.txt.gz", 1395), ("iostat_vl_nvme.txt", 4)],
)
def test_real_series_are_read_whole(real_data, name, records):
    reading = inspect(InputFile.parse(str(real_data / "counters" / name)))
    assert (reading.records, reading.skipped) == (records, 0)
