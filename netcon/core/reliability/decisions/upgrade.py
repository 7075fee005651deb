"""The best links to add: within a budget, or to reach a target."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.exact import Exact, exact
from netcon.core.network import Candidate, Network
from netcon.core.probability import Probability
from netcon.core.reliability.caveats import Caveats, caveats_of
from netcon.core.reliability.decisions.relaxation import relax
from netcon.core.reliability.decisions.upgrade_search import Chosen, Found, Search
from netcon.core.reliability.prepare import terminals_working
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import Request, solve
from netcon.errors import LimitError, NoSolutionError
from netcon.messages import message

_CURVE_POINTS = 10
# Shares of the time that is left.
_ONE_SOLVE, _RELAXING, _SEARCHING, _CURVE = 0.1, 0.15, 0.75, 0.25


class Upgrade(NamedTuple):
    tail: str
    head: str
    p: float
    cost: Exact


class Purchase(NamedTuple):
    cost: Exact
    reliability: float
    unreliability: float
    optimal: bool
    chosen: tuple[Upgrade, ...]


@dataclass(frozen=True, kw_only=True)
class ImprovementResult(Caveats):
    """`optimal` is true only when proven.

    Otherwise `gap` is the share by which the unreliability, or for a target the cost, might still
    be lowered. It is proven only if the reliabilities were `exact`.
    """

    chosen: tuple[Upgrade, ...]
    cost: Exact
    reliability: float
    unreliability: float
    exact: bool
    optimal: bool
    gap: float
    reliability_before: float
    unreliability_before: float
    new_nodes: tuple[str, ...]  # Named by the candidates, and not in the network.
    curve: tuple[Purchase, ...]  # The best found for smaller sums, from nothing up to the answer.
    budget: Exact | None = None  # Whichever of the two was asked for.
    target: float | None = None
    _network: Network = field(repr=False, compare=False)  # With the chosen links last.


class _Planner:
    def __init__(
        self, network: Network, candidates: Sequence[Candidate], seed: int, budget: Budget
    ) -> None:
        self.network, self.candidates, self.budget = network, candidates, budget
        self.request = Request(seed=seed)
        self.solved: dict[Chosen, ReliabilityResult] = {}
        self.whole = network.with_links(candidates)
        self.whole.check_source()
        graph, before = self.whole.graph, self.result(frozenset())
        factor = network.factor.both(terminals_working(graph))
        budget.show(message("progress.planning"))
        inner = relax(
            graph.with_sure_terminals(),
            len(network.links),
            before.unreliability,
            budget.share(_RELAXING),
        )
        relaxation = inner.plus(factor)
        self.search = Search(
            relaxation,
            [c.probability.q for c in candidates],
            [c.cost for c in candidates],
            self.unreliability,
        )

    def name(self, typed: str) -> str:
        return self.whole.nodes[self.whole.find(typed)]

    def built(self, chosen: Chosen) -> Network:
        return self.network.with_links([self.candidates[index] for index in sorted(chosen)])

    def result(self, chosen: Chosen) -> ReliabilityResult:
        if chosen not in self.solved:
            self.budget.show(message("progress.choosing", sets=len(self.solved)))
            self.solved[chosen] = solve(
                self.built(chosen), self.request, self.budget.share(_ONE_SOLVE).quiet()
            )
        return self.solved[chosen]

    def unreliability(self, chosen: Chosen) -> float:
        """At worst, when it is not known exactly."""
        return self.result(chosen).unreliability_bounds[1]

    @property
    def is_exact(self) -> bool:
        return all(result.exact for result in self.solved.values())

    def best_within(self, funds: Exact, budget: Budget) -> Found:
        found = self.search.best_within(funds, budget)
        return found._replace(
            chosen=self.search.trimmed(found.chosen, self.unreliability(found.chosen), self.budget)
        )

    def best_for_cost_of(self, chosen: Chosen, budget: Budget) -> Found:
        """Of the sets that reach a target at one cost, the most reliable."""
        found = self.best_within(self.search.cost(chosen), budget)
        is_better = self.unreliability(found.chosen) <= self.unreliability(chosen)
        return found if is_better else found._replace(chosen=chosen)

    def purchase(self, found: Found) -> Purchase:
        result, picked = (
            self.result(found.chosen),
            (self.candidates[index] for index in sorted(found.chosen)),
        )
        links = tuple(
            Upgrade(self.name(c.tail), self.name(c.head), c.probability.p, c.cost) for c in picked
        )
        cost = exact(self.search.cost(found.chosen))
        return Purchase(
            cost, result.reliability, result.unreliability, not found.gap and self.is_exact, links
        )

    def curve(self, answer: Purchase) -> tuple[Purchase, ...]:
        """Each point is the best for less than the one before, or for a tenth of the cost less."""
        grain = self.search.grain
        points, funds, budget = [answer], answer.cost, self.budget.share(_CURVE)
        while (
            (funds := min(points[-1].cost - grain, funds - Fraction(answer.cost) / _CURVE_POINTS))
            > 0
            < budget.remaining
        ):
            points.append(self.purchase(self.best_within(funds, budget.share(0.4))))
        if points[-1].cost:
            points.append(self.purchase(self.best_within(0, budget)))
        rising: list[Purchase] = []
        for point in reversed(points):
            if point is answer or not rising or point.unreliability < rising[-1].unreliability:
                rising.append(point)
        return tuple(rising)


def best_upgrade(
    network: Network,
    candidates: Sequence[Candidate],
    funds: Exact | None,
    target: Probability | None,
    seed: int,
    budget: Budget,
) -> ImprovementResult:
    """The most reliable network for `funds`, or else the cheapest that reaches `target`."""
    planner = _Planner(network, candidates, seed, budget)
    if target is None:
        found = for_its_cost = planner.best_within(funds or 0, budget.share(_SEARCHING))
    elif cheapest := planner.search.cheapest_for(target.q, budget.share(_SEARCHING)):
        for_its_cost = planner.best_for_cost_of(cheapest.chosen, budget.share(_CURVE))
        found = cheapest._replace(chosen=for_its_cost.chosen)
    else:
        utmost = planner.result(planner.search.everything)
        if utmost.unreliability_bounds[0] <= target.q:
            raise LimitError("limits.out_of_time", limit=budget.limit)
        raise NoSolutionError("improve.out_of_reach", most=f"{utmost.reliability_bounds[1]:.12g}")
    answer = planner.purchase(found)
    before, after = planner.result(frozenset()), planner.result(found.chosen)
    return ImprovementResult(
        **caveats_of(planner.whole),
        chosen=answer.chosen,
        cost=answer.cost,
        reliability=answer.reliability,
        unreliability=answer.unreliability,
        exact=after.exact,
        optimal=answer.optimal,
        gap=found.gap,
        reliability_before=before.reliability,
        unreliability_before=before.unreliability,
        new_nodes=planner.whole.nodes[len(network.nodes) :],
        curve=planner.curve(planner.purchase(for_its_cost)),
        budget=funds,
        target=None if target is None else target.p,
        _network=after._network,
    )
