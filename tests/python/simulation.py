# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the simulator's commands in this process, which spares each test an interpreter."""
import contextlib
import io
import json

from gnuradio.memfec.commands import main

SMALL_CODE = "wifi-648-324"
TIMED = ("decoder_mbps", "simulator_mbps")


def run(*arguments, status=0):
    """Gives what the command prints: its output, or its error if it is to fail."""
    output, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        assert main(list(map(str, arguments))) == status, errors.getvalue()
    return (errors if status else output).getvalue()


def curves(*arguments):
    return json.loads(run("sim", *arguments, "--json"))["curves"]


def point(*arguments):
    ((only,),) = [curve["points"] for curve in curves(*arguments)]
    return only


def counts(described_curves):
    """All of a run's results but its timings."""
    return [
        [{name: value for name, value in p.items() if name not in TIMED} for p in curve["points"]]
        for curve in described_curves
    ]
