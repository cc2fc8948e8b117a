"""The vertices and extreme rays of the feasible set, and of the set of optimal points."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.exact import solve_exactly
from symopt._linear.generators import generators
from symopt._linear.no_optimum import no_optimum
from symopt._linear.notation import agree, names_of, objective_of
from symopt._linear.region import Picture, marked, xy
from symopt._linear.steps.frame import Conclusion, FeasibleSet, Stated
from symopt._linear.steps.proofs import proof_of
from symopt._linear.subject import linear_program, plain
from symopt._model.blocks import Block, Cell, Figure, Table, counted, say, series
from symopt._model.certificates.duality import with_signs_only
from symopt._model.certificates.polyhedra import (
    EmptySet,
    Generators,
    OptimalFace,
    Vector,
    Vertices,
    constraints_only,
    rows_of,
    tight_rows,
)
from symopt._model.figures import Curve, Shape
from symopt._model.linear import LinearProgram
from symopt._model.maths import Maths, formula, joined, row
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Section, Step
from symopt._runtime.budget import Budget

_MOST_ROWS, _MOST_BOXED = 40, 6


@dataclass(frozen=True)
class Corners(Step):
    """The generators of a set. With `numbered`, the constraints that are active at each point."""

    program: LinearProgram
    found: Generators
    numbered: Problem | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        found, names = self.found, names_of(self.program)
        if found.lines:
            yield say(
                "The set contains whole lines, along {}, so it has no vertex. We describe the "
                "section that is orthogonal to them.",
                series(map(row, found.lines)),
            )
        elif detail > Detail.BRIEF:
            template = "A vertex is a point of the set at which {} {} active."
            independent = counted(len(names), "independent constraint")
            yield say(template, independent, agree(len(names), "is", "are"))
        count = len(found.points)
        yield say("There {} {}:", agree(count, "is", "are"), counted(count, "vertex", "vertices"))
        yield from self._table(found.points, "v", detail, self.numbered)
        if found.rays:
            yield say("The edges that never end have these directions, the extreme rays:")
            yield from self._table(found.rays, "d", detail, None)
        elif not found.lines:
            yield say("Every edge ends at a vertex, so the set is bounded and has no extreme ray.")
        if count > 1 or found.rays:
            yield say(
                "The set consists of the convex combinations of the vertices{}{}.",
                ", plus nonnegative multiples of the rays" if found.rays else "",
                ", moved along the lines" if found.lines else "",
            )

    def _table(
        self, vectors: tuple[Vector, ...], letter: str, detail: Detail, problem: Problem | None
    ) -> Iterator[Block]:
        shown = vectors if detail is Detail.FULL else vectors[:_MOST_ROWS]
        names = names_of(self.program)
        header: tuple[Cell, ...] = (
            "",
            *map(symbol, names),
            *["Active constraints"] * bool(problem),
        )
        rows = tuple(
            (
                formula(f"{letter}^{{}}", k),
                *vector,
                *([_active(problem, vector)] if problem else []),
            )
            for k, vector in enumerate(shown, 1)
        )
        yield Table(header, rows, (1, len(names) + 1) if problem else (1,))
        if len(shown) < len(vectors):
            yield say("(Full detail shows the other {}.)", len(vectors) - len(shown))


@dataclass(frozen=True)
class Outline(Step):
    """The figure of the generators, in two variables. With a value, they are the optimal ones."""

    program: LinearProgram
    found: Generators
    value: Fraction | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        points = self.found.points
        if detail is Detail.BRIEF or (picture := Picture.of(self.program, points)) is None:
            return
        shapes: list[Shape] = [*picture.region(), *picture.boundaries()]
        caption = "The feasible region{}."
        if self.value is not None:
            shapes += picture.level_lines(self.value)
            shapes += [Curve(tuple(map(xy, points)), "bold")] * (len(points) == 2)
            caption = "The optimal points{}, on the best level line."
        for ray in self.found.rays:
            shapes += [arrow for start in self._starts(ray) for arrow in picture.ray(start, ray)]
        if not self.found.lines:
            shapes += [marked(point, "plain" if self.value is None else "best") for point in points]
        rays = ", with arrows along the extreme rays" if self.found.rays else ""
        yield Figure(picture.plot(*shapes), say(caption, rays))

    def _starts(self, ray: Vector) -> list[Vector]:
        """An unbounded edge leaves from the vertex that lies furthest from the other ray's side."""

        def sideways(v: Vector) -> Fraction:
            return v[0] * ray[1] - v[1] * ray[0]

        across = sorted(self.found.points, key=sideways)
        if others := [sideways(other) for other in self.found.rays if other != ray]:
            return [across[0 if others[0] > 0 else -1]]
        return list(dict.fromkeys([across[0], across[-1]]))


