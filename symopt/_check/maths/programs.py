"""A linear or integer program, with the names that its author has given to its slacks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, floor

from symopt._check.maths.forms import (
    ONE,
    ZERO,
    Form,
    Span,
    differences,
    names_in,
    nearest_multiple,
    plus,
    ratio,
    scaled,
    substituted,
    value_at,
    without,
)
from symopt._linear.exact import solve_exactly
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget

_MOST_NODES = 400


@dataclass(frozen=True)
class Limit:
    """A constraint: form <= 0, or form = 0."""

    form: Form
    is_equality: bool = False

    def holds_at(self, point: Mapping[str, Fraction]) -> bool:
        value = value_at(self.form, point)
        return value == 0 if self.is_equality else value <= 0

    def is_same(self, other: "Limit") -> bool:
        factor = ratio(self.form, other.form)
        alike = factor is not None and self.is_equality == other.is_equality
        return alike and (self.is_equality or (factor or 0) > 0)


@dataclass(frozen=True)
class Optimum:
    status: Status
    value: Fraction = ZERO
    point: Mapping[str, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Program:
    sense: Sense
    objective: Form
    limits: tuple[Limit, ...]  # all but the signs
    variables: tuple[str, ...]
    signs: Mapping[str, int]  # 1 for x >= 0 and -1 for x <= 0
    integers: frozenset[str] = frozenset()
    binaries: frozenset[str] = frozenset()
    name: str = ""  # of the objective
    equations: Mapping[int, Form] = field(default_factory=dict)  # limits, with slack and artificial
    artificials: frozenset[str] = frozenset()

    @property
    def span(self) -> Span:
        """The equations in force: the equalities, and the limits whose slack has a name."""
        plain = {i: limit.form for i, limit in enumerate(self.limits) if limit.is_equality}
        return Span((plain | dict(self.equations)).values(), first=self.added)

    @property
    def added(self) -> list[str]:
        """The slack and artificial variables."""
        return [name for name in names_in(*self.equations.values()) if name not in self.variables]

    @property
    def names(self) -> set[str]:
        return {*self.variables, *self.added}

    @property
    def slacks(self) -> dict[str, Form]:
        """Each slack, in the program's own variables."""
        rows = [without(form, self.artificials) for form in self.equations.values()]
        solved = Span(rows, first=self.added).solved
        return {x: scaled(without(solved[x], [x]), -1) for x in self.added if x in solved}

    def completed(self, point: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """The point with the values of the slack and artificial variables."""
        slacks = {name: value_at(form, point) for name, form in self.slacks.items()}
        return dict.fromkeys(self.artificials, ZERO) | slacks | dict(point)

    def limited(self, limits: Iterable[Limit]) -> "Program":
        return replace(self, limits=(*self.limits, *limits))

    def relaxed(self) -> "Program":
        return replace(self, integers=frozenset())

    def naming(self, index: int, equation: Form, artificials: Iterable[str] = ()) -> "Program":
        equations = {**self.equations, index: equation}
        return replace(self, equations=equations, artificials=self.artificials | set(artificials))

    def rewritten(self, replacements: Mapping[str, Form]) -> "Program":
        """The program after a change to variables that are all nonnegative."""
        new = names_in(*replacements.values())
        kept = [x for x in self.variables if x not in replacements]
        integers = self.integers | set(new if self.integers & replacements.keys() else ())
        return replace(
            self,
            objective=substituted(self.objective, replacements),
            limits=tuple(replace(c, form=substituted(c.form, replacements)) for c in self.limits),
            variables=tuple(dict.fromkeys([*kept, *new])),
            signs={x: self.signs[x] for x in kept if x in self.signs} | dict.fromkeys(new, 1),
            integers=integers,
            equations={i: substituted(f, replacements) for i, f in self.equations.items()},
        )

    def broken_by(self, point: Mapping[str, Fraction]) -> Limit | None:
        """A limit or a bound that the point does not keep. Integrality is not looked at."""
        bounds = [Limit({x: Fraction(-sign)}) for x, sign in self.signs.items()]
        bounds += [Limit({x: Fraction(1), ONE: Fraction(-1)}) for x in sorted(self.binaries)]
        return next((c for c in (*self.limits, *bounds) if not c.holds_at(point)), None)

    def is_fractional(self, point: Mapping[str, Fraction]) -> bool:
        return any(point[x].denominator > 1 for x in self.integers if x in point)

    def optimum(self, budget: Budget) -> Optimum:
        """The exact answer; unknown if the tree is too large to search in passing."""
        best, open_nodes = Optimum(Status.INFEASIBLE), [self]
        for _ in range(_MOST_NODES):
            if not open_nodes:
                return best
            node = open_nodes.pop()
            answer = solve_exactly(node.as_linear(), budget)
            if answer.status is Status.UNBOUNDED:
                return Optimum(Status.UNKNOWN if self.integers else Status.UNBOUNDED)
            gain = self.sense.sign * (best.value - answer.objective)
            if answer.status is Status.INFEASIBLE or (best.point and gain <= 0):
                continue
            if sides := self.branches_at(answer.point):
                open_nodes += [node.limited([side]) for side in sides[:2]]
            else:
                best = Optimum(Status.OPTIMAL, answer.objective, answer.point)
        return Optimum(Status.UNKNOWN)

    def branches_at(self, point: Mapping[str, Fraction]) -> list[Limit]:
        """Both sides of the branch on each integer variable that is fractional there."""
        return [
            Limit(plus({x: Fraction(sign)}, {ONE: Fraction(side(point[x]))}, -sign))
            for x in self.variables
            if x in self.integers and point[x].denominator > 1
            for sign, side in ((1, floor), (-1, ceil))
        ]

    def as_linear(self) -> LinearProgram:
        position = {x: j for j, x in enumerate(self.variables)}
        columns = tuple(
            Column(
                x,
                self.objective.get(x, ZERO),
                ZERO if self.signs.get(x) == 1 else None,
                ZERO if self.signs.get(x) == -1 else Fraction(1) if x in self.binaries else None,
            )
            for x in self.variables
        )
        rows = []
        for limit in self.limits:
            side = -limit.form.get(ONE, ZERO)
            coefficients = {position[x]: a for x, a in limit.form.items() if x}
            rows.append(Row("", coefficients, side if limit.is_equality else None, side))
        return LinearProgram(self.sense, columns, tuple(rows), self.objective.get(ONE, ZERO))


@dataclass(frozen=True)
class Reading:
    """An equation with slack or artificial variables, taken as one of a program's limits."""

    index: int  # of the limit
    expected: Form  # the equation as it ought to be, at the author's own scale
    artificials: tuple[str, ...]
    misses: int  # coefficients that differ
    matches: int  # coefficients of the program's own variables, and constants, that do not


def read_as_limit(equation: Form, program: Program, among: Iterable[int]) -> Reading | None:
    """The limit that the equation is most like, once slack and artificial variables are added."""
    extras = [x for x in names_in(equation) if x not in program.variables]
    core = without(equation, extras)
    readings = []
    for index in among:
        limit = program.limits[index]
        if not limit.form:
            continue
        expected = nearest_multiple(core, limit.form)
        matches = sum(core.get(x) == a for x, a in expected.items())
        direction = 1 if (ratio(expected, limit.form) or 0) > 0 else -1
        slack = None
        if not limit.is_equality:
            fitting = [x for x in extras if equation[x] * direction > 0]
            slack = min(fitting or extras, key=_looks_artificial, default=None)
            if slack is None:
                continue
            expected = plus(expected, {slack: direction * abs(equation[slack])})
        artificials = tuple(x for x in extras if x != slack)
        expected = plus(expected, {x: equation[x] for x in artificials})
        misses = len(differences(equation, expected))
        readings.append(Reading(index, expected, artificials, misses, matches))
    return min(readings, key=lambda r: (r.misses, len(r.artificials), -r.matches), default=None)


def _looks_artificial(name: str) -> bool:
    return name[0] in "aArR" or name == "x0"


def dual_of(program: Program, names: Iterable[str]) -> Program:
    """The dual, in these variables, one for each limit. Each belongs to its limit written as <=."""
    pairs = list(zip(names, program.limits, strict=True))
    gain = -program.sense.sign  # times the objective, it is to be maximised
    limits = []
    for x in program.variables:
        column = {y: limit.form[x] for y, limit in pairs if x in limit.form}
        surplus = plus(column, {ONE: program.objective.get(x, ZERO)}, -gain)
        sign = program.signs.get(x)
        limits.append(Limit(scaled(surplus, -(sign or 1)), is_equality=sign is None))
    objective = scaled({y: limit.form.get(ONE, ZERO) for y, limit in pairs}, -gain)
    return Program(
        Sense.MINIMIZE if program.sense is Sense.MAXIMIZE else Sense.MAXIMIZE,
        plus(objective, {ONE: program.objective.get(ONE, ZERO)}),
        tuple(limits),
        tuple(y for y, _ in pairs),
        {y: 1 for y, limit in pairs if not limit.is_equality},
    )
