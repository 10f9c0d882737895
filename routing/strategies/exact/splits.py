"""What to do about a master whose solution is not a plan: cut it off, or split its branch."""

from dataclasses import replace

import numpy as np

from routing.kernels.support.compiler import Ints
from routing.strategies.exact.master import WHOLE, Branch, Mix
from routing.strategies.exact.problem import UP_PASSES, Problem

TRIPLES_A_ROUND = 15
TRIPLES_A_LINE = 3
CLEARLY = 0.05
"""A smaller breach or fraction is not worth a row."""
RANK_WEIGHTS = np.array([9, 9, 3, 2, 1, 0.5])


def broken_triples(mix: Mix, room: int) -> Ints:
    """Return up to `room` triples of lines whose cuts the mix breaks most.

    A cut is broken if the tours that pick two or more of its lines have shares that add up to over
    1.
    """
    picks, shares = mix.picks, mix.shares
    together = picks.T @ (picks * shares[:, None])
    found = []
    for a in range(len(together) - 2):
        later = picks[:, a + 1 :]
        all_three = later.T @ (later * (shares * picks[:, a])[:, None])
        with_a = together[a, a + 1 :]
        cover = np.triu(together[a + 1 :, a + 1 :] + with_a + with_a[:, None] - 2 * all_three, 1)
        for b, c in zip(*np.nonzero(cover > 1 + 2 * CLEARLY), strict=True):
            found.append((-round(cover[b, c], 6), a, a + 1 + b, a + 1 + c))
    uses = np.zeros(len(together), np.int64)
    triples: list[list[int]] = []
    for _, *triple in sorted(found):
        if len(triples) < min(room, TRIPLES_A_ROUND) and uses[triple].max() < TRIPLES_A_LINE:
            uses[triple] += 1
            triples.append(triple)
    return np.array(triples, np.int64).reshape(-1, 3)


def split(problem: Problem, branch: Branch, mix: Mix) -> list[Branch]:
    """Return two branches that hold all the plans of this one, or none if the mix is whole."""
    counts = mix.counts
    if branch.low[UP_PASSES] < branch.high[UP_PASSES]:
        # Once the up passes are fixed, far fewer lengths are possible, so bounds prune sooner.
        most = min(np.floor(counts[UP_PASSES] + WHOLE), branch.high[UP_PASSES] - 1)
        return _on_count(branch, UP_PASSES, most)
    off = np.abs(counts - np.round(counts))
    score = (off > CLEARLY) * off * RANK_WEIGHTS[problem.ranks]
    if score.any():
        k = int(np.argmax(score))
        return _on_count(branch, k, np.floor(counts[k]))
    # The counts are whole but the lines are not: a pair shares a tour or does not (Ryan-Foster).
    together = np.triu(mix.picks.T @ (mix.picks * mix.shares[:, None]), 1)
    doubt = np.minimum(together, 1 - together)
    if doubt.max() <= WHOLE:
        return []
    weights_g = problem.stations.weights_g + 1.0
    stakes = (doubt > WHOLE) * doubt * np.minimum.outer(weights_g, weights_g)
    pair = np.unravel_index(np.argmax(stakes), stakes.shape)
    return [replace(branch, pairs=np.vstack([branch.pairs, [*pair, share]])) for share in (0, 1)]


def _on_count(branch: Branch, k: int, most: float) -> list[Branch]:
    low, high = branch.low.copy(), branch.high.copy()
    low[k], high[k] = most + 1, most
    counts = np.union1d(branch.counts, [k])
    return [replace(branch, high=high, counts=counts), replace(branch, low=low, counts=counts)]
