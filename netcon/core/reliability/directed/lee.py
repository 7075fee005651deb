"""Lee's method for an acyclic network: reduce, decompose, then sum over the unreached vertices.

    neck         a vertex on every path to some terminal becomes a terminal
    deletion     a non-terminal that no link leaves goes
    parallel     q = qa qb
    series       a non-terminal with one link in and one out:  p = pa pb
    contraction  a terminal with one link in merges into its tail, and M takes that link's p

Each nonseparable component is then solved alone. Links that leave a terminal are moved to its
source, since the terminal must be reached anyway, and `lee_terms` does the rest in time 2^n for n
non-terminals.

Lee, Chan, "Efficient Computation of the K-Terminal Reliability of Directed Acyclic Networks",
Naval Postgraduate School, 1983.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from netcon.core.budget import Budget
from netcon.core.network import Graph, Link
from netcon.core.probability import CERTAIN, IMPOSSIBLE, Probability
from netcon.core.reliability.answer import Answer, Goal
from netcon.core.reliability.blocks import needed_blocks
from netcon.core.reliability.directed.lee_terms import Terms
from netcon.core.reliability.directed.paths import arcs_of, in_order, reached

STATISTICS = (
    "necks",
    "deletions",
    "parallel",
    "series",
    "contractions",
    "components",
    "moved",
    "free",
    "terms",
)


class _Reducer:
    def __init__(
        self, links: Iterable[Link], terminals: Iterable[int], source: int, counts: Counter[str]
    ) -> None:
        self.into: dict[int, dict[int, Probability]] = defaultdict(dict)
        self.out_of: dict[int, dict[int, Probability]] = defaultdict(dict)
        self.terminals, self.source, self.counts = set(terminals), source, counts
        self.factor = CERTAIN
        self.pending: list[int] = []
        for link in links:
            self.connect(link.tail, link.head, link.probability)

    @property
    def links(self) -> list[Link]:
        return [
            Link(tail, head, *p) for head, tails in self.into.items() for tail, p in tails.items()
        ]

    def connect(self, tail: int, head: int, probability: Probability) -> None:
        if tail in self.into[head]:
            probability = probability.either(self.into[head][tail])
            self.counts["parallel"] += 1
        self.into[head][tail] = self.out_of[tail][head] = probability
        self.pending += (tail, head)

    def cut(self, tail: int, head: int) -> Probability:
        self.pending += (tail, head)
        del self.out_of[tail][head]
        return self.into[head].pop(tail)

    def move(self, tail: int, to: int) -> int:
        heads = list(self.out_of[tail])
        for head in heads:
            self.connect(to, head, self.cut(tail, head))
        return len(heads)

    def mark_necks(self) -> None:
        """The necks are the terminals' dominators. A vertex's nearest is where its tails' meet."""
        order = in_order(link[:2] for link in self.links) or []
        place, nearest = {vertex: index for index, vertex in enumerate(order)}, dict[int, int]()
        for vertex in order[1:]:
            common, *others = self.into[vertex]
            for other in others:
                while common != other:
                    if place[common] < place[other]:
                        common, other = other, common
                    common = nearest[common]
            nearest[vertex] = common
        for vertex in reversed(order[1:]):
            if vertex in self.terminals and nearest[vertex] not in self.terminals:
                self.terminals.add(nearest[vertex])
                self.counts["necks"] += 1

    def reduce(self) -> None:
        while self.pending:
            vertex = self.pending.pop()
            tails, heads = self.into[vertex], self.out_of[vertex]
            if vertex in self.terminals and len(tails) == 1:
                (tail,) = tails
                self.factor = self.factor.both(self.cut(tail, vertex))
                self.move(vertex, tail)
                self.terminals.remove(vertex)
                self.terminals.add(tail)
                self.counts["contractions"] += 1
            elif vertex not in self.terminals and tails and not heads:
                for tail in list(tails):
                    self.cut(tail, vertex)
                self.counts["deletions"] += 1
            elif vertex not in self.terminals and len(tails) == len(heads) == 1:
                (tail,), (head,) = tails, heads
                self.connect(tail, head, self.cut(tail, vertex).both(self.cut(vertex, head)))
                self.counts["series"] += 1

    def move_to_source(self) -> None:
        """A contraction can make a new terminal, whose links then move too."""
        while tails := [v for v in sorted(self.terminals) if v != self.source and self.out_of[v]]:
            self.counts["moved"] += sum(self.move(tail, self.source) for tail in tails)
            self.reduce()


def by_lee(graph: Graph, goal: Goal, budget: Budget) -> Answer:
    """`graph` is acyclic. At the time limit the answer is bounds."""
    assert graph.source is not None
    arcs, counts = arcs_of(graph), Counter[str]()
    ahead = reached([graph.source], (arc[:2] for arc in arcs))
    if not graph.terminals <= ahead:
        return Answer(IMPOSSIBLE, "lee")
    links = [
        Link(tail, head, *graph.links[index].probability)
        for tail, head, index in arcs
        if tail in ahead
    ]
    whole = _Reducer(links, graph.terminals, graph.source, counts)
    whole.mark_necks()
    whole.reduce()
    factor, sums = whole.factor, []
    for block in needed_blocks(Graph(whole.links, frozenset(whole.terminals))) or ():
        (source,) = block.vertices - {link.head for link in block.links}
        part = _Reducer(block.links, block.terminals, source, counts)
        part.move_to_source()
        factor = factor.both(part.factor)
        counts["components"] += 1
        if part.links:
            sums.append(Terms(part.links, part.terminals, source))
    counts["free"] = max((terms.free for terms in sums), default=0)
    return Terms.add_up(sums, factor, goal, budget).noting(
        **{name: counts[name] for name in STATISTICS[:-1]}
    )
