"""The pipeline: reduce, solve exactly what fits, bound the rest, and sample if that is wide."""

import math
from contextlib import closing, suppress
from dataclasses import replace

from netcon.core.network.model import Graph
from netcon.core.probability import IMPOSSIBLE, Probability
from netcon.core.reliability.answer import Answer, Goal, progress
from netcon.core.reliability.directed.paths import arcs_of
from netcon.core.reliability.reduce.prepare import glued, prepare
from netcon.core.reliability.routes import QUICK_SECONDS, Route, planned
from netcon.core.reliability.tables.plan import Plan
from netcon.core.reliability.tables.planner import for_pruning
from netcon.core.resources.budget import Budget
from netcon.core.resources.stopping import Stopped
from netcon.errors import Interrupted, LimitError
from netcon.messages import message

PROVEN_DIGITS, SAMPLED_DIGITS = 6, 2  # Sought when none are asked for.

_WIDE = 0.02  # Bounds wider than this share leave half the time to sampling.
_TELLING_SECONDS, _HOPE = 0.5, 1.5  # A round that says how later ones will go; and the margin.
_HOPELESS = 1e4  # Times the limit: a finer plan will not make such tables fit.
_SLOW_TO_PLAN = 1000  # Links, after the reductions.
_HASTY_LIMIT, _CORRIDOR_LIMIT = 6.0, 1.0  # The time limits that their planning takes for its own.
# A corridor is sought among so many links, and so many a terminal; and up to this share of them.
_LONG, _LINKS_A_TERMINAL, _WIDEST_CORRIDOR = 600, 30, 0.7
_STEP_DIGITS = 4  # That one corridor is hoped to gain over the last.
# Shares of the time that is left.
_SPARE = 0.3  # For a tiny reliability, once the unreliability has the digits asked for.
_CORRIDORS, _ONE_CORRIDOR = 0.8, 0.5
_FIRST_BOUNDS, _HASTY_BOUNDS, _TRIAL, _EXACT = 0.02, 0.08, 0.15, 0.9


def _has_far_parts(graph: Graph) -> bool:
    size = len(graph.links)
    return graph.source is None and size > max(_LONG, _LINKS_A_TERMINAL * len(graph.terminals))


def _lone_terminal_bounds(graph: Graph) -> Answer:
    """What can be said at once: the network fails at least when some terminal loses every link."""
    fed = dict.fromkeys(graph.terminals - {graph.source}, IMPOSSIBLE)
    for _, head, index in arcs_of(graph):
        if head in fed:
            fed[head] = fed[head].either(graph.links[index].probability)
    return Answer.between(IMPOSSIBLE, max(fed.values(), key=lambda p: p.q), "tree")


def _least_gap(rounds: list[tuple[float, float]], seconds: float) -> float:
    """A hopeful forecast for one more round of so long, from when each one ended and its gap.

    The mean number of dropped outcomes, -ln(1 - gap), falls as a power of the time taken.
    """
    if len(rounds) < 3 or (last := rounds[-1][0] - rounds[-2][0]) < _TELLING_SECONDS:
        return 0.0
    before, now = (-math.log1p(-min(gap, 1 - 1e-15)) for _, gap in rounds[-2:])
    growth = max(1.5, last / max(1e-3, rounds[-2][0] - rounds[-3][0]))
    power = _HOPE * max(0.0, math.log(before / now)) / math.log(growth) if now and before else 0.0
    return -math.expm1(-now * min(1.0, last / max(seconds, last)) ** power)


def _within(answer: Answer, proven: Answer) -> Answer:
    """An answer cut down to bounds that are already proven."""
    assert answer.bounds
    assert proven.bounds
    (low, high), worst, best = proven.bounds, *answer.bounds
    if worst.q < high.q or best.q > low.q:  # An estimate that the proof contradicts is no use.
        return proven

    def clipped(value: Probability) -> Probability:
        return Probability(min(max(value.p, low.p), high.p), min(max(value.q, high.q), low.q))

    if answer.confidence == 1:
        return replace(
            Answer.between(clipped(worst), clipped(best), answer.method),
            statistics=answer.statistics,
        )
    return replace(answer, value=clipped(answer.value), bounds=(clipped(worst), clipped(best)))


