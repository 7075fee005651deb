"""Links in a spreadsheet, under a header or as bare rows of two names and a probability."""

from collections.abc import Mapping, Sequence
from itertools import islice

from netcon.core import reading
from netcon.core.network.model import Network
from netcon.errors import InputError, placed
from netcon.formats import numbers
from netcon.formats.networks.columns.meanings import meaning_of
from netcon.formats.networks.draft import Draft, DraftLink
from netcon.formats.networks.edge_list import ARROWS
from netcon.formats.tables.cells import ERRORS, sound
from netcon.formats.tables.figures import Figures
from netcon.formats.tables.headings import ENDS, plain
from netcon.formats.tables.search import find_table
from netcon.formats.tables.sheet import Row, Sheet, as_csv, unguarded
from netcon.formats.tables.table import Record, Table
from netcon.messages import clipped, message


def stem(name: str) -> str:
    return name.rstrip("0123456789")


def _is_a_link(table: Table) -> bool:
    """`start end 0.9` and `router1 router2` have the words of a header, and are none."""
    cells = table.headings
    if [plain(table.heading(end)) for end in ENDS] in (["a", "b"], ["a", "z"], ["i", "j"]):
        return not any(len(cell) > 1 or cell in "pP" for cell in cells if meaning_of(cell))
    if len(cells) > 2:
        third = cells[2]
        return cells[1] in ARROWS or third[:1] == "#" or numbers.number_or_none(third) is not None
    rows = (row.cells for row in islice(table.sheet, 5000) if row.line != table.line)
    stems = set(map(stem, cells))
    return any(row != cells and stems & set(map(stem, row[:2])) for row in rows)


def headed(sheets: Sequence[Sheet], named: Mapping[str, str]) -> Table | None:
    """The table, if there is a header. `named` may give the headings of `from` and `to`."""
    if named.keys() & ENDS.keys():
        spellings = {end: () if end in named else ENDS[end] for end in ENDS}
        table = find_table(sheets, {named.get(end, end): spellings[end] for end in ENDS}, {})
        table.positions = {end: table.positions[named.get(end, end)] for end in ENDS}
        table.join_second_row()
        return table
    try:
        with reading.recorded() as remarks:
            table = find_table(sheets, ENDS, {})
    except InputError as error:
        if error.key == "table.twice":
            raise
        return None
    if _is_a_link(table):
        return None
    reading.keep(remarks)
    return table


def blank_draft(table: Table) -> tuple[Draft, list[tuple[int, dict[int, str]]]]:
    """A draft with an empty column for each of the table's other headings, and where each lies."""
    draft = Draft(table.sheet.format, plain=table.figures.plain, lists_nodes=False)
    for index, heading in enumerate(table.headings):
        if plain(heading) and index not in table.positions.values():
            while heading in draft.columns:
                heading += " "  # Twins stay apart, and are refused only if they are used.
            draft.columns[heading], draft.positions[heading] = {}, index
    return draft, [(draft.positions[heading], cells) for heading, cells in draft.columns.items()]


def read(table: Table) -> Draft:
    draft, others = blank_draft(table)
    ends = message("reading.pair", tail=table.heading("from"), head=table.heading("to"))
    reading.note("reading.ends", columns=ends)
    nodes, links = draft.nodes, draft.links
    first, second = (table.positions[end] for end in ENDS)
    padding = [""] * len(table.headings)
    for row in table.rows():
        cells = row.cells if len(row.cells) >= len(padding) else row.cells + padding
        for index, column in others:
            if cell := cells[index]:
                column[len(links)] = unguarded(cell) if cell[0] == "'" else cell
        ends_found = []
        for end, name in (("from", cells[first]), ("to", cells[second])):
            node = nodes.get(name) if type(name) is str else None
            if node is None:
                is_usual = type(name) is str and name and name[0] != "'" and name not in ERRORS
                node = draft.node(name if is_usual else Record(table, row).text(end))
            ends_found.append(node)
        links.append(DraftLink(ends_found[0], ends_found[1], None, row.line))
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
    draft, figures = Draft(sheet.format, lists_nodes=False), Figures(sheet)
    for row in sheet:
        with placed(line=row.line):
            if not _is_bare_link(row, sheet.separator):
                raise InputError("network.bad_link", text=clipped(" ".join(row.cells)))
            tail, head, *rest = map(sound, row.cells)
            draft.add(
                tail, head, numbers.probability(figures.plain(rest[0])) if rest else None, row.line
            )
    sheet.remark(0)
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
