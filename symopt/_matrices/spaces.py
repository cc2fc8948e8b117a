"""What the reduced row echelon form tells: rank, basis, null space and independence."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import doubtful_factors, primitive
from symopt._matrices.cases import in_all_cases
from symopt._matrices.elimination import Reduction, row_reduce
from symopt._matrices.frame import answer, given, require_real
from symopt._matrices.notation import augmented, letter, numbered
from symopt._model.blocks import Block, Equation, counted, display, say, series
from symopt._model.certificates.matrix import Basis, Echelon, NullSpace
from symopt._model.maths import Combination, Maths, formula, joined
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class EchelonForm(Step):
    """The end of a row reduction, and where its pivots are."""

    reduced: ImmutableMatrix
    pivots: tuple[int, ...]
    at_once: bool  # no row operation was needed
    rule_before: int | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        columns = series(str(j + 1) for j in self.pivots)
        where = say(
            "pivots in columns {}" if len(self.pivots) > 1 else "a pivot in column {}", columns
        )
        if not self.pivots:
            yield say("Every entry is zero, so there is no pivot.")
        elif self.at_once:
            yield say("The matrix is already in reduced row echelon form, with {}.", where)
        elif detail is Detail.BRIEF:
            yield say("Row reduction gives {}:", where)
            yield display(augmented(self.reduced, self.rule_before))
        else:
            yield say("This is the reduced row echelon form, with {}.", where)


@dataclass(frozen=True)
class FreeVariables(Step):
    """Each row of the reduced system, solved for the variable of its pivot."""

    reduced: ImmutableMatrix  # with the right side as a last column, unless that is zero
    pivots: tuple[int, ...]
    unknowns: tuple[Symbol, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        n = len(self.unknowns)
        free = [j for j in range(n) if j not in self.pivots]
        names = series(self.unknowns[j] for j in free)
        verb = "is" if len(free) == 1 else "are"
        if not self.pivots or detail is Detail.BRIEF:
            yield say("So {} {} free.", names, verb)
            return
        yield say("So {} {} free, and the rows say", names, verb)
        rows = []
        for i, p in enumerate(self.pivots):
            terms: list[tuple[Expr, Maths | None]] = [(b, None) for b in self.reduced[i, n:]]
            terms += [(-self.reduced[i, j], self.unknowns[j]) for j in free]
            right = Combination(tuple(terms)) if any(c != 0 for c, _ in terms) else 0
            rows.append(Equation(self.unknowns[p], "=", right))
        yield display(*rows)


@dataclass(frozen=True)
class Reduced:
    """A matrix row reduced, with all that the operations built on that have in common."""

    reduction: Reduction
    echelon: Echelon
    nonzero: tuple[Expr, ...]
    steps: tuple[Step, ...]

    @classmethod
    def of(
        cls, matrix: ImmutableMatrix, budget: Budget, rule_before: int | None = None
    ) -> "Reduced":
        require_real(matrix)
        done = row_reduce(matrix, budget, rule_before=rule_before)
        echelon = done.certificate()
        nonzero = doubtful_factors(echelon.minor)
        form = EchelonForm(done.result, done.pivots, not done.steps, rule_before)
        return cls(done, echelon, nonzero, (*done.steps, form, *done.needless_assumptions(nonzero)))

    @property
    def values(self) -> dict[str, object]:
        return {
            "rref": self.reduction.result,
            "rank": self.reduction.rank,
            "pivot_columns": tuple(j + 1 for j in self.reduction.pivots),
            "assumed_nonzero": self.nonzero,
        }


@in_all_cases
def rref(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    A, found = letter("AMP", matrix), Reduced.of(matrix, budget)
    steps = (
        given("We bring {} to reduced row echelon form.", {A: matrix}),
        *found.steps,
        answer(formula('"rref"({}) = {}', A, found.reduction.result), nonzero=found.nonzero),
    )
    return Derivation("Row reduction", steps, found.values, found.echelon)


@in_all_cases
def rank(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    A, found = letter("AMP", matrix), Reduced.of(matrix, budget)
    steps = (
        given("The rank of {} is its number of pivots, so we row reduce it.", {A: matrix}),
        *found.steps,
        answer(formula('"rank"({}) = {}', A, found.reduction.rank), nonzero=found.nonzero),
    )
    return Derivation("Rank", steps, found.values, found.echelon)


@in_all_cases
def basis(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    A, found = letter("AMP", matrix), Reduced.of(matrix, budget)
    vectors = tuple(matrix[:, j] for j in found.reduction.pivots)
    reason = say(
        "Row operations keep the linear relations between columns. So the pivot columns of {} "
        "itself are independent, and any other column is a combination of them.",
        A,
    )
    dimension = formula('"The span has dimension"  {}  "in" ℝ^{}', len(vectors), matrix.rows)
    steps = (
        given("We look for a basis of the span of the columns of {}.", {A: matrix}),
        *found.steps,
        Remark(reason),
        answer(formula('"Basis:"  {}', _set(vectors)), dimension, nonzero=found.nonzero),
    )
    values = found.values | {"basis": vectors}
    return Derivation("A basis of the span", steps, values, Basis(found.echelon))


@in_all_cases
def null_space(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    A, x, found = letter("AMP", matrix), letter("xzuw", matrix), Reduced.of(matrix, budget)
    vectors = tuple(map(primitive, found.reduction.null_vectors()))
    task = "The null space of {0} is the set of solutions of ${0}" + x.name + " = 0$."
    steps = [given(task, {A: matrix}), *found.steps]
    if vectors:
        steps += [
            FreeVariables(found.reduction.result, found.reduction.pivots, numbered(x, matrix.cols)),
            Remark(say("Each free variable gives one vector of a basis, with the others at zero.")),
        ]
    else:
        steps.append(Remark(say("No variable is free, so the only solution is ${} = 0$.", x)))
    space = formula('"span" {{{}}}', _set(vectors)) if vectors else formula("{{0}}")
    steps.append(answer(formula('"null"({}) = {}', A, space), nonzero=found.nonzero))
    return _with_null_space("Null space", steps, found, vectors)


@in_all_cases
def independence(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    A, v, found = letter("AMP", matrix), letter("vuw", matrix), Reduced.of(matrix, budget)
    vectors = tuple(map(primitive, found.reduction.null_vectors()))
    columns = numbered(v, matrix.cols)
    task = "The columns of {} are independent if only the zero combination of them is zero."
    steps = [given(task, {A: matrix}), *found.steps]
    if vectors:
        relations = (Combination(tuple(zip(c, columns, strict=True))) for c in vectors)
        reason = say(
            "That leaves {} without a pivot, and each such column gives a relation between the "
            "columns {}.",
            counted(len(vectors), "column"),
            joined(columns),
        )
        lines = ["The columns are linearly dependent:", *(formula("{} = 0", r) for r in relations)]
    else:
        reason = say("Every column has a pivot, so ${}c = 0$ only for $c = 0$.", A)
        lines = ["The columns are linearly independent."]
    steps += [Remark(reason), answer(*lines, nonzero=found.nonzero)]
    return _with_null_space("Linear independence", steps, found, vectors)


def _with_null_space(
    title: str, steps: list[Step], found: Reduced, vectors: tuple[ImmutableMatrix, ...]
) -> Derivation:
    values = found.values | {"null_space": vectors, "independent": not vectors}
    certificate = NullSpace(found.echelon, tuple(map(tuple, vectors)))
    return Derivation(title, tuple(steps), values, certificate)


def _set(vectors: tuple[ImmutableMatrix, ...]) -> Maths:
    return joined(vectors, ",  ") if vectors else formula("∅")
