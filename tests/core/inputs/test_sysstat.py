"""Every output of sysstat, in any locale, gives the same samples."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from core.errors import InputError
from core.inputs.reading import auditing
from core.inputs.telemetry import read_hosts

BANNER = "Linux 6.1.0 (box) \t03/14/2024 \t_x86_64_\t(8 CPU)\n\n"
STAMPS = [f"03/14/2024 10:00:{second:02} AM" for second in (0, 15, 30, 45)]
DISKS = ("sda", "sdb", "sdc")


def iostat(stamps=STAMPS, disks=DISKS, rate=lambda disk: 2048):
    table = "Device r/s rkB/s r_await w/s wkB/s w_await %util\n" + "".join(
        f"{disk} 0.00 0.00 0.00 9.00 {rate(disk)}.00 3.50 9.00\n" for disk in disks
    )
    return BANNER + "".join(f"{stamp}\n{table}\n" for stamp in stamps)


def pretty(rate):
    parts = {"r/s rkB/s r_await": "1.00 7.00 9.00", "w/s wkB/s w_await": f"9.00 {rate} 3.50", "aqu-sz f/s": "1.00 0.00"}
    table = "".join(f" {top} Device\n" + "".join(f" {row} {d}\n" for d in DISKS) + "\n" for top, row in parts.items())
    return BANNER + "".join(f"{stamp}\navg-cpu: %user %idle\n 2.0% 98.0%\n\n{table}" for stamp in STAMPS)


def as_json(stamps, row, name):
    reports = [{"timestamp": stamp, "disk": [{name: disk, **row} for disk in DISKS]} for stamp in stamps]
    return json.dumps({"sysstat": {"hosts": [{"nodename": "box", "statistics": reports}]}}, indent=1)


def sadf(stamp, columns="rkB/s;wkB/s", rate=2048, disks=DISKS):
    other = "# hostname;interval;timestamp;CPU;%user\nbox;15;2024-03-14 10:00:15 UTC;-1;1.00\n"
    rows = [f"box;15;{stamp(second)};{disk};9.00;0.00;{rate};3.50\n" for second in (15, 30, 45) for disk in disks]
    rows.insert(3, f"box;-1;{stamp(20)};LINUX-RESTART\t(8 CPU)\n")
    return f"{other}# hostname;interval;timestamp;DEV;tps;{columns};await\n{''.join(rows)}{other}"


IOSTAT_JSON = as_json(STAMPS, {"wMB/s": 2.0, "w_await": 3.5}, "disk_device")
OUTPUTS = {
    "text": iostat(),
    "pretty": pretty("2048.00"),
    "human": pretty("2.0M"),
    "json": IOSTAT_JSON,
    "json with decimal commas": IOSTAT_JSON.replace("3.5", "3,5"),
    "json without its end": IOSTAT_JSON[: IOSTAT_JSON.rindex("}\n    ]") + 1],
    "sadf -j": as_json(
        [{"date": "2024-03-14", "time": f"10:00:{s}"} for s in (15, 30, 45)], {"wkB": 2048, "await": 3.5}, "disk-device"
    ),
    "sadf -d": sadf("2024-03-14 10:00:{} UTC".format),
    "old sadf -U": sadf(lambda second: 1710410400 + second, "rd_sec/s;wr_sec/s", 4096),
    "sar": BANNER
    + "10:00:00 AM CPU %user\n10:00:15 AM all 1.00\n\n10:00:00 AM DEV tps rkB/s wkB/s await\n"
    + "".join(f"{t} {d} 9.00 0.00 2048.00 3.50\n" for t in [*(s[11:] for s in STAMPS[1:]), "Average:"] for d in DISKS)
    + "\n10:00:00 AM IFACE rxpck/s\n10:00:15 AM lo 1.00\n",
}


def only_host(source):
    with auditing(max_skipped=0) as readings:
        (host,) = read_hosts(source)
    return host, " ".join(readings[0].warnings)


@pytest.mark.parametrize("name", OUTPUTS)
def test_every_output_gives_the_same_samples(name, source):
    host, _ = only_host(source(OUTPUTS[name]))
    assert (host.name, host.disks) == ("box", DISKS)
    assert host.seconds.tolist() == [1710410400 + second for second in (15, 30, 45) for _ in DISKS]
    assert ({*host.throughput}, {*host.latency}) == ({2**21}, {3500})


def twelve(form, morning, afternoon):
    return lambda t: t.strftime(form).replace("@", afternoon if t.hour > 11 else morning)


# One of each kind of `%x %X` in glibc, and whether its date is understood.
LOCALES = {
    "ja_JP": (twelve("%Y年%m月%d日 %H時%M分%S秒", "", ""), True),
    "ko_KR": (twelve("%Y년 %m월 %d일 %H시 %M분 %S초", "", ""), True),
    "zh_HK": (twelve("%Y年%m月%d日 星期四 @ %I時%M分%S秒 HKT", "上午", "下午"), True),
    "fi_FI": (twelve("%d.%m.%Y %H.%M.%S", "", ""), True),
    "sr_RS": (twelve("%d.%m.%Y. %H:%M:%S", "", ""), True),
    "el_GR": (twelve("%d/%m/%Y %I:%M:%S @", "πμ", "μμ"), True),
    "en_HK": (twelve("%A, %B %d, %Y %I:%M:%S @ HKT", "AM", "PM"), True),
    "nb_NO": (twelve("%d. mars %Y kl. %H.%M +0000", "", ""), True),
    "sw_KE": (twelve("%d/%m/%Y %I:%M:%S @", "asubuhi", "alasiri"), False),
    "ar_EG": (twelve("%d مارس, %Y EET %I:%M:%S @", "ص", "م"), False),
    "fa_IR": (lambda t: t.strftime("%y/%m/%d %H:%M:%S").translate({48 + i: 0x6F0 + i for i in range(10)}), False),
}


@pytest.mark.parametrize("name", LOCALES)
@pytest.mark.parametrize("start", ["09:59:30", "11:59:30", "12:59:30", "23:59:30"])
def test_any_locale_over_noon_and_midnight(name, start, source):
    spell, dated = LOCALES[name]
    first = datetime.fromisoformat(f"2024-03-14T{start}Z")
    host, _ = only_host(source(iostat([spell(first + timedelta(seconds=15 * i)) for i in range(6)])))
    assert np.diff(np.unique(host.seconds)).tolist() == [15] * 4
    assert not dated or host.seconds[0] == first.timestamp() + 15


@pytest.mark.parametrize(
    "other", ["vg0-data", "rl-root", "luks-0f3a", "sda3_crypt", "mpatha", "tank", "md127", "sda1", "ata-X-part1"]
)
def test_a_volume_is_no_drive(other, source):
    host, said = only_host(source(iostat(disks=(*DISKS, other))))
    assert (host.disks, "left out" in said) == (DISKS, other == "tank")


@pytest.mark.parametrize("disks", [(*DISKS, "sdall"), ("a", "b", "c", "all")])
def test_nor_is_the_sum_of_a_group(disks, source):
    text = iostat(disks=disks, rate=lambda disk: 300 if disk.endswith("all") else 100)
    assert only_host(source(text))[0].disks == disks[:3]


def test_sadf_of_a_fleet_as_a_spreadsheet_saves_it(understood):
    text = OUTPUTS["sadf -d"] + OUTPUTS["sadf -d"].replace("box", "other")
    account = understood(text.replace(";", ", ").replace("hostname", "Hostname"))
    assert [account[key] for key in ("hosts", "records", "skipped")] == [2, 18, 0]


def test_devices_by_number_and_in_tables(source):
    text = sadf("2024-03-14 10:00:{}".format, disks=("dev8-0", "dev8-1", "dev8-16", "dev253-0", "dev9-0"))
    assert only_host(source(text))[0].disks == ("dev8-0", "dev8-16")
    table = "time,host,disk,throughput,latency\n" + "".join(f"1,h,{d},1,1\n" for d in ("sda", "dm-0", "bay 2"))
    assert only_host(source(table))[0].disks == ("bay 2", "sda")


@pytest.mark.parametrize("name", ["pretty", "json", "sadf -d", "sar"])
def test_an_output_without_latency_says_how_to_capture(name, source):
    with pytest.raises(InputError, match="lacks the latency"):
        only_host(source(OUTPUTS[name].replace("await", "other")))
