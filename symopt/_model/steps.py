"""A derivation is data: a method returns frozen step records, and each kind explains itself."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from typing import ClassVar

from symopt._model.blocks import Block, Document, Heading, Sentence, counted, say
from symopt._model.display import Displayed

_KEPT_FIRST, _KEPT_LAST = 8, 3


class Detail(IntEnum):
    BRIEF = 1  # the line of argument, without the working
    NORMAL = 2  # what a student would hand in
    FULL = 3  # every operation, and nothing shortened


class Step(Displayed):
    """The base of step records. Each is a frozen dataclass of what was found, not of words."""

    repeats: ClassVar[str] = ""
    """For a step of an iteration, its noun ("pivot"). A long run of them is shortened."""

    @property
    def kind(self) -> str:
        return snake_case(type(self).__name__)

    def explain(self, detail: Detail) -> Iterable[Block]:
        """Say what was done and why. At `Detail.BRIEF`, a step may say nothing."""
        raise NotImplementedError

    def _document(self) -> Document:
        return Document(tuple(self.explain(Detail.NORMAL)))


@dataclass(frozen=True)
class Section(Step):
    """Starts a titled part of the derivation, such as "Phase 1"."""

    title: str

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading(self.title)


@dataclass(frozen=True)
class Remark(Step):
    """A sentence with no data of its own: a caveat, or why a method stopped."""

    sentence: Sentence

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield self.sentence


def explain_all(steps: Sequence[Step], detail: Detail) -> Iterator[Block]:
    """The blocks of a derivation. The middle of a long iteration is left out, saying so."""
    for noun, group in groupby(steps, key=lambda step: step.repeats):
        run = list(group)
        skipped = len(run) - _KEPT_FIRST - _KEPT_LAST
        if noun and skipped > 1 and detail < Detail.FULL:
            gap = say("(We leave out {} here; full detail shows them.)", counted(skipped, noun))
            run[_KEPT_FIRST:-_KEPT_LAST] = [Remark(gap)]
        for step in run:
            yield from step.explain(detail)


def snake_case(name: str) -> str:
    """
    >>> snake_case("RatioTest"), snake_case("KKTSystem")
    ('ratio_test', 'kkt_system')
    """
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()
