"""Descriptions of real and planned clusters: Ceph's and `zpool`'s outputs, and plans in YAML."""

import re
from pathlib import Path

from core.errors import InputError, listing, quote
from core.inputs.files import InputFile
from core.inputs.reading import Reading
from core.inputs.topology import documents, plan
from core.inputs.topology.ceph import assembly as ceph
from core.inputs.topology.ceph import crushmap, listings, trees
from core.inputs.topology.ceph.facts import Facts
from core.inputs.topology.cluster import Bucket, Cluster, Drive, Pool, Rule, Slot, Step, Take, Vdev
from core.inputs.topology.summary import summarise
from core.inputs.topology.zpool import assembly as zpool
from core.inputs.topology.zpool import outputs

__all__ = [
    "Bucket",
    "Cluster",
    "Drive",
    "Pool",
    "Rule",
    "Slot",
    "Step",
    "Take",
    "Vdev",
    "inspect",
    "read_topology",
    "recognises",
]

MAX_FILES = 500
_JSON_KEYS = (
    "cluster_fingerprint|crushmap|osdmap|crush_weight|type_id|max_osd|crush_version|pg_ready|pg_map|pg_stats|"
    "last_osdmap_epoch|pgid|rule_name|pool_name|total_avail_bytes|osd_objectstore|bluefs"
)
_JSON = re.compile(
    rf'"(?:{_JSON_KEYS})"\s*:|"command"\s*:\s*"zpool|"plugin"\s*:\s*"(?:jerasure|isa|lrc|shec|clay)|"name"\s*:\s*"osd\.\d'
)
_OUTPUTS = (_JSON, trees.SIGNATURE, listings.SIGNATURE, crushmap.SIGNATURE, outputs.SIGNATURE)


def recognises(path: Path) -> bool:
    return _kind(path) is not None


def inspect(source: InputFile) -> Reading:
    return _read(source)[1]


def read_topology(source: InputFile) -> Cluster:
    """The cluster that a file or folder describes. It may be too little to assess: see `Cluster.require_complete`."""
    return _read(source)[0]


def _kind(path: Path) -> str | None:
    start = documents.start_of(path)
    if any(signature.search(start) for signature in _OUTPUTS):
        return "output"
    return "plan" if plan.SIGNATURE.match(start) else None


def _read(source: InputFile) -> tuple[Cluster, Reading]:
    if len(source.files) > MAX_FILES:
        raise InputError(f"{source} has more than the limit of {MAX_FILES} files. Name the folder of one cluster.")
    reading = Reading(str(source), "cluster topology")
    plans: list[Path] = []
    of_ceph: list[Facts] = []
    of_zfs: list[outputs.Listed] = []
    unused = []
    for path in source.files:
        file = path.relative_to(source.root).as_posix()
        kind = None if _is_compiled_map(path) else _kind(path)
        before = len(of_ceph) + len(of_zfs)
        if kind == "output":
            with documents.reading_file(path):
                found = documents.split(path)
                of_ceph += ceph.gather(file, *found)
                of_zfs += outputs.gather(file, *found)
        if kind == "plan" or (len(source.files) == 1 and not kind and path.suffix.lower() in (".yaml", ".yml")):
            plans.append(path)
        elif len(of_ceph) + len(of_zfs) == before:
            unused.append(file)
    described = len(plans) + bool(of_ceph) + bool(of_zfs)
    if described != 1:
        several = f"{source} describes more than one cluster. Name one plan, or one cluster's file or folder."
        raise InputError(several if described else _why_foreign(source))
    if unused:
        reading.warn(f"left out, as no description that is known: {listing(unused)}.")
    if plans:
        cluster, commands = plan.read_plan(plans[0]), ["plan (YAML)"]
    elif of_ceph:
        cluster, commands = ceph.assemble(of_ceph, reading), [c for facts in of_ceph for c in facts.commands]
    else:
        cluster, commands = zpool.assemble(of_zfs, reading), [listed.command for listed in of_zfs]
    reading.format = ", ".join(dict.fromkeys(commands))
    reading.records = len(cluster.drives) or len(cluster.pools) or len(commands)
    reading.facts = summarise(cluster) | reading.facts
    reading.finish()
    return cluster, reading


def _is_compiled_map(path: Path) -> bool:
    try:
        with path.open("rb") as handle:
            return handle.read(4) == b"\0\0\1\0"
    except OSError:
        return False  # reading it as text says why


def _why_foreign(source: InputFile) -> str:
    first = source.files[0]
    if _is_compiled_map(first):
        return f"{first} is a compiled CRUSH map. Make text of it with `crushtool -d`, or save `ceph report`."
    start = documents.start_of(first).partition("\n")[0].strip()
    return (
        f"{source} is no description of a cluster: {f'it starts with {quote(start)}' if start else 'it is empty'}. "
        "Save the whole output of `ceph report` or `zpool status`, or write a plan with `hosts:` in YAML."
    )
