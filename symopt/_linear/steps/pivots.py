"""One pivot on a tableau, and the tableaux at which pivoting stops."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, listed
from symopt._linear.pivoting import Move, Run
from symopt._linear.ratios import dual_ratios, least, ratios
from symopt._linear.standard_form import StandardForm
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, Heading, Sentence, counted, say, series
from symopt._model.maths import Combination, Factor, Frac, Maths, formula, joined
from symopt._model.names import symbol
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class Pivot(Step):
    """A pivot of the primal simplex method, and the point to which it leads."""

    number: int
    move: Move
    point: Mapping[str, Fraction]
    layout: Layout

    repeats = "pivot"

    @property
    def entering(self) -> Maths:
        return symbol(self.move.before.names[self.move.column])

    @property
    def leaving(self) -> Maths:
        before = self.move.before
        return symbol(before.names[before.basis[self.move.row]])

    def explain(self, detail: Detail) -> Iterator[Block]:
        value = self.layout.value(self.move.after)
        if detail is Detail.BRIEF:
            template = "In pivot {}, {} replaces {}, giving {}."
            yield say(template, self.number, self.entering, self.leaving, value)
        else:
            yield Heading(f"Pivot {self.number}", 2)
            yield from self._choice(detail)
            yield from self._working(detail)
            yield self._outcome(value)

    def _choice(self, detail: Detail) -> Iterator[Block]:
        move, layout = self.move, self.layout
        tableau, pivot = move.before, (move.row, move.column)
        if move.reason == "artificial":
            yield self._exchange()
            yield layout.show(tableau, pivot)
            return
        found = ratios(tableau, move.column)
        yield self._why_it_enters()
        yield layout.show(tableau, pivot, row_ratios=found)
        if self.number == 1:
            yield say("We increase {} until a basic variable reaches zero.", self.entering)
        worked = [Frac(tableau.rhs(i), tableau.rows[i][move.column]) for i in found]
        test = self._test(worked, found[move.row], detail)
        yield say("{}, {}.", test, self._who_leaves(least(found)))

    def _test(self, worked: list[Frac], smallest: Fraction, detail: Detail) -> Sentence:
        """A tableau shows the ratios beside it, so they are worked out only the first time."""
        if self.layout.dictionary or self.number == 1 or detail is Detail.FULL:
            return say("The ratio test gives {}", minimum(worked, smallest))
        return say("The {} ratio is {}", agree(len(worked), "only", "least"), smallest)

    def _exchange(self) -> Sentence:
        template = "The artificial variable {} is still basic, at 0. We exchange it for {}, {}."
        why = "which has a nonzero entry in its row"
        return say(template, self.leaving, self.entering, why)

    def _why_it_enters(self) -> Sentence:
        move, layout = self.move, self.layout
        cost = layout.cost(move.before, move.column)
        if move.reason == "chosen":
            return say("As requested, {} enters; its {} is {}.", self.entering, layout.noun, cost)
        penalty = move.before.penalty
        noun = layout.noun
        if penalty and penalty[move.column] and move.reason == "bland":
            template = "The first {} with a {} multiple of {} is {}, so {} enters."
            return say(template, noun, layout.improving, symbol(layout.big), cost, self.entering)
        which = "first" if move.reason == "bland" else "most"
        templates = (
            "The {which} {sign} {noun} is {cost}, so {x} enters the basis.",
            "Now {x} enters: its {noun}, {cost}, is the {which} {sign} one.",
            "The {which} {sign} {noun}, {cost}, belongs to {x}, which enters.",
        )
        template = templates[(self.number - 1) % len(templates)]
        words = {"which": which, "sign": layout.improving, "noun": noun}
        return say(template, cost=cost, x=self.entering, **words)

    def _who_leaves(self, tied: list[int]) -> Sentence:
        if len(tied) == 1:
            return say("so {} leaves", self.leaving)
        tableau = self.move.before
        why = {
            "bland": "Bland's rule takes the earliest variable",
            "dantzig": "we take the first of these rows",
            "chosen": "we follow the request",
        }[self.move.reason]
        names = listed(tableau.names[tableau.basis[i]] for i in tied)
        return say("a tie between {}; {}, so {} leaves", names, why, self.leaving)

    def _working(self, detail: Detail) -> Iterator[Block]:
        if self.layout.dictionary:
            template = "We solve the equation of {} for {} and substitute it in the others."
            yield say(template, self.leaving, self.entering)
        elif operations := row_operations(self.move, self.layout):
            count = len(operations)
            opening = agree(count, "The row operation is", "The row operations are")
            yield say("{} {}.", opening, series(operations))

    def _outcome(self, value: Maths) -> Sentence:
        if self.move.before.rhs(self.move.row) == 0:
            return say("The pivot is degenerate: the basis changes, but the point does not.")
        opening = ("This leads to", "We arrive at", "The new point is")[(self.number - 1) % 3]
        return say("{} {}, with {}.", opening, at(self.point), value)


@dataclass(frozen=True)
class DualPivot(Pivot):
    """A pivot of the dual simplex method: the leaving variable is chosen first."""

    def _choice(self, detail: Detail) -> Iterator[Block]:
        move, layout = self.move, self.layout
        tableau = move.before
        template = {
            "bland": "The earliest negative basic variable is ${} = {}$, so it leaves.",
            "dantzig": "The most negative basic variable is ${} = {}$, so it leaves.",
            "chosen": "As requested, ${} = {}$ leaves.",
        }[move.reason]
        found = dual_ratios(tableau, move.row)
        yield say(template, self.leaving, tableau.rhs(move.row))
        yield layout.show(tableau, (move.row, move.column), column_ratios=found)
        if self.number == 1:
            yield say(
                "Only a variable with a {} in its row can raise it, and no {} may turn {}.",
                "positive coefficient" if layout.dictionary else "negative entry",
                layout.noun,
                layout.improving,
            )
        worked = [Frac(tableau.costs[j], -tableau.rows[move.row][j]) for j in found]
        tied = [tableau.names[j] for j in least(found)]
        tie = say("a tie between {}, and", listed(tied)) if len(tied) > 1 else "so"
        yield say(
            "{}, {} {} enters.", self._test(worked, found[move.column], detail), tie, self.entering
        )

    def _outcome(self, value: Maths) -> Sentence:
        return say("The basic solution is now {}, with {}.", at(self.point), value)


@dataclass(frozen=True)
class Cycle(Step):
    """The last pivot brought back the basis of `length` pivots ago."""

    length: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "This is the basis that we had {} ago: Dantzig's rule is cycling. Bland's rule "
            "cannot cycle, so we use it until the objective changes.",
            counted(self.length, "pivot"),
        )


def minimum(worked: list[Frac], smallest: Fraction) -> Maths:
    shown = [_quotient(ratio) for ratio in worked]
    if len(shown) == 1:
        return formula("{} = {}", shown[0], smallest)
    return formula("min {{{}}} = {}", joined(shown), smallest)


def _quotient(ratio: Frac) -> Maths:
    """Fractions of fractions are too small to read in a line of text."""
    parts = (ratio.numerator, ratio.denominator)
    if all(isinstance(part, Fraction) and part.denominator == 1 for part in parts):
        return ratio
    return formula("{} ÷ {}", ratio.numerator, Factor(ratio.denominator))


def row_operations(move: Move, layout: Layout) -> list[Maths]:
    """Scale the pivot row, then clear the rest of the column with the scaled row."""
    tableau, column = move.before, move.column
    source, entry = layout.row_name(move.row), tableau.rows[move.row][column]
    operations: list[Maths] = []
    if entry != 1:
        operations.append(formula("{} ← {}", source, Combination(((1 / entry, source),))))
    factors: dict[int | None, Fraction] = {i: row[column] for i, row in enumerate(tableau.rows)}
    del factors[move.row]
    for i, factor in (factors | {None: tableau.costs[column]}).items():
        target = layout.row_name(i)
        terms = [(Fraction(1), target), (-factor, source)]
        if i is None and tableau.penalty:
            terms.append((-tableau.penalty[column], formula("{} {}", symbol(layout.big), source)))
        if any(coefficient for coefficient, _ in terms[1:]):
            operations.append(formula("{} ← {}", target, Combination(tuple(terms))))
    return operations


@dataclass(frozen=True)
class Optimum(Step):
    """No pivot improves on this tableau."""

    tableau: Tableau
    layout: Layout
    dual: bool = False

    def explain(self, detail: Detail) -> Iterator[Block]:
        layout = self.layout
        if detail > Detail.BRIEF:
            yield Heading(f"Final {layout.container}", 2)
        if self.dual:
            template = "No basic variable is negative and no {} is {}, so the basis is optimal, {}."
        else:
            template = "No {} is {}, so the basis is optimal, {}."
        yield say(
            template, layout.noun, layout.improving, say("with {}", layout.value(self.tableau))
        )
        yield layout.show(self.tableau)


@dataclass(frozen=True)
class Unblocked(Step):
    """An improving column that no row limits."""

    tableau: Tableau
    column: int
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        layout = self.layout
        if detail > Detail.BRIEF:
            yield Heading(f"Final {layout.container}", 2)
        yield say(
            "The {} of {} is {}, but {}. So it can grow for ever, and the problem is unbounded.",
            layout.noun,
            symbol(self.tableau.names[self.column]),
            layout.cost(self.tableau, self.column),
            "no basic variable falls as it grows"
            if layout.dictionary
            else "its column has no positive entry",
        )
        yield layout.show(self.tableau)


@dataclass(frozen=True)
class ImpossibleRow(Step):
    """A row with a negative right-hand side and no negative entry."""

    tableau: Tableau
    row: int
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau = self.tableau
        if detail > Detail.BRIEF:
            yield Heading(f"Final {self.layout.container}", 2)
        yield say(
            "Here ${} = {}$ is negative, and no variable can raise it: its row has no {}. So no "
            "point is feasible.",
            symbol(tableau.names[tableau.basis[self.row]]),
            tableau.rhs(self.row),
            "positive coefficient" if self.layout.dictionary else "negative entry",
        )
        yield self.layout.show(tableau)


@dataclass(frozen=True)
class EndOfSearch(Step):
    """The artificial variables are as small as they can be."""

    tableau: Tableau
    layout: Layout
    shown: bool = True

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau, layout = self.tableau, self.layout
        if detail > Detail.BRIEF:
            yield Heading(f"Final {layout.container}" if tableau.penalty else "End of phase 1", 2)
        if tableau.penalty:
            yield say(
                "No multiple of {} is {}, so the artificial variables cannot fall any further. "
                "Their sum is still {}, so the problem is infeasible.",
                symbol(layout.big),
                layout.improving,
                -tableau.penalty[tableau.width],
            )
        elif tableau.value:
            template = "No {} is {}, so {} is the least possible. As it is not 0, {}."
            ending = "the problem is infeasible"
            yield say(template, layout.noun, layout.improving, layout.value(tableau), ending)
        else:
            yield say("With {}, the point is feasible.", layout.value(tableau))
        if self.shown and (detail > Detail.BRIEF or tableau.value):
            yield layout.show(tableau)


def pivot_steps(
    run: Run,
    form: StandardForm,
    layout: Layout,
    first: int = 1,
    record: Callable[[int, Move, Mapping[str, Fraction], Layout], Pivot] | None = None,
) -> list[Step]:
    """A step for each pivot of a run, numbered from `first`, and one for each cycle."""
    record = record or (DualPivot if run.dual else Pivot)
    steps: list[Step] = []
    for number, move in enumerate(run.moves, first):
        steps.append(record(number, move, form.point(move.after.values), layout))
        steps += [Cycle(move.cycle)] if move.cycle else []
    return steps


def last_step(run: Run, layout: Layout) -> Step:
    """The tableau at which a run stopped, and what it shows."""
    if run.status is Status.UNBOUNDED:
        return Unblocked(run.tableau, run.witness, layout)
    if run.status is Status.OPTIMAL:
        return Optimum(run.tableau, layout, run.dual)
    if run.dual:
        return ImpossibleRow(run.tableau, run.witness, layout)
    return EndOfSearch(run.tableau, layout)
