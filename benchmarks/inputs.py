"""Seeded inputs of any size, as a user would type them."""

import random
from collections.abc import Iterable


def _sum(coefficients: Iterable[int], power: str = "") -> str:
    return " + ".join(f"{a} x{j}{power}" for j, a in enumerate(coefficients, 1))


def _names(n: int) -> str:
    return ", ".join(f"x{j}" for j in range(1, n + 1))


def _packing(n: int, m: int, seed: int = 0) -> tuple[str, list[str]]:
    rng = random.Random(n + 1000 * seed)
    rows = [[rng.randint(1, 9) for _ in range(n)] for _ in range(m + 1)]
    return _sum(rows[0]), [f"{_sum(a)} <= {sum(a) // 2 + rng.randint(1, 9)}" for a in rows[1:]]


def linear_program(n: int, m: int | None = None, seed: int = 0) -> str:
    objective, rows = _packing(n, m or n, seed)
    return "\n".join([f"maximize {objective}", "subject to", *rows, f"{_names(n)} >= 0"])


def integer_program(n: int, m: int = 2, seed: int = 0) -> str:
    return f"{linear_program(n, m, seed)}\n{_names(n)} integer"


def convex_function(n: int) -> str:
    neighbours = "".join(f" + x{j}*x{j + 1}" for j in range(1, n))
    return _sum(range(2, n + 2), "^2") + neighbours


def quadratic_program(n: int) -> str:
    rows = f"{_sum([1] * n)} >= {n}", "x1 <= 1"
    return "\n".join([f"minimize {convex_function(n)}", "subject to", *rows])


def symmetric_matrix(n: int) -> str:
    return str([[n + 1 if i == j else (i * j + 1) % 3 - 1 for j in range(n)] for i in range(n)])


def latex_problem(rows: int) -> str:
    objective, constraints = _packing(8, rows)
    lines = [rf"\max\quad & {objective}", rf"\text{{s.t.}}\quad & {_names(8)} >= 0"]
    text = " \\\\\n".join([*lines, *(f"& {row}" for row in constraints)])
    text = text.replace("<=", r"\le").replace(">=", r"\ge").replace(" x", " x_")
    return f"\\begin{{align*}}\n{text}\n\\end{{align*}}\n"


def homework(exercises: int) -> str:
    """Each exercise is a pivot and a test of convexity, with numbers of its own."""
    return "".join(map(_exercise, range(1, exercises + 1)))


def _exercise(k: int) -> str:
    return rf"""
\section*{{Problem {2 * k - 1}}}
\begin{{align*}}
  \max\quad & z = x_1 + {k + 2}x_2 \\
  \text{{s.t.}}\quad & x_1 + x_2 \le {k} \\
  & x_1, x_2 \ge 0
\end{{align*}}
\[ \begin{{array}}{{c|rrr|r}} & x_1 & x_2 & s_1 & \text{{RHS}} \\
  s_1 & 1 & 1 & 1 & {k} \\ z & -1 & {-k - 2} & 0 & 0 \end{{array}} \]
Now $x_2$ enters and $s_1$ leaves.
\[ \begin{{array}}{{c|rrr|r}} & x_1 & x_2 & s_1 & \text{{RHS}} \\
  x_2 & 1 & 1 & 1 & {k} \\ z & {k + 1} & 0 & {k + 2} & {k * (k + 2)} \end{{array}} \]
The optimum is $x_1 = 0$, $x_2 = {k}$, with $z = {k * (k + 2)}$.

\section*{{Problem {2 * k}}}
Let $f(x, y) = {k + 1}x^2 + xy + y^2$. Then
\[ \nabla f = \begin{{bmatrix}} {2 * k + 2}x + y \\ x + 2y \end{{bmatrix}}, \qquad
   H = \begin{{bmatrix}} {2 * k + 2} & 1 \\ 1 & 2 \end{{bmatrix}} \]
Since $\det H = {4 * k + 3}$, $H$ is positive definite, and $f$ is convex.
"""
