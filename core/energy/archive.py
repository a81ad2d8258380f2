"""A synthetic archive: Poisson requests for each file, at a Zipf rate that shifts between phases."""

from collections.abc import Sequence

import numpy as np

from core import memory
from core.energy.workload import Phase, Requests, Workload, count_phases, random_writes
from core.errors import Invalid
from core.streams import stream

OBJECT_MB = 1000.0
MOST_REQUESTS = 2 * 10**8  # to replay; they take 13 bytes each
MOST_COUNTS = 2 * 10**8  # of one file in one phase
_OBJECT_BYTES, _REQUEST_BYTES = 40, 13  # memory at the peak of a trial


def synthetic_workload(
    objects: int,
    object_size: float,
    access_rate: float,
    write_fraction: float,
    seconds: float,
    phase_length: float,
    skew: float,
    shift: float,
    replay: bool,
    seed: int,
) -> Workload:
    """Counts are drawn first and times after them, so both methods meet the same counts."""
    count = count_phases(seconds, phase_length)
    _check_size(objects, count, access_rate * seconds, replay)
    shuffling, counting = stream(seed, "popularity"), stream(seed, "counts")
    means = np.arange(1.0, objects + 1) ** -skew
    means *= access_rate * seconds / count / means.sum()
    shuffling.shuffle(means)
    phases = []
    for _ in range(count):
        phases.append(Phase.of(counting.poisson(means), write_fraction))
        trading = shuffling.choice(objects, round(shift * objects), replace=False)
        means[trading] = means[shuffling.permutation(trading)]
    requests = _requests(phases, seconds / count, write_fraction, seed) if replay else None
    return Workload(np.full(objects, object_size * 1e6), phases, seconds / count, write_fraction, requests)


def _check_size(objects: int, phases: int, requests: float, replay: bool) -> None:
    if objects * phases > MOST_COUNTS:
        raise Invalid(
            f"{objects:,} files in each of {phases:,} phases are over {MOST_COUNTS:,} in all. "
            "Lower archive_objects or raise phase_length."
        )
    if requests > (MOST_REQUESTS if replay else 1e15):
        cure = ", or set method=analytic" if replay else ""
        raise Invalid(f"{requests:.3g} requests are too many. Lower access_rate or archive_duration{cure}.")
    needed = _OBJECT_BYTES * objects + _REQUEST_BYTES * requests * replay
    what = f"archive_objects={objects:,}" + f" with {requests:.3g} requests" * replay
    memory.require(needed, what, "Lower archive_objects" + ", access_rate or archive_duration" * replay + ".")


def _requests(phases: Sequence[Phase], phase_seconds: float, write_fraction: float, seed: int) -> Requests:
    """Given their number, a Poisson process's requests fall evenly at random."""
    random = stream(seed, "requests")
    starts = np.cumsum([0, *(int(phase.counts.sum()) for phase in phases)])
    seconds, files = np.empty(starts[-1]), np.empty(starts[-1], np.int32)
    for k, phase in enumerate(phases):
        part = slice(starts[k], starts[k + 1])
        files[part] = np.repeat(phase.files, phase.counts.astype(np.int64))
        random.shuffle(files[part])
        seconds[part] = (k + np.sort(random.random(starts[k + 1] - starts[k]))) * phase_seconds
    return Requests(seconds, files, random_writes(len(files), write_fraction, seed), starts)
