"""Search for a cheap plan, for a time in proportion to what the best plan so far would take.

Effort is counted in annealing moves, never read from a clock, so a command always makes the same
plan and hence gives the same answer to the last bit.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from random import Random

from netcon.core.budget import Budget
from netcon.core.network import Graph
from netcon.core.reliability.tables import orders, sizes
from netcon.core.reliability.tables.plan import Plan, Tree, plan_of
from netcon.errors import LimitError
from netcon.messages import message

# Below so many pairs of states, plain Python finishes before numba would have loaded; and below
# the second figure it is as quick even once numba is there.
_PLAIN_PAIRS, _PLAIN_PAIRS_WARM = 250_000, 5_000
_PLAIN_TRIES = 6

_MOVE_SECONDS = 9e-8
_SEARCH_SHARE = 0.5  # Of the predicted solving time.
_LIMIT_SHARE = 0.1  # Of the time limit.
_FIRST_PASSES = 120
_HOPELESS = 1e5  # Times the limit: no search has been seen to win back so much.


def cost(plan: Plan) -> float:
    return sum(plan.join_costs(plan.state_counts()))


def _plain_pairs(graph: Graph) -> int:
    is_cold = graph.is_plain and "netcon.core.compiled" not in sys.modules
    return _PLAIN_PAIRS if is_cold else _PLAIN_PAIRS_WARM


def is_small(plan: Plan) -> bool:
    return cost(plan) <= _plain_pairs(plan.graph)


def best_plan(graph: Graph, budget: Budget) -> Plan:
    """Raises `LimitError` if not even a first guess fits the budget."""
    budget.show(message("progress.planning"))
    chance = Random(0)

    def guess(order: Callable[[Graph, Random, Budget], Tree]) -> Plan:
        return plan_of(graph, order(graph, chance, budget), budget)

    best = guess(orders.by_least_fill)
    for _ in range(_PLAIN_TRIES):
        if _PLAIN_PAIRS / 3 < cost(best) < 8 * _plain_pairs(graph):
            best = min(best, guess(orders.by_least_fill), key=cost)
    if is_small(best):
        return best
    starts = [best]
    with suppress(LimitError):
        starts += map(guess, (orders.by_sweep, orders.by_separators))
    starts.sort(key=cost)
    starts = [start for start in starts if start.width < sizes.WIDEST] or starts
    if is_small(starts[0]) or starts[0].width >= sizes.WIDEST:
        return starts[0]
    return _annealed(starts, budget)


def _annealed(starts: list[Plan], budget: Budget) -> Plan:
    """Anneal the best plan and each first guess in turn, a little longer every time."""
    from netcon.core.compiled import compiling_excused
    from netcon.core.reliability.tables.anneal import improved

    counts = starts[0].state_counts()
    best, least, spent = starts[0], cost(starts[0]), 0.0
    for attempt in count():
        allowed = min(_SEARCH_SHARE * least * sizes.PAIR_SECONDS, _LIMIT_SHARE * budget.seconds)
        is_hopeless = least * sizes.PAIR_SECONDS > _HOPELESS * budget.seconds
        if spent >= allowed or (is_hopeless and attempt > 5) or budget.remaining < 0:
            break
        pass_seconds = _MOVE_SECONDS * len(best.tree)
        seconds = min(_FIRST_PASSES * 2**attempt * pass_seconds, allowed / 2, 0.5)
        passes = max(8, int(seconds / pass_seconds))
        start = starts[attempt // 2 % len(starts)] if attempt % 2 == 0 else best
        budget.show(message("progress.planning"))
        with compiling_excused(budget):
            plan = plan_of(
                best.graph, improved(start, counts, passes, (1.5, 20.0), attempt), Budget()
            )
        spent += (passes + 100) * pass_seconds
        if cost(plan) < least:
            best, least = plan, cost(plan)
    return best
