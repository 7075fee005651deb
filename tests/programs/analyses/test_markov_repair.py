from pathlib import Path

import pytest

FILES = {
    "t.csv": "from,to,rate\nall up,one down,0.25\none down,all up,0.75\n",
    "m.tra": "ctmc\n0 1 0.75\n1 0 0.25\n",
    "m.lab": "#DECLARATION\ninit up\n#END\n1 init up\n",
}


@pytest.mark.parametrize(
    "lines",
    [
        "markov|t.csv|all up|none|one down",
        'markov t.csv --failed "one down"|all up|none',
        "markov|m.tra|m.lab|up|none",
        "markov|m.tra|m.lab|none|0|none",
        "markov|m.tra|none|0|1|none",
        "markov m.tra --labels m.lab --working up|none",
        "markov|1-of-1|3|1|all|none",
        "langue fr|markov 1-sur-1 --mtbf 3 --mttr 1 --équipes 1|aucun",
    ],
)
def test_each_dialogue_comes_to_the_steady_state(netcon, lines):
    run = netcon(typed="\n".join([*lines.split("|"), "csv out.csv", ""]), files=FILES)
    assert run.status == 0, run.err
    head, *rows = Path("out.csv").read_text("utf-8-sig").splitlines()
    assert head == "state,failed,probability"
    assert sorted(float(row.split(",")[2]) for row in rows) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(
    ("line", "status", "error"),
    [
        ("t.csv", 3, "name its failed states with --failed"),
        ("m.tra --labels m.lab", 3, "--working"),
        ("m.tra --working up", 2, "--working needs --labels"),
        ("m.tra --labels m.lab --working up --failed 0", 2, "exactly one"),
        ("m.tra --failed 0 --failed 1", 1, "Every state"),
        ("t.csv --mtbf 5", 2, "only with K-of-N"),
        ("2-of-3 --mtbf 5", 2, "needs --mtbf and --mttr"),
        ("2-of-3 --mtbf 5 --mttr 0", 2, "mean time"),
        ("2-of-3 --mtbf 5 --mttr 1 --failed 0/3", 2, "does not go with"),
        ("4-of-3 --mtbf 5 --mttr 1", 1, "K is from 1 to N"),
    ],
)
def test_a_line_that_cannot_be_used_says_what_would_do(netcon, line, status, error):
    run = netcon("markov", *line.split(), files=FILES)
    assert (run.status, error in run.err) == (status, True), run.err


@pytest.mark.parametrize(
    ("times", "title"), [("1", "Shares of the downtime"), ("0:9:1", "Unavailability over")]
)
def test_the_picture_and_the_table_follow_the_times(netcon, times, title):
    line = f"markov 2-of-3 --mtbf 90 --mttr 2 --times {times} --plot p.svg --csv t.csv"
    assert netcon(*line.split()).status == 0
    assert title in Path("p.svg").read_text()
    assert Path("t.csv").read_text("utf-8-sig").startswith("time,point_availability,")
