"""The chance that a node works, from the attributes that would give a link's."""

from functools import lru_cache

from netcon.core import reading
from netcon.errors import InputError
from netcon.formats import numbers
from netcon.formats.networks.columns.availability import Rules, completed
from netcon.formats.networks.columns.meanings import MEANINGS
from netcon.formats.networks.draft import Draft, DraftLink
from netcon.formats.tables.headings import plain, unit
from netcon.messages import clipped, some_of

Columns = dict[str, dict[int, str]]  # By heading, then by node.

_HEADINGS = {
    stem + ending
    for meaning in ("availability", "unavailability", "mtbf", "mttr", "failure_rate", "repair_rate")
    for stem in (plain(meaning), *MEANINGS[meaning][0])
    for ending in ("", *MEANINGS[meaning][1])
}


@lru_cache(1024)
def is_figure(heading: str) -> bool:
    return plain(heading) in _HEADINGS


def _are_chances(columns: Columns) -> bool:
    """Whether `p` and `q` could be a probability and its complement."""
    totals: dict[int, list[float]] = {}
    for heading, cells in columns.items():
        if unit(heading) not in ("", "%"):
            return False
        for node, text in cells.items():
            value = numbers.number_or_none(text + "%" * ("%" in heading and "%" not in text))
            if value is None or not 0 <= value <= 1:
                return False
            totals.setdefault(node, []).append(float(value))
    return all(len(both) == 1 or abs(sum(both) - 1) <= 1e-3 for both in totals.values())


def _without_power(columns: Columns) -> Columns:
    """In a power grid `p` and `q` are a bus's power, so whichever they are taken for is said."""
    letters = {heading: cells for heading, cells in columns.items() if plain(heading) in ("p", "q")}
    if not letters:
        return columns
    others = {heading: cells for heading, cells in columns.items() if heading not in letters}
    known = {node for cells in others.values() for node in cells}
    if _are_chances(letters) and any(cells.keys() - known for cells in letters.values()):
        reading.warn("formats.node_p_used", columns=list(letters))
        return columns
    reading.warn("formats.node_p_unused", columns=list(letters))
    return others


def _is_repair_time(heading: str, text: str) -> bool:
    return plain(heading) == "mttr" and (numbers.number_or_none(text) or 0) > 0


def apply(draft: Draft, columns: Columns, lines: dict[int, int | None]) -> None:
    """Each node is read as a link would be, so the same headings and units serve."""
    columns = _without_power(columns)
    stated = {plain(heading): cells for heading, cells in columns.items()}.get("availability", {})
    names, unrepaired = list(draft.nodes), []
    # Nodes may spell their figure differently, so those with the same headings are read together.
    alike: dict[tuple[str, ...], list[int]] = {}
    for node in lines:
        headings = [heading for heading, cells in columns.items() if node in cells]
        if node in stated:
            headings = [
                heading
                for heading in headings
                if columns[heading] is stated or _is_repair_time(heading, columns[heading][node])
            ]
        if headings:
            alike.setdefault(tuple(headings), []).append(node)
    for shared, nodes in alike.items():
        rows = Draft("table", nodes={"": 0})
        rows.links = [DraftLink(0, 0, None, node) for node in nodes]  # The line holds the node.
        rows.columns = {h: dict(enumerate(columns[h][node] for node in nodes)) for h in shared}
        try:
            with reading.recorded():
                network = completed(rows, rows.network(), Rules()).network
        except InputError as error:
            node, error.line = nodes[0] if error.line is None else error.line, None
            name = clipped(draft.labels.get(node, names[node]))
            raise InputError("formats.at_node", name=name, cause=error.message).at(
                line=lines[node]
            ) from None
        lacking = set(network.lacking)
        for index, node in enumerate(nodes):
            if index in lacking:
                unrepaired.append(draft.labels.get(node, names[node]))
            else:
                draft.failing[node] = network.links[index].probability
                draft.node_rates |= {node: network.rates[index]} if index in network.rates else {}
    if unrepaired:
        reading.warn("formats.node_half_rates", names=some_of(unrepaired, 5))
