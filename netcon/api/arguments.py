"""What every function of the API does with numbers, limits and tables."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import wraps
from typing import Any, TypeVar, cast

from netcon import files
from netcon.api import frames
from netcon.core import reading
from netcon.core.exact import Exact
from netcon.core.probability import Probability
from netcon.core.resources.backstop import enforced
from netcon.core.resources.budget import Budget, collector_paused, onlooker
from netcon.core.resources.cluster import executor_for
from netcon.errors import InputError, Misuse
from netcon.formats import numbers
from netcon.formats.tables.sheet import Sheet, sheets
from netcon.messages import clipped

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Ready:
    """A table that a dialogue has read already, in order to ask about it."""

    value: object
    remarks: Sequence[reading.Remark]
    file: str | None = None

    def taken(self) -> Any:
        reading.keep(self.remarks)
        return self.value


Number = float | str | Decimal | Fraction
File = str | os.PathLike[str]
TableSource = File | Iterable[Any] | Ready


def reads(*keywords: str) -> Callable[[F], F]:
    """Mark the reader of these keywords' values, so that its errors can name the one at fault.

    Where two were given the same value the first is named, so the strictest comes first.
    """

    def marked(read: F) -> F:
        @wraps(read)
        def reader(value: object, *more: Any, **named: Any) -> Any:
            try:
                return read(value, *more, **named)
            except InputError as error:
                error.refused = {} if error.file else dict.fromkeys(keywords, value)
                raise

        return cast(F, reader)

    return marked


@reads("p", "node_p", "at", "target")
def probability_of(value: Number) -> Probability:
    """A float is read as the decimal that it prints as: 0.999999999 fails once in 1e9 exactly."""
    if isinstance(value, Fraction) and 0 <= value <= 1:
        return Probability.of(value)
    return numbers.probability(str(value))


@reads("target")
def target_of(value: Number) -> Probability:
    """A tiny one is an unreliability given by mistake, and beyond the search's precision."""
    target = probability_of(value)
    if 0 < target.p < 1e-6:
        raise InputError("improve.tiny_target", text=clipped(str(value)))
    return target


@reads("failure_rate", "repair_time", "amount", "budget", "throughput", "times", "at")
def amount_of(value: Number) -> Exact:
    return numbers.lone_amount(str(value))


@reads("digits", "moments", "jobs", "horizon", "cuts", "cut_size", "failures", "survive", "seed")
def count_of(value: int, minimum: int, maximum: int = 10**9) -> int:
    if (count := numbers.rational(str(value))) not in range(minimum, maximum + 1):
        raise InputError(
            "options.count", text=clipped(str(value)), minimum=minimum, maximum=maximum
        )
    return int(count)


@reads("time_limit")
def _seconds_of(value: Number) -> float:
    with suppress(TypeError, ValueError):
        if 0 < float(value) < math.inf:
            return float(value)
    raise InputError("options.seconds", text=clipped(str(value)))


@reads("memory_limit")
def _size_of(value: int | str) -> int:
    return numbers.size(str(value))


@contextmanager
def limited(
    time_limit: float,
    memory_limit: int | str | None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Budget]:
    """A budget with its cores and any cluster, to which all the work inside is held."""
    seconds = _seconds_of(time_limit)
    memory = None if memory_limit is None else _size_of(memory_limit)
    with (
        executor_for(None if jobs is None else count_of(jobs, 1, 1024), scheduler) as executor,
        enforced(Budget(seconds, memory, onlooker.get(), executor)) as budget,
    ):
        yield budget


def parsed(data: bytes, name: str, read: Callable[[list[Sheet]], T]) -> T:
    with reading.of(name), collector_paused():
        return read(sheets(data, name))


@reads("requirements", "costs", "options")
def table_of(
    source: TableSource, header: Sequence[str], example_kind: str, read: Callable[[list[Sheet]], T]
) -> T:
    """Read a file, a data frame, or rows that follow `header`, which errors count as lines."""
    if isinstance(source, Ready):
        return cast(T, source.taken())
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        return parsed(files.read(name, example_kind), name, read)
    is_frame = frames.is_frame(source)
    return read(
        [frames.sheet_of_frame(source) if is_frame else frames.sheet_of_rows(source, header)]
    )


def one_of(**given: object) -> None:
    if sum(value is not None for value in given.values()) != 1:
        raise Misuse("cli.one_of", names=[f"--{name}" for name in given])
