"""What the programs of one conversation share."""

from dataclasses import dataclass


@dataclass
class Workspace:
    data: str | None = None  # The file that a program reads instead of asking: unit 1.
    output: str | None = None  # The file that a program writes: unit 3.
