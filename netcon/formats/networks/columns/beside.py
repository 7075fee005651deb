"""The sheets of nodes and of shared risks that lie beside a workbook's links.

A sheet counts by its title. Failing one with such a title, a sheet counts if it starts with a
column of the network's own names and gives their figures, once each. It is then only a guess, and
never the cause of a refusal.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice

from netcon.core import reading
from netcon.errors import InputError
from netcon.formats.networks.columns import chances
from netcon.formats.networks.columns.chances import NODES, RISKS, Entry, Kind
from netcon.formats.networks.columns.meanings import gives_chances, is_suggestive
from netcon.formats.tables.headings import ENDS, plain
from netcon.formats.tables.search import header_of, holds_demands
from netcon.formats.tables.sheet import Sheet
from netcon.messages import some_of

Entries = dict[str, Entry]

_NOT_THE_MODEL = re.compile("^sla|target|objecti|goal|result|output|ticket|incident|histor")


def _is_titled(sheet: Sheet, kind: Kind) -> bool:
    return plain(sheet.name or "") in kind.titles


def _is_likely(sheet: Sheet, kind: Kind, known: Collection[str]) -> bool:
    table = chances.table_in(sheet, kind)
    if not table or _NOT_THE_MODEL.search(plain(sheet.name or "")) or not header_of(sheet, ENDS)[0]:
        return False
    column = chances.name_column(table, kind, known)
    is_first = all(plain(h) in ("", "no", *kind.spellings) for h in table.headings[:column])
    has_figures = len(table.positions) > 1 or any(map(gives_chances, table.headings))
    return is_first and has_figures and chances.matches(table, column, known) > 0


def _entries(sheet: Sheet, kind: Kind, known: Collection[str]) -> Entries:
    """Faulty coordinates are done without. So is a faulty sheet that gives no probabilities."""
    table = chances.table_in(sheet, kind)
    if not table or not chances.has_figures(table):
        return {}
    is_needed = _is_titled(sheet, kind) and any(map(gives_chances, table.headings))
    faults: list[InputError] = []
    for attempt in (kind, kind._replace(optional={})):
        try:
            with reading.recorded() as remarks:
                entries = chances.read_entries([sheet], attempt, known)
        except InputError as error:
            faults.append(error.at(reading.file()))
            continue
        reading.keep(remarks)
        if faults:
            reading.warn("reading.no_places", name=sheet.name, cause=faults[0].message)
        return entries
    if is_needed:
        raise faults[-1]
    reading.warn("reading.sheet_faulty", name=sheet.name, cause=faults[-1].message)
    return {}


def _seems_to_give_failures(sheet: Sheet) -> bool:
    rows = (row.cells for row in islice(sheet, 20) if len(row.cells) > 1)
    return any(gives_chances(cell) or is_suggestive(cell[:30]) for row in rows for cell in row)


def tables(
    sheets: Sequence[Sheet], known: Mapping[str, Collection[str]]
) -> Iterator[tuple[Kind, Entries, str | None]]:
    """Each kind's rows, with the title of their sheet. `known` has the links' names, by kind."""
    left = list(sheets)
    for kind in (NODES, RISKS):
        names = known[kind.column]
        titled = [sheet for sheet in left if _is_titled(sheet, kind)]
        others = (
            sheet for sheet in left if not (_is_titled(sheet, NODES) or _is_titled(sheet, RISKS))
        )
        for sheet in titled or [s for s in others if _is_likely(s, kind, names)][:1]:
            if entries := _entries(sheet, kind, names):
                left.remove(sheet)
                counts = any(entry.probability or entry.is_down for entry in entries.values())
                (reading.warn if counts else reading.note)(
                    f"reading.{kind.column}_sheet", name=sheet.name, count=len(entries)
                )
                yield kind, entries, sheet.name
    for sheet in left:
        if header_of(sheet, ENDS)[0] and _seems_to_give_failures(sheet):
            reading.warn("reading.sheet_unclear", name=sheet.name)
    if aside := [sheet for sheet in left if holds_demands(sheet)]:
        left = [sheet for sheet in left if sheet not in aside]
        names_aside = some_of(sheet.name for sheet in aside)
        reading.note("reading.demands_aside", count=len(aside), names=names_aside)
    if unused := [sheet.name for sheet in left if next(iter(sheet), None)]:
        reading.note("reading.sheets_unused", count=len(unused), names=some_of(unused))
