"""Branch and bound over sets of candidate links, best bound first.

The bound is the relaxation's, less the most that the money left could buy if links came in
fractions and their gains added up. Only a set that the bound cannot rule out is solved.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from netcon.core.budget import Budget
from netcon.core.compiled import Array
from netcon.core.exact import Exact, common_denominator
from netcon.core.reliability.decisions.relaxation import Relaxation

Chosen = frozenset[int]

_ROUNDING = 1e-11  # Two unreliabilities this close are the same.
_MOST_WAITING = 1_000_000


class Found(NamedTuple):
    chosen: Chosen
    gap: float  # The share by which some other set might still do better; 0 when proven.


class Search:
    def __init__(
        self,
        relaxation: Relaxation,
        q: Sequence[float],
        costs: Sequence[Exact],
        unreliability: Callable[[Chosen], float],
    ) -> None:
        self._weights, self._costs, self._solve = relaxation.weights, costs, unreliability
        self._sparing = np.where(relaxation.crossing, np.array(q), 1.0)
        self._saving = 1 - self._sparing
        self._prices = np.array([float(cost) for cost in costs])
        self.everything = frozenset(range(len(costs)))
        self.grain = Fraction(1, common_denominator(costs))  # Every cost is a multiple of it.

    def cost(self, chosen: Chosen) -> Exact:
        return sum(self._costs[index] for index in chosen)

    def _outlook(
        self, chosen: Chosen, free: list[int]
    ) -> tuple[float, list[int], Array, Array, float]:
        """The bound; `free` by gain for money; their running costs and gains; the floor."""
        left = self._weights * self._sparing[:, list(chosen)].prod(axis=1)
        gains, prices = (left @ self._saving)[free], self._prices[free]
        with np.errstate(all="ignore"):
            order = np.argsort(-np.where(prices > 0, gains / prices, np.inf), kind="stable")
        floor = float(left @ self._sparing[:, free].prod(axis=1))
        spent, gained = (
            np.append(0.0, prices[order].cumsum()),
            np.append(0.0, gains[order].cumsum()),
        )
        return (
            float(left.sum()),
            [free[index] for index in order],
            spent,
            gained * (1 + _ROUNDING),
            floor,
        )

    def _affordable(self, among: Chosen, funds: Exact) -> list[int]:
        return [index for index in sorted(among) if self._costs[index] <= funds]

    def greedy(self, funds: Exact) -> Iterator[Chosen]:
        """Ever larger sets, each adding the best gain for money that the bound sees."""
        chosen: Chosen = frozenset()
        yield chosen
        while free := self._affordable(self.everything - chosen, funds - self.cost(chosen)):
            chosen |= {self._outlook(chosen, free)[1][0]}
            yield chosen

    def trimmed(self, chosen: Chosen, most: float, budget: Budget) -> Chosen:
        """Without the links, dearest first, not needed to keep the unreliability at `most`."""
        for index in sorted(chosen, key=lambda index: (self._costs[index], index), reverse=True):
            fewer = chosen - {index}
            may_do = budget.remaining > 0 and self._outlook(fewer, [])[0] <= most * (
                1 + 2 * _ROUNDING
            )
            chosen = fewer if may_do and self._solve(fewer) <= most * (1 + _ROUNDING) else chosen
        return chosen

    def best_within(self, funds: Exact, budget: Budget) -> Found:
        *_, best = self.greedy(funds)
        least, heap = self._solve(best), list[tuple[float, int, Chosen, Chosen, int | None]]()

        def consider(chosen: Chosen, refused: Chosen, at_least: float) -> None:
            rest = funds - self.cost(chosen)
            free = self._affordable(self.everything - chosen - refused, rest)
            if self.cost(frozenset(free)) <= rest:
                chosen, rest, free = chosen.union(free), rest - self.cost(frozenset(free)), []
            if free or not self._affordable(
                refused, rest
            ):  # Else a larger set is in another branch.
                now, order, spent, gained, floor = self._outlook(chosen, free)
                bound = max(at_least, floor, now - float(np.interp(float(rest), spent, gained)))
                if bound < least * (1 - _ROUNDING):
                    heapq.heappush(
                        heap, (bound, -next(numbers), chosen, refused, order[0] if order else None)
                    )

        numbers = count()
        consider(frozenset(), frozenset(), 0.0)
        while heap and heap[0][0] < least * (1 - _ROUNDING):
            if budget.remaining < 0 or len(heap) > _MOST_WAITING:
                return Found(best, 1 - heap[0][0] / least)
            bound, _, chosen, refused, pivot = heapq.heappop(heap)
            if pivot is not None:
                consider(chosen, refused | {pivot}, bound)
                consider(chosen | {pivot}, refused, bound)
            elif (value := self._solve(chosen)) < least:
                best, least = chosen, value
        return Found(best, 0.0)

    def cheapest_for(self, most: float, budget: Budget) -> Found | None:
        """None if not even every candidate together brings the unreliability down to `most`."""
        allowed = most * (1 + _ROUNDING)
        sets = self.greedy(self.cost(self.everything))
        first = next(
            (s for s in sets if self._outlook(s, [])[0] <= allowed and self._solve(s) <= allowed),
            None,
        )
        if first is None:
            return None
        best = self.trimmed(first, most, budget)
        heap: list[tuple[Exact, int, Chosen, Chosen, int]] = []
        grain, numbers = self.grain, count()

        def consider(chosen: Chosen, refused: Chosen) -> None:
            nonlocal best
            cost = self.cost(chosen)
            free = self._affordable(
                self.everything - chosen - refused, self.cost(best) - cost - grain
            )
            now, order, spent, gained, floor = self._outlook(chosen, free)
            if cost < self.cost(best) and now <= allowed and self._solve(chosen) <= allowed:
                best = chosen
            elif free and floor <= allowed:
                step = min(len(order), max(1, int(np.searchsorted(gained, now - allowed))))
                more = float(
                    np.interp(
                        now - allowed, gained[step - 1 : step + 1], spent[step - 1 : step + 1]
                    )
                )
                more = more if gained[step] > gained[step - 1] else spent[step - 1]
                bound = cost + max(
                    math.ceil(Fraction(more * (1 - 1e-9)) / grain) * grain,
                    min(self._costs[i] for i in free),
                )
                heapq.heappush(heap, (bound, -next(numbers), chosen, refused, order[0]))

        consider(frozenset(), frozenset())
        while heap and heap[0][0] < self.cost(best):
            if budget.remaining < 0 or len(heap) > _MOST_WAITING:
                return Found(best, float(1 - Fraction(heap[0][0]) / self.cost(best)))
            *_, chosen, refused, pivot = heapq.heappop(heap)
            consider(chosen, refused | {pivot})
            consider(chosen | {pivot}, refused)
        return Found(best, 0.0)
