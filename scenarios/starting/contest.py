"""Choosing among readings: one that breaks an invariant loses to one that does not."""

from contextlib import suppress
from typing import Any

from routing.errors import InputError
from scenarios.orderfile.invariants.breach import Breach
from scenarios.saving.shell import setting
from scenarios.starting.attempt import Attempt, Files

MOST_RIVALS = 6
SLIGHTLY = 0.05
"""A rival may keep fewer of the rows by this share."""


def best_reading(files: Files, said: dict[str, Any], *, sampled: bool = False) -> Attempt:
    """The likeliest reading, or the rival that mends its breaches, one after another.

    `said` are the user's keys, and no rival may touch them. Breaches that stay become warnings.
    """
    best, chosen = files.attempt(said, sampled=sampled), dict[str, Any]()
    mended: list[tuple[Breach, dict[str, Any]]] = []
    judged: set[str] = set()
    while best.file and (left := [own for own in best.file.breaches if own.about not in judged]):
        breach = left[0]
        judged.add(breach.about)
        rivals = [*map(dict, breach.mends), *best.guesses.rivals.get(breach.about, ())]
        for keys in [own for own in rivals if said.keys().isdisjoint(own)][:MOST_RIVALS]:
            with suppress(InputError):
                rival = files.attempt(said | chosen | keys, sampled=sampled)
                if _beats(rival, best, breach):
                    best, chosen = rival, chosen | keys
                    mended.append((breach, keys))
                    break
    for breach, keys in mended:
        flags = " ".join(setting(*pair) for pair in keys.items() if pair[1] != "")
        best.guesses.offers.append(f"The file is read with {flags}. Otherwise, {breach.text}")
        reason = f"otherwise, {breach.text.partition(' (row')[0].partition('. ')[0]}"
        best.guesses.reasons |= {key: reason for key, value in keys.items() if value != ""}
    return best


def harm(attempt: Attempt) -> float:
    """Add up the shares of the rows that are touched by each invariant that a reading breaks."""
    return sum(breach.share for breach in attempt.file.breaches) if attempt.file else 0.0


def _beats(rival: Attempt, best: Attempt, breach: Breach) -> bool:
    if rival.file is None or any(own.about == breach.about for own in rival.file.breaches):
        return False
    return harm(rival) < harm(best) and rival.kept >= best.kept - SLIGHTLY
