"""The reliability from one node to every other.

Give every vertex a link that never works to one new terminal. The unreliability with v's link
working is that between the source and v, so one backward pass gives them all. When that does not
fit, or a cluster is at hand, one run of sampling estimates them all. Pairs are then solved alone,
worst first, while time lasts.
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
from netcon.core.reliability.sampling.estimate import CONFIDENCE, estimates_by_vertex
from netcon.core.reliability.solve import Request
from netcon.core.reliability.tables.circuit import circuit_of, plan_for
from netcon.core.reliability.tables.plan import Plan, plan_of
from netcon.errors import LimitError
from netcon.messages import message

_SAMPLING, _PAIR_SECONDS = 0.25, 2.0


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


def _within_reach(graph: Graph, source: int) -> Graph:
    arcs = arcs_of(graph)
    ahead = reached([source], (arc[:2] for arc in arcs))
    return graph.only(sorted({index for tail, _, index in arcs if tail in ahead}))


def _at_once(graph: Graph, sink: int, budget: Budget) -> dict[int, Probability]:
    plan, vertices = _with_probes(plan_for(graph.with_sure_terminals(), budget), sink, budget)
    probes, factor = (
        effects(circuit_of(plan, budget)).links[-len(vertices) :],
        terminals_working(graph),
    )
    return {
        v: factor.both(Probability(probe.rise, probe.if_up))
        for v, probe in zip(vertices, probes, strict=True)
    }


def _exact(network: Network, node: int, value: Probability) -> Target:
    p, q = network.factor.both(value).tidy()
    return Target(network.nodes[node], p, q, True, (q, q), 1)


def _one_by_one(
    network: Network, graph: Graph, request: Request, budget: Budget
) -> dict[int, Target]:
    (source,), targets = graph.terminals, {}
    budget.show(message("progress.evaluating"))
    for node, answer in estimates_by_vertex(graph, request.seed, budget.share(_SAMPLING)).items():
        value, worst, best = map(network.factor.both, (answer.value, *(answer.bounds or ())))
        targets[node] = Target(network.nodes[node], *value, False, (best.q, worst.q), CONFIDENCE)
    alone = dict.fromkeys(targets, 1.0)  # Where no sample failed, this orders the nodes.
    for _, head, link in arcs_of(graph):
        alone[head] *= graph.links[link].q
    nodes = sorted(
        targets.keys() - {source}, key=lambda v: (-targets[v].unreliability, -alone[v], v)
    )
    pairs = (network.with_terminals([source, node]) for node in nodes)
    least = min(_PAIR_SECONDS, budget.remaining / 4)
    for node, r in zip(nodes, solve_each(pairs, len(nodes), request, budget, least), strict=False):
        (low, high), sampled = r.unreliability_bounds, targets[node].unreliability_bounds
        if high - low < sampled[1] - sampled[0]:
            figures = (r.reliability, r.unreliability, r.exact, (low, high), r.confidence)
            targets[node] = Target(network.nodes[node], *figures)
    return targets


def _targets(network: Network, source: int, request: Request, budget: Budget) -> dict[int, Target]:
    graph = _within_reach(network.graph, source)
    if not graph.links:
        return {}
    with suppress(LimitError):
        if budget.is_local:
            found = _at_once(graph, len(network.nodes) + len(network.risks), budget.share(0.5))
            return {node: _exact(network, node, value) for node, value in found.items()}
    return _one_by_one(network, graph, request, budget)


def reach_from(network: Network, source: int, request: Request, budget: Budget) -> ReachResult:
    network = replace(
        network, marked=frozenset([source]), source=source if network.one_way else None
    )
    found = _targets(network, source, request, budget)
    others = (node for node in range(len(network.nodes)) if node != source)
    targets = [found.get(node) or _exact(network, node, IMPOSSIBLE) for node in others]
    targets.sort(key=lambda target: (-target.unreliability, target.reliability))
    return ReachResult(
        **caveats_of(network),
        source=network.nodes[source],
        exact=all(t.exact for t in targets),
        targets=tuple(targets),
    )
