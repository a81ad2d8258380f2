"""Hosts and their drives. This is HTML, not a picture, so that the boxes wrap to any width and keep their text."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from core.views import Box, Floor, Slot
from sweeps.report.markup import escaped

_COLOURS = ("#D55E00", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#882255", "#000000")
_PATTERNS = (
    "",
    "repeating-linear-gradient(45deg,#fff 0 1.5px,#0000 1.5px 4.5px),",
    "repeating-linear-gradient(#0000 0 3px,#000 3px 4px),",
    "radial-gradient(#fff 30%,#0000 35%) 0 0/5px 5px,",
    "repeating-linear-gradient(-45deg,#000 0 1px,#0000 1px 4px),",
    "linear-gradient(#fff 40%,#0000 40%),",
)
_WIDEST = ((24, 36), (200, 22), (2000, 14), (math.inf, 8))  # up to so many drives, the largest has so many pixels
_MOST_NAMED = 20_000


def floor_figure(floor: Floor) -> str:
    slots = [slot for box in floor.boxes for slot in box.slots]
    marks = Counter(mark for box in floor.boxes for mark in (box.mark, *(slot.mark for slot in box.slots)) if mark)
    looks = {mark: _look(index) for index, mark in enumerate(marks)}
    largest = max(map(_size, slots), default=0) or 1
    widest = next(pixels for most, pixels in _WIDEST if len(slots) <= most)
    groups = defaultdict(list)
    for box in floor.boxes:
        groups[box.within].append(_box(box, looks, largest, named=len(slots) <= _MOST_NAMED))
    body = "".join(
        f"<div class=rack>{f'<h4>{escaped(name)}</h4>' * bool(name)}<div class=boxes>{''.join(boxes)}</div></div>"
        for name, boxes in groups.items()
    )
    legend = "".join(
        f'<li><i style="{looks[mark]}"></i> {escaped(mark)} ({count:,})</li>' for mark, count in marks.items()
    )
    uneven = len(set(map(_size, slots))) > 1
    legend += f"<li><i></i> a drive{', as wide as it is large' * uneven}</li>"
    return (
        f'<figure class=floor style="--drive:{widest}px"><h3>{escaped(floor.title)}</h3><ul>{legend}</ul>'
        f"<div class=racks>{body}</div><figcaption>{escaped(floor.caption)}</figcaption></figure>"
    )


def _box(box: Box, looks: Mapping[str, str], largest: float, named: bool) -> str:
    drives = []
    for slot in box.slots:
        share = _size(slot) / largest
        style = f"--size:{share:.2f};" * (share < 1) + looks.get(slot.mark, "")
        title = escaped(f"{slot.name}: {slot.mark}" if slot.mark else slot.name) if named or slot.mark else ""
        spoken = f' role=img aria-label="{title}"' * bool(slot.mark)
        drives.append("<i" + f' title="{title}"' * bool(title) + spoken + f' style="{style}"' * bool(style) + "></i>")
    head = f"<b>{escaped(box.name)}</b>"
    if box.mark:
        head += f'<small><i style="{looks[box.mark]}"></i> {escaped(box.mark)}</small>'
    start = f'<div class="box weak" style="{looks[box.mark]}">' if box.mark else "<div class=box>"
    return f"{start}{head}<div class=slots>{''.join(drives)}</div></div>"


def _look(index: int) -> str:
    """Seven colours and six patterns make 42 different pairs."""
    colour = _COLOURS[index % len(_COLOURS)]
    return f"--colour:{colour};--fill:{_PATTERNS[index % len(_PATTERNS)]}{colour}"


def _size(slot: Slot) -> float:
    return slot.size if math.isfinite(slot.size) and slot.size > 0 else 0
