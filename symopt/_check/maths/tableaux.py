"""What a tableau has to be, whatever pivots led to it.

Every row is an equation. It is right if it is a combination of the problem's rows, and the only
combination that it can be is the one that agrees with it in the basic columns. An objective row
is such a combination plus the objective, up to the author's choice of signs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice, permutations, product

from symopt._check.maths.forms import ONE, ZERO, Form, Span, names_in, plus, scaled, without
from symopt._check.maths.programs import Limit, Program, read_as_limit
from symopt._model.linear import Sense
from symopt._model.names import natural_order

BIG_M = Fraction(10**12)  # stands for the letter M
_MOST_LAYOUTS = 60


@dataclass(frozen=True)
class Line:
    """A row as written: its cells times their columns, less its right-hand side, make zero."""

    form: Form
    span: tuple[int, int]  # in the text
    label: str = ""
    blank: frozenset[str] = frozenset()  # cells that were not worked out
    units: Mapping[str, Fraction] = field(default_factory=dict)  # of each decimal's last digit
    scale: Fraction = Fraction(1)  # of an objective row: its entry in the z column
    ratio: Fraction = ZERO  # if one is written beside it
    ratio_unit: Fraction = ZERO


@dataclass(frozen=True)
class Tableau:
    columns: tuple[str, ...]
    rows: tuple[Line, ...]
    objectives: tuple[Line, ...] = ()
    is_dictionary: bool = False

    @cached_property
    def basis(self) -> tuple[str, ...]:
        """For each row, its unit column; failing that its label, or what is most like one."""
        chosen: dict[int, str] = {}
        for strays, _, _, i, x in sorted(self._candidates()):
            if i not in chosen and x not in chosen.values() and (strays < 2 or self.rows[i].label):
                chosen[i] = x
        return tuple(chosen.get(i, "") for i in range(len(self.rows)))

    def _candidates(self) -> Iterator[tuple[int, bool, bool, int, str]]:
        for x in self.columns:
            holders = sum(x in row.form for row in self.rows)
            has_cost = any(x in line.form for line in self.objectives[-1:])
            for i, row in enumerate(self.rows):
                if (
                    row.label == x
                ):  # it gives way only to a column that is a unit through and through
                    yield (0 if holders == 1 and x in row.form else 1), False, has_cost, i, x
                elif x in row.form:
                    strays = holders - 1 + (row.form[x] != 1)
                    yield strays + (has_cost and bool(row.label)), True, has_cost, i, x

    @property
    def point(self) -> dict[str, Fraction]:
        """The basic solution."""
        pairs = zip(self.basis, self.rows, strict=True)
        basic = {x: -row.form.get(ONE, ZERO) / row.form[x] for x, row in pairs if x in row.form}
        return {x: basic.get(x, ZERO) for x in self.columns}

    def ratios(self, entering: str) -> dict[str, Fraction]:
        """The ratio test, by basic variable."""
        pairs = zip(self.basis, self.rows, strict=True)
        return {
            x: -row.form.get(ONE, ZERO) / row.form[entering]
            for x, row in pairs
            if row.form.get(entering, ZERO) * row.form.get(x, 1) > 0
        }


@dataclass(frozen=True)
class Goal:
    """An objective row before any pricing out, under one convention of signs."""

    name: str  # "objective", "phase 1" and so on
    form: Form
    improving: int | None  # the sign of an entry that is worth a pivot
    corner: int = 1  # -1 if the corner holds the value with the other sign than an equation would


@dataclass(frozen=True)
class Mark:
    """A line beside what it ought to be."""

    line: Line
    expected: Form
    misses: tuple[str, ...]
    goal: Goal | None = None
    is_rounded: bool = False

    @property
    def filled(self) -> Line:
        """The line with its blanks worked out, and without its rounding."""
        form = plus(
            without(self.expected, self.misses),
            {x: self.line.form.get(x, ZERO) for x in self.misses},
        )
        return replace(self.line, form=form, blank=frozenset(), units={})


def goals_of(program: Program) -> Iterator[Goal]:
    """Every row that an author may start from, the commonest first."""
    infeasibility = dict.fromkeys(sorted(program.artificials), Fraction(1))
    aims = [("objective", program.objective, program.sense)]
    if ONE in program.objective:
        aims.append(("objective", without(program.objective, [ONE]), program.sense))
    if infeasibility:
        penalised = plus(program.objective, infeasibility, program.sense.sign * BIG_M)
        aims += [("phase 1", infeasibility, Sense.MINIMIZE), ("big M", penalised, program.sense)]
    for corner, (name, form, sense), sign in product((1, -1), aims, (1, -1)):
        yield Goal(name, scaled(form, sign), -sign * sense.sign, corner)


@dataclass(frozen=True)
class Marker:
    """Marks the lines of one tableau against one set of equations."""

    tableau: Tableau
    equations: Sequence[Form]
    drift: Fraction = ZERO  # how many units in the last place earlier rounding may have cost

    @cached_property
    def span(self) -> Span:
        """Variables that the tableau has no column for are zero, or have left with their rows."""
        basis = [x for x in self.tableau.basis if x]
        missing = [x for x in names_in(*self.equations) if x not in self.tableau.columns]
        spare = len(Span(self.equations).solved) - len(self.tableau.rows)
        gone = missing[len(missing) - min(spare, len(missing)) :] if spare > 0 else []
        kept = Span(self.equations).eliminating(gone).forms
        return Span((without(form, missing) for form in kept), basis)

    def row(self, index: int) -> Mark:
        line, basic = self.tableau.rows[index], self.tableau.basis[index]
        starts = [{basic: Fraction(1)}] if basic in self.span.solved else []
        marks = (self._mark(line, self.span.agreeing(start)) for start in (*starts, line.form))
        return min(marks, key=lambda mark: len(mark.misses))

    def objective(self, line: Line, goals: Iterable[Goal], priced: bool = False) -> Mark:
        """Against the goal that suits it best. Unless `priced`, basic columns may hold costs."""
        marks = []
        for goal in goals:
            costs = {
                x: line.scale * a for x, a in goal.form.items() if x in (ONE, *self.tableau.columns)
            }
            reduced = self.span.reduced(costs)
            for form in (reduced, plus(reduced, self.span.agreeing(line.form)))[: 2 - priced]:
                turned = {x: a if x else a * goal.corner for x, a in form.items()}
                marks.append(self._mark(line, turned, goal))
        return min(marks, key=lambda mark: len(mark.misses))

    def _mark(self, line: Line, expected: Form, goal: Goal | None = None) -> Mark:
        misses, is_rounded = [], False
        for x in (*self.tableau.columns, ONE):
            error = abs(line.form.get(x, ZERO) - expected.get(x, ZERO))
            if x in line.blank or not error:
                continue
            unit = line.units.get(x, ZERO)
            if error < max(unit, self._finest / 2) + self.drift * self._finest:
                is_rounded = True
            else:
                misses.append(x)
        return Mark(line, expected, tuple(misses), goal, is_rounded)

    @cached_property
    def _finest(self) -> Fraction:
        lines = (*self.tableau.rows, *self.tableau.objectives)
        return min((unit for line in lines for unit in line.units.values()), default=ZERO)


def namings(program: Program, tableau: Tableau) -> Iterator[Program]:
    """The ways in which the unknown columns may be the program's slacks and artificials."""
    unknown = [x for x in tableau.columns if x not in program.names]
    if not unknown:
        yield program
        return
    if len(tableau.rows) > len(program.limits) and program.binaries:
        program = _with_binary_rows(program)
    if (direct := _read_off(program, tableau)) is not None:
        yield direct
    for order in dict.fromkeys((tuple(unknown), tuple(sorted(unknown, key=natural_order)))):
        yield from islice(_layouts(program, order), _MOST_LAYOUTS)


