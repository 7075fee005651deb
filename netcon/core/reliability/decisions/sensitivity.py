"""How the unreliability depends on each link and switch: exactly if that fits, else estimated."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice, product
from typing import NamedTuple

import numpy as np

from netcon.core.budget import Budget
from netcon.core.compiled import Array, compiling_excused
from netcon.core.network import Graph
from netcon.core.probability import CERTAIN, Probability
from netcon.core.reliability.decisions.cuts import minimal_cuts
from netcon.core.reliability.sampling import plain
from netcon.core.reliability.sampling.arrays import Arrays, arrays_of
from netcon.core.reliability.sampling.estimate import plain_samples, stream
from netcon.core.reliability.tables.bounds import narrowing, run_within
from netcon.core.reliability.tables.circuit import Circuit, circuit_of, plan_for
from netcon.core.reliability.tables.exact import forecast
from netcon.core.reliability.tables.plan import Plan
from netcon.core.reliability.tables.planner import for_pruning
from netcon.core.reliability.tables.wide import WideJoiner
from netcon.errors import LimitError
from netcon.messages import message

_CLOSE, _USABLE = 1e-6, 0.01  # Shares of the unreliability that pruned tables may leave out.
_ENOUGH_FAILURES, _FEWEST_FAILURES = 200_000, 100
_ENOUGH_CUTS, _FEWEST_CUTS, _RARE = 500, 10, 1e-3
_SELDOM_UP = 0.1


class Effect(NamedTuple):
    """The unreliability with a part working, and how much more it is with the part failed."""

    if_up: float
    rise: float


class Sensitivity(NamedTuple):
    value: Probability
    links: list[Effect]
    switches: dict[int, Effect]
    method: str  # Only `tree` is exact.
    resolution: float = 0.0  # Roughly the error in a part's share of the unreliability.


def _cases(graph: Graph, boundary: list[int]) -> Iterator[tuple[int, dict[int, bool]]]:
    """Each row of a link's table, with what works in it. The link itself is part -1."""
    switches = [vertex for vertex in boundary if vertex in graph.switches]
    for row, states in enumerate(product((True, False), repeat=len(switches)), 1):
        for is_up in (True, False):
            yield (
                row - (is_up and row == 1),
                {-1: is_up, **dict(zip(switches, states, strict=True))},
            )


def _effect(
    graph: Graph, boundary: list[int], link: int, part: int, values: list[list[float]]
) -> Effect:
    odds = {
        -1: graph.links[link].probability,
        **{v: graph.switches[v] for v in boundary if v in graph.switches},
    }
    if_up, terms = 0.0, []
    for row, states in _cases(graph, boundary):
        weight = math.prod(
            odds[other][not is_up] for other, is_up in states.items() if other != part
        )
        if_up += weight * values[row][0] * states[part]
        terms += [(-weight if states[part] else weight) * piece for piece in values[row][1:]]
    return Effect(if_up, max(0.0, math.fsum(terms)))


def effects(circuit: Circuit) -> Sensitivity:
    plan, links, switches = circuit.joiner.plan, [], {}
    for link, array in enumerate(circuit.backward()):
        values = array.tolist()
        if len(values) == 2:
            (if_up, high, low), (_, other_high, other_low) = values
            links.append(Effect(if_up, max(0.0, (other_high - high) + (other_low - low))))
            continue
        boundary = plan.boundary(link)
        links.append(_effect(plan.graph, boundary, link, -1, values))
        for switch in plan.graph.switches_of(link):
            if switch not in switches:
                switches[switch] = _effect(plan.graph, boundary, link, switch, values)
    return Sensitivity(circuit.answer.value, links, switches, "tree")


def _from_rise(unreliability: float, q: float, rise: float) -> Effect:
    return Effect(max(0.0, unreliability - q * rise) if q else unreliability, rise)


def _with_seldom_up(
    graph: Graph, found: Sensitivity, unreliability: Callable[[Graph], float]
) -> Sensitivity:
    """Likely states say little of a part that seldom works, so each is solved as if it did.

    The error in a part's share grows as 1 / p for those that are not.
    """
    links, switches = list(found.links), dict(found.switches)

    def forced(changed: Graph, q: float) -> Effect:
        if_up = min(found.value.q, unreliability(changed))
        return Effect(if_up, (found.value.q - if_up) / q)

    parts = [(link.probability, index) for index, link in enumerate(graph.links)]
    parts += [(graph.switches[switch], ~switch) for switch in switches]
    with suppress(LimitError):
        for (least, q), part in sorted(parts):  # It ends on the lowest p that is not dealt with.
            if least >= _SELDOM_UP:
                break
            if part < 0:
                mended = {**graph.switches, ~part: CERTAIN}
                switches[~part] = forced(graph._replace(switches=mended), q)
            else:
                others = list(graph.links)
                others[part] = others[part]._replace(p=1.0, q=0.0)
                links[part] = forced(graph._replace(links=others), q)
        else:
            least = 1.0
    resolution = found.resolution / least if found.resolution < least else 1.0
    return found._replace(links=links, switches=switches, resolution=resolution)


