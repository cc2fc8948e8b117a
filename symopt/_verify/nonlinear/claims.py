"""Holds a claim against what its certificate proves."""

from collections.abc import Iterator

from sympy import Expr

from symopt._algebra.programs.curves import T, is_whole_polynomial
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.points import ExactPoint, compare, is_shown_by, whole
from symopt._algebra.programs.program import Program
from symopt._algebra.systems import TooHardError
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import Branch, Pieces, Tree
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, to_sympy
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget
from symopt._verify.nonlinear.arguments import Judge, require
from symopt._verify.nonlinear.leaves import Proved, prove


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    problem, judge = claim.problem, Judge(budget)
    require(problem.is_plain, "a nonlinear certificate is for one objective and hard constraints")
    tree = certificate if isinstance(certificate, Tree) else Tree((certificate,), 0)
    try:
        leaves = {
            k: (node, prove(judge, node.program, tree.nodes[k]))
            for k, node in _leaves(problem, tree, budget)
        }
    except TooHardError:
        raise RejectedError("the certificate's argument does not apply to this problem") from None
    live = {k: proved for k, (_, proved) in leaves.items() if proved.status != Status.INFEASIBLE}
    if claim.status is Status.INFEASIBLE:
        require(not live, "the problem is not shown to be infeasible")
    elif (
        claim.status is not Status.UNKNOWN or claim.point is not None or claim.objective is not None
    ):
        if tree.best not in live:
            raise RejectedError(f"the certificate does not show the status {claim.status}")
        node, best = leaves[tree.best]
        _check_status(claim, best, [proved for k, proved in live.items() if k != tree.best], tree)
        _check_values(claim, node, best)
    if claim.bound is not None:
        require(not isinstance(claim.bound, Enclosure), "a bound must be exact")
        bound = problem.sense.sign * to_sympy(claim.bound)
        holds = all(
            p.lower is not None and compare(p.lower, bound) in (0, 1) for p in live.values()
        )
        require(holds, "the bound is not proved")
    return Established(tuple(sorted(judge.trusted)))


def _leaves(problem: Problem, tree: Tree, budget: Budget) -> Iterator[tuple[int, Node]]:
    """Between them, the leaves hold every feasible point."""
    waiting = [Node.root(problem)]
    for position, record in enumerate(tree.nodes):
        budget.check()
        require(waiting, "the tree goes on after its last leaf")
        node = waiting.pop()
        if isinstance(record, Branch):
            x = symbol(record.variable)
            require(x in node.integers, "the tree branches on what is not an integer variable")
            waiting += reversed(node.branches(x, record.floor))
        elif isinstance(record, Pieces):
            require(first_kink(node.program) is not None, "there is no abs, max or min to split")
            waiting += reversed(node.pieces())
        else:
            yield position, node
    require(not waiting, "the tree leaves a part of the problem out")


def _check_status(claim: Claim, best: Proved, others: list[Proved], tree: Tree) -> None:
    status = claim.status
    if status is Status.UNKNOWN:
        return
    if status is Status.LOCAL:
        is_whole = len(tree.nodes) == 1 and not claim.problem.integers
        require(is_whole and best.status is Status.LOCAL, "no local optimum is shown")
        return
    require(best.status is status, f"the certificate does not show the status {status}")
    for other in others if best.value is not None else ():
        order = None if other.lower is None else compare(other.lower, best.value)
        may_tie = status is Status.OPTIMAL or other.is_strict
        require(order == 1 or (order == 0 and may_tie), "another leaf of the tree may do better")


def _check_values(claim: Claim, node: Node, best: Proved) -> None:
    problem, point = claim.problem, best.point
    if best.path is not None:
        require(claim.status is not Status.UNKNOWN, "a curve gives no incumbent")
        coordinates = [best.path.coordinates[x] for x in node.integers]
        require(
            all(is_whole_polynomial(c, T) for c in coordinates), "the curve leaves the integers"
        )
        if claim.objective is not None:
            assert isinstance(best.value, Expr)
            limit = problem.sense.sign * best.value
            require(is_shown_by(limit, claim.objective), "the value is not the curve's limit")
        return
    if point is None or claim.point is None or claim.objective is None:
        raise RejectedError("the certificate has no point with the claimed value")
    names = {x.name for x in problem.variables}
    require(claim.point.keys() == names, "the point does not have the problem's variables")
    for x in problem.variables:
        coordinate = x.xreplace(node.fixed)
        require(
            point.has_value(coordinate, claim.point[x.name]),
            f"the value of {x} is not the one proved",
        )
        require(
            x not in problem.integers or whole(point.number(coordinate)) is not None,
            f"{x} is not an integer",
        )
    if isinstance(point, ExactPoint):
        stated = Program.of(problem).conditions
        require(point.extended(node.fixed).holds(stated), "the point is not shown to be feasible")
    objective = problem.objective.xreplace(node.fixed)
    require(
        point.has_value(objective, claim.objective), "the objective is not the value at the point"
    )
