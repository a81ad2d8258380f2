"""Each step of a study, run once for each distinct set of arguments and kept only while something needs it."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.steps import Gather, Read, Split, Step
from core.study import Study
from sweeps.engine.backend import Held
from sweeps.engine.packing import pack
from sweeps.grid.block import Trials
from sweeps.grid.reads import Reads

Submit = Callable[[tuple[Any, ...], Sequence[Held]], Held]

_KEPT_RESULTS = 32  # of each step, from one round of a search to the next
_FOREVER = 1 << 60


@dataclass(eq=False)
class Node:
    """One step with one set of arguments. `users` counts the nodes and groups that have yet to take it."""

    step: Step
    arguments: dict[str, Any]
    inputs: dict[str, "Node"]
    rank: int
    users: int = 0
    held: list[Held] | None = None

    @property
    def sharded(self) -> bool:
        follows = not isinstance(self.step, Gather) and any(node.sharded for node in self.inputs.values())
        return isinstance(self.step, Split) or follows


@dataclass
class Group:
    """Trials that share their preparations."""

    trials: Trials
    needs: tuple[Node, ...] = ()


class Preparations:
    """If `lasting`, more trials will come, and the results that were needed last are kept for them."""

    def __init__(self, study: Study, parts: Sequence[Trials], reads: Reads, lasting: bool = False) -> None:
        self._study, self._reads, self._lasting = study, reads, lasting
        self._nodes: dict[tuple[Any, ...], Node] = {}
        arguments = (name for step in study.steps for name in step.arguments)
        self._parameters = [name for name in dict.fromkeys(arguments) if name not in study.step_named]
        self.take_on(parts)

    def take_on(self, parts: Sequence[Trials]) -> None:
        """These trials replace the earlier ones."""
        for step in self._study.steps:
            held = [node for node in self._nodes.values() if node.step is step and node.held]
            for node in held[:-_KEPT_RESULTS] if not isinstance(step, Read) else ():
                node.held = None
        ranked = [entry for part in parts for entry in self._grouped(part)]
        # Groups that share an early step follow each other, so that its result can soon be dropped.
        self.groups = [group for _, group in sorted(ranked, key=lambda entry: entry[0])]
        for group in self.groups:
            for node in group.needs:
                node.users += 1

    def read_inputs(self) -> None:
        """Run every `Read` step, so that bad input shows before any trial starts."""
        for node in self._nodes.values():
            if isinstance(node.step, Read) and node.held is None:
                node.held = [Held(pack(self._read(node)))]
        for node in self._nodes.values():
            if isinstance(node.step, Split):
                node.arguments |= {name: self._read(source) for name, source in node.inputs.items()}
        if not self._lasting:
            self._reads.forget()

    def take(self, node: Node, submit: Submit) -> Held:
        """The result of a node that is not sharded. `submit` starts a `run_step` task."""
        node.users -= 1
        (held,) = node.held or [self._run(node, submit)]
        node.held = [held] if node.users else None
        return held

    def _read(self, node: Node) -> Any:
        inputs = {name: self._read(source) for name, source in node.inputs.items()}
        return self._reads.result(node.step, node.arguments | inputs)

    def _run(self, node: Node, submit: Submit) -> Held:
        whole, sharded = self._inputs(node, submit, {})
        shards = [pair for row in zip(*sharded.values(), strict=True) for pair in zip(sharded, row, strict=True)]
        sources = [(name, False) for name in whole] + [(name, True) for name, _ in shards]
        arguments: dict[str, Any] = node.arguments | {name: [] for name in sharded}
        return submit((node.step.name, arguments, sources), [*whole.values(), *(held for _, held in shards)])

    def _inputs(
        self, node: Node, submit: Submit, passes: dict[Node, "_Pass"]
    ) -> tuple[dict[str, Held], dict[str, Iterator[Held]]]:
        """All that one gathering needs goes through the shards in step, so that each is read once."""
        whole, sharded = {}, {}
        for name, source in node.inputs.items():
            if not source.sharded:
                whole[name] = self.take(source, submit)
                continue
            source.users -= 1
            if source not in passes:
                passes[source] = _Pass(self._shards(source, submit, passes))
            sharded[name] = passes[source].follow()
        return whole, sharded

    def _shards(self, node: Node, submit: Submit, passes: dict[Node, "_Pass"]) -> Iterator[Held]:
        """A `Split` is read again when it is needed again; other steps' shards are kept for that."""
        if isinstance(node.step, Split):
            return (Held(pack(shard)) for shard in self._reads.shards(node.step, node.arguments))
        if node.held is not None:
            return _keeping(node, iter(node.held))
        whole, sharded = self._inputs(node, submit, passes)
        content = (node.step.name, node.arguments, [(name, False) for name in (*whole, *sharded)])
        rows = zip(*sharded.values(), strict=True)
        return _keeping(node, (submit(content, [*whole.values(), *row]) for row in rows))

    def _grouped(self, part: Trials) -> Iterator[tuple[list[int], Group]]:
        if not self._study.prepared:
            yield [], Group(part)
            return
        block = part.block
        _, firsts, combination = np.unique(
            block.hashes(self._parameters, part.points), return_index=True, return_inverse=True
        )
        group_of = np.zeros(len(firsts), dtype=np.int64)
        numbers: dict[tuple[Node, ...], int] = {}
        order = np.argsort(firsts)
        places = {name: block.places(name, part.points[firsts[order]]).tolist() for name in self._parameters}
        for row, index in enumerate(order):
            values = {name: block.columns[name].values.items.item(places[name][row]) for name in places}
            hashes = {name: block.columns[name].values.hashes.item(places[name][row]) for name in places}
            needs = tuple(self._node(name, values, hashes) for name in self._study.prepared)
            group_of[index] = numbers.setdefault(needs, len(numbers))
        if len(numbers) == 1:
            members = [part]
        else:
            group = group_of[combination]
            members = [
                part[rows] for rows in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
            ]
        for needs, trials in zip(numbers, members, strict=True):
            yield self._lineage(needs), Group(trials, needs)

    def _lineage(self, needs: Sequence[Node]) -> list[int]:
        ranks: dict[str, int] = {}
        pending = list(needs)
        while pending:
            node = pending.pop()
            ranks[node.step.name] = node.rank
            pending += node.inputs.values()
        return [ranks.get(step.name, 0) for step in self._study.steps]

    def _node(self, name: str, values: Mapping[str, Any], hashes: Mapping[str, int]) -> Node:
        step, steps = self._study.step_named[name], self._study.step_named
        own = {argument: values[argument] for argument in step.arguments if argument not in steps}
        ignored = set(step.ignores(own)) & own.keys() if step.ignores else set()
        inputs = {argument: self._node(argument, values, hashes) for argument in step.arguments if argument in steps}
        key = (
            name,
            *(None if argument in ignored else hashes[argument] for argument in own),
            *inputs.values(),
        )
        if key not in self._nodes:
            self._nodes[key] = Node(step, own | dict.fromkeys(ignored), inputs, len(self._nodes))
            self._nodes[key].users += _FOREVER * self._lasting
            for source in inputs.values():
                source.users += 1
        elif self._lasting:
            self._nodes[key] = self._nodes.pop(key)  # the last to be dropped
        return self._nodes[key]


class _Pass:
    """One way through some shards, for followers that keep in step. It holds only the present shard."""

    def __init__(self, shards: Iterator[Held]) -> None:
        self._shards, self._count = shards, 0
        self._present: Held | None = None

    def follow(self) -> Iterator[Held]:
        for place in itertools.count(1):
            if place > self._count:
                self._present, self._count = next(self._shards, None), place
            if self._present is None:
                return
            yield self._present


def _keeping(node: Node, shards: Iterator[Held]) -> Iterator[Held]:
    kept = []
    for shard in shards:
        kept += [shard] if node.users else []
        yield shard
    node.held = kept if node.users else None
