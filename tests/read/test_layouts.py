"""One problem in many layouts, and the conventions by which rows are understood."""

# ruff: noqa: E501 - a layout is kept on one line, so that the list reads as a table

import pytest

from symopt._model.errors import InputError
from symopt._read.problems import parse, parse_all
from tests.read.same import meaning, plainly

WORKSHOP = "max 3*x1 + 2*x2; x1 + x2 <= 4; x1 - x2 <= 2; x1 >= 0; x2 >= 0"
TEX = [
    r"Maximize Z = 3$x_1$ + 2$x_2$ subject to $x_1$ + $x_2$ <= 4, $x_1-x_2$ ≤ 2 and x1, x2 >= 0.",
    r"Let $x_1+x_2 \le 4$, $x_1-x_2 \le 2$ and $x_1,x_2 \ge 0$. Maximize $3x_1+2x_2$.",
    r"Halle el maximo de $3x_1+2x_2$ sujeto a $x_1+x_2 \le 4$ \& $x_1-x_2 \le 2$, $x \ge 0$.",
    r"\[ \max 3x_1+2x_2 =: z \text{ s.t. } x_1+x_2 \le 4 \ \& \ x_1-x_2 \le 2, x \ge 0 \]",
    r"\begin{align*} \max\quad & 3x_1+2x_2 \\ \text{s.t.}\quad & x_1+x_2 \le 4 \\ & x_1-x_2 \le 2 \\ & x_1,x_2 \ge 0 \end{align*}",
    r"\[ \begin{array}{lrcrcl} \max & 3x_1 &+& 2x_2 \\ \mbox{s.t.} & x_1 &+& x_2 &\le& 4 \\ & x_1 &-& x_2 &\le& 2 \\ & \multicolumn{3}{r}{x_1, x_2} &\ge& 0. \end{array} \]",
    r"\begin{alignat}{3} \text{Maximise } z = {} & 3x_1 &&+ 2x_2 \label{a} \\ \text{subject to: } & x_1 &&+ x_2 &&\leq 4, \nonumber\\[2pt] & x_1 &&- x_2 &&\leq 2, \tag{B} \\ & x_j \geq 0 && && (j=1,2) \end{alignat}",
    r"\begin{eqnarray*} \max z &=& 3x_1+2x_2 \\ s.t. && x_1+x_2 \le 4 \\ && x_1-x_2 \le 2 \\ && x \ge 0 \end{eqnarray*}",
    r"\[ \max z = 3x_1+2x_2 \quad \text{s.t.} \quad \left\{ \begin{array}{rcl} x_1+x_2 &\le& 4 \\ x_1-x_2 &\le& 2 \\ x_1, x_2 &\ge& 0 \end{array} \right. \]",
    r"\[ (P) = \begin{cases} \max\ 3x_1+2x_2 \\ x_1+x_2 \le 4 \\ x_1-x_2 \le 2 \\ x_{1,2} \ge 0 \end{cases} \]",
    r"\[ \text{(LP)} \left\{ \begin{aligned} 3x_1+2x_2 &\to \max \\ x_1+x_2 &\le 4 \\ x_1-x_2 &\le 2 \\ x_1 \ge 0 \quad & x_2 \ge 0 \end{aligned} \right. \]",
    r"$$3x_1+2x_2 = \max!$$ unter den Nebenbedingungen $$x_1+x_2 \leqq 4,\; x_1-x_2 \leqq 2,\; x_1 \geqq 0 \; x_2 \geqq 0$$",
    r"\[ \max\{3x_1+2x_2 \mid x_1+x_2 \le 4,\ x_1-x_2 \le 2,\ x \in \mathbb{R}^2_+\} = 11 \]",
    r"\[ \max_{x \ge 0} \left\{ 3x_1+2x_2 : x_1+x_2 \le 4 \text{ and } x_1-x_2 \le 2 \right\} \]",
    r"\[ z^* = \max_{x_1, x_2 \geq 0} \; 3x_1+2x_2 \quad\text{such that}\quad x_1+x_2 \le 4 \qquad x_1-x_2 \le 2 \]",
    r"\[ -\min -3x_1-2x_2 \text{ s.t. } x_1+x_2 \le 4; x_1-x_2 \le 2; x_1,\ldots,x_2 \ge 0 \]",
    r"\begin{tabular}{lrrl} Maximize & $3x_1$ & $+2x_2$ \\ subject to & $x_1$ & $+x_2$ & $\le 4$ \\ & $x_1$ & $-x_2$ & $\le$ 2 \\ and & $x_1$, & $x_2$ & $\ge 0$ \end{tabular}",
    r"\begin{maxi}|l|{x}{3x_1}{\label{p}}{} \breakObjective{+2x_2} \addConstraint{x_1+x_2}{\le 4}{} \addConstraint{x_1-x_2}{\le 2} \addConstraint{x_i}{\ge 0,\quad}{i=1,2} \end{maxi}",
    r"Maximize the profit $P = 3x_1+2x_2$ subject to the constraints $x_1+x_2 \le 4$ and $x_1-x_2 \le 2$, where $x_1$ and $x_2$ are nonnegative. The answer is $x_1 = 3$.",
    r"Find the maximum of $3x_1+2x_2$ over the region $x_1+x_2 \le 4$, $x_1-x_2 \le 2$, all variables $\ge 0$.",
    r"Maximiser $3x_1+2x_2$ sous les contraintes : \begin{itemize} \item Bois : $x_1+x_2 \le 4$ \item Fer ($\le$ 2 kg) : $x_1-x_2 \le 2$ \item $x_1, x_2 \ge 0$ \end{itemize} On trouve $x_1 = 3$.",
    r"\[ \max 3x_1+2x_2 \] \[ x_1+x_2 \le 4 \] \[ x_1-x_2 \le 2. \] All variables are nonnegative.",
    r"\begin{gather} \max 3x_1 \\ {} + 2x_2 \\ \intertext{subject to} x_1 \\ + x_2 \le 4 \\ x_1 - x_2 \\ \le 2 \\ \text{all variables} \ge 0 \end{gather}",
    r"\begin{align} \text{Maximize profit} \quad & 3x_1+2x_2 \\ \text{Wood:} \quad & x_1+x_2 \le 4 \text{ kg} \\ \text{Iron} \quad & -x_2+x_1 \le 2 && \text{at most 2 bars} \\ & x_1, x_2 \ge 0 && \text{(non-negativity)} \end{align}",
    r"\begin{align} \max & 3x_1+2x_2 \\ (1) \quad & x_1+x_2 \le 4 \quad [\lambda_1] \\ (2) \quad & x_1-x_2 \le 2 \quad (y_2) \\ & x_i \ge 0 \quad \forall i \end{align}",
    r"$$\boxed{\begin{aligned} {\color{red}\max}\ & \textcolor{blue}{3}x_1+\underbrace{2x_2}_{\text{chairs}} \\ \operatorname{s.t.}\ & x_1+x_2 \le 4 \\ & x_1\phantom{+9x_3}-x_2 \le 2 \\ & \mathbf{x} \succeq \mathbf{0} \end{aligned}}$$",
    r"\newcommand{\lp}[2][\max]{\begin{align} #1\ & #2 \end{align}} \def\row#1#2{\\ & #1 \le #2} \let\geqq\ge \lp{3x_1+2x_2 \row{x_1+x_2}{4} \row{x_1-x_2}2 \\ x \geqq 0}",
    r"\DeclareMathOperator*{\opt}{maximize} \newenvironment{lp}{\[\begin{array}{ll}}{\end{array}\]} \begin{lp} \opt_{x} & 3x_1+2x_2 \\ & x_1+x_2 \le 4 \\ & x_1-x_2 \le 2 \\ & x \ge 0 \end{lp}",
    r"Let $c = (3, 2)$, $b = (4, 2)^T$ and $A = \begin{pmatrix} 1&1\\1&-1 \end{pmatrix}$. Solve $\max\{c^Tx : Ax \le b, x \ge 0\}$. We get $x = (3, 1)$.",
    r"\[ \max\ c'x \quad \text{s.t.}\quad Ax \le b,\ x \ge 0, \quad\text{where } c = \begin{bmatrix}3\\2\end{bmatrix} \] with $A = \left[\begin{array}{rr}1&1\\1&-1\end{array}\right]$, $b^\top = [4, 2]$.",
    r"\[ \max\ (3, 2)x \quad\text{s.t.}\quad \begin{pmatrix} 1&1\\1&-1 \end{pmatrix} x \le \begin{pmatrix} 4\\2 \end{pmatrix},\quad x \ge \vec 0 \]",
    r"\begin{align} \max & \sum_{j=1}^n c_jx_j \\ & \sum_j a_{ij}x_j \le b_i, & i = 1,\dots,m \\ & x_j \ge 0, & 1 \le j \le n \end{align} where $n = 2$, $m = 2$, $c = (3,2)$, $b = (4,2)$, $A = \begin{bmatrix}1&1\\1&-1\end{bmatrix}$.",
    r"Let $I = \{1, 2\}$, $p_1 = 3$ and $p_2 = 2$. \[ \max \sum_{i \in I} p_i x_i \ \text{s.t.}\ \mathbf{1}^\top \mathbf{x} \le 4,\ x_1 - x_2 \le 2,\ x_i \ge 0\ \forall i \in I \]",
    r"With $p = (3, 2)$: \[ \max \mathbf 1^{\mathsf T}(\mathbf x \odot \mathbf p) \\ x_1+x_2 \le 4 \\ x_1-x_2 \le 2 \\ x \ge 0 \]",
    r"Let $f(x_1, x_2) = 3x_1+2x_2$ and $g(x) = x_1+x_2-4$. \[ \max f(x_1, x_2) \text{ s.t. } g(x) \le 0,\ h(x) = x_1-x_2 \le 2,\ x_1,x_2 \in [0, \infty) \]",
    r"In general we solve $\max c^T x$ s.t. $Ax \le b$. Here, \[ \max 3x_1+2x_2 \text{ s.t. } x_1+x_2 \le K,\ x_1-x_2 \le 2,\ x \ge 0 \] where $K = 4$. To maximize $z$ we pivot.",
    "\\begin{align*}\n\\max\\ & 3x_1+2x_2 \\\\ % \\\\ x_1 \\le 1\n& x_1+x_2 \\le 4 \\\\\n%& x_2 \\le 0 \\\\\n& x_1-x_2 \\le 2 \\\\ & x \\ge 0\n\\end{align*}\n\\[ x_1 + x_2 + s_1 = 4 \\]\n\\iffalse $\\min x$ \\fi",
    r"\max 3x_1+2x_2 \\ \text{s.t.} x_1+x_2 \le 4 \\ x_1-x_2 \le 2 \\ x_1,x_2 \ge 0",
]  # fmt: skip
MARKDOWN = [
    "# Sheet 1\n\n**Maximize** $3x_1+2x_2$\n\n## Constraints\n\n1. $x_1+x_2 \\le 4$\n2. $x_1-x_2 \\le 2$\n3. $x_1, x_2 \\ge 0$\n\n## Solution\n\n$x_1 = 3$",
    "A chair costs $5 and a desk $20.\n\n$$\\text{maximize } 3x_1+2x_2 (11)$$\n\nsubject to\n$$x_1+x_2 \\le 4$$\n (12)\n\n$$x_1-x_2 \\le 2 \\quad (A) \\quad (13)$$\n\n$$x_1 \\ge 0, x_2 \\ge 0 \\tag{14}$$\n\nSo $x_1 \\le 3$.",
    "> ```math\n> \\begin{aligned}\n> \\max & 3x_1+2x_2 \\\\\\\\\n> & x_1+x_2 &lt;= 4 \\\\\\\\\n> & x_1-x_2 \\le 2 \\\\\\\\ & x \\ge 0\n> \\end{aligned}\n> ```",
    "| | | | |\n|---|---|---|---|\n| max | $3x_1$ | $+2x_2$ | |\n| s.t. | $x_1$ | $+x_2$ | $\\le 4$ |\n| | $x_1$ | $-x_2$ | $\\le 2$ |\n| | $x_1,$ | $x_2$ | $\\ge 0$ |",
    "Maximizar $`Z = 3x_1+2x_2`$ sujeto a: $`x_1+x_2 \\le 4`$, $`x_1-x_2 \\le 2`$ y $`x_1, x_2 \\ge 0`$. <!-- $\\min x$ -->",
    "The model:\n\n```\nmax 3x1 + 2x2\nst\nx1 + x2 <= 4\nx1 - x2 <= 2\nx1, x2 >= 0\n```\n",
    "# Sheet\n\nMaximize 3x1 + 2x2\n\nsubject to x1 + x2 ≤ 4, x1 − x2 ≤ 2, x1, x2 ≥ 0\n",
]  # fmt: skip
PLAIN = [
    "Let x1 = number of chairs\nLet x2 = number of desks\nmax 3x1 + 2x2\nx1 + x2 <= 4\nx1 - x2 <= 2\nx1, x2 >= 0",
    "Homework 3: Production in March\n===\n\nMAXIMIZE  Z = 3x₁ + 2x₂\nSUBJECT TO:\n\u00a0x₁ + x₂ ≤ 4   (1)\n x₁ − x₂ ≤ 2   (oven time)\n x₁ ≥ 0  x₂ ≥ 0\n",
    "Maximize profit\n\nmax: 3 x1 +\n  2 x2;\nc1: x1 + x2 <= 4;\nc2: x1 - x2 =< 2; // iron\nx_1, x_2 >= 0;",
    "maximize 3×𝑥1 + 2·𝑥2 s.t. x1 + x2 <= 4 and x1 - x2 <= 2 and x >= 0",
    "Maximiere 3 x1\n   + 2 x2\nu.d.N.\n 1) x1 + x2 <= 4\n 2) -x2 + x1 <= 2\n all variables >= 0",
    "param c = [3, 2]\nparam A = [1 1; 1 -1]\nparam max_load = [4, 2]\nmaximize c' x\nsubject to\n  A x <= max_load\n  x nonnegative",
]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (n, text)
        for n, texts in {"a.tex": TEX, "a.md": MARKDOWN, "a.txt": PLAIN}.items()
        for text in texts
    ],
)
def test_every_layout_gives_the_same_problem(name, text):
    assert meaning(parse(text, name=name)) == plainly(WORKSHOP)


