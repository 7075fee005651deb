"""The `netcon` command: its entry point, and the exit status for each way of ending."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from netcon.cli import conversation, decisions, networks, planning
from netcon.cli.localised import Speaker, usage_fault
from netcon.errors import NetconError
from netcon.files import explained
from netcon.messages import Message, message, render
from netcon.terminal import streams

_COMPLETING = "_NETCON_COMPLETE"
BAD_USAGE, INTERRUPTED, CLOSED_PIPE = 2, 130, 141

for _command in (*networks.COMMANDS, *decisions.COMMANDS, *planning.COMMANDS):
    conversation.netcon.add_command(_command)


def run(arguments: Sequence[str]) -> int:
    speaker = Speaker.for_arguments(arguments)

    def complain(*lines: Message) -> None:
        with suppress(OSError):
            sys.stdout.flush()
        print(
            "netcon:", "\n".join(render(line, speaker.language) for line in lines), file=sys.stderr
        )

    try:
        with conversation.netcon.make_context("netcon", list(arguments), obj=speaker) as context:
            conversation.netcon.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as ending:
        return ending.exit_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "netcon"
        complain(usage_fault(error), message("cli.try_help", command=command))
        return BAD_USAGE
    except NetconError as error:
        complain(error.message)
        return error.exit_status
    except KeyboardInterrupt:
        complain(message("cli.interrupted"))
        return INTERRUPTED
    except BrokenPipeError:
        return CLOSED_PIPE
    except OSError as error:
        complain(explained(error, str(error.filename or "stdout")).message)
        return 1
    return 0


def main() -> None:
    streams.prepare()
    if instruction := os.environ.get(_COMPLETING):
        from click.shell_completion import shell_complete

        sys.exit(
            shell_complete(
                conversation.netcon, {"obj": Speaker("en")}, "netcon", _COMPLETING, instruction
            )
        )
    gc.set_threshold(50_000)  # Importing numba makes many objects and no garbage.
    status = run(sys.argv[1:])
    gc.freeze()  # Nor is there any need to sweep them on the way out.
    try:
        sys.stdout.flush()
    except OSError:  # Else Python would complain of it once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