def _with_binary_rows(program: Program) -> Program:
    ones = [x for x in program.variables if x in program.binaries]
    return program.limited(Limit({x: Fraction(1), ONE: Fraction(-1)}) for x in ones)


def _read_off(program: Program, tableau: Tableau) -> Program | None:
    """A first tableau shows which row each new column belongs to."""
    left = list(range(len(program.limits)))
    for row in tableau.rows:
        reading = read_as_limit(row.form, program, left)
        if reading is None or reading.misses > reading.matches:
            return None
        left.remove(reading.index)
        program = program.naming(reading.index, reading.expected, reading.artificials)
    return program


def _layouts(program: Program, unknown: Sequence[str]) -> Iterator[Program]:
    """Slacks go to the inequalities in order, and the other columns are artificial."""
    limits = program.limits
    open_rows = [
        i for i, c in enumerate(limits) if not c.is_equality and i not in program.equations
    ]
    needy = [i for i, c in enumerate(limits) if c.is_equality or c.form.get(ONE, ZERO) > 0]
    choose = permutations if len(unknown) <= 3 else combinations
    for slacks in choose(unknown, len(open_rows)):
        named = program
        for i, slack in zip(open_rows, slacks, strict=True):
            named = named.naming(i, plus(limits[i].form, {slack: Fraction(1)}))
        rest = [x for x in unknown if x not in slacks]
        rows = needy if len(rest) <= len(needy) else range(len(limits))
        for hosts in combinations(rows, len(rest)):
            full = named
            for i, artificial in zip(hosts, rest, strict=True):
                form = full.equations.get(i, limits[i].form)
                sign = Fraction(-1 if form.get(ONE, ZERO) > 0 else 1)
                full = full.naming(i, plus(form, {artificial: sign}), [artificial])
            yield full
