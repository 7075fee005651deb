"""The printed figures of both PolyChain reports, asserted apart from the transcripts."""

import pytest
from oracles import close, grid

from netcon import files

ARPA_1985 = files.examples("networks")["arpanet"].read_text()
ARPA_1983_ENDS = """-1 2,-1 3,2 3,2 4,2 6,3 5,4 5,5 8,5 20,6 7,6 11,6 20,7 10,8 9,9 10,9 16,10 15,\
11 12,12 13,13 14,13 -21,14 15,16 17,17 18,18 19,19 -21"""
ARPA_1983 = "1\n" + "".join(
    f"{ends} .{index % 9 + 1}\n" for index, ends in enumerate(ARPA_1983_ENDS.split(","))
)
SUMMARIES = [
    "NUMBER OF VERTICES 21",
    "NUMBER OF EDGES 26",
    "NUMBER OF K-VERTICES 2",
    "NETWORK DENSITY 0.124",
    "MAXEDG 5000 26 0.5",
    "MAXVRT 2000 21 1.0",
    "SERIES 15",
    "DEGREE 2 0",
    "TYPE 1 3",
    *(f"TYPE {kind} 0" for kind in range(2, 9)),
    "EDGES 26 8 69.2",
    "VERTICES 21 6 71.4",
    "K-VERTICES 2 2 0.0",
]


def test_version_85_prints_every_figure_of_its_report(netcon):
    assert netcon("run", "polychain", typed=ARPA_1985).printed(
        *SUMMARIES,
        "14 1 K 9 NK .86427719E+00",
        "5 1 K 6 NK .98323840E+00",
        "13 6 NK 10 NK .81000000E+00",
        "18 6 NK 13 NK .64800000E+00",
        "26 9 NK 21 K .65792250E+00",
        "15 9 NK 10 NK .90000000E+00",
        "21 10 NK 13 NK .76950000E+00",
        "20 13 NK 21 K .90000000E+00",
        "UPDATED VALUE OF M = 0.93470698E+00",
        "NETWORK RELIABILITY 0.86671016E+00",
        "NUMBER OF BINARY TREE LEAVES 7",
        "DOMINATION 4",
        "PAGE 5",
    )


def test_version_83_prints_every_figure_of_its_report_and_does_not_factor(netcon):
    run = netcon("run", "polychain83", typed=ARPA_1983)
    assert run.printed(
        *SUMMARIES,
        "14 1 K 9 NK .31422812d+00",
        "5 1 K 6 NK .53817522d+00",
        "19 6 NK 13 NK .18000000d-01",
        "13 6 NK 10 NK .40000000d-01",
        "26 9 NK 21 K .11760000d+00",
        "15 9 NK 10 NK .60000000d+00",
        "22 10 NK 13 NK .64000000d-01",
        "21 13 NK 21 K .30000000d+00",
        "UPDATED VALUE OF M = 0.21679720d+00",
    )
    assert "DOMINATION" not in run.out


@pytest.mark.parametrize(("flags", "line"), [(["--output", "left"], ""), ([], "OUTPUT left\n")])
def test_version_85_finishes_the_file_that_version_83_writes(netcon, tmp_path, flags, line):
    netcon("run", "polychain83", *flags, typed=ARPA_1985 + line)
    written = (tmp_path / "left").read_text()
    assert netcon("run", "polychain", typed=written).printed("NUMBER OF EDGES 8", "0.86671016E+00")
    assert netcon("run", "polychain", "--data", "left").printed("0.86671016E+00")
    assert netcon("reliability", "left", "--json").json["reliability"] == close(0.8667101582, 1e-10)


def test_the_written_file_keeps_a_tiny_unreliability(netcon):
    sturdy = "0\n" + "".join(f"{ends} .999999999\n" for ends in ARPA_1983_ENDS.split(","))
    netcon("run", "polychain83", "--output", "left", typed=sturdy, files={"whole": sturdy})
    whole, left = (netcon("reliability", name, "--json").json for name in ("whole", "left"))
    assert left["unreliability"] == close(whole["unreliability"])
    assert 0 < left["unreliability"] < 1e-16


def test_a_reducible_network_gets_its_reliability_without_factoring(netcon):
    run = netcon("run", "polychain83", typed="0\n-1 2 .5\n2 -3 .8\n-1 -3 .5\n")
    assert run.printed("NETWORK SERIES-PARALLEL REDUCIBLE", "NETWORK RELIABILITY 0.70000000d+00")


def test_a_separable_network_has_its_components_listed_and_is_solved(netcon):
    figure_5 = "-1 2 .5\n-1 3 .8\n2 3 .7\n2 4 .6\n3 4 .9\n"
    run = netcon("run", "polychain", typed=f"0\n{figure_5}4 -5 .5\n2 6 .9\n6 7 .9\n2 7 .9\n")
    assert run.printed("1 VERTICES 1, 2, 3, 4", "2 VERTICES 2, 6, 7", "3 VERTICES 4, 5")
    assert run.printed("NETWORK RELIABILITY 0.42300000E+00")  # 0.846 for figure 5, times 0.5.


def test_a_network_too_hard_to_factor_is_finished_by_the_fast_method(netcon):
    typed = "0\n" + "".join(f"-{tail} -{head} .9\n" for tail, head in grid(7, 7))
    run = netcon("run", "polychain", typed=typed, files={"grid": typed})
    expected = netcon("reliability", "grid", "--json").json["reliability"]
    assert run.printed("FACTORING WOULD TAKE TOO LONG", f"{expected:.8f}E+00")
