"""Linear and integer programs."""

import pytest

from tests.check.marked import assert_marked

SLIPS = {
    "c_j - z_j": r"""
        Maximize $Z = 6x_1 + 8x_2$ subject to
        $5x_1 + 10x_2 \le 60$, $4x_1 + 4x_2 \le 40$, $x_1, x_2 \ge 0$.

        | | | $c_j$ | 6 | 8 | 0 | 0 | |
        |---|---|---|---|---|---|---|---|
        | $c_B$ | Basis | Solution | $x_1$ | $x_2$ | $s_1$ | $s_2$ | Ratio |
        | 0 | $s_1$ | 60 | 5 | 10 | 1 | 0 | 6 |
        | 0 | $s_2$ | 40 | 4 | 4 | 0 | 1 | 10 |
        | | $z_j$ | 0 | 0 | 0 | 0 | 0 | |
        | | $c_j - z_j$ | | 6 | 8 | 0 | 0 | |

        Pivot column is $x_2$, pivot row is $s_1$.

        | $c_B$ | Basis | Solution | $x_1$ | $x_2$ | $s_1$ | $s_2$ | Ratio |
        |---|---|---|---|---|---|---|---|
        | 8 | $x_2$ | 6 | 1/2 | 1 | 1/10 | 0 | 12 |
        | 0 | $s_2$ | 16 | 2 | 0 | -2/5 | 1 | 8 |
        | | $z_j$ | 48 | 4 | 8 | 4/5 | 0 | |
        | | $c_j - z_j$ | | 2 | 0 | 4/5 | 0 | | !!
    """,
    "big M and the wrong row": r"""
        $$\min 4x_1 + x_2 \quad \text{s.t. }
        3x_1 + x_2 = 3,\ 4x_1 + 3x_2 \ge 6,\ x_1 + 2x_2 \le 4,\ x \ge 0$$
        Big M:
        $$\begin{array}{c|cccccc|c}
         & x_1 & x_2 & x_3 & R_1 & R_2 & x_4 & \\ \hline
        z & -4+7M & -1+4M & -M & 0 & 0 & 0 & 9M \\
        R_1 & 3 & 1 & 0 & 1 & 0 & 0 & 3 \\
        R_2 & 4 & 3 & -1 & 0 & 1 & 0 & 6 \\
        x_4 & 1 & 2 & 0 & 0 & 0 & 1 & 4
        \end{array}$$
        $x_1$ enters and $R_2$ leaves. !!
    """,
    "a bare matrix": r"""
        max 3x + 2y
        s.t. x + y <= 4
        x + 3y <= 9
        x, y >= 0

        $$\begin{bmatrix} 1 & 1 & 1 & 0 & 4 \\
        1 & 3 & 0 & 1 & 9 \\ -3 & -2 & 0 & 0 & 0 \end{bmatrix}$$
        $$\begin{bmatrix} 1 & 1 & 1 & 0 & 4 \\
        0 & 2 & -1 & 1 & 6 \\ !!
        0 & 1 & 3 & 0 & 12 \end{bmatrix}$$
    """,
    "a fractional slack": r"""
        $$\max\ x_1 + x_2 \text{ s.t. }
        0.5x_1 + x_2 \le 2.25,\ x_1 \le 2,\ x_1, x_2 \in \mathbb{Z}_+$$

        | | x1 | x2 | s1 | s2 | RHS |
        |-|-|-|-|-|-|
        | x2 | 0 | 1 | 1 | -1/2 | 5/4 |
        | x1 | 1 | 0 | 0 | 1 | 2 |
        | z | 0 | 0 | 1 | 1/2 | 13/4 |

        The Gomory cut from the first row is
        $$\tfrac12 s_2 \ge \tfrac14$$ !!
    """,
    "shadow prices and a dual": r"""
        $$\max\ 3x_1 + 5x_2 \quad\text{s.t.}\quad
        x_1 \le 4,\ 2x_2 \le 12,\ 3x_1 + 2x_2 \le 18,\ x_1, x_2 \ge 0$$
        The optimal solution is $(2, 6)$ with value 36.
        The shadow prices are 0, 3/2 and 2. !!
        The dual is
        $$\begin{aligned} \min\ & 4y_1 + 12y_2 + 18y_3 \\
        \text{s.t. } & y_1 + 3y_3 \le 3 \\ !!
        & 2y_2 + 2y_3 \ge 5 \\ & y \ge 0 \end{aligned}$$
    """,
    "a feasible node": r"""
        $$\max\ 5x_1 + 4x_2 \text{ s.t. }
        6x_1 + 4x_2 \le 24,\ x_1 + 2x_2 \le 6,\ x_1, x_2 \ge 0 \text{ integer}$$
        We use branch and bound. The LP relaxation gives $(3, 1.5)$ with $z = 21$.

        - Node 1 ($x_2 \le 1$): $(10/3, 1)$, $z = 62/3$.
        - Node 2 ($x_2 \ge 2$): $(2, 2)$, $z = 18$. Integer.
        - Node 3 ($x_2 \le 1$, $x_1 \le 3$): $(3, 1)$, $z = 19$.
        - Node 4 ($x_2 \le 1$, $x_1 \ge 4$): infeasible. !!

        The optimum is $(3, 1)$ with $z = 19$.
    """,
    "a table of vertices": r"""
        $$\max\ 2x_1 + 3x_2 \text{ s.t. }
        x_1 + x_2 \le 4,\ x_1 + 3x_2 \le 6,\ x_1, x_2 \ge 0$$

        | Vertex | Value |
        |---|---|
        | (0, 0) | 0 |
        | (4, 0) | 8 |
        | (3, 1) | 10 | !!
        | (0, 2) | 6 |
    """,
    "a dictionary": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

            z = 12 - x2 - 3x3
            x1 = 4 - x2 - x3
            x4 = 5 - 2x2 - x3 !!
    """,
    "standard form": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

        In standard form:
        $$\begin{aligned} \min\ & -3x_1 - 2x_2 \\
        & x_1 + x_2 + s_1 = 4 \\
        & x_1 + 3x_2 - s_2 = 9 \\ !!
        & x_1, x_2, s_1, s_2 \ge 0 \end{aligned}$$
    """,
    "a final answer": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

        The optimum is $x_1 = 1.5$, $x_2 = 2.5$. !!
    """,
}

SOUND = {
    "two problems posed before either is solved": r"""
        (a) Maximize $3x + 2y$ subject to $x + y \le 4$, $x \le 3$, $x, y \ge 0$.

        (b) Maximize $x + 5y$ subject to $x + 2y \le 6$, $x \le 3$, $x, y \ge 0$.

        For the first, the optimal solution is $x = 3$, $y = 1$ with optimal value $11$.

        For the second, the optimal solution is $x = 0$, $y = 3$ with optimal value $15$.
    """,
    "right-hand side on the left, objective on top": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

        | | b | x1 | x2 | u | v |
        |-|-|-|-|-|-|
        | F | -12 | 0 | -1 | -3 | 0 |
        | x1 | 4 | 1 | 1 | 1 | 0 |
        | v | 5 | - | 2 | -1 | 1 |
    """,
    "an unusual pivot, rounded": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

        | | x1 | x2 | s1 | s2 | RHS |
        |-|-|-|-|-|-|
        | s1 | 0.67 | 0 | 1 | -0.33 | 1 |
        | x2 | 0.33 | 1 | 0 | 0.33 | 3 |
        | z | -2.33 | 0 | 0 | 0.67 | 6 |
    """,
    "data changed on purpose": r"""
        Maximize $z = 3x_1 + 2x_2$ subject to
        $x_1 + x_2 \le 4$, $x_1 + 3x_2 \le 9$, $x_1, x_2 \ge 0$.

        The optimum is $(4, 0)$. Suppose the 4 is changed to 5.
        Then the optimum is $(5, 0)$.
    """,
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found_on_its_line_and_blamed_once(name):
    assert_marked(SLIPS[name])


@pytest.mark.parametrize("name", SOUND)
def test_sound_work_is_not_accused(name):
    assert assert_marked(SOUND[name]).counts["right"]
