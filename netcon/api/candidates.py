"""Links that could be added, with their costs."""

from functools import partial

from netcon.api.arguments import TableSource, table_of
from netcon.api.inputs import (
    NetworkOptions,
    NetworkSource,
    Nodes,
    assembled,
    check_complete,
    opened,
)
from netcon.core.exact import Exact
from netcon.core.network import Candidate, Network
from netcon.errors import InputError, placed
from netcon.formats import link_table, numbers
from netcon.formats.availability import MEANINGS
from netcon.formats.draft import Draft
from netcon.formats.sheet import Sheet
from netcon.formats.table import COST, ENDS, find_table, position
from netcon.messages import clipped


def read_candidates(base: Network, options: NetworkOptions, sheets: list[Sheet]) -> list[Candidate]:
    """They get their probabilities as links do, though not from columns named for the network."""
    table = find_table(sheets, {**ENDS, "cost": COST}, {})
    heading = table.headings[table.positions.pop("cost")]
    draft = link_table.read(table)
    if not draft.links:
        raise InputError("table.no_rows")
    own = NetworkOptions(
        p=options.get("p"),
        failure_rate=options.get("failure_rate"),
        repair_time=options.get("repair_time"),
    )
    draft.risks = dict(base.risks)
    network = assembled(draft, own)
    check_complete(draft, network, own)
    place = position(table.headings, "one_way", MEANINGS["one_way"][0])
    says_way = {} if place is None else draft.columns[table.headings[place]]
    costs = _costs(draft, heading)
    return [
        Candidate(
            network.nodes[link.tail],
            network.nodes[link.head],
            link.probability,
            costs[index],
            index in network.one_way if index in says_way else options.get("directed") or None,
            network.link_risks.get(index, ()),
        )
        for index, link in enumerate(network.links)
    ]


def _costs(draft: Draft, heading: str) -> list[Exact]:
    costs, signs = [], set()
    for index, link in enumerate(draft.links):
        with placed(line=link.line):
            if index not in draft.columns[heading]:
                raise InputError("table.empty_cell", column=clipped(heading))
            figure, sign = numbers.without_currency(draft.columns[heading][index])
            signs |= set(sign)
            if len(signs) > 1:
                raise InputError("improve.currencies", signs=sorted(signs))
            costs.append(numbers.amount(draft.plain(figure)))
    return costs


def with_candidates(
    network: NetworkSource, terminals: Nodes | None, offers: TableSource, options: NetworkOptions
) -> tuple[Network, list[Candidate]]:
    candidates: list[Candidate] = []

    def offered(base: Network) -> list[Candidate]:
        read = partial(read_candidates, base, options)
        candidates.extend(table_of(offers, ("from", "to", "p", "cost"), "options", read))
        return candidates

    draft, built = opened(network, terminals, options, offered)
    check_complete(draft, built, options)
    built.check_source()
    return built, candidates
