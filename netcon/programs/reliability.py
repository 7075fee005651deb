"""RELIABILITY: a network in, the probability that its terminals stay connected out."""

from collections.abc import Iterator

from netcon.core.budget import Budget
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import solve
from netcon.dialogue.events import Cell, Event, Facts, warning
from netcon.dialogue.figures import PROBABILITY, fixed, significant
from netcon.dialogue.script import Script, compute
from netcon.messages import Message, message, some_of
from netcon.programs.network_questions import ask_network
from netcon.programs.workspace import Workspace

_UNITS = (("days", 24 * 60), ("hours", 60), ("minutes", 1), ("seconds", 1 / 60))


def run_reliability(workspace: Workspace) -> Script[None]:
    network = yield from ask_network(workspace)
    result = yield from compute(lambda watcher: solve(network, "auto", Budget(watcher=watcher)))
    yield from report(result, "auto")


def duration(minutes: float) -> Message:
    unit, size = next((unit for unit in _UNITS if minutes >= 2 * unit[1]), _UNITS[-1])
    return message(f"reliability.{unit}", time=significant(3)(minutes / size))


def report(result: ReliabilityResult, asked_method: str) -> Iterator[Event]:
    if asked_method == "factoring" != result.method:
        yield warning("reliability.factoring_too_long")
    if result.cut_off:
        yield warning("network.cut_off", count=len(result.cut_off), nodes=some_of(result.cut_off))
    never_fails = result.unreliability == 0
    rows: list[tuple[str, Cell]] = [
        ("nodes", result.nodes),
        ("links", result.links),
        ("terminals", result.terminals),
        ("reliability", PROBABILITY(result.reliability)),
        ("unreliability", PROBABILITY(result.unreliability)),
        ("nines", message("common.infinite") if never_fails else fixed(2)(result.nines)),
        ("downtime", duration(result.downtime_minutes_a_year)),
        ("answer", message("reliability.exact")),
        ("method", message(f"reliability.method_{result.method}")),
    ]
    if result.domination is not None:
        rows.append(("domination", result.domination))
    yield Facts(None, [(message(f"reliability.{name}"), value) for name, value in rows])
