"""Find a network file's format from its content, and read it."""

from netcon.core.budget import collector_paused
from netcon.errors import InputError, NetconError
from netcon.formats import edge_list, link_table, polychain
from netcon.formats.draft import Draft
from netcon.formats.text import decode


def read_network(data: bytes, file: str) -> Draft:
    try:
        with collector_paused():
            draft = _read(decode(data))
        if not draft.nodes:
            raise InputError("network.empty")
    except NetconError as error:
        raise error.at(file) from None
    draft.file = file
    return draft


def _read(text: str) -> Draft:
    if polychain.recognises(text):
        return polychain.read(text)
    if link_table.recognises(text):
        return link_table.read(text)
    return edge_list.read(text)
