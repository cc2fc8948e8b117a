"""The frame of every write-up: the problem, the steps, the answer, its proof, and the check."""

from collections.abc import Iterator
from itertools import islice, zip_longest

from symopt._api.answers import Answer, DerivedAnswer
from symopt._model.blocks import (
    Block,
    Boxed,
    Document,
    Heading,
    Sentence,
    Statement,
    Table,
    counted,
    say,
    series,
)
from symopt._model.linear import Sense
from symopt._model.maths import Approx, Maths, Rounded, equals, formula, joined
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value, to_fraction
from symopt._model.outcomes import CrossCheck, Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, explain_all

_CLASSES = {
    "LP": "a linear program (LP)",
    "MILP": "a mixed-integer linear program (MILP)",
    "NLP": "a nonlinear program (NLP)",
    "MINLP": "a mixed-integer nonlinear program (MINLP)",
}
_MOST_IN_THE_BOX = 16
_MOST_LISTED = 60
_MOST_ORDERED = 300
_LONGEST_DENOMINATOR = 10**12


def of_solution(problem: Problem, answer: Answer, detail: Detail) -> Document:
    solution = answer.solution
    blocks = [*_problem(problem), *explain_all(solution.steps, detail)]
    blocks += _answer(problem, solution, detail)
    proof = [*explain_all(solution.proof, detail), *_checked(solution.certificate, answer.trusted)]
    blocks += [Heading("Proof"), *proof] if proof else []
    blocks += _closing(answer)
    order = problem.variables if problem.counts[0] <= _MOST_ORDERED else ()
    return Document(tuple(blocks), problem.title or "Solution", order=order)


def of_derivation(answer: DerivedAnswer, detail: Detail) -> Document:
    derivation = answer.derivation
    checked = list(_checked(derivation.certificate, answer.trusted))
    blocks = [*explain_all(derivation.steps, detail), *[Heading("Checks", 2)] * bool(checked)]
    blocks += [*checked, *(_cross_check(answer.cross_check) if answer.cross_check else ())]
    blocks += _warnings(answer.warnings)
    return Document(tuple(blocks), derivation.title, order=derivation.order)


def disagreement(cross_check: CrossCheck | None) -> tuple[str, ...]:
    if cross_check is None or cross_check.agrees is not False:
        return ()
    found = cross_check.status if cross_check.value is None else cross_check.value
    return (f"{cross_check.solver} disagrees with the exact answer: it gives {found}.",)


def _problem(problem: Problem) -> Iterator[Block]:
    variables, equalities, inequalities = problem.counts
    kind = _CLASSES[problem.classification]
    yield Heading("The problem")
    yield say("We read the problem as")
    yield Statement(problem)
    sizes = [counted(equalities, "equality", "equalities")] * bool(equalities)
    sizes += [counted(inequalities, "inequality", "inequalities")] * bool(inequalities)
    sizes += [counted(len(problem.disjunctions), "disjunction")] * bool(problem.disjunctions)
    yield say(
        "This is {} in {}, with {}, so it has {} of freedom.",
        kind.replace("a mixed-", "an ") if _is_pure(problem) else kind,
        counted(variables, "variable"),
        series(sizes or ["no constraints"]),
        counted(problem.degrees_of_freedom, "degree"),
    )
    yield from (say("{}", _full_sentence(note)) for note in problem.notes)


def _is_pure(problem: Problem) -> bool:
    if problem.linear is not None:
        return all(column.integer for column in problem.linear.columns)
    return len(problem.integers) == len(problem.variables)


def _full_sentence(note: str) -> str:
    return note if note.endswith((".", "?")) else f"{note}."


def _answer(problem: Problem, solution: Solution, detail: Detail) -> Iterator[Block]:
    yield Heading("Answer")
    lines = [_headline(problem, solution)]
    values = solution.details.get("objectives")
    if problem.further_objectives and isinstance(values, tuple):
        lines.append(formula('"Objectives:"  {}', joined(map(Approx, values), ",  ")))
    point = solution.point or {}
    if point and len(point) <= _MOST_IN_THE_BOX:
        coordinates = (equals(symbol(name), Approx(value)) for name, value in point.items())
        lines.append(formula('"at"  {}', joined(coordinates, ",  ")))
    if solution.bound is not None and solution.status in (Status.LOCAL, Status.UNKNOWN):
        side = "below" if problem.sense is Sense.MINIMIZE else "above"
        lines.append(
            formula("{} {}", f"No feasible point has a value {side}", Approx(solution.bound))
        )
    yield Boxed(tuple(lines))
    if len(point) > _MOST_IN_THE_BOX:
        yield from _long_point(solution, detail)
    if solution.status is Status.LOCAL:
        yield say("It is not proved that no other point does better.")
    if solution.status is Status.UNBOUNDED and _lacks_signs(problem):
        yield say(
            "No variable has a sign constraint. If they are all meant to be nonnegative, "
            "say so in the problem, or use the option --nonnegative."
        )


