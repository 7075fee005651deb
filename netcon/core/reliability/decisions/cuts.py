"""The likeliest minimal cuts: links and nodes whose failure, and no less, parts the terminals.

With weights -ln q, the likeliest cut is a minimum cut. The next ones come by Lawler's partition:
any other cut keeps the first few parts of one already found and spares the next. Each terminal
starts its own search, with the earlier terminals held on the source's side.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.flow.maximum import MaximumFlow
from netcon.core.network import Graph, Network
from netcon.core.reliability.directed.paths import arcs_of, reached
from netcon.core.reliability.prepare import relevant_links
from netcon.core.reliability.weak_points import Ends
from netcon.messages import message

_SCALE, _UNCUTTABLE = 2**22, 2**38


class Cut(NamedTuple):
    probability: float  # That all its parts have failed.
    links: tuple[Ends, ...]
    nodes: tuple[str, ...]


class _Branch(NamedTuple):
    weight: int
    terminal: int  # Its place among the terminals.
    kept: tuple[int, ...]
    spared: tuple[int, ...]
    rest: tuple[int, ...]


class _Search:
    """A link's part number is its index, and vertex v's is ~v. Node 2v leads to node 2v + 1."""

    def __init__(self, graph: Graph) -> None:
        source = min(graph.terminals) if graph.source is None else graph.source
        self.start, self.goals = (
            2 * source,
            [2 * end + 1 for end in sorted(graph.terminals - {source})],
        )
        self.q = {index: link.q for index, link in enumerate(graph.links)}
        self.q |= {~v: graph.switches[v].q if v in graph.switches else 0.0 for v in graph.vertices}
        self.arcs = [(2 * tail + 1, 2 * head, index) for tail, head, index in arcs_of(graph)]
        self.arcs += [(2 * vertex, 2 * vertex + 1, ~vertex) for vertex in sorted(graph.vertices)]
        self.arcs = [arc for arc in self.arcs if self.q[arc[2]] < 1]
        self.weights = {
            part: int(-math.log(q) * _SCALE) + 1 if q else _UNCUTTABLE for part, q in self.q.items()
        }
        self.places: dict[int, list[int]] = {}
        for place, (_, _, part) in enumerate(self.arcs):
            self.places.setdefault(part, []).append(place)
        self.solver = MaximumFlow(
            [tail for tail, _, _ in self.arcs] + [self.start + 1] * len(self.goals),
            [head for _, head, _ in self.arcs] + self.goals,
            [self.weights[part] for _, _, part in self.arcs] + [0] * len(self.goals),
        )
        self.held = 0

    def parts(self, cut: set[int]) -> bool:
        return not reached(
            [self.start], (arc[:2] for arc in self.arcs if arc[2] not in cut)
        ).issuperset(self.goals)

    def set_weights(self, weights: dict[int, int]) -> None:
        for part, weight in weights.items():
            for place in self.places[part]:
                self.solver.set_capacity(place, weight)

    def best(
        self, terminal: int, kept: tuple[int, ...], spared: tuple[int, ...], *, lazily: bool = False
    ) -> Iterator[_Branch]:
        """The lightest cut of a branch, if it has one. `lazily`, its parts are left to be found."""
        for earlier in range(min(terminal, self.held), max(terminal, self.held)):
            self.solver.set_capacity(len(self.arcs) + earlier, _UNCUTTABLE * (earlier < terminal))
        self.held = terminal
        self.set_weights(dict.fromkeys(kept, 0) | dict.fromkeys(spared, _UNCUTTABLE))
        weight = self.solver.solve(self.start, self.goals[terminal])
        self.set_weights({part: self.weights[part] for part in kept + spared})
        if weight < _UNCUTTABLE:
            side = set() if lazily else self.solver.side()
            rest = (
                [part for tail, head, part in self.arcs if tail in side and head not in side]
                if side
                else []
            )
            weight += sum(map(self.weights.__getitem__, kept))
            yield _Branch(
                weight, terminal, kept, spared, tuple(part for part in rest if part not in kept)
            )

    def cuts(self, budget: Budget) -> Iterator[frozenset[int]]:
        heap = sorted(
            b
            for goal in budget.checked(range(len(self.goals)))
            for b in self.best(goal, (), (), lazily=True)
        )
        seen: set[frozenset[int]] = set()
        while heap:
            budget.check()
            branch = heapq.heappop(heap)
            _, terminal, kept, spared, rest = (
                branch if branch.spared else next(self.best(branch.terminal, (), ()))
            )
            cut = frozenset(kept + rest)
            if cut not in seen and not any(self.parts(set(cut - {part})) for part in cut):
                seen.add(cut)
                yield cut
            for index, part in enumerate(rest):
                for child in self.best(terminal, kept + rest[:index], (*spared, part)):
                    heapq.heappush(heap, child)


def likeliest_cuts(network: Network, most: int, budget: Budget) -> tuple[Cut, ...]:
    """Shared risks are left out. Raises `LimitError` when time is up."""
    indices = relevant_links(network.graph) if most else None
    if not indices:
        return ()
    budget.show(message("progress.cuts"))
    graph, found = network.graph.only(indices), []
    search = _Search(graph)
    for _, cut in zip(range(0 if search.parts(set()) else most), search.cuts(budget), strict=False):
        links = tuple(
            Ends(*network.names(graph.links[part][:2])) for part in sorted(cut) if part >= 0
        )
        nodes = network.names(sorted(~part for part in cut if part < 0))
        found.append(Cut(math.prod(search.q[part] for part in cut), links, nodes))
    return tuple(found)
