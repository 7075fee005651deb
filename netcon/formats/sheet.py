"""A spreadsheet as rows of text: an xlsx workbook, or CSV with any usual separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from netcon.errors import InputError
from netcon.formats import workbook
from netcon.formats.text import decode

BLANKS = " "
_SEPARATORS = ("\t", ";", ",", "|")
_FORMULA = ("=", "+", "-", "@", "#", "\t", "\r")  # And a # could start a comment.
_NUMBER = re.compile(r"-[\d.]+(e[+-]?\d+)?")
_DECLARED = re.compile(r'"?sep=(.)"?\n')  # Excel's way to name the separator.


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """One way to cut a file into cells. Empty rows and `#` comments are left out."""

    def __init__(
        self, content: str | list[list[str]], separator: str | None = None, first_line: int = 1
    ) -> None:
        self._first_line = first_line
        self.content = content
        self.separator = separator

    def __iter__(self) -> Iterator[Row]:
        content = self.content
        for line, cells in (
            self._split(content)
            if isinstance(content, str)
            else enumerate(content, self._first_line)
        ):
            stripped = [cell.strip() for cell in cells]
            while stripped and not stripped[-1]:
                stripped.pop()
            if stripped:
                yield Row(line, stripped)

    def _split(self, text: str) -> Iterator[tuple[int, list[str]]]:
        separator = self.separator or BLANKS
        source = (
            "" if line.startswith("# ") or line == "#\n" else line for line in io.StringIO(text)
        )
        reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=False)
        start = 1
        try:
            for cells in reader:
                if reader.line_num > start and sum(map(len, cells)) > 2000:
                    raise csv.Error
                yield start, cells
                start = reader.line_num + 1
        except csv.Error:
            raise InputError("table.open_quote").at(line=start) from None


def sheets(data: bytes) -> list[Sheet]:
    """The sheets of a workbook, or the readings of a text, likeliest first."""
    if workbook.recognises(data):
        return [Sheet(rows) for rows in workbook.read(data)]
    return readings(unicodedata.normalize("NFC", decode(data)))


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'").startswith(_FORMULA) else cell


def _guarded(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a user's text for a formula."""
    return (
        "'" + cell
        if cell.lstrip("'").startswith(_FORMULA) and not _NUMBER.fullmatch(cell)
        else cell
    )


def as_csv(records: Sequence[Mapping[str, str]], if_empty: Sequence[str] = ()) -> str:
    """The headings are the records' keys, or else `if_empty`.

    Text outside ASCII gets a byte-order mark, without which Excel would misread it.
    """
    headings = list({heading: None for record in records for heading in record}) or if_empty
    rows = [headings, *([record.get(heading, "") for heading in headings] for record in records)]
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_guarded, row) for row in rows)
    return ("" if out.getvalue().isascii() else "\ufeff") + out.getvalue()


def readings(text: str) -> list[Sheet]:
    if declared := _DECLARED.match(text):
        return [Sheet("\n" + text[declared.end() :], declared[1])]
    start = text[:100_000]
    return [Sheet(text, mark) for mark in (*_SEPARATORS, BLANKS) if mark in start or mark == BLANKS]
