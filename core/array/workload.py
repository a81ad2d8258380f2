"""The requests of a trial: a trace as it stands or reshaped (section 4.2), or a seeded synthetic load."""

import numpy as np

from core import memory
from core.array.parameters import SYNTHETIC_RATE, SYNTHETIC_WRITES, Parameters
from core.array.records import Requests
from core.arrays import Flags, Floats
from core.errors import Invalid
from core.inputs.block import BlockTrace
from core.mechanics import SECTOR_BYTES
from core.streams import stream

_LONGEST_MS = 2.0**37  # four years; later, a float no longer tells where the platter stands
_REQUEST_BYTES, _KEPT_REQUEST_BYTES = 45, 105  # memory at the peak of a trial


def synthetic(p: Parameters, capacity_sectors: int) -> Requests:
    """Poisson arrivals at uniform, aligned places. Rate, mix and places each have their own random stream."""
    sectors, rest = divmod(p.request_size, SECTOR_BYTES)
    if rest:
        raise Invalid(f"request_size={p.request_size} is not whole sectors of 512 bytes. Write 4KiB, not 4KB.")
    count, places = p.request_count, capacity_sectors // sectors
    if not places:
        raise Invalid(f"request_size={p.request_size} is larger than the array.")
    _check_memory(p, count, f"request_count={count:,}", "Lower it")
    time_ms = stream(p.seed, "arrivals").standard_exponential(count)
    np.cumsum(time_ms, out=time_ms)
    time_ms *= 1000 / (p.access_rate or SYNTHETIC_RATE) / p.speedup
    _check_length(time_ms[-1])
    writes = SYNTHETIC_WRITES if p.write_fraction is None else p.write_fraction
    write = stream(p.seed, "writes").random(count) < writes
    place = (stream(p.seed, "places").random(count) * places).astype(np.int64)
    if p.sequential_fraction:
        run_start = np.arange(count)
        run_start[stream(p.seed, "runs").random(count) < p.sequential_fraction] = 0
        np.maximum.accumulate(run_start, out=run_start)
        place = place[run_start]
        place -= run_start
        place += np.arange(count)
        place %= places
    place *= sectors
    return Requests(time_ms, place, np.full(count, sectors), write)


def replayed(p: Parameters, trace: BlockTrace) -> Requests:
    """A request covers every sector that it touches."""
    _check_memory(p, len(trace.size), f"the trace of {len(trace.size):,} requests", "Give a part of it")
    block = trace.offset // SECTOR_BYTES
    sectors = (trace.offset + trace.size + (SECTOR_BYTES - 1)) // SECTOR_BYTES - block
    write = trace.write if p.write_fraction is None else flipped(trace.write, p.write_fraction, p.seed)
    return Requests(_times_ms(p, trace), block, sectors, write)


def flipped(write: Flags, fraction: float, seed: int) -> Flags:
    """Turn as few reads into writes, or writes into reads, as gives `fraction` (section 4.2.1)."""
    lacking = round(fraction * len(write)) - int(write.sum())
    candidates = np.flatnonzero(write != (lacking > 0))
    result = write.copy()
    result[stream(seed, "flips").permutation(candidates)[: abs(lacking)]] = lacking > 0
    return result


def _times_ms(p: Parameters, trace: BlockTrace) -> Floats:
    scale = 1000 / p.speedup
    if p.access_rate is not None:
        if trace.closed or not trace.time_s[-1]:
            why = "waits for each answer" if trace.closed else "has all its requests at one instant"
            raise Invalid(f"{p.trace} {why}, so it has no rate to change. Leave out access_rate.")
        scale *= (len(trace.time_s) - 1) / trace.time_s[-1] / p.access_rate
    _check_length(trace.time_s[-1] * scale)
    return (np.diff(trace.time_s, prepend=0) if trace.closed else trace.time_s) * scale


def _check_memory(p: Parameters, count: int, what: str, cure: str) -> None:
    each = _KEPT_REQUEST_BYTES if p.keep_requests else _REQUEST_BYTES
    memory.require(each * count, what, cure + (", or set keep_requests=false." if p.keep_requests else "."))


def _check_length(span_ms: float) -> None:
    if not span_ms < _LONGEST_MS:
        raise Invalid("the workload lasts over four years. Raise access_rate or speedup, or check time_unit.")
