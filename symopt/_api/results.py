"""The results that users hold."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

import sympy
from sympy import Expr, Symbol

from symopt._api import saving, write_ups
from symopt._api.answers import Answer, DerivedAnswer
from symopt._model.adoption import adopt_name
from symopt._model.blocks import Document, Figure, Heading
from symopt._model.display import Displayed
from symopt._model.errors import InputError
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.outcomes import Claim
from symopt._model.problem import Problem
from symopt._model.spelling import spell
from symopt._model.steps import Detail, Step
from symopt._write import files
from symopt._write.formats import draw

DetailName = Literal["brief", "normal", "full"]


class Written(Displayed):
    """What can be written up in every format."""

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        raise NotImplementedError

    def _write_up(self, detail: Detail) -> Document:
        raise NotImplementedError

    def _document(self) -> Document:
        return self._write_up(Detail.NORMAL)

    def render(
        self,
        format: str = "text",
        *,
        detail: DetailName = "normal",
        fragment: bool = False,
        figures: bool = True,
        title: str | None = None,
        author: str = "",
    ) -> str:
        """The write-up as "text", "latex", "markdown" or "html", or the result as "json".

        A `fragment` has no preamble, and is meant to go inside a document of your own.
        """
        if format == "json":
            return json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n"
        if format == "vipr":
            return self._vipr()
        if str(detail).upper() not in Detail.__members__:
            raise InputError(f"the detail is brief, normal or full, not {detail!r}")
        document = self._write_up(Detail[detail.upper()])
        blocks = tuple(
            block for block in document.blocks if figures or not isinstance(block, Figure)
        )
        title = ("" if fragment else document.title) if title is None else title
        return draw(replace(document, blocks=blocks, title=title, author=author), format, fragment)

    def save(self, path: str | os.PathLike[str], format: str | None = None, **style: Any) -> None:
        """Write to a file, in the format of its extension. A .pdf is made by your TeX.

        The further arguments are those of `render`. If anything fails, the file stays as it was.
        """
        chosen = files.format_for(Path(path), format)
        files.save(Path(path), self.render("latex" if chosen == "pdf" else chosen, **style), chosen)

    def _vipr(self) -> str:
        raise InputError("only the solution of a linear or integer program has a VIPR certificate")


class Point(Mapping[str, Expr]):
    """The values of the variables, by name or by sympy symbol."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = values

    def __getitem__(self, variable: str | Symbol) -> Expr:
        name = str(variable)
        return _sympy_value(self._values[name if name in self._values else adopt_name(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name!r}: {spell(value)}" for name, value in self.items()) + "}"


class Result(Written):
    """The answer to a problem. Numbers are exact sympy values; one that has no closed form is a
    `sympy.Float`, whose rigorous enclosure is in the JSON."""

    def __init__(self, problem: Problem, answer: Answer) -> None:
        self._problem = problem
        self._answer = answer

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def status(self) -> str:
        """One of optimal, local, infeasible, unbounded, unattained and unknown."""
        return self._answer.solution.status.value

    @property
    def objective(self) -> Expr | None:
        return _sympy_value(self._answer.solution.objective)

    @property
    def point(self) -> Point | None:
        values = self._answer.solution.point
        return None if values is None else Point(values)

    @property
    def bound(self) -> Expr | None:
        """With the status local or unknown: a value that no feasible point can beat."""
        return _sympy_value(self._answer.solution.bound)

    @property
    def steps(self) -> tuple[Step, ...]:
        """Each step has a `kind`, and displays itself."""
        return self._answer.solution.steps + self._answer.solution.proof

    @property
    def details(self) -> Mapping[str, Any]:
        """What else the method found, such as multipliers."""
        return {key: _sympy_value(v) for key, v in self._answer.solution.details.items()}

    @property
    def cross_check(self) -> Mapping[str, Any] | None:
        """The floating-point solver's opinion, with the fields of the JSON."""
        found: Mapping[str, Any] | None = saving.cross_check_json(self._answer.cross_check)
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._answer.warnings + write_ups.disagreement(self._answer.cross_check)

    def to_dict(self) -> dict[str, Any]:
        return saving.solution_json(self._problem, self._answer)

    def _write_up(self, detail: Detail) -> Document:
        return write_ups.of_solution(self._problem, self._answer, detail)

    def _vipr(self) -> str:
        from symopt._write.vipr import write_vipr

        found = self._answer.solution
        claim = Claim(self._problem, found.status, found.objective, found.point, found.bound)
        return write_vipr(claim, found.certificate)

    def __repr__(self) -> str:
        value = "" if self.objective is None else f", objective {spell(self.objective)}"
        return f"<Result: {self.status}{value}>"


class Derived(Written):
    """The outcome of `derive`, `convexity` or `matrix`."""

    def __init__(self, name: str, answer: DerivedAnswer) -> None:
        self._name = name
        self._answer = answer

    @property
    def values(self) -> Mapping[str, Any]:
        """What was found, as sympy objects, under the names of the JSON fields."""
        return {key: _sympy_value(v) for key, v in self._answer.derivation.values.items()}

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def verdict(self) -> str | None:
        """The answer in words, if there was a question to decide; "unknown" if it was not."""
        verdict = self._answer.derivation.values.get("verdict")
        return None if verdict is None else str(verdict)

    @property
    def steps(self) -> tuple[Step, ...]:
        return self._answer.derivation.steps

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._answer.warnings + write_ups.disagreement(self._answer.cross_check)

    def to_dict(self) -> dict[str, Any]:
        return saving.derivation_json(self._name, self._answer)

    def _write_up(self, detail: Detail) -> Document:
        return write_ups.of_derivation(self._answer, detail)

    def __repr__(self) -> str:
        return f"<Derived {self._name}: {self.verdict or ', '.join(self.values)}>"


class Sheet(Written):
    """The solutions of all the problems of a file, as one document."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results

    def to_dict(self) -> dict[str, Any]:
        results = [result.to_dict() for result in self.results]
        return {"format": saving.FORMAT, "kind": "sheet", "results": results}

    def _write_up(self, detail: Detail) -> Document:
        blocks: list[Any] = []
        order: list[Symbol] = []
        for number, result in enumerate(self.results, 1):
            document, title = result._write_up(detail), result.problem.title
            blocks += [
                Heading(f"Problem {number}" + f": {title}" * bool(title), 0),
                *document.blocks,
            ]
            order += document.order
        return Document(tuple(blocks), "Solutions", order=tuple(dict.fromkeys(order)))


def _sympy_value(value: Any) -> Any:
    if isinstance(value, Enclosure):
        from symopt._write.numerals import known_digits

        return sympy.Float(to_sympy(value.midpoint), max(known_digits(value, 40), 15))
    if isinstance(value, Fraction):
        return to_sympy(value)
    if isinstance(value, Mapping):
        return {key: _sympy_value(item) for key, item in value.items()}
    return tuple(map(_sympy_value, value)) if type(value) in (tuple, list) else value