class _Hard:
    """The part that is not solved in a moment. `best` is for the whole network, and improves."""

    def __init__(self, graph: Graph, factor: Probability, goal: Goal, budget: Budget) -> None:
        self.graph, self.factor, self.goal, self.budget = graph, factor, goal, budget
        self.best = self.proven = _lone_terminal_bounds(graph).times(factor)
        self._pruned: tuple[Plan, Plan] | None = None
        self._spare = budget.share(_SPARE)

    def take(self, answer: Answer) -> None:
        answer = answer.times(self.factor)
        if answer.bounds:
            answer = _within(answer, self.proven)
        if answer.confidence == 1:
            self.proven = answer
        # A proof is worth more than an estimate that is only a little closer.
        self.best = answer if answer.gap < self.proven.gap / 2 else self.proven
        self.budget.show(progress(self.best))

    def is_proven(self, width: float) -> bool:
        return self.proven.bounds is None or self.proven.width <= width

    def is_close(self, width: float) -> bool:
        """A tiny reliability is wanted to as many digits as the unreliability."""
        return self.proven.smaller_width <= width

    def pruned(self, plan: Plan) -> Plan:
        if not self._pruned or self._pruned[0] is not plan:
            self._pruned = plan, for_pruning(plan, self.budget)
        return self._pruned[1]

    def bound(self, plan: Plan, budget: Budget, *, leaves_half: bool = False) -> None:
        """With `leaves_half`, stop halfway through the budget if the bounds are still wide."""
        from netcon.core.reliability.tables.bounds import narrowing
        from netcon.core.reliability.tables.wide import WideJoiner

        width = self.goal.width(PROVEN_DIGITS)

        def wanted_gap() -> float:
            worst, best = self.proven.bounds or (IMPOSSIBLE, IMPOSSIBLE)
            return width * min(worst.p or 1.0, best.q) / self.factor.p

        half = budget.share(0.5)
        is_for_samples = (self.goal.digits or PROVEN_DIGITS) <= SAMPLED_DIGITS
        patience = budget.seconds * (_HASTY_BOUNDS if is_for_samples else 1)

        def allowed() -> Budget:
            budget.show(progress(self.best))
            if self.goal.digits and self.is_proven(width):
                return min(self._spare, budget, key=lambda each: each.remaining)
            return half if leaves_half and not self.is_proven(_WIDE) else budget

        with suppress(LimitError):
            joiner = WideJoiner(self.pruned(plan), allowed(), is_relative=True)
            rounds = [(budget.elapsed, 1.0)]
            for answer in narrowing(joiner, wanted_gap, allowed):
                self.take(answer)
                rounds.append((budget.elapsed, answer.gap))
                is_wide = leaves_half and not self.is_proven(max(width, _WIDE))
                if self.is_close(width) or (
                    is_wide
                    and _least_gap(rounds, min(patience, half.remaining)) > max(width, _WIDE)
                ):
                    break

    def bound_by_corridors(self, budget: Budget) -> None:
        """Until they are close enough, or stop closing."""
        from netcon.core.reliability import corridor

        graph, widths = self.graph, [2.0, 2.0, 2.0]

        def solved(part: Graph, digits: int) -> tuple[Probability, Probability]:
            share = budget.share(_ONE_CORRIDOR).quiet()
            try:
                found = by_auto(part, Goal(digits), share, "tree", is_corridor=True)
            except Interrupted:  # What it knew is of another network.
                raise KeyboardInterrupt from None
            return found.bounds or (found.value, found.value)

        with suppress(LimitError):
            for kept, near in corridor.corridors(graph, budget):
                thinned = corridor.deleted(graph, kept)
                if len(thinned.links) > _WIDEST_CORRIDOR * len(graph.links):
                    return
                known = int(-math.log10(max(self.proven.width, 1e-15)))
                digits = min((self.goal.digits or PROVEN_DIGITS) + 1, known + _STEP_DIGITS)
                best = solved(corridor.contracted(graph, near), digits)[1]
                if best.q and self.factor.q:  # The rest of the network gives the leading digits.
                    digits = max(1, digits - max(0, int(math.log10(self.factor.q / best.q))))
                worst = solved(thinned, digits)[0]
                self.take(Answer.between(max(worst, best, key=lambda p: p.q), best, "tree"))
                widths.append(self.proven.width)
                if self.is_proven(self.goal.width(PROVEN_DIGITS)) or widths[-1] > widths[-4] / 2:
                    return

    def sample(self) -> None:
        from netcon.core.reliability.sampling.estimate import estimates

        with closing(estimates(self.graph, self.goal.seed, self.budget)) as found:
            for answer in found:
                self.take(answer)
                if self.best.width <= self.goal.width(SAMPLED_DIGITS) and self.best.confidence < 1:
                    break

    def replanned(self, hasty: Route | None) -> Route | None:
        """Bounds need no fine plan, so they get a short try before the search for one."""
        budget = self.budget
        if hasty and hasty.hoped.seconds > _HOPELESS * budget.limit:
            return hasty
        if hasty and hasty.plan:
            share = min(_HASTY_BOUNDS, 0.4 * hasty.expected.seconds / budget.seconds)
            self.bound(hasty.plan, budget.share(share))
        if self.is_proven(self.goal.width(PROVEN_DIGITS)):
            return hasty
        return planned(self.graph, budget) or hasty

    def solve(self, way: Route | None, may_sample: bool, is_corridor: bool) -> None:
        budget, width = self.budget, self.goal.width(PROVEN_DIGITS)
        if self.goal.digits and self.is_close(width):
            return
        is_done = self.goal.digits and self.is_proven(width)
        fits = way and way.is_predictable and way.hoped.fits(self._spare if is_done else budget)
        if way and fits and not (is_corridor and way.plan):  # A corridor gives only a bound anyway.
            # Some bounds first, to fall back on; for longer if they could be all that is wanted.
            most = 0.4 if self.goal.digits else _FIRST_BOUNDS
            if way.plan:
                self.bound(
                    way.plan, budget.share(most * min(1, way.expected.seconds / budget.seconds))
                )
            if not self.is_close(width if self.goal.digits else -1):
                self.try_exactly(way, _EXACT if self.is_proven(_WIDE) else _EXACT - 0.1)
        if way and way.plan and not self.is_close(width):
            self.bound(way.plan, budget, leaves_half=may_sample)
        wants_more = not self.goal.digits and self.is_proven(width) and self.proven.bounds
        if way and wants_more and not way.is_predictable and way.expected.fits(budget):
            self.try_exactly(way, 0.5)
        if may_sample and not self.is_proven(_WIDE):
            self.sample()

    def try_exactly(self, way: Route, share: float) -> None:
        with suppress(LimitError):
            self.take(way.solve_beside(self.factor, self.budget.share(share)))


