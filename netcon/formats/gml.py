"""GML: keys with values, and lists in square brackets.

networkx's reader refuses repeated labels and undeclared parallel links, which most files of the
Internet Topology Zoo have, and it gives no line numbers. Hence this one.
"""

import html
import re
from collections.abc import Iterator

from netcon.errors import InputError, placed
from netcon.formats import attributes
from netcon.formats.draft import DEEPEST_NESTING, Draft
from netcon.messages import clipped

_SKIP = r"(?:\s|#[^\n]*+)*+"
_KEY, _VALUE = r"[A-Za-z_][\w.-]*+", r'"[^"]*+"|[^\s\[\]"]++'
_START = re.compile(
    rf"(?:{_SKIP}{_KEY}[ \t]++(?:{_VALUE})){{0,20}}+{_SKIP}graph{_SKIP}\[", re.IGNORECASE
)
_ENTRY = re.compile(rf"{_SKIP}(?:({_KEY}){_SKIP}(\[|{_VALUE})|(\])|(\S[^\n]{{0,80}})|\Z)")


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def _lists(text: str) -> Iterator[tuple[list[str], dict[str, str], int]]:
    """Each list as it closes: the keys that lead to it, its plain entries, and its first line."""
    path: list[str] = []
    open_lists: list[tuple[dict[str, str], int]] = [({}, 1)]
    line, counted = 1, 0
    for entry in _ENTRY.finditer(text):
        key, value, closing, stray = entry.groups()
        if key and value != "[":
            open_lists[-1][0][key] = html.unescape(value[1:-1]) if value[0] == '"' else value
            continue
        start = entry.start(entry.lastindex or 0)
        line, counted = line + text.count("\n", counted, start), start
        if key:
            path.append(key.lower())
            open_lists.append(({}, line))
            if len(path) > DEEPEST_NESTING:
                raise InputError("formats.too_deep", most=DEEPEST_NESTING).at(line=line)
        elif closing and path:
            entries, first = open_lists.pop()
            yield path, entries, first
            if path.pop() == "graphics":
                open_lists[-1][0].update({name: entries[name] for name in "xy" if name in entries})
        elif closing or stray:
            raise InputError("formats.bad_line", format="GML", text=clipped(closing or stray)).at(
                line=line
            )
    if path:
        raise InputError("formats.cut_short", format="GML").at(line=open_lists[-1][1])


def read(text: str) -> Draft:
    draft, graphs = Draft("gml"), 0
    links = attributes.Links(draft)
    for path, entries, line in _lists(text):
        with placed(line=line):
            if path == ["graph", "edge"]:
                links.add(entries.pop("source", None), entries.pop("target", None), line, entries)
            elif path == ["graph", "node"]:
                attributes.add_node(draft, entries.get("id"), entries)
            elif path == ["graph"]:
                draft.is_directed, graphs = attributes.is_true(entries.get("directed")), graphs + 1
                if graphs > 1:
                    raise InputError("formats.several_graphs")
    return links.finish()
