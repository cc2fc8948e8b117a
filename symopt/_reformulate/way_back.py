"""From the answers to the rewritten problem, to an answer in the stated problem's variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from sympy import Expr, Symbol

from symopt._algebra.zero import holds_at, is_defined_at, sign
from symopt._model.certificates import Certificate, linear, nonlinear
from symopt._model.certificates.integer import common_step
from symopt._model.certificates.reformulation import Inference, Rewritten, penalised
from symopt._model.names import symbol, unused
from symopt._model.numbers import Enclosure, Value, to_fraction, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._reformulate.cases import Solved
from symopt._reformulate.disjunctions import selectors_of
from symopt._reformulate.rewrite import Rewrite


@dataclass(frozen=True)
class Chain:
    """A problem, and the rewritings that were made of it, in order."""

    stated: Problem
    rewrites: tuple[Rewrite, ...] = ()

    @property
    def last(self) -> Problem:
        return self.rewrites[-1].after if self.rewrites else self.stated

    @property
    def inferences(self) -> tuple[Inference, ...]:
        return tuple(each for rewrite in self.rewrites for each in rewrite.inferences)

    def then(self, rewrite: Rewrite | None) -> "Chain":
        return Chain(self.stated, (*self.rewrites, rewrite)) if rewrite else self

    def recover(self, point: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
        for rewrite in reversed(self.rewrites):
            point = rewrite.recover(point)
        return {x: point[x] for x in self.stated.variables}


def answer(
    chain: Chain, solved: Sequence[Solved], is_complete: bool
) -> tuple[Solution, Solved | None]:
    """The answer without its steps, and the case that gave it."""
    split = tuple(map(selectors_of, chain.last.disjunctions))
    for each in solved:
        if (
            each.solution.status is Status.UNBOUNDED
            and each.part.is_whole
            and (curve := _curve(chain, each))
        ):
            return Solution(Status.UNBOUNDED, certificate=Rewritten(curve=curve)), each
    sense = chain.stated.sense.sign
    live = [each for each in solved if each.solution.status is not Status.INFEASIBLE]
    cases = tuple(each.case for each in solved)
    certificate = Rewritten(chain.inferences, cases, split)
    if is_complete and not live:
        return Solution(Status.INFEASIBLE, certificate=certificate), None
    bounds = [(b, each) for each in live if (b := each.bound) is not None]
    bounds.sort(
        key=lambda pair: (pair[1].solution.status is not Status.OPTIMAL, not pair[1].part.is_whole)
    )
    bound = None
    if is_complete and len(bounds) == len(live):
        bound, best = _best(bounds, sense)
        status, value = best.solution.status, best.solution.objective
        if status is Status.UNATTAINED and (curve := _curve(chain, best)):
            certificate = Rewritten(chain.inferences, cases, split, curve)
            return Solution(status, value, certificate=certificate), best
        if status is Status.OPTIMAL and best.is_exact:
            point = _named(_point(chain, best))
            return Solution(status, value, point, certificate=certificate), best
    return _unknown(chain, live, bound, certificate if bound is not None else Rewritten())


def _unknown(
    chain: Chain, live: Sequence[Solved], bound: Expr | None, certificate: Rewritten
) -> tuple[Solution, Solved | None]:
    """With the best of the points that are feasible as they stand."""
    stated = chain.stated
    pointed = [each for each in live if each.solution.point and each.part.is_whole]
    tried = [(value_at(stated, _point(chain, each)), each) for each in pointed]
    feasible = [(value, each) for value, each in tried if value is not None]
    shown = None if bound is None else _plain(bound)
    if not feasible:
        proof = None if bound is None else certificate
        return Solution(Status.UNKNOWN, certificate=proof, bound=shown), None
    value, best = _best(feasible, stated.sense.sign)
    point = _named(_point(chain, best))
    return Solution(Status.UNKNOWN, _plain(value), point, (), certificate, bound=shown), best


def value_at(problem: Problem, point: Mapping[Symbol, Expr]) -> Expr | None:
    """The objective with its penalties, if the point satisfies the constraints that apply."""
    chosen = [a for d in problem.disjunctions for a in d.alternatives if point[symbol(a.name)] == 1]
    hard = [c for c in problem.constraints if c.penalty is None]
    hard += [c for alternative in chosen for c in alternative.constraints]
    objective = penalised(problem)
    is_feasible = holds_at(hard, point) and is_defined_at(objective, point)
    return objective.xreplace(point) if is_feasible else None


def _best(values: Sequence[tuple[Expr, Solved]], sense: int) -> tuple[Expr, Solved]:
    """The first of the best."""
    return reduce(lambda best, other: other if sign(best[0] - other[0]) == sense else best, values)


def _point(chain: Chain, solved: Solved) -> dict[Symbol, Expr]:
    """An enclosure gives way to a simple rational near it."""
    point = {
        symbol(name): to_sympy(
            v.midpoint.limit_denominator(10**9) if isinstance(v, Enclosure) else v
        )
        for name, v in (solved.solution.point or {}).items()
    }
    return chain.recover({**solved.part.fixed, **point})


def _plain(value: Expr) -> Value:
    return value if (rational := to_fraction(value)) is None else rational


def _named(point: Mapping[Symbol, Expr]) -> dict[str, Value]:
    return {x.name: _plain(value) for x, value in point.items()}


def _curve(chain: Chain, solved: Solved) -> nonlinear.Curve | None:
    """The curve of the case's own certificate, in the stated variables."""
    problem = solved.part.problem
    t = symbol(unused("t", {x.name for x in (*chain.stated.variables, *problem.variables)}))
    found = _coordinates(solved.solution.certificate, t)
    if found is None or any(x.name not in found for x in problem.variables):
        return None
    point = chain.recover({**solved.part.fixed, **{symbol(x): e for x, e in found.items()}})
    return nonlinear.Curve(t.name, {x.name: value for x, value in point.items()})


def _coordinates(certificate: Certificate | None, t: Symbol) -> dict[str, Expr] | None:
    match certificate:
        case linear.Ray(start, direction):
            step = common_step(direction.values())
            moves = {x: to_sympy(direction.get(x, Fraction(0)) / step) for x in start}
            return {x: to_sympy(value) + moves[x] * t for x, value in start.items()}
        case linear.Unattained(_, start, limit):
            return {x: to_sympy(end) + to_sympy(start[x] - end) / t for x, end in limit.items()}
        case nonlinear.Unbounded(curve) | nonlinear.Unattained(curve):
            return {
                x: e.xreplace({symbol(curve.parameter): t}) for x, e in curve.coordinates.items()
            }
        case nonlinear.Tree(nodes, best) if best is not None:
            return _coordinates(nodes[best], t)
    return None