def _headline(problem: Problem, solution: Solution) -> Maths:
    minimizes = problem.sense is Sense.MINIMIZE
    if solution.status is Status.INFEASIBLE:
        return "The problem is infeasible."
    if solution.status is Status.UNBOUNDED:
        limit = "−∞" if minimizes else "+∞"
        return formula(f'"The problem is unbounded: the objective" → {limit}.')
    if solution.details.get("approximate") and solution.objective is None:
        return "Approximate only: the exact optimum is not claimed."
    if (value := solution.objective) is None:
        return "The optimum is unknown."
    lead = {
        Status.OPTIMAL: "Minimum" if minimizes else "Maximum",
        Status.LOCAL: "Best value found",
        Status.UNATTAINED: f"{'Infimum' if minimizes else 'Supremum'}, not attained",
        Status.UNKNOWN: "Optimum unknown; best value found",
    }[solution.status]
    if solution.details.get("approximate"):
        lead = "Approximate optimum"
    if "weights" in solution.details:
        lead += " of the weighted sum"
    elif problem.objective_name:
        return formula("{}  {}", f"{lead}:", equals(symbol(problem.objective_name), Approx(value)))
    about = "≈ " if isinstance(value, Enclosure) else ""
    return formula(f"{{}}  {about}{{}}", f"{lead}:", Approx(value))


def _long_point(solution: Solution, detail: Detail) -> Iterator[Block]:
    point = solution.point or {}
    nonzero = {name: value for name, value in point.items() if to_fraction(value) != 0}
    shown = list(islice(nonzero.items(), None if detail is Detail.FULL else _MOST_LISTED))
    if len(shown) < len(nonzero):
        count = counted(len(nonzero), "variable")
        yield say("These are the first {} of the {} that are not zero.", len(shown), count)
        yield say("Full detail, and the JSON, give them all.")
    else:
        yield say("Every variable that is not listed is zero.")
    if shown:
        yield _in_two_columns([(symbol(name), _short(value)) for name, value in shown])


def _in_two_columns(pairs: list[tuple[Maths, Maths]]) -> Table:
    half = (len(pairs) + 1) // 2
    halves = zip_longest(pairs[:half], pairs[half:], fillvalue=("", ""))
    return Table(("variable", "value") * 2, tuple(left + right for left, right in halves), (2,))


def _short(value: Value) -> Maths:
    """In a long list, a long fraction gives way to its decimal."""
    rational = to_fraction(value)
    if rational is not None and rational.denominator > _LONGEST_DENOMINATOR:
        return formula("≈ {}", Rounded(value, 12))
    return Approx(value)


def _lacks_signs(problem: Problem) -> bool:
    linear = problem.classification in ("LP", "MILP")
    return linear and not any(constraint.sign for constraint in problem.constraints)


def _checked(certificate: object, trusted: tuple[str, ...]) -> Iterator[Sentence]:
    if certificate is not None:
        yield say("A separate checker has confirmed this in exact arithmetic.")
    if trusted:
        yield say("The proof rests on {}, which the checker asked again.", series(trusted))


def _closing(answer: Answer) -> Iterator[Block]:
    if answer.cross_check:
        yield Heading("Numerical check")
        yield from _cross_check(answer.cross_check)
    yield from _warnings(answer.warnings)


def _warnings(warnings: tuple[str, ...]) -> Iterator[Block]:
    for warning in warnings:
        yield from (Heading("Note", 2), say("{}", warning))


def _cross_check(check: CrossCheck) -> Iterator[Sentence]:
    if check.value is not None:
        yield say(
            "In floating point, {} gives {} for {}.",
            check.solver,
            _floats(check.value),
            check.quantity,
        )
    elif check.status in ("infeasible", "unbounded"):
        yield say("In floating point, {} finds the problem {}.", check.solver, check.status)
    elif check.independent:
        yield say("In floating point, {} reaches no verdict.", check.solver)
    if check.exact is not None and check.value is not None:
        yield say("The exact answer rounds to {}.", _floats(check.exact))
    if not check.independent:
        yield say("{} guided the search, so it gives no independent check.", check.solver)
    if check.agrees is False:
        yield say("The two DISAGREE. The exact answer has a proof; floating point has none.")
    elif check.agrees and check.independent:
        gap = say(" to within {}", Rounded(check.difference, 1)) if check.difference else say("")
        yield say("They agree{}.", gap)
    elif check.status == "local" and check.difference:
        yield say("That solver searches only locally, and may stop at a worse point.")


def _floats(values: float | tuple[float, ...]) -> Maths:
    listed = values if isinstance(values, tuple) else (values,)
    shown: list[Maths] = [Rounded(value, 10) for value in listed[:9]]
    return joined(shown + [formula("…")] * (len(listed) > 9))
