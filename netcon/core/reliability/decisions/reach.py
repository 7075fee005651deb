"""The reliability from one node to every other.

Give every vertex a link that never works to one new terminal. The unreliability with v's link
working is that between the source and v, so one backward pass gives them all. When that does not
fit, or a cluster is at hand, each pair is solved alone.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.network import Graph, Link, Network
from netcon.core.probability import IMPOSSIBLE, Probability
from netcon.core.reliability.caveats import Caveats, caveats_of
from netcon.core.reliability.decisions.sensitivity import effects
from netcon.core.reliability.decisions.variants import solve_each
from netcon.core.reliability.directed.paths import arcs_of, reached
from netcon.core.reliability.prepare import terminals_working
from netcon.core.reliability.solve import Request
from netcon.core.reliability.tables.circuit import circuit_of, plan_for
from netcon.core.reliability.tables.plan import Plan, plan_of
from netcon.errors import LimitError


class Target(NamedTuple):
    node: str
    reliability: float
    unreliability: float
    exact: bool
    unreliability_bounds: tuple[float, float]
    confidence: float


@dataclass(frozen=True, kw_only=True)
class ReachResult(Caveats):
    source: str
    exact: bool
    targets: tuple[Target, ...]  # Worst first.


def _with_probes(plan: Plan, sink: int, budget: Budget) -> tuple[Plan, list[int]]:
    """Each vertex's new link is joined to one of its own links before anything else."""
    graph, before = plan.graph, len(plan.graph.links)
    host = {
        end: index
        for index, link in enumerate(graph.links)
        for end in link[:2]
        if end not in graph.terminals
    }
    links = graph.links + [Link(vertex, sink, 0.0, 1.0) for vertex in host]
    table, tree = list(range(before)), []
    for probe, link in enumerate(host.values(), before):
        tree.append((table[link], probe))
        table[link] = len(links) + len(tree) - 1
    for left, right in plan.tree:
        tree.append((table[left], table[right]))
        table.append(len(links) + len(tree) - 1)
    one_way = graph.one_way.union(range(before, len(links)) if graph.source is not None else ())
    whole = graph._replace(links=links, terminals=graph.terminals | {sink}, one_way=one_way)
    return replace(plan_of(whole, tree, budget), tangle=plan.tangle), list(host)


def _at_once(graph: Graph, source: int, sink: int, budget: Budget) -> dict[int, Probability]:
    arcs = arcs_of(graph)
    ahead = reached([source], (arc[:2] for arc in arcs))
    indices = sorted({index for tail, _, index in arcs if tail in ahead})
    if not indices:
        return {}
    plan, vertices = _with_probes(
        plan_for(graph.with_sure_terminals().only(indices), budget), sink, budget
    )
    probes, factor = (
        effects(circuit_of(plan, budget)).links[-len(vertices) :],
        terminals_working(graph),
    )
    return {
        v: factor.both(Probability(probe.rise, probe.if_up))
        for v, probe in zip(vertices, probes, strict=True)
    }


def reach_from(network: Network, source: int, request: Request, budget: Budget) -> ReachResult:
    network = replace(
        network, marked=frozenset([source]), source=source if network.one_way else None
    )
    others, targets = [node for node in range(len(network.nodes)) if node != source], None
    with suppress(LimitError):
        if budget.executor is budget.executor.cores:
            found = _at_once(
                network.graph, source, len(network.nodes) + len(network.risks), budget.share(0.5)
            )
            values = (network.factor.both(found.get(node, IMPOSSIBLE)).tidy() for node in others)
            targets = [
                Target(name, p, q, True, (q, q), 1)
                for name, (p, q) in zip(network.names(others), values, strict=True)
            ]
    if targets is None:
        results = (
            solve_each([network.with_terminals([source, node]) for node in others], request, budget)
            if others
            else []
        )
        targets = [
            Target(
                name, r.reliability, r.unreliability, r.exact, r.unreliability_bounds, r.confidence
            )
            for name, r in zip(network.names(others), results, strict=True)
        ]
    targets.sort(key=lambda target: (-target.unreliability, target.reliability))
    return ReachResult(
        **caveats_of(network),
        source=network.nodes[source],
        exact=all(t.exact for t in targets),
        targets=tuple(targets),
    )
