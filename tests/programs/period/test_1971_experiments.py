"""The experiments of "Networks and System Studies", and P(n) by failed state."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binom

from netcon import markov
from netcon.core.markov import partitioned
from netcon.core.resources.budget import Budget
from netcon.programs.analyses.panels import panels

# Figure 4.
M = np.array(
    [
        [0.998, 0.002, 0, 0, 0],
        [0, 0.798, 0.2, 0.002, 0],
        [0.004, 0, 0.994, 0, 0.002],
        [0, 0, 0, 1, 0],
        [0, 0, 0, 0, 1],
    ]
)
STATES = ("A1", "A2", "A3", "F1", "F2")
MOVES = [(STATES[i], STATES[j], str(M[i, j])) for i, j in np.argwhere(M) if i != j]


def powers(start, steps):
    return np.array([np.linalg.matrix_power(M, n)[start, 3:] for n in steps]).T


@pytest.mark.parametrize(
    ("name", "figures", "tolerance"),
    [
        ("reliability-function", 18, 1e-6),
        ("toymaker-table", 44, 5e-6),
        ("figure-8", 23, 5e-6),
        ("budget-curves", 8, 1.1e-3),
    ],
)
def test_an_experiment_agrees_with_every_published_figure(netcon, name, figures, tolerance):
    pairs = [
        (row[key.removeprefix("published_")], value)
        for row in netcon("reproduce", name, "--json").json["rows"]
        for key, value in row.items()
        if key.startswith("published_") and value is not None
    ]
    found, published = zip(*pairs, strict=True)
    assert len(published) == figures
    assert found == pytest.approx(published, rel=tolerance)
    assert netcon("--lang", "fr", "reproduce", name, "--plot", "p.svg").printed("RAPPORT NETCON")
    assert "<svg" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "published"),
    [("toymaker-table", "16.22"), ("figure-8", "0.9709"), ("budget-curves", "of 46.2")],
)
def test_a_picture_is_headed_by_its_result(netcon, name, published):
    netcon("reproduce", name, "--plot", "p.svg")
    assert published in Path("p.svg").read_text(encoding="utf-8")


def test_figure_8_names_its_stand_in_and_draws_the_matrix_powers(netcon):
    assert "EXAMPLE 1 STANDS IN" in netcon("reproduce", "figure-8").out
    rows = netcon("reproduce", "figure-8", "--json").json["rows"]
    drawn = [row for row in rows if row["start"] == "A1" and row["n"] is not None]
    found = [[row[state] for row in drawn] for state in ("f1", "f2")]
    assert found == pytest.approx(powers(0, [row["n"] for row in drawn]))


@pytest.mark.parametrize("rates", [False, True])
def test_each_failed_states_curve_is_a_column_of_the_matrix_powers(rates):
    times = [50, 0, 1, 10, 4000]
    result = markov(MOVES, "A2", times, rates=rates)
    flowed = np.array([expm((M - np.eye(5)) * t)[1, 3:] for t in times]).T
    curves = [result.unreliability_by_mode[state] for state in ("F1", "F2")]
    assert curves == pytest.approx(flowed if rates else powers(1, times), rel=1e-9)
    assert [name for name, _ in panels(result)[1][1].curves] == ["F1", "F2"]


def test_a_long_chain_is_stepped_by_failed_state_too():
    moves = [*((n, n + 1, 0.5) for n in range(1499)), (1499, "a", 0.125), (1499, "b", 0.375)]
    curves = markov(moves, times=[3000]).unreliability_by_mode
    failed = binom.sf(1499, 3000, 0.5)
    assert [*curves["a"], *curves["b"]] == pytest.approx([failed / 4, 3 * failed / 4], rel=1e-9)


def test_a_failed_states_zero_is_a_true_zero():
    moves = [("s", "a", "0.5"), ("s", "t", "1e-200"), ("t", "b", "1e-200"), ("t", "a", "0.5")]
    assert markov(moves, times=[1, 2]).unreliability_by_mode["b"] == (0, math.ulp(0))


def test_very_many_failed_states_are_lumped_with_a_warning(netcon):
    chain = "from,to,probability\n" + "".join(f"up,f{n},0.001\n" for n in range(300))
    run = netcon("markov", "c.csv", "--times", "2", "--json", files={"c.csv": chain})
    assert run.json["unreliability"] == pytest.approx([0.51])
    assert run.json["unreliability_by_mode"] == {}
    assert "not split by failed state" in run.err


def test_only_the_likeliest_failed_states_are_drawn():
    result = markov([("up", f"f{n}", n / 1000) for n in range(1, 11)], times=[1, 2, 3])
    assert [name for name, _ in panels(result)[1][1].curves] == [f"f{n}" for n in range(10, 2, -1)]


def test_markov_prints_and_exports_the_failed_states(netcon):
    arguments = ("markov", "repair", "--times", "10")
    assert netcon(*arguments).printed("TIME F1 F2")
    assert netcon(*arguments, "--csv", "t.csv").status == 0
    heading, row = Path("t.csv").read_text().split()
    assert heading == "time,reliability,unreliability,unreliability[F1],unreliability[F2]"
    assert [*map(float, row.split(",")[3:])] == pytest.approx(powers(0, [10]).ravel())


def test_mat_draws_the_chosen_row_of_the_matrix_powers(netcon):
    chain = partitioned.chain_of(M[:3, :3].tolist(), M[:3, 3:].tolist())
    steps, curves = partitioned.failure_curves(chain, 2, 5000, Budget())
    assert (steps[0], steps[-1]) == (0, 5000)
    assert [*curves.values()] == pytest.approx(powers(2, steps))
    typed = "E\nN\nPLOT\n1,1\n0\n2\n.25,.75\n1\n1\nN\n"
    run = netcon("run", "mat", typed=typed)
    marks = next(line for line in run.out.splitlines() if line.startswith("1 I"))[3:]
    assert marks.index("*") == round(marks.index("+") / 3)
    assert run.printed("* F1", "+ F2")
