"""Tables with a row for each node, or for each shared risk; and such sheets beside the links."""

import math
from collections.abc import Collection, Sequence
from contextlib import nullcontext
from typing import NamedTuple

from netcon.core import reading
from netcon.core.names import loose
from netcon.core.network.model import Place, Rates
from netcon.core.probability import Probability
from netcon.errors import InputError
from netcon.formats import numbers
from netcon.formats.networks import link_table
from netcon.formats.networks.columns.availability import Rules, completed
from netcon.formats.networks.columns.meanings import (
    MEANINGS,
    gives_chances,
    is_suggestive,
    suggestive,
)
from netcon.formats.networks.graphs import attributes
from netcon.formats.tables import flags
from netcon.formats.tables.headings import THINGS, Columns, plain
from netcon.formats.tables.search import find_table, header_of
from netcon.formats.tables.sheet import Sheet
from netcon.formats.tables.table import Record, Table
from netcon.messages import clipped

_NAMES = ("name", "id", "label", "nom", "code")
_PLACES = {"longitude": attributes.LONGITUDE, "latitude": attributes.LATITUDE, "x": (), "y": ()}


class Kind(NamedTuple):
    column: str
    spellings: tuple[str, ...]
    titles: tuple[str, ...]  # What its sheet is called in a workbook.
    optional: Columns


def _either_way(things: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        form.format(thing, word)
        for thing in things
        for word in ("", *_NAMES)
        for form in ("{0}{1}", "{1}{0}", "{1}du{0}")
    )


_RISKS = ("riskgroup", *MEANINGS["risk_group"][0], "group", "risk", "groupe", "risque")
NODES = Kind(
    "node",
    (*_NAMES, *_either_way(THINGS)),
    (*(thing + ending for thing in THINGS for ending in ("", "s", "es")), "cities", "vertices"),
    _PLACES,
)
RISKS = Kind(
    "risk_group",
    (*_either_way(_RISKS), *_NAMES),
    tuple(thing + ending for thing in _RISKS for ending in ("", "s")),
    {},
)


class Entry(NamedTuple):
    probability: Probability | None
    place: Place | None
    line: int
    is_down: bool = False
    rates: Rates | None = None


def _place_in(record: Record) -> Place | None:
    for axes in (("longitude", "latitude"), ("x", "y")):
        if any(map(record.get, axes)):
            x, y = (str(record.read(axis, numbers.number)) for axis in axes)
            return attributes.place(x, y, "longitude" in axes)
    return None


def matches(table: Table, index: int, known: Collection[str]) -> int:
    return len(set(map(loose, table.cells_under(index))) & set(map(loose, known)))


def name_column(table: Table, kind: Kind, known: Collection[str]) -> int:
    """Of `Site ID` and `Name`, the one that holds the names that the links use."""
    named = [i for i, h in enumerate(table.headings) if plain(h) in kind.spellings]
    named += [0] * (not table.headings[0])  # pandas writes its index under no heading.
    first = table.positions[kind.column]
    return max([first, *named], key=lambda i: matches(table, i, known)) if named[1:] else first


def read_entries(sheets: Sequence[Sheet], kind: Kind, known: Collection[str]) -> dict[str, Entry]:
    """Each row is read as a link would be, so the same headings and units serve."""
    with (
        reading.recorded() if len(sheets) == 1 else nullcontext()
    ):  # Its caller names a lone sheet.
        table = find_table(sheets, {kind.column: kind.spellings}, kind.optional, kind.titles)
    table.positions[kind.column], table.known = name_column(table, kind, known), known
    draft, others = link_table.blank_draft(table)
    found: dict[str, Entry] = {}

    def take(record: Record) -> None:
        name = record.text(kind.column)
        if name in found:
            raise InputError("table.listed_twice", name=clipped(name), line=int(found[name].line))
        is_down = kind is NODES and record.flag(flags.IN_SERVICE) is False
        found[name] = Entry(None, _place_in(record), record.line, is_down)
        for index, column in others:
            if index < len(record.cells) and record.cells[index]:
                column[len(draft.links)] = record.cells[index]
        draft.add("", "", None, record.line)

    table.each(take)
    if not found:
        raise InputError("table.no_rows")
    draft, rows = completed(draft, draft.network(), Rules({"risk_group": ""}))
    for index, (name, link) in enumerate(zip(list(found), rows.links, strict=True)):
        if not math.isnan(link.p):
            found[name] = found[name]._replace(
                probability=link.probability, rates=rows.rates.get(index)
            )
        elif index in rows.rates or kind is RISKS:
            column = "mttr" if index in rows.rates else "p"
            raise InputError("table.empty_cell", column=column).at(line=found[name].line)
    for heading in suggestive(draft) if rows.lacking else ():
        reading.warn("reading.column_unused", column=clipped(heading))
    return found


def table_in(sheet: Sheet, kind: Kind) -> Table | None:
    required = {kind.column: kind.spellings}
    lacking, header = header_of(sheet, required)
    return None if lacking or not header else Table(sheet, header, {**required, **kind.optional})


def has_figures(table: Table) -> bool:
    return len(table.positions) > 1 or any(
        gives_chances(h) or is_suggestive(h) or flags.IN_SERVICE.may_be_under(h)
        for h in table.headings
    )


def read_table(
    sheets: Sequence[Sheet], kind: Kind, known: Collection[str], weight: str | None = None
) -> dict[str, Entry]:
    """A table that the user has named as being of this kind. It may hold only its `weight`."""
    with reading.recorded():
        table = find_table(sheets, {kind.column: kind.spellings}, kind.optional, kind.titles)
    if not has_figures(table) and not any(
        plain(h) == plain(weight or "?") != "" for h in table.headings
    ):
        find_table([table.sheet], {kind.column: kind.spellings, "p": ()}, {})  # Says what it lacks.
    return read_entries(sheets, kind, known)
