"""The error for a file that can be read in more than one way."""

from collections.abc import Mapping

from routing.errors import InputError


class AmbiguityError(InputError):
    """The file can be read in several ways, and the scenario's `key` chooses one.

    `readings` say in words what each value of the key would mean, the likeliest first. Where that
    one is good enough for a guess that is marked as one, `likeliest` says why.
    """

    def __init__(
        self,
        message: str,
        key: str = "",
        question: str = "",
        readings: Mapping[str, str] = {},
        likeliest: str = "",
    ) -> None:
        super().__init__(message)
        self.key, self.question, self.readings, self.likeliest = key, question, readings, likeliest
