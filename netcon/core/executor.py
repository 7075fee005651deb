"""Where independent tasks run. Results come back in task order, so answers never depend on it."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:  # It imports logging, which a small problem can spare.
    from concurrent.futures import Future, ThreadPoolExecutor

A = TypeVar("A")
T = TypeVar("T")

_inside = threading.local()


class Pending(Protocol):
    def result(self) -> Any: ...

    def cancel(self) -> Any: ...


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once."""

    @property
    def cores(self) -> "Cores":
        """This machine's share, for work on shared memory."""

    def map(self, function: Callable[[A], T], tasks: Iterable[A]) -> Generator[T, None, None]:
        """`tasks` may be endless: only a few are started ahead of the results taken."""


def in_order(
    submit: Callable[[A], Pending], tasks: Iterable[A], ahead: int
) -> Generator[Any, None, None]:
    started: deque[Pending] = deque()
    try:
        for task in tasks:
            started.append(submit(task))
            if len(started) >= ahead:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        for pending in started:
            pending.cancel()


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(count, round(int(quota) / int(period))))
    except (OSError, ValueError):
        return count


class Cores:
    """Threads, which run side by side because the kernels release Python's lock."""

    def __init__(self, jobs: int | None = None) -> None:
        self.workers = jobs or usable_cores()

    @property
    def cores(self) -> "Cores":
        return self

    def map(self, function: Callable[[A], T], tasks: Iterable[A]) -> Generator[T, None, None]:
        # A task that waited for others in the same pool could wait for ever.
        if self.workers == 1 or hasattr(_inside, "is_worker"):
            yield from map(function, tasks)
            return
        from concurrent.futures import wait

        pool = _pool(self.workers)
        started: list[Future[T]] = []

        def submit(task: A) -> Pending:
            started[:] = [
                *(future for future in started if not future.done()),
                pool.submit(function, task),
            ]
            return started[-1]

        try:
            yield from in_order(submit, tasks, 4 * self.workers)
        finally:
            wait([future for future in started if not future.cancelled()])


@cache
def _pool(workers: int) -> "ThreadPoolExecutor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(workers, initializer=lambda: setattr(_inside, "is_worker", True))


if hasattr(os, "register_at_fork"):  # A child process has none of its parent's threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)
