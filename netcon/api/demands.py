"""From a network's source and a table of demands to the traffic that the core works on."""

import os
from collections.abc import Hashable, Mapping
from typing import Any, cast

from netcon.api import frames
from netcon.api.arguments import Number, Ready, TableSource, reads, table_of
from netcon.api.assembly import NetworkOptions, check_complete, rules_of
from netcon.api.inputs import NetworkSource, nodes_in, opened
from netcon.core import reading
from netcon.core.exact import Exact
from netcon.core.network.model import Network
from netcon.core.traffic.model import Demand, Traffic
from netcon.core.traffic.result import ROUTINGS
from netcon.errors import InputError, Misuse, placed
from netcon.formats import numbers
from netcon.formats.networks.draft import Built
from netcon.formats.tables.search import holds_demands
from netcon.formats.traffic import demands as tables
from netcon.formats.traffic import power, quantities
from netcon.formats.traffic.demands import Demands, Need
from netcon.formats.traffic.links import LinkColumns
from netcon.formats.traffic.quantities import Quantity, Unit
from netcon.messages import clipped, some_of

_HEADER = ("from", "to", "demand")


@reads("amount")
def _amount_of(value: Number) -> Quantity:
    if not (amount := quantities.lone_quantity(str(value))).value:
        raise InputError("demands.not_positive", text=clipped(str(value)))
    return amount


@reads("growth")
def _growth_of(value: Number) -> Exact:
    if not (growth := numbers.lone_amount(str(value))):
        raise InputError("demands.not_positive", text=clipped(str(value)))
    if "%" in str(value):  # 20% could be a fifth, or a fifth more.
        raise InputError("demands.growth_per_cent", text=clipped(str(value)))
    return growth


def routing_of(name: str) -> str:
    if name not in ROUTINGS:
        raise InputError("traffic.routing", text=clipped(str(name)), choices=ROUTINGS)
    return name


def has_own_demands(built: Built) -> bool:
    """Whether the network's file brings demands: a sheet, a section, or loads."""
    draft = built.draft
    return bool(draft.demands) or power.has_loads(draft) or any(map(holds_demands, draft.beside))


def _rows(table: Mapping[Any, Any]) -> list[tuple[Any, ...]]:
    """Of `{(from, to): amount}` or `{from: {to: amount}}`."""
    if all(isinstance(row, Mapping) for row in table.values()):
        return [(tail, *cell) for tail, row in table.items() for cell in row.items()]
    return [(*(k if isinstance(k, tuple) else [k]), amount) for k, amount in table.items()]


def _listed(built: Built, table: TableSource, options: NetworkOptions) -> Demands:
    named, header = rules_of(options).named.get("demand"), _HEADER
    if isinstance(table, Mapping):
        table = _rows(table)
    elif not (isinstance(table, str | os.PathLike | Ready) or frames.is_frame(table)):
        size, is_array = len(built.draft.nodes), hasattr(table, "shape")
        table = list(table)
        if bad := [row for row in table if isinstance(row, str) or not hasattr(row, "__len__")]:
            raise InputError("demands.bad_row", text=clipped(repr(bad[0])))
        is_square = len(table) == size and all(len(row) == size for row in table)
        if is_square and (is_array or size != len(_HEADER)):
            header = cast(Any, ())
    return table_of(table, header, "demands", lambda sheets: tables.read(sheets, built, named))


def demands_of(built: Built, table: TableSource, options: NetworkOptions | None = None) -> Demands:
    """Read a table and check it against the network. In a `Ready`, it can go to `traffic_of`."""
    listed = _listed(built, table, options or {})
    _between_nodes(listed, built.network, None, 1)
    return listed


def _own(built: Built, options: NetworkOptions) -> Demands:
    draft = built.draft
    if not has_own_demands(built):
        is_unread = draft.format == "matpower" and not draft.kinds.get("generators")
        raise InputError("demands.no_power" if is_unread else "demands.none_given")
    if draft.demands:
        return tables.of_draft(draft)
    return tables.read(draft.beside, built, rules_of(options).named.get("demand"))


