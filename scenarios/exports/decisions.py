"""The keys by which a file is read: the scenario's own, and those that its cells decide."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from scenarios.exports.questions import CONFIRMED, Answer, Question, QuestionError
from scenarios.keys.order_settings import Orders


@dataclass
class Decisions:
    """Keys are written as they are within their section, such as `columns.order`."""

    keys: Orders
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

    def ask(self, text: str, answers: Sequence[Answer]) -> None:
        """Record a question, and go on as if its first answer were given, to find any others."""

        def whole(key: str) -> str:
            is_own = key.partition(".")[0] in Orders.model_fields
            return f"{self.section}.{key}" if is_own else key

        for key, value in answers[0].changes.items():
            if whole(key) != key:
                self._set(key, value)
        answers = [Answer(a.words, {whole(k): v for k, v in a.changes.items()}) for a in answers]
        self.questions.append(Question(text, answers))

    def stop_for_questions(self, name: str) -> None:
        """Raise QuestionError about this file if any question is open."""
        if self.questions:
            raise QuestionError(name, self.questions)

    def all_is_well(self, name: str, words: str) -> Answer:
        """Return the answer that confirms the reading against the check of this name."""
        return Answer(words, {CONFIRMED: [*self.confirmed, name]})

    def _set(self, key: str, value: Any) -> None:
        self.found[key] = value
        if "." in key:
            key, _, name = key.partition(".")
            update = {"from_" if name == "from" else name: value}
            value = getattr(self.keys, key).model_copy(update=update)
        self.keys = self.keys.model_copy(update={key: value})
