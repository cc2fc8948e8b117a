"""The functions that a derivation is about: their variables, a point, and where rules apply."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix, MatrixBase, Symbol

from symopt._algebra.conditions import Condition, defined_where, refuse_jumps, smooth_where
from symopt._algebra.matrices.entries import tidy
from symopt._algebra.zero import sign
from symopt._calculus.rules import neat, variables_of
from symopt._matrices.notation import letter
from symopt._model.blocks import Block, Equation, Sentence, display, say, series
from symopt._model.certificates.calculus import Proviso, Setting
from symopt._model.errors import InputError
from symopt._model.maths import Formula, formula, joined, row
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step

_MOST_COMPARED = 10  # conditions, above which none is proved from the others


@dataclass(frozen=True)
class Subject(Step):
    """As a step, it states the functions as they were read."""

    functions: tuple[Expr, ...]
    variables: tuple[Symbol, ...]
    point: tuple[Expr, ...] | None
    provisos: tuple[Condition, ...]
    task: str  # a template of `say`, with a hole for the function's name
    smooth: bool = True  # whether the provisos are for differentiating, or only for evaluating

    @classmethod
    def of(
        cls,
        task: str,
        functions: Sequence[Expr],
        names: Sequence[str] | None,
        at: Mapping[str, Expr] | None = None,
        smooth: bool = True,
    ) -> "Subject":
        variables = _variables(functions, names)
        point = None if at is None else _point(at, variables)
        if smooth:
            refuse_jumps(functions, variables)
        needs = smooth_where(*functions) if smooth else defined_where(*functions)
        if point is not None:
            there = dict(zip(variables, point, strict=True))
            _require_at(defined_where(*functions), there, "the function is not defined")
            _require_at(needs, there, "the rules of differentiation do not apply")
        return cls(tuple(functions), variables, point, _in_doubt(needs), task, smooth)

    @property
    def name(self) -> Symbol:
        return letter("fghF", *self.functions, *self.variables)

    @property
    def function(self) -> Expr:
        return self.functions[0]

    @property
    def vector(self) -> Symbol:
        """The name of the column of all variables."""
        return self.variables[0] if len(self.variables) == 1 else self.letter("xvuw", stems=False)

    @property
    def setting(self) -> Setting:
        provisos = tuple(Proviso(c.expression, c.relation) for c in self.provisos)
        return Setting(self.functions, self.variables, provisos, self.point)

    @property
    def values(self) -> dict[str, object]:
        """The JSON fields that every derivation of a function has."""
        return {
            "variables": tuple(x.name for x in self.variables),
            "valid_where": tuple(
                {"expression": c.expression, "relation": c.relation} for c in self.provisos
            ),
        }

    def letter(self, choices: str, stems: bool = True) -> Symbol:
        used = (*self.functions, *self.variables, *(self.point or ()))
        return letter(choices, *used, stems=stems)

    def applied(self, name: Formula | Symbol, at_point: bool = False) -> Formula:
        """`name(x, y)`, or `name(1, 2)`."""
        arguments = self.point if at_point and self.point else self.variables
        return formula("{}({})", name, joined(arguments))

    def at_point(self, formulas: MatrixBase) -> ImmutableMatrix:
        there = dict(zip(self.variables, self.point or self.variables, strict=True))
        values = formulas.xreplace(there)
        return ImmutableMatrix(values.applyfunc(lambda v: tidy(v) if v.is_number else neat(v)))

    def is_defined_at(self, point: dict[Symbol, Expr]) -> bool:
        return _broken(defined_where(*self.functions), point) is None

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(self.task, self.name)
        value = self.function if len(self.functions) == 1 else ImmutableMatrix(self.functions)
        yield display(Equation(self.applied(self.name), "=", value))
        if constants := [x for x in variables_of(*self.functions) if x not in self.variables]:
            verb = "is a constant" if len(constants) == 1 else "are constants"
            yield say("Here {} {}.", series(constants), verb)
        if self.provisos:
            yield self._where()

    def _where(self) -> Sentence:
        conditions = series(c.shown() for c in self.provisos)
        if not self.smooth:
            return say("It is defined where {}, and what follows holds there.", conditions)
        if self.point and all(value.is_number for value in self.point):
            there = dict(zip(self.variables, self.point, strict=True))
            if all(c.expression.xreplace(there).is_number for c in self.provisos):
                text = "The rules of differentiation apply where {}, and so at {}."
                return say(
                    text, conditions, row(self.point) if len(self.point) > 1 else self.point[0]
                )
        return say("The rules of differentiation apply where {}, which we assume.", conditions)


def _variables(functions: Sequence[Expr], names: Sequence[str] | None) -> tuple[Symbol, ...]:
    variables = tuple(map(symbol, names)) if names else variables_of(*functions)
    if not variables:
        raise InputError("the function has no variable", hint="Name one with --variables x.")
    if len(set(variables)) < len(variables):
        raise InputError("a variable is named twice")
    return variables


def _point(at: Mapping[str, Expr], variables: tuple[Symbol, ...]) -> tuple[Expr, ...]:
    names = [x.name for x in variables]
    if strangers := [name for name in at if name not in names]:
        hint = f"The variables are {', '.join(names)}. Choose others with --variables."
        raise InputError(f"{strangers[0]} is not a variable", hint=hint)
    if missing := [name for name in names if name not in at]:
        hint = f"If it is a constant, add --variables {','.join(at)}."
        raise InputError(f"the point gives no value for {missing[0]}", hint=hint)
    point = tuple(at[name] for name in names)
    if any(value.has(*variables) for value in point):
        hint = "Give the point names of its own, as in x=a."
        raise InputError("the point is given in terms of the variables themselves", hint=hint)
    _require_at(defined_where(*point), {}, "a coordinate is not a real number")
    return point


def _require_at(conditions: Sequence[Condition], point: dict[Symbol, Expr], fault: str) -> None:
    if broken := _broken(conditions, point):
        needed = f"{broken.expression} {broken.relation} 0".replace("**", "^")
        raise InputError(f"{fault} at this point", hint=f"That needs {needed}.")


def _broken(conditions: Sequence[Condition], point: dict[Symbol, Expr]) -> Condition | None:
    """The first that fails at the point. One that still depends on symbols there does not."""
    for condition in conditions:
        value = tidy(condition.expression.xreplace(point))
        if value.is_number and ((found := sign(value)) is None or not condition.allows(found)):
            return condition
    return None


def _in_doubt(conditions: Sequence[Condition]) -> tuple[Condition, ...]:
    """Those that do not follow from the others."""
    if not conditions:
        return ()
    from symopt._algebra.signs.domain import Domain
    from symopt._algebra.signs.proof import Effort

    kept = list(conditions)
    for condition in reversed(conditions):
        if (found := sign(condition.expression)) is not None and not condition.allows(found):
            raise InputError("the function is not a real number anywhere")
        related = kept if len(conditions) <= _MOST_COMPARED else ()
        others = Domain(c for c in related if c != condition and not _rests_on(c, condition))
        if others.prove(condition.negated(), Effort.ALGEBRA):
            raise InputError("there is no point around which the function is a real number")
        if others.prove(condition, Effort.ALGEBRA):
            kept.remove(condition)
    return tuple(kept)


def _rests_on(outer: Condition, inner: Condition) -> bool:
    """Whether the first makes sense only where the second holds, as log(x) > 0 and x > 0 do."""
    return any(c.expression == inner.expression for c in smooth_where(outer.expression))
