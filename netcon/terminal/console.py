"""Hold a conversation on the standard streams, with the driver and renderer that suit them."""

import sys

from netcon import files
from netcon.dialogue.session import Session
from netcon.errors import NetconError
from netcon.programs.monitor import greeting
from netcon.terminal.driver import Driver
from netcon.terminal.keyboard import KeyboardDriver, PlainReader
from netcon.terminal.launch import Launch, live_session
from netcon.terminal.paper import PaperPrinter
from netcon.terminal.pipe import PipeDriver
from netcon.terminal.streams import is_screen


def _driver(session: Session) -> Driver:
    paper = PaperPrinter(sys.stdout.write)
    if not sys.stdin.isatty():
        return PipeDriver(session, paper)
    if not is_screen(sys.stdout):
        return KeyboardDriver(session, paper, PlainReader(session, paper))

    from netcon.terminal.editor import Editor
    from netcon.terminal.screen import ScreenPrinter

    return KeyboardDriver(session, ScreenPrinter(), Editor(session))


def converse(launch: Launch, record: str | None) -> tuple[NetconError | None, str]:
    """Return the error that ended the dialogue, if one did, and the language by then."""
    read: dict[str, bytes] = {}
    if record:
        files.check_writable(record)
    driver = _driver(live_session(launch, read if record else None))
    if launch.program is None and isinstance(driver, KeyboardDriver):
        driver.show(greeting())
    failure = None
    try:
        driver.run()
    except NetconError as error:
        failure = error
    if record:
        from netcon.terminal.replay import recorded

        files.write(record, recorded(launch, driver.typed, read).text.encode(), keep_old=True)
    return failure, driver.language
