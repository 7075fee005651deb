"""Links in a spreadsheet, under a header or as bare rows of two names and a probability."""

from collections.abc import Mapping, Sequence
from itertools import islice

from netcon.core.network import Network
from netcon.errors import InputError, placed
from netcon.formats import numbers
from netcon.formats.draft import Draft
from netcon.formats.edge_list import ARROWS
from netcon.formats.sheet import Row, Sheet, as_csv, unguarded
from netcon.formats.table import ENDS, Figures, Record, Table, find_table, plain
from netcon.messages import clipped


def _is_a_link(table: Table) -> bool:
    """`start end 0.9` has the words of a header, and is none."""
    cells = table.headings
    if len(cells) == 2:
        rows = (row.cells for row in islice(table.sheet, 5000) if row.line != table.line)
        return any(row != cells and set(row[:2]) & set(cells) for row in rows)
    return cells[1] in ARROWS or cells[2][:1] == "#" or numbers.number_or_none(cells[2]) is not None


def headed(sheets: Sequence[Sheet], named: Mapping[str, str]) -> Table | None:
    """The table, if there is a header. `named` may give the headings of `from` and `to`."""
    if named.keys() & ENDS.keys():
        ends = {named[end]: () for end in ENDS if end in named}
        table = find_table(sheets, ends | {end: ENDS[end] for end in ENDS if end not in named}, {})
        table.positions = {end: table.positions[named.get(end, end)] for end in ENDS}
        return table
    try:
        table = find_table(sheets, ENDS, {})
    except InputError as error:
        if error.key == "table.twice":
            raise
        return None
    return None if _is_a_link(table) else table


def read(table: Table) -> Draft:
    draft = Draft("table" if table.sheet.separator else "xlsx", plain=table.figures.plain)
    others = []
    for index, heading in enumerate(table.headings):
        if plain(heading) and index not in table.positions.values():
            while heading in draft.columns:
                heading += " "  # Twins stay apart, and are refused only if they are used.
            others.append((index, draft.columns.setdefault(heading, {})))

    def take(record: Record) -> None:
        cells, link = record.cells, len(draft.links)
        draft.add(unguarded(record.text("from")), unguarded(record.text("to")), None, record.line)
        for index, column in others:
            if index < len(cells) and cells[index]:
                column[link] = unguarded(cells[index])

    table.each(take)
    return draft


def _is_bare_link(row: Row, separator: str | None) -> bool:
    cells = row.cells
    is_cut_at_decimal = (
        separator == "," and len(cells) == 2 and " " in cells[0] and cells[1].isdigit()
    )
    return len(cells) in (2, 3) and all(cells) and not is_cut_at_decimal


def has_bare_rows(sheet: Sheet) -> bool:
    rows = list(islice(sheet, 3))
    return bool(rows) and all(_is_bare_link(row, sheet.separator) for row in rows)


def read_bare(sheet: Sheet) -> Draft:
    draft, figures = Draft("table" if sheet.separator else "xlsx"), Figures(sheet)
    for row in sheet:
        with placed(line=row.line):
            if not _is_bare_link(row, sheet.separator):
                raise InputError("network.bad_link", text=clipped(" ".join(row.cells)))
            tail, head, *rest = row.cells
            draft.add(
                tail, head, numbers.probability(figures.plain(rest[0])) if rest else None, row.line
            )
    return draft


def write(network: Network, cells: Sequence[Mapping[str, str]]) -> str:
    """A node with no link gets a self-loop, since the format has no row for it."""
    rows = [
        {"from": network.nodes[link.tail], "to": network.nodes[link.head], **values}
        for link, values in zip(network.links, cells, strict=True)
    ]
    for index, row in enumerate(rows if network.one_way else ()):
        row["one_way"] = "yes" if index in network.one_way else "no"
    lone = sorted(set(range(len(network.nodes))) - network.graph.vertices)
    rows += [{"from": name, "to": name, "p": "1"} for name in network.names(lone)]
    return as_csv(rows)
