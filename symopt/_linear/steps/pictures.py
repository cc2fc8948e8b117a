"""The figure that ends the solution of a problem in two variables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._linear.region import Picture, marked, path
from symopt._model.blocks import Block, Figure, say
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class Route(Step):
    """The basic solutions that a method visited, in order."""

    program: LinearProgram
    status: Status
    points: tuple[tuple[Fraction, ...], ...]
    objective: str = "z"
    value: Fraction | None = None
    direction: tuple[Fraction, ...] = ()

    def explain(self, detail: Detail) -> Iterator[Block]:
        picture = Picture.of(self.program, self.points)
        if picture is None or detail is Detail.BRIEF:
            return
        if self.status is Status.INFEASIBLE:
            yield from _conflict(picture)
            return
        *earlier, last = self.points
        levels = picture.level_lines(self.value, self.objective)
        walked = path(self.points)
        shapes = [*picture.region(), *levels, *picture.boundaries(), *walked]
        shapes += [marked(point) for point in dict.fromkeys(earlier) if point != last]
        if self.direction:
            shapes += [*picture.ray(last, self.direction), marked(last)]
            ending = "a ray along which the objective improves for ever"
        else:
            shapes.append(marked(last, "best"))
            ending = "the optimum"
        caption = say(
            "The feasible region{} and {}{}.",
            ", level lines of the objective" if levels else "",
            "the path of the pivots to " if walked else "",
            ending,
        )
        yield Figure(picture.plot(*shapes), caption)


def _conflict(picture: Picture) -> Iterator[Figure]:
    """The first row that leaves nothing feasible, against the region of those before it."""
    program = picture.program
    prefixes = [replace(program, rows=program.rows[:k]) for k in range(len(program.rows) + 1)]
    k = next((k for k, prefix in enumerate(prefixes) if not picture.corners(prefix)), 0)
    if k > 1 and (last := picture.region(replace(program, rows=program.rows[k - 1 : k]), "dark")):
        shapes = [*last, *picture.region(prefixes[k - 1]), *picture.boundaries()]
        template = "The points that satisfy {} (dark) are not among those that satisfy {} (light)."
        before = "the constraint before it" if k == 2 else "the constraints before it"
        yield Figure(
            picture.plot(*shapes), say(template, picture.label(program.rows[k - 1]), before)
        )
    elif lines := picture.boundaries():
        yield Figure(picture.plot(*lines), say("No point satisfies all of the constraints."))
