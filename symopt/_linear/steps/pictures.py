"""The figure that ends the solution of a problem in two variables."""

from collections.abc import Iterator
from dataclasses import dataclass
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
            caption = say("No point satisfies all of the constraints.")
            yield Figure(picture.plot(*picture.boundaries()), caption)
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
