"""xlsx workbooks, through openpyxl. Formulas give the values that were saved with them."""

import io
import warnings
import zipfile

from netcon.errors import InputError, NetconError

# A workbook is a zip file, and a small one can unpack to any size.
LARGEST_UNPACKED = 512 * 2**20
MOST_CELLS = 20_000_000

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def recognises(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read(data: bytes) -> list[list[list[str]]]:
    """The rows of each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
                raise InputError("files.too_large", megabytes=LARGEST_UNPACKED // 2**20)
        with warnings.catch_warnings(action="ignore"):
            return _sheets(data)
    except (NetconError, MemoryError):
        raise
    except Exception:  # A damaged workbook makes openpyxl raise errors of every class.
        raise InputError("table.bad_workbook") from None


def _sheets(data: bytes) -> list[list[list[str]]]:
    import openpyxl  # It parses with defusedxml when that is installed, as it is with netcon.

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    found, count = [], 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        rows = []
        for values in sheet.iter_rows(values_only=True):
            count += len(values) + 1
            if count > MOST_CELLS:
                raise InputError("table.too_many_cells", most=MOST_CELLS)
            rows.append([_text(value) for value in values])
        found.append(rows)
    return found


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # What the spreadsheet itself shows and computes with.
    return "" if value is None else str(value)
