"""Homework for the tests. `!!` ends a line with a mistake, and `~~` one that follows from it."""

import re
from textwrap import dedent

from symopt._check.api import check_text
from symopt._check.report import Report
from symopt._runtime.budget import Budget


def report_on(text: str, name: str = "homework.md") -> Report:
    content = re.sub(r"(?m) *(!!|~~)$", "", dedent(text))
    return check_text(content, name, None, Budget(), is_strict=True)


def lines_with(report: Report, verdict: str) -> set[int]:
    return {f.lines[0] for f in report.findings if f.verdict == verdict}


def assert_marked(text: str, name: str = "homework.md") -> Report:
    """Exactly the marked lines are wrong, and those marked as carried are."""
    report = report_on(text, name)
    lines = list(enumerate(text.split("\n"), start=1))
    assert lines_with(report, "wrong") == {n for n, line in lines if line.endswith("!!")}, report
    assert lines_with(report, "carried") >= {n for n, line in lines if line.endswith("~~")}, report
    return report
