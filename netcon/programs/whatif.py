"""WHATIF: change the current network, and see the new answer beside the old."""

from collections.abc import Iterator
from functools import partial

from netcon.core.network import Candidate, Network
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import solve
from netcon.dialogue.answers import Choice, Line, unquoted
from netcon.dialogue.events import Cell, Event, Table, labels, say
from netcon.dialogue.figures import fixed, significant
from netcon.dialogue.script import Ask, Script, put
from netcon.errors import InputError
from netcon.formats import edge_list, numbers
from netcon.formats.draft import Draft
from netcon.messages import clipped, message
from netcon.programs.info import save
from netcon.programs.network_questions import ask_network, with_terminals
from netcon.programs.reliability import (
    caveats,
    cut_off_remarks,
    downtime,
    interval,
    request_of,
    verdict,
)
from netcon.programs.workspace import Workspace

_ENGLISH = ("DOWN", "P", "ADD", "TERMINALS", "UNDO", "SAVE", "END")
_FRENCH = ("COUPER", "P", "AJOUTER", "TERMINAUX", "ANNULER", "ENREGISTRER", "FIN")
_VERB = Choice({word: word for word in _ENGLISH}, dict(zip(_FRENCH, _ENGLISH, strict=True)))


def run_whatif(workspace: Workspace) -> Script[None]:
    network = (
        workspace.current
        if isinstance(workspace.current, Network) and not workspace.data
        else (yield from ask_network(workspace))
    )
    request = request_of(workspace)
    history = [(network, (yield from workspace.solved(partial(solve, network, request))))]
    yield from caveats(history[0][1])
    yield from _compared(history[0][1])
    kind = Line(message("whatif.expects"), (*dict.fromkeys(_ENGLISH + _FRENCH), *network.nodes))
    is_repeat = False
    while True:
        line = yield from put(
            Ask(message("whatif.change"), kind, is_repeat=is_repeat, at_end="END")
        )
        word, _, argument = line.partition(" ")
        verb, (network, before), is_repeat = _VERB.parse(word), history[-1], True
        if verb == "END":
            return
        if verb == "SAVE":
            if not argument.strip():
                raise InputError("session.needs_file")
            yield from save(network, unquoted(argument))
            continue
        if verb != "UNDO":
            network = yield from _changed(network, verb, argument)
            history.append(
                (network, (yield from workspace.solved(partial(solve, network, request))))
            )
        elif len(history) > 1:
            history.pop()
        else:
            raise InputError("whatif.nothing_to_undo")
        workspace.current, workspace.result = history[-1]
        yield from _compared(before, history[-1][1])


def _changed(network: Network, verb: str, argument: str) -> Script[Network]:
    if verb == "TERMINALS":
        return with_terminals(network, argument)
    if verb == "DOWN":
        return network.with_down(network.listed(argument))
    if verb == "P":
        names, _, value = argument.strip().rpartition(" ")
        return network.with_probability(network.listed(names), numbers.probability(value))
    draft = Draft("edge_list")
    edge_list.add_line(draft, argument)
    if not draft.links or (probability := draft.links[0].probability) is None:
        raise InputError("network.bad_link", text=clipped(argument))
    names_typed = list(draft.nodes)
    grown = network.with_links(
        [Candidate(names_typed[0], names_typed[-1], probability, 0, draft.is_one_way.get(0))]
    )
    grown.check_source()
    for name in grown.nodes[len(network.nodes) :]:
        yield say("whatif.new_node", name=name)
    return grown


def _compared(*results: ReliabilityResult) -> Iterator[Event]:
    yield from cut_off_remarks(results[-1].cut_off, bool(results[-1].one_way_links))

    def column(result: ReliabilityResult) -> list[Cell]:
        return [
            significant(6)(result.unreliability)
            if result.exact
            else interval(result.unreliability_bounds),
            fixed(2)(result.nines) if result.unreliability else message("common.infinite"),
            downtime(result.unreliability, result.unreliability_bounds),
            verdict(result),
        ]

    names = labels("reliability", "unreliability", "nines", "downtime", "answer")
    heads = labels("whatif", "before", "now")[-len(results) :]
    yield Table(None, ["", *heads], list(zip(names, *map(column, results), strict=True)))
