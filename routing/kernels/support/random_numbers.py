"""Random numbers for the searches, from a state of one word that Python seeds."""

import numpy as np

from routing.kernels.support.compiler import Words, inner


def seeded(rng: np.random.Generator) -> Words:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inner
def uniform(random: Words) -> float:
    """A number strictly between 0 and 1, from a Weyl sequence with one round of mixing."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (random[0] ^ random[0] >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return float((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@inner
def below(random: Words, count: int) -> int:
    return int(uniform(random) * count)
