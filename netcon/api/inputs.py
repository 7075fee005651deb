"""Open a network's source and the tables that its options name."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any, Unpack, cast

from netcon import files
from netcon.api import frames, graphs
from netcon.api.arguments import File, TableSource, amount_of, table_of
from netcon.api.assembly import Companion, Standing, assembled, rules_of
from netcon.api.assembly import NetworkOptions as NetworkOptions
from netcon.api.assembly import check_complete as check_complete
from netcon.core import reading
from netcon.core.network.changes import without
from netcon.core.network.model import Candidate, Network
from netcon.core.resources.budget import collector_paused
from netcon.errors import InputError
from netcon.formats.networks import families
from netcon.formats.networks.columns.chances import NODES, RISKS
from netcon.formats.networks.columns.weights import weights_in
from netcon.formats.networks.detect import draft_in, read_network
from netcon.formats.networks.draft import Built, Draft
from netcon.formats.tables.sheet import Sheet
from netcon.messages import some_of

NetworkSource = File | graphs.NetworkxGraph | Iterable[Any] | Draft
Nodes = Iterable[Hashable]

ALL_WORDS = ("ALL", "TOUS", "*")


def draft_of(source: NetworkSource, options: NetworkOptions) -> Draft:
    named = rules_of(options).named
    if isinstance(source, Draft):
        return source
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        generated = None if files.exists(name) else families.generate(name)
        return generated or read_network(files.read(name, "networks"), name, named)
    if not (isinstance(source, graphs.NetworkxGraph | Sized) or frames.is_frame(source)):
        source = list(source)
    has_records = isinstance(source, list) and source and isinstance(source[0], Mapping)
    shape: tuple[int, ...] = getattr(source, "shape", ())
    is_square = len(shape) == 2 and shape[0] == shape[1] > 2
    if frames.is_frame(source) or has_records or is_square:
        sheets = table_of(cast(TableSource, source), (), "", list[Sheet])
        return replace(draft_in(lambda: sheets, None, named), format="python")
    return graphs.draft_of(source, named, options.get("p") is not None)


def _is_given(table: object) -> bool:
    """A data frame has no truth value."""
    return table is not None and (not isinstance(table, Sized) or len(table) > 0)


def _companions(options: NetworkOptions) -> Iterator[Companion]:
    for table, kind, examples in (
        (options.get("node_table"), NODES, "nodes"),
        (options.get("risk_groups"), RISKS, "risks"),
    ):
        if table is None or not _is_given(table):
            continue
        if isinstance(table, str | os.PathLike):
            yield Companion(kind, os.fspath(table), table_of(table, (), examples, list))
        else:
            rows = table if frames.is_frame(table) else table.items()
            name = "node_table" if kind is NODES else "risk_groups"
            yield Companion(kind, name, table_of(rows, (kind.column, "p"), examples, list))


def built_from(source: NetworkSource, options: NetworkOptions) -> Built:
    with collector_paused():
        return assembled(draft_of(source, options), options, [*_companions(options)])


def opened(
    network: NetworkSource,
    terminals: Nodes | None,
    options: NetworkOptions,
    offered: Callable[[Network], Sequence[Candidate]] = lambda _: (),
) -> Built:
    """The network as asked for, though it may still lack probabilities or a source.

    A table of risks or a common probability may be there only for the links `offered`.
    """
    if unknown := options.keys() - NetworkOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if isinstance(network, Built):  # A dialogue has opened it already, in order to ask about it.
        draft, built = network
        reading.keep(draft.remarks)
    else:
        draft, built = built_from(network, options)
    more = offered(built)
    reading.withdraw("p_unused", if_there_is="p_used")
    table = options.get("risk_groups")
    if _is_given(table) and not (built.link_risks or any(c.risks for c in more)):
        if not isinstance(table, Standing):
            raise InputError("network.no_risk_column").at(draft.file)
        reading.warn("network.risks_unused")
    if (source := options.get("source")) is not None:
        built = built.with_sources(sources_in(built, source))
    if (weight := options.get("weight")) is not None:
        weights = weights_of(Built(draft, built), options)
        built = replace(
            built, weights=weights, weighted_by=weight if isinstance(weight, str) else None
        )
    if isinstance(terminals, str) and _means_all(terminals, built):
        built = replace(built, marked=frozenset()) if built.has_chosen else built
    elif terminals is not None:
        built = built.with_terminals(nodes_in(built, terminals))
    return Built(draft, without(built, options.get("down", ())))


def _means_all(text: str, network: Network) -> bool:
    return text.strip().upper() in ALL_WORDS and network.index_of(text.strip()) is None


def _spelt(network: Network, node: object) -> str:
    """In Python, 2.0 is the node 2."""
    name = str(node)
    is_whole = isinstance(node, float) and network.index_of(name) is None
    return name.removesuffix(".0") if is_whole else name


def nodes_in(network: Network, names: Nodes) -> list[int]:
    return (
        network.listed(names)
        if isinstance(names, str)
        else [network.find(_spelt(network, name)) for name in names]
    )


def sources_in(network: Network, given: Hashable | Nodes) -> list[int]:
    """One node, several, or a text that lists them. A tuple may itself be a node's name."""
    is_one = isinstance(given, str | tuple) and network.index_of(str(given)) is not None
    if is_one or not isinstance(given, Iterable):
        return [network.find(_spelt(network, given))]
    if isinstance(given, str):
        found = network.nodes_named(given)
    else:
        found = [node for each in given for node in sources_in(network, each)]
    if not found:
        raise InputError("service.no_source")
    return found


def weights_of(built: Built, options: NetworkOptions) -> dict[int, float]:
    (draft, network), given = built, options.get("weight")
    if isinstance(given, str):
        tables = [(each.file, each.sheets) for each in _companions(options) if each.kind is NODES]
        weights = weights_in(given, tables, draft, network)
    else:
        pairs = (given if given is not None else {}).items()
        weights = {network.find(_spelt(network, v)): float(amount_of(w)) for v, w in pairs}
    if not any(weights.values()):
        raise InputError("service.no_weight")
    served = set(range(len(network.nodes))) - network.all_sources
    for key, nodes in (
        ("service.unweighted", sorted(served - weights.keys())),
        (
            "service.weighted_sources",
            [node for node in sorted(network.all_sources) if weights.get(node)],
        ),
    ):
        if nodes:
            reading.warn(key, count=len(nodes), names=some_of(network.names(nodes)))
    return weights


def unpriced(
    network: NetworkSource, terminals: Nodes | None = None, **options: Unpack[NetworkOptions]
) -> Network:
    """For the questions that need no probability of the links."""
    if options.get("weight") is not None:
        raise TypeError("unexpected keyword argument 'weight'")
    built = opened(network, terminals, options)[1]
    built.check_source()
    return built.with_one_source()


def network_of(
    network: NetworkSource, terminals: Nodes | None = None, **options: Unpack[NetworkOptions]
) -> Network:
    draft, built = opened(network, terminals, options)
    check_complete(draft, built, options)
    built.check_source()
    return built
