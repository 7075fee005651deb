"""What a user should know of a network, whatever is asked about it."""

from dataclasses import dataclass
from typing import TypedDict

from netcon.core.names import lookalikes
from netcon.core.network import Network


@dataclass(frozen=True, kw_only=True)
class Caveats:
    risks_ignored: bool  # The links name shared risks, and no table gives their odds.
    lookalikes: tuple[str, ...]  # Nodes whose names differ only in case, accents or spacing.


class _Fields(TypedDict):
    risks_ignored: bool
    lookalikes: tuple[str, ...]


def caveats_of(network: Network) -> _Fields:
    return {
        "risks_ignored": bool(network.link_risks) and not network.risks,
        "lookalikes": lookalikes(network.nodes),
    }
