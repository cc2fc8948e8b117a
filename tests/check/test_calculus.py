"""Matrices, derivatives, verdicts and KKT conditions."""

import pytest

from tests.check.marked import assert_marked

SLIPS = {
    "a maximum called a minimum": r"""
        Let $f(x) = x^3 - 3x$. Then $f'(x) = 3x^2 - 3$.

        So $x = 1$ is a local minimum.

        And $x = -1$ is a local minimum. !!
    """,
    "a row of the table of cases": r"""
        Minimize $x^2 + y^2$ subject to $x + y \ge 2$.
        The Lagrangian is $L = x^2 + y^2 + \lambda (2 - x - y)$.

        | Case | $x$ | $y$ | $\lambda$ | Verdict |
        |---|---|---|---|---|
        | inactive | 0 | 0 | 0 | infeasible |
        | active | 1 | 1 | 3 | KKT point | !!
    """,
    "taylor": r"""
        Let $f(x) = e^{2x}$. The Taylor polynomial around $x = 0$ is
        $$T_2(x) = 1 + 2x + 4x^2$$ !!
    """,
    "a saddle": r"""
        Let $f(x,y) = x^3 - 3xy + y^3$. Then
        $f_x = 3x^2 - 3y$, $f_y = -3x + 3y^2$.
        $f_{xx} = 6x$, $f_{xy} = -3$, $f_{yy} = 6y$.
        The critical points are $(0,0)$ and $(1,1)$.
        $f(1,1) = 1 - 3 + 1 = -1$.
        The point $(0,0)$ is a local minimum. !!
        The point $(1,1)$ is a local minimum.
    """,
    "eigenvector": r"""
        $A = \begin{pmatrix} 4 & 1 \\ 2 & 3 \end{pmatrix}$
        $$\det(A - \lambda I) = \begin{vmatrix} 4-\lambda & 1 \\ 2 & 3-\lambda \end{vmatrix}
        = \lambda^2 - 7\lambda + 10 = (\lambda-2)(\lambda-5)$$
        The eigenvalues are 2 and 5.
        For $\lambda = 5$ an eigenvector is $(1, 1)^T$.
        For $\lambda = 2$ an eigenvector is $(1, 2)^T$. !!
    """,
    "row reduction": r"""
        $$\left[\begin{array}{cc|c} 1 & 2 & 5 \\ 3 & 4 & 11 \end{array}\right]
        \xrightarrow{R_2 - 3R_1}
        \left[\begin{array}{cc|c} 1 & 2 & 5 \\ 0 & -2 & -5 \end{array}\right] !!
        \to \left[\begin{array}{cc|c} 1 & 2 & 5 \\ 0 & 1 & 5/2 \end{array}\right]$$
    """,
    "multiplier": r"""
        Minimize $f(x,y) = x^2 + y^2$ subject to $x + y \ge 4$.

        $$L = x^2 + y^2 - \lambda(x + y - 4)$$
        $$\nabla_x L = \begin{pmatrix} 2x - \lambda \\ 2y - \lambda \end{pmatrix} = 0$$
        If $\lambda = 0$ then $x = y = 0$, which is infeasible.
        So $x + y = 4$ and $x = y = \lambda/2$.
        Hence $\lambda = 2$. !!
        Thus $x = 1$, $y = 1$.
    """,
    "sign of a multiplier": r"""
        Minimize $f(x,y) = (x-1)^2 + y^2$ subject to $x + y \ge 4$.
        $$L = (x-1)^2 + y^2 + \lambda(x + y - 4)$$ !!
        with $\lambda \ge 0$.
    """,
    "second derivative": r"""
        Let $f(x) = x \ln x$. Then $f'(x) = \ln x + 1$ and
        $f''(x) = 1/x^2$. !!
    """,
    "convexity": r"""
        Is $g(x) = x^4 - 2x^2$ convex? $g''(x) = 12x^2 - 4$.
        So $g$ is convex. !!
    """,
    "minor": r"""
        $Q = \begin{bmatrix} 2 & -1 \\ -1 & 2 \end{bmatrix}$ has leading minors $D_1 = 2$ and
        $D_2 = 5$. !!
        So $Q \succ 0$.
    """,
    "stationarity": r"""
        Find the stationary point of $f(x_1,x_2) = x_1^2 + x_1x_2 + 2x_2^2 - 7x_1$.
        Setting the gradient to zero:
        $$2x_1 + x_2 - 7 = 0$$
        $$x_1 + 2x_2 = 0$$ !!
    """,
    "hessian in words": r"""
        $f(x,y) = x^2 y + y^2$. At the point $(1, 2)$,
        $$\nabla f(1,2) = (4, 5)$$
        and the direction $d = (-1, 1)$ gives
        $\nabla f(1,2)^T d = -4 + 5 = 1$.
        The Hessian is
        $$\begin{pmatrix} 2y & 2x \\ 2x & 1 \end{pmatrix}$$ !!
    """,
    "a product, and its determinant": r"""
        Let $P = \begin{pmatrix} 1 & 2 \\ 0 & 3 \end{pmatrix}$.
        $$Q = P P^T = \begin{pmatrix} 5 & 6 \\ 6 & 8 \end{pmatrix}$$ !!
        $$\det Q = 40 - 36 = 4$$ ~~
    """,
    "a case that should be rejected": r"""
        Minimize $(x - 1)^2$ subject to $x \le 3$.

        The Lagrangian is $L = (x - 1)^2 + \mu(x - 3)$.

        Case 1: $x = 3$. Then $\mu = -4$.
        So this is the KKT point. !!
    """,
}

SOUND = {
    "a question is no verdict": r"""
        Let $f(x, y) = xy$. Decide whether $f$ is convex.
        $H = \begin{pmatrix} 0 & 1 \\ 1 & 0 \end{pmatrix}$ is indefinite, so $f$ is not convex.
    """,
    "convex on a part": r"""
        Let $f(x) = x^3$. Since $f''(x) = 6x$, $f$ is convex for $x \ge 0$.
    """,
    "a new function with the old name": r"""
        1. $f(x) = x^2$, so $f'(x) = 2x$.
        2. $f(x) = x^3$, so $f'(x) = 3x^2$.
    """,
    "multipliers that are not positive": r"""
        Minimize $x^2$ subject to $x \ge 2$.

        Form $L = x^2 + \lambda(x - 2)$, with $\lambda \le 0$.
    """,
    "iterates are no powers": r"""
        Start at $x^0 = 3$. The step is $3 - 1 = 2$.
    """,
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found_on_its_line_and_blamed_once(name):
    assert_marked(SLIPS[name])


@pytest.mark.parametrize("name", SOUND)
def test_sound_work_is_not_accused(name):
    assert assert_marked(SOUND[name]).counts["right"]