def by_auto(
    graph: Graph, goal: Goal, budget: Budget, method: str = "auto", *, is_corridor: bool = False
) -> Answer:
    """The method `tree` never samples, and `sample` goes from the reductions straight to that."""
    samples, may_sample = method == "sample", method != "tree"

    def haste(part: Graph) -> float:
        """A fine plan may take longer to find than the digits asked for take to prove."""
        is_large = goal.digits and len(part.links) > _SLOW_TO_PLAN
        return _CORRIDOR_LIMIT if is_corridor else _HASTY_LIMIT if is_large else math.inf

    budget.show(message("progress.reducing"))
    factor, parts = prepare(graph)
    statistics: dict[str, float] = {
        "links_after_reductions": sum(len(part.links) for part in parts)
    }
    method, width, left, way = "tree", 0, [], None
    for part in parts:
        can_wait = goal.digits and not is_corridor and _has_far_parts(part)
        found = None if samples or can_wait else planned(part, budget, haste(part))
        width = max(width, found.width if found else 0)
        with suppress(LimitError):
            if found and found.expected.seconds <= QUICK_SECONDS and found.hoped.fits(budget):
                share = budget.share(_EXACT if found.is_predictable else _TRIAL)
                answer = found.solve_beside(factor, share)
                if answer.bounds is None:
                    factor, method = factor.both(answer.value), answer.method
                    continue
        left.append(part)
        way = found
    if not left or not factor.p:
        return Answer(factor, method, statistics={**statistics, "width": width})
    hard = _Hard(glued(left), factor, goal, budget)
    try:
        if samples:
            hard.sample()
        else:
            if has_corridors := not is_corridor and _has_far_parts(hard.graph):
                may_be_exact = not goal.digits and way and way.hoped.fits(budget)
                hard.bound_by_corridors(budget.share(_HASTY_BOUNDS if may_be_exact else _CORRIDORS))
            if not (goal.digits and hard.is_close(goal.width(PROVEN_DIGITS))):
                if len(left) > 1 or (has_corridors and goal.digits):
                    way = planned(hard.graph, budget, haste(hard.graph))
                if haste(hard.graph) == _HASTY_LIMIT:
                    way = hard.replanned(way)
                hard.solve(way, may_sample, is_corridor)
    except Stopped:
        if hard.best.width > 0.999:
            raise
    except KeyboardInterrupt:
        if hard.best.width > 0.999:
            raise
        raise Interrupted(hard.best.noting(**statistics)) from None
    return hard.best.noting(**statistics, **({"width": width} if width else {}))
