"""Lee's method for an acyclic network: reduce, decompose, then sum over the unreached vertices.

Neck vertices become terminals, and the other `reductions` shrink what they can. Each nonseparable
component is then solved alone. Links that leave a terminal are moved to its source, since the
terminal must be reached anyway, and `lee_terms` does the rest in time 2^n for n non-terminals.

Lee, Chan, "Efficient Computation of the K-Terminal Reliability of Directed Acyclic Networks",
Naval Postgraduate School, 1983.
"""

from collections import Counter
from dataclasses import replace

from netcon.core.budget import Budget
from netcon.core.network import Graph
from netcon.core.probability import IMPOSSIBLE
from netcon.core.reliability.answer import Answer, Goal
from netcon.core.reliability.blocks import needed_blocks
from netcon.core.reliability.directed.lee_terms import Terms
from netcon.core.reliability.directed.paths import arcs_of, reached
from netcon.core.reliability.directed.reductions import Reducer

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


def by_lee(graph: Graph, goal: Goal, budget: Budget) -> Answer:
    """`graph` is acyclic. At the time limit the answer is bounds."""
    assert graph.source is not None
    arcs, counts = arcs_of(graph), Counter[str]()
    ahead = reached([graph.source], (arc[:2] for arc in arcs))
    if not graph.terminals <= ahead:
        return Answer(IMPOSSIBLE, "lee")
    whole = Reducer(graph.only([index for tail, _, index in arcs if tail in ahead]), counts)
    whole.mark_necks()
    whole.reduce()
    factor, sums = whole.factor, []
    for block in needed_blocks(whole.graph) or ():
        (source,) = block.vertices - {link.head for link in block.links}
        part = Reducer(block._replace(source=source), counts)
        part.move_to_source()
        factor = factor.both(part.factor)
        counts["components"] += 1
        if part.links:
            sums.append(Terms(part.links, part.terminals, source))
    counts["free"] = max((terms.free for terms in sums), default=0)
    answer = Terms.add_up(sums, factor, goal, budget)
    counts.update(terms=int(answer.statistics["terms"]))
    return replace(answer, statistics={}).noting(**{name: counts[name] for name in STATISTICS})
