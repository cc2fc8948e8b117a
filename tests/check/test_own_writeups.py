"""Our own write-ups have nothing wrong, and a number altered in one is caught on its line."""

import random
import re

import pytest

import symopt
from tests.check.marked import lines_with, report_on

# The last cell before the ratio column of a tableau's row; a row of a gradient or a KKT system.
TABLEAU_ROW = re.compile(r"^([xs]_\{\d\} & .*?& -?)(\d+)( &)")
DERIVATIVE = re.compile(r"^(\\frac\{\\partial L\}\{\\partial x_\{\d\}\} & = -?)(\d+)( x)")


def linear(rng: random.Random, domain: str = "") -> str:
    rows = [
        f"{rng.randint(1, 6)} x1 + {rng.randint(1, 6)} x2 <= {rng.randint(7, 24)}" for _ in "ab"
    ]
    objective = f"maximize {rng.randint(2, 9)} x1 + {rng.randint(2, 9)} x2"
    return "\n".join([objective, "subject to", *rows, "x1, x2 >= 0", domain])


def quadratic(rng: random.Random) -> str:
    a, b, c = (rng.randint(2, 5) for _ in range(3))
    return f"minimize {a} x1^2 + {b} x2^2 - {c} x1\nsubject to\nx1 + 2 x2 >= {c}"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["simplex", "gomory", "kkt"])
def test_a_number_altered_in_a_derived_step_is_caught(method, seed):
    rng = random.Random(seed)
    domain = "x1, x2 integer" if method == "gomory" else ""
    problem = quadratic(rng) if method == "kkt" else linear(rng, domain)
    latex = symopt.solve(symopt.parse(problem), method=method).render("latex")
    report = report_on(latex, "solution.tex")
    assert not lines_with(report, "wrong"), report
    assert report.verdict == "clean"

    lines, step = latex.split("\n"), DERIVATIVE if method == "kkt" else TABLEAU_ROW
    chosen = rng.choice([k for k, line in enumerate(lines) if step.match(line)])
    lines[chosen] = step.sub(lambda m: f"{m[1]}{int(m[2]) + 7}{m[3]}", lines[chosen])
    assert chosen + 1 in lines_with(report_on("\n".join(lines), "solution.tex"), "wrong")
