"""Networks whose links fail independently."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from netcon.core.probability import CERTAIN, Probability
from netcon.errors import InputError
from netcon.messages import clipped, some_of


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
        """The node of that name; letter case counts only where it tells two nodes apart."""
        if name in self._by_name:
            return self._by_name[name]
        folded = name.casefold()
        found = [index for index, known in enumerate(self.nodes) if known.casefold() == folded]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError("network.ambiguous_node", name=name, nodes=some_of(self.names(found)))
        if close := difflib.get_close_matches(name, self.nodes[:20_000], n=3):
            raise InputError("network.misspelt_node", name=clipped(name), close=close)
        raise InputError("network.unknown_node", name=clipped(name), nodes=some_of(self.nodes, 6))

    def names(self, indices: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.nodes[index] for index in indices)

    def with_terminals(self, names: Iterable[str]) -> "Network":
        marked = frozenset(self.find(name) for name in names)
        if not marked:
            raise InputError("network.no_terminals")
        return replace(self, marked=marked)
