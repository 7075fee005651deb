"""Solve one block by its plan, or refuse it at once with what it would cost."""

from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.probability import Probability
from netcon.core.reliability.tables import sizes
from netcon.core.reliability.tables.joining import carry_out
from netcon.core.reliability.tables.plain import PlainJoiner
from netcon.core.reliability.tables.plan import Plan
from netcon.core.reliability.tables.planner import is_small
from netcon.errors import LimitError

_PACKED_SLOTS = 16
# A state takes 18 bytes in its table, and a join holds about five copies at its peak.
_STATE_BYTES = 90


class Forecast(NamedTuple):
    width: int
    seconds: float
    memory: float


def forecast(plan: Plan) -> Forecast:
    """The cost if the tables stay as small as a planar network's: a hopeful figure."""
    counts = sizes.state_counts(sizes.PLANAR)
    seconds = sum(plan.join_costs(counts)) * sizes.PAIR_SECONDS
    return Forecast(plan.width, seconds, max(plan.table_sizes(counts)) * _STATE_BYTES)


def solve_plan(plan: Plan, budget: Budget) -> Probability:
    if is_small(plan):
        return carry_out(plan, PlainJoiner(), budget)
    width, seconds, memory = forecast(plan)
    if seconds > budget.remaining or memory > budget.memory:
        raise LimitError(
            "limits.refused",
            width=width,
            seconds=seconds,
            megabytes=memory / 2**20,
            time_limit=budget.seconds,
            memory_limit=budget.memory // 2**20,
        )
    if plan.widest_bag > _PACKED_SLOTS:
        return carry_out(plan, PlainJoiner(), budget)

    from netcon.core.compiled import compiling_excused
    from netcon.core.reliability.tables.packed import PackedJoiner

    with compiling_excused(budget):
        return carry_out(plan, PackedJoiner(budget), budget)
