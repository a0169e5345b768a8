# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run shows while it goes: a progress bar, and each point as it is done."""
from __future__ import annotations

import sys

from tqdm import tqdm

from .plans import Plan
from .results import describe_curve, describe_point
from .schema import SNR_KEYS, Table


def printable(text: str) -> str:
    """Text that any terminal can show, and that cannot steer it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _axis_name(plan: Plan) -> str:
    return plan.curve.axis[-1] if plan.curve.axis else "point"


def _heading(plan: Plan) -> str:
    return (
        f"{printable(plan.curve.label)}\n{_axis_name(plan):>12} {'frames':>10} {'errors':>7} "
        f"{'FER':>9} {'95% interval':>18} {'BER':>9} {'undetected':>10} {'iterations':>10} "
        f"{'Mbit/s':>7}"
    )


def _row(point: Table) -> str:
    return (
        "{value:>12g} {frames:>10} {frame_errors:>7} {fer:>9.2e} {fer_low:>7.1e} to "
        "{fer_high:>7.1e} {ber:>9.2e} {undetected_errors:>10} {mean_iterations:>10.2f} "
        "{decoder_mbps:>7.1f}"
    ).format(**point)


def _ending(plan: Plan) -> list[str]:
    name = _axis_name(plan)
    style, unit = (".2f", " dB") if name in SNR_KEYS else (".4g", "")
    lines = [
        f"  FER {found['fer']:g} at {name} = {found['value']:{style}}{unit} "
        f"({found['low']:{style}} to {found['high']:{style}})"
        for found in describe_curve(plan)["crossings"]
    ]
    if plan.target and not lines:
        lines = [f"  The FER does not cross {plan.target:g} in this range of {name}."]
    return [*lines, ""]


class Display:
    """Prints the curves in order, however their points finish."""

    def __init__(self, plans: list[Plan], show_table: bool, show_bar: bool) -> None:
        self._plans = plans
        self._curves_shown = 0 if show_table else len(plans)
        self._points_shown = 0
        self._bar = tqdm(
            total=len(plans),
            disable=None if show_bar else True,
            leave=False,
            miniters=0,
            dynamic_ncols=True,
            bar_format="{percentage:3.0f}%|{bar:20}| {elapsed} {desc}",
        )

    def _print(self, lines: list[str]) -> None:
        if lines:
            tqdm.write("\n".join(lines))
            sys.stdout.flush()

    def update(self) -> None:
        while self._curves_shown < len(self._plans):
            plan = self._plans[self._curves_shown]
            if plan.points and not self._points_shown:
                self._print([_heading(plan)])
            self._print([_row(describe_point(p)) for p in plan.points[self._points_shown :]])
            self._points_shown = len(plan.points)
            if not plan.is_done:
                break
            self._print(_ending(plan))
            self._curves_shown += 1
            self._points_shown = 0
        first = next((plan for plan in self._plans if not plan.is_done), None)
        if first and not self._bar.disable:
            point = first.current
            self._bar.set_description_str(
                f"{printable(first.curve.label)}, {_axis_name(first)} = {point.value:g}: "
                f"{point.counts['frame_errors']} errors in {point.counts['frames']} frames",
                refresh=False,
            )
            self._bar.update(max(0, sum(plan.progress() for plan in self._plans) - self._bar.n))

    def close(self) -> None:
        self._bar.close()
