"""How reading time grows, and how soon what is too large is refused: docs/limits.md.

Run it as `python benchmarks/reading.py`. Times are the processor's, after the imports.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from symopt._model.errors import InputError
from symopt._read.problems import parse_all

MONTHS = 4  # with five oils, the size of the course's largest model
REFUSED = {
    "9^9^9^9": "minimize x + 9^9^9^9",
    "a macro that calls itself": r"\def\a{\a} $\min \a$",
    "a macro that doubles its argument": r"\def\a#1{\a{#1#1}} $\min \a x$",
    "50,000 brackets": "minimize " + "(" * 50_000 + "x" + ")" * 50_000,
    "a sum to 10^9": r"$\min \sum_{i=1}^{10^9} x_i$",
}


def indexed(months: int) -> str:
    return f"""
        set Oils = 1..5
        set Months = 1..{months}
        param stock[o, 0] = 500 for o in Oils
        var buy[Oils, Months], use[Oils, Months], stock[Oils, Months] >= 0
        maximize sum(150 use[o, t] - 110 buy[o, t] - 5 stock[o, t] for o in Oils, t in Months)
        stock[o, t] = stock[o, t-1] + buy[o, t] - use[o, t] for o in Oils, t in Months
        sum(use[o, t] for o in Oils) <= 450 for t in Months
    """


def rows(months: int) -> list[str]:
    """Much the same model, with every term written out."""
    keys = range(5, 5 * months + 5)
    return [
        "max " + " + ".join(f"150 u_{k} - 110 b_{k} - 5 s_{k}" for k in keys),
        *(f"s_{k} = s_{k - 5} + b_{k} - u_{k}" for k in keys),
        *(f"b_{k}, u_{k}, s_{k} >= 0" for k in keys),
    ]


def aligned(months: int) -> str:
    return "\\begin{align}\n" + " \\\\\n& ".join(rows(months)) + "\n\\end{align}"


def sheet(exercises: int) -> str:
    exercise = r"\section{Next} Let $c = (3, 2)$. Solve $\max c^T x$ s.t. $0 \le x_1, x_2 \le 4$."
    return "\n\n".join([exercise] * exercises)


GROWING: dict[str, Callable[[int], str]] = {
    ".opt, with sets and sums": indexed,
    ".opt, written out": lambda months: "\n".join(rows(months)),
    "LaTeX, written out": aligned,
    "LaTeX, an exercise for each month": sheet,
}


def seconds(read: Callable[[], object]) -> float:
    start = time.process_time()
    read()
    return time.process_time() - start


def refuse(text: str) -> None:
    with suppress(InputError):
        parse_all(text)
        raise AssertionError("this should have been refused")


def main() -> None:
    for write in GROWING.values():
        parse_all(write(1))
    for name, text in REFUSED.items():
        print(f"| {name} | {seconds(partial(refuse, text)):.3f} |")
    for name, write in GROWING.items():
        times = (seconds(partial(parse_all, write(MONTHS * scale))) for scale in (1, 10, 100))
        print(f"| {name} | {' | '.join(f'{each:.3f}' for each in times)} |")


if __name__ == "__main__":
    main()
