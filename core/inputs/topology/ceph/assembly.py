"""One cluster from any mix of Ceph's outputs."""

from typing import Any

from core.errors import InputError
from core.inputs.reading import Reading
from core.inputs.topology.ceph import crushmap, dumps, listings, trees
from core.inputs.topology.ceph.facts import Facts
from core.inputs.topology.ceph.hierarchy import Hierarchy
from core.inputs.topology.ceph.pools import Pools, spell
from core.inputs.topology.cluster import Cluster, GroupStates, Missing
from core.inputs.topology.documents import Line


def gather(file: str, documents: list[Any], lines: list[Line]) -> list[Facts]:
    """The facts of each output in a file; none if the file is not Ceph's."""
    found = []
    for document in documents:
        found.append(Facts(file))
        dumps.read(document, found[-1])
    for reader in (trees, listings, crushmap):
        found.append(Facts(file))
        reader.read(lines, found[-1])
    return [facts for facts in found if facts.commands]


def assemble(files: list[Facts], reading: Reading) -> Cluster:
    owners = {facts.identity: facts.file for facts in files if facts.identity}
    if len(owners) > 1:
        first, second, *_ = owners.values()
        raise InputError(f"{reading.name}: {first} and {second} are from different clusters. Name one of them.")
    # A report's sizes are those of the devices; `osd df` knows better, and exact figures beat rounded ones.
    files = sorted(files, key=lambda f: (f.exact, any("used_bytes" in osd for osd in f.osds.values())))
    hierarchy = Hierarchy(files, reading)
    pools = Pools(files, hierarchy, reading)
    drives = hierarchy.drives
    totals = {key: value for facts in files for key, value in facts.cluster.items()}
    if drives and all(drive.bytes for drive in drives if drive.weight):
        totals.setdefault("raw_bytes", sum(drive.bytes or 0 for drive in drives) or None)
    if drives and all(drive.used_bytes is not None for drive in drives if drive.up):
        totals.setdefault("used_bytes", sum(drive.used_bytes or 0 for drive in drives))
    if any(facts.upmaps for facts in files):
        totals["balancer"] = "upmap"
    elif any(facts.weight_sets for facts in files):
        totals["balancer"] = "weight-set"
    elif any(facts.upmaps is not None for facts in files):
        totals["balancer"] = "none"
    reported = next((GroupStates.count(facts.states) for facts in files if facts.states), None)
    placed = any(drive.ancestors for drive in drives)
    missing = [] if placed else [Missing("the hosts and their drives", "ceph osd df tree")]
    reading.facts |= _loose_ends(files, pools)
    return Cluster(
        "ceph",
        drives,
        hierarchy.buckets,
        pools.pools,
        group_states=pools.states or reported,
        missing=tuple(dict.fromkeys(missing + pools.missing)),
        notes=tuple(_notes(files, hierarchy)),
        **totals,
    )


def _loose_ends(files: list[Facts], pools: Pools) -> dict[str, Any]:
    """What `sweeps inspect` should show although no pool may use it."""
    codes = [spell(p)[0] or p["plugin"] for facts in files for p in facts.unnamed_profiles]
    found = {"rules": len(pools.rules), "profiles": ", ".join(dict.fromkeys(codes))}
    return {key: value for key, value in found.items() if value}


def _notes(files: list[Facts], hierarchy: Hierarchy) -> list[str]:
    notes = []
    if inferred := sum(drive.bytes_inferred for drive in hierarchy.drives):
        notes.append(f"The sizes of {inferred:,} drives are their CRUSH weights in TiB; `ceph osd df` has real sizes.")
    stated = {number for facts in files for number, osd in facts.osds.items() if "state" in osd}
    if unknown := len(hierarchy.drives) - len(stated):
        notes.append(f"{unknown:,} drives are taken as up and in; `ceph osd tree` has their states.")
    if hostless := sum(bool(drive.ancestors) and not drive.ancestor("host") for drive in hierarchy.drives):
        notes.append(f"{hostless:,} drives are in no CRUSH host; their machine or nearest bucket stands for one.")
    if any(old != new for old, new in hierarchy.names.items()):
        notes.append("Buckets whose names hold an address are named after their first OSD.")
    return notes
