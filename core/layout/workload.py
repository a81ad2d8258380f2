"""What trials share whatever their disks and layout: the stock, and the requests that reach a disk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from core.arrays import Array, Flags, Floats, Ints
from core.errors import Invalid
from core.inputs.access import NO_PROJECT, AccessLog
from core.layout.category import has_projects, require_projects
from core.layout.groups import NO_GROUP, use_of
from core.layout.indexing import bucketed
from core.layout.learning import Epoch
from core.layout.stock import Stock, stock_of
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
    names: pa.Array
    sizes: Floats
    first_requested: Ints
    scored_by: str
    scored_fraction: float
    cache_hit_fraction: float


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
) -> Workload:
    sizes = log.object_bytes(object_size)
    if score_by == "category":
        require_projects(log, "score_by", "grouping")
    by_category = score_by != "grouping" and has_projects(log)
    scored = slice(epochs[0].span.start, None)
    objects = log.objects[scored]

    stocks: list[Stock] = []
    copy_parts, group_parts, earlier_groups = [], [], 0
    for epoch in epochs:
        stock, serving = stock_of(epoch.groups, sizes, log.objects[epoch.taught], min_group_size, replicate)
        entries = _named_entries(log, epoch) if grouping == "category" else _used_entries(log, epoch, coaccess_window)
        grouped = entries != NO_GROUP
        copies, groups = log.objects[epoch.span].copy(), np.full(len(entries), NO_PROJECT, dtype=np.int32)
        copies[grouped] = serving[entries[grouped]]
        groups[grouped] = earlier_groups + epoch.groups.groups[entries[grouped]]
        copy_parts.append(copies + sum(len(earlier.objects) for earlier in stocks))
        group_parts.append(groups)
        stocks.append(stock)
        earlier_groups += epoch.groups.total
    copies = np.concatenate(copy_parts)
    projects = log.projects[scored] if by_category else np.concatenate(group_parts)
    named = projects != NO_PROJECT
    if not (score_ungrouped or named.any()):
        raise Invalid("no request after training belongs to a project. Set score_ungrouped=true.")

    hits = _cache_hits(objects, copies, stocks, sizes, cache * 1e9, cache_policy)
    if log.writes is not None:
        hits &= ~log.writes[scored]
    counted = ~hits & (named | score_ungrouped)
    projects = np.where(named, projects, projects.max() + 1 + objects)[counted]
    seconds = log.seconds[scored] - log.seconds[scored.start]
    return Workload(
        requests=Requests.of(seconds[counted], projects, float(seconds[-1])),
        objects=objects[counted],
        copies=copies[counted],
        stocks=stocks,
        names=log.names,
        sizes=sizes,
        first_requested=_by_first_request(objects, len(sizes)),
        scored_by="category" if by_category else "grouping",
        scored_fraction=float(named.mean()),
        cache_hit_fraction=float(hits.mean()),
    )


def _used_entries(log: AccessLog, epoch: Epoch, window: float) -> Array:
    return use_of(epoch.groups, log.seconds[epoch.span], log.objects[epoch.span], window).entries


def _named_entries(log: AccessLog, epoch: Epoch) -> Array:
    """As `Use.entries`, where the groups are the log's projects: each request says whose it is."""
    found, objects, projects = epoch.groups, log.objects[epoch.span], log.projects[epoch.span]
    entries = np.where(projects == NO_PROJECT, NO_GROUP, found.starts[objects])
    shared = np.flatnonzero((projects != NO_PROJECT) & (np.diff(found.starts) > 1)[objects])
    group_of_project = np.cumsum(np.bincount(log.projects[log.projects != NO_PROJECT]) > 0) - 1
    pairs = found.objects() * np.int64(found.total) + found.groups
    order = np.argsort(pairs)
    wanted = objects[shared] * np.int64(found.total) + group_of_project[projects[shared]]
    entries[shared] = order[np.searchsorted(pairs[order], wanted)]
    return entries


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
