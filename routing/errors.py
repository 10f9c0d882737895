"""The two failures that are reported to users in a sentence, without a traceback."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class PlanError(RuntimeError):
    """A strategy failed, or returned a plan that a forklift cannot drive."""