@pytest.mark.parametrize(
    ("rows", "plain"),
    [
        (r"x_1, x_2 \in \mathbb{Z}_+", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x \in \mathbb Z_{\geq 0}^2", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x_1 \in \mathbb N^*, x_2 \in \mathbb R_{-}", "x1 >= 1; x2 <= 0; x1 integer"),
        (r"x_1 \in Z^+,\ x_2 \in \mathbb R_{++}", "x1 >= 0; x2 > 0; x1 integer"),
        (r"(x_1, x_2) \in \mathbb Z \times \mathbb R_+", "x2 >= 0; x1 integer"),
        (r"x_1 \ge 0, x_2 \ge 0 \text{ and integer}", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x_1 \ge 0, y \ge 0 \text{ integer}", "x1 >= 0; y >= 0; y integer"),
        (r"x_1 \ge 0, x_2 \text{ unrestricted in sign}", "x1 >= 0"),
        (r"x_1, x_2 \ge 0 \\ \text{and integer}", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x_1, x_2 \ge 0 \text{ y enteras}", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x_1 \ge 0, \in \mathbb Z", "x1 >= 0; x1 integer"),
        (r"x_2 \ge 0 \quad (\text{integer})", "x2 >= 0; x2 integer"),
        (r"x_1, x_2 \text{ are nonnegative integers}", "x1 >= 0; x2 >= 0; x1, x2 integer"),
        (r"x_j = 0 \text{ or } 1 \text{ for all } j", "x1, x2 binary"),
        (r"x_i &=& 0,1 && i=1,2", "x1, x2 binary"),
        (r"x_1 \in \{0, 1, \dots, 5\}, x_2 = 0, 1, 2, \ldots", "0 <= x1 <= 5; x2 >= 0; x1, x2 integer"),
        (r"x_1 \in \{0, 2, 5\}", "0 <= x1 <= 5; x1 = 0 or x1 = 2 or x1 = 5"),
        (r"x_1 \in (0, 4], -\infty < x_2 \le 1", "0 < x1 <= 4; x2 <= 1"),
        (r"-1 \le x_1, x_2 \le 1", "-1 <= x1 <= 1; -1 <= x2 <= 1"),
        (r"-1 \le x_1, \quad x_2 \le 1", "-1 <= x1; x2 <= 1"),
        (r"0 \le x_1, x_2", "x1 >= 0; x2 >= 0"),
        (r"st \quad x_1 \ge 0 \ int \\ x_2 \gtrless 0", "x1 >= 0; x1 integer"),
        (r"x_i \le 1 \text{ for i = 2}", "x2 <= 1"),
        (r"x_1 \in \mathbb R^{\ge 0}", "x1 >= 0"),
        (r"x_1 \ge 0 \\ x_2 \ge 0 \\ \text{and integer}", "x1, x2 >= 0; x1, x2 integer"),
        (r"x_1 \ge 0 \\ x_2 \ge 0 \text{ and integer}", "x1, x2 >= 0; x2 integer"),
        (r"x_1 \le 4 \\ -x_1 \\ -x_2 \le 3", "x1 <= 4; -x1 - x2 <= 3"),
        (r"x_1 \le 4 & y_1 \\ x_2 \le 3 \qquad \lambda \\ x_2 \ge 1 : \mu_2", "x1 <= 4; 1 <= x2 <= 3"),
        (r"C1) \ x_1 \le 4 \quad (*) \\ x_2 \le 3 \dots (2) \\ x_2 \ge 1 \text{ h}", "x1 <= 4; 1 <= x2 <= 3"),
        (r"x_i \le 30\%,\ i = \overline{1,2}", "x1, x2 <= 0.3"),
        (r"x_1 \text{ integer and } \ge 0, x_2 \text{ 0-1}", "x1 >= 0; x1 integer; x2 binary"),
        (r"x \in X \\ X = \{x \in \mathbb Z^2 : x_1, x_2 \le 1\}", "x1, x2 <= 1; x1, x2 integer"),
        (r"SA + SB \le 1 \\ SA, SB \ge 0", "SA + SB <= 1; SA, SB >= 0"),
        (r"x_1 = x_2 = 1", "x1 = x2; x2 = 1"),
        (r"x_i \le 3y_i,\ y_i \in \{0,1\}", "x1 <= 3*y1; x2 <= 3*y2; y1, y2 binary"),
        (r"x_i - x_j \le 1 \quad \forall i, j \in \{1,2\}, i \ne j", "x1 - x2 <= 1; x2 - x1 <= 1"),
        (r"\forall i \in [2]: x_i \le i", "x1 <= 1; x2 <= 2"),
        (r"y_{12} + y_{23} \le 1 \\ y_{ij} \ge 0", "y12 + y23 <= 1; y12 >= 0; y23 >= 0"),
        (r"x_t + x_c \le 1", '"x_t" + "x_c" <= 1'),
        (r"\sum_i x_i \le 4 \\ x_2 + x_3 \ge 1", "x1 + x2 + x3 <= 4; x2 + x3 >= 1"),
        (r"x_1 + \dots + x_4 = 1", "x1 + x2 + x3 + x4 = 1"),
        (r"\|x\|_2^2 \le 4, \max_i x_i \le 1", "x1^2 + x2^2 <= 4; max(x1, x2) <= 1"),
        (r"x_1 \le 5 (1 - x_2)", "x1 <= 5 - 5*x2"),
        (r"x_1 + \text{stock} \le 2\,\text{stock}", "x1 <= stock"),
        (r"2{,}5x_1 + 0,75x_2 \le 10,5", "2.5*x1 + 0.75*x2 <= 10.5"),
        (r"1,500x_1 + 12{,}000x_2 \le 1\,200\,000", "1500*x1 + 12000*x2 <= 1200000"),
        (r"x_1 \le \$1.234,50", "x1 <= 1234.5"),
        (r"x_1 \le 1 \text{ or } x_2 \le 1", "either x1 <= 1 or x2 <= 1"),
        (r"y \ge 0 \quad \text{(its row is } = \text{ here)}", "y >= 0"),
    ],
)  # fmt: skip
def test_rows_mean_what_a_lecturer_means(rows, plain):
    problem = parse(rf"\begin{{align}} \min x_1 + x_2 \\ {rows} \end{{align}}", name="a.tex")
    assert meaning(problem) == plainly(f"min x1 + x2; {plain}")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (r"x_1 + \foo{2} \le 1", r"\\foo is not known"),
        (r"x_1 + x_2", "is not a constraint"),
        (r"x_1 + 2, x_2 \le 1", "is not a constraint"),
        (r"x_1 \le 5 (x_2)", "a label or a factor"),
        (r"x_1 \le 5 \text{ million}", "million"),
        (r"x_1 \le 3 \text{ kg} + x_2", "kg"),
        (r"x_1 \le 5 \text{ if } x_2 = 1", "cannot have a condition"),
        (r"x_1 \le 5 \text{ for } y = 1", "is used by no"),
        (r"x_1 \le 40 kg", "a unit or a variable"),
        (r"x_i \le 1 \ \forall i \text{ odd}", "odd"),
        (r"x_1 \le 4 & x_2", "a label or a factor"),
        (r"x_1 \le 4 \quad x_2 + 1", "how this belongs"),
        (r"x_1 \le 4\,\mathrm{h}", "a unit or a variable"),
        (r"x_1 \ne 2", "cannot be a constraint"),
        (r"x_1 \le 2 \ge x_2", "point both ways"),
        (r"x_1 = 2,5", "a decimal or a list"),
        (r"x_1 \le 2,5x_2 \le 4", "a decimal point or the end"),
        (r"0,5x_1 \le 2,500", "a decimal or thousands"),
        (r"x_1 + x_2 \le 4 \text{ integer}", "which variables"),
        (r"c_1x_1 \le 4", "c1 has no value"),
        (r"Ax \le b", "A has no value"),
        (r"c^\top x \le 4", "entries are not given"),
        (r"g(x) \le 0", "not a known function"),
        (r"x_1 + x_3^s = 4", "a label or an exponent"),
        (r"x \in P", "is not known"),
        (r"x_j \in \mathbb Z, j \in J", "is not given"),
        (r"y_{1,2} + y_{12} \le 1", "also written"),
        (r"\text{at most one of the $x_i$ can be nonzero}", "cannot stand"),
        (r"x_1 = \begin{cases} 1 & x_2 > 0 \\ 0 \end{cases}", "cannot stand inside a formula"),
        (r"x_1 \le \frac{1}{2", "never closed"),
    ],
)
def test_what_is_in_doubt_is_refused_where_it_stands(rows, message):
    with pytest.raises(InputError, match=message) as refusal:
        parse(f"\\begin{{align}} \\min x_1 + x_2 \\\\\n{rows}\n\\end{{align}}", name="a.tex")
    assert refusal.value.place.line == 2


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (r"\[ \min x \text{ s.t. } x > 0 \]", "strict inequality"),
        (r"\[ \min x \text{ s.t. } x \ge 1 \] Later we add $x \le 4$.", "is not read as part"),
        (
            r"$\min x$ s.t. $x \ge 1$. Suppose all variables are integers here.",
            "is not read as part",
        ),
        (
            r"\[ \min x \\ \text{only two can be chosen} \\ x \ge 1 \]",
            "are not read as a constraint",
        ),
        (r"\[ \min x \] \input{rows}", "was not read"),
        (r"\[ \min_x ax^2 + x \]", "parameters: a"),
    ],
)
def test_nothing_is_passed_over_in_silence(text, note):
    assert any(note in found for found in parse(text, name="a.tex").notes)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"Minimise $f(x,y) = x^2 + y^2$ on the line $x + y = 2$.", "min x^2 + y^2; x + y = 2"),
        (r"Maximise $xy$ given that $x + y = 2$ and $x \ge 0$.", "max x*y; x + y = 2; x >= 0"),
        (r"Let $f(x) = x^3$. Find the minimum of $f$ on $[0, 2]$.", "min x^3; 0 <= x <= 2"),
        (r"Minimizing $x + y$ over the region returns $(x, y) = (0, 0)$.", "min x + y"),
        (
            r"$\max x$ \\ Subject to: \\ $x \le 4$ \\ Non-negativity: $x \ge 0$",
            "max x; 0 <= x <= 4",
        ),
        (
            r"Let $S = \{(x, y) \mid x, y \le 1\}$. Solve $\max_{(x, y) \in S} x + y$.",
            "max x + y; x, y <= 1",
        ),
    ],
)
def test_problems_in_sentences(text, plain):
    assert meaning(parse(text, name="a.tex")) == plainly(plain)


