# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Gives the path of a reference file kept beside the checkout, or skips the test."""

    def find(name):
        path = SHARED / name
        if not path.exists():
            pytest.skip(f"the reference file ../shared/{name} is absent")
        return path

    return find


@pytest.fixture
def command(tmp_path):
    """Runs the installed memfec command in a scratch folder."""

    def run(*arguments, status=0, text=True, **options):
        done = subprocess.run(
            ["memfec", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=text,
            timeout=600,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    return run
