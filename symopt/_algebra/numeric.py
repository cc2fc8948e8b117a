"""Expressions as functions of floats or mpmath numbers, for searches and cross-checks."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import sympy
from sympy import Expr, Symbol


def numeric_function(
    expressions: Sequence[Expr],
    variables: Sequence[Symbol],
    library: Literal["math", "numpy", "mpmath"] = "math",
) -> Callable[..., list[Any]]:
    """A function of the variables, in order, that gives the list of the expressions' values.

    sympy builds it as source code, so every name is first replaced by one of ours: no text of
    the user's gets into that code.

    >>> x = Symbol("import os")
    >>> numeric_function([x**2, x + 1], [x])(3.0)
    [9.0, 4.0]
    """
    safe = {variable: Symbol(f"v{j}", real=True) for j, variable in enumerate(variables)}
    renamed = []
    for expression in expressions:
        if strangers := expression.free_symbols - safe.keys():
            raise ValueError(f"no value for {sorted(map(str, strangers))}")
        if expression.atoms(sympy.core.function.AppliedUndef):
            raise ValueError("an undefined function has no value")
        digits = 120 if library == "mpmath" else 20
        constants = [*expression.atoms(sympy.CRootOf, sympy.LambertW)]
        decimals = {c: c.evalf(digits) for c in constants if c.is_number}
        renamed.append(expression.xreplace(decimals | safe))
    function: Callable[..., list[Any]] = sympy.lambdify(  # noqa: TID251
        list(safe.values()), renamed, modules=library, cse=True, docstring_limit=0
    )
    return function
