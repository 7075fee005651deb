"""Write the example networks that are computed rather than typed. Needs the `benchmarks` extra."""

import math
import random
from pathlib import Path

import networkx as nx
import topohub
from scipy.spatial import Delaunay

FOLDER = Path(__file__).parent.parent / "data" / "networks"

# A round planning figure for buried fibre: a cut a year for each 500 km, repaired in 12 hours.
CUTS_A_KM_A_YEAR, REPAIR_HOURS = 1 / 500, 12


def availability(kilometres):
    return 1 / (1 + kilometres * CUTS_A_KM_A_YEAR * REPAIR_HOURS / 8766)


def write(name, comment, links):
    rows = [f"{tail} {head} {availability(length):.7f}" for tail, head, length in links]
    (FOLDER / f"{name}.txt").write_text("\n".join([f"# {comment}", *rows, ""]))


def carrier(nodes=754, links=899):
    """Towns joined by their shortest spanning tree, then by the links that save most detour."""
    chance = random.Random(754)
    towns = [(chance.uniform(0, 1800), chance.uniform(0, 1100)) for _ in range(nodes)]
    candidates = nx.Graph()
    for a, b, c in Delaunay(towns).simplices.tolist():
        for u, v in ((a, b), (b, c), (a, c)):
            candidates.add_edge(u, v, weight=math.dist(towns[u], towns[v]))
    network = nx.minimum_spanning_tree(candidates)
    spare = sorted(edge for edge in candidates.edges(data="weight") if edge[2] < 110)
    while network.number_of_edges() < links:
        u, v, length = max(
            chance.sample(spare, 25),
            key=lambda edge: nx.shortest_path_length(network, *edge[:2]) / edge[2],
        )
        network.add_edge(u, v, weight=length)
    return sorted((u + 1, v + 1, length) for u, v, length in network.edges(data="weight"))


def write_germany50():
    source = nx.node_link_graph(topohub.get("sndlib/germany50", use_names=True), edges="edges")
    graph = nx.Graph()
    for tail, head, length in sorted(source.edges(data="dist")):
        graph.add_edge(tail, head, availability=round(availability(length), 7))
    for city, attributes in graph.nodes.items():
        attributes["longitude"], attributes["latitude"] = source.nodes[city]["pos"]
    nx.write_graphml(graph, FOLDER / "germany50.graphml")


if __name__ == "__main__":
    write("carrier", "A made-up regional fibre carrier. See data/README.md.", carrier())
    write_germany50()
