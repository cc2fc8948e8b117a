"""A cut from its source row to the user's variables, and the pivots that follow it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from symopt._integer.cuts import GomoryCut, fractional_part
from symopt._integer.planes import Round
from symopt._integer.relaxation import Relaxation, combined
from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, combination, listed, names_of
from symopt._linear.steps.pivots import last_step, pivot_steps
from symopt._model.blocks import (
    Block,
    Equation,
    Heading,
    Sentence,
    Table,
    counted,
    display,
    say,
    series,
)
from symopt._model.maths import Combination, Maths, equals, formula
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step, explain_all


@dataclass(frozen=True)
class CutDerived(Step):
    """The first cut of a write-up gives the reason for each line, and later ones only the lines."""

    cut: GomoryCut
    relaxation: Relaxation
    with_reasons: bool

    @property
    def inequality(self) -> Maths:
        return self.cut.inequality.constraint(self.relaxation.stated)

    def explain(self, detail: Detail) -> Iterator[Block]:
        cut, names = self.cut, self.relaxation.tableau.names
        reasons = self.with_reasons or detail is Detail.FULL
        yield display(Equation(self._beside_source(dict(cut.entries)), "=", cut.value))
        in_columns = Equation(combination(cut.weights, names), "≥", cut.fraction)
        if cut.kind == "fractional":
            yield from self._rounded(in_columns, reasons)
        else:
            yield from self._mixed(in_columns, reasons)
        yield from self._substituted()

    def _beside_source(self, entries: dict[int, Fraction]) -> Maths:
        return Combination((*self._source(), *self._terms(entries)))

    def _source(self) -> list[tuple[Fraction, Maths]]:
        source = self.cut.source
        if len(source) == 1 and not source.keys() & self.cut.entries.keys():
            return self._terms(dict(source))
        return [(Fraction(1), formula("({})", Combination(tuple(self._terms(dict(source))))))]

    def _terms(self, entries: dict[int, Fraction]) -> list[tuple[Fraction, Maths]]:
        return [(a, symbol(self.relaxation.tableau.names[j])) for j, a in entries.items()]

    def _rounded(self, fractional_form: Equation, reasons: bool) -> Iterator[Block]:
        cut = self.cut
        floors = [(1, formula("⌊{}⌋ {}", a, x)) for a, x in self._terms(dict(cut.entries))]
        whole = {j: Fraction(floor(a)) for j, a in cut.entries.items()}
        if reasons:
            yield say(
                "No variable is negative, so rounding each coefficient down cannot raise the left "
                "side. It is then an integer, so we may round the right side down too:"
            )
        else:
            yield say("In floor form and in fractional-part form, the cut is")
        rows = [
            Equation(Combination((*self._source(), *floors)), "≤", formula("⌊{}⌋", cut.value)),
            Equation(self._beside_source(whole), "≤", floor(cut.value)),
        ]
        if reasons:
            yield display(*rows)
            yield say(
                "This is the floor form of the cut. Subtracting it from the source row leaves the "
                "fractional parts, and shows that it cuts off the present point, where the left "
                "side is 0:"
            )
            yield display(fractional_form, numbered=True)
        else:
            yield display(rows[1], fractional_form, numbered=True)

    def _mixed(self, in_columns: Equation, reasons: bool) -> Iterator[Block]:
        cut, names, integers = (
            self.cut,
            self.relaxation.tableau.names,
            self.relaxation.integer_columns,
        )
        yield say("The right side has the fractional part $f = {}$.", cut.fraction)
        if reasons and cut.split and not isinstance(cut.split.on, int):
            split = combination(
                {j: Fraction(a) for j, a in cut.split.on.items()}, names_of(self.relaxation.stated)
            )
            yield say(
                "At an integer point, either ${0} ≤ {1}$ or ${0} ≥ {2}$. In each case the row "
                "gives an inequality in the nonbasic variables with $f$ on the right. Taking the "
                "larger of each variable's two coefficients makes a cut that holds in both.",
                split,
                cut.split.floor,
                cut.split.floor + 1,
            )
        rows = tuple(
            (
                symbol(names[j]),
                "integer" if j in integers else "continuous",
                a,
                _mixed_rule(a, cut.fraction, j in integers),
                cut.weights.get(j, Fraction(0)),
            )
            for j, a in cut.entries.items()
        )
        if any(j in integers for j in cut.entries):
            yield say("We write $f_j$ for the fractional part of an entry $a_j$.")
        if rows:
            yield Table(("Variable", "Kind", formula("a_j"), "Rule", "In the cut"), rows, (1,))
        yield say("So the mixed-integer cut is")
        yield display(in_columns, numbered=True)

    def _substituted(self) -> Iterator[Block]:
        relaxation, cut = self.relaxation, self.cut
        names, variables = relaxation.tableau.names, names_of(relaxation.stated)
        used = cut.weights
        if cut.kind == "fractional":
            used = combined((1, cut.source), (1, cut.entries), (-1, cut.weights))
        free = {j for pair in relaxation.free_pairs for j in pair}
        written = [
            equals(symbol(names[j]), combination(form, variables, constant, constant_first=True))
            for j, (form, constant) in enumerate(relaxation.meanings)
            if j in used and j not in free and names[j] not in variables
        ]
        opening = say("With {}, the", series(written)) if written else "The"
        yield say("{} cut in the original variables is {}.", opening, self.inequality)


def _mixed_rule(a: Fraction, f: Fraction, is_integer: bool) -> Sentence:
    if not is_integer:
        return say("$a_j$, as $a_j > 0$" if a > 0 else "$-a_j f/(1 - f)$, as $a_j < 0$")
    if fractional_part(a) <= f:
        return say("$f_j$, as $f_j ≤ f$")
    return say("$(1 - f_j) f/(1 - f)$, as $f_j > f$")


def source_of(cut: GomoryCut, relaxation: Relaxation) -> Maths:
    """The basic variable whose row the cut came from, or words for the objective row."""
    j = next(iter(cut.source))
    is_variable = len(cut.source) == 1 and abs(cut.source[j]) == 1 and j in relaxation.tableau.basis
    return symbol(relaxation.tableau.names[j]) if is_variable else "the objective"


@dataclass(frozen=True)
class CutRound(Step):
    round: Round
    layout: Layout
    first_cut: int
    first_pivot: int
    new_kind: bool  # no earlier cut was of this kind
    new_rule: bool

    repeats = "cut"

    def explain(self, detail: Detail) -> Iterator[Block]:
        found = self.round
        derived = [
            CutDerived(cut, found.before, self.new_kind and not k)
            for k, cut in enumerate(found.cuts)
        ]
        if detail is Detail.BRIEF:
            yield from self._briefly(derived)
            return
        last = self.first_cut + len(derived) - 1
        if derived:
            several = f"Cuts {self.first_cut} to {last}"
            yield Heading(several if len(derived) > 1 else f"Cut {last}", 2)
        yield from self._preparation()
        for step in derived:
            yield self._choice(step.cut)
            yield from step.explain(detail)
        if derived:
            yield from self._solved(detail)

    def _briefly(self, derived: list[CutDerived]) -> Iterator[Block]:
        if derived:
            after = self.round.after
            outcome = say("leaves no point")
            if not after.is_infeasible:
                outcome = say("leads to {}{}", at(after.answer.point), _valued(after, self.layout))
            yield say("Adding {} {}.", series(step.inequality for step in derived), outcome)

    def _preparation(self) -> Iterator[Block]:
        found = self.round
        lexicographic = found.rule == "lexicographic"
        if lexicographic and self.new_rule:
            yield say(
                "{} Gomory's rule, which ends on every bounded problem in integers: take the "
                "lexicographically least optimum, and cut on the first of the objective and the "
                "variables that is fractional.",
                "We use" if self.first_cut == 1 else "From here on we use",
            )
        if found.moves:
            pivots = (
                say(
                    "{} replaces {}",
                    *(symbol(t.names[t.basis[m.row]]) for t in (m.after, m.before)),
                )
                for m in found.moves
            )
            why = "that is lexicographically least" if lexicographic else "with the free variables"
            yield say("We first move to the optimal basis {}: {}.", why, series(pivots))
            yield self.layout.show(found.before.tableau)

    def _choice(self, cut: GomoryCut) -> Sentence:
        source = source_of(cut, self.round.before)
        if self.round.rule == "lexicographic":
            how = "scaled to integers and negated" if isinstance(source, str) else "negated"
            return say("The first fractional value is that of {}. Its row, {}, is", source, how)
        template = {
            "largest-fraction": "Of the variables that must be integers, ${} = {}$ has the largest "
            "fractional part. Its row is",
            "first": "The first fractional value is ${} = {}$, and its row is",
            "all": "The value ${} = {}$ is fractional, and its row is",
        }[self.round.rule]
        return say(template, source, cut.value)

    def _solved(self, detail: Detail) -> Iterator[Block]:
        found, layout = self.round, self.layout
        slacks, run = found.slacks, found.solved.run
        yield say(
            "We add {} as {} with the {} {}, and apply the dual simplex method.",
            agree(len(slacks), "the cut", "these cuts"),
            agree(len(slacks), "a new row", "new rows"),
            agree(len(slacks), "slack", "slacks"),
            listed(slacks),
        )
        yield from explain_all(
            pivot_steps(run, found.solved.form, layout, self.first_pivot), detail
        )
        if found.solved.is_infeasible:
            yield from last_step(run, layout).explain(Detail.BRIEF)
            return
        yield say("No basic variable is negative, so this {} is optimal:", layout.container)
        yield layout.show(run.tableau)
        if dropped := found.dropped:
            template = "{} {} basic, so {} no longer needed, and we drop {}."
            words = (
                ("is", "its cut is", "it")
                if len(dropped) == 1
                else ("are", "their cuts are", "them")
            )
            yield say(
                "The {} " + template,
                agree(len(dropped), "slack", "slacks"),
                listed(dropped),
                *words,
            )


def _valued(relaxation: Relaxation, layout: Layout) -> Sentence:
    has_objective = any(relaxation.base.costs)
    return say(", with {}", layout.value(relaxation.tableau)) if has_objective else say("")


def round_steps(rounds: Sequence[Round], layout: Layout, first_pivot: int) -> list[Step]:
    steps: list[Step] = []
    kinds, rules, first_cut = set[str](), set[str](), 1
    for found in rounds:
        new_kind = not {cut.kind for cut in found.cuts} <= kinds
        steps.append(
            CutRound(found, layout, first_cut, first_pivot, new_kind, found.rule not in rules)
        )
        kinds |= {cut.kind for cut in found.cuts}
        rules.add(found.rule)
        first_cut += len(found.cuts)
        first_pivot += len(found.solved.run.moves)
    return steps


@dataclass(frozen=True)
class CuttingEnds(Step):
    """The last relaxation settles the problem, or branching has to take over."""

    relaxation: Relaxation
    layout: Layout
    rounds: int
    at_limit: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        last = self.relaxation
        if last.is_infeasible:
            because = (
                "No cut removed an integer point" if self.rounds else "It has every integer point"
            )
            yield say("{}, so the problem has none.", because)
        elif not last.fractional:
            yield say(
                "At {} every integer variable is an integer{}.",
                at(last.answer.point),
                ", so this point is optimal" if any(last.base.costs) else "",
            )
        elif self.at_limit:
            rounds = counted(self.rounds, "round")
            yield say("After {} of cuts the point is still fractional, so we branch.", rounds)
        else:
            yield say(
                "The point is still fractional, but each cut from this {} would have very long "
                "numbers or would not be linear in a free variable. So we branch.",
                self.layout.container,
            )
