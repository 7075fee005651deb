"""Find what a user names among nodes or states."""

import difflib
from collections.abc import Sequence

from netcon.errors import InputError
from netcon.messages import clipped, message, some_of


def find(names: Sequence[str], name: str, unknown: str = "network.unknown_node") -> int:
    """Letter case counts only where it tells two names apart. `unknown` is the error's key."""
    if name in names:
        return names.index(name)
    folded = name.casefold()
    found = [index for index, known in enumerate(names) if known.casefold() == folded]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError("common.ambiguous", name=name, names=some_of(names[i] for i in found))
    if close := difflib.get_close_matches(name[:100], names[:20_000], n=3):
        hint = message("common.nearest", names=close)
    else:
        hint = message("common.choices", names=some_of(names, 6))
    raise InputError(unknown, name=clipped(name), hint=hint)
