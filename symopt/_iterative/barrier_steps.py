"""The write-up of the interior-point method."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, Rational, S, Symbol

from symopt._calculus.derivatives import is_wide, partial
from symopt._iterative.arithmetic import Limits
from symopt._iterative.central_path import KEPT_SHARE, Barrier
from symopt._iterative.tables import MOST_COORDINATES, cell, table
from symopt._model.blocks import Block, Equation, Heading, Statement, display, say, series
from symopt._model.linear import Sense
from symopt._model.maths import Combination, Grid, Maths, Rounded, assignments, formula, joined, row
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail, Step

_LARGEST_SHOWN, _LARGEST_LISTED = 10, 24  # unknowns: for the KKT matrix, and for the gradient


@dataclass(frozen=True)
class BarrierProblem(Step):
    barrier: Barrier
    way: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        barrier, program = self.barrier, self.barrier.program
        f = program.objective
        terms: list[tuple[Expr, Maths | None]] = [(S.One, _times(barrier.t, f))]
        if self.way < 0:
            yield say("We minimise the negative of the objective.")
        if barrier.slacks:
            logs = joined(map(sympy.log, barrier.slacks), " + ")
            terms.append((-barrier.mu, formula("({})", logs) if len(barrier.slacks) > 1 else logs))
            yield say(
                "Each inequality becomes an equation with a slack, which a logarithm keeps "
                "positive. The weight {} on the objective decides how near the boundary we come:",
                barrier.t,
            )
        else:
            yield say("There are no inequalities, so no slacks or logarithms are needed:")
        rows = [Constraint(g, "=", S.Zero) for g in program.equalities]
        rows += [Constraint(h, "=", s) for h, s in zip(barrier.rooms, barrier.slacks, strict=True)]
        objective = barrier.t * f - barrier.mu * sympy.Add(*map(sympy.log, barrier.slacks))
        variables = (*program.variables, *barrier.slacks)
        yield Statement(Problem(Sense.MINIMIZE, objective, tuple(rows), variables))
        terms += [(S.One, _times(y, function)) for y, function in barrier.rows]
        yield say("With a multiplier for each equation, the Lagrangian is")
        yield display(Equation(program.fresh("L"), "=", Combination(tuple(terms))), numbered=True)


@dataclass(frozen=True)
class NewtonSystem(Step):
    """The gradient of the Lagrangian, and its Hessian."""

    barrier: Barrier

    def explain(self, detail: Detail) -> Iterator[Block]:
        barrier, size = self.barrier, len(self.barrier.unknowns)
        L, K = barrier.program.fresh("L"), barrier.program.fresh("K")
        if detail is Detail.FULL or (detail is Detail.NORMAL and size <= _LARGEST_LISTED):
            yield say("At a minimum its gradient is zero. The entries are")
            pairs = zip(barrier.unknowns, barrier.gradient, strict=True)
            yield display(*(Equation(partial(L, z), "=", entry) for z, entry in pairs))
        lead = say("Newton's method for $∇{} = 0$ needs the Hessian of {}, the KKT matrix.", L, L)
        yield lead
        if size <= _LARGEST_SHOWN * (1 + (detail is Detail.FULL)) and not is_wide(barrier.matrix):
            yield say("In the order {} it is", joined(barrier.unknowns))
            yield display(Equation(K, "=", barrier.matrix), numbered=True)
            return
        yield say("In blocks, for the variables, the slacks and the multipliers, it is")
        yield display(Equation(K, "=", self._blocks()), numbered=True)
        parts = [say("$W$ is the Hessian of {} in the variables", L)]
        parts += [say("$J_E$ the Jacobian of the equalities")] * bool(barrier.program.equalities)
        parts += [
            say("$J_I$ the Jacobian of the inequalities"),
            say("$S$ the diagonal matrix of the slacks"),
        ] * bool(barrier.slacks)
        yield say("Here {}.", series(parts))
        x = barrier.program.variables
        if (
            detail > Detail.BRIEF
            and size <= _LARGEST_LISTED
            and any(W := barrier.matrix[: len(x), : len(x)])
        ):
            places = [(i, j) for i in range(len(x)) for j in range(i, len(x)) if W[i, j] != 0]
            listed = (Equation(partial(L, x[i], x[j]), "=", W[i, j]) for i, j in places)
            yield display(*listed) if is_wide(W) else display(Equation(formula("W"), "=", W))

    def _blocks(self) -> Grid:
        blocks = (
            ("W", "0", "J_E^T", "J_I^T"),
            ("0", "μS^(−2)", "0", "−I"),
            ("J_E", "0", "0", "0"),
            ("J_I", "−I", "0", "0"),
        )
        slacks, equalities = bool(self.barrier.slacks), bool(self.barrier.program.equalities)
        kept = [k for k, present in enumerate((True, slacks, equalities, slacks)) if present]
        return Grid(tuple(tuple(formula(blocks[i][j]) for j in kept) for i in kept))


@dataclass(frozen=True)
class CentralPath(Step):
    barrier: Barrier
    mu: Expr
    path: tuple[Expr, ...] | None  # in closed form

    def explain(self, detail: Detail) -> Iterator[Block]:
        barrier = self.barrier
        if not barrier.slacks:
            return
        yield Heading("The central path", 2)
        yield say(
            "As {} grows, the solutions of these equations trace the central path.", barrier.t
        )
        if self.path is None:
            yield say("No short formula was found for it.")
            if detail > Detail.BRIEF and len(barrier.unknowns) <= _LARGEST_LISTED:
                yield say("With the slacks eliminated, its equations are")
                yield display(*(Equation(left, "=", 0) for left in barrier.path_equations))
            return
        yield say(
            "With ${} = {}$, the one that the iteration follows is",
            barrier.mu,
            self.mu,
        )
        pairs = zip(barrier.program.variables, self.path, strict=True)
        yield display(
            *(Equation(formula("{}({})", x, barrier.t), "=", value) for x, value in pairs)
        )


@dataclass(frozen=True)
class Schedule(Step):
    """The two loops: where they start, how they step, and when they stop."""

    barrier: Barrier
    mu: Expr
    limits: Limits
    start: tuple[Expr, ...]
    is_given: bool  # the user chose the start

    def explain(self, detail: Detail) -> Iterator[Block]:
        barrier, program = self.barrier, self.barrier.program
        names = {"L": program.fresh("L"), "K": program.fresh("K"), "t": barrier.t, "mu": barrier.mu}
        yield say(
            "The inner loop holds {t} fixed and takes damped Newton steps in all the unknowns:",
            **names,
        )
        yield display(formula('"step" = −γ {K}^(−1) ∇{L}', **names))
        share = Rounded(Rational(1, KEPT_SHARE), 1)
        keeps = say("is cut so that each slack keeps at least {} of its value, and ", share)
        yield say(
            "The length $γ$ starts at 1, {}is halved until $‖∇{}‖$ falls.",
            keeps if barrier.slacks else "and ",
            names["L"],
        )
        if barrier.slacks:
            yield say(
                "The outer loop starts at ${t} = 1$ and multiplies {t} by ${mu} = {value}$. In a "
                "convex problem a centre's value is within $m{mu}/{t}$ of the optimum, where "
                "$m = {m}$ counts the slacks. We stop when that is at most {tolerance}.",
                value=self.mu,
                m=len(barrier.slacks),
                tolerance=Rounded(self.limits.tolerance, 3),
                **names,
            )
        start = dict(zip(program.variables, self.start, strict=True))
        yield say(
            "We work to {} digits and start from {}{}.",
            str(self.limits.digits),
            assignments(start) if len(start) <= MOST_COORDINATES else row(self.start),
            "" if self.is_given else " (our own choice)",
        )
        if any(not room.xreplace(start).is_positive for room in barrier.rooms):
            yield say("Where it is not strictly inside an inequality, the slack starts at 1.")


@dataclass(frozen=True)
class FirstCentring(Step):
    """Each row has the unknowns, the length of the step that led there, and the residual."""

    barrier: Barrier
    rows: tuple[tuple[tuple[Expr, ...], Expr | None, Expr], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF:
            return
        barrier, variables = self.barrier, self.barrier.program.variables
        primal = (*variables, *barrier.slacks)
        shown = next((p for p in (primal, variables) if len(p) <= MOST_COORDINATES + 1), ())
        yield Heading(say("The inner loop at ${} = 1$", barrier.t), 2)
        header = ["step", *shown, formula("γ"), formula("‖∇{}‖", barrier.program.fresh("L"))]
        rows = [
            [
                k,
                *(cell(value, 6) for value in z[: len(shown)]),
                cell(length, 3),
                cell(residual, 3) if residual.is_finite else "",
            ]
            for k, (z, length, residual) in enumerate(self.rows)
        ]
        yield table(header, rows, detail)


@dataclass(frozen=True)
class Centre:
    t: Expr
    point: tuple[Expr, ...]
    value: Expr
    steps: int
    error: Expr | None  # the distance from the exact optimum
    is_centred: bool


@dataclass(frozen=True)
class Centres(Step):
    schedule: Schedule
    name: Symbol  # of the objective
    centres: tuple[Centre, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        barrier = self.schedule.barrier
        if not barrier.slacks:
            return
        variables, has_errors = barrier.program.variables, self.centres[0].error is not None
        shown = variables if len(variables) <= MOST_COORDINATES else ()
        weight = len(barrier.slacks) * self.schedule.mu
        yield Heading("The outer loop", 2)
        yield say("Each row is where an inner loop ended, and the next one began.")
        if has_errors:
            yield say("The error is the distance from the exact answer, which is found below.")
        if not self.centres[-1].is_centred:
            yield say("The last inner loop failed, so its row is no centre.")
        gap = formula("m{}/{}", barrier.mu, barrier.t)
        header = [barrier.t, *shown, self.name, gap, "steps", *["error"] * has_errors]
        rows = [
            [
                cell(c.t, 4),
                *(cell(x, 7) for x in c.point[: len(shown)]),
                cell(c.value, 7),
                cell(weight / c.t, 3),
                c.steps,
                *[cell(c.error, 3)] * has_errors,
            ]
            for c in self.centres
        ]
        yield table(header, rows, detail)


def _times(factor: Symbol, function: Expr) -> Maths:
    bare = not (
        function.is_Add or function.could_extract_minus_sign() or function.as_coeff_Mul()[0] != 1
    )
    return formula("{} {}" if bare else "{}({})", factor, function)
