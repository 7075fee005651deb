"""Turn what a Python caller passes as a network into the core's objects."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from netcon import files
from netcon.api.arguments import File, Number, probability_of, table_of
from netcon.core.network import Network
from netcon.errors import InputError, placed
from netcon.formats import families
from netcon.formats.chances import Chance, read_nodes
from netcon.formats.draft import Draft
from netcon.formats.networks import read_network
from netcon.messages import clipped


@runtime_checkable
class NetworkxGraph(Protocol):
    nodes: Any
    edges: Any

    def is_directed(self) -> bool: ...


ByName = File | Mapping[Any, Number]
NetworkSource = File | NetworkxGraph | Iterable[Sequence[Any]]


def draft_of(source: NetworkSource) -> Draft:
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        generated = None if files.exists(name) else families.generate(name)
        return generated or read_network(files.read(name, "networks"), name)
    draft = Draft("python")
    if isinstance(source, NetworkxGraph):
        draft.is_directed = source.is_directed()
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


def with_source(network: Network, source: Hashable | None) -> Network:
    if source is not None:
        return replace(network, source=network.find(str(source)))
    if network.one_way and network.source is None:
        raise InputError("network.no_source")
    return network


def with_failing_nodes(
    network: Network, node_p: Number | None, table: Mapping[str, Chance], file: str | None
) -> Network:
    failing = dict(network.failing)
    if node_p is not None:
        failing = dict.fromkeys(range(len(network.nodes)), probability_of(node_p)) | failing
    for name, (probability, line) in table.items():
        with placed(file, line):
            failing[network.find(name)] = probability
    return replace(network, failing=failing)


def _file_and_rows(table: ByName) -> tuple[str | None, File | list[tuple[Any, Number]]]:
    return (None, list(table.items())) if isinstance(table, Mapping) else (os.fspath(table), table)


def network_of(
    network: NetworkSource,
    terminals: Iterable[Hashable] | None = None,
    *,
    p: Number | None = None,
    node_p: Number | None = None,
    node_table: ByName | None = None,
    directed: bool = False,
    source: Hashable | None = None,
) -> Network:
    built = draft_of(network).network(None if p is None else probability_of(p), directed)
    if source is not None and not (built.one_way or directed):
        raise InputError("network.source_unused")
    file, rows = _file_and_rows(node_table or {})
    chances = table_of(rows, ("node", "p"), "nodes", read_nodes) if rows else {}
    return with_failing_nodes(
        with_terminals(with_source(built, source), terminals), node_p, chances, file
    )
