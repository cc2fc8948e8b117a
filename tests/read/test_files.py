"""Files as they are saved, documents as spans, and the limits."""

import gzip
import json

import pytest

from symopt._model.errors import InputError
from symopt._read.document import Broken, Maths, Table, read_document
from symopt._read.problems import load, parse
from tests.read.same import meaning, plainly

TEXT = "# Café\nmaximize 2×x + y\nsubject to\n  x + y <= 4\n"
PLAIN = "max 2*x + y; x + y <= 4"
MPS = "NAME\nOBJSENSE\n MAX\nROWS\n N z\n L r\nCOLUMNS\n x z 2 r 1\nRHS\n b r 4\nENDATA\n"


@pytest.mark.parametrize("ends", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, ends):
    (path := tmp_path / "A.OPT").write_bytes(TEXT.replace("\n", ends).encode(encoding))
    assert meaning(problem := load(path)) == plainly(PLAIN)
    assert problem.title == "Café"


@pytest.mark.parametrize("name", ["a.MPS.gz", "download"])
def test_zipped_solver_files_are_told_by_name_or_by_content(tmp_path, name):
    (path := tmp_path / name).write_bytes(gzip.compress(MPS.encode()))
    assert meaning(load(path)) == plainly("max 2*x; x <= 4; x >= 0")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.5 ...", "not a text file"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(b"min x", mtime=0)[:-9], "cannot be read"),
        (b"Nothing here.", "no optimization problem"),
        (None, "cannot be read"),
    ],
)
def test_files_that_hold_no_problem(tmp_path, data, message):
    path = tmp_path / "a.tex"
    if data:
        path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        load(path)


def notebook(formula):
    cells = [
        {"cell_type": "code", "source": ["# $\\min y$"], "outputs": [{"source": "$\\min z$"}]},
        {"source": ["Solve $$\\max 2x + y \\\\\n", f"{formula}$$"], "cell_type": "markdown"},
    ]
    return json.dumps({"cells": cells, "nbformat": 4}, indent=1)


def test_a_notebook_is_read_from_its_markdown_cells():
    assert meaning(parse(notebook("x + y ≤ 4"))) == plainly(PLAIN)
    with pytest.raises(InputError) as fault:
        parse(notebook("x ≤ \\oops"), name="a.ipynb")
    place = fault.value.place
    assert place.source_line[place.column - 1 :].startswith("\\\\oops")


def test_input_reads_files_below_the_folder_and_places_their_faults(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "mine.sty").write_text(r"\newcommand{\profit}{2x + y}")
    (main := tmp_path / "a.tex").write_text(r"\usepackage{mine}\[\max\profit \\ \input{parts/b}\]")
    (part := tmp_path / "parts" / "b.tex").write_text("% rows\nx + y \\le 4")
    assert meaning(load(main)) == plainly(PLAIN)
    part.write_text("% rows\nx + \\oops \\le 4")
    with pytest.raises(InputError, match=r"b\.tex:2:5"):
        load(main)


@pytest.mark.parametrize("way", ["../outside", "{absolute}", "link"])
def test_input_reads_nothing_outside_the_folder(tmp_path, way):
    (outside := tmp_path / "outside.tex").write_text(r"x \le 4")
    (folder := tmp_path / "sheet").mkdir()
    try:
        (folder / "link.tex").symlink_to(outside)
    except OSError:
        pytest.skip("no symbolic links here")
    name = way.format(absolute=outside.as_posix())
    (folder / "a.tex").write_text(rf"\[ \max x \\ \input{{{name}}} \]")
    with pytest.raises(InputError, match="input"):
        load(folder / "a.tex")


def test_a_file_that_includes_itself_is_refused(tmp_path):
    (path := tmp_path / "a.tex").write_text(r"\input{a}")
    with pytest.raises(InputError, match="calls itself"):
        load(path)


def test_an_unclosed_formula_costs_only_its_paragraph():
    spans = read_document("Let $x = 1.\n\nThen $y = 2$.", "a.tex", "tex").spans
    assert [s.text.place.line for s in spans if isinstance(s, Broken)] == [1]
    assert [str(s.text) for s in spans if isinstance(s, Maths)] == ["y = 2"]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("tex", "\\begin{tabular}{c|c}\na & b \\\\ \\hline\n1 & $2$\n\\end{tabular}"),
        ("markdown", "| a | b |\n|---|---|\n| 1 | $2$ |"),
    ],
)
def test_cells_know_their_lines(kind, text):
    (table,) = [s for s in read_document(text, "a", kind).spans if isinstance(s, Table)]
    cell = table.rows[1].cells[1]
    assert (str(cell), cell.place.line, table.rows[1].ruled) == ("$2$", 3, True)


def test_text_from_a_macro_is_placed_at_the_call():
    with pytest.raises(InputError, match=r"a\.tex:2:10"):
        parse("\\def\\f{\\oops}\n$\\min x +\\f$", name="a.tex")


DOUBLING = "".join(
    rf"\def\{a}{{\{b}\{b}\{b}\{b}}}" for a, b in zip("ABCDEFGHIJKLM", "BCDEFGHIJKLMN", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("minimize x + 9^9^9^9", "too large"),
        ("minimize (x + 1)^100000", "too large"),
        ("minimize x + exp(10^9 log(3))", "too large"),
        ("minimize x + exp(exp(exp(exp(9))))", "too large"),
        ("minimize 1e999999999 x", "too large"),
        ("minimize x + " + "9" * 5000, "digits"),
        ("minimize " + "(" * 50_000 + "x", "nested"),
        ("minimize " + "x^" * 500 + "x", "nested"),
        (r"$\min " + "{" * 50_000 + "x" + "}" * 50_000 + "$", "nested"),
        (r"$\min " + r"\ln" * 500 + " x$", "nested"),
        (r"$\min \sum_{i=1}^{10^9} x_i$", "more than 100,000"),
        (r"$\min \sum_{i=1}^{9999} \sum_{j=1}^{9999} x_{ij}$", "more than 100,000"),
        (r"$\min x_1 + \dots + x_{999999999}$", "more than 100,000"),
        ("set T = 1..1000\nvar x[T, T]\nminimize y", "more than 100,000"),
        ("param f(x) = f(x) + 1\nminimize f(y)", "by way of itself"),
        (r"\def\a{\a}$\min \a$", "calls itself"),
        (r"\def\a#1{\a{#1#1}}$\min \a x$", "too much text"),
        (DOUBLING + r"$\min \A$", "too much text"),
    ],
    ids=lambda text: text[:30],
)
def test_limits(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
