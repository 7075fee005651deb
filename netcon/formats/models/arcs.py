"""A flow network: a table of arcs with limits and costs, or a DIMACS `min` or `max` file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from netcon.core import reading
from netcon.core.exact import Exact
from netcon.core.flow.problem import UNLIMITED, Capacity, FlowNetwork, check_limits, check_size
from netcon.core.names import warn_of_lookalikes
from netcon.core.resources.budget import Budget
from netcon.errors import InputError, placed
from netcon.formats import numbers
from netcon.formats.models.amounts import check_one_unit, is_unlimited, unit_in, with_units
from netcon.formats.networks.columns.meanings import TRAFFIC
from netcon.formats.networks.graphs import dimacs
from netcon.formats.tables import flags
from netcon.formats.tables.headings import COST, ENDS
from netcon.formats.tables.search import find_table
from netcon.formats.tables.sheet import Sheet
from netcon.formats.tables.table import Record, Table
from netcon.messages import Message, clipped, some_of

_REQUIRED = {
    **ENDS,
    "upper": with_units(
        *("upper", "capacity", "max", "maximum", "cap", "upperbound", "maxflow"),
        *("capacite", "bornesuperieure", "superieure", "flotmax", "bandwidth", "bandepassante"),
    ),
}
_OPTIONAL = {
    "lower": with_units(
        *("lower", "min", "minimum", "low", "lowerbound", "minflow"),
        *("borneinferieure", "inferieure", "flotmin"),
    ),
    "cost": (*COST, *with_units("costper", "coutpar"), "costperunit", "transportcost"),
    "capacity_unit": ("capacityunits", "unitedecapacite", "unit", "units", "unite"),
}
_EXPANSION = {"expansion_cost": TRAFFIC["expansion_cost"]}


def read_arcs(
    sheets: Sequence[Sheet],
    two_way: bool = False,
    budget: Budget | None = None,
    is_expandable: bool = False,
) -> FlowNetwork:
    """Rows are one-way, unless they or `two_way` say otherwise."""
    text = sheets[0].content if sheets else None
    if isinstance(text, str) and dimacs.recognises(text):
        if is_expandable:
            raise InputError("flow.dimacs_expansion")
        network = dimacs.read_flow(text, budget)
        return with_two_way(network, range(len(network.tails))) if two_way else network
    table = find_table(sheets, {**_REQUIRED, **(_EXPANSION if is_expandable else {})}, _OPTIONAL)
    rows = _Rows(table, budget)
    # A link that is planned, and has no capacity yet, is the very thing to expand.
    table.each(rows.take, flags.IN_SERVICE, lambda row: is_expandable and row.get("upper") == "0")
    network = rows.network()
    said = rows.is_one_way
    if not two_way and None in said and any(said):
        reading.warn("flow.blank_direction", count=said.count(None))
    links = [arc for arc, is_one_way in enumerate(said) if two_way or is_one_way is False]
    return with_two_way(network, links, rows.lines)


read_expandable_arcs = partial(read_arcs, is_expandable=True)


def with_two_way(
    network: FlowNetwork, links: Sequence[int], lines: Sequence[int] = ()
) -> FlowNetwork:
    """A lower limit has a direction, so a link that has one stays as it is listed."""

    def named(arcs: Sequence[int]) -> Message:
        names = network.nodes
        return some_of(f"{names[network.tails[arc]]}–{names[network.heads[arc]]}" for arc in arcs)

    if held := [arc for arc in links if network.lower[arc]]:
        reading.warn("flow.held_one_way", links=named(held))
    links = [arc for arc in links if not network.lower[arc]]
    for arc in links:
        if network.cost[arc] < 0:
            error = InputError("flow.two_way_gain", link=named([arc]))
            raise error.at(line=lines[arc] if lines else None)
    ends = {(network.tails[arc], network.heads[arc]): arc for arc in links}
    if twice := [arc for (tail, head), arc in ends.items() if tail < head and (head, tail) in ends]:
        reading.warn("flow.listed_both_ways", links=named(twice))
    return replace(network, two_way=links)


class _Rows:
    def __init__(self, table: Table, budget: Budget | None) -> None:
        self.table = table
        self.budget = budget
        self.nodes: dict[str, int] = {}
        self.rows: list[tuple[int, int, Exact, Capacity, Exact]] = []
        self.rates: list[Exact | None] = []
        self.is_one_way: list[bool | None] = []
        self.lines: list[int] = []
        self.first_without_cost: Record | None = None
        self.has_costs = False
        used = {table.heading(name) for name in (*_REQUIRED, *_OPTIONAL, *_EXPANSION)}
        self.others = [heading for heading in table.headings if heading not in used]
        headings = map(table.heading, ("upper", "lower", "cost", "expansion_cost"))
        self.units = {heading: unit_in(heading) for heading in headings}
        with placed(line=table.line):
            check_one_unit(self.units)

    def take(self, record: Record) -> None:
        if self.budget and not len(self.rows) % 4096:
            check_size(len(self.nodes), len(self.rows), self.budget)
        if (text := record.get("capacity_unit")) and text not in self.units:
            self.units[text] = unit_in(text)
            check_one_unit(self.units)
        lower, upper = record.number("lower") if record.get("lower") else 0, self._upper(record)
        check_limits(lower, upper)
        tail, head = (self.nodes.setdefault(record.text(end), len(self.nodes)) for end in ENDS)
        self.rows.append((tail, head, lower, upper, self._cost(record)))
        self.lines.append(record.line)
        self.is_one_way.append(record.is_one_way() if self.others else None)
        if "expansion_cost" in self.table:
            is_needless = upper == UNLIMITED and not record.get("expansion_cost")
            is_fixed = is_needless or numbers.is_infinite(record.text("expansion_cost"))
            self.rates.append(None if is_fixed else record.amount("expansion_cost"))

    def _upper(self, record: Record) -> Capacity:
        if is_unlimited(text := record.get("upper")):
            return UNLIMITED
        if not text or numbers.is_infinite(text):
            raise InputError("flow.no_capacity", column=clipped(self.table.heading("upper")))
        return record.number("upper")

    def _cost(self, record: Record) -> Exact:
        if record.get("cost"):
            self.has_costs = True
            return record.number("cost")
        self.first_without_cost = self.first_without_cost or record
        return 0

    def network(self) -> FlowNetwork:
        if not self.rows:
            raise InputError("table.no_rows")
        if self.has_costs and (record := self.first_without_cost):
            error = InputError("table.empty_cell", column=clipped(self.table.heading("cost")))
            raise error.at(line=record.line)
        others = [clipped(heading) for heading in self.others if heading]
        if others and not self.has_costs:
            reading.warn("flow.no_cost_column", columns=some_of(others))
        warn_of_lookalikes(list(self.nodes))
        return replace(FlowNetwork.of(self.nodes, self.rows, self.rates), has_costs=self.has_costs)
