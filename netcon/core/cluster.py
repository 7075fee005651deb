"""Run tasks on an existing Dask cluster. A task whose worker dies is run again on another."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from netcon.core.executor import Cores, Executor, in_order
from netcon.errors import InputError, NetconError

A = TypeVar("A")
T = TypeVar("T")

_CONNECT_SECONDS = 3
_DESERTED_SECONDS = 20  # How long a cluster may have no worker in the middle of the work.


class _Task:
    def __init__(self, cluster: "Cluster", future: Any) -> None:
        self._cluster, self._future = cluster, future
        self.cancel = future.cancel

    def result(self) -> Any:
        staffed = time.monotonic()
        while time.monotonic() - staffed < _DESERTED_SECONDS:
            try:
                try:
                    return self._future.result(timeout=1)
                except TimeoutError:
                    staffed = time.monotonic() if self._cluster.threads() else staffed
            except NetconError:
                raise
            except Exception as error:  # Whatever a worker or the connection raised.
                raise InputError(
                    "cluster.failed", cause=f"{type(error).__name__}: {error}"[:200]
                ) from None
        raise InputError("cluster.no_workers")


class Cluster:
    def __init__(self, client: Any, cores: Cores) -> None:
        self._client = client
        self.cores = cores
        self.workers = self.threads()

    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def map(self, function: Callable[[A], T], tasks: Iterable[A]) -> Generator[T, None, None]:
        return in_order(
            lambda task: _Task(self, self._client.submit(function, task, pure=False)),
            tasks,
            2 * self.workers,
        )


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        yield Cores(jobs)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("common.needs_extra", extra="cluster") from None
    import logging

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError("cluster.unreachable", address=scheduler) from None
    try:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError("cluster.no_workers") from None
        yield Cluster(client, Cores(jobs))
    finally:
        client.close()
