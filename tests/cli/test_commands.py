"""Exit statuses, messages and files."""

import json
import shlex
import subprocess
import sys

import click
import pytest

from symopt._cli.main import main

LP = "maximize x + y\nsubject to\n  x + 2 y <= 4\n  3 x + y <= 5\n  x, y >= 0\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lp.opt").write_text(LP)
    return tmp_path


def every_command(command=main, path=()):
    yield pytest.param(command, path, id=" ".join(path))
    for name, child in getattr(command, "commands", {}).items():
        yield from every_command(child, (*path, name))


@pytest.mark.parametrize(("command", "path"), list(every_command()))
def test_every_help_has_an_example(run, root, monkeypatch, command, path):
    shown = run(*path, "--help")
    examples = [line.strip() for line in shown.stdout.partition("Example")[2].splitlines()[1:]]
    assert examples[0].startswith(" ".join(["symopt", *path]))
    if not isinstance(command, click.Group) and path[0] in ("derive", "matrix", "convexity"):
        monkeypatch.chdir(root)
        saved = run(*shlex.split(examples[0])[1:], "--format", "json")
        assert (saved.exit_code, saved.stderr) == (0, "")
        if json.loads(saved.stdout)["certificate"]:
            assert run("verify", "-", stdin=saved.stdout).exit_code == 0


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "symopt", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "symopt._cli.solve" in imported
    assert not any(name in imported for name in ("sympy", "numpy", "lark", "flint"))


def test_solve_from_standard_input_and_verify(run):
    solved = run("solve", "-", "--format", "json", stdin=LP)
    data = json.loads(solved.stdout)
    assert (data["format"], data["objective"]) == (1, {"exact": "13/5", "approx": 2.6})
    assert run("verify", "-", stdin=solved.stdout).exit_code == 0
    data["objective"] = {"exact": "3", "approx": 3.0}
    assert run("verify", "-", stdin=json.dumps(data)).exit_code == 1


@pytest.mark.parametrize(
    "text", ["", "[]", "{", '{"format": 1}', '{"format": 99}', "[" * 10**5], ids=len
)
def test_verify_refuses_what_is_not_a_result(run, text):
    refused = run("verify", "-", stdin=text)
    assert refused.exit_code == 2
    assert refused.stderr.startswith("error:")


def test_bad_input_gets_a_caret_and_leaves_the_output_alone(run, folder):
    (folder / "bad.opt").write_text("minimize x +* 2\n")
    (folder / "out.tex").write_text("mine")
    refused = run("solve", "bad.opt", "-o", "out.tex")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "bad.opt:1:13:" in refused.stderr
    assert "\n" + " " * 14 + "^" in refused.stderr
    assert (folder / "out.tex").read_text() == "mine"


@pytest.mark.parametrize("output", ["lp.opt", "missing/x.tex", "x.docx", "."])
def test_an_output_that_cannot_be_used_is_refused(run, folder, output):
    assert run("solve", "lp.opt", "-o", output).exit_code == 2
    assert [path.name for path in folder.iterdir()] == ["lp.opt"]


def test_the_input_is_never_written_over(run, folder):
    assert run("solve", "lp.opt", "--format", "text", "-o", "./lp.opt").exit_code == 2
    assert (folder / "lp.opt").read_text() == LP


def test_a_pdf_is_made_by_the_users_tex(run, folder, pdflatex):
    assert run("solve", "lp.opt", "-o", "lp.PDF").exit_code == 0
    assert (folder / "lp.PDF").read_bytes().startswith(b"%PDF")


def test_without_tex_the_message_says_how_to_get_it(run, folder, monkeypatch):
    monkeypatch.setenv("PATH", "")
    refused = run("solve", "lp.opt", "-o", "lp.pdf")
    assert refused.exit_code == 2
    assert "TeX Live" in refused.stderr


def test_a_problem_may_be_the_argument_itself(run):
    assert "Maximum:  1" in run("solve", "max x subject to x <= 1").stdout


def test_a_formula_may_start_with_a_minus_sign(run):
    answered = run("convexity", "-log(x)", "--on", "x > 0", "--format", "json")
    assert json.loads(answered.stdout)["verdict"] == "convex"


def test_one_sheet_from_several_problems(run, folder):
    problems = [rf"\[ \min x \quad \text{{s.t.}} \quad x \ge {k} \]" for k in (1, 2)]
    (folder / "two.tex").write_text("\n\nNext problem.\n\n".join(problems))
    assert run("solve", "two.tex").exit_code == 2
    sheet = run("solve", "two.tex", "--problem", "all", "--format", "json").stdout
    assert [r["objective"]["exact"] for r in json.loads(sheet)["results"]] == ["1", "2"]
    assert run("verify", "-", stdin=sheet).stdout.count("Verified") == 2
    page = run(
        "solve", "two.tex", "--problem", "all", "--format", "latex", "--author", "A & B"
    ).stdout
    assert r"\section*{Problem 2" in page
    assert r"A \& B" in page


@pytest.mark.parametrize("extension", ["opt", "mps", "lp", "tex", "md"])
def test_a_converted_problem_has_the_same_answer(run, folder, extension):
    assert run("convert", "lp.opt", "-o", f"copy.{extension}").exit_code == 0
    solved = run("solve", f"copy.{extension}", "--format", "json")
    assert json.loads(solved.stdout)["objective"]["exact"] == "13/5"


def test_a_problem_of_several_lines_may_be_the_argument(run):
    assert "Maximum:  6" in run("solve", "param a = 2\nmaximize a x\nx <= 3").stdout
