"""REPORT: every analysis of a network, on one page to send."""

from collections.abc import Iterator
from dataclasses import replace

from netcon.api.report import study
from netcon.core.report import Omission, ReportResult
from netcon.dialogue.answers import Integer, Line, unquoted
from netcon.dialogue.events import Event, Say, say
from netcon.dialogue.figures import significant
from netcon.dialogue.script import PAGES, Ask, Export, Script, put
from netcon.messages import Message, message, some_of
from netcon.programs.analyses import findings, importance, reach
from netcon.programs.analyses.protect import SURVIVE
from netcon.programs.analyses.traffic import ROUTING
from netcon.programs.analyses.wording import caveats, cut_off_remarks, qualified
from netcon.programs.analysis import Analysis
from netcon.programs.asking import options
from netcon.programs.asking.demands import DEMANDS, GROWTH
from netcon.programs.asking.networks import ask_network, with_sources
from netcon.programs.asking.option import Option, Question, argument, file
from netcon.programs.asking.remaking import line_in
from netcon.programs.workspace import Workspace

WEAKEST = 3

_SOURCES = replace(
    options.SOURCE, question=Question("report.which_sources", none=options.NONE_WORDS)
)


def ask(workspace: Workspace) -> Script[None]:
    """A line that names the page is asked nothing that a shell would not need."""
    given = workspace.given
    if "output" not in given and (workspace.data or "").lower().endswith(PAGES):
        given["output"], workspace.data = given.pop("network"), None
    if "output" in given:
        workspace.has_flags = True
        yield Export(given["output"], None, "page")
    if workspace.current and not workspace.data:
        workspace.data = "SAME"
    network = yield from ask_network(workspace)
    if "output" not in given:
        if not network.all_sources and (
            names := (yield from workspace.ask(_SOURCES, network.nodes))
        ):
            with_sources(names, network)
        kind = Line(message("info.a_file"), takes_files=True)
        given["output"] = unquoted((yield from put(Ask(message("report.output"), kind))))


def why_omitted(omission: Omission, result: ReportResult) -> Message:
    if omission._cause and omission.reason == "no_solution":
        return omission._cause
    section, limit = message(f"report.about_{omission.section}"), significant(6)(result.time_limit)
    key = f"report.no_{'figures' if omission._cause else omission.reason}"
    return message(key, section=section, limit=limit, cause=omission._cause)


def alarms(result: ReportResult) -> Iterator[Event]:
    """What makes the figures those of another network than the one that was meant."""
    if whole := result.reliability or result.importance:
        yield from cut_off_remarks(whole.cut_off, bool(result._network.all_sources))
    yield from caveats(result)


def headline(result: ReportResult) -> Message | None:
    if not (whole := result.reliability or result.importance):
        return None
    finding = findings.loss_of_service(result._network, whole.unreliability_bounds)
    return qualified(finding, whole.confidence == 1)


def worst_site(result: ReportResult) -> Message | None:
    """Among those that count."""
    counted = set(result._network.names(result._network.terminals))
    if result.reach and (targets := [t for t in result.reach.targets if t.node in counted]):
        return qualified(findings.worst_site(result.reach, targets[0]), targets[0].confidence == 1)
    return None


def weakest(result: ReportResult) -> importance.Ranking:
    parts = importance.ranked(result.importance) if result.importance else []
    return [(name, part) for name, part in parts[:WEAKEST] if part.criticality > 0]


def conclusions(result: ReportResult) -> dict[str, Message]:
    """By section: those of the money and the traffic."""
    found = {}
    if plan := result.improve:
        found["improve"] = qualified(findings.purchase(plan), plan.confidence == 1)
    if traffic := result.traffic:
        found["traffic"] = qualified(findings.loss_of_traffic(traffic), traffic.confidence == 1)
    if result.protect:
        found["protect"] = findings.protection(result.protect)
    return found


def report(result: ReportResult, **_: object) -> Iterator[Event]:
    yield from alarms(result)
    yield from (Say(why_omitted(each, result), "warning") for each in result.omitted)
    if result.reference is not None and result.reach:
        yield Say(message("report.reference", name=result.reference), "note")
    for finding in filter(None, (headline(result), worst_site(result))):
        yield say("report.sentence", text=finding)
    if parts := weakest(result):
        yield say("report.weakest_are", count=len(parts), parts=some_of(name for name, _ in parts))
    yield from (say("report.sentence", text=each) for each in conclusions(result).values())


def picture(result: ReportResult) -> Iterator[object]:
    if result.importance:
        yield from importance.picture(result.importance)
    elif result.reach:
        yield from reach.picture(result.reach)


OWN = (
    *options.ON_A_NETWORK,
    options.WEIGHT,
    DEMANDS,
    ROUTING,
    GROWTH,
    SURVIVE,
    file("options", "offres"),
    options.BUDGET,
    Option("top", "premiers", Integer(1).parse, keyword="failures"),
    options.DIGITS,
    options.SEED,
    *options.WORKERS,
)
REPORT = Analysis(
    study,
    ReportResult,
    OWN,
    ask,
    report,
    picture,
    (argument("OUTPUT"), *options.OUTPUTS[:-1]),
    remake=lambda workspace: line_in(workspace, "REPORT", OWN),
)
