"""From a point of floats to a candidate that is exact, or else rigorously enclosed."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from flint import arb, ctx
from sympy import Expr, S, Symbol

from symopt._algebra.balls import ball, to_enclosure
from symopt._algebra.programs.lifting import Lifting
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.sites import is_kkt_point
from symopt._model.certificates.nonlinear import EnclosedSite
from symopt._model.numbers import to_sympy
from symopt._nonlinear import closed_forms, recognition
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.newton import polished, regular_part
from symopt._nonlinear.search import Guess
from symopt._runtime.budget import Budget

_TOLERANCES = (3e-2, 1e-3, 1e-5, 1e-8)
_BITS, _ALGEBRAIC_BITS = 640, 2560


def refined(program: Program, guess: Guess, budget: Budget) -> Candidate | None:
    """A KKT point near the guess if there is one, and otherwise a feasible point."""
    rounded = []
    for candidate in _roundings(program, guess):
        if candidate.is_kkt and _is_as_good(candidate, guess):
            return candidate
        rounded.append(candidate)
    strong = tuple(guess.weights)
    for active in dict.fromkeys([strong, tuple(sorted({*strong, *guess.active}))]):
        found = _solved(program, guess, active, budget)
        if found and _is_as_good(found, guess):
            return found
    good = (candidate for candidate in rounded if _is_as_good(candidate, guess))
    return next(good, None) or min(rounded, key=lambda candidate: candidate.decimal, default=None)


def _is_as_good(candidate: Candidate, guess: Guess) -> bool:
    return candidate.decimal <= guess.value + 1e-4 * (1e-2 + abs(guess.value))


def _roundings(program: Program, guess: Guess) -> Iterator[Candidate]:
    points = (tuple(recognition.simplest_near(x, t) for x in guess.x) for t in _TOLERANCES)
    for coordinates in dict.fromkeys(points):
        point = ExactPoint(dict(zip(program.variables, map(to_sympy, coordinates), strict=True)))
        if candidate := Candidate.exact(program, point, list(guess.weights)):
            yield candidate


def _solved(
    program: Program, guess: Guess, active: tuple[int, ...], budget: Budget
) -> Candidate | None:
    """By Newton's method on the Lagrange equations. On a continuum, some coordinates are pinned."""
    equations, unknowns = program.system(active)
    numbers = [*guess.x, *(guess.weights.get(i, 0.0) for i in active)]
    start = dict(zip(unknowns, map(arb, numbers), strict=True))
    if solution := polished(equations, start, _BITS, {}):
        site = EnclosedSite(active, tuple(_short(solution[x]) for x in unknowns))
        found = _exact(program, equations, solution, {}, budget) or Candidate.enclosed(
            program, site
        )
        if found:
            return found
    regular, free = regular_part(equations, start)
    for tolerance in _TOLERANCES[:3] if len(free) < len(unknowns) else ():
        loose = (x for x in unknowns if x not in free)
        pins = {x: recognition.simplest_near(float(start[x]), tolerance) for x in loose}
        solution = polished(regular, start, _BITS, pins)
        if solution and (found := _exact(program, regular, solution, pins, budget)):
            return found
    return None


def _exact(
    program: Program,
    equations: Sequence[Expr],
    solution: dict[Symbol, arb],
    pins: Mapping[Symbol, Fraction],
    budget: Budget,
) -> Candidate | None:
    if any(ball(g, solution) > 1e-10 for g in program.inequalities):
        return None
    likely = [i for i, y in enumerate(program.multipliers) if y in solution and solution[y] > 1e-30]
    is_algebraic = Program(tuple(solution), S.Zero, tuple(equations)).is_algebraic
    if is_algebraic and (point := _algebraic(program, equations, solution, pins)):
        candidate = Candidate.exact(program, point.simplified(), likely)
        if candidate and candidate.is_kkt:
            return candidate
    if is_algebraic and all(f.is_rational_function() for f in equations):
        return None
    forms = {x: recognition.closed_form(value, _BITS) for x, value in solution.items()}
    known = {x: form for x, form in forms.items() if form is not None}
    if not known.keys() >= set(program.variables):
        near = {x: _short(value) for x, value in solution.items()}
        known = closed_forms.solved(equations, near, known, budget) or {}
    if not known:
        return None
    candidate = Candidate.exact(
        program, ExactPoint({x: known[x] for x in program.variables}), likely
    )
    is_proved = candidate and candidate.is_kkt and is_kkt_point(program, candidate.point)
    return candidate if is_proved else None


def _algebraic(
    program: Program,
    equations: Sequence[Expr],
    solution: dict[Symbol, arb],
    pins: Mapping[Symbol, Fraction],
) -> ExactPoint | None:
    lifting = Lifting(program.variables, program.functions)
    for function in program.functions:
        lifting.lifted(function)
    for bits in (_BITS, _ALGEBRAIC_BITS):
        if (finer := polished(equations, solution, bits, pins)) is None:
            break
        with ctx.workprec(bits + 64):
            radicals = [ball(radical, finer).mid() for radical in lifting.radicals.values()]
        if point := recognition.in_one_field(
            {x: finer[x] for x in program.variables}, radicals, bits
        ):
            return point
    return None


def _short(value: arb) -> Fraction:
    """To 45 decimal places."""
    bounds = to_enclosure(value.mid())
    return round(bounds.midpoint, 45) if bounds else Fraction(0)
