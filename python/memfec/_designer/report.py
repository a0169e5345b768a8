# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures that print as aligned lines, or as one JSON object."""

from __future__ import annotations

import json
from typing import Any

from .degrees import as_flag


class Report:
    """Prints each line as it is found, since the next may take a while."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._figures: dict[str, Any] = {}

    def add(self, key: str, value: Any, label: str = "", unit: str = "") -> None:
        """A figure without a label is for JSON alone."""
        self._figures[key] = value
        if self._as_json or not label:
            return
        if value is None or value == {}:
            text = "none"
        elif isinstance(value, dict):
            text = as_flag(value)
        elif isinstance(value, float):
            text = f"{value:.2f} dB" if unit == "dB" else f"{value:.4f} {unit}"
        else:
            text = f"{value} {unit}"
        print(f"{label + ':':<42}{text.rstrip()}", flush=True)

    def finish(self) -> None:
        if self._as_json:
            print(json.dumps(self._figures))
