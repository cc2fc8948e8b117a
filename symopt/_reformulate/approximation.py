"""The method of piecewise-linear approximation, whose answer is never called optimal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, S

from symopt._algebra.intervals import span
from symopt._linear.notation import at
from symopt._linear.subject import rational
from symopt._model.blocks import Block, say
from symopt._model.certificates.reformulation import Rewritten
from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.maths import Approx
from symopt._model.names import symbol
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Remark, Section, Step
from symopt._reformulate.cases import Part, Solve, Solved
from symopt._reformulate.chain import reformulated
from symopt._reformulate.piecewise import Interpolated, curved_terms, interpolate, short
from symopt._reformulate.rewrite import Names, Restated, rounded_up, substituted
from symopt._reformulate.steps import CarriedOver
from symopt._reformulate.way_back import Chain, value_at
from symopt._runtime.budget import Budget

_MOST_PIECES = 1000
_PROOF = (
    "Only the bound is proved, and that any point given is feasible. The certificate holds the "
    "error of each broken line, and the tree of the problem in which those errors are allowed."
)


@dataclass(frozen=True)
class HowGood(Step):
    """What the answer to the approximation says about the stated problem."""

    sense: Sense
    approximate: Solution
    point: dict[str, Fraction] | None
    value: Expr | None  # the true one there, if the point is feasible
    bound: Fraction | None
    error: Fraction | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.point is None or self.approximate.objective is None:
            yield say(
                "The approximation gives no point: its status is {}.", str(self.approximate.status)
            )
        else:
            template = "The approximation gives {}, with the approximate value {}."
            yield say(template, at(self.point), Approx(self.approximate.objective))
            if self.value is None:
                yield say(
                    "That point is not feasible in the stated problem; more pieces bring it nearer."
                )
            else:
                yield say("That point is feasible, and its true value is {}.", Approx(self.value))
        if self.bound is not None:
            yield say(
                "Solving again, with each broken line free to be off by its error, shows that no "
                "feasible point has a value {} {}.",
                "below" if self.sense is Sense.MINIMIZE else "above",
                short(self.bound),
            )
        if self.error is not None:
            yield say("So our point is within {} of the true optimum.", short(self.error))


def piecewise_linear(
    problem: Problem,
    budget: Budget,
    solve: Solve,
    *,
    pieces: int | None = None,
    breakpoints: Sequence[Expr] | None = None,
) -> Solution:
    if pieces is not None and breakpoints is not None:
        raise InputError("give the number of pieces or the breakpoints, not both")
    if not 1 <= (pieces := 4 if pieces is None else pieces) <= _MOST_PIECES:
        raise InputError(f"the number of pieces must be from 1 to {_MOST_PIECES}")
    inner = None if breakpoints is None else [rational(b, "a breakpoint") for b in breakpoints]
    chain = _interpolated(problem, pieces, inner, budget)
    quiet = budget.within(budget.remaining)
    relaxed = Solved(
        Part((), chain.last, {}), solve(chain.last, budget.within(budget.remaining / 2))
    )
    certificate = Rewritten(chain.inferences, (relaxed.case,))
    steps: list[Step] = [Section("Piecewise-linear approximation"), *chain.rewrites]
    if relaxed.solution.status is Status.INFEASIBLE:
        steps += [
            Restated(chain.last, "With a variable for each error, the problem is"),
            *relaxed.solution.steps,
        ]
        proof = CarriedOver(1), *relaxed.solution.proof
        return Solution(Status.INFEASIBLE, steps=tuple(steps), certificate=certificate, proof=proof)
    approximation = _without_errors(chain)
    approximate = solve(approximation, quiet)
    steps += [Restated(approximation, "The approximate problem is"), *approximate.steps]
    inside = relaxed.solution
    found = (
        inside.objective if inside.status in (Status.OPTIMAL, Status.UNATTAINED) else inside.bound
    )
    outcome = _judged(chain, approximate, None if found is None else to_fraction(found))
    is_feasible = outcome.value is not None
    return Solution(
        Status.UNKNOWN,
        outcome.value,
        outcome.point if is_feasible else None,
        (*steps, Section("How good the approximation is"), outcome),
        certificate if outcome.bound is not None else Rewritten() if is_feasible else None,
        (Remark(say(_PROOF)),) if outcome.bound is not None else (),
        outcome.bound,
        details={
            "approximate": True,
            "approximate_objective": approximate.objective,
            "approximate_point": outcome.point,
            "error_bound": outcome.error,
        },
    )


def _interpolated(
    problem: Problem, pieces: int, inner: Sequence[Fraction] | None, budget: Budget
) -> Chain:
    names = Names(problem)
    chain = reformulated(problem, names, budget, "big-m")
    if chain.last.disjunctions:
        raise InputError(
            "piecewise-linear approximation needs bounds on the variables of each disjunction"
        )
    if not (curved := curved_terms(chain.last)):
        hint = "`symopt solve` without --method solves it exactly."
        raise InputError("this problem has no term that needs approximating", hint=hint)
    for x, terms in curved.items():
        chain = chain.then(interpolate(chain.last, x, terms, pieces, inner, names, budget))
    return chain


def _without_errors(chain: Chain) -> Problem:
    errors = {e for each in chain.rewrites if isinstance(each, Interpolated) for e in each.errors}
    last = chain.last
    return substituted(
        last.replace(
            constraints=tuple(
                c for c in last.constraints if c.lhs not in errors or not c.rhs.is_number
            ),
            variables=tuple(x for x in last.variables if x not in errors),
        ),
        dict.fromkeys(errors, S.Zero),
    )


def _judged(chain: Chain, approximate: Solution, bound: Fraction | None) -> HowGood:
    sense, point, value, error = chain.stated.sense, None, None, None
    bound = bound and -sense.sign * rounded_up(-sense.sign * bound, 6)
    if approximate.point:
        found = chain.recover(
            {symbol(x): to_sympy(rational(v, x)) for x, v in approximate.point.items()}
        )
        point, value = (
            {x.name: rational(v, x.name) for x, v in found.items()},
            value_at(chain.stated, found),
        )
    if value is not None and bound is not None:
        gap = span(sense.sign * (value - to_sympy(bound))).upper
        error = rounded_up(gap, 3) if isinstance(gap, Fraction) else None
    return HowGood(sense, approximate, point, value, bound, error)
