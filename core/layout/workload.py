"""What trials share whatever their disks and layout: the stock, and the requests that reach a disk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from core.arrays import Array, Flags, Floats, Ints
from core.errors import Invalid
from core.inputs.access import NO_PROJECT, AccessLog
from core.layout.category import has_projects, named_entries, require_projects
from core.layout.groups import NO_GROUP, use_of
from core.layout.indexing import bucketed
from core.layout.learning import Epoch
from core.layout.stock import Stock, stock_of
from core.layout.training import Training
from core.lru import lru_hits


class Requests(NamedTuple):
    """In order of time, from 0 to `span`. Project `p`'s are `by_project[starts[p]:starts[p + 1]]`."""

    seconds: Floats
    projects: Array
    starts: Ints
    by_project: Array
    seconds_by_project: Floats
    span: float

    @classmethod
    def of(cls, seconds: Floats, projects: Array, span: float) -> "Requests":
        starts, order = bucketed(projects, int(projects.max(initial=0)) + 1)
        return cls(seconds, projects, starts, order, seconds[order], span)


@dataclass(frozen=True)
class Workload:
    """`objects` and `copies` say what each request reads; copies are counted through all of `stocks`."""

    requests: Requests
    objects: Array
    copies: Array
    stocks: list[Stock]
    trainings: list[Training]
    names: pa.Array
    sizes: Floats
    first_requested: Ints
    scored_by: str
    scored_fraction: float
    cache_hit_fraction: float
    oracle_groups: bool


def prepare_workload(
    log: AccessLog,
    epochs: list[Epoch],
    grouping: str,
    object_size: float | None,
    score_by: str,
    score_ungrouped: bool,
    coaccess_window: float,
    min_group_size: int,
    replicate: bool,
    cache: float,
    cache_policy: str,
    session_gap: float,
) -> Workload:
    sizes = log.object_bytes(object_size)
    if score_by == "category":
        require_projects(log, "score_by", "session")
    if score_by == "auto":
        score_by = "category" if has_projects(log) else "session"
    labels = sessions(log.seconds, session_gap) if score_by == "session" else log.projects

    def served(epoch: Epoch, serving: Array, accesses: slice, first_group: int) -> tuple[Array, Array]:
        """The copy that each of these accesses reads, and its project."""
        copies = log.objects[accesses].copy()
        if not replicate and score_by != "grouping":
            return copies, labels[accesses]
        entries = _entries(log, epoch, accesses, coaccess_window)
        grouped, groups = entries != NO_GROUP, np.full(len(entries), NO_PROJECT, dtype=np.int32)
        copies[grouped] = serving[entries[grouped]]
        groups[grouped] = first_group + epoch.groups.groups[entries[grouped]]
        return copies, groups if score_by == "grouping" else labels[accesses]

    def hits_of(accesses: slice, copies: Array, stocks: list[Stock]) -> Flags:
        hits = _cache_hits(log.objects[accesses], copies, stocks, sizes, cache * 1e9, cache_policy)
        return hits if log.writes is None else hits & ~log.writes[accesses]

    def counted_of(accesses: slice, projects: Array, hits: Flags) -> tuple[Flags, Array]:
        """Which accesses can wait, and their projects."""
        named = projects != NO_PROJECT
        counted = ~hits & (named | score_ungrouped)
        return counted, np.where(named, projects, projects.max(initial=0) + 1 + log.objects[accesses])[counted]

    stocks: list[Stock] = []
    trainings, copy_parts, project_parts, earlier_groups = [], [], [], 0
    for epoch in epochs:
        stock, serving = stock_of(epoch.groups, sizes, log.objects[epoch.taught], min_group_size, replicate)
        copies, projects = served(epoch, serving, epoch.taught, 0)
        counted, projects = counted_of(epoch.taught, projects, hits_of(epoch.taught, copies, [stock]))
        asked = np.bincount(copies, minlength=len(stock.sizes))
        trainings.append(Training.of(log.seconds[epoch.taught][counted], projects, copies[counted], asked))

        copies, projects = served(epoch, serving, epoch.span, earlier_groups)
        copy_parts.append(copies + sum(len(earlier.objects) for earlier in stocks))
        project_parts.append(projects)
        stocks.append(stock)
        earlier_groups += epoch.groups.total

    scored = slice(epochs[0].span.start, None)
    objects, copies, projects = log.objects[scored], np.concatenate(copy_parts), np.concatenate(project_parts)
    scored_fraction = float((projects != NO_PROJECT).mean())
    if not (score_ungrouped or scored_fraction):
        raise Invalid("no request after training belongs to a project. Set score_ungrouped=true.")
    hits = hits_of(scored, copies, stocks)
    counted, projects = counted_of(scored, projects, hits)
    seconds = log.seconds[scored] - log.seconds[scored.start]
    return Workload(
        requests=Requests.of(seconds[counted], projects, float(seconds[-1])),
        objects=objects[counted],
        copies=copies[counted],
        stocks=stocks,
        trainings=trainings,
        names=log.names,
        sizes=sizes,
        first_requested=_by_first_request(objects, len(sizes)),
        scored_by=score_by,
        scored_fraction=scored_fraction,
        cache_hit_fraction=float(hits.mean()),
        oracle_groups=epochs[0].oracle,
    )


def sessions(seconds: Floats, gap: float) -> Array:
    """Each access's session. A pause of over `gap` begins the next."""
    return np.cumsum(np.diff(seconds, prepend=seconds[0]) > gap, dtype=np.int32)


def _entries(log: AccessLog, epoch: Epoch, accesses: slice, window: float) -> Array:
    if epoch.named is not None:
        return named_entries(log, epoch.groups, epoch.named, accesses)
    return use_of(epoch.groups, log.seconds[accesses], log.objects[accesses], window).entries


def _cache_hits(
    objects: Array, copies: Array, stocks: list[Stock], sizes: Floats, capacity: float, policy: str
) -> Flags:
    """The group-aware cache holds single objects too: those without a group that fits it."""
    if not capacity:
        return np.zeros(len(objects), dtype=bool)
    if policy == "lru":
        return lru_hits(objects, sizes, capacity)
    units, unit_sizes = [], [sizes]
    for stock in stocks:
        space = stock.group_sizes()
        fits = np.append(space <= capacity, False)[stock.groups]  # the last is for NO_GROUP
        units.append(np.where(fits, sum(map(len, unit_sizes)) + stock.groups, stock.objects))
        unit_sizes.append(space)
    return lru_hits(np.concatenate(units)[copies], np.concatenate(unit_sizes), capacity)


def _by_first_request(objects: Array, count: int) -> Ints:
    """All objects; those that nobody asks for come last."""
    first = np.full(count, len(objects))
    np.minimum.at(first, objects, np.arange(len(objects)))
    return np.argsort(first, kind="stable")
