"""IMPROVE: the links to buy."""

from collections.abc import Iterator
from functools import partial

from netcon.api.candidates import read_candidates
from netcon.core.reliability.decisions.upgrade import ImprovementResult, best_upgrade
from netcon.core.reliability.result import MINUTES_A_YEAR
from netcon.dialogue.answers import Choice, Line
from netcon.dialogue.events import Cell, Event, Plot, Table, facts, labels, note, say
from netcon.dialogue.figures import PROBABILITY, exactly, significant
from netcon.dialogue.script import Script, ask
from netcon.formats import numbers
from netcon.messages import message, some_of
from netcon.programs.network_questions import ask_network, options_of
from netcon.programs.questions import ask_amount, ask_table
from netcon.programs.reliability import caveats, duration, qualified
from netcon.programs.workspace import Workspace

_IS_BUDGET = Choice(
    {"BUDGET": True, "TARGET": False}, {"B": True, "T": False, "CIBLE": False, "C": False}
)


def run_improve(workspace: Workspace) -> Script[None]:
    network = yield from ask_network(workspace)
    candidates = yield from ask_table(
        "improve.options", None, "options", partial(read_candidates, options_of(workspace))
    )
    funds = target = None
    if (yield from ask("improve.which_limit", _IS_BUDGET)):
        funds = yield from ask_amount("improve.budget")
    else:
        target = numbers.probability(
            (yield from ask("improve.target", Line(message("network.a_probability"))))
        )
    seed = workspace.setting("seed", 0)
    yield from report(
        (
            yield from workspace.solved(
                partial(best_upgrade, network, candidates, funds, target, seed)
            )
        )
    )


def curve_plot(result: ImprovementResult) -> Iterator[Plot]:
    if len(result.curve) > 1:
        title, x_label, y_label = labels("improve", "curve", "cost", "minutes")
        downtimes = [point.unreliability * MINUTES_A_YEAR for point in result.curve]
        costs = [float(point.cost) for point in result.curve]
        title = qualified(title, result.exact)
        yield Plot(title, x_label, y_label, costs, [(y_label, downtimes)], is_stepped=True)


def report(result: ImprovementResult) -> Iterator[Event]:
    yield from caveats(result)
    if result.new_nodes:
        yield note("improve.new_nodes", nodes=some_of(result.new_nodes))
    if result.chosen:
        links: list[list[Cell]] = [
            [link.tail, link.head, significant(9)(link.p), exactly(link.cost)]
            for link in result.chosen
        ]
        yield Table(
            message("improve.chosen"),
            [*labels("flow", "from", "to"), *labels("improve", "p", "cost")],
            links,
        )
    else:
        yield say("improve.nothing")
    gap = significant(2)(100 * result.gap)
    yield facts(
        "improve",
        cost=exactly(result.cost),
        reliability=PROBABILITY(result.reliability) if result.exact else None,
        unreliability=significant(12 if result.exact else 3)(result.unreliability),
        before=duration(result.unreliability_before * MINUTES_A_YEAR),
        after=duration(result.unreliability * MINUTES_A_YEAR),
        answer=message(
            "improve.proven"
            if result.optimal
            else "improve.gap"
            if result.gap
            else "improve.inexact",
            gap=gap,
        ),
    )
    rows: list[list[Cell]] = [
        [
            exactly(point.cost),
            len(point.chosen),
            significant(6)(point.unreliability),
            duration(point.unreliability * MINUTES_A_YEAR),
            message("improve.yes" if point.optimal else "improve.no"),
        ]
        for point in result.curve
    ]
    columns = [
        *labels("improve", "cost", "links", "unreliability"),
        message("reliability.downtime"),
        message("improve.is_proven"),
    ]
    yield Table(message("improve.curve"), columns, rows)
    yield from curve_plot(result)
