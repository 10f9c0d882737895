"""The keys that a file's cells decide, and questions about those that they leave open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from routing.errors import InputError
from scenarios.keys.order_settings import OrdersKeys
from scenarios.keys.writing import quoted, setting

CONFIRMED = "evidence.confirmed"


class Reply(NamedTuple):
    """One answer that the user may choose: its words, and the keys that it sets."""

    words: str
    changes: dict[str, Any]


class Question(NamedTuple):
    """Something that is left open, with the answers to choose from. The likeliest comes first."""

    text: str
    answers: Sequence[Reply]


class QuestionError(InputError):
    """A command has stopped to ask. The message gives the settings for each answer."""

    def __init__(self, name: str, questions: Sequence[Question]) -> None:
        super().__init__(name, questions)
        self.name, self.questions = name, questions

    def __str__(self) -> str:
        return self.with_commands([], {})

    @property
    def headline(self) -> str:
        if len(self.questions) > 1:
            return f"{self.name} leaves {len(self.questions)} questions open."
        return f"{self.name}: {self.questions[0].text}"

    def with_commands(self, start: Sequence[str], said: Mapping[str, Any]) -> str:
        """Word all the questions in one message, with a whole command for each answer.

        Each command has the words `start`, sets the keys that the user has `said`, and also takes
        the likeliest answer to the other questions.
        """
        name, questions = self.name, self.questions
        likeliest = [question.answers[0].changes for question in questions]
        lines = [self.headline] if len(questions) > 1 else []
        for k, question in enumerate(questions):
            lines += ["", question.text] if lines else [f"{name}: {question.text}"]
            for answer in question.answers:
                keys = with_answers(said, *likeliest[:k], *likeliest[k + 1 :], answer.changes)
                line = " ".join([*map(quoted, start), *(setting(*pair) for pair in keys.items())])
                lines += [f"  {answer.words}:", f"    {line}"]
        if any(len(question.answers) > 1 for question in questions):
            lines += ["", "Run the command that is right; the likeliest comes first."]
        return "\n".join(lines)


def replies(key: str, values: Mapping[str, Any]) -> list[Reply]:
    """Return answers that each give this key a value. `values` has them by the answers' words."""
    return [Reply(words, {key: value}) for words, value in values.items()]


def stop_to_ask(name: str, text: str, answers: Sequence[Reply]) -> NoReturn:
    """Ask about this file at once, where nothing more can be read without the answer."""
    raise QuestionError(name, [Question(text, answers)])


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


@dataclass
class Decisions:
    """Keys are written as they are within their section, such as `columns.order`."""

    keys: OrdersKeys
    section: str = "orders"
    """Where the scenario holds these keys: `orders`, or a flow."""
    confirmed: Sequence[str] = ()
    found: dict[str, Any] = field(default_factory=dict)
    """What the scenario did not say. `init` writes it down."""
    reasons: dict[str, str] = field(default_factory=dict)
    """For those of them that are worth checking."""
    rivalled: set[str] = field(default_factory=set)
    """Those whose only reason is that another column might serve too."""
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def decide(self, key: str, value: Any, reason: str | None = None) -> None:
        """Set a key, unless the scenario or an earlier decision has."""
        table, _, name = key.rpartition(".")
        holder = getattr(self.keys, table) if table else self.keys
        if holder.model_dump(include={name, f"{name}_"}).get(name) is None:
            self._set(key, value)
            self.reasons |= {key: reason} if reason else {}

    def ask(self, text: str, answers: Sequence[Reply]) -> None:
        """Record a question, and go on as if its first answer were given, to find any others."""

        def whole(key: str) -> str:
            is_own = key.partition(".")[0] in OrdersKeys.model_fields
            return f"{self.section}.{key}" if is_own else key

        for key, value in answers[0].changes.items():
            if whole(key) != key:
                self._set(key, value)
        answers = [Reply(a.words, {whole(k): v for k, v in a.changes.items()}) for a in answers]
        self.questions.append(Question(text, answers))

    def stop_for_questions(self, name: str) -> None:
        """Raise QuestionError about this file if any question is open."""
        if self.questions:
            raise QuestionError(name, self.questions)

    def all_is_well(self, name: str, words: str) -> Reply:
        """Return the answer that confirms the reading against the check of this name."""
        return Reply(words, {CONFIRMED: [*self.confirmed, name]})

    def _set(self, key: str, value: Any) -> None:
        self.found[key] = value
        if "." in key:
            key, _, name = key.partition(".")
            update = {"from_" if name == "from" else name: value}
            value = getattr(self.keys, key).model_copy(update=update)
        self.keys = self.keys.model_copy(update={key: value})
