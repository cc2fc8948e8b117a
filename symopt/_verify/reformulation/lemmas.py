"""The inferences that derive a fact from known ones: by sums, and from propositions."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from sympy import Abs, Add, Expr, Max, Min, S

from symopt._algebra.chords import holds_on
from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.grids import grid_of
from symopt._algebra.intervals import Interval, span
from symopt._algebra.normal import expanded
from symopt._algebra.signs.bounds import bounding_box, bounds_in
from symopt._model.certificates.reformulation import Consequence, Lemma, Multiple
from symopt._model.names import symbol
from symopt._model.problem import Constraint, Logic
from symopt._runtime.budget import Budget
from symopt._verify.reformulation.knowledge import Knowledge, at, fact_of, require


def lemma(known: Knowledge, inference: Lemma) -> None:
    goal, cases = inference.constraint, inference.cases
    known.require_known(goal.lhs, goal.rhs)
    require(not cases or cases in known.disjunctions, "its cases are those of no disjunction")
    require(len(inference.sums) == max(len(cases), 1), "it needs one sum for each case")
    for case, multiples in zip(cases or ("",), inference.sums, strict=True):
        for multiple in multiples:
            _check_multiple(known, multiple, (inference.given, case))
        follows = _follows(known, goal, multiples, known.values_in_case(cases, case))
        require(follows, "a constraint does not follow from the sum that is given for it")
    known.add([goal], inference.given)


def _check_multiple(known: Knowledge, multiple: Multiple, given: tuple[str, ...]) -> None:
    factor, fact = multiple.factor, multiple.fact
    require(known.knows(fact, given) or _bounds_a_piece(fact), "it uses a fact that is not known")
    if factor.is_Rational:
        require(fact.is_equality or factor >= 0, "it takes a negative multiple of an inequality")
    else:
        ways = (factor, -factor) if fact.is_equality else (factor,)
        is_positive = any(known.knows(Constraint(way, ">", S.Zero), given) for way in ways)
        require(is_positive, "it multiplies by something of unknown sign")


def _bounds_a_piece(fact: Constraint) -> bool:
    """|u| >= u, max(u, v) >= v and their like."""
    term = fact.lhs
    if not isinstance(term, Abs | Max | Min) or fact_of(fact).domain:
        return False
    pieces = (term.args[0], -term.args[0]) if isinstance(term, Abs) else term.args
    return fact.rhs in pieces and fact.relation == ("<=" if isinstance(term, Min) else ">=")


def _follows(
    known: Knowledge, goal: Constraint, multiples: Sequence[Multiple], values: Mapping[Expr, Expr]
) -> bool:
    used = [(m.factor.xreplace(values), at(m.fact, values)) for m in multiples]
    total = Add(*(factor * fact.function for factor, fact in used))
    is_strict = any(fact.is_strict and factor != 0 for factor, fact in used)
    if total.is_Rational and (total > 0 or (total == 0 and is_strict)):
        return True  # the case cannot arise
    g = at(goal, values).function
    domain = {condition for _, fact in used for condition in fact_of(fact).domain}
    rest, box = g - total, {}
    if (needs := defined_where(goal.lhs, goal.rhs)) or not rest.is_Rational:
        box = bounding_box(list(bounds_in(Condition.of(fact) for _, fact in used)))
    if not all(need.at(values) in domain or holds_on(need.at(values), box) for need in needs):
        return False
    left_over = span(rest, box) & (Interval() if rest.is_Rational else span(expanded(rest), box))
    if goal.is_equality:
        only_equations = all(fact.is_equality or factor == 0 for factor, fact in used)
        return only_equations and left_over.lower == 0 == left_over.upper
    if not isinstance(most := left_over.upper, Fraction):
        return False
    # Now g <= most, or g < most if a strict fact took part.
    if goal.is_strict:
        is_nonzero = bool({Condition(g, "!="), Condition(-g, "!=")} & domain)
        return most < 0 or (most == 0 and (is_strict or is_nonzero))
    if most > 0 and (grid := grid_of(g, known.integers)):
        most = grid.below(most) if is_strict else grid.at_most(most)
    return most <= 0


def consequence(known: Knowledge, inference: Consequence, budget: Budget) -> None:
    """Fix the binaries in turn, until the constraint must hold or the proposition cannot."""
    goal, logic = inference.constraint, known.problem.logic
    require(0 <= inference.proposition < len(logic), "it names no proposition of the problem")
    proposition = logic[inference.proposition]
    own = sorted(x.name for x in goal.function.free_symbols)
    names = list(dict.fromkeys([*own, *_names(proposition)]))
    require(set(map(symbol, names)) <= known.binaries, "it speaks of what is not binary")
    require(not fact_of(goal).domain and not goal.is_strict, "it is not a plain linear constraint")
    condition, pending = Condition.of(goal), [dict[str, bool]()]
    while pending:
        budget.check()
        fixed = pending.pop()
        box = {
            symbol(y): Interval(Fraction(fixed.get(y, 0)), Fraction(fixed.get(y, 1))) for y in own
        }
        if truth(proposition, fixed) is not False and not holds_on(condition, box):
            require(len(fixed) < len(names), "a constraint does not follow from its proposition")
            pending += [fixed | {names[len(fixed)]: value} for value in (False, True)]
    known.add([goal])


def _names(logic: Logic | str) -> list[str]:
    return (
        [logic] if isinstance(logic, str) else [y for part in logic.operands for y in _names(part)]
    )


def truth(logic: Logic | str, values: Mapping[str, bool]) -> bool | None:
    """None if it depends on binaries that have no value yet."""
    if isinstance(logic, str):
        return values.get(logic)
    parts = [truth(operand, values) for operand in logic.operands]
    n = len(parts)
    arity = {"not": 1, "implies": 2, "iff": 2}.get(logic.operator, n)
    require(n == arity, "a proposition has the wrong number of operands")
    if logic.operator in ("implies", "iff") and parts[0] is not None:
        parts[0] = not parts[0]
    least, most = {
        "and": (n, n),
        "or": (1, n),
        "not": (0, 0),
        "implies": (1, 2),
        "at most one": (0, 1),
    }.get(logic.operator, (1, 1))
    sure, possible = parts.count(True), n - parts.count(False)
    if least <= sure and possible <= most:
        return True
    return False if sure > most or possible < least else None
