"""Arithmetic, algebra and equations."""

import pytest

from tests.check.marked import assert_marked, report_on

SLIPS = {
    "unturned inequality": r"""
        Solve $-2x + 5 > 11$.
        $$-2x > 6$$
        $$x > -3$$ !!
    """,
    "lost root": r"""
        Solve $x^2 = 4x$. Dividing by $x$ gives $x = 4$. !!
    """,
    "gained root": r"""
        Solve $\sqrt{x + 2} = x$. Squaring, $x + 2 = x^2$, so $(x-2)(x+1) = 0$.
        The solutions are $x = 2$ and $x = -1$. !!
    """,
    "values put in": r"""
        With $a = 2$, $b = -3$, $c = 1$:
        $$b^2 - 4ac = 9 + 8 = 17$$ !!
    """,
    "rounding": r"""
        $$\frac{3}{4} + \frac{1}{6} = \frac{9}{12} + \frac{2}{12} = \frac{11}{12} \approx 0.92$$
        $$\sqrt{50} = 5\sqrt{2} \approx 7.17$$ !!
    """,
    "rows with no sign": r"""
        Simplify.
        $$(x+3)^2 - (x-1)(x+1)$$
        $$x^2 + 6x + 9 - x^2 + 1$$
        $$6x + 8$$ !!
    """,
    "a chain across rows": r"""
        $$\begin{aligned} (x + 2)^2 - 3 &= x^2 + 4x + 4 - 3 \\
        &= x^2 + 4x + 7 \\ !!
        &= x(x + 4) + 7 ~~
        \end{aligned}$$
    """,
    "a system in plain text": r"""
        Solve the system

            2a + b = 7
            a - b = 2

        Adding them gives

            3a = 6 !!
            a = 2 ~~
    """,
}

SOUND = {
    "an equation is no identity": r"""
        Solve $(x + 1)^2 = x^2 + 7$. Then $2x + 1 = 7$, so $x = 3$.
    """,
    "a contradiction on purpose": r"""
        We have $2 + 2 = 4$. Then $3 - 3 = 1$, a contradiction.
    """,
    "a run-on equals sign": r"""
        The total is $3 + 4 = 7 \cdot 2 = 14$.
    """,
    "mixed numbers": r"""
        $2\frac{1}{2} + 1 = 3.5$ and $2\frac{1}{2} = 1$.
    """,
    "logarithms to base ten": r"""
        $\log 1000 = 3$
    """,
    "carried rounding": r"""
        $3 \cdot 0.33 + 0.67 \approx 1.67$ and $2/3 = 0.66$.
    """,
    "intercepts": r"""
        Take $2x + 3y = 12$. If $x = 0$ then $y = 4$. If $y = 0$ then $x = 6$.
    """,
    "a broken constraint": r"""
        Here $4 \cdot 3 + 4 = 16 \le 15$, which is false.
    """,
    "a root that is rejected": r"""
        Solve $x^2 = 9$. A length is positive, so $x = 3$.
    """,
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found_on_its_line_and_blamed_once(name):
    assert_marked(SLIPS[name])


@pytest.mark.parametrize("name", SOUND)
def test_sound_work_is_not_accused(name):
    assert assert_marked(SOUND[name]).counts["right"]


def test_a_repeating_decimal_is_quoted_whole():
    (finding,) = report_on(r"We have $100/3 = 33.\overline{3}$.").findings
    assert (finding.verdict, finding.says) == ("right", r"100/3 = 33.\overline{3}")
