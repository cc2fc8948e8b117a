"""A nonlinear program in the course's form: minimise f subject to g <= 0 and h = 0.

Constraints and their multipliers are numbered together from 0, the inequalities first.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symopt._algebra.conditions import (
    Condition,
    defined_where,
    refuse_jumps,
    smooth_where,
    subexpressions,
)
from symopt._algebra.intervals import span
from symopt._algebra.zero import sign
from symopt._model.errors import InputError
from symopt._model.names import symbol, unused
from symopt._model.problem import Constraint, Problem, affine_terms


@dataclass(frozen=True)
class Program:
    """A point is feasible if it lies in the domain and satisfies the constraints."""

    variables: tuple[Symbol, ...]
    objective: Expr
    inequalities: tuple[Expr, ...] = ()
    equalities: tuple[Expr, ...] = ()
    strict: frozenset[Expr] = frozenset()  # the inequalities that are g < 0
    domain: tuple[Condition, ...] = ()  # inner conditions first
    parameters: tuple[Symbol, ...] = ()
    assumptions: tuple[Constraint, ...] = ()
    letters: tuple[str, str] = field(default=("lambda", "nu"), compare=False)

    @classmethod
    def of(cls, problem: Problem) -> "Program":
        """The problem without its integrality. Binaries lie between 0 and 1."""
        constraints = problem.constraints
        sides = [side for c in constraints for side in (c.lhs, c.rhs)]
        declared = {*problem.variables, *problem.parameters}
        for x in declared.union(*(part.free_symbols for part in (problem.objective, *sides))):
            if x not in declared or "#" in x.name:  # which marks the symbols that we add
                raise InputError(
                    "a nonlinear problem has only its variables and parameters, with no # in a name"
                )
        refuse_jumps((problem.objective, *sides), problem.variables)
        inequalities = [c.function for c in constraints if not c.is_equality]
        inequalities += [g for y in problem.binaries for g in (-y, y - 1) if g not in inequalities]
        return cls(
            problem.variables,
            problem.sense.sign * problem.objective,
            tuple(inequalities),
            tuple(c.function for c in constraints if c.is_equality),
            frozenset(c.function for c in constraints if c.is_strict),
            defined_where(problem.objective, *sides),
            problem.parameters,
            problem.assumptions,
        )

    @property
    def constraints(self) -> tuple[Expr, ...]:
        return self.inequalities + self.equalities

    @property
    def functions(self) -> tuple[Expr, ...]:
        return (self.objective, *self.constraints)

    @property
    def equality_numbers(self) -> range:
        return range(len(self.inequalities), len(self.constraints))

    def with_equalities(self, active: Iterable[int]) -> tuple[int, ...]:
        """The numbers of all the constraints that are zero when these inequalities are."""
        return (*active, *self.equality_numbers)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """All that a feasible point satisfies."""
        signs = [Condition(-g, ">" if g in self.strict else ">=") for g in self.inequalities]
        return (*self.domain, *signs, *(Condition(h, "=") for h in self.equalities))

    @cached_property
    def smoothness(self) -> tuple[Condition, ...]:
        return smooth_where(*self.functions)

    @cached_property
    def multipliers(self) -> tuple[Symbol, ...]:
        """λ1, λ2, ..., ν1, ...; a letter that stands for one multiplier has no number."""
        letters = [self.letters[0]] * len(self.inequalities)
        letters += [self.letters[1]] * len(self.equalities)
        names = [
            f"{letter}{letters[: i + 1].count(letter)}" if letters.count(letter) > 1 else letter
            for i, letter in enumerate(letters)
        ]
        return tuple(map(self.fresh, names))

    @cached_property
    def lagrangian(self) -> Expr:
        return Add(self.objective, *map(Mul, self.multipliers, self.constraints))

    @cached_property
    def stationarity(self) -> tuple[Expr, ...]:
        return self.gradient(self.lagrangian)

    def system(self, active: tuple[int, ...]) -> tuple[tuple[Expr, ...], tuple[Symbol, ...]]:
        """The Lagrange equations and their unknowns, if only these constraints count."""
        idle = {y: S.Zero for i, y in enumerate(self.multipliers) if i not in active}
        equations = [entry.xreplace(idle) for entry in self.stationarity]
        equations += [self.constraints[i] for i in active]
        return tuple(equations), (*self.variables, *(self.multipliers[i] for i in active))

    def gradient(self, function: Expr) -> tuple[Expr, ...]:
        return tuple(derivative(function, x) for x in self.variables)

    def hessian(self, function: Expr) -> tuple[tuple[Expr, ...], ...]:
        first, x = self.gradient(function), self.variables
        indices = range(len(x))
        return tuple(
            tuple(derivative(first[min(i, j)], x[max(i, j)]) for j in indices) for i in indices
        )

    @cached_property
    def is_algebraic(self) -> bool:
        """Whether the functions are made of rational numbers, arithmetic and roots alone."""
        parts = subexpressions(*self.functions)
        return not self.parameters and all(
            p.is_Symbol or p.is_Rational or p.is_Add or p.is_Mul or (p.is_Pow and p.exp.is_Rational)
            for p in parts
        )

    def is_affine(self, function: Expr) -> bool:
        return affine_terms(function, frozenset(self.variables)) is not None

    def as_bound(self, g: Expr) -> tuple[Symbol, int, Expr] | None:
        """(x, 1, b) if the inequality is x >= b, and (x, -1, b) if it is x <= b, for rational b."""
        constant, term = g.as_coeff_Add()
        slope, x = term.as_coeff_Mul()
        return (x, 1 if slope < 0 else -1, -constant / slope) if x in self.variables else None

    def fresh(self, name: str) -> Symbol:
        """A symbol that is neither a variable nor a parameter."""
        return symbol(unused(name, {x.name for x in self.variables + self.parameters}))

    def restricted(self, *inequalities: Expr) -> "Program":
        new = [g for g in dict.fromkeys(inequalities) if g not in self.inequalities]
        return replace(self, inequalities=(*self.inequalities, *new))

    def substituted(self, values: Mapping[Expr, Expr]) -> "Program":
        """With values for some variables or parts, less the constraints that this settles."""
        variables = tuple(x for x in self.variables if x not in values)
        domain = []
        for condition in self.domain:
            condition = Condition(condition.expression.xreplace(values), condition.relation)
            if (holds := _holds(condition)) is False:
                return Program(variables, S.Zero, (S.One,))
            domain += [] if holds else [condition]
        strict = frozenset(g.xreplace(values) for g in self.strict)
        inequalities = dict.fromkeys(g.xreplace(values) for g in self.inequalities)
        equalities = dict.fromkeys(h.xreplace(values) for h in self.equalities)
        return replace(
            self,
            variables=variables,
            objective=self.objective.xreplace(values),
            inequalities=tuple(
                g for g in inequalities if not _holds(Condition(-g, ">" if g in strict else ">="))
            ),
            equalities=tuple(h for h in equalities if not _holds(Condition(h, "="))),
            strict=strict,
            domain=tuple(domain),
        )

    def closure(self) -> "Program":
        """With <= for each <, and no more conditions on the domain than its own functions have."""
        return replace(self, strict=frozenset(), domain=defined_where(*self.functions))

    def violation(self) -> "Program":
        """Minimise s, with g <= s and |h| <= s. A positive minimum shows infeasibility."""
        s = self.fresh("s")
        sides = [*self.constraints, *(-h for h in self.equalities)]
        kept = [g for g in self.inequalities if self.as_bound(g)]
        inequalities = (*(g if g in kept else g - s for g in sides), -s)
        return Program((*self.variables, s), s, inequalities, domain=self.domain)

    def relaxed(self) -> "Program":
        """Closed, and with the increasing functions around f removed: exp(u) is least where u is.

        A point of this program that minimises the relaxed one minimises this one too.
        """
        return replace(self, objective=_core(self.objective, self.variables)).closure()


def _holds(condition: Condition) -> bool | None:
    found = sign(condition.expression) if condition.expression.is_number else None
    return None if found is None else condition.allows(found)


def _core(function: Expr, variables: tuple[Symbol, ...]) -> Expr:
    _, varying = function.as_independent(*variables, as_Add=True)
    factor, outer = varying.as_independent(*variables, as_Add=False)
    direction = sign(factor) if factor.is_number else None
    is_root = outer.is_Pow and outer.exp.is_Rational and outer.exp.q > 1 and outer.exp > 0
    if is_root and direction == 1:  # the least u may be negative, and the least root then 0
        is_root = span(outer.base).lower >= 0
    if direction and (is_root or isinstance(outer, sympy.exp | sympy.log | sympy.atan)):
        return _core(direction * outer.args[0], variables)
    return function if factor.is_Rational or not direction else direction * outer


@lru_cache(maxsize=1 << 16)
def derivative(function: Expr, x: Symbol) -> Expr:
    """As `function.diff(x)`, but many times as fast over the shared parts of a Hessian.

    >>> x = symbol("x")
    >>> derivative(x * sympy.log(x), x)
    log(x) + 1
    """
    if function.is_Atom or x not in _symbols(function):
        return S.One if function == x else S.Zero
    parts = function.args
    if function.is_Add:
        return Add(*(derivative(part, x) for part in parts))
    if function.is_Mul:
        inner = [(i, derivative(part, x)) for i, part in enumerate(parts)]
        return Add(*(Mul(*parts[:i], d, *parts[i + 1 :]) for i, d in inner if d != 0))
    if function.is_Pow and x not in _symbols(function.exp):
        return Mul(function.exp, function.base ** (function.exp - 1), derivative(function.base, x))
    if isinstance(function, sympy.Abs):
        return parts[0] / function * derivative(parts[0], x)
    if isinstance(function, sympy.Max | sympy.Min):
        a, b = parts[0], function.func(*parts[1:])
        way = 1 if isinstance(function, sympy.Max) else -1
        return derivative((a + b + way * sympy.Abs(a - b, evaluate=False)) / 2, x)
    if len(parts) == 1:
        return function.fdiff() * derivative(parts[0], x)
    return function.diff(x)


@lru_cache(maxsize=1 << 16)
def _symbols(function: Expr) -> frozenset[Symbol]:
    if function.is_Atom or isinstance(function, sympy.CRootOf):
        return frozenset(function.free_symbols)
    return frozenset().union(*map(_symbols, function.args))
