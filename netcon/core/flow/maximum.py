"""Maximum flows and minimum cuts: OR-Tools, or networkx for numbers that could overflow it."""

from collections.abc import Sequence

import numpy as np
from ortools.graph.python import max_flow

LARGEST = 2**62


class MaximumFlow:
    def __init__(
        self, tails: Sequence[int], heads: Sequence[int], capacities: Sequence[int]
    ) -> None:
        self._arcs = (tails, heads, capacities)
        self._ends = (0, 0)
        self._flows: list[int] = []
        self._solver = max_flow.SimpleMaxFlow() if sum(capacities) < LARGEST else None
        if self._solver:
            self._solver.add_arcs_with_capacity(
                np.array(tails, np.int32), np.array(heads, np.int32), np.array(capacities, np.int64)
            )

    def set_capacity(self, arc: int, capacity: int) -> None:
        """Only where the capacities are small enough for OR-Tools."""
        assert self._solver
        self._solver.set_arc_capacity(arc, capacity)

    def solve(self, source: int, sink: int) -> int:
        self._ends = (source, sink)
        if not self._solver:
            return self._solve_unbounded(source, sink)
        for end in (source, sink):
            if end >= self._solver.num_nodes():  # It knows no node past the last that has an arc.
                self._solver.add_arc_with_capacity(end, end, 0)
        status = self._solver.solve(source, sink)
        assert status == self._solver.OPTIMAL, status
        return int(self._solver.optimal_flow())

    def _solve_unbounded(self, source: int, sink: int) -> int:
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from((source, sink))
        # A node in the middle of each arc keeps parallel ones apart.
        for arc, (tail, head, capacity) in enumerate(zip(*self._arcs, strict=True)):
            if tail != head:
                nx.add_path(graph, (tail, ~arc, head), capacity=capacity)
        value, flows = nx.maximum_flow(graph, source, sink)
        self._flows = [
            flows[~arc][head] if ~arc in flows else 0 for arc, head in enumerate(self._arcs[1])
        ]
        return int(value)

    def flows(self) -> list[int]:
        if self._solver:
            self._flows = self._solver.flows(np.arange(len(self._arcs[0]), dtype=np.int32)).tolist()
        return self._flows

    def side(self, *, of_sink: bool = False) -> set[int]:
        """The smallest side of a minimum cut that holds the source, or the sink."""
        if self._solver:
            cut = (
                self._solver.get_sink_side_min_cut
                if of_sink
                else self._solver.get_source_side_min_cut
            )
            return set(cut())
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self._ends)
        for tail, head, capacity, flow in zip(*self._arcs, self._flows, strict=True):
            graph.add_edges_from([(tail, head)] * (flow < capacity) + [(head, tail)] * (flow > 0))
        end = self._ends[of_sink]
        return {end, *(nx.ancestors if of_sink else nx.descendants)(graph, end)}
