"""Solve x (I - A) = s without a subtraction, so that small probabilities keep their precision.

x is the time spent in each working state. States are removed one at a time, and the moves through
each are added to its neighbours'. The pivot 1 - a(k,k) is taken as the sum of the moves that leave
k. Taking the state with the fewest neighbours first keeps a sparse chain sparse; once what is left
is small and dense, numpy finishes it.

Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State Distributions for Markov
Chains", Operations Research 33, 1985.
"""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from netcon.core.budget import Budget
from netcon.messages import message

Weight = Any  # A float, or a Decimal when a float's range or precision will not do.

_DENSE_STATES = 5000
_DENSE_WORK = 600
_ENTRY_BYTES = 220


class _Step(NamedTuple):
    state: int
    pivot: Weight
    arriving: dict[int, Weight]
    leaving: dict[int, Weight]


class Elimination:
    def __init__(self, moves: Sequence[Mapping[int, Weight]], budget: Budget) -> None:
        """`moves` are as a chain's: those to states past the last row are the failures."""
        self._budget = budget
        self._steps: list[_Step] = []
        self._dense: tuple[list[int], Any] | None = None
        size = len(moves)
        self._rows = [{j: w for j, w in row.items() if j < size} for row in moves]
        self._exits = [sum(w for j, w in row.items() if j >= size) for row in moves]
        self._sources: list[set[int]] = [set() for _ in range(size)]
        for state, row in enumerate(self._rows):
            for to in row:
                self._sources[to].add(state)
        self._entries = sum(map(len, self._rows))
        self._run(may_go_dense=all(isinstance(weight, float) for weight in moves[0].values()))

    def _work(self, state: int) -> int:
        return len(self._rows[state]) * len(self._sources[state])

    def _run(self, may_go_dense: bool) -> None:
        left = set(range(len(self._rows)))
        heap = sorted((self._work(state), state) for state in left)
        stage = message("progress.eliminating")
        while left:
            work, state = heapq.heappop(heap)
            if state not in left or work != self._work(state):
                continue
            if may_go_dense and work > _DENSE_WORK and len(left) <= _DENSE_STATES:
                self._finish_densely(sorted(left))
                return
            if work > _DENSE_WORK or len(left) % 1024 == 0:
                self._budget.check()
                self._budget.check_memory(self._entries * _ENTRY_BYTES)
                self._budget.show(stage, len(self._steps) / len(self._rows))
            left.remove(state)
            step = self._remove(state)
            for neighbour in step.arriving.keys() | step.leaving.keys():
                heapq.heappush(heap, (self._work(neighbour), neighbour))

    def _remove(self, state: int) -> _Step:
        leaving, exits = self._rows[state], self._exits
        pivot = exits[state] + sum(leaving.values())
        arriving = {source: self._rows[source].pop(state) for source in self._sources[state]}
        for source, weight in arriving.items():
            row, share = self._rows[source], weight / pivot
            exits[source] += share * exits[state]
            before = len(row)
            for to, onward in leaving.items():
                row[to] = row.get(to, 0) + share * onward
            row.pop(source, None)
            self._entries += len(row) - before
        for to in leaving:
            self._sources[to] |= arriving.keys()
            self._sources[to] -= {state, to}
        self._sources[state] = set()
        self._steps.append(_Step(state, pivot, arriving, leaving))
        return self._steps[-1]

    def _finish_densely(self, states: list[int]) -> None:
        import numpy as np

        size = len(states)
        self._budget.check_memory(self._entries * _ENTRY_BYTES + 16 * size**2)
        place = {state: index for index, state in enumerate(states)}
        a = np.zeros((size, size + 1))  # The last column holds the exits.
        for index, state in enumerate(states):
            row = self._rows[state]
            a[index, [*map(place.__getitem__, row), size]] = [*row.values(), self._exits[state]]
        with np.errstate(all="ignore"):
            for first in range(0, size, block := 128):
                self._budget.check()
                end = min(size, first + block)
                for k in range(first, end):
                    a[k, k + 1 :] += a[k, first:k] @ a[first:k, k + 1 :]
                    a[k, k] = a[k, k + 1 :].sum()
                    a[k + 1 :, k] += a[k + 1 :, first:k] @ a[first:k, k]
                    a[k + 1 :, k] /= a[k, k]
                a[end:, end:] += a[end:, first:end] @ a[first:end, end:]
        self._dense = (states, a)

    def occupancy(self, start: Sequence[Weight]) -> list[Weight]:
        """The time spent in each working state, given the mass that starts in each."""
        x = list(start)
        for state, pivot, _, leaving in self._steps:
            if share := x[state] / pivot:
                for to, weight in leaving.items():
                    x[to] += share * weight
        if self._dense:
            self._solve_densely(x, *self._dense)
        for state, pivot, arriving, _ in reversed(self._steps):
            x[state] = (x[state] + sum(x[i] * weight for i, weight in arriving.items())) / pivot
        return x

    @staticmethod
    def _solve_densely(x: list[Weight], states: list[int], a: Any) -> None:
        import numpy as np

        y = np.array([x[state] for state in states], float)
        with np.errstate(all="ignore"):
            for k in range(len(y)):
                y[k] /= a[k, k]
                y[k + 1 :] += y[k] * a[k, k + 1 : -1]
            for k in reversed(range(len(y))):
                y[k] += y[k + 1 :] @ a[k + 1 :, k]
        for state, value in zip(states, y.tolist(), strict=True):
            x[state] = value