def _by_pruned_tables(plan: Plan, budget: Budget) -> Sensitivity | None:
    trial, best = budget.share(0.3), (1.0, 0.0, 0.0)
    joiner = WideJoiner(for_pruning(plan, trial), trial)
    for answer in narrowing(joiner, lambda: _CLOSE * best[2], lambda: trial):  # noqa: B023
        best = (answer.width, joiner.least, answer.value.q)
        if answer.width <= _CLOSE:
            break
    if best[0] > _USABLE:
        return None
    found, graph = effects(Circuit(joiner, budget.share(0.7), best[1])), plan.graph
    links = [
        _from_rise(found.value.q, link.q, effect.rise)
        for link, effect in zip(graph.links, found.links, strict=True)
    ]
    switches = {
        s: _from_rise(found.value.q, graph.switches[s].q, effect.rise)
        for s, effect in found.switches.items()
    }

    def unreliability(changed: Graph) -> float:
        again = WideJoiner(replace(joiner.plan, graph=changed), budget)
        return run_within(again, best[1], budget).value.q

    pruned = Sensitivity(found.value, links, switches, "pruned-tree", best[0])
    return _with_seldom_up(graph, pruned, unreliability)


def _critical_batch(network: Arrays, seed: int, batch: int) -> tuple[int, Array]:
    critical = np.zeros(len(network.odds), np.int64)
    return plain.count_failures(
        network, stream(seed, batch), plain_samples(network), critical
    ), critical


def _by_sampling(graph: Graph, seed: int, budget: Budget) -> Sensitivity:
    network = arrays_of(graph)
    with compiling_excused(budget):
        (failures, critical), batches = _critical_batch(network, seed, 0), 1
    with closing(budget.executor.map(partial(_critical_batch, network, seed), count(1))) as results:
        while failures < _ENOUGH_FAILURES and budget.remaining > 0:
            if budget.elapsed > budget.seconds / 5 and failures < _FEWEST_FAILURES / 10:
                break
            budget.show(message("progress.sampling", failures=failures))
            more, counts = next(results)
            failures, critical, batches = failures + more, critical + counts, batches + 1
    if failures < _FEWEST_FAILURES:
        raise LimitError("limits.out_of_time", limit=budget.limit)
    samples = batches * plain_samples(network)
    found = [
        _from_rise(failures / samples, q, hits / samples / q if q else math.nan)
        for hits, q in zip(critical.tolist(), network.odds[:, 1].tolist(), strict=True)
    ]
    value, links = Probability(1 - failures / samples, failures / samples), len(graph.links)
    return Sensitivity(
        value,
        found[:links],
        dict(zip(graph.switches, found[links:], strict=True)),
        "sample",
        failures**-0.5,
    )


def _sum_of_cuts(graph: Graph, budget: Budget) -> Sensitivity:
    """For failures too rare to sample: the unreliability is then near the sum over the cuts.

    The share of the sum that its second half makes up stands for what the cuts not found would add.
    """
    budget.show(message("progress.cuts"))
    chances, shares = list[float](), defaultdict[int, float](float)
    with suppress(LimitError):
        for q, parts, risks in islice(minimal_cuts(graph, budget), _ENOUGH_CUTS):
            chances.append(q)
            for part in (*parts, *(~risk for risk in risks)):
                shares[part] += q
    total = math.fsum(chances)
    if len(chances) < _FEWEST_CUTS or not 0 < total < _RARE:
        raise LimitError("limits.out_of_time", limit=budget.limit)

    def effect(part: int, q: float) -> Effect:
        return _from_rise(total, q, shares[part] / q if q else math.nan)

    return Sensitivity(
        Probability(1 - total, total),
        [effect(index, link.q) for index, link in enumerate(graph.links)],
        {switch: effect(~switch, odds.q) for switch, odds in graph.switches.items()},
        "cuts",
        max(_CLOSE, math.fsum(chances[len(chances) // 2 :]) / total),
    )


def _by_cuts(graph: Graph, budget: Budget) -> Sensitivity:
    odds = (*(link.probability for link in graph.links), *graph.switches.values())
    seldom = sum(p < _SELDOM_UP for p, _ in odds)
    found = _sum_of_cuts(graph, budget.share(0.5 if seldom else 1))
    return _with_seldom_up(
        graph, found, lambda changed: _sum_of_cuts(changed, budget.share(1 / seldom)).value.q
    )


def sensitivity(graph: Graph, seed: int, budget: Budget) -> Sensitivity:
    """Every link of `graph` matters, and its terminals cannot fail."""
    with suppress(LimitError):
        plan = plan_for(graph, budget)
        if forecast(plan, plan.tangle, is_wide=True).seconds < budget.limit:
            with suppress(LimitError):
                return effects(circuit_of(plan, budget.share(0.6)))
        if found := _by_pruned_tables(plan, budget):
            return found
    with suppress(LimitError):
        return _by_sampling(graph, seed, budget.share(0.8))
    return _by_cuts(graph, budget)
