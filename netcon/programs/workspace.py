"""What the programs of one conversation share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from netcon.core.budget import DEFAULT_SECONDS, Budget, Watcher
from netcon.core.cluster import executor_for
from netcon.core.network import Network
from netcon.dialogue.script import Script, compute
from netcon.formats.draft import Draft
from netcon.programs.settings import SETTINGS

T = TypeVar("T")


@dataclass
class Workspace:
    data: str | None = None  # The file that a program reads instead of asking: unit 1.
    output: str | None = None  # The file that a program writes: unit 3.
    settings: dict[str, str] = field(default_factory=dict)  # As typed.
    current: Network | Draft | None = None  # A draft still needs terminals, or probabilities.
    result: object = None  # The latest, for PLOT and CSV.

    def setting(self, name: str, default: Any = None) -> Any:
        return SETTINGS[name].parse(self.settings[name]) if name in self.settings else default

    def solved(self, work: Callable[[Budget], T], seconds: float | None = None) -> Script[T]:
        """The result of a computation under the limits that are set."""
        seconds = seconds or self.setting("time-limit", DEFAULT_SECONDS)
        memory, jobs, scheduler = map(self.setting, ("memory-limit", "jobs", "scheduler"))
        result = yield from compute(partial(within, work, seconds, memory, jobs, scheduler))
        self.result = result
        return result


def within(
    work: Callable[[Budget], T],
    seconds: float,
    memory: int | None,
    jobs: int | None,
    scheduler: str | None,
    watcher: Watcher,
) -> T:
    with executor_for(jobs, scheduler) as executor:
        return work(Budget(seconds, memory, watcher, executor))
