"""Words as sets of bits."""

from typing import Any

import numba
from numba.extending import intrinsic


def _in_python(word: Any) -> Any:
    return type(word)((int(word) & -int(word)).bit_length() - 1)


def _as_one_instruction(context: Any, word: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], target.get_constant(numba.boolean, False))

    return word(word), generate


trailing_zeros = _in_python if numba.config.DISABLE_JIT else intrinsic(_as_one_instruction)
"""The place of the lowest bit that is set, counted from 0."""
