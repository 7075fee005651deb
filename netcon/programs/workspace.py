"""What the programs of one conversation share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from netcon.core.budget import DEFAULT_SECONDS, Budget
from netcon.core.executor import Cores
from netcon.dialogue.script import Script, compute
from netcon.programs.settings import SETTINGS

T = TypeVar("T")


@dataclass
class Workspace:
    data: str | None = None  # The file that a program reads instead of asking: unit 1.
    output: str | None = None  # The file that a program writes: unit 3.
    settings: dict[str, str] = field(default_factory=dict)  # As typed.

    def setting(self, name: str, default: Any = None) -> Any:
        return SETTINGS[name].parse(self.settings[name]) if name in self.settings else default

    def solved(self, work: Callable[[Budget], T], seconds: float | None = None) -> Script[T]:
        """The result of a computation under the limits that are set."""
        seconds = seconds or self.setting("time-limit", DEFAULT_SECONDS)
        memory, cores = self.setting("memory-limit"), Cores(self.setting("jobs"))
        return (yield from compute(lambda watcher: work(Budget(seconds, memory, watcher, cores))))
