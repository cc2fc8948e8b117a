"""The tree's certificate as an argument: at each leaf, a sum of constraints that settles it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symopt._integer.relaxation import Relaxation, combined, costs_of, objective_step
from symopt._integer.search import Fate, Search, Subproblem
from symopt._integer.steps.tree import Notation
from symopt._linear.layout import Layout
from symopt._linear.steps.proofs import Multiple, multiples, relation
from symopt._model.blocks import Block, Equation, Sentence, counted, display, say
from symopt._model.certificates.integer import Cut
from symopt._model.linear import Row
from symopt._model.maths import Combination, Factor, Maths, formula
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step

_MOST_LEAVES, _MOST_TERMS = 8, 12


@dataclass(frozen=True)
class LeafBounds(Step):
    """Each leaf's number, and the relaxation whose multipliers settle it, if that was kept."""

    leaves: tuple[tuple[int | None, Relaxation | None], ...]
    notation: Notation
    has_cuts: bool
    value: Fraction | None  # the bound that they prove together; None if there is no point
    is_attained: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        count = len(self.leaves)
        if self.has_cuts:
            yield say("Each cut holds at every integer point of the region that it was made for.")
        if count > 1:
            yield say("Every integer point lies in one of the {} leaves of the tree.", count)
        kept = [(n, r, _terms(r)) for n, r in self.leaves if r is not None]
        is_short = count <= _MOST_LEAVES and all(len(terms) <= _MOST_TERMS for *_, terms in kept)
        if self.value is not None and not self.notation.has_objective:
            yield say("The objective is constant, so every feasible point is optimal.")
            return
        if len(kept) == count and (detail is Detail.FULL or (is_short and detail > Detail.BRIEF)):
            yield say(
                "{} write {} as a sum of multiples of the left sides of the constraints{}, and "
                "bound each term by its right side:",
                "At each leaf we" if count > 1 else "We",
                self._subject([r for _, r, _ in kept]),
                " and the branches" if count > 1 else " and the cuts" if self.has_cuts else "",
            )
            yield display(*(line for leaf in kept for line in self._lines(*leaf)))
        else:
            template = "The certificate gives multipliers of the constraints that settle {}."
            yield say(template, "each of them" if count > 1 else counted(1, "relaxation"))
        yield self._conclusion([r for _, r, _ in kept])

    def _subject(self, relaxations: list[Relaxation]) -> str:
        empty = [relaxation.is_infeasible for relaxation in relaxations]
        if all(empty):
            return "0"
        return "the objective, or 0 if the leaf is infeasible," if any(empty) else "the objective"

    def _lines(self, number: int | None, leaf: Relaxation, terms: list[Multiple]) -> list[Equation]:
        program, notation = leaf.base.program, self.notation
        sign, constant = (
            (1, Fraction(0)) if leaf.is_infeasible else (program.sense.sign, program.constant)
        )
        lefts, rights = list[tuple[Fraction, Maths]](), list[tuple[Fraction, Maths | None]]()
        for term in terms:
            factor, left = sign * term.factor, notation.form(term.row.coefficients)
            bare = list(term.row.coefficients.values()) == [1]
            lefts.append((factor, left if bare else formula("({})", left)))
            product = formula("{} · {}", abs(factor), Factor(term.side))
            rights.append(
                (factor / abs(factor), Factor(term.side) if abs(factor) == 1 else product)
            )
        total = constant + sign * sum(term.factor * term.side for term in terms)
        subject = 0 if leaf.is_infeasible else symbol(notation.layout.objective)
        worked: Maths = formula("{} = {}", Combination((*rights, (constant, None))), total)
        note = f"node {number}" if len(self.leaves) > 1 and number is not None else ""
        return [
            Equation(subject, "=", Combination((*lefts, (constant, None))), note),
            Equation("", relation(sign), total if len(terms) < 2 and not constant else worked),
        ]

    def _conclusion(self, shown: list[Relaxation]) -> Sentence:
        if self.value is None:
            which = "Each of these is" if len(self.leaves) > 1 else "This is"
            return say("{} a contradiction, so there is no integer point.", which)
        step, rounding = objective_step(self.notation.program), say("So")
        values = [leaf.tableau.value for leaf in shown if not leaf.is_infeasible]
        if step and (len(shown) < len(self.leaves) or any(value < self.value for value in values)):
            rounding = say("At integer points the objective moves in steps of {}, so", step)
        ending = ", and our point attains this bound" if self.is_attained else ""
        return say("{} {} throughout{}.", rounding, self.notation.bound(self.value), ending)


def _terms(leaf: Relaxation) -> list[Multiple]:
    program = leaf.form.program
    costs = {} if leaf.is_infeasible else costs_of(program)
    dense = [costs.get(j, Fraction(0)) for j in range(len(program.columns))]
    terms = multiples(program, leaf.answer.multipliers, dense)
    added = [each.row for each in leaf.added]
    return [_as_written(term) if term.row in added else term for term in terms]


def _as_written(term: Multiple) -> Multiple:
    """A multiple of a cut or a branch in the form that the write-up gave it."""
    scale = Cut(term.row.coefficients, term.side).scale
    row = Row("", combined((scale, term.row.coefficients)))
    return Multiple(term.factor / scale, row, scale * term.side)


def tree_proof(search: Search, layout: Layout, has_cuts: bool) -> tuple[Step, ...]:
    def settled_by(node: Subproblem) -> Relaxation | None:
        if node.value is None and node.fate is not Fate.INFEASIBLE and node.parent is not None:
            return search.visited[node.parent].last_relaxation
        return node.last_relaxation

    children = [child for node in search.visited for child in node.children]
    ends = [node for node in (search.root, *children) if not node.children]
    ends.sort(key=lambda node: len(search.visited) if node.number is None else node.number)
    leaves = tuple((node.number, settled_by(node)) for node in ends)
    notation = Notation(search.program, layout)
    return (LeafBounds(leaves, notation, has_cuts, search.bound, search.is_finished),)
