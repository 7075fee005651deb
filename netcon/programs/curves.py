"""CURVE and POLYNOMIAL: reliability as a function."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from netcon.core.reliability.decisions import curves
from netcon.core.reliability.decisions.curves import CurveResult, Moment, Point
from netcon.core.reliability.decisions.polynomial import PolynomialResult, reliability_polynomial
from netcon.dialogue.answers import Choice
from netcon.dialogue.events import Cell, Event, Plot, Table, facts, labels, warning
from netcon.dialogue.figures import GENERAL, PROBABILITY, significant
from netcon.dialogue.script import Script, ask
from netcon.formats import numbers
from netcon.messages import message
from netcon.programs.network_questions import ask_network
from netcon.programs.questions import ask_unless
from netcon.programs.reliability import caveats, qualified, request_of
from netcon.programs.workspace import Workspace

_IS_TIMED = Choice({"P": False, "TIME": True}, {"TEMPS": True, "T": True}, ("P", "TEMPS"))
_SHORT = significant(6)
_STEPS = 50


def run_curve(workspace: Workspace) -> Script[None]:
    network = yield from ask_network(workspace, needs_p=False)
    is_timed = yield from ask("curves.which", _IS_TIMED)
    answer = yield from ask_unless(
        "curves.times" if is_timed else "curves.values", message("curves.expects"), ("AUTO",)
    )
    if is_timed:
        work = partial(curves.against_time, network, numbers.times(answer) if answer else None)
    else:
        values = numbers.probabilities(answer) if answer else curves.USUAL_POINTS
        work = partial(curves.against_p, network, values, request_of(workspace))
    yield from curve_report((yield from workspace.solved(work)))


def run_polynomial(workspace: Workspace) -> Script[None]:
    network = yield from ask_network(workspace, needs_p=False)
    yield from polynomial_report(
        (yield from workspace.solved(partial(reliability_polynomial, network)))
    )


def _value(coefficients: Sequence[int], step: int) -> float:
    """In whole numbers, since the terms are huge and cancel."""
    total, scale = 0, 1
    for coefficient in reversed(coefficients):
        total, scale = total * step + coefficient * scale, scale * _STEPS
    return total * _STEPS / scale


def polynomial_report(result: PolynomialResult) -> Iterator[Event]:
    yield from caveats(result)
    terms = list(enumerate(zip(result.coefficients, result.working_sets, strict=True)))
    rows = [[k, *pair] for k, pair in terms if any(pair)] or [[0, 0, 0]]
    yield Table(message("curves.polynomial"), labels("curves", "k", "coefficient", "sets"), rows)
    x = [step / _STEPS for step in range(_STEPS + 1)]
    y = [_value(result.coefficients, step) for step in range(_STEPS + 1)]
    works = message("reliability.reliability")
    yield Plot(message("curves.title_p"), message("curves.p"), works, x, [(works, y)])


def _hours(value: float | None) -> Cell | None:
    return None if value is None or math.isnan(value) else GENERAL(value)


def _about(value: float | None) -> Cell | None:
    return None if value is None else message("curves.about", value=significant(4)(value))


def curve_report(result: CurveResult) -> Iterator[Event]:
    yield from caveats(result)
    works, fails = labels("reliability", "reliability", "unreliability")
    if points := sorted(point for point in result.points if isinstance(point, Point)):
        if not result.exact:
            yield warning("curves.some_inexact")
        rows: list[list[Cell]] = [
            [
                GENERAL(p),
                *map(PROBABILITY if is_exact else significant(3), values),
                "" if is_exact else "~",
            ]
            for p, *values, is_exact in points
        ]
        yield Table(None, [message("curves.p"), works, fails, ""], rows)
        x, y = [point.p for point in points], [point.reliability for point in points]
        title = qualified(message("curves.title_p"), result.exact)
        yield Plot(title, message("curves.p"), works, x, [(works, y)])
        return
    moments = sorted(point for point in result.points if isinstance(point, Moment))
    if not result.exact:
        yield warning("curves.approximate" if result.mean_up_time else "curves.unknown")
    yield facts(
        "curves",
        mttf=_hours(result.mttf) if result.exact else _about(result.mean_up_time),
        up_time=_hours(result.mean_up_time),
        unrepaired_mttf=_hours(result.unrepaired_mttf),
    )
    time, lasting, down, alone = labels(
        "curves", "hours", "lasting", "unavailability", "unrepaired"
    )
    lasting = qualified(lasting, result.exact)
    figures = [(m.time, m.reliability, m.unavailability, m.unrepaired_reliability) for m in moments]
    yield Table(
        None,
        [time, lasting, down, alone],
        [["" if math.isnan(v) else _SHORT(v) for v in row] for row in figures],
    )
    times, first, _, last = zip(*figures, strict=True)
    yield Plot(message("curves.title_time"), time, works, times, [(lasting, first), (alone, last)])
