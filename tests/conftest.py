import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from symopt._cli.main import main

pytest_plugins = ["pytester"]


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def run():
    """The command line, in this process."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(main, [str(a) for a in arguments], input=stdin)

    return invoke


@pytest.fixture
def pdflatex(tmp_path):
    """Compiles LaTeX, and gives the amounts in points by which anything runs off the page."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdflatex is not installed")

    def overflows(source):
        (tmp_path / "page.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-1500:]
        amounts = map(float, re.findall(r"Overfull \\[hv]box \(([0-9.]+)pt", log))
        return [amount for amount in amounts if amount > 1]

    return overflows
