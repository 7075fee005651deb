"""A MATPOWER case: its buses, but for isolated ones, and its branches in service."""

import re
from collections.abc import Iterator

from netcon.errors import InputError, placed
from netcon.formats import attributes, numbers
from netcon.formats.draft import Draft
from netcon.messages import clipped

_BUS_TYPE, _BRANCH_STATUS, _ISOLATED = 1, 10, 4
_NAME = re.compile(r"'((?:[^'\n]|'')*+)'")


def _start(text: str, name: str) -> re.Match[str] | None:
    return re.search(rf"^[ \t]*+(?:\w++\.)?{name}[ \t]*+=[ \t]*+[\[{{]", text, re.MULTILINE)


def recognises(text: str) -> bool:
    return _start(text[:200_000], "bus") is not None


def _rows(text: str, name: str, columns: int) -> Iterator[tuple[int, list[str]]]:
    found = _start(text, name)
    if not found:
        raise InputError("formats.no_matrix", name=name)
    first, carried = text.count("\n", 0, found.start()) + 1, ""
    for number, line in enumerate(text[found.end() :].split("\n"), first):
        content, goes_on, _ = line.partition("%")[0].partition("...")
        content, is_closed, _ = (carried + content).partition("]")
        *rows, carried = content.replace(",", " ").split(";") + [""] * (not goes_on)
        for words in filter(None, map(str.split, rows)):
            if len(words) < columns:
                raise InputError(
                    "formats.bad_line", format="MATPOWER", text=clipped(line.strip())
                ).at(line=number)
            yield number, words
        if is_closed:
            return
        carried = " ".join(carried.split()[:100]) + " "
    raise InputError("formats.cut_short", format="MATPOWER").at(line=first)


def _bus_names(text: str) -> list[str]:
    found = _start(text, "bus_name")
    return _NAME.findall(text[found.end() :].partition("};")[0]) if found else []


def read(text: str) -> Draft:
    draft, isolated = Draft("matpower"), set()
    buses, names = list(_rows(text, "bus", _BUS_TYPE + 1)), _bus_names(text)
    for index, (line, words) in enumerate(buses):
        with placed(line=line):
            bus = str(numbers.rational(words[0]))
            if numbers.rational(words[_BUS_TYPE]) == _ISOLATED:
                isolated.add(bus)
            else:
                name = " ".join(names[index].split()) if len(names) == len(buses) else ""
                attributes.add_node(draft, bus, {"name": name})
    links = attributes.Links(draft)
    for line, words in _rows(text, "branch", _BRANCH_STATUS + 1):
        with placed(line=line):
            tail, head = (
                word if word in draft.nodes else str(numbers.rational(word)) for word in words[:2]
            )
            if numbers.rational(words[_BRANCH_STATUS]) and isolated.isdisjoint((tail, head)):
                links.add(tail, head, line, {})
    return links.finish()
