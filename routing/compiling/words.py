"""Words of 64 bits, as kernels use them: as sets, and as the state of random numbers."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from routing.compiling import Ints, Words, inner


def _in_python(word: Any) -> Any:
    return type(word)((int(word) & -int(word)).bit_length() - 1)


def _as_one_instruction(context: Any, word: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], target.get_constant(numba.boolean, False))

    return word(word), generate


trailing_zeros = _in_python if numba.config.DISABLE_JIT else intrinsic(_as_one_instruction)
"""The place of the lowest bit that is set, counted from 0."""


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


@inner
def flip(sets: Words, row: int, member: int) -> None:
    """Add a member to a bit set, or take it out."""
    sets[row, member >> 6] ^= np.uint64(1) << np.uint64(member & 63)


@inner
def members(sets: Words, row: int, found: Ints) -> int:
    """List a bit set in rising order, and return its size."""
    size = 0
    for column in range(sets.shape[1]):
        word = sets[row, column]
        while word:
            found[size] = 64 * column + np.int64(trailing_zeros(word))
            size += 1
            word &= word - np.uint64(1)
    return size
