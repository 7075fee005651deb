"""A flow network as the user gives it, and scaled to whole numbers for the algorithms."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netcon.core.exact import Exact, common_denominator, shown, whole
from netcon.core.names import find
from netcon.errors import InputError


@dataclass(frozen=True)
class FlowNetwork:
    """Arcs are held by column. `supplies` is what each node must send, if the file says."""

    nodes: tuple[str, ...]
    tails: Sequence[int]
    heads: Sequence[int]
    lower: Sequence[Exact]
    upper: Sequence[Exact]
    cost: Sequence[Exact]
    expansion_cost: Sequence[Exact | None] = ()  # None: the arc cannot be expanded.
    supplies: Mapping[int, Exact] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        nodes: Iterable[str],
        rows: Iterable[tuple[int, int, Exact, Exact, Exact]],
        expansion_cost: Sequence[Exact | None] = (),
        supplies: Mapping[int, Exact] | None = None,
    ) -> "FlowNetwork":
        tails, heads, lower, upper, cost = zip(*rows, strict=True)
        return cls(tuple(nodes), tails, heads, lower, upper, cost, expansion_cost, supplies or {})

    def ends(self, source: str, sink: str) -> tuple[int, int]:
        ends = find(self.nodes, source), find(self.nodes, sink)
        if ends[0] == ends[1]:
            raise InputError("flow.same_ends")
        return ends


def check_limits(lower: Exact, upper: Exact) -> None:
    if lower > upper:
        raise InputError("flow.crossed_limits", lower=shown(lower), upper=shown(upper))


class Arcs(NamedTuple):
    """Flows are in units of 1 / `flow_scale`, and costs of 1 / `cost_scale`."""

    nodes: tuple[str, ...]
    tails: list[int]
    heads: list[int]
    lower: list[int]
    upper: list[int]
    cost: list[int]
    flow_scale: int
    cost_scale: int

    def plus(self, tail: int, head: int, lower: int, upper: int, cost: int) -> "Arcs":
        return self._replace(
            tails=[*self.tails, tail],
            heads=[*self.heads, head],
            lower=[*self.lower, lower],
            upper=[*self.upper, upper],
            cost=[*self.cost, cost],
        )

    def surplus(self, flows: Sequence[int]) -> list[int]:
        """What enters each node, less what leaves."""
        net = [0] * len(self.nodes)
        if any(flows):
            for tail, head, flow in zip(self.tails, self.heads, flows, strict=True):
                net[tail] -= flow
                net[head] += flow
        return net

    @property
    def unlimited(self) -> int:
        """More than any flow can carry."""
        return sum(map(abs, self.upper)) + sum(map(abs, self.lower)) + 1


def scaled(network: FlowNetwork, amounts: Sequence[Exact] = ()) -> Arcs:
    """Whole numbers, on a scale that makes `amounts` whole too."""
    flow_scale = common_denominator(network.lower, network.upper, amounts)
    cost_scale = common_denominator(network.cost)
    return Arcs(
        network.nodes,
        list(network.tails),
        list(network.heads),
        whole(network.lower, flow_scale),
        whole(network.upper, flow_scale),
        whole(network.cost, cost_scale),
        flow_scale,
        cost_scale,
    )
