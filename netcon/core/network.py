"""Networks whose links, nodes and shared risks fail independently."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from netcon.core.names import find
from netcon.core.probability import CERTAIN, Probability
from netcon.errors import InputError


class Link(NamedTuple):
    tail: int
    head: int
    p: float
    q: float

    @property
    def probability(self) -> Probability:
        return Probability(self.p, self.q)


class Graph(NamedTuple):
    """What an algorithm needs of a network: its links and the vertices to keep connected.

    A switch is a vertex or a shared risk that can fail and take its links down with it. Risks are
    numbered apart from the vertices. With a `source`, the terminals must be reached from it.
    """

    links: list[Link]
    terminals: frozenset[int]
    switches: Mapping[int, Probability] = MappingProxyType({})
    risks: Mapping[int, tuple[int, ...]] = MappingProxyType({})  # By link index.
    source: int | None = None
    one_way: frozenset[int] = frozenset()  # Link indices.

    @property
    def vertices(self) -> set[int]:
        return {end for link in self.links for end in link[:2]}

    @property
    def is_plain(self) -> bool:
        return not self.switches and self.source is None

    @property
    def scopes(self) -> list[tuple[int, ...]]:
        """What each link shares with others: its ends, but for the source, and its risks."""
        if self.source is None and not self.risks:
            return [link[:2] for link in self.links]
        return [
            (*(end for end in link[:2] if end != self.source), *self.risks.get(index, ()))
            for index, link in enumerate(self.links)
        ]

    def switches_of(self, index: int) -> list[int]:
        shared = (*self.links[index][:2], *self.risks.get(index, ()))
        return [switch for switch in shared if switch in self.switches]

    def with_sure_terminals(self) -> "Graph":
        return self._replace(
            switches={s: p for s, p in self.switches.items() if s not in self.terminals}
        )

    def only(self, indices: Sequence[int]) -> "Graph":
        """With these links alone."""
        links = [self.links[index] for index in indices]
        risks = {new: self.risks[old] for new, old in enumerate(indices) if old in self.risks}
        used = {end for link in links for end in link[:2]}.union(self.terminals, *risks.values())
        return self._replace(
            links=links,
            switches={switch: self.switches[switch] for switch in used if switch in self.switches},
            risks=risks,
            one_way=frozenset(new for new, old in enumerate(indices) if old in self.one_way),
        )


@dataclass(frozen=True)
class Network:
    """Named nodes, and links between their indices. Parallel links and self-loops are ordinary."""

    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    marked: frozenset[int] = frozenset()
    # What earlier reductions took out of the network: PolyChain's M.
    factor: Probability = CERTAIN
    one_way: frozenset[int] = frozenset()
    source: int | None = None  # Set whenever a link is one-way.
    failing: Mapping[int, Probability] = field(default_factory=dict)  # By node.
    link_risks: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    risks: Mapping[str, Probability] = field(default_factory=dict)

    @property
    def terminals(self) -> frozenset[int]:
        """The source is one of them."""
        chosen = self.marked or frozenset(range(len(self.nodes)))
        return chosen if self.source is None else chosen | {self.source}

    @property
    def graph(self) -> Graph:
        """Risk r of `risks` becomes switch number r after the last node."""
        number = {name: len(self.nodes) + index for index, name in enumerate(self.risks)}
        switches = {**self.failing, **{number[name]: p for name, p in self.risks.items()}}
        switches = {switch: p for switch, p in switches.items() if p.q}
        risks = {
            link: live
            for link, names in self.link_risks.items()
            if (live := tuple({number[name] for name in names if number.get(name) in switches}))
        }
        source = self.source if self.one_way else None
        return Graph(list(self.links), self.terminals, switches, risks, source, self.one_way)

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.nodes)}

    def find(self, name: str) -> int:
        return self._by_name[name] if name in self._by_name else find(self.nodes, name)

    def names(self, indices: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.nodes[index] for index in indices)

    def with_terminals(self, names: Iterable[str]) -> "Network":
        marked = frozenset(self.find(name) for name in names)
        if not marked:
            raise InputError("network.no_terminals")
        return replace(self, marked=marked)
