"""The importance of every link, failing node and shared risk.

With Q the unreliability, Q+ and Q- the same with a part working and failed, and q the part's own:

    birnbaum          Q- - Q+
    criticality       q (Q- - Q+) / Q
    risk achievement  Q- / Q
    risk reduction    Q / Q+
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from netcon.core.budget import Budget
from netcon.core.network import Network
from netcon.core.probability import CERTAIN, IMPOSSIBLE, Probability
from netcon.core.reliability.caveats import Caveats, caveats_of
from netcon.core.reliability.decisions.cuts import Cut, likeliest_cuts, risks_at_once
from netcon.core.reliability.decisions.sensitivity import Effect, Sensitivity, sensitivity
from netcon.core.reliability.prepare import relevant_links
from netcon.core.reliability.solve import cut_off_terminals
from netcon.core.reliability.weak_points import WeakParts, WeakPoints, weak_parts
from netcon.errors import LimitError

USUAL_CUTS = 10


class LinkImportance(NamedTuple):
    tail: str
    head: str
    p: float
    birnbaum: float
    criticality: float
    risk_achievement: float
    risk_reduction: float


class PartImportance(NamedTuple):
    name: str
    p: float
    birnbaum: float
    criticality: float
    risk_achievement: float
    risk_reduction: float


@dataclass(frozen=True, kw_only=True)
class ImportanceResult(Caveats):
    """Links are in the file's order. Unless `exact`, a criticality is good to `resolution`."""

    reliability: float
    unreliability: float
    exact: bool
    method: str
    resolution: float
    importance: tuple[LinkImportance, ...]
    node_importance: tuple[PartImportance, ...]
    risk_group_importance: tuple[PartImportance, ...]
    single_points: WeakPoints
    cuts: tuple[Cut, ...] | None  # The likeliest minimal ones; None if time ran out.
    most_risks_in_a_cut: int | None  # None if every set of shared risks was tried.
    cut_off: tuple[str, ...]
    _network: Network = field(repr=False, compare=False)


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf if above else 1.0


def _measures(
    odds: Probability, effect: Effect, unreliability: float
) -> tuple[float, float, float, float, float]:
    criticality = odds.q * effect.rise / unreliability if unreliability and odds.q else 0.0
    if not effect.rise:
        return odds.p, 0.0, 0.0, 1.0, 1.0
    achievement = _ratio(effect.if_up + effect.rise, unreliability)
    return (
        odds.p,
        effect.rise,
        min(1.0, criticality),
        achievement,
        _ratio(unreliability, effect.if_up),
    )


def _in_series(parts: list[Probability]) -> tuple[Probability, list[Probability]]:
    """That all the parts work; and for each, that all the others do."""
    before, after = [CERTAIN], [CERTAIN]
    for first, last in zip(parts, reversed(parts), strict=True):
        before.append(before[-1].both(first))
        after.append(after[-1].both(last))
    return before[-1], [before[index].both(after[-2 - index]) for index in range(len(parts))]


def all_effects(
    network: Network, seed: int, budget: Budget
) -> tuple[Sensitivity, dict[int, Effect]]:
    """For the whole network. The second result is by link, for the links that matter."""
    graph = network.graph
    indices, ends = relevant_links(graph), sorted(graph.terminals & graph.switches.keys())
    inner = Sensitivity(IMPOSSIBLE if indices is None else CERTAIN, [], {}, "tree")
    if indices:
        inner = sensitivity(graph.with_sure_terminals().only(indices), seed, budget)
    value, (rest, _, *others) = _in_series(
        [inner.value, network.factor, *(graph.switches[end] for end in ends)]
    )

    def scaled(effect: Effect) -> Effect:
        return Effect(rest.q + rest.p * effect.if_up, rest.p * effect.rise)

    switches = {switch: scaled(effect) for switch, effect in inner.switches.items()}
    switches |= {end: Effect(other.q, other.p) for end, other in zip(ends, others, strict=True)}
    links = dict(zip(indices or (), map(scaled, inner.links), strict=False))
    return inner._replace(value=value, switches=switches), links


def _with_fatal_parts(
    network: Network,
    weak: WeakParts,
    value: Probability,
    links: dict[int, Effect],
    switches: dict[int, Effect],
) -> None:
    """No estimate sees a part that hardly ever fails. But if its loss is fatal, R = p R+."""

    def effect(odds: Probability) -> Effect:
        return Effect(max(0.0, value.q - odds.q) / odds.p, min(1.0, value.p / odds.p))

    weak_links, nodes, risks = weak
    links |= {index: effect(network.links[index].probability) for index in weak_links}
    numbers = [len(network.nodes) + i for i, name in enumerate(network.risks) if name in risks]
    odds = network.graph.switches
    switches |= {s: effect(odds[s]) for s in (*nodes, *numbers) if s in odds and odds[s].p}


def rank(network: Network, cuts: int, seed: int, budget: Budget) -> ImportanceResult:
    likeliest = None
    with suppress(LimitError):
        likeliest = likeliest_cuts(network, cuts, budget.share(0.2))
    (found, links), size = all_effects(network, seed, budget), len(network.nodes)
    (reliability, unreliability), none = found.value.tidy(), Effect(0.0, 0.0)
    weak = weak_parts(network)
    if found.method != "tree":
        _with_fatal_parts(network, weak, found.value, links, found.switches)

    def part(name: str, odds: Probability, switch: int) -> PartImportance:
        return PartImportance(
            name, *_measures(odds, found.switches.get(switch, none), unreliability)
        )

    return ImportanceResult(
        **caveats_of(network),
        reliability=reliability,
        unreliability=unreliability,
        exact=found.method == "tree",
        method=found.method,
        resolution=found.resolution,
        importance=tuple(
            LinkImportance(
                network.nodes[link.tail],
                network.nodes[link.head],
                *_measures(link.probability, links.get(index, none), unreliability),
            )
            for index, link in enumerate(network.links)
        ),
        node_importance=tuple(
            part(network.nodes[node], odds, node)
            for node, odds in sorted(network.failing.items())
            if odds.q
        ),
        risk_group_importance=tuple(
            part(name, odds, switch)
            for switch, (name, odds) in enumerate(network.risks.items(), size)
            if odds.q
        ),
        single_points=weak.named(network),
        cuts=likeliest,
        most_risks_in_a_cut=risks_at_once(network.graph),
        cut_off=() if reliability else cut_off_terminals(network),
        _network=network,
    )
