"""Links that could be added, with their costs."""

from functools import partial

from netcon.api.arguments import TableSource, table_of
from netcon.api.inputs import NetworkOptions, assembled, check_complete
from netcon.core.exact import Exact
from netcon.core.network import Candidate
from netcon.errors import InputError, placed
from netcon.formats import link_table, numbers
from netcon.formats.availability import MEANINGS
from netcon.formats.draft import Draft
from netcon.formats.sheet import Sheet
from netcon.formats.table import COST, ENDS, find_table, position
from netcon.messages import clipped


def read_candidates(options: NetworkOptions, sheets: list[Sheet]) -> list[Candidate]:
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
    network = assembled(draft, own)
    check_complete(draft, network, own)
    says_way = position(table.headings, "one_way", MEANINGS["one_way"][0]) is not None
    return [
        Candidate(
            network.nodes[link.tail],
            network.nodes[link.head],
            link.probability,
            _cost(draft, heading, index),
            index in network.one_way if says_way else None,
            network.link_risks.get(index, ()),
        )
        for index, link in enumerate(network.links)
    ]


def _cost(draft: Draft, heading: str, link: int) -> Exact:
    with placed(line=draft.links[link].line):
        if link not in draft.columns[heading]:
            raise InputError("table.empty_cell", column=clipped(heading))
        return numbers.amount(draft.plain(draft.columns[heading][link]))


def candidates_of(source: TableSource, options: NetworkOptions) -> list[Candidate]:
    return table_of(
        source, ("from", "to", "p", "cost"), "options", partial(read_candidates, options)
    )
