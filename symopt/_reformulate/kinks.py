"""Absolute values, maxima and minima of affine functions.

A term is *held down* if a larger abs or max, or a smaller min, can only do harm wherever it occurs.
It is then enough to bound it from one side, which is linear. Otherwise binaries choose its piece.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from sympy import Abs, Add, Expr, Min, S, Symbol, default_sort_key

from symopt._model.blocks import Block, Equation, Heading, Sentence, display, say, series
from symopt._model.certificates.reformulation import Definition, Definitions, Lemma, Multiple
from symopt._model.maths import joined
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Alternative, Constraint, Disjunction, Problem
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import (
    Names,
    Rewrite,
    at,
    extended,
    kinks_in,
    linear_terms,
    mapped,
    substituted,
)


def _outermost(expression: Expr) -> dict[Expr, Fraction]:
    """The terms that are not inside another, with their coefficients."""
    kinks = kinks_in(expression)
    terms = (linear_terms(expression, kinks) or {}) if kinks else {}
    return {k: terms[k] for k in sorted(kinks & terms.keys(), key=default_sort_key)}


def _is_held_down(term: Expr, coefficient: Fraction) -> bool:
    """In a function that is minimised, or is at most 0."""
    return (coefficient > 0) != isinstance(term, Min)


@dataclass(frozen=True)
class Unfolded(Rewrite):
    changes: tuple[tuple[Constraint, tuple[Constraint, ...]], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("One constraint for each piece", 2)
        yield say(
            "An absolute value or a maximum is small enough, and a minimum large enough, exactly "
            "when each of its pieces is:"
        )
        yield display(*(Equation(old, "⇔", joined(new, ",  ")) for old, new in self.changes))


def unfold(problem: Problem) -> Unfolded | None:
    """Where an inequality has one term, and holds it down, no new variable is needed."""
    changes, lemmas = [], []

    def change(old: Constraint, given: str) -> tuple[Constraint, ...]:
        terms = list(_outermost(old.function).items())
        if old.is_equality or len(terms) != 1 or not _is_held_down(*terms[0]):
            return (old,)
        ((term, coefficient),) = terms
        pieces = (term.args[0], -term.args[0]) if isinstance(term, Abs) else term.args
        new = tuple(at(old, {term: piece}) for piece in pieces)
        changes.append((old, new))
        for constraint, piece in zip(new, pieces, strict=True):
            bound = Constraint(term, "<=" if isinstance(term, Min) else ">=", piece)
            proof = Multiple(S.One, old), Multiple(to_sympy(abs(coefficient)), bound)
            lemmas.append(Lemma(constraint, (proof,), given=given))
        return new

    after = mapped(problem, change)
    return Unfolded(after, tuple(lemmas), tuple(changes)) if changes else None


@dataclass(frozen=True)
class Replacement:
    term: Expr
    variables: tuple[Symbol, ...]
    always: tuple[Constraint, ...]
    choice: Disjunction | None  # that makes the variables equal the term

    @property
    def selectors(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.choice.alternatives) if self.choice else ()


@dataclass(frozen=True)
class Replaced(Rewrite):
    replacements: tuple[Replacement, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        kinds = {isinstance(each.term, Abs) for each in self.replacements}
        titles = {True: "absolute values", False: "maxima and minima"}
        yield Heading(
            ", ".join(titles[kind] for kind in sorted(kinds, reverse=True)).capitalize(), 2
        )
        if True in kinds:
            yield say(
                "We write the inside of an absolute value as a positive part less a negative part, "
                "and the absolute value as their sum."
            )
        if False in kinds:
            yield say("A maximum or a minimum becomes a new variable, bounded by each piece.")
        yield display(
            *(
                Equation(each.term, "→", Add(*each.variables), say("with {}", series(each.always)))
                for each in self.replacements
            )
        )
        yield from self._reasons()

    def _reasons(self) -> Iterator[Sentence]:
        exact = [each for each in self.replacements if each.choice]
        if len(exact) < len(self.replacements):
            yield say(
                "This lets {} overshoot, but that could only worsen the objective or tighten a "
                "constraint, so the optimum is unchanged.",
                series(Add(*each.variables) for each in self.replacements if not each.choice)
                if exact
                else "a replacement",
            )
        for each in exact:
            assert each.choice is not None
            yield say(
                "The problem might gain if {} overshot {}, so we also require {}, and let the "
                "binaries {} say which.",
                Add(*each.variables),
                each.term,
                series((case.constraints[0] for case in each.choice.alternatives), "or"),
                series(map(symbol, each.selectors)),
            )


def replace_kinks(problem: Problem, names: Names) -> Replaced | None:
    """Replaces the outermost terms. Those inside them come out into the new constraints."""
    held_down: dict[Expr, bool] = {}
    inequalities = {c for c in problem.constraints if not c.is_equality}
    inequalities -= {c for d in problem.disjunctions for a in d.alternatives for c in a.constraints}
    functions = [(problem.sense.sign * problem.objective, True)]
    functions += [(c.function, c in inequalities) for c in problem.every_constraint()]
    for function, is_one_sided in functions:
        for term, coefficient in _outermost(function).items():
            here = is_one_sided and _is_held_down(term, coefficient)
            held_down[term] = held_down.get(term, True) and here
    if not held_down:
        return None
    made = tuple(_replacement(term, is_held, names) for term, is_held in held_down.items())
    after = extended(
        substituted(problem, {each.term: Add(*each.variables) for each in made}),
        (constraint for each in made for constraint in each.always),
        [x for each in made for x in each.variables],
        [symbol(y) for each in made for y in each.selectors],
    )
    choices = (each.choice for each in made if each.choice)
    definitions = (
        Definition(each.term, tuple(x.name for x in each.variables), each.selectors)
        for each in made
    )
    after = after.replace(disjunctions=(*after.disjunctions, *choices))
    return Replaced(after, (Definitions(tuple(definitions)),), made)


def _replacement(term: Expr, is_held_down: bool, names: Names) -> Replacement:
    if isinstance(term, Abs):
        (inside,) = term.args
        stem = inside if inside.is_Symbol else names.numbered("d")
        variables = plus, minus = names.raised(stem, "+"), names.raised(stem, "-")
        always = [Constraint(inside, "=", plus - minus)]
        always += [Constraint(part, ">=", S.Zero) for part in variables]
        cases = [Constraint(part, "<=", S.Zero) for part in (minus, plus)]
    else:
        variables = (t,) = (names.numbered("t"),)  # type: ignore[assignment]
        always = [Constraint(t, ">=", piece) for piece in term.args]
        cases = [Constraint(t, "<=", piece) for piece in term.args]
        always, cases = (cases, always) if isinstance(term, Min) else (always, cases)
    if is_held_down:
        return Replacement(term, variables, tuple(always), None)
    alternatives = tuple(Alternative(names.numbered("y").name, (case,)) for case in cases)
    return Replacement(term, variables, tuple(always), Disjunction(alternatives))
