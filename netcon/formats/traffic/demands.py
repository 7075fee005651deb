"""Demands: a list of from, to and amount, a matrix, or a published network's own."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netcon.core import reading
from netcon.core.network.model import Network
from netcon.errors import InputError, placed
from netcon.formats.models.matrix import has_matrix, is_total, read_matrix
from netcon.formats.models.pairs import is_number, list_in
from netcon.formats.networks.columns.meanings import TRAFFIC
from netcon.formats.networks.draft import Built, Draft
from netcon.formats.networks.graphs.published import published_reader
from netcon.formats.tables import flags
from netcon.formats.tables.cells import MISSING
from netcon.formats.tables.figures import Figures
from netcon.formats.tables.headings import ENDS, plain
from netcon.formats.tables.search import DEMANDS, holds_demands
from netcon.formats.tables.sheet import Row, Sheet
from netcon.formats.tables.table import Record, Table
from netcon.formats.traffic import quantities
from netcon.formats.traffic.links import UNIT_COLUMNS
from netcon.formats.traffic.quantities import Quantity, Unit
from netcon.messages import clipped, some_of

_STEMS = ("demand", *DEMANDS, *TRAFFIC["demand"])
_NO_AMOUNTS = ("", "id", "no", "n", "number", "numero", "index", "key", "priority", "priorite")


class Need(NamedTuple):
    tail: str
    head: str
    amount: Quantity
    line: int | None = None


class Demands(NamedTuple):
    """As listed. Their ends are names, so they outlast a change to the network."""

    needs: Sequence[Need]
    file: str | None = None


def _note_direction(needs: Sequence[Need], is_doubtful: bool) -> None:
    pairs = {need[:2] for need in needs if need.amount.value and need.tail != need.head}
    has_reverses = any(pair[::-1] in pairs for pair in pairs)
    if is_doubtful and len(pairs) > 1 and not has_reverses:
        reading.warn("demands.undirected")
    else:
        reading.note("demands.one_way")


def of_draft(draft: Draft) -> Demands:
    names = draft.network().nodes
    needs = [Need(names[i], names[j], Quantity(value, None)) for i, j, value in draft.demands]
    _note_direction(needs, is_doubtful=True)
    return Demands(needs, reading.file())


def _amount_column(table: Table, named: str | None) -> int:
    """By its name, else by its unit, else because it is the only one with figures."""
    free = {i: h for i, h in enumerate(table.headings) if i not in table.positions.values()}
    if named:
        found = [i for i in free if free[i] == named] or [
            i for i in free if plain(free[i]) == plain(named)
        ]
        if len(found) != 1:
            present = some_of(map(clipped, free.values()))
            raise InputError("formats.no_column", name=clipped(named), found=present)
        return found[0]
    parts = {index: quantities.split(heading) for index, heading in free.items()}
    of_links = (*TRAFFIC["capacity"], "capacity")
    found = (
        [i for i, (stem, _) in parts.items() if stem == "demand"]
        or [i for i, (stem, _) in parts.items() if stem in _STEMS]
        or [i for i, (_, unit) in parts.items() if unit and quantities.known(unit.name)]
        or [
            i
            for i, (stem, _) in parts.items()
            if stem not in _NO_AMOUNTS and any(c[:1].isdigit() for c in table.cells_under(i))
        ]
    )
    if len(found) != 1:
        raise InputError("demands.which_amount", found=some_of(map(clipped, table.headings)))
    stem = parts[found[0]][0]
    is_sure = stem in ("", *_STEMS) or (stem in of_links and holds_demands(table.sheet))
    (reading.note if is_sure else reading.warn)(
        "demands.demand_column", column=clipped(free[found[0]])
    )
    return found[0]


def _listed(table: Table, named: str | None) -> list[Need]:
    with placed(line=table.line):
        table.positions["amount"] = column = _amount_column(table, named)
    stem, usual = quantities.split(table.heading("amount"))
    for index, heading in enumerate(table.headings):
        if plain(heading).removeprefix(stem) in UNIT_COLUMNS:
            table.positions["unit"] = index
    needs: list[Need] = []
    both_ways: list[int] = []

    def take(record: Record) -> None:
        unit = quantities.unit_named(text) if (text := record.get("unit")) else usual
        tail, head = map(record.text, ENDS)
        amount = record.read("amount", lambda c: quantities.quantity(c, unit, table.figures.plain))
        needs.append(Need(tail, head, amount, record.line))
        if record.is_one_way() is False:
            needs.append(Need(head, tail, amount, record.line))
            both_ways.append(record.line)

    table.each(take, flags.IN_SERVICE)
    if misfit := quantities.first_misfit(need.amount for need in needs):
        raise misfit[1].at(line=needs[misfit[0]].line, column=column)
    if both_ways:
        reading.note("demands.both_ways", count=len(both_ways))
    else:
        _note_direction(needs, is_doubtful=False)
    return needs


def _unnamed(size: int, built: Built) -> Sequence[str]:
    """The nodes of a bare matrix: by their numbers, else in the order of the file's own list."""
    draft, network = built
    if size == len(draft.nodes):
        for first in (0, 1):
            if set(names := [str(first + i) for i in range(size)]) == set(network.nodes[:size]):
                reading.note("demands.matrix_order", names=some_of(names, 5))
                return names
        if draft.lists_nodes:
            reading.warn("demands.matrix_order", names=some_of(network.nodes[:size], 5))
            return network.nodes[:size]
    raise InputError("demands.matrix_unnamed", size=size)


