"""GraphML. It is the one format that netcon writes with everything it knows of a network."""

import re
from collections.abc import Iterator, Mapping, Sequence

from netcon.core.network.model import Network, Rates
from netcon.errors import InputError
from netcon.formats import numbers, xml
from netcon.formats.networks.draft import Draft
from netcon.formats.networks.graphs import attributes, drawing

# Attributes of the graph. The last two go on with a risk's name.
_FACTOR, _RISK, _REPAIR = "netcon factor", "netcon risk ", "netcon mttr "
_GROUP = "yfiles.foldertype"
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMERIC = ("p", "availability", "mtbf", "mttr", "length_km", "longitude", "latitude", "x", "y")


def _label(element: xml.Element, tag: str) -> str:
    """The first text that yEd draws on a node or a line."""
    return " ".join(next((label.text for label in element.all(tag) if label.text), "").split())


class _Reader:
    def __init__(self, is_drawing: bool) -> None:
        self.builder = attributes.Builder("graphml")
        self.draft = self.builder.draft
        self.is_drawing = is_drawing
        self.arrows: dict[int, tuple[bool, bool]] = {}
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self.graph: dict[str, str] | None = None

    def data(self, element: xml.Element) -> dict[str, str]:
        found = dict(self.defaults[element.tag])
        for child in element.children:
            if child.tag == "data" and not child.children:
                key = child.attributes.get("key", "")
                found[self.names.get(key, key)] = child.text
        return found

    def take_edge(self, element: xml.Element, parent: xml.Element) -> None:
        given, cells = element.attributes, self.data(element)
        if self.is_drawing and not cells.get("label"):
            cells["label"] = _label(element, "EdgeLabel")
        index = self.builder.link(given.get("source"), given.get("target"), element.line, cells)
        if "directed" in given:
            self.draft.is_one_way[index] = attributes.is_true(given["directed"])
        elif parent.attributes.get("edgedefault") == "directed":
            self.draft.is_one_way[index] = True
        if self.is_drawing and self.draft.is_one_way.get(index):
            for arrows in element.all("Arrows"):
                back, on = (arrows.attributes.get(end, "none") for end in ("source", "target"))
                self.arrows[index] = (back != "none", on != "none")

    def take(self, element: xml.Element, parent: xml.Element) -> None:
        given = element.attributes
        if element.tag == "edge":
            self.take_edge(element, parent)
        elif element.tag == "node":
            cells = self.data(element)
            if self.is_drawing and not cells.get("label"):
                cells["label"] = _label(element, "NodeLabel")
            if _GROUP in given:
                self.builder.group(given.get("id"), cells)
            else:
                self.builder.node(given.get("id"), cells, element.line)
        elif element.tag == "key":
            name = self.names[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
            for kind, defaults in self.defaults.items():
                if given.get("for", "all") in (kind, "all") and (
                    default := element.text_of("default")
                ):
                    defaults[name] = default
        elif element.tag == "hyperedge":
            raise InputError("formats.hyperedge")
        elif parent.tag == "graphml":
            self.finish_graph(self.data(element))
        else:
            parent.attributes[_GROUP] = "group"  # Whatever wrote it, a node that holds a graph.

    def finish_graph(self, data: dict[str, str]) -> None:
        if self.graph is not None:
            raise InputError("formats.several_graphs")
        self.graph = data
        for name, text in data.items():
            if name == _FACTOR:
                self.draft.factor = numbers.probability(text)
            elif name.startswith(_RISK):
                self.draft.risks[name.removeprefix(_RISK)] = numbers.probability(text)
        for name, odds in self.draft.risks.items():
            hours = float(numbers.amount(data.get(_REPAIR + name, "0")))
            if hours and (rates := Rates.implied(odds, 1 / hours)):
                self.draft.risk_rates[name] = rates


def read(text: str) -> Draft:
    reader = _Reader(is_drawing="NodeLabel" in text or "yworks.com" in text or "Arrows" in text)
    xml.walk(text, ("key", "graph", "node", "edge", "hyperedge"), reader.take)
    draft = reader.builder.finish(reader.graph)
    if reader.is_drawing:
        drawing.interpret(draft, reader.arrows)
    return draft


def _hours(rates: Rates | None) -> str:
    return repr(1 / rates.repair) if rates and rates.repair else ""


def _node_data(network: Network, node: int) -> Iterator[tuple[str, str]]:
    yield "label", network.nodes[node]
    if place := network.places.get(node):
        yield from zip(
            ("longitude", "latitude") if place.is_geographic else "xy",
            map(repr, place),
            strict=False,
        )
    if node in network.failing:
        yield "availability", network.failing[node].text()
        yield "mttr", _hours(network.node_rates.get(node))
    if node in network.marked and (network.has_chosen or node not in network.sources):
        yield "is_terminal", "true"
    if node in network.all_sources:
        yield "is_source", "true"


def write(network: Network, cells: Sequence[Mapping[str, str]]) -> str:
    from xml.sax.saxutils import escape, quoteattr  # It imports urllib, which reading can spare.

    keys: dict[tuple[str, str], str] = {}

    def data(kind: str, values: Mapping[str, str]) -> str:
        return "".join(
            f'<data key="{keys.setdefault((kind, name), f"d{len(keys)}")}">{escape(text)}</data>'
            for name, text in values.items()
            if text
        )

    whole = {_RISK + name: probability.text() for name, probability in network.risks.items()}
    whole |= {_REPAIR + name: _hours(rates) for name, rates in network.risk_rates.items()}
    body = [data("graph", whole | {_FACTOR: network.factor.text() if network.factor.q else ""})]
    for node in range(len(network.nodes)):
        body.append(f'<node id="n{node}">{data("node", dict(_node_data(network, node)))}</node>')
    is_directed = network.is_directed
    for index, (link, values) in enumerate(zip(network.links, cells, strict=True)):
        way = ' directed="true"' if index in network.one_way and not is_directed else ""
        body.append(
            f'<edge source="n{link.tail}" target="n{link.head}"{way}>{data("edge", values)}</edge>'
        )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'  <key id="{key}" for="{kind}" attr.name={quoteattr(name)} '
            f'attr.type="{"double" if name in _NUMERIC else "string"}"/>'
            for (kind, name), key in keys.items()
        ),
        f'  <graph edgedefault="{"directed" if is_directed else "undirected"}">',
        *(f"    {line}" for line in body if line),
        "  </graph>",
        "</graphml>\n",
    ]
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), "\n".join(lines))
