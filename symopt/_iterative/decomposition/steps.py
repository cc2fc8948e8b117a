"""The write-up of outer approximation and of Benders decomposition."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Context
from typing import ClassVar

from sympy import Expr, Float, Symbol

from symopt._iterative.comparison import found_by
from symopt._iterative.decomposition.cuts import Cut, Number
from symopt._iterative.decomposition.loop import Ending, Round
from symopt._iterative.tables import table
from symopt._matrices.notation import letter
from symopt._model.blocks import Block, Equation, Figure, Heading, Sentence, display, say, series
from symopt._model.figures import Curve, Dot, Plot, Shape
from symopt._model.maths import Combination, Maths, Rounded, assignments, equals, formula, row
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step, explain_all

_MOST_LISTED = 8

_ENDINGS = {
    Ending.CONVERGED: "The lower bound has reached the upper one, so the method stops.",
    Ending.EXHAUSTED: "No choice of the integers is left, so the method stops.",
    Ending.ITERATION_LIMIT: "The bounds have not met in the iterations allowed.",
    Ending.TIME_LIMIT: "The bounds have not met when the time for the iteration runs out.",
    Ending.STALLED: "The master repeats its integers before the bounds meet: the method is stuck.",
    Ending.NO_OPTIMUM: "Without a solution of the subproblem, the method cannot go on.",
}
_NO_OPTIMUM = {
    Status.UNBOUNDED: "is unbounded",
    Status.UNATTAINED: "does not attain its infimum",
    Status.INFEASIBLE: "is infeasible, and gives no point at which to cut",
}


@dataclass(frozen=True)
class Letters:
    """The names of the integer variables together, of all variables, and of the master's value."""

    y: Symbol
    z: Symbol
    eta: Symbol

    @classmethod
    def of(cls, problem: Problem, eta: Symbol) -> "Letters":
        variables, integers = problem.variables, problem.integers
        y = integers[0] if len(integers) == 1 else letter("yqu", *variables, stems=False)
        return cls(y, letter("zpw", *variables), eta)

    def chosen(self, integers: Mapping[Symbol, Expr]) -> Maths:
        return formula("{} = {}", self.y, _listed(integers.values()))


@dataclass(frozen=True)
class Plan(Step):
    is_benders: bool
    integers: tuple[Symbol, ...]
    letters: Letters
    way: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        names = {"y": self.letters.y, "z": self.letters.z, "eta": self.letters.eta}
        if self.way < 0:
            yield say("We minimise the negative of the objective; the bounds below are for that.")
        several = formula("{} = {}", self.letters.y, row(self.integers))
        yield say(
            "Each iteration fixes {} and solves for the continuous variables. That subproblem "
            "gives an upper bound.",
            several if len(self.integers) > 1 else self.letters.y,
        )
        if self.is_benders:
            yield say("Its Lagrangian $L$, at its solution and multipliers, gives one cut:")
            yield display(formula("{eta} ≥ L + ({y} − {y}^k)^T ∇_{y} L", **names))
        else:
            yield say(
                "The objective $f$ and each curved constraint $g ≤ 0$ give tangents at its "
                "solution ${z}^k$:",
                **names,
            )
            tangent = "{0}({z}^k) + ({z} − {z}^k)^T ∇{0}({z}^k)"
            yield display(
                Equation(self.letters.eta, "≥", formula(tangent, formula("f"), **names)),
                Equation(0, "≥", formula(tangent, formula("g"), **names)),
            )
        yield say(
            "The master, an MILP, minimises {eta} subject to all cuts so far and the linear "
            "constraints{only}. It gives a lower bound and the next {y}. If a subproblem is "
            "infeasible, we minimise its largest violation, and cut at that point instead.",
            only=say(" on {y} alone", **names) if self.is_benders else "",
            **names,
        )


@dataclass(frozen=True)
class Convexity(Step):
    """Whether the cuts are valid. Each function is given with its proof, or with None."""

    objective: tuple[Expr, tuple[Step, ...] | None] | None  # None if it is affine
    inequalities: tuple[tuple[Expr, tuple[Step, ...] | None], ...]
    equalities: tuple[Expr, ...]  # those that are curved

    @property
    def is_proved(self) -> bool:
        return not self.equalities and all(proof is not None for _, proof in self._curved)

    @property
    def _curved(self) -> list[tuple[Expr, tuple[Step, ...] | None]]:
        return [*([self.objective] if self.objective else []), *self.inequalities]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Convexity", 2)
        yield say("The master's value is a lower bound only if the problem is convex.")
        if not (self._curved or self.equalities):
            yield say("Here every function is affine, so it is.")
        elif self.is_proved:
            yield say("It is, wherever the linear constraints hold.")
            for _, proof in self._curved if detail > Detail.BRIEF else ():
                yield from explain_all(
                    proof or (), Detail.BRIEF if detail is Detail.NORMAL else detail
                )
        else:
            doubts = [
                say("{} is not proved convex", f) for f, proof in self._curved if proof is None
            ]
            doubts += [say("the equality ${} = 0$ is not affine", h) for h in self.equalities]
            yield say(
                "Here {}. So the cuts may remove the optimum, and the method is only a heuristic.",
                series(doubts[:3]),
            )


