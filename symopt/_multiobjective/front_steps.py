"""The write-up of a Pareto front. Values here are those of the objectives as they were stated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from symopt._linear.notation import at, constraint_of
from symopt._linear.region import Picture, marked, xy
from symopt._linear.rows import dot, moved
from symopt._linear.tableau import Line
from symopt._model.blocks import Block, Figure, Table, counted, display, say, series
from symopt._model.certificates.polyhedra import Vector
from symopt._model.figures import Curve
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.maths import Maths, formula, joined, row
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step
from symopt._multiobjective.steps import objective_symbols

_MOST_LABELS = 6


@dataclass(frozen=True)
class Chain(Step):
    """The corners of the front, a point that attains each, and the rays at its two ends."""

    problem: Problem
    values: tuple[Vector, ...]
    points: tuple[Vector, ...]
    rays: tuple[Vector | None, ...]
    sides: tuple[Row, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        objectives = objective_symbols(self.problem)
        if detail > Detail.BRIEF:
            yield say(
                "A point is Pareto optimal if neither objective can improve without the other "
                "getting worse. We find the two ends of the front by favouring each objective in "
                "turn. Between two known corners, we optimise the weighted sum that is level on "
                "the segment joining them: either it finds a new corner, or that segment is part "
                "of the front."
            )
        count = len(self.values)
        yield say("This gives {}:", counted(count, "corner" if count > 1 else "point"))
        rows = tuple(
            (*value, *point) for value, point in zip(self.values, self.points, strict=True)
        )
        yield Table((*objectives, *self.problem.variables), rows, (2,))
        for ray, end in zip(self.rays, ("first", "last"), strict=True):
            if ray:
                template = "From {} the front runs on for ever, in the direction {}."
                yield say(template, f"the {end} corner" if count > 1 else "there", row(ray))
        if detail > Detail.BRIEF:
            yield from self._figure()

    def summary(self) -> tuple[Maths, ...]:
        pair, count = row(objective_symbols(self.problem)), len(self.values)
        if count > _MOST_LABELS:
            return (f"The front joins the {count} corners in the table.",)
        corners = formula("{} = {}", pair, joined(map(row, self.values)))
        rays = [formula('"and runs on along"  {}', row(ray)) for ray in self.rays if ray]
        if count == 1:
            return ("The front contains" if rays else "One value is best for both:", corners, *rays)
        return ("The front joins the corners", corners, *rays)

    def _figure(self) -> Iterator[Block]:
        columns = tuple(Column(f.name) for f in objective_symbols(self.problem))
        picture = Picture.of(LinearProgram(Sense.MINIMIZE, columns, self.sides), self.values)
        if picture is None:
            return
        chain = [xy(value) for value in self.values]
        for ray, k in zip(self.rays, (0, -1), strict=True):
            if ray:
                far = moved(self.values[k], ray, picture.reach(self.values[k], ray))
                chain.insert(0 if k == 0 else len(chain), xy(far))
        dots = [marked(value) for value in self.values]
        if len(dots) > 2 * _MOST_LABELS:
            dots = [dots[0], dots[-1]]
        front = [Curve(tuple(chain), "bold")] * (len(chain) > 1)
        caption = say("The Pareto front. Each shaded value is matched or beaten by one on it.")
        yield Figure(picture.plot(*picture.region(), *front, *dots), caption)


@dataclass(frozen=True)
class Sides(Step):
    """Bounds on weighted sums of the objectives, one along each side of the front."""

    problem: Problem
    sides: tuple[Row, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        names = [f.name for f in objective_symbols(self.problem)]
        yield say(
            "The points of the table are feasible, so the segments between their values are "
            "attained. By linear programming duality, with multipliers that the certificate "
            "holds, every feasible point satisfies"
        )
        yield display(*dict.fromkeys(constraint_of(side, names) for side in self.sides))
        yield say("So no feasible value lies beyond the front.")


@dataclass(frozen=True)
class EndlessGain(Step):
    problem: Problem
    direction: Mapping[str, Fraction]
    rates: Vector

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Any feasible point can move for ever in the direction {}. That changes {} at the "
            "rates {}, improving one and not worsening the other, so every point is beaten.",
            at(self.direction),
            series(objective_symbols(self.problem)),
            series(self.rates),
        )


def side(weights: Vector, value: Vector) -> Row:
    """weights * f >= weights * value, in whole numbers and with the first of them positive."""
    whole = Line.of(dict(enumerate(weights)), 2).numerators
    sign = 1 if next(w for w in whole if w) > 0 else -1
    normal = [Fraction(sign * w, gcd(*whole)) for w in whole]
    sides = (dot(normal, value), None)
    return Row("", {k: w for k, w in enumerate(normal) if w}, *sides[::sign])
