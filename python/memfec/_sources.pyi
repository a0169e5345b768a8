# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

class source_model:
    @staticmethod
    def markov(
        probabilities: Sequence[float] | NDArray[np.floating] | None = None,
        *,
        stay: float | None = None,
    ) -> source_model: ...
    @staticmethod
    def count(bits: ArrayLike, order: int | None = None) -> source_model: ...
    def generate(self, count: int, seed: int = 1) -> NDArray[np.uint8]: ...
    @property
    def order(self) -> int: ...
    @property
    def probabilities(self) -> list[float]: ...
    @property
    def steady_state(self) -> list[float]: ...
    @property
    def entropy_rate(self) -> float: ...