def _unit_above(titles: Iterable[str], sheet: Sheet) -> Unit | None:
    """A matrix has its unit in a title, in its corner, or in the name of its sheet."""
    units = (quantities.split(text)[1] for text in (*titles, sheet.name or ""))
    return next((unit for unit in units if unit and quantities.known(unit.name)), None)


def _of_square(sheet: Sheet, built: Built) -> list[Need]:
    matrix = read_matrix([sheet], may_be_infinite=False)
    names = matrix.names or _unnamed(len(matrix.rows), built)
    unit = _unit_above(matrix.titles, sheet)
    return [
        Need(tail, head, Quantity(value, unit), line)
        for tail, row, line in zip(names, matrix.rows, matrix.lines, strict=True)
        for head, value in zip(names, row, strict=True)
        if value
    ]


def _names_sinks(row: Row, network: Network) -> bool:
    """Whether it is the top of a matrix: a corner, then mostly nodes."""
    corner, *rest = row.cells
    nodes = sum(network.index_of(cell) is not None for cell in rest if cell)
    return network.index_of(corner) is None and nodes >= max(1, len([*filter(None, rest)]) / 2)


def _of_pivot(rows: list[Row], top: int, sheet: Sheet, network: Network) -> list[Need]:
    """A pivot table has only the rows and columns that it needs, and blanks for no traffic."""

    def is_data(label: str) -> bool:
        return not is_total(label) or network.index_of(label) is not None

    sinks, figures = rows[top].cells, Figures(sheet)
    unit = _unit_above([*(cell for row in rows[:top] for cell in row.cells), sinks[0]], sheet)
    needs, blanks = [], 0
    for line, cells in (row for row in rows[top + 1 :] if is_data(row.cells[0])):
        if len(cells) > len(sinks):
            raise InputError("table.long_row", cells=len(cells), columns=len(sinks)).at(line=line)
        for column, sink in enumerate(sinks[1:], 1):
            cell = cells[column] if column < len(cells) else ""
            if not cell or cell.lower() in MISSING:
                blanks += bool(sink) and sink != cells[0] and is_data(sink)
            elif is_data(sink):
                with placed(line=line, column=column):
                    amount = quantities.quantity(cell, unit, figures.plain)
                needs.append(Need(cells[0], sink, amount, line))
    if misfit := quantities.first_misfit(need.amount for need in needs):
        raise misfit[1].at(line=needs[misfit[0]].line)
    if blanks:
        reading.warn("demands.blanks", count=blanks)
    return needs


def _of_matrix(sheet: Sheet, built: Built) -> list[Need]:
    try:
        needs = _of_square(sheet, built)
    except InputError as error:
        rows = list(sheet)
        top = next((i for i, row in enumerate(rows[:20]) if _names_sinks(row, built.network)), None)
        is_bare = top is not None and is_number(rows[top].cells[0])
        if top is None or is_bare:
            if any(quantities.split(cell)[0] in _STEMS for cell in rows[0].cells[1:]):
                raise InputError("demands.no_table") from None  # A list, which lacks an end.
            raise error from None
        needs = _of_pivot(rows, top, sheet, built.network)
    reading.note("demands.matrix")
    return needs


def read(sheets: Sequence[Sheet], built: Built, named: str | None = None) -> Demands:
    """Of a workbook's sheets, the first that is evidently of demands; else the first that fits."""
    text = sheets[0].content if sheets else None
    if isinstance(text, str) and (reader := published_reader(text)):
        with reading.recorded():  # What is said of its links is beside the point.
            draft = reader(text)
        if not draft.demands:
            raise InputError("formats.no_demands")
        return of_draft(draft)
    evident = [sheet for sheet in sheets if sheet.name and holds_demands(sheet)]
    found: list[tuple[Sheet, Table | None]] = []
    for sheet in evident or sheets:
        if (table := list_in(sheet)) or has_matrix(sheet):
            found.append((sheet, table))
            if not sheet.name:
                break
    if not found:
        raise InputError("demands.no_table")
    (sheet, table), *others = found
    if others:
        rivals = some_of(other.name for other, _ in others)
        reading.warn("demands.other_sheets", name=sheet.name, others=rivals)
    if sheet.name:
        reading.note("demands.demand_sheet", name=sheet.name)
    return Demands(_listed(table, named) if table else _of_matrix(sheet, built), reading.file())
