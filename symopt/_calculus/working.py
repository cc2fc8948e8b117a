"""Partial derivatives worked out term by term, with the rules that they use."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._calculus.derivatives import partial
from symopt._calculus.rules import by_the_rules
from symopt._model.blocks import Block, Equation, Sentence, display, say, series
from symopt._model.maths import Combination, Frac, Maths, formula
from symopt._model.steps import Detail, Step

_MOST_SHOWN = 10  # derivatives that are worked out at normal detail


@dataclass(frozen=True)
class Partial:
    """`function`, which is `name` already differentiated by any of `before`, by `variable`."""

    name: Maths
    before: tuple[Symbol, ...]
    function: Expr
    variable: Symbol
    result: Expr


@dataclass(frozen=True)
class Partials(Step):
    partials: tuple[Partial, ...]
    ordinary: bool  # the function has one variable

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF or (detail is Detail.NORMAL and len(self.partials) > _MOST_SHOWN):
            return
        rules = sorted({r for p in self.partials for r in _rules(p.function, p.variable)})
        using = say(", using the {} rule{}", series(rules), "s" * (len(rules) > 1)) if rules else ""
        yield say("{}{}:", self._lead(), using)
        yield display(*(row for p in self.partials for row in self._rows(p, detail)))

    def _lead(self) -> Sentence:
        if self.partials[0].before:
            mixed = "Mixed partials are equal, so we need each pair once. We differentiate again"
            return say("We differentiate again" if self.ordinary else mixed)
        if self.ordinary:
            return say("We differentiate term by term")
        return say("We differentiate by one variable at a time")

    def _rows(self, p: Partial, detail: Detail) -> Iterator[Equation]:
        x = p.variable
        left: Maths = partial(p.name, *p.before, x)
        by = Frac(formula("∂"), formula("∂{}", x))
        if self.ordinary:
            left = formula("{}" + "'" * (len(p.before) + 1) + "({})", p.name, x)
            by = Frac(formula("d"), formula("d{}", x))
        terms = [term for term in p.function.as_ordered_terms() if term.has(x)]
        pieces = [by_the_rules(term, x) for term in terms]
        forms: list[Maths] = []
        if p.before or detail is Detail.FULL:
            forms.append(formula("{}({})", by, p.function))
        if sympy.Add(*pieces) != p.result:
            summands = (term for piece in pieces for term in piece.as_ordered_terms())
            forms.append(Combination(tuple((term, None) for term in summands)))
        if len(forms) < 2 and sympy.count_ops(p.function) < 12:
            yield Equation(left, "=", formula("{} = {}", *forms, p.result) if forms else p.result)
        else:
            yield from (
                Equation("" if k else left, "=", f) for k, f in enumerate([*forms, p.result])
            )


@dataclass(frozen=True)
class AtPoint(Step):
    """Formulas with the point put into them."""

    names: tuple[Maths, ...]
    values: tuple[ImmutableMatrix, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("At the point,")
        shown = (value[0] if len(value) == 1 else value for value in self.values)
        yield display(*(Equation(n, "=", v) for n, v in zip(self.names, shown, strict=True)))


def _rules(function: Expr, x: Symbol) -> Iterator[str]:
    for part in sympy.preorder_traversal(function):
        varying = [argument for argument in part.args if argument.has(x)]
        if part.is_Mul and len(varying) > 1:
            yield "quotient" if sympy.denom(part).has(x) else "product"
        elif not (part.is_Add or part.is_Mul) and any(argument != x for argument in varying):
            yield "chain"
