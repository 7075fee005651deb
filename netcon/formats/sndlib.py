"""SNDlib's native and XML formats: nodes, links with the capacity modules on offer, and demands."""

import re
from collections.abc import Iterable
from fractions import Fraction

from netcon.errors import InputError, placed
from netcon.formats import attributes, numbers, xml
from netcon.formats.draft import Draft
from netcon.formats.text import lines
from netcon.messages import clipped

_START = re.compile(r"\s*+\?SNDlib native|(?:\s|#[^\n]*+)*+NODES[ \t]*+\([ \t]*\n")
_SECTION = re.compile(r"([A-Z_]++)\s*+\(")
_NODE = re.compile(r"([^\s()]++)(?:\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\))?")
_BETWEEN = r"[^\s()]++\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)"
_LINK = re.compile(rf"{_BETWEEN}\s*+(?:\S++\s++){{2}}(\S++)\s++[^\s(]++\s*+\(([^()]*+)\)")
_DEMAND = re.compile(rf"{_BETWEEN}\s*+\S++\s++(\S++)\s++\S++")
_LINES = {"NODES": _NODE, "LINKS": _LINK, "DEMANDS": _DEMAND}


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def _cost(routing: str | None, modules: Iterable[tuple[str | None, str | None]]) -> dict[str, str]:
    """The cost of a unit of capacity: that of routing it, plus its share of the cheapest module."""
    offers = [
        (numbers.rational(size or ""), numbers.rational(price or "")) for size, price in modules
    ]
    shares = [Fraction(price) / size for size, price in offers if size]
    if not shares and not numbers.rational(routing or "0"):
        return {}
    return {"cost": f"{float(numbers.rational(routing or '0') + min(shares, default=0)):.12g}"}


def read_native(text: str) -> Draft:
    draft = Draft("sndlib")
    links, section, depth, opened = attributes.Links(draft), "", 0, 0
    for number, whole in enumerate(lines(text), 1):
        line = whole.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if not depth and (found := _SECTION.match(line)):
            section, opened = found[1], number
        elif depth and (line == ")" or section not in _LINES):
            pass
        else:
            with placed(line=number):
                if not depth or not (found := _LINES[section].fullmatch(line)):
                    raise InputError("formats.bad_line", format="SNDlib", text=clipped(line))
                _take(draft, links, section, found, number)
        depth += line.count("(") - line.count(")")
    if depth:
        raise InputError("formats.cut_short", format="SNDlib").at(line=opened)
    return links.finish()


def _take(
    draft: Draft, links: attributes.Links, section: str, found: re.Match[str], line: int
) -> None:
    if section == "NODES":
        attributes.add_node(
            draft, found[1], {"longitude": found[2] or "", "latitude": found[3] or ""}
        )
    elif section == "LINKS":
        offers = found[4].split()
        links.add(
            found[1], found[2], line, _cost(found[3], zip(offers[::2], offers[1::2], strict=False))
        )
    else:
        attributes.add_demand(draft, found[1], found[2], found[3])


def read_xml(text: str) -> Draft:
    draft = Draft("sndlib_xml")
    links = attributes.Links(draft)

    def take(element: xml.Element, parent: xml.Element) -> None:
        ends = element.text_of("source"), element.text_of("target")
        if element.tag == "node":
            axes = (
                ("x", "y")
                if parent.attributes.get("coordinatesType") == "pixel"
                else ("lon", "lat")
            )
            where = {axis: element.text_of(tag) or "" for axis, tag in zip(axes, "xy", strict=True)}
            attributes.add_node(draft, element.attributes.get("id"), where)
        elif element.tag == "link":
            offers = (
                (module.text_of("capacity"), module.text_of("cost"))
                for module in element.all("addModule")
            )
            links.add(*ends, element.line, _cost(element.text_of("routingCost"), offers))
        elif parent.tag == "demands":
            attributes.add_demand(draft, *ends, element.text_of("demandValue"))

    xml.walk(text, ("node", "link", "demand"), take)
    return links.finish()
