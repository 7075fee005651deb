"""Solve many variants of one network on the workers, each with its share of the time."""

from collections.abc import Iterable
from contextlib import closing
from functools import partial

from netcon.core.budget import Budget
from netcon.core.executor import Cores
from netcon.core.network import Network
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import Request, solve
from netcon.messages import message


def _solve(request: Request, seconds: float, memory: int, network: Network) -> ReliabilityResult:
    return solve(network, request, Budget(seconds, memory, executor=Cores(1)))


def solve_each(
    networks: Iterable[Network], count: int, request: Request, budget: Budget, least: float = 0.0
) -> list[ReliabilityResult]:
    """If an equal share is under `least` seconds, each gets that, and the last are left out."""
    workers = budget.executor.workers
    share = max(1e-3, budget.remaining * min(1.0, workers / count))
    memory = budget.memory - budget.room + budget.room // (workers if budget.is_local else 1)
    work, results = partial(_solve, request, max(share, least), memory), []
    with closing(budget.executor.map(work, networks)) as solved:
        for result in solved:
            results.append(result)
            budget.show(message("progress.evaluating"), len(results) / count)
            if max(share, budget.remaining) < least:
                break
    return results
