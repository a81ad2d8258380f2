"""The readers of clusters, on made-up outputs in the forms of several releases."""

import gzip
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clusters.space import rule_bytes
from core.errors import InputError
from core.inputs.files import InputFile
from core.inputs.reading import auditing
from core.inputs.topology import read_topology, recognises

seeded = settings(max_examples=40, derandomize=True, deadline=None)

MAP = """# begin crush map
tunable chooseleaf_descend_once 1
device 0 osd.0 class hdd
device 1 osd.1 class ssd
device 2 device2
device 3 osd.3 class hdd
type 0 osd
type 1 host
host 010 {
\tid -2
\tid -5 class hdd
\titem osd.0 weight 2.000
\titem osd.1 weight 1.000
}
host ip-10-1-2-3 {
\titem osd.3 weight 2.000
}
root default {
\titem 010 weight 3.000
\titem ip-10-1-2-3 weight 2.000
}
rule hybrid {
\tid 0
\ttype replicated
\tstep take default class ssd
\tstep chooseleaf firstn 1 type host
\tstep emit
\tstep take default class hdd
\tstep chooseleaf firstn -1 type host
\tstep emit
}
rule wide {
\tid 4
\ttype msr_indep
\tstep set_msr_descents 100
\tstep take default
\tstep choosemsr 2 type host
\tstep choosemsr 2 type osd
\tstep emit
}
# end crush map
"""
POOLS = (
    "pool 1 'no' replicated size 2 min_size 1 crush_rule 0 object_hash rjenkins pg_num 2 pgp_num 2 stripe_width 0\n"
    "pool 7 'cold data' erasure profile p21 size 3 min_size 2 crush_rule 4 object_hash rjenkins pg_num 2 "
    "pgp_num 2 stripe_width 8192\n"
)
GROUPS = """dumped pgs_brief
PG_STAT STATE                      UP               UP_PRIMARY ACTING           ACTING_PRIMARY
7.1     active+undersized+degraded [0,1,2147483647]          0 [0,NONE,3]                    0
7.0     down                       [3,1,0]                   3 [3,1,0]                       3
"""
STATUS = """  pool: tank
 state: DEGRADED
  scan: resilver in progress since Tue Mar  3 10:00:00 2026
\t1.2T resilvered, 25.00% done, 1 days 06:30:00 to go
config:

\tNAME                    STATE     READ WRITE CKSUM
\ttank                    DEGRADED     0     0     0
\t  raidz2-0              DEGRADED     0     0     0
\t    sda                 ONLINE       0     0     0
\t    ata-DISK_SERIAL42   ONLINE       0     0  1.2K
\t    spare-2             DEGRADED     0     0     0
\t      1234567890123     UNAVAIL      0     0     0  was /dev/disk/by-id/ata-DISK_SERIAL43
\t      sde               ONLINE       0     0     0  (resilvering)
\t    sdd                 ONLINE       0     0     0
\tspecial\t
\t  nvme0n1               ONLINE       0     0     0
\tspares
\t  sde                   INUSE     currently in use

errors: No known data errors
"""
LIST = """NAME                   SIZE  ALLOC   FREE  CKPOINT  EXPANDSZ   FRAG    CAP  DEDUP    HEALTH  ALTROOT
tank                  17.0T  4.00T  13.0T        -         -     1%    25%  1.00x  DEGRADED  -
  raidz2-0            16.0T  4.00T  12.0T        -         -     1%  25.0%      -  DEGRADED
    sda               4.00T      -      -        -         -      -      -      -    ONLINE
    ata-DISK_SERIAL42 6.00T      -      -        -         -      -      -      -    ONLINE
    spare-2               -      -      -        -         -      -      -      -  DEGRADED
      1234567890123       -      -      -        -         -      -      -      -   UNAVAIL
      sde             4.00T      -      -        -         -      -      -      -    ONLINE
    sdd               4.00T      -      -        -         -      -      -      -    ONLINE
  indirect-1              -      -      -        -         -      -      -      -    ONLINE
special                   -      -      -        -         -      -      -      -         -
  nvme0n1             1.00T      0  1.00T        -         -     0%  0.00%      -    ONLINE
"""
PLAN = """racks:
  - count: 2
    hosts:
      - {name: no, count: 2, drives: 2 x 8 TB + 1 x 1 TiB ssd}
pools:
  - {name: "007", code: 2+2, class: hdd, stored: 5 TB}
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(*texts, **named):
        folder = tmp_path_factory.mktemp("cluster")
        for name, text in (dict(enumerate(texts)) | named).items():
            (folder / f"{name}.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        with auditing():
            return read_topology(InputFile.parse(str(folder)))

    return read


def tree_text(hosts, style):
    """`hosts` maps names to lists of (weight, state)."""
    header, row = {
        "hammer": ("ID WEIGHT TYPE NAME UP/DOWN REWEIGHT PRIMARY-AFFINITY", "{id:>3} {weight:>10} {name:<30} {state}"),
        "squid": (
            "ID  CLASS  WEIGHT  TYPE NAME  STATUS  REWEIGHT  PRI-AFF",
            "{id:>3} {c:>4} {weight:>10}  {name} {state}",
        ),
        "df": (
            "ID CLASS WEIGHT REWEIGHT SIZE USE AVAIL %USE VAR PGS TYPE NAME",
            "{id:>3} {c:>4} {weight:>10} {reweight:>7} {size:>7}G 512M 1.5 TiB 0.01 1.00 {pgs:>3} {name}",
        ),
    }[style]

    def line(number, weight, name, state=""):
        cells = {"c": "hdd", "reweight": "1.00000", "pgs": 9} if state else {"c": "", "reweight": "-", "pgs": "-"}
        state = state and f"{state} 1.00000 1.00000"
        return row.format(id=number, weight=f"{weight:.5f}", name=name, state=state, size=weight * 1024, **cells)

    lines = [header, line(-1, sum(weight for osds in hosts.values() for weight, _ in osds), "root default")]
    number = 0
    for place, (host, osds) in enumerate(hosts.items()):
        lines.append(line(-2 - place, sum(weight for weight, _ in osds), f"    host {host}"))
        for weight, state in osds:
            lines.append(line(number, weight, f"        osd.{number}", state))
            number += 1
    return "\n".join(lines) + "\n"


def report(hosts):
    osds = [osd for held in hosts.values() for osd in held]
    numbers = iter(range(len(osds)))
    buckets = [
        {
            "id": -2 - place,
            "name": host,
            "type_name": "host",
            "items": [{"id": next(numbers), "weight": weight << 16} for weight, _ in held],
        }
        for place, (host, held) in enumerate(hosts.items())
    ]
    items = [{"id": b["id"], "weight": sum(item["weight"] for item in b["items"])} for b in buckets]
    buckets += [{"id": -1, "name": "default", "type_name": "root", "items": items}]
    buckets += [{**buckets[0], "id": -99, "name": buckets[0]["name"] + "~hdd"}]
    steps = [
        {"op": "take", "item_name": "default"},
        {"op": "chooseleaf_firstn", "num": 0, "type": "host"},
        {"op": "emit"},
    ]
    return {
        "cluster_fingerprint": "f",
        "crushmap": {
            "devices": [{"id": n, "name": f"osd.{n}"} for n in range(len(osds))],
            "buckets": buckets,
            "rules": [{"rule_id": 0, "rule_name": "r", "ruleset": 5, "type": 1, "steps": steps}],
        },
        "osdmap": {
            "fsid": "one",
            "osds": [{"osd": n, "up": int(state == "up"), "in": 1, "weight": 1} for n, (_, state) in enumerate(osds)],
            "pools": [
                {"pool": 0, "pool_name": "1e3", "type": 1, "size": 2, "min_size": 1, "pg_num": 12, "crush_ruleset": 5}
            ],
        },
    }


host_names = st.sampled_from(["010", "1e3", "no", "null", "up", "host", "nœud", "${x}", "[b]", "=1+1", "a.b-c", "inf"])
osds = st.lists(st.tuples(st.integers(1, 20), st.sampled_from(["up", "down", "destroyed"])), min_size=1, max_size=4)
clusters = st.dictionaries(host_names, osds, min_size=1, max_size=4)
TWO = {"a": [(2, "up"), (2, "down")], "b": [(4, "up")]}
SAMPLES = [MAP, POOLS, GROUPS, STATUS, LIST, PLAN, tree_text(TWO, "squid"), json.dumps(report(TWO), indent=1)]
SAVED = [
    lambda text: text,
    lambda text: "[root@node ~]# ceph x\n" + text + "\nreport 123\n[root@node ~]# ",
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: gzip.compress(text.encode()),
    lambda text: re.sub(r"(?m)^", "> ", text),
    lambda text: re.sub(r" +", " ", text),
]


@seeded
@given(clusters, st.sampled_from(["hammer", "squid", "df", "report"]), st.sampled_from(SAVED))
def test_every_form_gives_the_same_drives(read, hosts, style, save):
    cluster = read(save(json.dumps(report(hosts), indent=1) if style == "report" else tree_text(hosts, style)))
    assert [(drive.host, drive.bytes, drive.up) for drive in cluster.drives] == [
        (host, weight << 40, state == "up" or style == "df") for host, held in hosts.items() for weight, state in held
    ]
    assert bool(cluster.missing) == (style != "report")


@seeded
@given(clusters, st.sampled_from(["hammer", "squid", "report"]), st.floats(0, 1))
def test_a_cut_file_is_refused(read, hosts, style, share):
    text = json.dumps(report(hosts), indent=1) if style == "report" else tree_text(hosts, style)
    with pytest.raises(InputError):
        read(text[: int(share * (len(text) - 9))])


@settings(seeded, max_examples=200)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.integers(0, 40), st.text(' \n\t-019{}[]":,.xé', max_size=4))
def test_damage_gives_a_message_or_a_cluster(read, text, share, length, junk):
    at = int(share * len(text))
    try:
        cluster = read(text[:at] + junk + text[at + length :])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(
            0 <= child < len(cluster.drives) for b in cluster.buckets for child in b.children if type(child) is int
        )


def test_a_folder_of_text(read):
    cluster = read(MAP, POOLS, GROUPS, p21="k=2\nm=1\nplugin=isa\n", other="k=1\nm=2\nplugin=isa\n", notes="Dear all")
    copies, coded = cluster.pools
    assert [(drive.name, drive.host) for drive in cluster.drives] == [
        ("osd.0", "010"),
        ("osd.1", "010"),
        ("osd.3", "host-2-of-osd.3"),
    ]
    assert (copies.name, copies.code, str(copies.rule)) == ("no", "2x", "default~ssd > host:1 + default~hdd > host:-1")
    assert (coded.name, coded.code, coded.rule.takes[0].steps[0].mode) == ("cold data", "2+1", "msr")
    assert coded.groups.tolist() == [[2, 1, 0], [0, -1, 2]]
    assert (coded.group_states.down, coded.group_states.degraded) == (1, 1)
    assert not cluster.missing


def test_one_pasted_session_is_as_good_as_a_folder(read):
    assert read(f"$ cat map\n{MAP}$ ceph osd pool ls detail\n{POOLS}$ ") == read(MAP, POOLS)


def test_what_is_missing_names_its_command(read):
    with pytest.raises(InputError, match="`ceph osd erasure-code-profile get p21`"):
        read(MAP, POOLS).require_complete()
    assert [m.command for m in read(tree_text(TWO, "squid")).missing] == [
        "ceph osd pool ls detail",
        "ceph osd crush rule dump",
    ]


@pytest.mark.parametrize(
    ("profile", "width", "code", "problem"),
    [
        ("k=8 m=4 plugin=clay", 12, "clay:8+4", None),
        ("k=8 l=6 m=4 plugin=lrc", 14, "lrc:k8m4l6", None),
        ("c=2 k=4 m=3 plugin=shec", 7, None, "'shec'"),
        ("layers=[] mapping=DD_ plugin=lrc", 3, None, "layers"),
        ("k=4 m=2 plugin=jerasure", 5, None, "since changed to 4+2"),
    ],
)
def test_profiles(read, profile, width, code, problem):
    pool = read(MAP, POOLS.replace("size 3", f"size {width}"), p21=profile.replace(" ", "\n")).pools[1]
    assert pool.code == code
    assert problem in pool.problem if problem else pool.problem is None


def test_stray_and_absent_osds(read):
    text = tree_text(TWO, "hammer").replace("down 1.00000 1.00000", "DNE 0") + "  9          0 osd.9  down 0 1.00000\n"
    drives = read(text).drives
    assert [(d.state, d.is_in, d.host) for d in drives[1::2]] == [("dne", False, "a"), ("down", False, None)]


def test_hosts_under_another_name(read):
    cluster = read(tree_text(TWO, "squid").replace("host ", "node "))
    assert cluster.labels("host").tolist() == [0, 0, 1]
    assert "in no CRUSH host" in cluster.notes[-1]


def test_metadata_tells_machines_and_shared_devices(read):
    content = report(TWO)
    content["osd_metadata"] = [
        {"id": n, "hostname": "10.0.0.7", "bluefs_db_devices": "nvme0n1", "bluestore_bdev_devices": own, "score": 0}
        for n, own in enumerate(["sda", "sdb", "nvme0n1"])
    ]
    cluster = read(json.dumps(content).replace('"score": 0', '"score": -nan'))
    assert cluster.labels("machine").tolist() == [0, 0, 0]
    assert [drive.shared_devices for drive in cluster.drives] == [("machine-of-osd.0/nvme0n1",)] * 2 + [()]
    assert (cluster.pools[0].name, str(cluster.pools[0].rule)) == ("1e3", "default > host:all")


def test_zpool_status_with_sizes_from_list(read):
    cluster = read(STATUS, LIST)
    (pool,) = cluster.pools
    assert [(vdev.role, vdev.code, vdev.margin) for vdev in pool.vdevs] == [
        ("data", "raidz2:4", 1),
        ("special", "1x", 0),
    ]
    assert [drive.bytes >> 40 for drive in cluster.drives] == [4, 6, 4, 4, 4, 1]
    assert (pool.resilver.done, pool.resilver.hours_left) == (0.25, 30.5)
    assert cluster.drives[pool.spares[0].drive].name == "tank/raidz2-0/2.1"
    assert "SERIAL" not in repr(cluster)


def test_a_plan(read):
    cluster = read(PLAN)
    assert [drive.host for drive in cluster.drives[::3]] == ["no-1", "no-2", "rack2-no-1", "rack2-no-2"]
    assert [drive.bytes for drive in cluster.drives[:3]] == [8e12, 8e12, 1 << 40]
    (pool,) = cluster.pools
    assert (pool.name, pool.min_size, pool.pg_num, pool.stored_bytes) == ("007", 3, 256, 5e12)


def chain(depth):
    links = "".join(f"l{n} b{n} {{\nitem b{n + 1} weight 1\n}}\n" for n in range(depth))
    return f"device 0 osd.0\n{links}host b{depth} {{\nitem osd.0 weight 1\n}}\n# end crush map\n"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["Dear all"], "no description of a cluster: it starts with 'Dear all'"),
        ([""], "it is empty"),
        ([b"\0\0\1\0" + bytes(99)], "crushtool -d"),
        (['{"pool_name": "x"}'], "no description"),
        (['{"crushmap": ' + "[" * 100_000], "nested far deeper"),
        ([chain(16)], "limit of 16 levels"),
        ([chain(3).replace("item osd.0", "item b0")], "hold each other"),
        ([MAP[: MAP.index("\tstep emit")]], "no closing brace"),
        ([MAP, STATUS], "more than one cluster"),
        ([json.dumps(report(TWO)), json.dumps(report(TWO)).replace("one", "two")], "different clusters"),
        ([MAP, tree_text(TWO, "squid")], "disagree on where osd.0 is"),
        ([MAP, POOLS, GROUPS[: GROUPS.index("7.0")]], "pg dump lists 1"),
        ([tree_text(TWO, "squid").replace("\n -3", "\n...\n -3")], "line 6"),
        ([STATUS[: STATUS.index("\t      sde")]], "spare-2 lacks one"),
        ([STATUS[: STATUS.index("config")]], "no table of devices"),
        ([re.sub(r"(?m)^\s+", "", STATUS)], "indentation"),
        ([LIST[: LIST.index("special")]], "cut short"),
        ([PLAN.replace("count: 2\n", "cuont: 2\n")], "Did you mean count"),
        ([LIST[:-12]], "line 12"),
        ([POOLS[:-30]], "line 2"),
        ([PLAN.replace("8 TB", "8")], "write drives as"),
        ([PLAN.replace("5 TB", "5")], "a unit"),
        ([PLAN.replace("count: 2", "count: 999")], "limit of 10,000 drives"),
        ([PLAN.replace('"007"', "1.10")], "in quotes"),
        ([PLAN.replace("2+2", "lrc:12+2+2")], "no code of Ceph's"),
        ([PLAN.replace("class: hdd", "failure_domain: room")], "no level 'room'"),
    ],
)
def test_bad_input_gets_one_message(read, files, message):
    with pytest.raises(InputError, match=message):
        read(*files)


@pytest.mark.parametrize("text", ["time,host,drives\n1,a,3\n", '{"time": 1, "object": "a"}\n', "hosts: 6\ndisks: 9\n"])
def test_other_inputs_are_left_to_their_readers(tmp_path, text):
    (tmp_path / "file").write_text(text)
    assert not recognises(tmp_path / "file")


def test_the_plans_in_the_docs(read):
    page = (Path(__file__).parents[3] / "docs" / "topology.md").read_text()
    small, large = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    for text, held in [(small, 30e12), (small.replace("new,", "new, count: 2,"), 60e12)]:
        cluster = read(text)
        assert rule_bytes(cluster, cluster.pools[0], 3) / 3 == pytest.approx(held)
    assert [str(pool.rule) for pool in read(large).pools] == ["default~ssd > rack:all", "default~hdd > rack:3 > host:3"]
