"""One triangle in every format. With all nodes as terminals its reliability is 0.902."""

import io

import openpyxl

RELIABILITY = 0.902
ROWS = [
    ["from", "to", "p"],
    ["Montréal", "Québec", "0.9"],
    ["Québec", "St Jean", "0.8"],
    ["St Jean", "Montréal", "0.7"],
]


def text_of(rows, separator=",", ending="\n"):
    return "".join(separator.join(row) + ending for row in rows)


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(
                [float(cell) if cell.replace(".", "", 1).isdigit() else cell for cell in row]
            )
    book.save(out)
    return out.getvalue()


GML = """Creator "someone"
graph [ label "A ] tricky [ one"
  # A comment, a label used twice, and an edge before its node.
  node [ id 0 label "Montr&#233;al" Longitude -73.57 Latitude 45.5 ]
  node [ id 1 label "None" graphics [ x 1 y 2 ] ]
  edge [ source 0 target 1 availability 0.9 ]
  edge [ source 1 target 2 availability 0.8 ]
  node [ id 2 label "None" ]
  edge [ source 2 target 0 availability 0.4 ]
  edge [ source 0 target 2 availability 0.5 ]
  edge [ source 2 target 2 availability 0.1 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="k" for="edge" attr.name="Availability"><default>0.9</default></key>
<key id="n" for="node" attr.name="label"/>
<graph edgedefault="undirected">
<node id="a"><data key="n">Montréal</data></node><node id="b"/><node id="c"/>
<edge source="a" target="b"/>
<edge source="b" target="c"><data key="k">0.8</data></edge>
<edge source="c" target="a"><data key="k">0.7</data></edge>
</graph></graphml>
"""
JSON = """{"directed": false, "graph": {"demands": {"0": {"1": 3}}},
"nodes": [{"id": 0, "name": "Montréal", "pos": [1, 2]}, {"id": 1}, {"id": [2, 2]}],
"links": [{"source": 0, "target": 1, "p": 0.9, "x": {"y": null}},
{"source": 1, "target": [2, 2], "p": 0.8}, {"source": [2, 2], "target": 0, "p": 0.7}]}
"""
WITH_PROBABILITIES = {
    "gml": GML,
    "graphml": GRAPHML,
    "json": JSON,
    "table": text_of(ROWS),
    "edge_list": 'a b 0.9\nb "c d" 0.8 # slow\n"c d" a 70%\n',
    "polychain": "0\n-1 -2 .9\n-2 -3 .8\n-3 -1 .7\n",
}

SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  granularity = 1
)
NODES (
  a ( 0 0 )
  b ( 0 1 )  # north
  c
)
LINKS (
  L1 ( a b ) 0.00 0.00 1.00 0.00 ( 10 50 40 80 )
  L2 ( b c ) 0.00 0.00 0.00 0.00 ( 10 10 )
  L3 ( c a ) 0.00 0.00 9.00 0.00 ( )
)
DEMANDS (
  D1 ( a c ) 1 5.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 L2 )
  )
)
"""
SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>
<node id="a"><coordinates><x>0</x><y>0</y></coordinates></node><node id="b"/><node id="c"/></nodes>
<links><link id="L1"><source>a</source><target>b</target><routingCost>3</routingCost></link>
<link id="L2"><source>b</source><target>c</target><additionalModules>
<addModule><capacity>10</capacity><cost>10</cost></addModule></additionalModules></link>
<link id="L3"><source>c</source><target>a</target><routingCost>9</routingCost></link></links>
</networkStructure><demands><demand id="D1"><source>a</source><target>c</target>
<demandValue>5</demandValue></demand></demands></network>
"""
MATPOWER = """function mpc = triangle
% mpc.branch = [ in a comment ];
mpc.bus = [
  1 3 0; 2 1 0
  3, 1, 0;  % a remark; with a semicolon
  4 4 0;
];
mpc.branch = [
  1 2 0 0 0 0 0 0 0 0 1 -30 30;
  2 3 0 0 0 0 ...
      0 0 0 0 1;
  3 1 0 0 0 0 0 0 0 0 1;
  3 1 0 0 0 0 0 0 0 0 0;
  3 4 0 0 0 0 0 0 0 0 1];
"""
WITHOUT_PROBABILITIES = {
    "sndlib": SNDLIB,
    "sndlib_xml": SNDLIB_XML,
    "matpower": MATPOWER,
    "dimacs": "c a triangle\np edge 3 3\ne 1 2\ne 2 3\ne 3 1\n",
}
