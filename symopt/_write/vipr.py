"""A proof tree in the public VIPR format, so that a checker which is not ours can confirm it.

VIPR numbers every constraint, given or derived, and derives each from earlier ones. A leaf becomes
a linear combination (`lin`, or `rnd` where it rounds), and a split two assumptions (`asm`) that
are discharged together (`uns`). Bounds are constraints like any other, so each leaf lists its own.
"""

import re
from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from symopt._model.certificates import Certificate
from symopt._model.certificates.integer import Cut, Leaf, Node, Number, ProofTree, common_step
from symopt._model.certificates.linear import DualBound, Farkas
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram, Sense
from symopt._model.numbers import Value, spell_rational, to_fraction
from symopt._model.outcomes import Claim, Status

_ABSURD = Cut({}, 1)


def write_vipr(claim: Claim, certificate: Certificate | None) -> str:
    """The problem, the claim and its proof, from a certificate that the checker has accepted."""
    lp, nodes = _exportable(claim, certificate)
    sign = lp.sense.sign
    costs = {j: column.cost for j, column in enumerate(lp.columns) if column.cost}
    proof = _Proof(lp)
    if claim.status is Status.INFEASIBLE:
        proof.prove(_ABSURD, nodes)
        relation = "infeas"
    else:
        proved = claim.objective if claim.status is Status.OPTIMAL else claim.bound
        bound = _rational(proved) - lp.constant
        line = proof.prove(Cut({j: sign * c for j, c in costs.items()}, sign * bound), nodes)
        proof.derive(f"{'G' if sign > 0 else 'L'} {spell_rational(bound)} OBJ", "lin", {line: sign})
        attained = "inf" if sign > 0 else "-inf"
        if claim.objective is not None:
            attained = spell_rational(_rational(claim.objective) - lp.constant)
        relation = "range " + " ".join([spell_rational(bound), attained][::sign])
    return "\n".join(_sections(lp, costs, relation, claim.point, proof)) + "\n"


def _exportable(
    claim: Claim, certificate: Certificate | None
) -> tuple[LinearProgram, Sequence[Node]]:
    if (lp := claim.problem.linear) is not None:
        match certificate:
            case ProofTree(nodes):
                return lp, nodes
            case DualBound(multipliers):
                return lp, (Leaf(multipliers),)
            case Farkas(multipliers):
                return lp, (Leaf(multipliers, 0),)
    raise InputError(
        "VIPR holds only a bound on a linear or mixed-integer linear program, or its infeasibility",
        hint="Save the result as .json, and recheck it with `symopt verify`.",
    )


def _sections(
    lp: LinearProgram,
    costs: Mapping[int, Fraction],
    relation: str,
    point: Mapping[str, Value] | None,
    proof: "_Proof",
) -> Iterator[str]:
    if lp.constant:
        yield f"% Add the constant {spell_rational(lp.constant)} to each value of the objective."
    integers = [str(j) for j, column in enumerate(lp.columns) if column.integer]
    yield from ("VER 1.0", f"VAR {len(lp.columns)}")
    yield " ".join(re.sub(r"[^!-~]|%", "_", column.name) or "_" for column in lp.columns)
    yield from (f"INT {len(integers)}", " ".join(integers))
    yield from ("OBJ min" if lp.sense is Sense.MINIMIZE else "OBJ max", _sparse(costs))
    yield f"CON {proof.given} {proof.given_bounds}"
    yield from proof.lines[: proof.given]
    yield from (f"RTP {relation}", f"SOL {int(point is not None)}")
    if point is not None:
        yield "best " + _sparse({j: _rational(point[c.name]) for j, c in enumerate(lp.columns)})
    yield f"DER {len(proof.lines) - proof.given}"
    yield from proof.lines[proof.given :]


def _rational(value: Value | None) -> Fraction:
    rational = None if value is None else to_fraction(value)
    assert rational is not None, "the checker accepts only rational values"
    return rational


def _sparse(entries: Mapping[int, Number]) -> str:
    terms = [f"{index} {spell_rational(value)}" for index, value in entries.items() if value]
    return "  ".join([str(len(terms)), *terms])


def _constraint(sense: str, terms: Mapping[int, Number], side: Number) -> str:
    return f"{sense} {spell_rational(side)}  {_sparse(terms)}"


class _Fact(NamedTuple):
    """`factor` times the constraint numbered `line` is the inequality `terms >= lower`."""

    line: int
    factor: Number
    terms: Mapping[int, Number]
    lower: Number


@dataclass(frozen=True)
class _Scope:
    """What holds at a node. A direction is 1 for a lower side and -1 for an upper one."""

    added: tuple[_Fact, ...] = ()  # the rows after the problem's own
    bounds: Mapping[tuple[int, int], _Fact] = field(default_factory=dict)  # by column, direction


