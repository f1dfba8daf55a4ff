"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Lanes = NDArray[Any]
"""A kernel's working words: int32 where they fit, which is much faster without AVX-512, or else int64."""

# Once it has freed a block this large, glibc keeps smaller ones for reuse. Otherwise each batch's arrays are
# handed back to the kernel, and faulting them in again takes as long as the arithmetic.
np.empty(31 << 20, np.uint8)
