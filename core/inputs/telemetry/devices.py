"""Which of Linux's block devices are drives. Volumes, partitions and sums repeat their requests, and are no peers."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import Flags
from core.errors import listing
from core.inputs.reading import Reading
from core.inputs.telemetry.samples import Samples

# The kernel's names; those of /dev/disk/by-*; and sar's major and minor numbers of SCSI, IDE, Xen, CCISS and NVMe.
_DRIVE = re.compile(
    r"(sd|hd|vd|xvd|dasd|fio|rssd|emcpower|scini)[a-z]{1,3}|nvme\d+(c\d+)?n\d+|(mmcblk|pmem|skd)\d+|\w+[/!]c\d+d\d+"
    r"|(ata|scsi|wwn|nvme|usb|virtio|pci|ccw|google)-.+|dev(3|8|22|6[5-9]|7[01]|10[4-9]|11[01]|12[89]|13[0-5]|202|259)-\d+"
)
_VOLUME = re.compile(
    r"(dm-|md_?d?|loop|z?ram|sr|scd|fd|zd|bcache|drbd|nullb|mtdblock|vxvm)\d.*|.+-part\d+|mmcblk\d+(boot\d|rpmb)"
    r"|dev(1|2|7|9|11|147|230)-\d+|(mapper/|luks-|mpath|crypt|ceph--|vg|volgroup|lvm-|dm-).*|.*(_crypt|vg-.+|-lv.*)"
    r"|[\w.+-]+-(root|swap|home|var|tmp)(_?\d)?",
    re.IGNORECASE,
)
_PARTITION = re.compile(r"(.*\d)p\d+|(.*[a-z])\d+")
_BY_SIXTEEN = re.compile(r"dev(8|6[5-9]|7[01]|12[89]|13[0-5]|202)-(\d{1,7})")  # minors of a disk and its partitions


def drives_only(sides: Sequence[Samples], reading: Reading, kernel_names: bool) -> list[Samples]:
    """`sides` are the directions of the same rows.

    With `kernel_names`, a name that is no known drive's is a volume's. A table may call its drives anything.
    """
    samples = sides[0]._replace(throughput=np.sum([np.nan_to_num(side.throughput) for side in sides], axis=0))
    names = [name.removeprefix("/dev/") for name in samples.disks]
    present = set(names)
    volumes = np.array([bool(_VOLUME.fullmatch(name)) or _is_partition(name, present) for name in names], bool)
    known = np.array([bool(_DRIVE.fullmatch(name)) for name in names], bool) & ~volumes
    if not (kernel_names or known.any()):
        return list(sides)
    drives = known if kernel_names and known.any() else ~volumes
    if kernel_names and drives.sum() > 2 and _is_sum(samples, last := int(np.flatnonzero(drives)[-1]), drives):
        drives[last], volumes[last] = False, True
    if {"nv", "sd"} <= {name[:2] for name in np.array(names, object)[drives]}:
        reading.warn("NVMe and other drives are judged as peers. A slower kind of drive will seem fail-slow.")
    if names and not drives.any():
        reading.warn(f"{listing(names, 4)} are volumes and no drives, and are judged only for want of any.")
    if drives.all() or not drives.any():
        return list(sides)
    if unsure := [name for name, other in zip(names, ~drives & ~volumes, strict=True) if other]:
        reading.warn(f"left out {listing(unsure, 4)}: by its name, such a device is a volume or a group, and no drive.")
    others = int((~drives[samples.disk]).sum())
    reading.sound_lines += others
    lines = reading.facts.get("lines_of_volumes_and_partitions", 0) + others
    reading.facts["lines_of_volumes_and_partitions"] = lines
    return [side.only(drives[samples.disk]) for side in sides]


def _is_partition(name: str, present: set[str]) -> bool:
    if numbered := _BY_SIXTEEN.fullmatch(name):
        return bool(int(numbered[2]) % 16)
    part = _PARTITION.fullmatch(name)
    return bool(part and (part[1] or part[2]) in present)


def _is_sum(samples: Samples, place: int, drives: Flags) -> bool:
    """`iostat -g` prints its group last, under any name."""
    _, moment = np.unique(samples.seconds, return_inverse=True)
    throughput = samples.throughput * drives[samples.disk]
    own = np.bincount(moment, throughput * (samples.disk == place))
    rest = np.bincount(moment, throughput) - own
    busy = np.count_nonzero(np.bincount(samples.disk, throughput) > 0.05 * own.sum())
    return bool(own.any() and busy > 2 and np.allclose(own, rest, rtol=0.01, atol=0.001 * own.max()))
