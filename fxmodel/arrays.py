"""Names for the array types."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Lanes = NDArray[np.int32] | NDArray[np.int64]
"""A kernel's working words. Where they fit, 32 bits are several times faster on a CPU without AVX-512."""