class _Proof:
    def __init__(self, lp: LinearProgram) -> None:
        self.lp = lp
        self.lines: list[str] = []
        bounds = [self.state({j: 1}, c.lower, c.upper) for j, c in enumerate(lp.columns)]
        self.given_bounds = len(self.lines)
        self.rows = [self.state(row.coefficients, row.lower, row.upper) for row in lp.rows]
        self.given = len(self.lines)
        facts = [fact for sides in bounds for fact in sides.values()]
        self.root = _Scope((), dict(map(self.as_bound, facts)))

    def state(
        self, terms: Mapping[int, Number], lower: Number | None, upper: Number | None
    ) -> dict[int, _Fact]:
        """Write a given row or bound. The result holds its sides, by direction."""
        facts: dict[int, _Fact] = {}
        for direction, sense, side in ((1, "G", lower), (-1, "L", upper)):
            if side is None:
                continue
            if not facts or lower != upper:
                text = _constraint("E" if lower == upper else sense, terms, side)
                self.lines.append(f"C{len(self.lines)} {text}")
            signed = {j: direction * a for j, a in terms.items()}
            facts[direction] = _Fact(len(self.lines) - 1, direction, signed, direction * side)
        return facts

    def derive(self, constraint: str, rule: str, using: Mapping[int, Number] | None = None) -> int:
        reason = rule if using is None else f"{rule} {_sparse(using)}"
        self.lines.append(f"D{len(self.lines)} {constraint}  {{ {reason} }} -1")
        return len(self.lines) - 1

    def rounded(
        self, terms: Mapping[int, Number], lower: Number, using: Mapping[int, Number]
    ) -> int:
        """In two steps, because a sum of equations is an equation, and VIPR rounds none."""
        line = self.derive(_constraint("G", terms, lower), "lin", using)
        return self.derive(_constraint("G", terms, ceil(lower)), "rnd", {line: 1})

    def as_bound(self, fact: _Fact) -> tuple[tuple[int, int], _Fact]:
        """An inequality in one variable as a bound on it, rounded inwards if it is an integer."""
        ((j, a),) = fact.terms.items()
        direction, size = (1 if a > 0 else -1), abs(Fraction(a))
        bound = _Fact(fact.line, fact.factor / size, {j: direction}, fact.lower / size)
        if self.lp.columns[j].integer and bound.lower.denominator != 1:
            line = self.rounded(bound.terms, bound.lower, {bound.line: bound.factor})
            bound = _Fact(line, 1, bound.terms, ceil(bound.lower))
        return (j, direction), bound

    def assuming(self, scope: _Scope, fact: _Fact, numbered: bool) -> _Scope:
        if len(fact.terms) == 1:
            key, bound = self.as_bound(fact)
            if key not in scope.bounds or bound.lower > scope.bounds[key].lower:
                scope = replace(scope, bounds={**scope.bounds, key: bound})
        return replace(scope, added=(*scope.added, fact)) if numbered else scope

    def prove(self, goal: Cut, nodes: Sequence[Node]) -> int:
        """Write the whole tree, and give the line of its conclusion. Trees are too deep for
        recursion, so each node is a generator that yields the proofs it needs."""
        remaining = iter(nodes)
        stack = [self.node(next(remaining), goal, self.root)]
        line: int | None = None
        while stack:
            try:
                request = stack[-1].send(line)
            except StopIteration as finished:
                line = finished.value
                stack.pop()
            else:
                line = None
                stack.append(self.node(next(remaining), *request))
        assert line is not None
        return line

    def node(self, node: Node, goal: Cut, scope: _Scope) -> Generator[tuple[Cut, _Scope], Any, int]:
        if isinstance(node, Leaf):
            return self.leaf(node, goal, scope)
        if isinstance(node, Cut):
            cut = _Fact((yield node, scope), 1, node.coefficients, node.lower)
            return int((yield goal, self.assuming(scope, cut, numbered=True)))
        form = {node.on: 1} if isinstance(node.on, int) else node.on
        cases = []
        for sign, sense, side in ((-1, "L", node.floor), (1, "G", node.floor + 1)):
            line = self.derive(_constraint(sense, form, side), "asm")
            fact = _Fact(line, sign, {j: sign * a for j, a in form.items()}, sign * side)
            conclusion = yield goal, self.assuming(scope, fact, not isinstance(node.on, int))
            cases.append(f"{conclusion} {line}")
        return self.derive(
            _constraint("G", goal.coefficients, goal.lower), f"uns {'  '.join(cases)}"
        )

    def leaf(self, leaf: Leaf, goal: Cut, scope: _Scope) -> int:
        """Write a line that is exactly the goal, so that a cut can be used as it stands."""
        stated = _constraint("G", goal.coefficients, goal.lower)
        used = self.crossing(scope)
        weight = Fraction(0 if used else leaf.weight)
        used = used or self.combination(leaf, goal, scope)
        reached = sum(y * fact.lower for y, fact in used)
        multipliers: dict[int, Number] = defaultdict(Fraction)
        for y, fact in used:
            multipliers[fact.line] += y * fact.factor / (weight or Fraction(1))
        if not weight or not goal.coefficients or reached >= weight * goal.lower:
            return self.derive(stated, "lin", multipliers)
        step = common_step(goal.coefficients.values())
        whole = {j: a / step for j, a in goal.coefficients.items()}
        scaled = {i: y / step for i, y in multipliers.items()}
        line = self.rounded(whole, reached / weight / step, scaled)
        return self.derive(stated, "lin", {line: step})

    def crossing(self, scope: _Scope) -> list[tuple[Number, _Fact]]:
        """Two bounds of one column that contradict each other, if there are any."""
        for (j, direction), bound in scope.bounds.items():
            other = scope.bounds.get((j, -direction))
            if other and bound.lower + other.lower > 0:
                return [(1, bound), (1, other)]
        return []

    def combination(self, leaf: Leaf, goal: Cut, scope: _Scope) -> list[tuple[Number, _Fact]]:
        """The leaf's rows, and the bounds that take up what they leave of the goal."""
        own = len(self.rows)
        used: list[tuple[Number, _Fact]] = [
            (max(y, -y), self.rows[i][1 if y > 0 else -1] if i < own else scope.added[i - own])
            for i, y in leaf.multipliers.items()
            if y
        ]
        left = {j: leaf.weight * a for j, a in goal.coefficients.items()}
        for y, fact in used:
            for j, a in fact.terms.items():
                left[j] = left.get(j, 0) - y * a
        return used + [
            (max(r, -r), scope.bounds[j, 1 if r > 0 else -1]) for j, r in left.items() if r
        ]
