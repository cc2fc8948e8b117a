"""What the first- and second-order conditions say about a point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from sympy import Expr, Symbol

from symopt._algebra.matrices.ldl import Definiteness
from symopt._algebra.programs.curves import T
from symopt._model.blocks import Block, Cell, Heading, Sentence, Table, display, say, series
from symopt._model.maths import Grid, Maths, Rounded, equals, formula, joined
from symopt._model.numbers import Enclosure, Value
from symopt._model.steps import Detail, Step
from symopt._nonlinear.candidates import Qualification
from symopt._nonlinear.notation import Notation, brief, in_full, place, placed
from symopt._nonlinear.second_order import Curvature, Matrix

_OPPOSITE = {
    Definiteness.POSITIVE_DEFINITE: Definiteness.NEGATIVE_DEFINITE,
    Definiteness.POSITIVE_SEMIDEFINITE: Definiteness.NEGATIVE_SEMIDEFINITE,
    Definiteness.NEGATIVE_DEFINITE: Definiteness.POSITIVE_DEFINITE,
    Definiteness.NEGATIVE_SEMIDEFINITE: Definiteness.POSITIVE_SEMIDEFINITE,
}
_QUALIFICATIONS = {
    "linear": "The active constraints are affine, which is a constraint qualification.",
    "LICQ": "The gradients of the active constraints are linearly independent (LICQ).",
    "MFCQ": "The gradients of the active constraints are dependent, so LICQ fails. But some "
    "direction keeps the equalities and strictly enters every active inequality, so MFCQ holds.",
    "none": "The gradients of the active constraints cancel with weights of the right signs, "
    "so both LICQ and MFCQ fail.",
}
_QUALIFICATIONS_OF_ONE = {
    "linear": "Since {} is affine, a constraint qualification holds.",
    "LICQ": "The gradient of {} is not zero, so LICQ holds.",
    "none": "The gradient of {} is zero, so both LICQ and MFCQ fail.",
}


@dataclass(frozen=True)
class Examination(Step):
    """Of a feasible point. Values and multipliers are as they are shown."""

    notation: Notation
    point: tuple[Value, ...]
    value: Value
    active: tuple[int, ...]
    multipliers: Mapping[Symbol, Value] | None  # None unless it is a KKT point
    qualification: Qualification
    is_smooth: bool = True
    family: Mapping[Symbol, Expr] | None = None  # if not unique: some in terms of the others
    curvature: Curvature | None = None
    slater: tuple[Value, ...] | None = None  # a strictly feasible point of a convex problem
    is_decided: bool = True  # whether it is a KKT point
    number: int = 0  # among several

    repeats: ClassVar[str] = "candidate"

    @property
    def nature(self) -> str:
        """What the point is, for the stated objective."""
        found, notation = self.curvature, self.notation
        if self.multipliers is None:
            return "not a KKT point" if self.is_decided else "undecided"
        if found is None:
            return "undecided"
        if found.is_minimum or found.is_maximum:
            strict = "" if found.by == "z3" else "strict "
            is_low = bool(found.is_minimum) == (notation.way > 0)
            return f"{strict}local {'minimum' if is_low else 'maximum'}"
        if found.is_minimum is None:
            return "undecided"
        return "saddle point" if found.is_maximum is False else f"no local {notation.optimum}"

    def _held(self, found: Curvature) -> Sentence:
        """The constraints that a direction of the critical cone must keep to."""
        numbers = self.notation.program.with_equalities(self.active)
        return self.notation.constraints(i for i in numbers if i not in found.weak)

    def _qualification(self) -> Iterator[Sentence]:
        numbers = self.notation.program.with_equalities(self.active)
        if len(numbers) == 1 and self.qualification in _QUALIFICATIONS_OF_ONE:
            yield say(
                _QUALIFICATIONS_OF_ONE[self.qualification], self.notation.constraints(numbers)
            )
        elif numbers and self.qualification in _QUALIFICATIONS:
            yield say(_QUALIFICATIONS[self.qualification])

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        if self.number:
            yield Heading(f"Candidate {self.number}", 2)
        yield say(
            "At {}, the objective is {}.",
            placed(program.variables, self.point),
            equals(notation.f, in_full(self.value)),
        )
        if program.inequalities:
            verb = "are" if len(self.active) > 1 else "is"
            names = notation.constraints(self.active) if self.active else "No inequality"
            yield say("{}{} {} active.", "Here " if self.active else "", names, verb)
        if not self.is_smooth:
            yield say(
                "Not every function has a derivative here, so the KKT conditions do not apply."
            )
            return
        yield from self._qualification()
        if self.slater:
            yield say(
                "Slater's condition holds too: the problem is convex, and {} satisfies the "
                "nonlinear inequalities strictly.",
                place(self.slater),
            )
        if self.multipliers is None:
            lead = "No multipliers" if self.is_decided else "No multipliers were found that"
            yield say("{} satisfy the KKT conditions at this point.", lead)
            return
        yield from self._multipliers(self.multipliers)
        if self.curvature and detail > Detail.BRIEF:
            yield from self._second_order(self.curvature)

    def _multipliers(self, values: Mapping[Symbol, Value]) -> Iterator[Block]:
        if self.family:
            yield say("The multipliers are not unique: stationarity asks only that")
            yield display(*(equals(y, value) for y, value in self.family.items()))
        shown = {y: v for y, v in values.items() if v != 0 or len(values) <= 6}
        if values and not shown:
            yield say("The KKT conditions hold with every multiplier zero.")
        elif values:
            rest = ", and the others are zero" if len(shown) < len(values) else ""
            lead = (
                "One choice with the right signs is"
                if self.family
                else "The multipliers are"
                if len(shown) > 1
                else "The multiplier is"
            )
            yield say(
                "{} {}{}.", lead, series(equals(y, brief(v, 40)) for y, v in shown.items()), rest
            )

    def _second_order(self, found: Curvature) -> Iterator[Block]:
        if found.by == "corner":
            yield say(
                "The gradients of {} span the whole space, so the critical cone is ${{0}}$. The "
                "second-order test then holds trivially, and this is a {}.",
                self._held(found),
                self.nature,
            )
        elif found.by == "intervals":
            yield say(
                "In interval arithmetic, the Hessian of the Lagrangian is definite on the critical "
                "cone, so this is a {}.",
                self.nature,
            )
        elif found.definiteness:
            yield from self._matrices(found, found.definiteness)
            yield from self._beyond(found)

    def _matrices(self, found: Curvature, definiteness: Definiteness) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        is_free = not (self.active or program.equalities)
        sign = notation.way if is_free else notation.flip
        name = formula("∇^2 {}", notation.f) if is_free else formula("∇_x^2 {}", notation.L)
        hessian = equals(name, _grid(found.hessian, sign))
        word = (definiteness if sign > 0 else _OPPOSITE.get(definiteness, definiteness)).value
        if is_free and len(program.variables) == 1:
            value = _grid(found.hessian, sign).rows[0][0]
            kind = word.split()[0] if "semi" not in word else "zero"
            second = formula("{}''", notation.f)
            yield say("The second derivative, {}, is {}.", equals(second, value), kind)
            return
        if len(found.basis) == len(program.variables):
            yield say("For the second-order test, the Hessian at this point is")
            yield display(hessian)
            yield say("It is {}.", word)
            return
        Z = program.fresh("Z")
        yield say(
            "For the second-order test, the columns of {} span the directions that keep {} at zero "
            "to first order. These directions {} the critical cone:",
            Z,
            self._held(found),
            "contain" if found.weak else "form",
        )
        basis = equals(Z, _grid(tuple(zip(*found.basis, strict=True)), 1))
        reduced = equals(formula("{0}^T ({1}) {0}", Z, name), _grid(found.reduced, sign))
        yield display(
            *(
                [joined([hessian, basis, reduced], ",    ")]
                if len(program.variables) < 3
                else [joined([hessian, basis], ",    "), reduced]
            )
        )
        yield say("The last matrix is {}.", word)
        if notation.way * sign < 0:
            yield say("Recall that {} is built on $−{}$.", notation.L, notation.f)

    def _beyond(self, found: Curvature) -> Iterator[Block]:
        notation = self.notation
        if found.by == "cone":
            sign = "keeps its sign" if found.is_minimum else "takes the wrong sign"
            yield say("On the cone itself, z3 shows that the quadratic form {}.", sign)
        if found.by in ("curves", "z3"):
            yield say("That does not settle it, so we look at {} itself.", notation.f)
        t = notation.program.fresh("t")
        for steps, way in found.curves:
            moved = [
                x + step.xreplace({T: 1 / t}) for x, step in zip(self.point, steps, strict=True)
            ]
            side = "above" if way * notation.way > 0 else "below"
            yield say(
                "At {} it is {} its value here, for all small ${} > 0$.", place(moved), side, t
            )
        if found.by == "z3":
            side = "lower" if bool(found.is_minimum) == (notation.way > 0) else "higher"
            yield say("z3 shows that no point of a small box around this one is {}.", side)
        if self.nature == "undecided":
            yield say("The test is inconclusive.")
        else:
            yield say("So this is {}{}.", "" if self.nature.startswith("no") else "a ", self.nature)


@dataclass(frozen=True)
class Comparison(Step):
    """The candidates side by side, the best first."""

    candidates: tuple[Examination, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.candidates[0].notation
        program = notation.program
        yield say("These are the candidates{}.", "" if program.parameters else ", the best first")
        header: list[Cell] = [
            place(program.variables),
            notation.f,
            "Active",
            "Qualification",
            "Second order",
        ]
        rows: list[list[Cell]] = [
            [place(c.point), brief(c.value, 18), self._active(c), c.qualification, c.nature]
            for c in self.candidates
        ]
        kept = (True, True, bool(program.inequalities), bool(program.constraints), True)
        first, *body = (
            tuple(c for c, keep in zip(r, kept, strict=True) if keep) for r in (header, *rows)
        )
        yield Table(first, tuple(body))

    @staticmethod
    def _active(candidate: Examination) -> Sentence:
        names = list(map(candidate.notation.constraint, candidate.active))
        return say("{}", joined(names) if names else "none")


def _grid(matrix: Matrix, sign: int) -> Grid:
    def entry(value: Value) -> Maths:
        if isinstance(value, Enclosure):
            return Rounded(sign * value.midpoint, 4)
        short = brief(sign * value, 48 // (len(matrix) + 1))
        return Rounded(short.value, 4) if isinstance(short, Rounded) else short

    return Grid(tuple(tuple(map(entry, row)) for row in matrix))
