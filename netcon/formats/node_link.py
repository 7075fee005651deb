"""Node-link JSON, as networkx and TopoHub write it."""

import json
import re
from itertools import accumulate
from typing import Any

from netcon.errors import InputError
from netcon.formats import attributes
from netcon.formats.draft import DEEPEST_NESTING, Draft

_START = re.compile(r'\s*+(?:\{\s*+(?:["}]|\Z)|\[\s*+(?:[\[{"\]]|\Z))')
_NO_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+(?:"|\\?\Z)|[^"\[\]{}]++', re.DOTALL)


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def _text(value: Any) -> str | None:
    if isinstance(value, list):  # A tuple, as in networkx's grids.
        return f"({' '.join(_text(item) or '' for item in value)})"
    return None if value is None or isinstance(value, dict) else str(value)


def _cells(entry: Any) -> dict[str, str]:
    if not isinstance(entry, dict):
        raise InputError("formats.not_node_link")
    return {name: text for name, value in entry.items() if (text := _text(value)) is not None}


def _loaded(text: str) -> Any:
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in _NO_BRACKET.sub("", text))
    if any(depth > DEEPEST_NESTING for depth in depths):
        raise InputError("formats.too_deep", most=DEEPEST_NESTING)
    try:
        # Numbers stay text, so that a probability keeps every decimal.
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError("formats.malformed", format="JSON", column=error.colno).at(
            line=error.lineno
        ) from None


def read(text: str) -> Draft:
    whole, draft = _loaded(text), Draft("json")
    whole = whole if isinstance(whole, dict) else {}
    nodes, edges = whole.get("nodes"), whole.get("edges", whole.get("links"))
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise InputError("formats.not_node_link")
    draft.is_directed = attributes.is_true(_text(whole.get("directed")))
    for index, node in enumerate(nodes):
        cells, position = _cells(node), node.get("pos")
        if isinstance(position, list) and len(position) > 1:
            cells = {"x": str(position[0]), "y": str(position[1])} | cells
        attributes.add_node(draft, cells.get("id", str(index)), cells)
    links = attributes.Links(draft)
    for cells in map(_cells, edges):
        links.add(cells.pop("source", None), cells.pop("target", None), None, cells)
    demands = whole["graph"].get("demands") if isinstance(whole.get("graph"), dict) else None
    for start, row in demands.items() if isinstance(demands, dict) else ():
        for end, amount in _cells(row).items():
            attributes.add_demand(draft, start, end, amount)
    return links.finish()
