# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from numpy.typing import NDArray

from ._noise import noise_model

def fit_noise(
    parts: NDArray[np.float32], most_states: int, whitening_order: int, /
) -> noise_model: ...
