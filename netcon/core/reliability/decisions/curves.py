"""Reliability against a common p, and against time.

A link with failure rate a and repair rate b that works at time 0 is down at time t with probability
a (1 - exp(-(a + b) t)) / (a + b), independently of the others. That gives the availability exactly,
and with b = 0 the reliability without repair, whose integral is the mean time to failure.

With repair, the time to the first failure depends on the links' joint history. A few links are
solved as a Markov chain. For more, the time is taken as exponential, and its mean as the mean up
time in the long run: the availability over the sum of a p times Birnbaum's importance.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from netcon.core.budget import Budget
from netcon.core.compiled import Array
from netcon.core.markov.chain import Chain
from netcon.core.markov.solve import analyse
from netcon.core.network import Graph, Network, Rates
from netcon.core.probability import IMPOSSIBLE, Probability
from netcon.core.reliability.caveats import Caveats, caveats_of
from netcon.core.reliability.decisions.sensitivity import effects
from netcon.core.reliability.decisions.variants import solve_each
from netcon.core.reliability.prepare import relevant_links, terminals_working
from netcon.core.reliability.solve import Request
from netcon.core.reliability.tables.circuit import Circuit, circuit_of, plan_for
from netcon.errors import InputError, LimitError, NoSolutionError

USUAL_POINTS = tuple(Probability(step / 20, (20 - step) / 20) for step in range(21))

_CHAIN_LINKS = 9
_LOG_STEP = 0.05  # Of the integral over the logarithm of time, whose error falls exponentially.


class Point(NamedTuple):
    p: float
    reliability: float
    unreliability: float
    exact: bool


class Moment(NamedTuple):
    time: float
    reliability: float  # No failure so far, with repair.
    unreliability: float
    availability: float  # Working at this time.
    unavailability: float
    unrepaired_reliability: float


@dataclass(frozen=True, kw_only=True)
class CurveResult(Caveats):
    """Against p, or against time in hours. `exact` is about `reliability` and `mttf`.

    The other figures of time are always exact. One that cannot be had is not a number.
    """

    against: str
    exact: bool
    points: tuple[Point, ...] | tuple[Moment, ...]
    mttf: float | None = None
    unrepaired_mttf: float | None = None
    mean_up_time: float | None = None


def _values(circuit: Circuit, up: Array, down: Array) -> list[Probability]:
    works, fails = circuit.evaluate(up, down)
    return [Probability(p, q).tidy() for p, q in zip(works.tolist(), fails.tolist(), strict=True)]


def _with_links(network: Network, odds: Sequence[Probability]) -> Network:
    return replace(
        network,
        links=tuple(
            link._replace(p=p, q=q) for link, (p, q) in zip(network.links, odds, strict=True)
        ),
    )


def against_p(
    network: Network, values: Sequence[Probability], request: Request, budget: Budget
) -> CurveResult:
    """Every link that is not down gets each value in turn. Nodes and risks keep their own."""

    def at(odds: Probability) -> Network:
        return _with_links(network, [IMPOSSIBLE if link.p == 0 else odds for link in network.links])

    graph = at(Probability(0.5, 0.5)).graph
    graph = graph.only([index for index, link in enumerate(graph.links) if link.p])
    factor, points = network.factor.both(terminals_working(graph)), None
    with suppress(LimitError):
        if indices := relevant_links(graph):
            share = budget.share(0.5)
            circuit = circuit_of(plan_for(graph.with_sure_terminals().only(indices), share), share)
            up, down = (np.tile(column, (len(indices), 1)) for column in zip(*values, strict=True))
            found = zip(values, _values(circuit, up, down), strict=True)
            points = [Point(odds.p, *factor.both(value).tidy(), True) for odds, value in found]
    if points is None:
        results = zip(
            values, solve_each(map(at, values), len(values), request, budget), strict=True
        )
        points = [Point(odds.p, r.reliability, r.unreliability, r.exact) for odds, r in results]
    return CurveResult(
        **caveats_of(network),
        against="p",
        exact=all(point.exact for point in points),
        points=tuple(points),
    )


def _link_odds(rates: Sequence[Rates], times: Array, *, repairs: bool) -> tuple[Array, Array]:
    failure, repair = np.array(rates).T[:, :, None]
    total = failure + repair * repairs
    total[total == 0] = 1
    decay = np.where(times > 0, total * times, 0.0)
    down = failure / total * -np.expm1(-decay)
    return np.where(failure > 0, (repair * repairs + failure * np.exp(-decay)) / total, 1.0), down


def _unrepaired_mttf(circuit: Circuit, rates: Sequence[Rates]) -> float:
    failures = [rate.failure for rate in rates if rate.failure]
    if (
        not failures
        or circuit.evaluate(*_link_odds(rates, np.array([np.inf]), repairs=False))[0][0]
    ):
        return math.inf
    first, last = 1e-7 / sum(failures), (40 + math.log(len(failures))) / min(failures)
    times = np.exp(np.arange(math.log(first), math.log(last), _LOG_STEP))
    works = circuit.evaluate(*_link_odds(rates, times, repairs=False))[0]
    return float(_LOG_STEP * (works @ times + first / math.expm1(_LOG_STEP)))


def _chain(circuit: Circuit, rates: Sequence[Rates]) -> Chain:
    """A state is the set of failed links, as bits."""
    is_down = np.arange(1 << len(rates)) >> np.arange(len(rates))[:, None] & 1
    working = np.flatnonzero(circuit.evaluate(1.0 - is_down, 1.0 * is_down)[0] > 0.5).tolist()
    number, moves = {state: index for index, state in enumerate(working)}, []
    for state in working:
        row: dict[int, float] = {}
        for link, (failure, repair) in enumerate(rates):
            if rate := repair if state >> link & 1 else failure:
                to = number.get(state ^ 1 << link, len(working))
                row[to] = row.get(to, 0.0) + rate
        moves.append(row)
    return Chain(tuple(map(str, range(len(working) + 1))), moves, None)


def _rated(network: Network) -> tuple[Graph, list[Rates]]:
    """The links that matter, at their probabilities in the long run, and their rates."""
    network.check_only_links_fail()
    graph = network.graph
    up = graph.links_up()
    indices = [up[index] for index in relevant_links(graph.only(up)) or ()]
    if not indices:
        raise NoSolutionError("curves.never_changes")
    rates = []
    for index in indices:
        link = network.links[index]
        if index not in network.rates and link.q != 0:
            raise InputError(
                "curves.no_rates", tail=network.nodes[link.tail], head=network.nodes[link.head]
            )
        failure, repair = network.rates.get(index, Rates(0.0, 0.0))
        if math.isinf(repair):
            raise InputError(
                "curves.instant_repair",
                tail=network.nodes[link.tail],
                head=network.nodes[link.head],
            )
        rates.append(Rates(failure, repair))
    graph, odds = graph.only(indices), [rate.steady() or IMPOSSIBLE for rate in rates]
    return graph._replace(
        links=[link._replace(p=p, q=q) for link, (p, q) in zip(graph.links, odds, strict=True)]
    ), rates


def _round_times(longest: float) -> list[float]:
    step = float(f"{longest / 20:.0e}") if 0 < longest < math.inf else 1.0
    return [float(f"{step * index:.3e}") for index in range(21)]


def against_time(network: Network, times: Sequence[float] | None, budget: Budget) -> CurveResult:
    """With no `times`, they run to about twice the mean time to failure."""
    graph, rates = _rated(network)
    circuit = circuit_of(plan_for(graph, budget), budget)
    unrepaired_mttf = mttf = _unrepaired_mttf(circuit, rates)
    is_repaired, up_time, chain = any(rate.failure and rate.repair for rate in rates), None, None
    if is_repaired and mttf < math.inf:
        steady = effects(circuit)
        frequency = sum(
            rate.failure * link.p * effect.rise
            for rate, link, effect in zip(rates, graph.links, steady.links, strict=False)
        )
        is_steady = frequency > 0 and all(rate.repair for rate in rates if rate.failure)
        up_time = steady.value.p / frequency if is_steady else None
        chain = _chain(circuit, rates) if len(rates) <= _CHAIN_LINKS else None
        mttf = analyse(chain, None, (), 1, budget).mttf if chain else up_time or math.nan
    times = list(times or _round_times(2 * (unrepaired_mttf if math.isnan(mttf) else mttf)))
    available, unrepaired = (
        _values(circuit, *_link_odds(rates, np.array(times), repairs=r)) for r in (True, False)
    )
    is_exact = not is_repaired or chain is not None or math.isinf(unrepaired_mttf)
    if chain:
        solved = analyse(chain, None, times, 1, budget)
        lasting = list(map(Probability, solved.reliability, solved.unreliability))
    elif is_exact:
        lasting = unrepaired
    else:
        lasting = [Probability(math.exp(-time / mttf), -math.expm1(-time / mttf)) for time in times]
    rows = zip(times, lasting, available, unrepaired, strict=True)
    return CurveResult(
        **caveats_of(network),
        against="time",
        exact=is_exact,
        points=tuple(Moment(time, *first, *now, alone.p) for time, first, now, alone in rows),
        mttf=mttf,
        unrepaired_mttf=unrepaired_mttf,
        mean_up_time=up_time,
    )
