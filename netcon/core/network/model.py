"""Networks whose links, nodes and shared risks fail independently."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from netcon.core.exact import Exact
from netcon.core.names import find, loose, names_in
from netcon.core.probability import CERTAIN, IMPOSSIBLE, Probability
from netcon.errors import InputError

_EARTH_KILOMETRES = 6371.0088  # Its mean radius.

KIND_WORDS = {
    word: words[0]
    for words in (
        ("sources", "supplies"),
        ("reservoirs",),
        ("tanks", "cuves"),
        ("generators", "generateurs"),
    )
    for word in words
}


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

    def links_up(self) -> list[int]:
        """The indices of the links that are not down, nor have a switch that is."""
        return [
            index
            for index, link in enumerate(self.links)
            if link.p != 0 and all(self.switches[switch].p for switch in self.switches_of(index))
        ]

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


class Place(NamedTuple):
    x: float
    y: float
    is_geographic: bool  # Then they are longitude and latitude, in degrees.


class Rates(NamedTuple):
    """Of a part, an hour."""

    failure: float
    repair: float

    @classmethod
    def implied(cls, odds: Probability, repair: float) -> "Rates | None":
        """By an availability and a rate of repair."""
        is_known = odds.p and odds.q and 0 < repair < math.inf
        return cls(repair * odds.q / odds.p, repair) if is_known else None

    def steady(self) -> Probability | None:
        """The chance of working in the long run, if the link is ever repaired or never fails."""
        if not self.failure or math.isinf(self.repair):
            return CERTAIN
        total = self.failure + self.repair
        if not self.repair or math.isinf(total):
            return None
        return Probability(self.repair / total, self.failure / total)


class Candidate(NamedTuple):
    """A link that could be added. Its ends are named, since they may be new nodes."""

    tail: str
    head: str
    probability: Probability
    cost: Exact = 0
    is_one_way: bool | None = None  # None: as the network's links are, if they all agree.
    risks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Network:
    """Named nodes, and links between their indices. Parallel links and self-loops are ordinary."""

    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    marked: frozenset[int] = frozenset()
    # What earlier reductions took out of the network: PolyChain's M.
    factor: Probability = CERTAIN
    one_way: frozenset[int] = frozenset()
    source: int | None = None  # This or `sources` is set whenever a link is one-way.
    failing: Mapping[int, Probability] = field(default_factory=dict)  # By node.
    link_risks: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    risks: Mapping[str, Probability] = field(default_factory=dict)
    rates: Mapping[int, Rates] = field(default_factory=dict)
    aliases: Mapping[str, Sequence[int]] = field(default_factory=dict)  # Ids and shared labels.
    places: Mapping[int, Place] = field(default_factory=dict)
    has_chosen: bool = True  # False if `marked` only stands for all the nodes that are up.
    sources: frozenset[int] = frozenset()  # In place of `source`: any of them may serve a node.
    # With weights, the measure is the weighted mean of the terminals' own unreliabilities.
    weights: Mapping[int, float] = field(default_factory=dict)
    weighted_by: str | None = None  # Their column.
    node_rates: Mapping[int, Rates] = field(default_factory=dict)
    risk_rates: Mapping[str, Rates] = field(default_factory=dict)
    kinds: Mapping[str, frozenset[int]] = field(default_factory=dict)  # Such as the reservoirs.
    added: int = 0  # So many of the last links are not the file's own.
    edited: frozenset[int | str] = frozenset()  # Given a new probability: links, ~nodes and risks.

    @cached_property
    def lacking(self) -> list[int]:
        """The links whose probability is not known yet."""
        return [index for index, link in enumerate(self.links) if math.isnan(link.p)]

    def kilometres(self, link: int) -> float | None:
        """The great-circle distance between a link's ends."""
        one, other = map(self.places.get, self.links[link][:2])
        if not (one and other and one.is_geographic and other.is_geographic):
            return None
        x, y, other_x, other_y = map(math.radians, (*one[:2], *other[:2]))
        haversine = (
            math.sin((y - other_y) / 2) ** 2
            + math.cos(y) * math.cos(other_y) * math.sin((x - other_x) / 2) ** 2
        )
        return 2 * _EARTH_KILOMETRES * math.asin(min(1.0, math.sqrt(haversine)))

    @property
    def is_directed(self) -> bool:
        return len(self.one_way) == len(self.links) > 0

    @property
    def risk_names(self) -> list[str]:
        """Those that the links name, whether or not they have a probability."""
        return list(dict.fromkeys(name for names in self.link_risks.values() for name in names))

    def check_only_links_fail(self) -> None:
        """Nodes and risks may still be down for good."""
        if any(odds.p for odds in self.graph.switches.values()) or self.factor.q:
            raise InputError("curves.only_links")

    def check_source(self) -> None:
        if self.one_way and not self.all_sources:
            raise InputError("network.no_source")
        if self.weights and not self.all_sources:
            raise InputError("service.weight_needs_source")
        if self.weights and not self.shares:
            raise InputError("service.no_weight")

    @property
    def all_sources(self) -> frozenset[int]:
        return self.sources if self.source is None else frozenset([self.source])

    @property
    def root(self) -> int:
        """The vertex of `graph` that stands for all the `sources`."""
        return len(self.nodes) + len(self.risks)

    @property
    def start(self) -> int | None:
        """The vertex of `graph` from which the terminals are served, if there are sources."""
        return self.root if self.sources else self.source

    def with_sources(self, nodes: Iterable[int]) -> "Network":
        first, *others = chosen = frozenset(nodes)
        if others:
            return replace(self, source=None, sources=chosen)
        return replace(self, source=first, sources=frozenset())

    def with_root(self) -> "Network":
        return replace(self, source=None, sources=self.all_sources)

    def with_one_source(self) -> "Network":
        """The sources merged into the first, for the methods that know of no others."""
        if not self.sources:
            return self
        if any(self.failing.get(node, CERTAIN).q for node in self.sources):
            raise InputError("service.sources_fail")
        first = min(self.sources)
        moved = dict.fromkeys(self.sources, first)
        links = (Link(moved.get(a, a), moved.get(b, b), p, q) for a, b, p, q in self.links)
        marked = (self.terminals - self.sources) | {first}
        return replace(self.with_sources([first]), links=tuple(links), marked=marked)

    @cached_property
    def _targets(self) -> dict[int, float]:
        """A node that is taken down keeps its weight: its customers are cut off."""
        chosen = self.marked if self.has_chosen and self.marked else self.weights
        found = {v: w for v, w in self.weights.items() if w and v in chosen}
        return {v: w for v, w in sorted(found.items()) if v not in self.all_sources}

    @property
    def total_weight(self) -> float:
        return math.fsum(self._targets.values())

    @cached_property
    def shares(self) -> dict[int, float]:
        """Of the total weight, by terminal."""
        total = self.total_weight
        return {node: weight / total for node, weight in self._targets.items()}

    @property
    def terminals(self) -> frozenset[int]:
        """A lone source is one of them."""
        chosen = frozenset(self._targets) or self.marked or frozenset(range(len(self.nodes)))
        if not (self.marked and self.has_chosen):
            chosen -= self.sources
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
        graph = Graph(list(self.links), self.terminals, switches, risks, source, self.one_way)
        return self._rooted(graph) if self.sources else graph

    def _rooted(self, graph: Graph) -> Graph:
        """Sure sources merge into the root. It feeds the others by sure links, which come last."""
        root, size = self.root, len(graph.links)
        moved = dict.fromkeys(self.sources - graph.switches.keys(), root)
        links = [Link(moved.get(a, a), moved.get(b, b), p, q) for a, b, p, q in graph.links]
        links += [Link(root, node, 1.0, 0.0) for node in sorted(self.sources - moved.keys())]
        graph = graph._replace(links=links, terminals=(graph.terminals - set(moved)) | {root})
        if not self.one_way:
            return graph
        return graph._replace(source=root, one_way=self.one_way.union(range(size, len(links))))

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.nodes)}

    def find(self, name: str) -> int:
        return (
            self._by_name[name]
            if name in self._by_name
            else find(self.nodes, name, aliases=self.aliases)
        )

    def nodes_named(self, text: str) -> list[int]:
        """As `listed`, where a word such as `reservoirs` stands for all the nodes of its kind."""
        found: list[int] = []
        for name in names_in(text, (*self.nodes, *self.aliases)):
            kind = KIND_WORDS.get(loose(name)) if self.index_of(name) is None else None
            if kind and not self.kinds.get(kind):
                raise InputError("service.no_such_kind", name=name)
            found += sorted(self.kinds[kind]) if kind else [self.find(name)]
        return found

    def names(self, indices: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.nodes[index] for index in indices)

    def listed(self, text: str) -> list[int]:
        return [self.find(name) for name in names_in(text, (*self.nodes, *self.aliases))]

    def with_terminals(self, nodes: Iterable[int]) -> "Network":
        if not (marked := frozenset(nodes)):
            raise InputError("network.no_terminals")
        return replace(self, marked=marked, has_chosen=True)

    def between(self, tail: int, head: int) -> list[int]:
        """The links that lead from one node to another."""
        found = [
            index
            for index, link in enumerate(self.links)
            if link[:2] == (tail, head) or (link[:2] == (head, tail) and index not in self.one_way)
        ]
        if not found:
            raise InputError("network.no_link", tail=self.nodes[tail], head=self.nodes[head])
        return found

    def with_probability(self, nodes: Sequence[int], probability: Probability) -> "Network":
        """Of one node, or of every link between two."""
        if len(nodes) == 1:
            rates = {node: each for node, each in self.node_rates.items() if node != nodes[0]}
            failing, edited = {**self.failing, nodes[0]: probability}, self.edited | {~nodes[0]}
            return replace(self, failing=failing, node_rates=rates, edited=edited)
        if len(nodes) != 2:
            raise InputError("network.link_or_node", count=len(nodes))
        return self.with_links_at(self.between(*nodes), probability)

    def with_links_at(self, changed: Sequence[int], probability: Probability) -> "Network":
        links = list(self.links)
        for index in changed:
            links[index] = Link(*links[index][:2], *probability)
        rates = {index: rates for index, rates in self.rates.items() if index not in changed}
        return replace(self, links=tuple(links), rates=rates, edited=self.edited.union(changed))

    @cached_property
    def _loose_names(self) -> set[str]:
        return set(map(loose, (*self.nodes, *self.aliases)))

    def index_of(self, name: str) -> int | None:
        is_known = name in self._by_name or loose(name) in self._loose_names
        return self.find(name) if is_known else None

    def ends_of(self, candidate: Candidate) -> tuple[int, int]:
        return self.find(candidate.tail), self.find(candidate.head)

    def with_links(self, added: Sequence[Candidate]) -> "Network":
        """New nodes only carry traffic: they are not terminals, and never fail."""
        grown = self
        for name in dict.fromkeys(name for candidate in added for name in candidate[:2]):
            if grown.index_of(name) is None:
                marked = self.marked or frozenset(range(len(self.nodes)))
                has_chosen = self.has_chosen and bool(self.marked)
                grown = replace(
                    grown, nodes=(*grown.nodes, name), marked=marked, has_chosen=has_chosen
                )
        numbered = list(enumerate(added, len(self.links)))
        usual = self.is_directed
        return replace(
            grown,
            added=self.added + len(added),
            links=(*self.links, *(Link(*grown.ends_of(each), *each.probability) for each in added)),
            one_way=self.one_way.union(
                i for i, each in numbered if (usual if each.is_one_way is None else each.is_one_way)
            ),
            link_risks={
                **self.link_risks,
                **{index: each.risks for index, each in numbered if each.risks},
            },
        )

    def with_down(self, nodes: Sequence[int]) -> "Network":
        """When every node is a terminal, one that is taken down stops being one."""
        changed = self.with_probability(nodes, IMPOSSIBLE)
        if len(nodes) == 1 and nodes[0] != self.source and not (self.marked and self.has_chosen):
            marked = self.marked or frozenset(range(len(self.nodes)))
            return replace(changed, marked=marked - {nodes[0]}, has_chosen=False)
        return changed
