"""Where the judges sit: the names in force, the exercise in hand, and the findings so far."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from symopt._check.evaluate import Evaluator
from symopt._check.names import Names, name_of
from symopt._check.report import Finding, Verdict
from symopt._check.script import Extent, Mood, Posed, Sentence, Statement, extent_of
from symopt._check.state import Both, Exercise, LinearWork, Rivals, Steps
from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read.text import Text
from symopt._read.tree import Dots, Node
from symopt._runtime.budget import Budget

Worked: TypeAlias = Any  # a sympy expression or matrix, which are untyped; or None

_LONGEST_QUOTE = 300
_REMEMBERED_WORDS = 1500  # characters
_PRECEDENCE: dict[Verdict, int] = {"unchecked": 0, "right": 1, "carried": 2, "wrong": 3}


@dataclass(frozen=True)
class Side:
    """One side of a relation. It has no values, and a `fault`, if it cannot be worked out."""

    node: Node
    true: Worked
    own: Worked
    fault: str = ""

    @property
    def name(self) -> str:
        return name_of(self.node)


@dataclass(frozen=True)
class Claim:
    """A relation that is no mere identity: a definition, an equation, a value, a cut.

    In `x = 6/3 = 2`, `right` is 6/3 and `result` is 2.
    """

    sentence: Sentence
    statement: Statement
    left: Side
    relation: str
    right: Side
    result: Side
    extent: Extent

    @cached_property
    def mood(self) -> Mood:
        return self.sentence.mood_of(self.statement)

    @property
    def is_equation(self) -> bool:
        return self.relation in ("=", ":=", "≈")


@dataclass
class Desk:
    source: str
    budget: Budget
    assigned: Problem | None = None  # the problem that was set
    copy: Posed | None = None  # the author's statement of it
    is_strict: bool = False  # whether a judge's own failure is raised, as in tests
    names: Both[Names] = field(default_factory=lambda: Both(Names(), Names()))
    exercise: Exercise = field(default_factory=Exercise)
    earlier_linear: LinearWork | None = None  # of an earlier exercise, which a tableau may take up
    found: dict[Extent, Finding] = field(default_factory=dict)
    judged: int = 0  # how often anything has been found right, wrong or carried
    marks: list[Extent] = field(default_factory=list)  # of the findings on the sentence in hand
    listed: list[Exercise] = field(default_factory=list)  # problems posed with no work between
    posed_at: int = -1  # `judged` when the last of them was posed
    rivals: dict[str, Rivals] = field(default_factory=dict)  # by their name

    # The exercise

    def begin_equations(self) -> None:
        for judgement in self.exercise.steps.at_end.values():
            judgement()
        self.exercise.steps = Steps()

    def begin_exercise(self) -> None:
        self.begin_equations()
        for judgement in self.exercise.at_end.values():
            judgement()
        if work := self.exercise.linear:
            self.earlier_linear, work.is_current = work, False
        if fresh := self.exercise.fresh:  # "with the same A" reaches back one exercise
            for names in self.names:
                for name in (names.values.keys() | names.functions.keys()) - fresh:
                    names.forget(name)
        for names in self.names:
            names.bare.clear()
        self.exercise = Exercise()

    def hear(self, words: str) -> None:
        self.exercise.words = f"{self.exercise.words} {words}"[-_REMEMBERED_WORDS:]

    def heard(self, pattern: str, within: int = _REMEMBERED_WORDS) -> bool:
        """Whether the exercise has had these words, in so many of its last characters."""
        return re.search(pattern, self.exercise.words[-within:]) is not None

    def side(self, node: Node) -> Side:
        if isinstance(node, Dots):
            return Side(node, None, None, f"{node.text.quoted()} could not be read")
        try:
            true = Evaluator(names=self.names.true).value(node)
        except InputError as error:
            return Side(node, None, None, error.message)
        if self.names.own == self.names.true:
            return Side(node, true, true)
        own = Evaluator(names=self.names.own).attempt(node)
        return Side(node, true, true if own is None else own)

    # Findings

    def right(self, where: Text | Extent, kind: str, reason: str = "") -> None:
        self._record(where, "right", kind, None, reason)

    def carried(self, where: Text | Extent, kind: str) -> None:
        line = self.exercise.mistake
        source = (
            f"the mistake on line {line}" if self.exercise.mistakes == 1 else "an earlier mistake"
        )
        self._record(where, "carried", kind, None, f"It follows from {source}.")

    def unchecked(self, where: Text | Extent, kind: str, reason: str) -> None:
        self._record(
            where, "unchecked", kind, None, f"{reason[:1].upper()}{reason[1:].rstrip('.')}."
        )

    def wrong(self, where: Text | Extent, kind: str, should: str | None, reason: str) -> None:
        """A mistake that is only said again is carried."""
        line = self.line_at((extent_of(where) if isinstance(where, Text) else where)[0])
        if self.exercise.blamed.setdefault((should, reason), line) != line and should:
            self.carried(where, kind)
            return
        self.exercise.mistakes += 1
        self.exercise.mistake = self._record(where, "wrong", kind, should, reason).lines[0]

    def blame(self, where: Text | Extent, kind: str, should: str | None, reason: str) -> None:
        """For what is false, but may be so through a mistake that has been blamed already."""
        if self.exercise.mistake is None:
            self.wrong(where, kind, should, reason)
        else:
            reason = f"it may rest on the mistake on line {self.exercise.mistake}"
            self.unchecked(where, kind, reason)

    def confirm(self, where: Text | Extent, kind: str, holds: Both[bool]) -> bool:
        """Record it as right or as carried, if it is either."""
        if holds.true or (holds.own and self.exercise.mistake is None):
            self.right(where, kind)
        elif holds.own:
            self.carried(where, kind)
        return holds.true or holds.own

    def is_marked(self, where: Text | Extent) -> bool:
        """Whether this part of the sentence in hand has a finding."""
        start, end = extent_of(where) if isinstance(where, Text) else where
        return any(a < end and start < b for a, b in self.marks)

    def withdraw(self, where: Text | Extent) -> None:
        old = self.found.pop(extent_of(where) if isinstance(where, Text) else where, None)
        if old and old.verdict == "wrong":
            self.exercise.mistakes -= 1
            self.exercise.blamed.pop((old.should, old.reason), None)
            self.exercise.mistake = self.exercise.mistake if self.exercise.mistakes else None

    def _record(
        self, where: Text | Extent, verdict: Verdict, kind: str, should: str | None, reason: str
    ) -> Finding:
        """Of several findings on one stretch of text, the gravest stands."""
        start, end = extent = extent_of(where) if isinstance(where, Text) else where
        says = " ".join(self._quoted(start, end).split())
        says = says if len(says) <= _LONGEST_QUOTE else says[:_LONGEST_QUOTE] + " ..."
        lines = self.line_at(start), self.line_at(end - 1)
        finding = Finding(lines, verdict, kind, says, should, reason, extent)
        old = self.found.setdefault(extent, finding)
        self.marks.append(extent)
        if verdict != "unchecked":
            self.judged, self.exercise.idle = self.judged + 1, 0
        if _PRECEDENCE[verdict] > _PRECEDENCE[old.verdict]:
            self.found[extent] = finding
        elif verdict == old.verdict == "wrong" and old is not finding:
            self.found[extent] = replace(old, reason=f"{old.reason} Also: {reason}")
        return finding

    def _quoted(self, start: int, end: int) -> str:
        """The text, widened to take in the braces and the dollar signs that it lies across."""
        text = self.source[start:end]
        if re.match(r"[^{]*\}", text) and (
            opening := re.search(r"\\\w+\{[^{}]*$", self.source[max(0, start - 30) : start])
        ):
            text = opening[0] + text
        if text.count("{") > text.count("}") and self.source[end : end + 1] == "}":
            text += "}"
        return text.replace("$", "")

    def line_at(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.source))]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """In the order of the text. No tick is given to a stretch with a mistake inside it."""
        ordered = [self.found[extent] for extent in sorted(self.found)]
        faults = [finding._span for finding in ordered if finding.verdict == "wrong"]

        def is_spoilt(start: int, end: int) -> bool:
            last = bisect_right(faults, (end, 0)) - 1
            return last >= 0 and faults[last][1] > start

        return tuple(f for f in ordered if f.verdict == "wrong" or not is_spoilt(*f._span))
