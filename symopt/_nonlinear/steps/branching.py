"""The tree of a nonlinear branch and bound."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symopt._model.blocks import Block, Cell, Table, Tree, counted, say
from symopt._model.maths import Maths, equals, formula
from symopt._model.numbers import Value
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step
from symopt._nonlinear.notation import Notation, brief, place

Fate: TypeAlias = Literal["open", "split", "infeasible", "no better", "cut off", "incumbent"]

_MOST_DRAWN, _MOST_LISTED = 15, 30
_FATES: dict[Fate, str] = {
    "open": "not settled",
    "split": "branch",
    "infeasible": "infeasible",
    "no better": "no better than the incumbent",
    "cut off": "worse than the incumbent, by bounds",
    "incumbent": "new incumbent",
}


@dataclass(frozen=True)
class Subproblem:
    number: int  # 0 if it was never reached
    edge: Maths
    fate: Fate
    status: Status | None  # of its relaxation, if that was tried
    point: tuple[Value, ...] | None  # of the shown variables
    value: Value | None  # of the stated objective
    is_best: bool
    children: "tuple[Subproblem, ...]"

    def walk(self, parent: int = 0) -> "Iterator[tuple[int, Subproblem]]":
        yield parent, self
        for child in self.children:
            yield from child.walk(self.number)


@dataclass(frozen=True)
class NonlinearTree(Step):
    notation: Notation
    root: Subproblem
    shown: tuple[Symbol, ...]  # the integer variables, or else all
    has_integers: bool
    kink: Expr | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        if self.kink is not None:
            yield say(
                "Where {} changes formula it has no derivative. We split the problem into one "
                "smooth piece for each formula, on the region where that formula applies, and do "
                "the same for any other kink.",
                self.kink,
            )
        if self.has_integers:
            yield say(
                "At each node we drop integrality. The {} of that relaxation bounds {} {} in the "
                "whole node, provided that it is proved global. If it is fractional, or not "
                "proved, we branch.",
                notation.optimum, notation.f, notation.word("from below", "from above"),
            )  # fmt: skip
        nodes = sorted(
            ((p, n) for p, n in self.root.walk() if n.number), key=lambda pair: pair[1].number
        )
        listed = (
            nodes
            if detail is Detail.FULL or len(nodes) <= _MOST_LISTED
            else [pair for pair in nodes if pair[1].fate == "incumbent"][-_MOST_LISTED:]
        )
        if len(listed) < len(nodes):
            yield say(
                "The search takes {}. These are the ones that improve on the best so far.",
                counted(len(nodes), "node"),
            )
        if listed and (detail > Detail.BRIEF or len(nodes) > _MOST_DRAWN):
            header: tuple[Cell, ...] = (
                "Node",
                "From",
                "With",
                place(self.shown) if len(self.shown) <= 6 else "",
                notation.f,
                "Outcome",
            )
            yield Table(header, tuple(self._row(parent, node) for parent, node in listed), (1,))
        if 1 < len(nodes) <= _MOST_DRAWN:
            yield self._branch(self.root)

    def _row(self, parent: int, node: Subproblem) -> tuple[Cell, ...]:
        point = place(node.point) if node.point and len(self.shown) <= 6 else ""
        return node.number, parent or "", node.edge, point, self._value(node), _FATES[node.fate]

    def _value(self, node: Subproblem) -> Maths:
        if node.status is Status.UNBOUNDED:
            return formula(self.notation.word("−∞", "+∞"))
        if node.value is None:
            return ""
        is_proved = node.status in (Status.OPTIMAL, Status.UNATTAINED)
        return (
            brief(node.value, 14) if is_proved else formula('{}  "(local)"', brief(node.value, 14))
        )

    def _branch(self, node: Subproblem) -> Tree:
        lines: list[Maths] = [f"Node {node.number}" if node.number else "not reached"]
        if node.value is not None and node.status in (Status.OPTIMAL, Status.UNATTAINED):
            lines.append(equals(self.notation.f, brief(node.value, 10)))
        if node.fate in ("infeasible", "cut off"):
            lines.append(node.fate)
        is_pruned = not node.children and node.fate != "incumbent"
        emphasis: Literal["plain", "best", "pruned"] = (
            "best" if node.is_best else "pruned" if is_pruned else "plain"
        )
        return Tree(tuple(lines), tuple(map(self._branch, node.children)), node.edge, emphasis)


@dataclass(frozen=True)
class ByTree(Step):
    status: Status
    leaves: int
    best: int | None  # the number of its node

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.status is Status.UNKNOWN:
            yield say("Some nodes are not settled, so nothing is claimed about the optimum.")
        elif self.status is not Status.UNBOUNDED and self.leaves > 1:
            yield say(
                "Every feasible point lies in one of the {} of the tree.",
                counted(self.leaves, "leaf", "leaves"),
            )
            if self.best is None:
                yield say("Each has a proof that it is infeasible.")
            else:
                yield say(
                    "Each has its own proof that it holds nothing better than node {} does.",
                    self.best,
                )
