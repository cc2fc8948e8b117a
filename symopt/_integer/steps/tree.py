"""The nodes of a search: one by one, as a table, and as a tree."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._integer.relaxation import Form, value_of
from symopt._integer.search import MOST_KEPT, Branch, Fate, Search, Strategy, Subproblem
from symopt._integer.steps.cuts import round_steps, source_of
from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, combination, names_of
from symopt._linear.steps.pivots import last_step, pivot_steps
from symopt._model.blocks import Block, Cell, Heading, Sentence, Table, Tree, counted, say, series
from symopt._model.linear import LinearProgram, Sense
from symopt._model.maths import Approx, Maths, equals, formula, row
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step, explain_all

_MOST_DRAWN, _MOST_IN_WORDS, _LONGEST_POINT = 17, 12, 4


@dataclass(frozen=True)
class Notation:
    """Turns what the search found, as one to minimise, into the user's variables and sense."""

    program: LinearProgram
    layout: Layout

    @property
    def has_objective(self) -> bool:
        return any(x.cost for x in self.program.columns)

    def value(self, minimised: Fraction) -> Fraction:
        return self.program.sense.sign * minimised

    def objective(self, minimised: Fraction) -> Maths:
        return equals(symbol(self.layout.objective), Approx(self.value(minimised)))

    def bound(self, minimised: Fraction) -> Maths:
        template = "{} ≥ {}" if self.program.sense is Sense.MINIMIZE else "{} ≤ {}"
        return formula(template, symbol(self.layout.objective), self.value(minimised))

    def form(self, form: Form) -> Maths:
        return combination(form, names_of(self.program))

    def branch(self, branch: Branch) -> Maths:
        side, on = branch.floor + branch.up, branch.split.on
        x = self.program.columns[on] if isinstance(on, int) else None
        if x and side == (x.upper if branch.up else x.lower):
            return equals(self.form(branch.form), side)
        return formula("{} ≥ {}" if branch.up else "{} ≤ {}", self.form(branch.form), side)


@dataclass(frozen=True)
class Plan(Step):
    """The choices by which the search goes."""

    strategy: Strategy
    notation: Notation
    forms: tuple[Form, ...] | None  # to branch on, if not the variables
    given: Sentence | None  # a first incumbent

    def explain(self, detail: Detail) -> Iterator[Block]:
        strategy = self.strategy
        if self.forms is not None:
            yield from self._directions(self.forms)
        elif detail > Detail.BRIEF:
            preferred = [self.notation.form({j: Fraction(1)}) for j in strategy.preferred]
            yield say(
                "We branch on {}the {} fractional variable, and solve {}{}.",
                say("{} where we can, and otherwise on ", series(preferred, "or"))
                if preferred
                else "",
                "most" if strategy.branching == "most-fractional" else "first",
                {
                    "best-bound": "next the open node whose parent has the best value",
                    "depth-first": "the newest open nodes first",
                    "breadth-first": "the open nodes level by level",
                }[strategy.node_order],
                ", the upper branch before the lower" if strategy.first_branch == "up" else "",
            )
        if detail > Detail.BRIEF and self.notation.has_objective:
            yield say("The best integer point found so far is called the incumbent.")
        if self.given:
            yield say("A first search has found {}.", self.given)

    def _directions(self, forms: tuple[Form, ...]) -> Iterator[Block]:
        yield say("Branching on single variables makes little progress on this problem.")
        if forms:
            yield say(
                "But {} must be {} too, and the region is thin across {}, so we branch on {}.",
                series(map(self.notation.form, forms)),
                agree(len(forms), "an integer", "integers"),
                *[agree(len(forms), "it", "them")] * 2,
            )
        else:
            yield say("But the region widens in every direction, so it must hold integer points.")


