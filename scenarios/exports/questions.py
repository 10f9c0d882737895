"""Questions to the user, each answer of which is a setting that ends the question."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from routing.errors import InputError
from scenarios.output.shell import quoted, setting

CONFIRMED = "evidence.confirmed"


class Answer(NamedTuple):
    """One answer that the user may choose: its words, and the keys that it sets."""

    words: str
    changes: dict[str, Any]


class Question(NamedTuple):
    """Something that is left open, with the answers to choose from. The likeliest comes first."""

    text: str
    answers: Sequence[Answer]


class QuestionError(InputError):
    """A command has stopped to ask. The message gives the settings for each answer."""

    def __init__(self, name: str, questions: Sequence[Question]) -> None:
        super().__init__(name, questions)
        self.name, self.questions = name, questions

    def __str__(self) -> str:
        return self.with_commands([], {})

    def with_commands(self, start: Sequence[str], said: Mapping[str, Any]) -> str:
        """Word all the questions in one message, with a whole command for each answer.

        Each command has the words `start`, sets the keys that the user has `said`, and also takes
        the likeliest answer to the other questions.
        """
        name, questions = self.name, self.questions
        likeliest = [question.answers[0].changes for question in questions]
        lines = [f"{name} leaves {len(questions)} questions open."] if len(questions) > 1 else []
        for k, question in enumerate(questions):
            lines += ["", question.text] if lines else [f"{name}: {question.text}"]
            for answer in question.answers:
                keys = with_answers(said, *likeliest[:k], *likeliest[k + 1 :], answer.changes)
                line = " ".join([*map(quoted, start), *(setting(*pair) for pair in keys.items())])
                lines += [f"  {answer.words}:", f"    {line}"]
        if any(len(question.answers) > 1 for question in questions):
            lines += ["", "Run the command that is right; the likeliest comes first."]
        return "\n".join(lines)


def with_answers(said: Mapping[str, Any], *answers: Mapping[str, Any]) -> dict[str, Any]:
    """Return the user's keys with those of the answers added. Tables and confirmations add up."""
    found = dict(said)
    for key, value in (pair for changes in answers for pair in changes.items()):
        before = found.get(key)
        if isinstance(before, dict):
            value = before | value
        elif before and key == CONFIRMED:
            value = list(dict.fromkeys([*before, *value]))
        found[key] = value
    return found
