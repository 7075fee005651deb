"""Tables with a row for each node, or for each shared risk."""

from collections.abc import Sequence
from typing import NamedTuple

from netcon.core.network import Place
from netcon.core.probability import Probability
from netcon.errors import InputError
from netcon.formats import attributes, numbers
from netcon.formats.availability import MEANINGS, Rules, completed, gives_failures
from netcon.formats.draft import Draft
from netcon.formats.sheet import Sheet
from netcon.formats.table import Columns, Record, Table, find_table
from netcon.messages import clipped

_CHANCES = {
    "p": ("availability", *MEANINGS["availability"][0]),
    "unavailability": MEANINGS["unavailability"][0],
}
_PLACES = {"longitude": attributes.LONGITUDE, "latitude": attributes.LATITUDE, "x": (), "y": ()}


class Entry(NamedTuple):
    probability: Probability | None
    place: Place | None
    line: int


def chance_in(record: Record) -> Probability | None:
    if record.get("unavailability"):
        return numbers.probability(record.figure("unavailability")).complement()
    return numbers.probability(record.figure("p")) if record.get("p") else None


def _place_in(record: Record) -> Place | None:
    for axes in (("longitude", "latitude"), ("x", "y")):
        if any(map(record.get, axes)):
            x, y = (str(numbers.number(record.text(axis))) for axis in axes)
            return attributes.place(x, y, "longitude" in axes)
    return None


def _chance_by_rates(table: Table, record: Record) -> Probability | None:
    """The row is read as a link would be, so the same headings and units serve."""
    row = Draft("table", plain=table.figures.plain)
    row.add("", "", None, record.line)
    row.describe(dict(zip(table.headings, record.cells, strict=False)))
    network = completed(row, row.network(), Rules())
    if network.lacking and network.rates:
        raise InputError("table.empty_cell", column="mttr")
    return None if network.lacking else network.links[0].probability


def _read(sheets: Sequence[Sheet], name_column: Columns, optional: Columns) -> dict[str, Entry]:
    table = find_table(sheets, name_column, {**_CHANCES, **optional})
    rates = any(map(gives_failures, table.headings))
    if len(table.positions) == 1 and not rates:
        find_table(sheets, {**name_column, "p": ()}, {})  # Says what is lacking.
    found: dict[str, Entry] = {}

    def take(record: Record) -> None:
        name = record.text(*name_column)
        if name in found:
            raise InputError("table.listed_twice", name=clipped(name), line=found[name].line)
        chance = chance_in(record) or (_chance_by_rates(table, record) if rates else None)
        found[name] = Entry(chance, _place_in(record), record.line)
        if not any(found[name][:2]):
            raise InputError("table.empty_cell", column="p")

    table.each(take)
    if not found:
        raise InputError("table.no_rows")
    return found


def read_nodes(sheets: Sequence[Sheet]) -> dict[str, Entry]:
    return _read(sheets, {"node": ("name", "id", "label", "site", "bus", "noeud", "nom")}, _PLACES)


def read_risks(sheets: Sequence[Sheet]) -> dict[str, Entry]:
    return _read(
        sheets,
        {"risk_group": (*MEANINGS["risk_group"][0], "group", "risk", "name", "groupe", "nom")},
        {},
    )
