"""The front door of the reliability engine: one function, and a method by name."""

from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.network import Graph, Network
from netcon.core.probability import Probability
from netcon.core.reliability import factoring
from netcon.core.reliability.blocks import cut_off
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.simplify import simplify
from netcon.core.reliability.tables.exact import solve_plan
from netcon.core.reliability.tables.planner import best_plan
from netcon.errors import InputError
from netcon.messages import message

METHODS = ("auto", "tree", "factoring")

# Leaves times links that factoring gets through in a second.
_FACTORING_RATE = 60_000


class Solved(NamedTuple):
    probability: Probability
    method: str
    statistics: dict[str, float]
    domination: int | None = None


def by_tables(graph: Graph, budget: Budget) -> Solved:
    budget.show(message("progress.reducing"))
    total, blocks = simplify(graph)
    width = 0
    for block in reversed(blocks):  # Largest first, so that a refusal comes early.
        plan = best_plan(block, budget)
        total = total.both(solve_plan(plan, budget))
        width = max(width, plan.width)
    left = sum(len(block.links) for block in blocks)
    return Solved(total, "tree", {"links_after_reductions": left, "width": width})


def by_factoring(graph: Graph, budget: Budget, patience: float) -> Solved:
    """Factor each irreducible block, unless that would take over `patience` seconds."""
    budget.show(message("progress.reducing"))
    total, blocks = simplify(graph)
    work = patience * _FACTORING_RATE / max(1, len(blocks))
    if not all(factoring.is_within(block, work) for block in reversed(blocks)):
        return by_tables(graph, budget)
    domination = 1
    for block in blocks:
        probability, leaves = factoring.factor(block, budget)
        total, domination = total.both(probability), domination * leaves
    left = sum(len(block.links) for block in blocks)
    return Solved(total, "factoring", {"links_after_reductions": left}, domination)


def solve(network: Network, method: str, budget: Budget) -> ReliabilityResult:
    if method not in METHODS:
        raise InputError("options.method", name=method, methods=METHODS)
    graph = network.graph
    if method == "factoring":
        solved = by_factoring(graph, budget, budget.seconds / 3)
    else:
        solved = by_tables(graph, budget)
    reliability, unreliability = network.factor.both(solved.probability).tidy()
    return ReliabilityResult(
        reliability=reliability,
        unreliability=unreliability,
        exact=True,
        reliability_bounds=(reliability, reliability),
        unreliability_bounds=(unreliability, unreliability),
        confidence=1,
        method=solved.method,
        nodes=len(network.nodes),
        links=len(network.links),
        terminals=len(graph.terminals),
        cut_off=network.names(cut_off(graph)) if reliability == 0 else (),
        domination=solved.domination,
        statistics=solved.statistics,
    )
