"""Find a table among a file's sheets.

The header is the first row that names every required column, so titles above it are skipped, and
the separator is whichever one yields such a row.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from netcon.core import reading
from netcon.errors import InputError
from netcon.formats import units
from netcon.formats.tables.headings import (
    ENDS,
    Columns,
    pairs_of_ends,
    plain,
)
from netcon.formats.tables.sheet import Row, Sheet
from netcon.formats.tables.table import Table
from netcon.messages import clipped, some_of

# What a workbook's sheets are called.
LINKS = ("links", "link", "liaisons", "liaison", "liens", "edges", "arcs", "lines", "lignes")
OFFERS = ("options", "quotes", "offers", "candidates", "upgrades", "devis", "offres", "candidats")
DEMANDS = ("demands", "demand", "traffic", "requirements", "demandes", "trafic", "besoins")

_DUCTS = ("ducts", "conduits", "trenches", "fourreaux", "tranchees", "srlg", "srlgs", "risks")

_ROWS_ABOVE_HEADER = 100


def _lacking(row: Row, required: Columns) -> list[str]:
    cells = row.cells[:1000]
    keys = set(map(plain, cells))
    lacking = [name for name in required if keys.isdisjoint((plain(name), *required[name]))]
    if all(required.get(end) == ENDS[end] for end in ENDS) and pairs_of_ends(cells):
        return [name for name in lacking if name not in ENDS]
    return lacking


def header_of(sheet: Sheet, required: Columns) -> tuple[list[str], Row | None]:
    """The early row that lacks the fewest of the required columns, and those that it lacks."""
    nearest: tuple[list[str], Row | None] = (list(required), None)
    with suppress(InputError):  # A wrong separator can make quotes look unbalanced.
        for row in islice(sheet, _ROWS_ABOVE_HEADER):
            if len(lacking := _lacking(row, required)) < len(nearest[0]):
                nearest = (lacking, row)
            if not lacking:
                break
    return nearest


def _is_titled_demands(sheet: Sheet) -> bool:
    """As `Traffic`, `Demands 2027` or `Matrice de trafic`."""
    words = set(map(plain, re.split(r"[\W_\d]+", sheet.name or "")))
    return words.isdisjoint(LINKS) and not words.isdisjoint(DEMANDS)


def _has_only_amounts(header: Row) -> bool:
    """As `From, To, Gb/s`."""
    cells = [cell for cell in header.cells if cell]
    return len(cells) == 3 and any(len(cell) > 1 and units.is_of_flow(cell) for cell in cells)


def holds_demands(sheet: Sheet) -> bool:
    """Whether a workbook's sheet is evidently one of demands, by its title or its header."""
    lacking, header = header_of(sheet, ENDS)
    if _is_titled_demands(sheet):
        return any(len(row.cells) > 2 for row in islice(sheet, _ROWS_ABOVE_HEADER))
    if lacking or not header or plain(sheet.name or "") in (*LINKS, *OFFERS, *_DUCTS):
        return False
    return _has_only_amounts(header) or any(plain(cell) in DEMANDS for cell in header.cells)


def _preference(sheet: Sheet, header: Row, titles: Sequence[str]) -> int:
    """A sheet of demands, ducts or offers has ends too, and comes last unless it is sought."""
    title = plain(sheet.name or "")
    if title in titles:
        return 0
    if title in _DUCTS or _is_titled_demands(sheet):
        return 4
    if _has_only_amounts(header) or any(plain(cell) in DEMANDS for cell in header.cells):
        return 3
    return 2 if title in (*LINKS, *OFFERS) else 1


def find_table(
    sheets: Sequence[Sheet], required: Columns, optional: Columns, titles: Sequence[str] = LINKS
) -> Table:
    """In a workbook, the sheet with one of these `titles` comes first."""
    headers = []
    for sheet in sheets:
        headers.append((*header_of(sheet, required), sheet))
        if not headers[-1][0] and sheet.name is None:
            break
    found = [(sheet, row) for lacking, row, sheet in headers if row and not lacking]
    if not found:
        lacking, header, _ = min(headers, key=lambda h: len(h[0]), default=([], None, None))
        if header is None:
            raise InputError("table.no_header", columns=list(required))
        present = some_of(clipped(cell) for cell in header.cells if cell)
        error = InputError("table.lacks", count=len(lacking), columns=lacking, found=present)
        raise error.at(line=header.line)
    chosen, *others = sorted(found, key=lambda each: _preference(each[0], each[1], titles))
    # Beside a sheet that has the title sought, one titled for something else is no rival.
    worst = 2 if _preference(*chosen, titles) else 1
    if rivals := [sheet.name for sheet, row in others if _preference(sheet, row, titles) <= worst]:
        reading.warn("reading.other_sheets", name=chosen[0].name, others=some_of(rivals))
    elif chosen[0].name:
        reading.note("reading.sheet", name=chosen[0].name)
    return Table(*chosen, {**required, **optional})
