"""The checker must reject each rule whose conditions fail, however plausible it looks."""

from dataclasses import replace

import pytest
from sympy import Max, Min, S, exp, log, sqrt

from symopt._model.certificates.convexity import (
    Affine,
    Argument,
    Chord,
    Composition,
    ConvexSet,
    Cut,
    Elimination,
    Evidence,
    FunctionVerdict,
    Gauge,
    Hessian,
    Interior,
    Maximum,
    Midpoints,
    Norm,
    Perspective,
    Piece,
    SetVerdict,
    Slopes,
    Sum,
)
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.problem import Constraint
from symopt._read.values import read_constraints
from symopt._runtime.budget import Budget
from symopt._verify.convexity import check_convex, establish
from tests.convexity.asking import ask

x, y, t = map(symbol, "xyt")
one, zero, two = S.One, S.Zero, S(2)
MINORS = Hessian("minors")
square = Piece(x**2, MINORS)


def line(function):
    return Piece(S(function), Affine())


FORGERIES = {
    "a curved function called affine": (x**3, "", Affine()),
    "nonnegative leading minors only": (-(y**2) + x, "", MINORS),
    "a zero pivot with a row left": (x * y, "", Hessian("pivots")),
    "false eigenvalues": (x * y, "", Hessian("eigenvalues", (one, one))),
    "too few eigenvalues": (x**2 - y**2, "", Hessian("eigenvalues", (two,))),
    "semidefinite called definite": ((x + y) ** 2, "", Hessian("minors", definite=True)),
    "a Hessian across a kink": (x**2 - abs(x), "", MINORS),
    "a Hessian across a pole": (1 / x**2, "", MINORS),
    "a negative weight": (-(x**2), "", Sum((-one,), (square,))),
    "a weight that varies": (x**2 * y**2, "", Sum((y**2,), (square,))),
    "a sum that is another function": (x**3, "", Sum((one,), (square,))),
    "more weights than pieces": (x**2, "", Sum((one, one), (square,))),
    "a minimum called a maximum": (Min(x, y), "", Maximum((line(x), line(y)))),
    "a concave branch": (Max(-(x**2), y), "", Maximum((Piece(-(x**2), MINORS, True), line(y)))),
    "a norm with a power below one": (
        (sqrt(x) + sqrt(y)) ** 2, "x >= 0, y >= 0", Norm(S.Half, (one, one), (line(x), line(y))),
    ),
    "a norm of what may be negative": (
        abs(x**2 - 1), "", Norm(one, (one,), (Piece(x**2 - 1, MINORS),)),
    ),
    "an outer function that is not monotone": (
        (x**2 - 1) ** 2, "", Composition(t**2, (t,), (), MINORS, (Piece(x**2 - 1, MINORS),)),
    ),
    "a range that is not kept": (
        x**3, "", Composition(t**3, (t,), (Constraint(t, ">=", zero),), MINORS, (line(x),)),
    ),
    "a variable hidden in the outer function": (
        x * y, "", Composition(t * y, (t,), (), Affine(), (line(x),)),
    ),
    "a slope that drops": (-abs(x), "", Slopes(x, (zero,), (line(x), line(-x)))),
    "a slope that drops across a line": (
        Min(x, y), "", Slopes(x - y, (zero,), (line(x), line(y))),
    ),
    "a root that is too deep": (abs(x) ** S.Half, "", Gauge(square, two, one / 4)),
    "a gauge of what is not homogeneous": (
        sqrt(x**4 + x**2), "", Gauge(Piece(x**4 + x**2, MINORS), S(4), S.Half),
    ),
    "an interior that is empty": (-(x**2), "y <= 0, y >= 0", Interior((zero, zero), MINORS)),
    "an equality that is not there": (x * y, "", Elimination(MINORS)),
    "a perspective of what is not homogeneous": (x**2 * y, "y > 0", Perspective(y, MINORS)),
    "midpoints that fail": (Min(x**2, one), "", Midpoints()),
    "a function that is undefined somewhere": (-log(x), "x >= 0", MINORS),
    "a domain that is not convex": (x**2, "x^2 >= 1", MINORS),
}  # fmt: skip


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_rule_is_rejected(name):
    f, on, rule = FORGERIES[name]
    with pytest.raises(RejectedError):
        check_convex(Argument(rule), f, [x, y], read_constraints(on) if on else (), Budget())


def test_strictness_is_not_taken_on_trust():
    rule = Hessian("minors", curved_at=(zero, zero))
    assert check_convex(Argument(rule), x**4 + y**2 + x**2, [x, y], (), Budget()) == (True, ())
    assert check_convex(Argument(rule), exp(x + y), [x, y], (), Budget()) == (False, ())


@pytest.mark.parametrize(
    "chord",
    [
        Chord((one,), (two,)),
        Chord((-two,), (zero,)),
        Chord((one,), (one,)),
        Chord((one, one), (two, two)),
        Chord((y,), (two,)),
    ],
    ids=["above", "outside", "no length", "too many coordinates", "not a number"],
)
def test_a_false_chord_is_rejected(chord):
    domain = (Constraint(x, ">=", zero),)
    with pytest.raises(RejectedError):
        establish(FunctionVerdict(x**3, (x,), domain, Evidence(not_convex=chord)), Budget())


def test_neither_needs_a_chord_against_each():
    certificate = ask("x^3").certificate
    halved = replace(certificate, evidence=replace(certificate.evidence, not_concave=None))
    assert establish(halved, Budget()).values["verdict"] == "unknown"


def test_a_false_region_or_condition_is_rejected():
    with pytest.raises(RejectedError):
        establish(
            replace(ask("x^3").certificate, semidefinite=read_constraints("x >= 1")), Budget()
        )
    certificate = ask("x^2 + a*x*y + y^2", parameters=["a"]).certificate
    for condition in ("a^2 <= 1", "a^2 <= 9"):
        criterion = replace(certificate.convex, conditions=read_constraints(condition))
        with pytest.raises(RejectedError):
            establish(replace(certificate, convex=criterion), Budget())


@pytest.mark.parametrize(
    "proof",
    [
        ConvexSet(),
        ConvexSet(midpoints=True),
        ConvexSet((Cut(Constraint(x, ">=", one), Affine()),)),
        ConvexSet((Cut(Constraint(x**2, "=", one), MINORS),)),
    ],
)
def test_a_forged_proof_for_a_set_is_rejected(proof):
    with pytest.raises(RejectedError):
        establish(SetVerdict((x,), read_constraints("x^2 = 1"), proof), Budget())
