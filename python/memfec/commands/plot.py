# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the results of memfec sim.

  memfec plot run.json                       frame error rates, to run.png
  memfec plot old.json new.json -o both.svg  several runs in one picture
  memfec plot run.json --kind iterations --at 2.5
"""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

_COLUMNS = {
    "fer": "fer",
    "ber": "ber",
    "mean-iterations": "mean_iterations",
    "edge-updates": "mean_edge_updates",
    "normalized-edge-updates": "normalized_edge_updates",
    "speed": "decoder_mbps",
}
_AT_ONE_POINT = ("iterations", "positions", "states", "posteriors")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=Path, help="JSON files from memfec sim")
    parser.add_argument(
        "--kind",
        choices=[*_COLUMNS, *_AT_ONE_POINT],
        default="fer",
        metavar="KIND",
        help=f"a curve: {', '.join(_COLUMNS)} (default: fer); or, at one point: iterations "
        "(histogram), positions (errors along the frame), states (share of bad noise states "
        "in a frame), posteriors (one frame's noise states, by iteration, for the first curve)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a .png, .svg or .pdf file"
    )
    parser.add_argument("--only", metavar="TEXT", help="draw the curves whose label holds this")
    parser.add_argument(
        "--at", type=float, metavar="VALUE", help="the point (default: the lowest error rate)"
    )
    parser.add_argument(
        "--frame", type=int, default=0, metavar="N", help="the frame, for posteriors"
    )
    parser.add_argument(
        "--limit", action="store_true", help="mark the SNR below which no code of this rate works"
    )
    parser.add_argument("--title", help="default: the experiment's")


def _drawing(args: argparse.Namespace) -> tuple[Any, ...]:
    from .._simulator import plots, posteriors

    if args.kind in _COLUMNS:
        return plots.draw_curves, _COLUMNS[args.kind]
    if args.kind != "posteriors":
        return getattr(plots, f"draw_{args.kind}"), args.at
    if not 0 <= args.frame <= 10**12:
        raise ValueError("--frame must be from 0 to 1e12")
    return posteriors.draw_posteriors, args.at, args.frame


def run(args: argparse.Namespace) -> int:
    # Matplotlib is slow to import, and `memfec --help` imports this module.
    from .._simulator.experiment import chosen_by_label
    from .._simulator.figures import save_figure
    from .._simulator.inputs import Inputs
    from .._simulator.limits import limit_on_axis
    from .._simulator.results import read_results

    runs = [read_results(path) for path in args.results]
    curves = []
    for path, results in zip(args.results, runs):
        prefix = f"{path.stem}: " if len(runs) > 1 else ""
        curves += [{**curve, "label": prefix + curve["label"]} for curve in results["curves"]]
    curves = chosen_by_label(curves, [curve["label"] for curve in curves], args.only)
    if args.limit:
        inputs = Inputs()
        curves = [{**curve, "limit": limit_on_axis(curve, inputs)} for curve in curves]

    ending = "" if args.kind == "fer" else f"-{args.kind}"
    output = args.output or Path(f"{args.results[0].stem}{ending}.png")
    title = runs[0]["title"] if args.title is None else args.title
    draw, *arguments = _drawing(args)
    save_figure(draw, output, title, curves, *arguments, labels=(c["label"] for c in curves))
    print(f"The picture is in {output}.")
    return 0
