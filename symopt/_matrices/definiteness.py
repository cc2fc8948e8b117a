"""The definiteness of a matrix: one verdict, or how it depends on the symbols in the matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from sympy import Expr, ImmutableMatrix, Poly, S, Symbol

from symopt._algebra.conditions import Comparison, Condition, defined_where
from symopt._algebra.matrices.entries import is_symmetric, shortest, tidied
from symopt._algebra.matrices.ldl import LDL, Definiteness, ldl
from symopt._algebra.matrices.minors import Minor, definiteness_by_minors, principal_minors
from symopt._algebra.zero import sign
from symopt._matrices.frame import answer, given, require_square
from symopt._matrices.notation import letter
from symopt._matrices.sign_tests import Argument, MinorTest, Witnesses, definiteness_steps
from symopt._model.blocks import Block, Equation, Sentence, display, say, series
from symopt._model.certificates import Certificate
from symopt._model.certificates.matrix import Congruence, PrincipalMinors, rows_of
from symopt._model.errors import InputError
from symopt._model.maths import Frac, Maths, formula, joined
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.spelling import ROOT_VARIABLE
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_PATIENCE = 3.0  # seconds for each attempt to prove the signs of symbolic entries
_LARGEST_SYMBOLIC = 6  # the order above which there are too many principal minors to list


@dataclass(frozen=True)
class SymmetricPart(Step):
    matrix: ImmutableMatrix
    original: Symbol
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The matrix is not symmetric. Its quadratic form is that of its symmetric part, so we "
            "test that instead:"
        )
        half = formula("{} = {}", self.name, Frac(formula("{0} + {0}^T", self.original), 2))
        yield display(Equation(half, "=", self.matrix))


@dataclass(frozen=True)
class MinorConditions(Step):
    """The minors of a matrix whose definiteness depends on the symbols in it."""

    minors: tuple[Minor, ...]
    by_ranges: bool  # the answer lists the ranges of the only symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("The principal minors, named by their rows, are")
        yield display(*(Equation(_delta(minor), "=", minor.value) for minor in self.minors))
        if self.by_ranges:
            yield say("Their signs change only at their zeros, so one value in each range decides.")
            return
        yield say(
            "By Sylvester's criteria, the leading minors decide whether the matrix is definite, "
            "and all the minors whether it is semidefinite."
        )


def definiteness(
    matrix: ImmutableMatrix,
    budget: Budget,
    *,
    by: Argument | None = None,
    on: tuple[Constraint, ...] = (),
) -> Derivation:
    require_square(matrix, "a definiteness")
    name = letter("AMP", matrix)
    steps: list[Step] = [given("We test the definiteness of", {name: matrix})]
    if on:
        _require_possible(on, matrix, budget)
        steps.append(Remark(say("We assume that {}.", series(on))))
    symmetric = matrix
    if not is_symmetric(matrix):
        symmetric, original, name = tidied((matrix + matrix.T) / 2), name, letter("STU", matrix)
        steps.append(SymmetricPart(symmetric, original, name))
    certificate: Certificate | None
    if factors := _factors(symmetric, on, budget):
        values, certificate = _decided(matrix, factors, on)
        zero = Remark(say("Being zero, it is negative semidefinite too."))
        steps += [
            *definiteness_steps(factors, name, by),
            *[zero] * (not any(factors.signs)),
            answer(_verdict(name, factors.verdict.value)),
            Witnesses(factors, name),
        ]
    else:
        values, certificate = _by_minors(matrix, symmetric, on, budget, name, steps)
    return Derivation("Definiteness", tuple(steps), values, certificate)


def _factors(matrix: ImmutableMatrix, on: tuple[Constraint, ...], budget: Budget) -> LDL | None:
    if not matrix.free_symbols:
        return ldl(matrix)
    from symopt._algebra.signs.domain import Domain

    domain = Domain((*on, *defined_where(*matrix)), budget.within(_PATIENCE))
    factors = ldl(matrix, domain.sign)
    if factors is None or domain.unproved_definition(*factors.lower, *factors.pivots):
        return None
    return factors


def _decided(
    matrix: ImmutableMatrix, factors: LDL, on: tuple[Constraint, ...]
) -> tuple[dict[str, object], Certificate]:
    indefinite = factors.verdict is Definiteness.INDEFINITE
    up, down = (factors.witness(1), factors.witness(-1)) if indefinite else (None, None)
    counts = {"positive": 1, "zero": 0, "negative": -1}
    values: dict[str, object] = {
        "verdict": factors.verdict.value,
        "inertia": {word: factors.signs.count(s) for word, s in counts.items()},
        "witnesses": {"positive": up, "negative": down} if indefinite else None,
    }
    positive, negative = (None if v is None else tuple(v) for v in (up, down))
    lower = rows_of(factors.lower)
    return values, Congruence(rows_of(matrix), lower, factors.pivots, positive, negative, on)


def _by_minors(
    matrix: ImmutableMatrix,
    symmetric: ImmutableMatrix,
    on: tuple[Constraint, ...],
    budget: Budget,
    name: Symbol,
    steps: list[Step],
) -> tuple[dict[str, object], Certificate | None]:
    """For a matrix whose pivots have no fixed signs. The working is added to `steps`."""
    from symopt._algebra.signs.domain import Domain

    if matrix.rows > _LARGEST_SYMBOLIC:
        steps.append(Remark(say("The signs of the pivots could not be proved.")))
        return {"verdict": "unknown"}, None
    domain = Domain((*on, *defined_where(*matrix)), budget.within(_PATIENCE))
    minors = tuple(Minor(m.rows, shortest(m.value)) for m in principal_minors(symmetric))
    values: dict[str, object] = {"principal_minors": tuple(minor.value for minor in minors)}
    verdict, breakpoints = "unknown", None
    for way in (1, -1):
        if all(domain.nonnegative(way ** len(m.rows) * m.value) for m in minors):
            found = Definiteness.of((way, 0))
            steps.append(MinorTest(symmetric, minors, "all", found, name))
            verdict = found.value
            break
    else:
        even = (m for m in minors if len(m.rows) % 2 == 0)
        if negative := next((m for m in even if domain.positive(-m.value)), None):
            steps.append(
                MinorTest(symmetric, (negative,), "offending", Definiteness.INDEFINITE, name)
            )
            verdict = Definiteness.INDEFINITE.value
    lines = [_verdict(name, verdict)]
    if verdict == "unknown":
        breakpoints = None if on or defined_where(*matrix) else _breakpoints(minors)
        pieces = () if breakpoints is None else _pieces(minors, breakpoints)
        steps.append(MinorConditions(minors, bool(pieces)))
        lines = list(_ranges(pieces, *_symbols(minors)) if pieces else _criteria(minors))
        values |= {"ranges": pieces} if pieces else {}
        verdict = "conditional" if _symbols(minors) else verdict
    steps.append(answer(*lines))
    listed = tuple(minor.value for minor in minors)
    certificate = PrincipalMinors(rows_of(matrix), listed, verdict, on, breakpoints)
    return {"verdict": verdict} | values, certificate


def _symbols(minors: Sequence[Minor]) -> set[Symbol]:
    return set().union(*(minor.value.free_symbols for minor in minors))


def _breakpoints(minors: Sequence[Minor]) -> tuple[Expr, ...] | None:
    """The real roots of the minors, if they are rational polynomials in one symbol."""
    symbols = _symbols(minors)
    if len(symbols) != 1 or not all(minor.value.is_polynomial() for minor in minors):
        return None
    polynomials = [Poly(minor.value, *symbols) for minor in minors if minor.value != 0]
    if not all(p.domain.is_ZZ or p.domain.is_QQ for p in polynomials):
        return None
    roots = {root for p in polynomials for root in Poly(p.all_coeffs(), ROOT_VARIABLE).real_roots()}
    return tuple(sorted(roots, key=lambda root: root.evalf(60)))


def _pieces(minors: Sequence[Minor], breakpoints: tuple[Expr, ...]) -> tuple[dict[str, Expr], ...]:
    """The open intervals between the breakpoints, and the breakpoints themselves, in order."""
    (a,) = _symbols(minors)
    ends = [None, *(end for point in breakpoints for end in (point, point)), None]
    pieces = []
    for low, high in pairwise(ends):
        known = [end + shift for end, shift in ((low, 1), (high, -1)) if end is not None]
        sample = sum(known) / len(known) if known else S.Zero
        signs = [(len(m.rows), sign(m.value.xreplace({a: sample})) or 0) for m in minors]
        pieces.append({"from": low, "to": high, "verdict": definiteness_by_minors(signs).value})
    return tuple(pieces)


def _ranges(pieces: tuple[dict[str, Expr], ...], *symbols: Symbol) -> Iterator[Maths]:
    """Each verdict with its range, in which neighbouring pieces are joined."""
    for verdict, group in groupby(pieces, key=lambda piece: piece["verdict"]):
        run, where = list(group), formula("{}", symbols[0])
        low, high = run[0]["from"], run[-1]["to"]
        if low is None and high is None:
            where = formula("{} ∈ ℝ", where)
        elif low == high:
            where = formula("{} = {}", where, low)
        else:
            if low is not None and high is None:
                where = formula("{} ≥ {}" if run[0]["to"] == low else "{} > {}", where, low)
            elif low is not None:
                where = formula("{} ≤ {}" if run[0]["to"] == low else "{} < {}", low, where)
            if high is not None:
                where = formula("{} ≤ {}" if run[-1]["from"] == high else "{} < {}", where, high)
        yield formula("{}  {}", f"{verdict.capitalize()} for", where)


def _criteria(minors: Sequence[Minor]) -> Iterator[Maths]:
    leading = [minor for minor in minors if minor.rows[-1] == len(minor.rows) - 1]
    for way, word in ((1, "Positive"), (-1, "Negative")):
        yield joined(say("{} definite {}", word, _when(leading, way, ">")).parts, "")
        yield joined(say("{} semidefinite {}", word, _when(minors, way, ">=")).parts, "")
    yield "Indefinite otherwise"


def _when(minors: Sequence[Minor], way: int, relation: Comparison) -> Maths | Sentence:
    conditions = [Condition(way ** len(m.rows) * m.value, relation) for m in minors]
    fixed = [(c, sign(c.expression)) for c in conditions]
    if any(found is not None and not c.allows(found) for c, found in fixed):
        return "never"
    shown = dict.fromkeys(c.shown() for c, found in fixed if found is None)
    return say("exactly when {}", series(shown)) if shown else "always"


def _require_possible(on: tuple[Constraint, ...], matrix: ImmutableMatrix, budget: Budget) -> None:
    from symopt._algebra.smt import decide

    if decide([*on, *defined_where(*matrix)], budget.within(2)).possible is False:
        raise InputError("no values of the symbols meet these assumptions")


def _delta(minor: Minor) -> Maths:
    return formula("Δ_{}", joined((i + 1 for i in minor.rows), ","))


def _verdict(name: Symbol, verdict: str) -> Maths:
    return formula("{} {}", name, f"is {verdict}.")
