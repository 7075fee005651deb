"""Tables that give a probability to each of some names: nodes that fail, or shared risks."""

from collections.abc import Sequence
from typing import NamedTuple

from netcon.core.probability import Probability
from netcon.errors import InputError
from netcon.formats import numbers
from netcon.formats.sheet import Sheet
from netcon.formats.table import PROBABILITY, Columns, Record, find_table
from netcon.messages import clipped

NODE = {"node": ("name", "id", "label", "site", "bus", "noeud", "nom")}


class Chance(NamedTuple):
    probability: Probability
    line: int


def _read(sheets: Sequence[Sheet], name_column: Columns) -> dict[str, Chance]:
    table = find_table(sheets, {**name_column, "p": PROBABILITY}, {})
    found: dict[str, Chance] = {}

    def take(record: Record) -> None:
        name = record.text(*name_column)
        if name in found:
            raise InputError("table.listed_twice", name=clipped(name), line=found[name].line)
        found[name] = Chance(numbers.probability(record.figure("p")), record.line)

    table.each(take)
    if not found:
        raise InputError("table.no_rows")
    return found


def read_nodes(sheets: Sequence[Sheet]) -> dict[str, Chance]:
    return _read(sheets, NODE)