@dataclass(frozen=True)
class Iteration(Step):
    repeats: ClassVar[str] = "iteration"

    round: Round
    letters: Letters

    def explain(self, detail: Detail) -> Iterator[Block]:
        done = self.round
        if detail is Detail.BRIEF:
            return
        yield Heading(f"Iteration {done.number}", 2)
        yield say(
            "With {}, the subproblem {}.", self.letters.chosen(done.integers), self._outcome()
        )
        if done.multipliers:
            weights = (say("{} on {}", _shown(weight), g) for g, weight in done.multipliers)
            yield say(
                "Of the functions with integers in them, $L$ puts the weight {}.", series(weights)
            )
        if done.cuts:
            yield say("The new cut is" if len(done.cuts) == 1 else "The new cuts are")
            yield display(*(self._row(cut) for cut in done.cuts), numbered=True)
        if done.excluded:
            yield say("The master would repeat integers that were tried, so we exclude them:")
            yield display(self._row(done.excluded), numbered=True)
        if done.proposal is not None and done.lower is not None:
            yield say(
                "The master has {} at {}.",
                equals(self.letters.eta, _shown(done.lower)),
                self.letters.chosen(done.proposal),
            )
        elif done.proposal is not None:
            yield say(
                "The master is unbounded; a feasible point of it has {}.",
                self.letters.chosen(done.proposal),
            )
        elif done.ending is Ending.EXHAUSTED:
            yield say("The master is infeasible.")

    def _outcome(self) -> Sentence:
        done = self.round
        if done.value is None:
            return say("{}", _NO_OPTIMUM.get(done.status, "could not be solved"))
        point = {x: _shown(value) for x, value in done.point}
        where = say(" at {}", assignments(point)) if 0 < len(point) <= _MOST_LISTED else ""
        if done.status is Status.INFEASIBLE:
            return say("is infeasible. Its least violation is {}{}", _shown(done.value), where)
        noun = (
            "the minimum" if done.status is Status.OPTIMAL else "a point, not proved best, of value"
        )
        return say("has {} {}{}", noun, _shown(done.value), where)

    def _row(self, cut: Cut) -> Equation:
        terms = [(_coefficient(a), x) for x, a in cut.coefficients]
        if cut.kind == "objective":
            right = Combination(((_coefficient(cut.constant), None), *terms))
            return Equation(self.letters.eta, "≥", right if terms else _shown(cut.constant))
        return Equation(Combination(tuple(terms)) if terms else 0, "≤", -_coefficient(cut.constant))


@dataclass(frozen=True)
class Bounds(Step):
    rounds: tuple[Round, ...]
    ending: Ending
    letters: Letters

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("The bounds", 2)
        if not self.rounds and self.ending is Ending.EXHAUSTED:
            yield say("The linear constraints alone have no integer point.")
        yield say("{}", _ENDINGS[self.ending])
        if any(not cut.is_exact for done in self.rounds for cut in done.cuts):
            yield say("Irrational numbers in the cuts are rounded, so the masters are approximate.")
        if self.rounds:
            header = (formula("k"), self.letters.y, "subproblem", "upper bound", "master")
            yield table(header, [self._row(r) for r in self.rounds], detail)
        if detail > Detail.BRIEF and len(self.rounds) > 1 and (plot := self._plot()):
            yield Figure(plot, say("The best subproblem so far (solid) and the master (dashed)."))

    def _row(self, done: Round) -> list[Maths]:
        solved = done.value is not None and done.status is not Status.INFEASIBLE
        no_bound = (
            formula("−∞")
            if done.proposal
            else "infeasible"
            if done.ending is Ending.EXHAUSTED
            else ""
        )
        return [
            done.number,
            _listed(done.integers.values()),
            _shown(done.value) if solved and done.value else done.status.value,
            formula("∞") if done.upper is None else _shown(done.upper),
            no_bound if done.lower is None else _shown(done.lower),
        ]

    def _plot(self) -> Plot | None:
        upper = tuple(
            (r.number, float(r.upper.value))
            for r in self.rounds
            if r.upper and abs(r.upper.value) < 1e9
        )
        lower = tuple(
            (r.number, float(r.lower.value))
            for r in self.rounds
            if r.lower and abs(r.lower.value) < 1e9
        )
        heights = [height for _, height in (*upper, *lower)]
        if not (upper and lower) or (margin := (max(heights) - min(heights)) / 8) < 1e-6:
            return None
        lines = (Curve(upper, "bold"), Curve(lower, "dashed"))
        shapes: list[Shape] = [line for line in lines if len(line.points) > 1]
        shapes += [*(Dot(p, "hollow") for p in lower), *map(Dot, upper)]
        window = min(heights) - margin, max(heights) + margin
        return Plot((0.0, len(self.rounds) + 1.0), window, formula("k"), "bound", tuple(shapes))


@dataclass(frozen=True)
class Confirmation(Step):
    """The iteration's best value beside the one that the certificate proves."""

    exact: Solution
    best: Number | None  # in the problem's own sense
    agrees: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Comparison with the exact answer")
        yield say("The certificate comes from branch and bound, which needs no convexity.")
        if self.exact.point is not None:
            yield found_by(self.exact)
        elif self.exact.status is Status.UNKNOWN:
            yield say("It settles nothing here.")
        else:
            yield say("It finds the problem {}.", self.exact.status.value)
        if self.agrees:
            yield say("The iteration agrees.")
        elif self.best is None:
            yield say("The iteration found no feasible point.")
        else:
            yield say(
                "The iteration did not arrive there: its best value is {}.", _shown(self.best)
            )


def _shown(number: Number) -> Maths:
    is_short = number.is_exact and number.value.denominator < 10**4
    return number.value if is_short else Rounded(number.value)


def _coefficient(number: Number) -> Expr:
    if not isinstance(_shown(number), Rounded):
        return to_sympy(number.value)
    return Float(Context(prec=6).divide(*number.value.as_integer_ratio()), 15)


def _listed(values: Iterable[Maths]) -> Maths:
    first, *others = values
    return row((first, *others)) if others else first
