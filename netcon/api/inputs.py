"""Turn what a Python caller passes as a network into the core's objects."""

import os
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Protocol, runtime_checkable

from netcon import files
from netcon.api.arguments import File, Number, probability_of
from netcon.core.network import Network
from netcon.errors import InputError
from netcon.formats.draft import Draft
from netcon.formats.networks import read_network
from netcon.messages import clipped


@runtime_checkable
class NetworkxGraph(Protocol):
    nodes: Any
    edges: Any

    def is_directed(self) -> bool: ...


NetworkSource = File | NetworkxGraph | Iterable[Sequence[Any]]


def draft_of(source: NetworkSource) -> Draft:
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        return read_network(files.read(name, "networks"), name)
    draft = Draft("python")
    if isinstance(source, NetworkxGraph):
        if source.is_directed():
            raise InputError("network.directed_graph")
        for node in source.nodes:
            draft.node(str(node))
        if len(draft.nodes) < len(source.nodes):
            raise InputError("network.same_names")
        source = source.edges(data="p")
    for link in source:
        if isinstance(link, str) or len(link) not in (2, 3):
            raise InputError("network.bad_link", text=clipped(repr(link)))
        given = link[2] if len(link) == 3 else None
        draft.add(str(link[0]), str(link[1]), None if given is None else probability_of(given))
    return draft


def names_in(text: str, known: Iterable[str]) -> list[str]:
    """Split a list of nodes at commas or blanks, but never inside a name that the network has."""
    spelt = {name.casefold() for name in known}
    quoted = re.split(r'"([^"]+)"', text)
    found = []
    for index, stretch in enumerate(quoted):
        if index % 2:
            found.append(stretch)
            continue
        words = list(re.finditer(r"[^\s,;]+", stretch))
        start = 0
        while start < len(words):
            ends = range(min(len(words), start + 12) - 1, start - 1, -1)
            spans = [(stretch[words[start].start() : words[end].end()], end) for end in ends]
            name, end = next((span for span in spans if span[0].casefold() in spelt), spans[-1])
            found.append(name)
            start = end + 1
    return found


def with_terminals(network: Network, terminals: Iterable[Hashable] | None) -> Network:
    if terminals is None:
        return network
    if isinstance(terminals, str):
        terminals = names_in(terminals, network.nodes)
    return network.with_terminals(map(str, terminals))


def network_of(
    source: NetworkSource, terminals: Iterable[Hashable] | None, p: Number | None
) -> Network:
    network = draft_of(source).network(None if p is None else probability_of(p))
    return with_terminals(network, terminals)
