"""What the lines of blkparse and of fio's iolog mean together: stages, requeues, wrapped clocks and appended runs."""

import numpy as np

from core.arrays import Array, Flags, Ints
from core.inputs.reading import Reading
from core.inputs.tables import Table, match_lines

# blkparse prints a stamp before its first event as an unsigned count of nanoseconds, whose seconds it cuts to 32 bits.
_ZEROS = (2**64 / 1e9, 2**64 % (2**32 * 10**9) / 1e9)
_STAGES = {"D": "issued", "Q": "queued", "C": "completed"}
_FIO_MARKS = r"^\s*(?:fio version|(?P<time>\d{1,18})\s.*\sclose\s*$)"


def before_zero(seconds: Array) -> Array:
    """blkparse's stamps, with those that wrapped around as the small negative times that they are."""
    for zero in _ZEROS:
        seconds = np.where((seconds > zero - 86400) & (seconds < zero + 1e-3), seconds - zero, seconds)
    return seconds


def one_event_each(table: Table, wanted: Flags, seconds: Array, offset: Ints) -> Flags:
    """blkparse has a line for each stage of a request. Of each device, take the issues, else queueings, else ends."""
    names, codes = table.labels("event")
    devices, device = table.labels("volume")

    def events(letter: str) -> Flags:
        return np.asarray((codes == (names.index(letter) if letter in names else -1)) & wanted)

    chosen, settled, taken = np.zeros(len(table), bool), np.zeros(len(devices), bool), []
    for letter, meaning in _STAGES.items():
        rows = events(letter) & ~settled[device]
        if rows.any():
            chosen |= rows
            settled[device[rows]] = True
            taken.append(f"{letter} ({meaning})")
    if taken:
        table.reading.facts["events"] = ", ".join(taken)
    if (requeued := events("R")).any():
        order = np.flatnonzero(events("D") | requeued)
        order = order[np.lexsort((seconds[order], offset[order], device[order]))]
        earlier, later = order[:-1], order[1:]
        undone = earlier[requeued[later] & (offset[earlier] == offset[later]) & (device[earlier] == device[later])]
        table.reading.facts["requeues"] = table.reading.facts.get("requeues", 0) + int(chosen[undone].sum())
        chosen[undone] = False
    _warn_of_stacks(table, [name if used else "" for name, used in zip(devices, settled, strict=True)], device)
    return chosen


def end_to_end(table: Table, ticks: Array) -> Array:
    """fio appends to its log, and each run counts from 0: start each where the one before closed its files."""
    if not (np.diff(ticks) < 0).any():
        return ticks
    marks = match_lines(table.path, _FIO_MARKS, Reading("", ""), ignore=".")
    closing = marks.integers("time", required=False)
    starts = marks.lines[np.asarray(marks.text("time").to_numpy(zero_copy_only=False) == "", bool)]
    run = np.searchsorted(starts, table.lines)
    lengths = np.zeros(len(starts) + 1, ticks.dtype)
    np.fmax.at(lengths, run, ticks)
    if ticks.dtype.kind == "i":  # and not seconds, by a time_unit of the user's
        np.maximum.at(lengths, np.searchsorted(starts, marks.lines), closing)
    if (runs := len(np.unique(run))) > 1:
        table.reading.facts["runs"] = runs
        table.reading.warn(f"{table.path.name} holds {runs} runs of fio, which are played end to end.")
    return np.asarray(ticks + (np.cumsum(lengths) - lengths)[run])


def _warn_of_stacks(table: Table, devices: list[str], device: Ints) -> None:
    origins, origin = table.labels("origin", required=False)
    for place, upper in enumerate(origins):
        if upper and upper in devices:
            lower = [devices[i] for i in np.unique(device[origin == place]) if devices[i] not in ("", upper)]
            if lower:
                table.reading.warn(
                    f"the device {upper} passes its requests on to {lower[0]}, and both were traced, so they count "
                    "twice. Keep the lines of one layer."
                )
