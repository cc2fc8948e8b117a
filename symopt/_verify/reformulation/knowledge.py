"""What is known to hold at every feasible point, once the new variables are given their values."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol

from symopt._algebra.conditions import Condition, defined_where
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.problem import Constraint, Problem


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise RejectedError(complaint)


class Fact(NamedTuple):
    """`function relation 0`, and all that must hold for its two sides to be defined."""

    function: Expr
    relation: str
    domain: frozenset[Condition]


@lru_cache(maxsize=4096)
def fact_of(constraint: Constraint) -> Fact:
    require(constraint.penalty is None, "a soft constraint is not a fact")
    function = constraint.function
    relation = "=" if constraint.is_equality else "<" if constraint.is_strict else "<="
    if constraint.is_equality and function.could_extract_minus_sign():
        function = -function
    return Fact(function, relation, frozenset(defined_where(constraint.lhs, constraint.rhs)))


class Knowledge:
    """Facts are kept under the binary that must be 1 for them to hold, or under ""."""

    def __init__(self, problem: Problem) -> None:
        require(not problem.parameters, "a rewritten problem may have no parameters")
        require(not problem.further_objectives, "a rewritten problem has one objective")
        self.problem, self.objective = problem, problem.objective
        self.variables, self.integers = set(problem.variables), set(problem.integers)
        self.binaries: set[Symbol] = set()
        self.soft = [c for c in problem.constraints if c.penalty is not None]
        self.facts: dict[str, dict[Fact, Constraint]] = defaultdict(dict)
        self.disjunctions: set[tuple[str, ...]] = set()
        self.copies: dict[Symbol, tuple[Symbol, Symbol]] = {}
        self.add(c for c in problem.constraints if c.penalty is None)
        self._add_binaries(problem.binaries)
        for disjunction in problem.disjunctions:
            self.add_disjunction([(a.name, a.constraints) for a in disjunction.alternatives])

    def add(self, constraints: Iterable[Constraint], given: str = "") -> None:
        self.facts[given].update((fact_of(c), c) for c in constraints)

    def knows(self, constraint: Constraint, given: Iterable[str] = ()) -> bool:
        fact = fact_of(constraint)
        enough = (fact, fact._replace(relation="<")) if fact.relation == "<=" else (fact,)
        return any(each in self.facts[name] for name in ("", *given) for each in enough)

    def domain(self) -> set[Condition]:
        """What holds because the facts are defined."""
        return {condition for fact in self.facts[""] for condition in fact.domain}

    def new_variables(self, names: Iterable[str], binary: bool = False) -> list[Symbol]:
        made = []
        for name in names:
            require(name and symbol(name) not in self.variables, f"{name[:60]!r} is not a new name")
            self.variables.add(symbol(name))
            made.append(symbol(name))
        if binary:
            self._add_binaries(made)
        return made

    def require_known(self, *expressions: Expr) -> None:
        """A definition may speak only of variables that have their values already."""
        for expression in expressions:
            require(expression.free_symbols <= self.variables, "it uses an unknown variable")

    def add_disjunction(self, alternatives: list[tuple[str, Iterable[Constraint]]]) -> None:
        names = tuple(name for name, _ in alternatives)
        is_valid = len(set(names)) == len(names) and set(map(symbol, names)) <= self.binaries
        require(is_valid, "the alternatives of a disjunction need different binary variables")
        self.disjunctions.add(names)
        self.add([Constraint(Add(*map(symbol, names)), "=", S.One)])
        for name, constraints in alternatives:
            self.add(constraints, name)

    def substitute(self, equal: Mapping[Expr, Expr]) -> None:
        """Replace expressions by others that always have the same values."""
        self.objective = self.objective.xreplace(equal)
        for facts in self.facts.values():
            changed = [at(constraint, equal) for constraint in facts.values()]
            facts.clear()
            facts.update((fact_of(c), c) for c in changed)

    def values_in_case(self, names: tuple[str, ...], chosen: str) -> dict[Expr, Expr]:
        """Of the binaries of a disjunction, and of the copies that they switch."""
        values = {symbol(name): S.One if name == chosen else S.Zero for name in names}
        switched = ((copy, x, y) for copy, (x, y) in self.copies.items() if y in values)
        return values | {copy: values.get(x, x) * values[y] for copy, x, y in switched}

    def _add_binaries(self, binaries: Iterable[Symbol]) -> None:
        for y in binaries:
            self.binaries.add(y)
            self.integers.add(y)
            self.add([Constraint(y, ">=", S.Zero), Constraint(y, "<=", S.One)])


def at(constraint: Constraint, values: Mapping[Expr, Expr]) -> Constraint:
    lhs, rhs = constraint.lhs.xreplace(values), constraint.rhs.xreplace(values)
    return Constraint(lhs, constraint.relation, rhs)