@dataclass(frozen=True)
class Visit(Step):
    """One node: its relaxation, and what was done about it."""

    node: Subproblem
    notation: Notation

    repeats = "node"

    def explain(self, detail: Detail) -> Iterator[Block]:
        node, notation = self.node, self.notation
        if detail is Detail.BRIEF:
            return
        yield Heading(f"Node {node.number}", 2)
        if node.branch:
            yield say("This is node {} with {}.", node.parent or 0, notation.branch(node.branch))
        if node.relaxation:
            yield from self._solving(detail)
        yield self._fate()

    def _solving(self, detail: Detail) -> Iterator[Block]:
        node, notation, layout = self.node, self.notation, self.notation.layout
        assert node.relaxation is not None
        first, run = node.relaxation, node.relaxation.run
        if detail is Detail.FULL and node.branch:
            yield say("We add it as a row, with the slack {}.", symbol(first.added[-1].slack))
            yield from explain_all(
                [*pivot_steps(run, first.form, layout), last_step(run, layout)], detail
            )
        if not first.is_infeasible:
            subject = "Its relaxation" if node.branch else "The relaxation"
            yield say("{} {}.", subject, self._optimum(first.answer.point, first.tableau.value))
        if detail is Detail.FULL:
            yield from explain_all(round_steps(node.rounds, layout, len(run.moves) + 1), detail)
            return
        for found in node.rounds:
            for cut in found.cuts:
                stated = cut.inequality.constraint(notation.program)
                yield say("The row of {} gives the cut {}.", source_of(cut, found.before), stated)
            if found.dropped:
                yield say(
                    "We drop {} now idle.",
                    counted(len(found.dropped), "cut that is", "cuts that are"),
                )
            if not (after := found.after).is_infeasible:
                yield say("It then {}.", self._optimum(after.answer.point, after.tableau.value))

    def _optimum(self, point: Mapping[str, Fraction], value: Fraction) -> Sentence:
        if not self.notation.has_objective:
            return say("has the vertex {}", at(point))
        return say("has the optimum {}, with {}", at(point), self.notation.objective(value))

    def _fate(self) -> Sentence:
        node, notation, best = self.node, self.notation, self.node.incumbent
        if node.fate is Fate.INFEASIBLE:
            return say(
                "Its relaxation is {}infeasible, so we prune it.", "now " * bool(node.rounds)
            )
        if node.children:
            down, up = (child.branch for child in node.children)
            assert down is not None
            assert up is not None
            value = value_of(down.form, list(node.point.values()))
            template = "As ${} = {}$ is fractional, we branch on {} and {}."
            return say(template, notation.form(down.form), value, *map(notation.branch, (down, up)))
        assert best is not None
        if node.fate is Fate.INCUMBENT:
            return self._found()
        if not notation.has_objective:
            return say("We need not solve it, as one integer point is enough.")
        beaten = say("no better than the incumbent's {}", notation.value(best.value))
        if node.fate is Fate.SKIPPED:
            return say(
                "Its parent shows that {} at its integer points. That is {}, so we prune it "
                "unsolved.",
                notation.bound(node.bound),
                beaten,
            )
        if node.value is not None and node.value < best.value:
            template = "At integer points this means {}, which is {}, so we prune the node."
            return say(template, notation.bound(node.bound), beaten)
        return say("That is {}, so we prune the node.", beaten)

    def _found(self) -> Sentence:
        node, best = self.node, self.node.incumbent
        assert best is not None
        ending = "it becomes the incumbent" if self.notation.has_objective else "the search is over"
        if best.point != node.point:
            template = "With nothing to branch on, we move along the region to {}{}, and {}."
            return say(
                template,
                at(best.point),
                ", of the same value" * self.notation.has_objective,
                ending,
            )
        if node.branch is None:
            return say("Every integer variable is an integer there, so there is no need to branch.")
        return say("This point is feasible for the problem, so {}.", ending)