def _between_nodes(
    listed: Demands, network: Network, unit: Unit | None, growth: Exact
) -> tuple[Demand, ...]:
    found, loops, zeros = [], [], 0
    with reading.of(listed.file):
        for need in listed.needs:
            with placed(line=need.line):
                tail, head = network.find(need.tail), network.find(need.head)
                amount = quantities.product(need.amount.converted(unit), growth)
            if not amount:
                zeros += 1
            elif tail == head:
                loops.append(network.nodes[tail])
            else:
                found.append(Demand(tail, head, amount))
        if zeros:
            reading.note("demands.zeros", count=zeros)
        if loops:
            reading.note("demands.loops", count=len(loops), names=some_of(dict.fromkeys(loops)))
        if not found:
            raise InputError("demands.nothing")
    return tuple(found)


def _common_unit(capacities: list[Quantity | None], listed: Demands) -> Unit | None:
    """That of the first capacity. A side with no unit takes the other's, if it has only one."""
    of_links = quantities.units_of(capacities)
    of_demands = quantities.units_of(need.amount for need in listed.needs)
    if not (units := list(dict.fromkeys(of_links + of_demands))):
        return None
    if not of_demands or (not of_links and any(each and each.value for each in capacities)):
        bare = "demands" if of_links else "capacities"
        if units[1:]:
            raise InputError(f"demands.{bare}_need_unit", units=some_of(u.name for u in units))
        reading.warn(f"demands.{bare}_lack_unit", unit=units[0].name)
    if units[1:]:
        others = some_of(unit.name for unit in units[1:])
        reading.note("demands.converted", units=others, unit=units[0].name)
    return units[0]


def _check_one_way_to_ask(demands: object, **single: object) -> None:
    missing = [name for name, value in single.items() if value is None]
    if len(missing) < len(single):
        if demands is not None:
            raise Misuse("demands.table_or_pair")
        if missing:
            raise Misuse("cli.missing", name=f"--{missing[0]}")


def _single(network: Network, source: Hashable, sink: Hashable, amount: Number) -> Demands:
    tail, head = network.names(nodes_in(network, [source, sink]))
    if tail == head:
        raise InputError("demands.same_ends", name=clipped(tail))
    return Demands([Need(tail, head, _amount_of(amount))])


def traffic_of(
    network: NetworkSource,
    options: NetworkOptions,
    *,
    demands: TableSource | None = None,
    source: Hashable | None = None,
    sink: Hashable | None = None,
    amount: Number | None = None,
    growth: Number = 1,
    needs_p: bool = True,
    needs_costs: bool = False,
) -> Traffic:
    """The demands are a table, or one amount from `source` to `sink`, or else the file's own.

    Costs are read only with `needs_costs`. Without `needs_p`, links may lack probabilities.
    """
    _check_one_way_to_ask(demands, source=source, sink=sink, amount=amount)
    factor = _growth_of(growth)
    draft, whole = built = opened(network, None, options)
    for link in whole.links[len(draft.links) :]:
        tail, head = whole.names(link[:2])
        raise InputError("demands.added_link", tail=tail, head=head)
    columns = LinkColumns(built, rules_of(options).named)
    supplies: list[Quantity | None] = []
    listed = None if demands is None else _listed(built, demands, options)
    if amount is not None:
        listed = _single(whole, source, sink, amount)
    with reading.of(draft.file):
        capacities, metrics = columns.capacities(may_be_none=needs_costs), columns.metrics()
        if not needs_costs and not any(each is None or each.value for each in capacities):
            reading.warn("demands.no_room")
        if draft.format == "matpower":
            whole = power.with_dc_limits(built, capacities, options.get("two_way", False))
        if listed is None and power.has_loads(draft):
            whole, supplies, listed = power.supplied(draft, whole)
        listed = listed or _own(built, options)
    unit = _common_unit(capacities, listed)
    with reading.of(draft.file):
        costs = columns.costs(capacities, unit) if needs_costs else None
        if costs and draft.format.startswith("sndlib"):
            reading.warn("demands.modules")
        limits = tuple(each.converted(unit) if each else None for each in capacities + supplies)
    needs = _between_nodes(listed, whole, unit, factor)
    reading.withdraw("demands_aside", if_there_is="demand_sheet")
    if needs_p:
        check_complete(draft, whole, options)
    return Traffic(
        whole,
        limits,
        needs,
        None if metrics is None else (*metrics, *[1] * len(supplies)),
        None if costs is None else (*costs, *[None] * len(supplies)),
        unit.name if unit else None,
        len(supplies),
    )
