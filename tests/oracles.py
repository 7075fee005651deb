"""Answers by brute force, and the graphs to try them on. Nothing here shares code with netcon."""

import math
from itertools import combinations, product

import pytest
from hypothesis import strategies as st

from netcon.core.network import Graph, Link

PROBABILITIES = st.one_of(
    st.integers(1, 99).map(lambda n: (n / 100, (100 - n) / 100)),
    st.sampled_from([(0.0, 1.0), (1.0, 0.0), (1 - 1e-9, 1e-9), (1e-9, 1 - 1e-9), (0.9, 0.1)]),
)


def reached(start, arcs):
    seen, size = {start}, 0
    while size < len(seen):
        size = len(seen)
        seen |= {head for tail, head in arcs if tail in seen}
    return seen


def connects(links, terminals):
    arcs = [arc for tail, head, *_ in links for arc in ((tail, head), (head, tail))]
    return not terminals or set(terminals) <= reached(min(terminals), arcs)


def outcomes(parts):
    """Every subset of independent parts, each ending in p and q, with its probability."""
    possible = [[up for up in (True, False) if part[-2 if up else -1]] for part in parts]
    for states in product(*possible):
        pairs = list(zip(parts, states, strict=True))
        weight = math.prod(part[-2] if is_up else part[-1] for part, is_up in pairs)
        yield [part for part, is_up in pairs if is_up], weight


def split(weighted):
    sums = {True: [], False: []}
    for works, weight in weighted:
        sums[works].append(weight)
    return math.fsum(sums[True]), math.fsum(sums[False])


def enumerated(graph):
    """Reliability and unreliability, each summed over the states of all the links."""
    return split((connects(up, graph.terminals), weight) for up, weight in outcomes(graph.links))


def close(expected, tolerance=1e-11):
    return pytest.approx(expected, rel=tolerance, abs=1e-300)


@st.composite
def multigraphs(draw, most_vertices=7, most_links=11, loops=True):
    """Any shape: parallel links, self-loops, pendant parts and separate pieces."""
    vertex = st.integers(0, draw(st.integers(1, most_vertices - 1)))
    ends = st.tuples(vertex, vertex).filter(lambda pair: loops or pair[0] != pair[1])
    size = draw(st.integers(2, most_links))
    links = [Link(*draw(ends), *draw(PROBABILITIES)) for _ in range(size)]
    vertices = sorted({end for link in links for end in link[:2]})
    some = st.sets(st.sampled_from(vertices), min_size=min(2, len(vertices)))
    return Graph(links, frozenset(draw(st.one_of(some, st.just(vertices)))))


@st.composite
def meshes(draw):
    """Dense enough that the reductions leave something to solve."""
    pairs = draw(st.permutations(list(combinations(range(draw(st.integers(5, 6))), 2))))
    links = [Link(*pair, *draw(PROBABILITIES)) for pair in pairs[: draw(st.integers(9, 11))]]
    vertices = sorted({end for link in links for end in link[:2]})
    return Graph(links, frozenset(draw(st.sets(st.sampled_from(vertices), min_size=2))))


def uniform(pairs, terminals=None, p=0.9):
    links = [Link(tail, head, p, 1 - p) for tail, head in pairs]
    return Graph(links, frozenset(terminals or {end for pair in pairs for end in pair}))


def complete(size):
    return list(combinations(range(1, size + 1), 2))


def prism(size):
    return [
        pair
        for i in range(1, size + 1)
        for pair in ((i, i % size + 1), (i, i + size), (i + size, i % size + 1 + size))
    ]


def grid(rows, columns):
    cells = {(r, c): r * columns + c + 1 for r in range(rows) for c in range(columns)}
    return [
        (cells[r, c], cells[near])
        for r, c in cells
        for near in ((r, c + 1), (r + 1, c))
        if near in cells
    ]


def complete_graph_reliability(size, p):
    """Gilbert's recurrence for all nodes of K(size), in exact fractions."""
    known = [None, 1]
    for n in range(2, size + 1):
        parts = (math.comb(n - 1, k - 1) * known[k] * (1 - p) ** (k * (n - k)) for k in range(1, n))
        known.append(1 - sum(parts))
    return known[size]
