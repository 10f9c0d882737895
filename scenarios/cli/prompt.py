"""Asking the user at a terminal."""

import sys
from collections.abc import Callable

from routing.errors import InputError
from scenarios.exports.questions import Question, Reply
from scenarios.tables.text import printable


def asker() -> Callable[[Question], Reply] | None:
    """Return a function that asks at the terminal, or None if nobody could see or answer it."""
    streams = (sys.stdin, sys.stdout, sys.stderr)
    return _ask if all(stream and stream.isatty() for stream in streams) else None


def _ask(question: Question) -> Reply:
    answers = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    lines = [*question.text.split("\n"), *(f"  {n}. {own.words}" for n, own in answers.items())]
    print("\n".join(map(printable, lines)), file=sys.stderr)
    while True:
        print("Type its number, or q to stop: ", end="", file=sys.stderr, flush=True)
        typed = sys.stdin.readline()
        if not typed or typed.strip().lower() == "q":
            raise InputError("stopped at a question; nothing was written")
        if answer := answers.get(typed.strip().rstrip(".")):
            print(file=sys.stderr)
            return answer
