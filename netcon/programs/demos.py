"""The recorded dialogues that ship with netcon."""

from pathlib import Path

from netcon import files
from netcon.dialogue.answers import closest
from netcon.errors import InputError
from netcon.messages import clipped

FIRST = "tour"


def demos() -> dict[str, Path]:
    paths = sorted(files.bundled("transcripts").rglob("*.txt"), key=lambda path: path.stem)
    return {path.stem: path for path in paths}


def demo_named(name: str, language: str) -> Path:
    """A demo, in the user's language where it has been recorded in both."""
    known, name = demos(), name.lower()
    if path := known.get(f"{name}-{language}") or known.get(name):
        return path
    if close := closest(name, known):
        raise InputError("answers.misspelt", text=clipped(name), close=close)
    raise InputError("monitor.unknown_demo", text=clipped(name), names=list(known))
