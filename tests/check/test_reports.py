"""The reports, the batch call and the command."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner

from symopt._check.api import check, check_all
from symopt._check.writing.page import as_page
from symopt._check.writing.plain import as_csv, as_text
from symopt._cli.main import main
from symopt._model.errors import InputError
from tests.check.marked import lines_with, report_on

SLIPS = Path(__file__).parents[2] / "derivations" / "homework" / "slips.tex"
ASSIGNED = "maximize 3x + 2y\nsubject to\nx + y <= 4\nx + 3y <= 9\nx, y >= 0\n"


def run(*arguments, **settings):
    return CliRunner().invoke(main, ["check", *map(str, arguments)], **settings)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.md").write_text("$2 + 2 = 4$")
    (tmp_path / "b.tex").write_bytes(b"%PDF-1.4")
    (tmp_path / "c.md").write_text("$2 + 2 = 5$")
    return tmp_path


def test_the_sample_has_three_slips():
    result = run(SLIPS, "--format", "json")
    saved = json.loads(result.stdout)
    assert (result.exit_code, saved["format"], saved["verdict"]) == (1, 1, "mistakes")
    wrong = [f for f in saved["findings"] if f["verdict"] == "wrong"]
    assert [f["lines"][0] for f in wrong] == [24, 41, 46]
    assert wrong[0]["should"] == "2, 0, -1, 1 | 8"


@pytest.mark.parametrize("output_format", ["text", "json", "html", "markdown", "latex"])
def test_hints_keep_the_answer_back(output_format):
    assert "indefinite" in run(SLIPS, "--format", output_format).stdout
    assert "indefinite" not in run(SLIPS, "--format", output_format, "--hints").stdout


@pytest.mark.parametrize(
    ("text", "status"), [("$1 + 1 = 2$", 0), ("$1 + 1 = 3$", 1), (r"$\foo{1} = 2$", 3), ("Hi.", 3)]
)
def test_exit_status(text, status):
    assert run("-", input=text).exit_code == status


def test_one_broken_formula_costs_only_its_own_finding():
    report = report_on("$\\frac{1}{2 = 3$\n\n$2 \\cdot 3 = 5$\n", "homework.tex")
    assert (lines_with(report, "unchecked"), lines_with(report, "wrong")) == ({1}, {3})


def test_a_notebook_is_marked_at_the_lines_of_its_file():
    cell = {"cell_type": "markdown", "source": ["Sums\n", "$$\\frac{1}{2} + 1 = 2$$"]}
    content = json.dumps({"cells": [cell]}, indent=1)
    (line,) = lines_with(report_on(content, "homework.ipynb"), "wrong")
    assert "frac" in content.split("\n")[line - 1]


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        check(tmp_path / "none.tex")


def test_a_broken_file_does_not_stop_the_rest(folder):
    with ThreadPoolExecutor(2) as executor:
        reports = check_all([folder], executor=executor)
    assert [report.verdict for report in reports] == ["clean", "unreadable", "mistakes"]
    assert reports == check_all([folder])


def test_a_folder_gives_one_row_for_each_file(folder):
    assert run(folder, "-o", folder / "marks.csv", "--jobs", 2).exit_code == 1
    rows = list(csv.DictReader((folder / "marks.csv").read_text().splitlines()))
    assert [row["wrong"] for row in rows] == ["0", "0", "1"]


def test_the_input_is_never_written_over(folder):
    assert run(folder / "a.md", "-o", folder / "a.md").exit_code == 2
    assert (folder / "a.md").read_text() == "$2 + 2 = 4$"


@pytest.mark.parametrize(
    ("work", "wrong"),
    [
        ("The optimum is $(x, y) = (4, 0)$.", set()),
        ("The optimum is $(x, y) = (0, 3)$.", {1}),
        ("Maximize $3x + 2y$ subject to $x + y \\le 4$,\n$x + 3y \\le 6$, $x, y \\ge 0$.", {2}),
        ("Minimize $3x + 2y$ subject to\n$x + y \\le 4$, $x + 3y \\le 9$, $x, y \\ge 0$.", {1}),
    ],
)
def test_work_is_checked_against_the_assigned_problem(tmp_path, work, wrong):
    (tmp_path / "set.opt").write_text(ASSIGNED)
    (tmp_path / "work.md").write_text(work)
    report = check(tmp_path / "work.md", against=tmp_path / "set.opt")
    assert lines_with(report, "wrong") == wrong
    assert report.findings


def test_a_submission_stays_text():
    text = "<script>x</script> \x1b[2J $\\href{javascript:a}{1} + \\text{<img>} = 3$ $1 + 1 = 3$"
    report = report_on(text, "=<b>\x1b.md")
    page = as_page([report])
    assert not any(markup in page for markup in ("<script", "<img", "<b>\x1b", "href=", "=<b>"))
    assert "\x1b" not in as_text([report])
    assert as_csv([report]).splitlines()[1].startswith("'=")


def test_other_files_are_not_pulled_in(tmp_path):
    (tmp_path / "other.tex").write_text("$1 + 1 = 3$")
    (tmp_path / "main.tex").write_text("\\input{other} $1 + 1 = 2$")
    assert check(tmp_path / "main.tex").verdict == "clean"


def test_at_the_time_limit_there_is_no_clean_bill():
    report = check(SLIPS, time_limit=1e-6)
    assert report.error
    assert report.verdict == "undecided"
