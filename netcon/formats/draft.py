"""A network as a file gives it: some links may still lack a probability."""

from dataclasses import dataclass, field
from typing import NamedTuple

from netcon.core.network import Link, Network
from netcon.core.probability import CERTAIN, Probability
from netcon.errors import InputError

MOST_NODES = 10_000_000


class DraftLink(NamedTuple):
    tail: int
    head: int
    probability: Probability | None
    line: int | None


@dataclass
class Draft:
    format: str
    file: str | None = None
    nodes: dict[str, int] = field(default_factory=dict)
    links: list[DraftLink] = field(default_factory=list)
    marked: set[int] = field(default_factory=set)
    factor: Probability = CERTAIN
    is_directed: bool = False
    is_one_way: dict[int, bool] = field(default_factory=dict)  # For the links that say.
    source: int | None = None

    def node(self, name: str) -> int:
        return self.nodes.setdefault(name, len(self.nodes))

    def add(
        self, tail: str, head: str, probability: Probability | None, line: int | None = None
    ) -> None:
        self.links.append(DraftLink(self.node(tail), self.node(head), probability, line))

    @property
    def lacking(self) -> int:
        """How many links have no probability."""
        return sum(link.probability is None for link in self.links)

    def network(self, default: Probability | None = None, directed: bool = False) -> Network:
        """`directed` makes one-way the links that do not say."""
        names = tuple(self.nodes)
        if not names:
            raise InputError("network.empty").at(self.file)
        links = []
        for tail, head, probability, line in self.links:
            known = probability or default
            if known is None:
                error = InputError("network.no_probability", tail=names[tail], head=names[head])
                raise error.at(self.file, line)
            links.append(Link(tail, head, *known))
        directed |= self.is_directed
        candidates = range(len(links)) if directed else self.is_one_way
        one_way = frozenset(index for index in candidates if self.is_one_way.get(index, True))
        return Network(
            names, tuple(links), frozenset(self.marked), self.factor, one_way, self.source
        )
