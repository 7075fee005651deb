"""Change the part that a user names: a node, the links between two, one of them, or a risk."""

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace

from netcon.core.names import find
from netcon.core.network.model import Network
from netcon.core.probability import IMPOSSIBLE, Probability
from netcon.errors import InputError

_RISK = re.compile(r"(?:risk|risque)\s+(.+)", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*)#(\d{1,9})")


def _risk_named(network: Network, text: str) -> str | None:
    names = network.risk_names
    prefixed = _RISK.fullmatch(text)
    for name in (text, *(prefixed.groups() if prefixed else ())):
        with suppress(InputError):
            return names[find(names, name.strip('"'))]
    return None


def _with_risk(network: Network, name: str, probability: Probability) -> Network:
    if name in network.risks:
        rates = {risk: each for risk, each in network.risk_rates.items() if risk != name}
        risks, edited = {**network.risks, name: probability}, network.edited | {name}
        return replace(network, risks=risks, risk_rates=rates, edited=edited)
    if probability.p:
        raise InputError("network.risks_ignored")
    struck = [index for index, names in network.link_risks.items() if name in names]
    return network.with_links_at(struck, probability)


def _with_one_link(network: Network, ends: str, number: int, probability: Probability) -> Network:
    nodes = network.listed(ends)
    if len(nodes) != 2:
        raise InputError("network.link_or_node", count=len(nodes))
    links = network.between(*nodes)
    if not 1 <= number <= len(links):
        tail, head = network.names(nodes)
        raise InputError("network.no_such_twin", tail=tail, head=head, count=len(links))
    return network.with_links_at([links[number - 1]], probability)


def with_part(network: Network, text: str, probability: Probability | None = None) -> Network:
    """With no probability, the part is taken down. Names of nodes come before any other reading."""
    given, text = probability or IMPOSSIBLE, text.strip()
    try:
        nodes = network.listed(text)
    except InputError:
        if risk := _risk_named(network, text):
            return _with_risk(network, risk, given)
        if numbered := _NUMBERED.fullmatch(text):
            return _with_one_link(network, numbered[1], int(numbered[2]), given)
        raise
    return network.with_probability(nodes, given) if probability else network.with_down(nodes)


def without(network: Network, parts: Iterable[Hashable]) -> Network:
    """Each part is a text as `with_part` takes it, a node, or a pair of nodes."""
    for part in [parts] if isinstance(parts, str) else parts:
        if isinstance(part, str):
            network = with_part(network, part)
        else:
            ends = part if isinstance(part, tuple | list) else [part]
            network = network.with_down([network.find(str(end)) for end in ends])
    return network
