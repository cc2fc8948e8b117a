"""What the write-ups show is true: no certificate covers the working, so these tests do."""

from fractions import Fraction as F

from symopt._linear.dual_simplex import dual_simplex
from symopt._linear.simplex import simplex
from symopt._linear.steps.pivots import Pivot, row_operations
from symopt._model.blocks import Table
from symopt._model.maths import Marked
from symopt._model.steps import Detail
from symopt._runtime.budget import Budget
from tests.linear.programs import DIET, WORKSHOP, random_problem, words


def tables(solution):
    return [
        b for step in solution.steps for b in step.explain(Detail.NORMAL) if isinstance(b, Table)
    ]


def test_the_row_operations_turn_each_tableau_into_the_next():
    pivots = [
        step
        for seed in range(40)
        for method in (simplex, dual_simplex)
        for step in method(random_problem(seed), Budget()).steps
        if isinstance(step, Pivot)
    ]
    assert len(pivots) > 50
    for step in pivots:

        def by_name(tableau, step=step):
            lines = {**dict(enumerate(tableau.rows)), None: tableau.costs}
            columns = range(tableau.width + 1)
            return {
                step.layout.row_name(i): [line[j] for j in columns] for i, line in lines.items()
            }

        rows = by_name(step.move.before)
        for operation in row_operations(step.move, step.layout):
            target, right = operation.holes
            scaled = [[a * entry for entry in rows[name]] for a, name in right.terms]
            rows[target] = [sum(entries) for entries in zip(*scaled, strict=True)]
        assert rows == by_name(step.move.after)


def test_the_first_tableau_marks_its_pivot_and_gives_its_ratios():
    first = tables(simplex(WORKSHOP, Budget()))[0]
    assert [row[1:] for row in first.rows] == [
        (Marked(F(6)), 4, 1, 0, 0, 24, 4),
        (1, 2, 0, 1, 0, 6, 6),
        (0, 1, 0, 0, 1, 2, ""),
        (-5, -4, 0, 0, 0, 0, ""),
    ]


def test_the_objective_row_can_go_on_top():
    bottom, top = (tables(simplex(DIET, Budget(), objective_row=at)) for at in ("bottom", "top"))
    assert [table.rows[-1] for table in bottom] == [table.rows[0] for table in top]


def test_a_dictionary_follows_the_sense_of_the_standard_form():
    def last(sense):
        text = words(simplex(WORKSHOP, Budget(), dictionary=True, sense=sense).steps)
        return text.replace(" ", "").replace("−", "-")

    assert "z=21-(3/4)s₁-(1/2)s₂" in last("maximize")
    assert "-z=-21+(3/4)s₁+(1/2)s₂" in last("minimize")
