"""Definiteness, from a congruence with a diagonal matrix or from the principal minors."""

from itertools import combinations, pairwise

from sympy import Expr, ImmutableMatrix, Poly, S, diag

from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.matrices.ldl import Definiteness
from symopt._algebra.matrices.minors import definiteness_by_minors
from symopt._algebra.zero import sign
from symopt._model.certificates.matrix import Congruence, PrincipalMinors
from symopt._model.errors import RejectedError
from symopt._model.outcomes import Established
from symopt._runtime.budget import Budget
from symopt._verify.matrix.basics import (
    column_of,
    determinant_of,
    matrix_of,
    require,
    require_zero,
    square_of,
)


class _Signs:
    """Signs that hold for all the values that a certificate allows its symbols."""

    def __init__(self, certificate: Congruence | PrincipalMinors, budget: Budget) -> None:
        entries = [entry for row in certificate.matrix for entry in row]
        self.conditions = (*map(Condition.of, certificate.assumptions), *defined_where(*entries))
        self.budget = budget
        self.trusted: set[str] = set()

    def proves(self, goal: Condition) -> bool:
        if (found := sign(goal.expression)) is not None:
            return goal.allows(found)
        from symopt._algebra.signs.domain import Domain

        domain = Domain(self.conditions, self.budget)
        proofs = [domain.prove(c) for c in (*defined_where(goal.expression), goal)]
        self.trusted.update(name for proof in proofs if proof for name in proof.trusted)
        return all(proofs)

    def of(self, value: Expr, what: str) -> int:
        for found, goal in ((1, Condition(value, ">")), (-1, Condition(-value, ">"))):
            if self.proves(goal):
                return found
        require(self.proves(Condition(value, "=")), f"the sign of {what} is not proved")
        return 0


def congruence(certificate: Congruence, budget: Budget) -> Established:
    A, signs = square_of(certificate.matrix), _Signs(certificate, budget)
    L, pivots = matrix_of(certificate.lower, A.shape), column_of(certificate.pivots, A.rows)
    differences = (A + A.T) / 2 - L * diag(*pivots) * L.T
    require(all(signs.proves(Condition(d, "=")) for d in differences), "L D L^T is not the matrix")
    require(all(map(signs.proves, defined_where(*L))), "L is not defined throughout")
    require(signs.of(determinant_of(L), "det L"), "L is singular")
    found = tuple(signs.of(pivot, "a pivot") for pivot in pivots)
    verdict, witnesses = Definiteness.of(found), {}
    if verdict is Definiteness.INDEFINITE:
        for word, wanted in (("positive", 1), ("negative", -1)):
            v = witnesses[word] = column_of(getattr(certificate, word) or (), A.rows)
            value = signs.of((v.T * A * v)[0], "the form at a witness")
            require(value == wanted, f"the form is not {word} at its witness")
    inertia = {"positive": found.count(1), "zero": found.count(0), "negative": found.count(-1)}
    values = {"verdict": verdict.value, "inertia": inertia, "witnesses": witnesses or None}
    return Established(tuple(sorted(signs.trusted)), values)


def principal_minors(certificate: PrincipalMinors, budget: Budget) -> Established:
    A, signs = square_of(certificate.matrix), _Signs(certificate, budget)
    require(len(certificate.minors) == 2**A.rows - 1, "some principal minors are missing")
    symmetric = ImmutableMatrix((A + A.T) / 2)
    subsets = [list(rows) for k in range(A.rows) for rows in combinations(range(A.rows), k + 1)]
    minors = list(zip(map(len, subsets), certificate.minors, strict=True))
    for rows, (_, minor) in zip(subsets, minors, strict=True):
        require_zero([determinant_of(symmetric.extract(rows, rows)) - minor], "a minor is wrong")
    ways = {"positive semidefinite": 1, "negative semidefinite": -1}
    if certificate.verdict in ways:
        goals = (Condition(ways[certificate.verdict] ** order * minor) for order, minor in minors)
        require(all(map(signs.proves, goals)), "the sign of a minor is not proved")
    elif certificate.verdict == "indefinite":
        goals = (Condition(-minor, ">") for order, minor in minors if order % 2 == 0)
        require(any(map(signs.proves, goals)), "no minor of even order is proved negative")
    else:
        has_symbols = any(minor.free_symbols for _, minor in minors)
        allowed = ("unknown", "conditional") if has_symbols else ("unknown",)
        require(certificate.verdict in allowed, "principal minors do not prove this verdict")
    values: dict[str, object] = {"verdict": certificate.verdict}
    values["principal_minors"] = certificate.minors
    if certificate.breakpoints is not None:
        require(not signs.conditions, "ranges are for a matrix that is defined throughout")
        values["ranges"] = _ranges(minors, certificate.breakpoints)
    return Established(tuple(sorted(signs.trusted)), values)


def _ranges(minors: list[tuple[int, Expr]], points: tuple[Expr, ...]) -> tuple[object, ...]:
    """No minor changes sign between breakpoints, so one value in each range decides."""
    symbols = set().union(*(minor.free_symbols for _, minor in minors))
    require(len(symbols) == 1, "ranges are for one symbol")
    require(all(sign(b - a) == 1 for a, b in pairwise(points)), "the breakpoints are out of order")
    (a,) = symbols

    def sign_at(minor: Expr, value: Expr) -> int:
        if (found := sign(minor.xreplace({a: value}))) is None:
            raise RejectedError("the sign of a minor is not proved")
        return found

    for minor in {minor for _, minor in minors if minor.has(a)}:
        require(minor.is_polynomial(a), "ranges are for polynomials")
        p = Poly(minor, a)
        require(p.domain.is_ZZ or p.domain.is_QQ, "ranges are for rational coefficients")
        listed = sum(sign_at(minor, point) == 0 for point in points)
        require(p.sqf_part().count_roots() == listed, "a root of a minor is not a breakpoint")
    ranges = []
    for low, high in pairwise([None, *(end for point in points for end in (point, point)), None]):
        known = [end + shift for end, shift in ((low, 1), (high, -1)) if end is not None]
        sample = sum(known) / len(known) if known else S.Zero
        verdict = definiteness_by_minors([(k, sign_at(minor, sample)) for k, minor in minors])
        ranges.append({"from": low, "to": high, "verdict": verdict.value})
    return tuple(ranges)
