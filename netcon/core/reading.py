"""The record of whatever a reader decides for the user.

A reader calls `note` or `warn` where it decides, and whoever asked for the reading collects the
remarks with `recorded`, much as Python's own warnings are collected. A warning is a decision that
could change the answer, and every command prints it. `info` prints the notes too.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar, cast

from netcon.core.result import Result
from netcon.errors import Interrupted, NetconError, for_python, placed
from netcon.messages import Message, message, render

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Remark:
    """One decision about an input. `warning` says whether it could change the answer."""

    file: str | None
    warning: bool
    _cause: Message

    @property
    def kind(self) -> str:
        return self._cause.key.partition(".")[2]

    @property
    def message(self) -> Message:
        if self.file is None:
            return self._cause
        return message("common.at_file", file=self.file, cause=self._cause)

    def text(self, language: str = "en") -> str:
        return for_python(render(self.message, language))

    def __repr__(self) -> str:
        return f"<{'warning' if self.warning else 'note'}: {self.text()}>"

    __str__ = text


# The kinds of remark that name a sheet that was used; and that list some that were not, by field.
_SHEET_USED = ("sheet", "other_sheets", "demand_sheet")
_SHEETS_LEFT = {"other_sheets": "others", "sheets_unused": "names", "demands_aside": "names"}

_record: ContextVar[list[Remark] | None] = ContextVar("record", default=None)
_file: ContextVar[str | None] = ContextVar("file", default=None)


def keep(remarks: Iterable[Remark]) -> None:
    """Put remarks in the record. One that is there already is not repeated."""
    if (record := _record.get()) is not None:
        record += [remark for remark in remarks if remark not in record]


def file() -> str | None:
    """The file that is being read."""
    return _file.get()


def note(key: str, /, **values: object) -> None:
    keep([Remark(_file.get(), False, Message(key, values))])


def warn(key: str, /, **values: object) -> None:
    keep([Remark(_file.get(), True, Message(key, values))])


def withdraw(kind: str, *, if_there_is: str) -> None:
    """Take back the remarks of one kind, when another shows them to be mistaken."""
    record = _record.get() or []
    if any(remark.kind == if_there_is for remark in record):
        record[:] = [remark for remark in record if remark.kind != kind]


def settle_sheets() -> None:
    """Once a workbook has been read for several ends, no sheet that served is said to be unused."""
    record = _record.get() or []
    used = {(r.file, r._cause.values.get("name")) for r in record if r.kind in _SHEET_USED}

    def amended(remark: Remark) -> Remark | None:
        if not (field := _SHEETS_LEFT.get(remark.kind)):
            return remark
        values = remark._cause.values
        listed = cast(Message, values[field])
        names = cast(list[str], listed.values["items"])
        if left := [name for name in names if (remark.file, name) not in used]:
            listed = replace(listed, values={**listed.values, "items": left})
            values = {**values, field: listed, "count": len(left)}
            return replace(remark, _cause=Message(remark._cause.key, values))
        chosen = Remark(remark.file, False, message("reading.sheet", **values))
        return chosen if remark.kind == "other_sheets" else None

    record[:] = filter(None, map(amended, record))


@contextmanager
def recorded() -> Iterator[list[Remark]]:
    """Collect the remarks made inside. An outer record gets only those passed on with `keep`."""
    record: list[Remark] = []
    token = _record.set(record)
    try:
        yield record
    except NetconError as error:  # What was misread may be its very cause.
        error.reading = (*record, *(remark for remark in error.reading if remark not in record))
        raise
    finally:
        _record.reset(token)


@contextmanager
def of(file: str | None) -> Iterator[None]:
    """The remarks and the errors inside are about this file."""
    token = _file.set(file)
    try:
        with placed(file):
            yield
    finally:
        _file.reset(token)


def carried(function: Callable[P, R]) -> Callable[P, R]:
    """The result carries what was decided about the inputs, and an error names its argument."""

    @wraps(function)
    def reading(*arguments: P.args, **options: P.kwargs) -> R:
        with recorded() as record:
            try:
                result = function(*arguments, **options)
            except Interrupted as interrupt:
                if isinstance(interrupt.best, Result):
                    interrupt.best = replace(interrupt.best, reading=tuple(record))
                raise
            except NetconError as error:
                error.blame(
                    dict(zip(signature(function).parameters, arguments, strict=False)) | options
                )
                raise
        keep(record)
        return replace(result, reading=tuple(record))

    return reading