@dataclass(frozen=True)
class SearchTree(Step):
    """The whole search at a glance, and what it shows."""

    root: Subproblem
    visited: tuple[Subproblem, ...]
    notation: Notation
    bound: Fraction | None
    is_finished: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        count = len(self.visited)
        if count > 1 and detail > Detail.BRIEF:
            yield Heading("The tree", 2)
        if count > _MOST_IN_WORDS or (detail is Detail.BRIEF and count == 1):
            yield from self._table()
        if count > 1:
            shown = f"its first {_MOST_DRAWN} nodes" if count > _MOST_DRAWN else "all of it"
            if count > _MOST_DRAWN:
                yield say("The search took {}; the tree shows {}.", counted(count, "node"), shown)
            elif detail > Detail.BRIEF:
                yield say("The search took {}.", counted(count, "node"))
            yield self._tree(self.root)
        if count > 1 or not self.is_finished:
            yield self._outcome()

    def _outcome(self) -> Sentence:
        best, notation = self.visited[-1].incumbent if self.visited else None, self.notation
        if not self.is_finished:
            if self.bound is None or not notation.has_objective:
                return say("Time ran out before an integer point was found.")
            return say(
                "Time ran out. The open nodes show only that {}.", notation.bound(self.bound)
            )
        if best is None:
            return say("Every branch ends in an infeasible node, so there is no integer point.")
        if not notation.has_objective:
            return say("So {} is an integer point of the region.", at(best.point))
        return say("No node is left open, so the incumbent, {}, is optimal.", at(best.point))

    def _table(self) -> Iterator[Block]:
        notation, rows = self.notation, list[tuple[Cell, ...]]()
        for node in self.visited[:MOST_KEPT]:
            values = (node.value, node.incumbent.value if node.incumbent else None)
            shown = ["" if v is None else Approx(notation.value(v)) for v in values]
            rows.append(
                (
                    node.number or 0,
                    "" if node.parent is None else node.parent,
                    notation.branch(node.branch) if node.branch else "",
                    *(shown if notation.has_objective else ()),
                    _FATES[node.fate],
                )
            )
        values_header = ("Relaxation", "Incumbent") if notation.has_objective else ()
        yield Table(("Node", "Parent", "Branch", *values_header, "Outcome"), tuple(rows), (1,))
        if rest := Counter(_FATES[node.fate] for node in self.visited[MOST_KEPT:]):
            tally = series(f"{number:,} {fate}" for fate, number in rest.items())
            yield say("The certificate holds the other nodes too: {}.", tally)

    def _tree(self, node: Subproblem) -> Tree:
        notation, best = self.notation, self.visited[-1].incumbent
        edge = notation.branch(node.branch) if node.branch else ""
        if node.number is None or node.number >= _MOST_DRAWN:
            return Tree(("open" if node.number is None else f"Node {node.number}",), (), edge)
        lines: list[Maths] = [f"Node {node.number}"]
        if 0 < len(node.point) <= _LONGEST_POINT:
            lines.append(row(node.point.values()))
        if node.value is not None and notation.has_objective:
            lines.append(equals(symbol(notation.layout.objective), notation.value(node.value)))
        if node.children:
            return Tree(tuple(lines), tuple(map(self._tree, node.children)), edge)
        if node.fate is Fate.INCUMBENT:
            return Tree(
                (*lines, "integer"), (), edge, "best" if node.incumbent is best else "plain"
            )
        return Tree((*lines, _FATES[node.fate]), (), edge, "pruned")


_FATES = {
    Fate.BRANCHED: "branched",
    Fate.INCUMBENT: "integer",
    Fate.INFEASIBLE: "infeasible",
    Fate.BOUNDED: "pruned by bound",
    Fate.SKIPPED: "pruned unsolved",
}


def search_steps(search: Search, layout: Layout) -> list[Step]:
    notation, visited = Notation(search.program, layout), tuple(search.visited)
    steps: list[Step] = []
    if search.root.children or search.directions:
        forms, given = search.directions.forms if search.directions else None, None
        if search.given:
            given = say(
                "{}, with {}", at(search.given.point), notation.objective(search.given.value)
            )
        steps.append(Plan(search.strategy, notation, forms, given))
    steps += [Visit(node, notation) for node in visited[:MOST_KEPT]]
    return [*steps, SearchTree(search.root, visited, notation, search.bound, search.is_finished)]
