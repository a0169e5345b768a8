# SPDX-License-Identifier: GPL-3.0-or-later
"""Values as people type them: numbers, lists, ranges and name=value pairs."""
from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import Any

MOST_VALUES = 10_000
_CLOSERS = {"[": "]", "{": "}", '"': '"'}


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _split(text: str) -> list[str]:
    """Splits at the commas outside brackets and double quotes."""
    pieces = [""]
    awaited: list[str] = []
    for letter in text:
        if letter == "," and not awaited:
            pieces.append("")
            continue
        if awaited and letter == awaited[-1]:
            awaited.pop()
        elif letter in _CLOSERS and awaited[-1:] != ['"']:
            awaited.append(_CLOSERS[letter])
        pieces[-1] += letter
    if awaited:
        raise ValueError(f"{text!r} lacks a closing {awaited[-1]}")
    return [piece.strip() for piece in pieces if piece.strip()]


def parse_value(text: str) -> Any:
    """Reads 3, 0.5, true, a word, "quoted text", 1,2 or [1,2], and {name=value,...}."""
    pieces = _split(text)
    if len(pieces) != 1:
        return [parse_value(piece) for piece in pieces]
    piece = pieces[0]
    if _CLOSERS.get(piece[0]) == piece[-1]:
        inside = piece[1:-1]
        if piece[0] == "[":
            return [parse_value(item) for item in _split(inside)]
        return parse_pairs(inside) if piece[0] == "{" else inside
    if piece.lower() in ("true", "false"):
        return piece.lower() == "true"
    for number in (int, float):
        try:
            return number(piece)
        except ValueError:
            pass
    return piece


def parse_pairs(text: str, first_name: str | None = None) -> dict[str, Any]:
    """Reads name=value,name=value. A first item without a name takes `first_name`."""
    texts: dict[str, str] = {}
    name = first_name
    for piece in _split(text):
        pair = re.fullmatch(r"([\w.-]+)\s*=(.*)", piece, re.DOTALL)
        if pair:
            name = pair[1].replace("-", "_")
            texts[name] = pair[2]
        elif name is None:
            raise ValueError(f"write {piece!r} as name=value")
        else:  # the list before it goes on, as in taps=1,0.5
            texts[name] = f"{texts[name]},{piece}" if name in texts else piece
    return {name: _pair_value(name, value) for name, value in texts.items()}


def _pair_value(name: str, text: str) -> Any:
    value = parse_value(text)
    return text if name == "label" and not isinstance(value, str) else value


def _range(name: str, text: str) -> list[Any]:
    try:
        first, last, step = map(Decimal, text.split(":"))
        count = math.floor(max(-1.0, min(float((last - first) / step), MOST_VALUES))) + 1
    except (ValueError, ArithmeticError):
        raise ValueError(f"{name}: write a range as FIRST:LAST:STEP, not {text!r}") from None
    if not 1 <= count <= MOST_VALUES:
        raise ValueError(
            f"{name}: the range {text} must hold 1 to {MOST_VALUES} values; check its step"
        )
    number = int if first % 1 == step % 1 == 0 else float
    return [number(first + index * step) for index in range(count)]


def sweep_values(name: str, value: Any) -> list[Any]:
    """Expands one value, a range "FIRST:LAST:STEP", or a list of either."""
    values: list[Any] = []
    for item in value if isinstance(value, list) else [value]:
        is_range = isinstance(item, str) and re.fullmatch(r"[-+\d.eE ]*(:[-+\d.eE ]*)+", item)
        values += _range(name, item) if is_range else [item]
    if not 1 <= len(values) <= MOST_VALUES:
        raise ValueError(f"{name}: a sweep needs 1 to {MOST_VALUES} values, not {len(values)}")
    return values


def complex_list(name: str, value: Any) -> list[complex]:
    """Reads numbers, each real, a pair [re, im], or text such as "0.3-0.4j"."""
    numbers = []
    for item in value if isinstance(value, list) else [value]:
        try:
            if isinstance(item, str):
                item = re.sub("i$", "j", item.replace(" ", ""))
            numbers.append(complex(*item) if isinstance(item, list) else complex(item))
        except (TypeError, ValueError):
            raise ValueError(f'{name}: {item!r} is not a number like 0.5 or "0.3-0.4j"') from None
    return numbers
