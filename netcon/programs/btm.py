"""The Batch Time-Sharing Monitor of the Sigma 7, as the printouts of 1971 show it.

The log-on guards nothing and nothing is compiled. Only the loader's unit assignments have an
effect: unit 1 reads a real file, and unit 3 writes one.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from netcon.dialogue.answers import Choice, Line, YesNo, folded
from netcon.dialogue.events import Table, facts, say
from netcon.dialogue.figures import fixed
from netcon.dialogue.script import Ask, ProcessorSeconds, Quit, Script, now, put, read
from netcon.errors import InputError
from netcon.messages import clipped, message
from netcon.programs import monitor
from netcon.programs.catalogue import program_named
from netcon.programs.workspace import Workspace

_COMMANDS = ("ASSIGN", "FORTRAN", "LOAD", "BASIC", "BYE")
_ROUTINES = {"SHORT1": 4, "SHORT2": 5, "NETSYM1": 5, "NETPLAN": 8}  # One message each, if compiled.
_BASIC_PROGRAMS = Choice({"MAT": "MAT", "MAX": "MAX"})

_ASSIGNMENT = re.compile(r"M:(SI|BO),\(FILE,([^(),]+)\)(?:,\(PASS,?[^()]*\))?")
_UNIT = re.compile(r"(\d{1,3})\s*(?:=\s*(.+?)(?:\s*,\s*(IN|OUT))?)?", re.IGNORECASE)
_BASIC_COMMAND = re.compile(r"(PAS(?:SWORD)?|LOAD?|FAST?|RUN|SYS(?:TEM)?)\s*(.*)")


@dataclass
class _Disk:
    source: str | None = None
    target: str = ""  # The loader's temporary file has no name.
    binaries: dict[str, str] = field(
        default_factory=lambda: {f"{name}B": name for name in _ROUTINES} | {"NETSYMB1": "NETSYM1"}
    )


def _line(
    name: str, words: Sequence[str] = (), *, takes_blank: bool = False, at_end: str | None = None
) -> Script[str]:
    """BTM prints only a prompt. The question behind it is shown by `?` and `:lang`."""
    kind = Line(message(f"btm.{name}_expects"), words, takes_blank=takes_blank)
    return (
        yield from put(
            Ask(message(f"btm.{name}"), kind, message(f"btm.{name}_prompt"), True, at_end)
        )
    )


def _stamp(moment: datetime) -> str:
    return f"{moment:%m/%d/'%y %H:%M}"


def btm(workspace: Workspace) -> Script[None]:
    logged_on = yield from now()
    yield say("btm.up", time=_stamp(logged_on))
    yield from _line("login", ["PLANNING,1004S,POLICY"])
    yield say("btm.id")
    disk = _Disk()
    while True:
        line = yield from _line("command", _COMMANDS, at_end="BYE")
        word, _, argument = line.removeprefix("!").strip().partition(" ")
        command = next(
            (name for name in _COMMANDS if word[1:] and name.startswith(folded(word))), None
        )
        if command == "BYE":
            break
        with suppress(Quit):
            if command == "ASSIGN":
                _assign(disk, argument)
            elif command == "FORTRAN":
                yield from _compile(disk)
            elif command == "LOAD":
                yield from _load(disk, workspace)
            elif command == "BASIC":
                yield from _basic()
            elif not (yield from _netcon_command(line, workspace)):
                break
    logged_off = yield from now()
    minutes = fixed(3)
    yield say("btm.bye", time=_stamp(logged_off))
    yield facts(
        "btm",
        cpu_time=minutes((yield ProcessorSeconds()) / 60),
        connect_time=minutes((logged_off - logged_on).total_seconds() / 60),
    )


def _netcon_command(line: str, workspace: Workspace) -> Script[bool]:
    """Obey one of netcon's own commands, and return whether to go on."""
    command, argument = monitor.CommandLine().parse(line)
    if command is monitor.HELP and not argument:
        yield Table(
            None, (), [(name, message(f"btm.about_{name.lower()}")) for name in _COMMANDS[:-1]]
        )
    if command is not monitor.BYE:
        yield from monitor.obey(command, argument, workspace)
    return command is not monitor.BYE


def _assign(disk: _Disk, argument: str) -> None:
    found = _ASSIGNMENT.fullmatch("".join(argument.upper().split()))
    if not found:
        raise InputError("btm.bad_assign")
    if found[1] == "SI":
        disk.source = Choice({name: name for name in _ROUTINES}).parse(found[2])
    else:
        disk.target = found[2]


def _compile(disk: _Disk) -> Script[None]:
    if disk.source is None:
        raise InputError("btm.no_source")
    yield from _line("options", ["NOLS,BO"], takes_blank=True)
    for _ in range(_ROUTINES[disk.source]):
        yield say("btm.compiled")
    disk.binaries[disk.target] = disk.binaries[""] = disk.source


def _load(disk: _Disk, workspace: Workspace) -> Script[None]:
    named = {name: program for name, program in disk.binaries.items() if name}
    element = yield from _line("elements", list(named), takes_blank=True)
    program = Choice(named, disk.binaries).parse(element)
    yield from _line("options", takes_blank=True)
    units = Workspace(settings=workspace.settings)
    while assignment := (yield from _line("unit", takes_blank=True)):
        yield from _assign_unit(units, assignment)
    yield say("btm.severity")
    if (yield from put(Ask(message("btm.execute"), YesNo(), message("btm.execute_prompt"), True))):
        yield from program_named(program).script(units)
        yield say("btm.stop")


def _assign_unit(units: Workspace, assignment: str) -> Script[None]:
    found = _UNIT.fullmatch(assignment)
    unit, file, mode = found.groups("") if found else ("", "", "")
    if file and (unit, mode.upper() or "IN") == ("1", "IN"):
        yield from read(file, "units")  # A missing file is refused here, where it can be retyped.
        units.data = file
    elif file and (unit, mode.upper() or "OUT") == ("3", "OUT"):
        units.output = file
    elif file or not unit:
        raise InputError(
            "answers.unexpected", text=clipped(assignment), kind=message("btm.unit_expects")
        )


def _basic() -> Script[None]:
    loaded = None
    while True:
        line = yield from _line("basic", ["PAS", "LOAD", "FAS", "SYS"], at_end="SYS")
        found = _BASIC_COMMAND.fullmatch(folded(line))
        if not found:
            raise InputError(
                "answers.unexpected", text=clipped(line), kind=message("btm.basic_expects")
            )
        if found[1].startswith("SYS"):
            return
        if found[1].startswith("LOA"):
            loaded = _BASIC_PROGRAMS.parse(found[2])
        elif not found[1].startswith("PAS"):
            if loaded is None:
                raise InputError("btm.nothing_loaded")
            yield say("btm.run_at", time=f"{(yield from now()):%H:%M %m/%d}")
            with suppress(Quit):
                yield from program_named(loaded).script(Workspace())
            yield say("btm.halt")