def test_a_remark_in_brackets_names_its_row():
    problem = parse(r"$$\min x + y \\ x + y \ge 1 \quad \text{(oven 2)} \\ y \le 2x$$")
    assert [constraint.name for constraint in problem.constraints] == ["oven 2", ""]


def test_a_condition_on_a_parameter_is_an_assumption():
    problem = parse(r"\[ \min_x ax^2 + x \] where $a > 0$.")
    assert meaning(problem) == plainly("param a > 0; min a*x^2 + x")


def test_values_from_a_solution_are_not_taken_as_data():
    text = r"\[ \max 9 - s \\ x = 4 - 2s \] We stop. Then, with $s = 0$, the value is 9."
    assert meaning(parse(text)) == plainly("max 9 - s; x = 4 - 2*s")


def test_each_problem_takes_its_own_data():
    problem = r"\[ \max c^T x \text{ s.t. } x \le 1 \] where $c = (%d, 1)$. "
    problems = parse_all(problem % 2 + problem % 3)
    assert [meaning(p) for p in problems] == [
        plainly(f"max {c}*x1 + x2; x1 <= 1; x2 <= 1") for c in (2, 3)
    ]


def test_several_problems_are_listed_and_chosen_by_number():
    text = "1. Minimize $x$ subject to $x \\ge 1$.\n2. Maximize $y$ subject to $y \\le \\oops$.\n"
    with pytest.raises(InputError, match=r"(?s)2 problems.*2\. line 2: Maximize.*--problem N"):
        parse(text, name="a.md")
    assert meaning(parse(text, 1, "a.md")) == plainly("min x; x >= 1")
    with pytest.raises(InputError, match="oops"):
        parse(text, 2, "a.md")
    with pytest.raises(InputError, match="2 problems"):
        parse(text, 3, "a.md")


def test_a_primal_and_a_dual_side_by_side_are_two_problems():
    text = r"\begin{align} \max\ & 2x & \min\ & 4y \\ & x \le 4 & & y \ge 2 \end{align}"
    assert [meaning(p) for p in parse_all(text, "a.tex")] == [
        plainly("max 2*x; x <= 4"),
        plainly("min 4*y; y >= 2"),
    ]
