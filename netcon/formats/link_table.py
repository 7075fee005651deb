"""Links in a CSV file whose first row names the columns `from`, `to` and, if it has one, `p`."""

import csv
import io

from netcon.errors import InputError, NetconError
from netcon.formats import numbers
from netcon.formats.draft import Draft
from netcon.messages import clipped


def _header(text: str) -> list[str]:
    return [name.strip(' "').lower() for name in text.lstrip().partition("\n")[0].split(",")]


def recognises(text: str) -> bool:
    return {"from", "to"} <= set(_header(text[:100_000]))


def read(text: str) -> Draft:
    header, draft = _header(text), Draft("table")
    reader = csv.reader(io.StringIO(text))
    try:
        rows = (row for row in reader if "".join(row).strip())
        next(rows)
        for row in rows:
            cells = dict(zip(header, (cell.strip() for cell in row), strict=False))
            if not cells.get("from") or not cells.get("to") or len(row) > len(header):
                raise InputError("network.bad_link", text=clipped(",".join(row)))
            probability = numbers.probability(cells["p"]) if cells.get("p") else None
            draft.add(cells["from"], cells["to"], probability, reader.line_num)
    except csv.Error:
        raise InputError("files.binary").at(line=reader.line_num) from None
    except NetconError as error:
        raise error.at(line=reader.line_num) from None
    return draft
