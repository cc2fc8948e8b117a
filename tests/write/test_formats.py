"""Every format draws every block, keeps it on the page, and keeps users' text as text."""

import xml.etree.ElementTree as ET
from fractions import Fraction
from html.parser import HTMLParser
from itertools import combinations

import pytest
import sympy

from symopt._model.blocks import (
    Boxed,
    Document,
    Equation,
    Figure,
    Heading,
    Items,
    Statement,
    Table,
    Tree,
    display,
    say,
)
from symopt._model.figures import Arrow, Curve, Dot, Plot, Region
from symopt._model.linear import Sense
from symopt._model.maths import Marked, formula, row
from symopt._model.names import symbol
from symopt._model.problem import Constraint, Problem
from symopt._write.figures import svg
from symopt._write.figures.labels import label_height
from symopt._write.figures.plots import plot_scene
from symopt._write.figures.scene import Label, Path, Rectangle
from symopt._write.figures.trees import tree_scene
from symopt._write.formats import draw
from symopt._write.typeset import Typesetter

xs = [symbol(f"x{j}") for j in range(1, 41)]
LONG = sum(sympy.Rational(17 * j, 13) * x**2 for j, x in enumerate(xs, 1))
NASTY = "<script>alert(1)</script> \\input{/etc/passwd} $x$ 50% a_b ~^# &amp; `[é]` 数 \x1b[2J"
PLOT = Plot(
    (0, 4),
    (0, 3),
    xs[0],
    xs[1],
    (
        Region(((0, 0), (1e9, 0), (1e9, 1e9))),
        *(Curve(((-9, k / 9), (9, 3 - k / 9)), label=formula("z = {}", k)) for k in range(6)),
        Arrow((2, 1), (3, 2), formula("∇f")),
        *(Dot((2 + k / 50, 1), label=row([k, Fraction(1, 3)])) for k in range(4)),
    ),
)


def tree(depth):
    children = (tree(depth - 1), tree(depth - 2)) if depth > 1 else ()
    return Tree((formula("z = {}", depth), row([1, 2])), children, formula("x_1 ≤ {}", depth))


def oversized():
    fractions = [Fraction(1234 + j, 567) for j in range(40)]
    rows = tuple(Constraint(sum(xs[: j + 1]), "<=", sympy.Integer(j), f"row{j}") for j in range(40))
    return Document(
        (
            Heading("Everything"),
            Statement(Problem(Sense.MINIMIZE, LONG, rows, tuple(xs))),
            say("A long {} and a long point {}.", LONG, row(fractions)),
            display(Equation(LONG, "=", LONG / (LONG + 1), "because " * 30), numbered=True),
            display(Equation(xs[0], "=", sympy.Matrix(3, 3, lambda i, j: LONG.args[i] + LONG * j))),
            display(
                sympy.Matrix([fractions[:25]] * 2), sympy.sqrt(LONG), Fraction(7**400, 11**300)
            ),
            Table(("Basis", *xs), ((xs[0], Marked(fractions[0]), *fractions[1:]),) * 30, (1,)),
            Table(
                ("Case", "Point", "Why"), ((1, row(fractions), say("since {} " * 3, *[LONG] * 3)),)
            ),
            Items((say("first {}", LONG),)),
            tree(4),
            tree(9),
            Figure(PLOT, say("A plot.")),
            Boxed((LONG, "words " * 40)),
        ),
        "Title",
        order=tuple(xs),
    )


def hostile():
    name = symbol(NASTY)
    problem = Problem(Sense.MINIMIZE, name, (Constraint(name, ">=", sympy.S.One, NASTY),), (name,))
    plot = Plot((0, 1), (0, 1), name, NASTY, (Dot((0.5, 0.5), label=name),))
    blocks = (Heading(NASTY), Heading(NASTY, 2), say("{} {}", NASTY, name), Statement(problem))
    more = (Table((NASTY,), ((name,),)), Tree((NASTY,)), Figure(plot, say("{}", NASTY)))
    return Document((*blocks, *more, Boxed((name,))), NASTY, NASTY)


def test_nothing_runs_off_the_page(pdflatex):
    assert pdflatex(draw(oversized(), "latex")) == []


def test_a_fragment_compiles_with_the_packages_that_it_names(pdflatex):
    comment, _, body = draw(oversized(), "latex", fragment=True).partition("\n")
    packages = comment.removeprefix("% This needs ")
    page = f"\\documentclass{{article}}{packages}\\allowdisplaybreaks\\sloppy"
    assert max(pdflatex(f"{page}\\begin{{document}}\n{body}\\end{{document}}"), default=0) < 30


def test_users_text_is_escaped_in_latex(pdflatex):
    source = draw(hostile(), "latex")
    assert source.isascii()
    assert "\\input" not in source
    assert pdflatex(source) == []


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.names, self.attributes = set(), set()
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.names.add(tag)
        self.attributes |= {name for name, _ in attrs}


@pytest.mark.parametrize("document", [hostile, oversized])
def test_a_page_has_no_script_and_fetches_nothing(document):
    tags = Tags(draw(document(), "html"))
    assert {"math", "svg", "table"} <= tags.names
    assert not tags.names & {"script", "link", "img"}
    assert not tags.attributes & {"src", "href"}


def test_users_text_is_escaped_in_markdown_and_the_terminal():
    markdown = draw(hostile(), "markdown")
    assert "<script" not in markdown
    assert "\\input{" not in markdown.replace("\\\\input", "")
    assert "\x1b" not in markdown + draw(hostile(), "text")


def test_the_terminal_breaks_long_formulas_and_splits_wide_tables():
    blocks = tuple(b for b in oversized().blocks[:4] + oversized().blocks[6:8])
    text = draw(Document(blocks, order=tuple(xs)), "text")
    assert max(map(len, text.splitlines())) <= 88
    assert text.count("Basis") > 1


@pytest.mark.parametrize("kind", ["plot", "tree"])
def test_labels_do_not_collide_and_stay_in_the_frame(kind):
    lay_out, subject = (plot_scene, PLOT) if kind == "plot" else (tree_scene, tree(5))
    scene = lay_out(subject, Typesetter(), svg.measure)
    labels = [mark for mark in scene.marks if isinstance(mark, Label)]
    areas = [Rectangle.around(m.centre, svg.measure(m.text), label_height(m.text)) for m in labels]
    assert len(labels) > 20
    assert not any(a.meets(b) for a, b in combinations(areas, 2))
    points = [p for mark in scene.marks if isinstance(mark, Path) for p in mark.points]
    assert all(map(scene.frame.holds, points + [c for area in areas for c in area.corners]))
    assert ET.fromstring(svg.svg(scene, NASTY.replace("\x1b", ""))).tag.endswith("svg")
