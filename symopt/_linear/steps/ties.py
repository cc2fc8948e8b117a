"""What an optimal tableau shows about other optimal points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.layout import Layout
from symopt._linear.notation import at
from symopt._linear.ratios import ratios
from symopt._linear.rows import moved
from symopt._linear.standard_form import ONE, StandardForm
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, say
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class OnlyOptimum(Step):
    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail > Detail.BRIEF:
            yield say("Any move from this point makes the objective worse: the optimum is unique.")


@dataclass(frozen=True)
class OtherOptimum(Step):
    """A nonbasic variable can grow at no cost."""

    variable: str
    point: Mapping[str, Fraction]
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The optimum is not unique: {} can grow without changing {}, for instance to reach {}.",
            symbol(self.variable),
            symbol(self.layout.objective),
            at(self.point),
        )


def ties(form: StandardForm, tableau: Tableau, layout: Layout) -> list[Step]:
    """Nothing, if a degenerate tableau leaves the question open."""
    real = [j for j in tableau.nonbasic if j < tableau.real_width]
    free = [j for j in real if not tableau.costs[j]]
    # Both parts of a split variable can always grow together, which moves nothing.
    free = [j for j in free if any(form.direction(tableau.direction(j)).values())]
    if not free:
        return [OnlyOptimum()]
    for j in free:
        if step := min(ratios(tableau, j).values(), default=ONE):
            point = form.point(moved(tableau.values, tableau.direction(j), step))
            return [OtherOptimum(tableau.names[j], point, layout)]
    return []
