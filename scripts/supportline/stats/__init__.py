"""Arrays in, arrays out: procedures, pi0, diagnostics and theory. No I/O and no pandas."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
