"""Solve many variants of one network on the workers, each with its share of the time."""

from collections.abc import Sequence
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
    networks: Sequence[Network], request: Request, budget: Budget
) -> list[ReliabilityResult]:
    workers, is_local = budget.executor.workers, budget.executor is budget.executor.cores
    seconds = max(1e-3, budget.remaining * min(1.0, workers / len(networks)))
    memory = budget.memory - budget.room + budget.room // (workers if is_local else 1)
    results: list[ReliabilityResult] = []
    for result in budget.executor.map(partial(_solve, request, seconds, memory), networks):
        results.append(result)
        budget.show(message("progress.evaluating"), len(results) / len(networks))
    return results
