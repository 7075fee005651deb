"""click, made to speak from netcon's catalogues: help pages and usage errors in either language.

A command's help is the message `cli.<command>`. An option's is `cli.<command>_<option>` if there
is one, else `cli.option_<option>`.
"""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import click

from netcon.dialogue.answers import closest
from netcon.errors import NetconError
from netcon.messages import LANGUAGES, Message, clipped, has_text, message, render


@dataclass
class Speaker:
    """The language in force. It is known before parsing, so that usage errors are in it too."""

    language: str

    @classmethod
    def for_arguments(cls, arguments: Sequence[str]) -> "Speaker":
        asked = re.findall(r"\0--lang[=\0](en|fr)(?=\0)", "\0".join(["", *arguments, ""]).lower())
        names = ("LC_ALL", "LC_MESSAGES", "LANG")
        locale = next(filter(None, map(os.environ.get, names)), "")
        if locale.split(".")[0] not in ("C", "POSIX"):
            locale = os.environ.get("LANGUAGE") or locale
        return cls(asked[-1] if asked else "fr" if re.match("fr(?![a-z])", locale) else "en")

    def say(self, key: str, /, **values: object) -> str:
        return render(message(key, **values), self.language)


class Misuse(click.UsageError):
    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key, click.get_current_context(silent=True))
        self.fault = message(key, **values)


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """An option's value, read by one of netcon's own parsers."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except NetconError as error:
            raise Misuse("cli.bad_value", name=_name(param), cause=error.message) from None


def _name(parameter: click.Parameter | None) -> Message | str:
    if isinstance(parameter, click.Argument):
        return message(f"cli.word_{parameter.name}")
    return parameter.opts[-1] if parameter else ""


def usage_fault(error: click.UsageError) -> Message:
    if isinstance(error, Misuse):
        return error.fault
    if isinstance(error, click.NoSuchOption):
        if error.possibilities:
            close = error.possibilities[0]
            return message("answers.misspelt", text=clipped(error.option_name), close=close)
        return message("cli.no_such_option", name=clipped(error.option_name))
    if isinstance(error, click.MissingParameter):
        return message("cli.missing", name=_name(error.param))
    if isinstance(error, click.BadParameter) and error.param:
        choices = list(getattr(error.param.type, "choices", ()))
        cause = message("cli.choose", choices=choices)
        return message("cli.bad_value", name=_name(error.param), cause=cause)
    if isinstance(error, click.BadOptionUsage):
        takes_none = "does not take" in error.message
        return message("cli.no_value" if takes_none else "cli.needs_value", name=error.option_name)
    return message("cli.misused")


class Command(click.Command):
    allow_extra_args = True  # So that `parse_args` can refuse them in the user's language.

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.context_settings["help_option_names"] = ["-h", "--help"]
        choice = click.Choice(LANGUAGES, case_sensitive=False)
        self.params.append(click.Option(["--lang"], type=choice, expose_value=False))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, args)
        if rest and not isinstance(self, click.Group) and not ctx.resilient_parsing:
            raise Misuse("cli.surplus", text=clipped(" ".join(rest)))
        return rest

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        speaker: Speaker = ctx.obj
        words = [ctx.command_path, speaker.say("cli.word_options")]
        options = []
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Argument):
                word = speaker.say(f"cli.word_{parameter.name}") + "..." * (parameter.nargs < 0)
                words.append(word if parameter.required else f"[{word}]")
            else:
                name = max(parameter.opts, key=len).lstrip("-").replace("-", "_")
                key = f"cli.{self.name}_{name}"
                key = key if has_text(key) else f"cli.option_{name}"
                options.append((_synopsis(parameter, speaker), speaker.say(key)))
        if isinstance(self, click.Group):
            words.append(f"[{speaker.say('cli.word_command')}]")
        formatter.write(f"{speaker.say('cli.usage')} {' '.join(words)}\n\n")
        with formatter.indentation():
            formatter.write_text(speaker.say(f"cli.{self.name}"))
        sections = {"cli.options": options, "cli.commands": self._summaries(speaker)}
        for title, rows in sections.items():
            if rows:
                formatter.write(f"\n{speaker.say(title)}\n")
                with formatter.indentation():
                    formatter.write_dl(rows, col_max=24)

    def _summaries(self, speaker: Speaker) -> list[tuple[str, str]]:
        names = self.commands if isinstance(self, click.Group) else ()
        return [(name, speaker.say(f"cli.{name}").partition("\n")[0]) for name in names]


def _synopsis(option: click.Parameter, speaker: Speaker) -> str:
    flags = ", ".join(sorted(option.opts, key=len))
    if getattr(option, "is_flag", False):
        return flags
    if isinstance(option.type, click.Choice):
        return f"{flags} {'|'.join(option.type.choices)}"
    word = option.metavar or option.type.name
    key = f"cli.word_{word.lower()}"
    return f"{flags} {speaker.say(key) if has_text(key) else word}"


class Group(Command, click.Group):
    command_class = Command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] in self.commands or ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        from netcon.programs.catalogue import PROGRAMS

        runs = [f"run {args[0]}" for program in PROGRAMS if program.answers_to(args[0])]
        if close := closest(args[0], self.commands) or next(iter(runs), None):
            raise Misuse("answers.misspelt", text=clipped(args[0]), close=close)
        raise Misuse("monitor.unknown", text=clipped(args[0]), names=list(self.commands))
