"""Links that could be added, with their costs."""

from functools import partial

from netcon.api.arguments import Ready, TableSource, table_of
from netcon.api.assembly import NetworkOptions, assembled, check_complete
from netcon.api.inputs import NetworkSource, Nodes, opened
from netcon.core import reading
from netcon.core.exact import Exact
from netcon.core.network.model import Candidate, Network
from netcon.errors import InputError, NetconError
from netcon.formats import numbers
from netcon.formats.networks import link_table
from netcon.formats.networks.draft import Built, Draft
from netcon.formats.tables.headings import COST, ENDS, plain
from netcon.formats.tables.search import OFFERS, find_table
from netcon.formats.tables.sheet import Sheet
from netcon.messages import clipped


def read_candidates(base: Network, options: NetworkOptions, sheets: list[Sheet]) -> list[Candidate]:
    """They get their probabilities as links do, though not from columns named for the network."""
    table = find_table(sheets, {**ENDS, "cost": COST}, {}, OFFERS)
    table.check_uniform("table.currencies", "currency", "devise", "monnaie")
    heading = table.headings[table.positions.pop("cost")]
    listing = link_table.read(table)
    if not listing.links:
        raise InputError("table.no_rows")
    own = NetworkOptions(
        p=options.get("p"),
        failure_rate=options.get("failure_rate"),
        repair_time=options.get("repair_time"),
        directed=options.get("directed", False),
        two_way=options.get("two_way", False),
    )
    listing.file, listing.risks = reading.file(), dict(base.risks)
    draft, network = assembled(listing, own, are_offers=True)
    check_complete(draft, network, own)
    return [
        Candidate(
            network.nodes[link.tail],
            network.nodes[link.head],
            link.probability,
            _cost(draft, index, heading),
            draft.is_one_way.get(index),
            network.link_risks.get(index, ()),
        )
        for index, link in enumerate(network.links)
    ]


def _cost(draft: Draft, link: int, heading: str) -> Exact:
    try:
        if link not in draft.columns[heading]:
            raise InputError("table.empty_cell", column=clipped(heading))
        return numbers.amount(draft.plain(draft.columns[heading][link]))
    except NetconError as error:
        raise draft.placed(error, link, heading) from None


def candidates_of(base: Network, options: NetworkOptions, offers: TableSource) -> list[Candidate]:
    read = partial(read_candidates, base, options)
    return table_of(offers, ("from", "to", "p", "cost"), "options", read)


def own_candidates(built: Built, options: NetworkOptions) -> Ready | None:
    """Those on a sheet of the network's own workbook, if its title says that it holds offers."""
    titled = [sheet for sheet in built.draft.beside if plain(sheet.name or "") in OFFERS]
    if not titled:
        return None
    with reading.recorded() as remarks, reading.of(built.draft.file):
        return Ready(read_candidates(built.network, options, titled), remarks)


def with_candidates(
    network: NetworkSource, terminals: Nodes | None, offers: TableSource, options: NetworkOptions
) -> tuple[Network, list[Candidate]]:
    candidates: list[Candidate] = []

    def offered(base: Network) -> list[Candidate]:
        candidates.extend(candidates_of(base, options, offers))
        return candidates

    draft, built = opened(network, terminals, options, offered)
    check_complete(draft, built, options)
    built.check_source()
    return built, candidates
