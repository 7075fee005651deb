"""netcon's errors. Each holds a message key and values, so it can be told in any language."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from netcon.messages import Message, message, render


class NetconError(Exception):
    """The root of every error that netcon raises on purpose."""

    exit_status = 1

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self._cause = Message(key, values)
        self.file: str | None = None
        self.line: int | None = None

    @property
    def key(self) -> str:
        return self._cause.key

    def at(self, file: str | None = None, line: int | None = None) -> Self:
        """Say where the fault lies. The innermost place wins."""
        if self.file is None:
            self.file = file
            if self.line is None:
                self.line = line
        return self

    @property
    def message(self) -> Message:
        if self.file is not None and self.line is not None:
            return message("common.at_file_line", file=self.file, line=self.line, cause=self._cause)
        if self.file is not None:
            return message("common.at_file", file=self.file, cause=self._cause)
        if self.line is not None:
            return message("common.at_line", line=self.line, cause=self._cause)
        return self._cause

    def text(self, language: str = "en") -> str:
        return render(self.message, language)

    def __str__(self) -> str:
        return self.text()


class InputError(NetconError):
    """A file, an answer or an argument cannot be used."""


class LimitError(NetconError):
    """The work would not fit in the time or the memory allowed."""


class NoSolutionError(NetconError):
    """The problem is well stated and has no solution."""

    exit_status = 3


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best that was known by then."""

    def __init__(self, best: object) -> None:
        self.best = best


@contextmanager
def placed(file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Give a place to any error raised inside."""
    try:
        yield
    except NetconError as error:
        raise error.at(file, line) from None
