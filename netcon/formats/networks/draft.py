"""A network as a file gives it: some links may still lack a probability."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from netcon.core.exact import Exact
from netcon.core.names import tidy
from netcon.core.network.model import Link, Network, Place, Rates
from netcon.core.probability import CERTAIN, Probability
from netcon.core.reading import Remark
from netcon.errors import InputError, NetconError
from netcon.formats.tables.sheet import Sheet

MOST_NODES = 10_000_000
DEEPEST_NESTING = 100

UNKNOWN = Probability(math.nan, math.nan)

_new = tuple.__new__  # Twice as fast as calling a named tuple, which counts at a million links.


class DraftLink(NamedTuple):
    tail: int
    head: int
    probability: Probability | None
    line: int | None


@dataclass
class Draft:
    """Nodes go by their ids, which are their names unless they have labels."""

    format: str
    file: str | None = None
    nodes: dict[str, int] = field(default_factory=dict)
    links: list[DraftLink] = field(default_factory=list)
    marked: set[int] = field(default_factory=set)
    factor: Probability = CERTAIN
    is_directed: bool = False
    is_one_way: dict[int, bool] = field(default_factory=dict)  # For the links that say.
    # The format lists a two-way link once in each direction, so such pairs are merged by default.
    lists_arcs: bool = False
    sources: set[int] = field(default_factory=set)
    kinds: dict[str, set[int]] = field(default_factory=dict)  # As in `Network`.
    node_cells: dict[int, Mapping[str, str]] = field(default_factory=dict)  # Their attributes.
    node_rates: dict[int, Rates] = field(default_factory=dict)
    risk_rates: dict[str, Rates] = field(default_factory=dict)
    labels: dict[int, str] = field(default_factory=dict)
    places: dict[int, Place] = field(default_factory=dict)
    failing: dict[int, Probability] = field(default_factory=dict)
    risks: dict[str, Probability] = field(default_factory=dict)
    demands: list[tuple[int, int, Exact]] = field(default_factory=list)
    # Whatever else the file says of its links: by heading, then by link.
    columns: dict[str, dict[int, str]] = field(default_factory=dict)
    # Where a link stands for two arcs, the cells in which the second differs from the first.
    reverse_cells: dict[str, dict[int, str]] = field(default_factory=dict)
    columns_used: tuple[
        str, ...
    ] = ()  # Those that have had their say, and are gone from `columns`.
    positions: dict[str, int] = field(default_factory=dict)  # Of each column, in its sheet.
    nodes_down: set[int] = field(default_factory=set)
    lists_nodes: bool = True  # False if the nodes are known only by their links.
    beside: list[Sheet] = field(default_factory=list)  # The other sheets of its workbook.
    remarks: list[Remark] = field(default_factory=list)
    plain: Callable[[str], str] = str  # Takes the thousands marks out of a number in `columns`.

    def node(self, name: str) -> int:
        node = self.nodes.get(name)
        return self.nodes.setdefault(tidy(name), len(self.nodes)) if node is None else node

    def add(
        self, tail: str, head: str, probability: Probability | None, line: int | None = None
    ) -> None:
        self.links.append(_new(DraftLink, (self.node(tail), self.node(head), probability, line)))

    def describe(self, cells: Mapping[str, str]) -> None:
        """Say more of the link just added."""
        for heading, text in cells.items():
            if text:
                self.columns.setdefault(heading, {})[len(self.links) - 1] = text

    def placed(self, error: NetconError, link: int, heading: str = "") -> NetconError:
        """An error about a link names its line and cell, or its ends in a format with no lines."""
        tail, head, _, line = self.links[link]
        if line is None and error.key != "formats.at_link":
            names = self._names()[0]
            error = InputError(
                "formats.at_link", tail=names[tail], head=names[head], cause=error.message
            )
        return error.at(self.file, line, self.positions.get(heading))

    def _names(self) -> tuple[tuple[str, ...], dict[str, list[int]]]:
        """A label that several nodes share is followed by the id. Ids serve as names too."""
        if not self.labels:
            return tuple(self.nodes), {}
        labels = [self.labels.get(node, name) for name, node in self.nodes.items()]
        uses, aliases = Counter(labels), dict[str, list[int]]()
        for node, label in enumerate(labels):
            if uses[label] > 1:
                aliases.setdefault(label, []).append(node)
        names = [
            f"{label} [{key}]" if uses[label] > 1 else label
            for label, key in zip(labels, self.nodes, strict=True)
        ]
        return tuple(names), {
            key: [node] for key, node in self.nodes.items() if key not in uses
        } | aliases

    def network(self) -> Network:
        """Some of its links may be `UNKNOWN`."""
        if not self.nodes:
            raise InputError("network.empty").at(self.file)
        names, aliases = self._names()
        candidates = range(len(self.links)) if self.is_directed else self.is_one_way
        network = Network(
            names,
            tuple([_new(Link, link[:2] + (link[2] or UNKNOWN)) for link in self.links]),
            frozenset(self.marked),
            self.factor,
            frozenset(index for index in candidates if self.is_one_way.get(index, True)),
            failing=self.failing,
            risks=self.risks,
            aliases=aliases,
            places=self.places,
            node_rates=self.node_rates,
            risk_rates=self.risk_rates,
            kinds={kind: frozenset(nodes) for kind, nodes in self.kinds.items()},
        )
        return network.with_sources(self.sources) if self.sources else network


class Built(NamedTuple):
    """A network, and the draft whose links match its first ones one for one."""

    draft: Draft
    network: Network
