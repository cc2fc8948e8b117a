"""Mathematics that is typed outside the dollar signs: Z = 3$x_1$ + 2$x_2$, or x + y <= 4."""

import re
from collections.abc import Iterator, Sequence

from symopt._read.document import Maths, Prose, Span, is_inline
from symopt._read.text import Text

_NUMBER = r"[0-9]+(?:[.,][0-9]+)*"
_NAME = r"[A-Za-z](?:_?[0-9]+|[₀-₉]+)?(?![^\W_])"
_TERM = rf"(?:{_NUMBER}(?:{_NAME}| (?=[A-Za-z]_?[0-9]){_NAME})?|{_NAME})(?:\^[0-9]|[²³])?"
_RELATION = r"(?:<=|>=|[=<>≤≥])(?![-=]?>)"
_OPERATOR = rf"[ ]*(?:{_RELATION}(?:[ ]*[-−])?|[-+−*/](?![-*>]))[ ]*"
_LIST = rf"(?:{_NAME},[ ]*(?={_NAME})){{0,50}}"
_FRAGMENT = re.compile(
    r"</?[a-z]+[^<>\n]{0,200}>|\\[A-Za-z]+|\\.|\*\*+|[-=]+>|--+|[^\W\d_]{2}\w*"  # passed over
    rf"|(?P<maths>(?:{_OPERATOR})?{_LIST}{_TERM}(?:{_OPERATOR}{_TERM})*(?:{_OPERATOR})?|{_OPERATOR})"
)
_INEQUALITY = re.compile("[<>≤≥]")


def with_loose_maths(spans: Sequence[Span]) -> Iterator[Span]:
    """The spans, with such mathematics moved from the prose into the formulas that it touches.

    >>> from symopt._read.document import read_document
    >>> spans = read_document("So 3$x$ + $y$ <= 4 holds.", "a.md", "markdown").spans
    >>> [str(span.text) for span in with_loose_maths(spans)]
    ['So ', '3$x$ + $y$ <= 4', ' holds.']
    """
    formula: Text | None = None
    was_loose = False
    for span, loose in _cut(spans):
        if formula is not None and not (
            is_inline(span) and _joins(formula, span.text, loose or was_loose)
        ):
            yield Maths(formula, False)
            formula = None
        if is_inline(span):
            formula = span.text if formula is None else formula.through(span.text)
        else:
            yield span
        was_loose = loose
    if formula is not None:
        yield Maths(formula, False)


def _joins(first: Text, second: Text, loose: bool) -> bool:
    return loose and first.buffer is second.buffer and second.start - first.end <= len(r"\)")


def _cut(spans: Sequence[Span]) -> Iterator[tuple[Span, bool]]:
    """Each span, or the pieces of its prose, and whether that is loose mathematics."""
    for before, span, after in zip([None, *spans], spans, [*spans[1:], None], strict=False):
        if not isinstance(span, Prose):
            yield span, False
            continue
        string, start = str(span.text), 0
        for match in _FRAGMENT.finditer(string):
            left = is_inline(before) and match.start() == 0
            right = is_inline(after) and match.end() == len(string)
            if match["maths"] and _is_maths(match, left, right):
                yield from _prose(span.text[start : match.start()])
                yield Maths(span.text[match.start() : match.end()], False), True
                start = match.end()
        yield from _prose(span.text[start:])


def _prose(text: Text) -> Iterator[tuple[Span, bool]]:
    if str(text).strip():
        yield Prose(text), False


def _is_maths(match: re.Match[str], left: bool, right: bool) -> bool:
    """`left` and `right` say whether it touches a formula there. A dash may be punctuation."""
    typed = match[0].strip()
    opens, dangles = re.match(r"[+*/=<>≤≥]|[-−] ", typed), not typed[-1].isalnum()
    if (opens and not left) or (dangles and not right):
        return False
    if left and opens:
        return right or typed[0] not in "-−*/"
    if right and (not dangles or re.search("[+=<>≤≥]", typed)):
        return typed[-1].isdigit() or dangles
    return _INEQUALITY.search(typed) is not None and re.search("[A-Za-z]", typed) is not None
