"""The values of a parameter at which a pivot vanishes, each worked as a case of its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, TypeAlias

import sympy
from sympy import Expr, ImmutableMatrix, Poly, Symbol

from symopt._algebra.matrices.entries import tidied
from symopt._algebra.zero import is_defined_at, sign
from symopt._model.blocks import Block, Heading, say
from symopt._model.certificates.matrix import Cases, SpecialCase
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Step
from symopt._runtime.budget import Budget

Operation: TypeAlias = Callable[..., Derivation]


@dataclass(frozen=True)
class SpecialValue(Step):
    parameter: Symbol
    value: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading(say("The case ${} = {}$", self.parameter, self.value))


def in_all_cases(operation: Operation) -> Operation:
    """Go on, after an operation that assumed `a ≠ 2`, to do it again with `a = 2`."""

    @wraps(operation)
    def with_cases(matrix: ImmutableMatrix, budget: Budget, **options: Any) -> Derivation:
        general = operation(matrix, budget, **options)
        operands = {name: v for name, v in options.items() if isinstance(v, ImmutableMatrix)}
        entries = [entry for operand in (matrix, *operands.values()) for entry in operand]
        symbols = set().union(*(entry.free_symbols for entry in entries))
        if len(symbols) != 1 or general.certificate is None:
            return general
        (a,) = symbols
        steps: list[Step] = [*general.steps]
        special, values = [], []
        for value in _excluded(general.values["assumed_nonzero"], a):
            if not all(is_defined_at(entry, {a: value}) for entry in entries):
                continue
            fixed = {name: tidied(v.xreplace({a: value})) for name, v in operands.items()}
            case = operation(tidied(matrix.xreplace({a: value})), budget, **options | fixed)
            assert case.certificate is not None
            steps += [SpecialValue(a, value), *case.steps]
            special.append(SpecialCase(value, case.certificate))
            values.append({"at": {a.name: value}, **case.values})
        if not special:
            return general
        return replace(
            general,
            steps=tuple(steps),
            values={**general.values, "special_cases": tuple(values)},
            certificate=Cases(general.certificate, a, tuple(special)),
        )

    return with_cases


def _excluded(assumed_nonzero: Any, a: Symbol) -> list[Expr]:
    """The real zeros of the linear and quadratic factors, in increasing order."""
    polynomials = [Poly(f, a) for f in assumed_nonzero if f.is_polynomial(a)]
    roots = {root for p in polynomials if p.degree() <= 2 for root in sympy.roots(p)}
    return sorted((r for r in roots if sign(r) is not None), key=lambda root: root.evalf(30))
