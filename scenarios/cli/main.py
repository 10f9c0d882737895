"""The entry point: how the program starts and, above all, how it ends."""

import io
import logging
import os
import signal
import sys
import threading

from scenarios.api.progress import interrupt_behind


class _TerminatedError(KeyboardInterrupt):
    """SIGTERM, which ends a study as cleanly as Ctrl-C does."""


def _terminate(number: int, frame: object) -> None:
    raise _TerminatedError


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from scenarios.cli.terminal import warn

        warn(record.getMessage())


def main() -> None:
    """Run the command line, and exit with a status that says how the command ended."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe may lack a user's letters.
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("aislesim").handlers[:] = [_Warnings()]
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _terminate)
    try:
        try:
            status = _status()
            sys.stdout.flush()
        except Exception as error:
            status = _explained(error)
            _drop_unwritten_output()
    except _TerminatedError:
        print("Terminated.", file=sys.stderr)
        status = 143
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        status = 130
    sys.exit(status)


def _status() -> int:
    from scenarios.cli.commands import app

    try:
        app(prog_name="aislesim")
    except SystemExit as stop:
        if stop.code == 130:  # Typer has made this of an interrupt.
            raise interrupt_behind(stop) or KeyboardInterrupt from None
        return stop.code if isinstance(stop.code, int) else 1
    return 0


def _drop_unwritten_output() -> None:
    """If standard output cannot be written, Python would fail on it once more as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _explained(error: Exception) -> int:
    from analysis.replications.workers import WorkerError
    from routing.errors import InputError, PlanError
    from scenarios.exports.questions import QuestionError
    from scenarios.tables.text import printable

    if stop := interrupt_behind(error):
        raise stop
    if isinstance(error, BrokenPipeError):  # The reader, such as `head`, has all that it wants.
        return 1
    if not isinstance(error, InputError | PlanError | WorkerError | OSError | MemoryError):
        raise error
    text = str(error) or type(error).__name__
    if isinstance(error, QuestionError):
        text = error.with_commands(["aislesim", *sys.argv[1:]], {})
    message = "\n".join(map(printable, text.split("\n")))
    print(f"Error: {message}", file=sys.stderr)
    return 2 if isinstance(error, InputError) else 1
