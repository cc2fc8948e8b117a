"""What a check found."""

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from symopt._model.display import Displayed

if TYPE_CHECKING:
    from symopt._model.blocks import Document

Verdict: TypeAlias = Literal["right", "wrong", "carried", "unchecked"]
Outcome: TypeAlias = Literal["clean", "mistakes", "undecided", "unreadable"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `carried` means that it follows from an earlier mistake."""

    lines: tuple[int, int]  # the first and the last, counted from 1
    verdict: Verdict
    kind: str  # of the claim: "arithmetic", "tableau", "cut" and so on
    says: str  # as the author wrote it
    should: str | None = None  # for a wrong claim, what belongs there
    reason: str = ""
    _span: tuple[int, int] = field(default=(0, 0), repr=False, compare=False)  # in the text


@dataclass(frozen=True, repr=False)
class Report(Displayed):
    """The findings for one file, in the order of its lines."""

    file: str
    findings: tuple[Finding, ...] = ()
    error: str | None = None  # why the file could not be read, or not to its end
    _text: str = field(default="", compare=False)

    @property
    def counts(self) -> dict[Verdict, int]:
        """How many findings have each verdict."""
        counted = Counter(finding.verdict for finding in self.findings)
        return {verdict: counted[verdict] for verdict in VERDICTS}

    @property
    def verdict(self) -> Outcome:
        """`clean` only if nothing is wrong and more was confirmed than was left unchecked."""
        counts = self.counts
        if counts["wrong"]:
            return "mistakes"
        if self.error:
            return "undecided" if self._text else "unreadable"
        return "clean" if counts["right"] > counts["unchecked"] else "undecided"

    def _document(self) -> "Document":
        from symopt._check.writing.plain import as_document

        return as_document([self])

    def __str__(self) -> str:
        from symopt._check.writing.plain import as_text

        return as_text([self]).rstrip()

    def _repr_html_(self) -> str:
        from symopt._check.writing.page import as_page

        return as_page([self], fragment=True)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items())
        return f"<Report on {self.file!r}: {counts}>"
