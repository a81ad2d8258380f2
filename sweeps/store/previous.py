"""`OUT/previous/`: results that were moved aside, each set whole in a folder named after the time of its move."""

import os
import time
from pathlib import Path

from sweeps.store.manifest import LATEST, NAME, REPORT, Manifest

PREVIOUS = "previous"
_MOVING = ".moving"  # a move gathers everything here, and ends by giving this folder its name


def move_aside(root: Path, tables: list[str]) -> Path | None:
    """Move these tables, the manifest's and the manifest. Returns where to, if there was anything."""
    moving = root / PREVIOUS / _MOVING
    old = Manifest.read(root)
    names = dict.fromkeys(["trials", *tables, *(old.tables if old else ()), REPORT, LATEST, NAME])
    present = [name for name in names if os.path.lexists(root / name)]
    if not present and not moving.exists():
        return None
    moving.mkdir(parents=True, exist_ok=True)
    for name in present:  # the manifest goes last: until then it says what belongs to the move
        (root / name).rename(moving / name)
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S")
    free = (root / PREVIOUS / (stamp + "+" * extra) for extra in range(200))
    return moving.rename(next(path for path in free if not path.exists()))


def move_was_cut_short(root: Path) -> bool:
    return (root / PREVIOUS / _MOVING).is_dir()


def latest_moved(folder: Path) -> Path | None:
    """The newest results in `folder`, if it is an `OUT/previous`."""
    if folder.name != PREVIOUS or (folder / NAME).exists():
        return None
    return max((path.parent for path in folder.glob(f"*/{NAME}")), key=lambda path: path.name, default=None)
