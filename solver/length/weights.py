"""Table 2: the weights of the measure mu, and the shift."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

BASE = 1.0638
# The paper's weights of a variable that occurs 3 and 4 times.
W3 = 1.94719
W4 = 3.89438
# What a formula whose next step is Step 6 has saved, and Steps 11 and 12 may spend.
SIGMA = 0.86108


def variable_weight(degrees: NDArray[np.integer]) -> NDArray[Any]:
    return np.select([degrees <= 2, degrees == 3, degrees == 4], [0, W3, W4], degrees)
