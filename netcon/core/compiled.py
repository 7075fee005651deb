"""How netcon uses numba. Importing this module is what costs half a second."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from netcon.core.budget import Budget
from netcon.messages import message

Array = NDArray[Any]
signed: Any = np.int64  # In a kernel, mixing signed and unsigned integers would give a float.
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without readying numba's compiler, which is a third of the start-up.

    The code needs only numba's runtime. Should these internals change, the usual way serves.
    """

    def load_overload(self, sig: object, target_context: object) -> object:
        with suppress(Exception):
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        return super().load_overload(sig, target_context)


def _cached(function: _Function) -> _Function:
    dispatcher = numba.njit(function, cache=True, nogil=True, error_model="numpy")
    dispatcher._cache = _QuickCache(function)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile on first call, without fastmath, and keep the machine code for the next run.

    numba caches beside the source, else in the user's cache folder. When it can write to
    neither, a private temporary folder serves.
    """
    with suppress(RuntimeError):
        return _cached(function)
    with suppress(RuntimeError, OSError, AttributeError):
        numba.config.CACHE_DIR = _private_folder()
        return _cached(function)
    return cast(_Function, numba.njit(function, nogil=True, error_model="numpy"))


@cache
def compiled(function: _Function) -> _Function:
    """The kernel of a function that small problems run as plain Python."""
    return kernel(function)


def inlined(function: _Function) -> _Function:
    """A helper that only kernels call."""
    return cast(_Function, numba.njit(function, inline="always", error_model="numpy"))


def _private_folder() -> str:
    folder = Path(tempfile.gettempdir()) / f"netcon-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)  # Someone else could plant code there.
    return str(folder)


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._depth = 0
        self._since = 0.0

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._since = time.monotonic()
            self._budget.show(message("progress.compiling"))
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._budget.excuse(time.monotonic() - self._since)
            self._budget.show(message("progress.working"))


@contextmanager
def compiling_excused(budget: Budget) -> Iterator[None]:
    """Show any first compilation as progress, and keep it out of the time limit."""
    with event.install_listener("numba:compile", _CompilerWatch(budget)):
        yield
