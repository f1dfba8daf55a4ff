"""The model's edges: integer arrays or fxpmath values in, and the same kind out."""

from collections.abc import Callable
from typing import Any

import numpy as np
from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Complexes, Ints
from fxmodel.errors import InputError
from fxmodel.fixed.formats import highest, lowest

Words = ArrayLike | Fxp


def as_integers(name: str, words: Words, bits: int) -> Ints:
    """An int64 array. The caller checks its range, or calls `as_codes`."""
    if isinstance(words, Fxp):
        if not words.signed or words.n_word != bits or np.iscomplexobj(np.asarray(words.val)):
            raise InputError(f"{name} must be a real, signed Fxp of {bits} bits, not {words.dtype}")
        return np.asarray(words.val, dtype=np.int64)
    array = np.asarray(words)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"{name} must hold integer codes, not {array.dtype}")
    if array.dtype == np.uint64 and array.size and array.max() > highest(bits):
        raise out_of_range(name, array, bits)
    return array.astype(np.int64, copy=False)


def as_codes(name: str, words: Words, bits: int) -> Ints:
    """An int64 array whose every value fits the word."""
    codes = as_integers(name, words, bits)
    if codes.size and (codes.min() < lowest(bits) or codes.max() > highest(bits)):
        raise out_of_range(name, codes, bits)
    return codes


def out_of_range(name: str, codes: Any, bits: int) -> InputError:
    flat = codes.reshape(-1)
    index = int(np.argmax((flat < lowest(bits)) | (flat > highest(bits))))
    return InputError(f"{name}: value {flat[index]} at index {index} does not fit {bits} signed bits")


def check_shape(name: str, array: Any, *shape: int | str) -> None:
    """Axes given by name may have any length."""
    if array.ndim != len(shape) or any(
        isinstance(want, int) and want != got for want, got in zip(shape, array.shape, strict=True)
    ):
        raise InputError(f"{name} must have shape [{', '.join(map(str, shape))}], not {list(array.shape)}")


def like(source: Words, codes: Ints, bits: int, fraction: Callable[[int], int]) -> Ints | Fxp:
    """An Fxp if the source was one, with `fraction` applied to the source's fraction bits."""
    if not isinstance(source, Fxp):
        return codes
    fraction_bits = fraction(source.n_frac or 0)
    return Fxp(codes, signed=True, n_word=bits, n_frac=fraction_bits, raw=True)


def to_complex(pairs: Ints) -> Complexes:
    """[..., 2] integer pairs as complex numbers."""
    return np.ascontiguousarray(pairs, dtype=np.float64).view(np.complex128)[..., 0]