def vertices(problem: Problem, budget: Budget) -> Derivation:
    problem, title = plain(problem), "Vertices and extreme rays"
    program = linear_program(constraints_only(problem), "finding vertices")
    found = generators(rows_of(program), len(program.columns), budget)
    if not found.points:
        answer = solve_exactly(program, budget)
        empty = Conclusion(("The feasible set is empty.",))
        steps = (
            FeasibleSet(problem),
            empty,
            Section("Proof"),
            *proof_of(program, answer.certificate),
        )
        values = {"problem": problem, **_values(program, Generators(()))}
        return Derivation(
            title, steps, values, EmptySet(problem, answer.multipliers), problem.variables
        )
    steps = (
        FeasibleSet(problem),
        Corners(program, found, problem),
        Outline(program, found),
        Conclusion(_summary(found, "Vertices")),
    )
    values = {"problem": problem, **_values(program, found)}
    return Derivation(title, steps, values, Vertices(problem, found), problem.variables)


@dataclass(frozen=True)
class Face(Step):
    """The optimal points are the feasible ones with this value."""

    program: LinearProgram
    value: Fraction

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The simplex method finds the optimal value {}, which is proved below. So the optimal "
            "points are the feasible points with ${} = {}$, and these form a polyhedron too.",
            self.value,
            objective_of(self.program),
            self.value,
        )


def optima(problem: Problem, budget: Budget) -> Derivation:
    problem, title = plain(problem), "All optimal solutions"
    program = with_signs_only(linear_program(problem, "finding all optima"))
    answer = solve_exactly(program, budget)
    if answer.status is not Status.OPTIMAL:
        return no_optimum(title, problem, answer)
    found = generators(tight_rows(program, answer.multipliers), len(answer.point), budget)
    unique = len(found.points) == 1 and not found.rays and not found.lines
    verdict = "unique" if unique else "not unique"
    point = formula("{} = {}", row(problem.variables), row(found.points[0]))
    steps = (
        Stated(problem),
        Face(program, answer.objective),
        Corners(program, found),
        Outline(program, found, answer.objective),
        Conclusion(
            (
                f"The optimum is {verdict}.",
                *([point] if unique else _summary(found, "Optimal vertices")),
            )
        ),
        Section("Proof of the optimal value"),
        *proof_of(program, answer.certificate),
    )
    values = {"status": "optimal", "objective": answer.objective, "verdict": verdict}
    return Derivation(
        title,
        steps,
        {"problem": problem, **values, **_values(program, found)},
        OptimalFace(problem, answer.multipliers, found),
        problem.variables,
    )


def _values(program: LinearProgram, found: Generators) -> dict[str, object]:
    points, rays, lines = (
        tuple(dict(zip(names_of(program), vector, strict=True)) for vector in vectors)
        for vectors in (found.points, found.rays, found.lines)
    )
    return {"vertices": () if lines else points, "rays": rays, "lines": lines, "points": points}


def _summary(found: Generators, title: str) -> tuple[Maths, ...]:
    if found.lines:
        return ("There is no vertex: the set contains a line.",)
    return tuple(
        formula("{}  {}", f"{name}:", joined(map(row, vectors)))
        if len(vectors) * len(vectors[0]) <= 3 * _MOST_BOXED
        else f"{name}: the {len(vectors):,} listed above"
        for name, vectors in ((title, found.points), ("Extreme rays", found.rays))
        if vectors
    )


def _active(problem: Problem, vertex: Vector) -> str:
    point = dict(zip(problem.variables, map(to_sympy, vertex), strict=True))
    constraints = enumerate(problem.constraints, 1)
    return ", ".join(str(k) for k, c in constraints if c.function.xreplace(point) == 0)
