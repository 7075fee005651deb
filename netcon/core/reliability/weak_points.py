"""Single points of failure: the links, nodes and shared risks whose loss alone parts the terminals.

With two-way links they are the bridges and cut vertices between terminals. With one-way links they
are the terminals' dominators. A terminal counts only if others depend on it.
"""

from collections import Counter
from typing import NamedTuple

from netcon.core.network import Graph, Network
from netcon.core.reliability.blocks import needed_indices
from netcon.core.reliability.directed.paths import arcs_of
from netcon.core.reliability.prepare import relevant_links


class Ends(NamedTuple):
    tail: str
    head: str


class WeakPoints(NamedTuple):
    links: tuple[Ends, ...]
    nodes: tuple[str, ...]
    risk_groups: tuple[str, ...]


def _by_blocks(graph: Graph) -> tuple[list[int], list[int]]:
    blocks = needed_indices(graph) or []
    uses = Counter(end for _, ends in blocks for end in ends)
    return [indices[0] for indices, _ in blocks if len(indices) == 1], [
        v for v in uses if uses[v] > 1
    ]


def _by_dominators(graph: Graph) -> tuple[list[int], list[int]]:
    import networkx as nx

    paths = nx.DiGraph()
    for tail, head, index in arcs_of(graph):
        nx.add_path(paths, (tail, (index, head), head))
    nearest, found = nx.immediate_dominators(paths, graph.source), set()
    for vertex in graph.terminals - {graph.source}:
        while (vertex := nearest[vertex]) != graph.source and vertex not in found:
            found.add(vertex)
    return [part[0] for part in found if isinstance(part, tuple)], [
        part for part in found if isinstance(part, int)
    ]


def weak_parts(network: Network) -> tuple[list[int], list[int], list[str]]:
    """The links and nodes by index, and the risks by name.

    None are listed if the terminals are apart already. Links that are down do not count.
    """
    whole = network.graph
    up = [
        index
        for index, link in enumerate(whole.links)
        if link.p != 0 and all(whole.switches[s].p for s in whole.switches_of(index))
    ]
    graph = whole.only(up)
    if not relevant_links(graph):
        return [], [], []
    links, nodes = (_by_blocks if graph.source is None else _by_dominators)(graph)
    groups = dict.fromkeys(name for names in network.link_risks.values() for name in names)
    spared = {
        name: [index for index in up if name not in network.link_risks.get(index, ())]
        for name in groups
    }
    return (
        [up[index] for index in sorted(links)],
        sorted(nodes),
        [name for name in groups if relevant_links(whole.only(spared[name])) is None],
    )


def weak_points(network: Network) -> WeakPoints:
    links, nodes, risks = weak_parts(network)
    ends = tuple(Ends(*network.names(network.links[index][:2])) for index in links)
    return WeakPoints(ends, network.names(nodes), tuple(risks))
