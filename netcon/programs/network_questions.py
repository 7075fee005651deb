"""The questions by which any program gets a network and its terminals."""

from dataclasses import replace

from netcon import files
from netcon.api.inputs import with_failing_nodes, with_source, with_terminals
from netcon.core.network import Network
from netcon.dialogue.answers import Line, folded, unquoted
from netcon.dialogue.events import say
from netcon.dialogue.script import Ask, Script, ask, compute, put, read
from netcon.errors import InputError
from netcon.formats import edge_list, families, numbers
from netcon.formats.chances import read_nodes
from netcon.formats.draft import Draft
from netcon.formats.networks import read_network
from netcon.formats.polychain import END_WORDS
from netcon.messages import message, some_of
from netcon.programs.questions import ask_name, ask_table
from netcon.programs.workspace import Workspace

_TYPE_WORDS = ("TYPE", "SAISIR")
_ALL_WORDS = ("ALL", "TOUS", "*")
_MARKED_WORDS = ("MARKED", "MARQUES")


def ask_network(workspace: Workspace, directed: bool | None = None) -> Script[Network]:
    draft = yield from _load(workspace.data) if workspace.data else _ask_draft()
    yield say("network.read", nodes=len(draft.nodes), links=len(draft.links))
    default = None
    if lacking := draft.lacking:
        kind = Line(message("network.a_probability"))
        default = numbers.probability((yield from ask("network.default", kind, links=lacking)))
    network = draft.network(
        default, workspace.setting("directed", False) if directed is None else directed
    )
    file = workspace.setting("node-table")
    chances = (yield from ask_table("network.source", file, "nodes", read_nodes)) if file else {}
    network = with_failing_nodes(network, workspace.setting("node-p"), chances, file)
    if network.one_way:
        network = with_source(network, (yield from ask_name("network.which_source", network.nodes)))
    return (yield from _ask_terminals(network))


def _ask_draft() -> Script[Draft]:
    examples = list(files.examples("networks"))
    kind = Line(
        message("network.source_expects"), [*examples, *families.EXAMPLES], takes_files=True
    )
    answer = yield from ask("network.source", kind, examples=examples, families=families.EXAMPLES)
    if folded(answer) in _TYPE_WORDS:
        return (yield from _ask_links(None))
    words = edge_list.words(answer)
    if len(words) > 2 and (
        words[1] in edge_list.ARROWS or numbers.number_or_none(words[2]) is not None
    ):
        return (yield from _ask_links(answer))
    return (yield from _load(unquoted(answer)))


def _load(name: str) -> Script[Draft]:
    try:
        data = yield from read(name, "networks")
    except InputError:
        if generated := (yield from compute(lambda _: families.generate(name))):
            return generated
        raise
    return (yield from compute(lambda _: read_network(data, name)))


def _ask_links(first: str | None) -> Script[Draft]:
    draft = Draft("edge_list")
    question = Ask(message("network.links"), Line(message("network.link_expects"), END_WORDS))
    if first:
        edge_list.add_line(draft, first)
    while folded(line := (yield from put(question))) not in END_WORDS:
        edge_list.add_line(draft, line)
        question = replace(question, is_repeat=True)
    if not draft.links:
        raise InputError("network.empty")
    return draft


def _ask_terminals(network: Network) -> Script[Network]:
    kind = Line(message("network.terminals_expects"), (*_ALL_WORDS[:2], *network.nodes))
    if network.marked:
        marked = some_of(network.names(sorted(network.marked)), 6)
        answer = yield from ask("network.terminals_marked", kind, marked=marked)
    else:
        answer = yield from ask("network.terminals", kind)
    if folded(answer) in _ALL_WORDS:
        return replace(network, marked=frozenset())
    if folded(answer) in _MARKED_WORDS and network.marked:
        return network
    return with_terminals(network, answer)
