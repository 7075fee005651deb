"""Networks whose links fail independently."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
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
    """What an algorithm needs of a network: its links and the vertices to keep connected."""

    links: list[Link]
    terminals: frozenset[int]

    @property
    def vertices(self) -> set[int]:
        return {end for link in self.links for end in link[:2]}


@dataclass(frozen=True)
class Network:
    """Named nodes, and links between their indices. Parallel links and self-loops are ordinary."""

    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    marked: frozenset[int] = frozenset()
    # What earlier reductions took out of the network: PolyChain's M.
    factor: Probability = CERTAIN

    @property
    def terminals(self) -> frozenset[int]:
        return self.marked or frozenset(range(len(self.nodes)))

    @property
    def graph(self) -> Graph:
        return Graph(list(self.links), self.terminals)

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
