# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from os import PathLike
from typing import Any

from ._noise import noise_model
from ._sources import source_model

def load_models(path: str | PathLike[str]) -> dict[str, Any]: ...
def save_models(
    path: str | PathLike[str],
    *,
    source: source_model | None = None,
    noise: noise_model | None = None,
    taps: Sequence[complex] | None = None,
    delay: int = 0,
) -> None: ...
