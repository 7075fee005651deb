"""A network drawn on its coordinates, or laid out by its distances when it has none."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from netcon.core.network import Network
from netcon.dialogue.events import Cell
from netcon.messages import clipped, message
from netcon.programs.pictures import Map

_SHADES = LinearSegmentedColormap.from_list("criticality", ["#c8cdd2", "#f4a742", "#b2182b"])
_DECADES = 3
_MOST_NAMES, _MOST_SPRUNG, _PIVOTS = 60, 250, 40


def _by_distances(graph: Any) -> dict[int, Any]:
    """Scaling from the distances to a few pivots (Brandes and Pich, 2006), refined when small."""
    if len(graph) < 4:
        return dict(nx.circular_layout(graph))
    nodes, columns = list(graph), list[Any]()
    for _ in range(min(_PIVOTS, len(nodes))):
        found = nx.single_source_shortest_path_length(
            graph, nodes[int(np.min(columns, axis=0).argmax()) if columns else 0]
        )
        apart = max(found.values()) + 1
        columns.append([found.get(node, apart) for node in nodes])
    squares = np.array(columns, float).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = left[:, :2] * sizes[:2] ** 0.5
    points += np.random.default_rng(0).normal(0, 0.01 * points.std() + 1e-9, points.shape)
    start = dict(zip(nodes, points, strict=True))
    return (
        dict(nx.kamada_kawai_layout(graph, pos=start))
        if len(nodes) <= _MOST_SPRUNG and nx.is_connected(graph)
        else start
    )


def _positions(network: Network) -> NDArray[np.float64]:
    graph = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(link[:2] for link in network.links)
    places = network.places
    if 2 * len(places) < len(graph):
        layout = _by_distances(graph)
        return np.array([layout[node] for node in graph])
    known = np.array([place[:2] for place in places.values()])
    points = np.array(
        [places[node][:2] if node in places else known.mean(axis=0) for node in graph]
    )
    for _ in range(20):  # A node with no coordinates settles among its neighbours.
        for node in graph.nodes - places.keys():
            points[node] = points[list(graph[node]) or [node]].mean(axis=0)
    if all(place.is_geographic for place in places.values()):
        points[:, 0] *= math.cos(math.radians(known[:, 1].mean()))
    return points


def _paths(network: Network, points: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """Parallel links bow apart."""
    seen, paths = Counter[frozenset[int]](), []
    for link in network.links:
        one, other = points[sorted(link[:2])]
        rank = seen[frozenset(link[:2])]
        seen[frozenset(link[:2])] += 1
        bow = (
            0.08
            * ((rank + 1) // 2)
            * (-1) ** rank
            * np.array([other[1] - one[1], one[0] - other[0]])
        )
        paths.append(np.array([one, (one + other) / 2 + bow, other]))
    return paths


def _draw_links(
    axes: Any, part: Map, paths: list[NDArray[np.float64]], text: Callable[[Cell], str]
) -> None:
    thin, first_new = 1.2 if len(paths) < 300 else 0.6, len(paths) - part.new_links
    if part.shares and (top := max(part.shares)) > 0:
        norm, order = LogNorm(top / 10**_DECADES, top), np.argsort(part.shares)
        shares = np.maximum(part.shares, top / 10**_DECADES)[order]
        widths = thin + 2.8 * np.asarray(norm(shares))
        lines = LineCollection(
            [paths[i] for i in order],
            array=shares,
            cmap=_SHADES,
            norm=norm,
            linewidths=widths,
            capstyle="round",
        )
        bar = axes.figure.colorbar(
            axes.add_collection(lines), ax=axes, shrink=0.5, extend="min", format="%g"
        )
        bar.set_label(text(message("importance.criticality")))
    else:
        axes.add_collection(LineCollection(paths[:first_new], colors="#9aa3ab", linewidths=thin))
        axes.add_collection(LineCollection(paths[first_new:], colors="#1a9850", linewidths=3))


def draw_map(axes: Any, part: Map, text: Callable[[Cell], str]) -> None:
    network, points = part.network, _positions(part.network)
    paths = _paths(network, points)
    _draw_links(axes, part, paths, text)
    for index in network.one_way if len(paths) < 500 else ():
        middle, head = paths[index][1], points[network.links[index].head]
        arrow = {
            "arrowstyle": "-|>",
            "color": "#555555",
            "linewidth": 0,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.annotate("", middle + (head - middle) / 4, middle, arrowprops=arrow)
    axes.scatter(*points.T, s=16 if len(points) <= _MOST_NAMES else 3, color="#30363d", zorder=3)
    named = set(range(len(points))) if len(points) <= _MOST_NAMES else set()
    if len(network.terminals) < len(points) / 2:
        chosen = sorted(network.terminals)
        axes.scatter(
            *points[chosen].T,
            s=70,
            marker="s",
            color="#2166ac",
            zorder=4,
            label=text(message("reliability.terminals")),
        )
        axes.legend(frameon=False, loc="lower left")
        named.update(chosen[:_MOST_NAMES])
    notable = (
        np.argsort(part.shares)[-4:]
        if part.shares
        else range(len(paths) - part.new_links, len(paths))
    )
    halo = [withStroke(linewidth=2, foreground="white")]
    for node in named.union(*(network.links[index][:2] for index in notable)):
        name = clipped(text(network.nodes[node]), 24)
        axes.annotate(
            name,
            points[node],
            (3, 3),
            textcoords="offset points",
            fontsize=7,
            path_effects=halo,
            zorder=5,
        )
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)
    axes.set_axis_off()
